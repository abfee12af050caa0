"""Finds the rings and barriers in which a timing runs, at a junction whose file numbers no NEMA phases."""

import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern, Span, single_greens
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import NemaPhase
from designer.safety.plans import check_timing

_TOLERANCE = 1e-4
_TRIED_BETWEEN_BARRIERS = 12
_MOST_RING_CHOICES = 512


class _Choice(NamedTuple):
    """Groups by phase number. `seconds` is the time for which they all hold their rings, so less is nearer the plan."""

    seconds: float
    phases: dict[int, tuple[str, ...]]

    @property
    def rank(self) -> tuple[float, int]:
        return round(self.seconds, 3), len(self.phases)


def with_phases_for(junction: Junction, timing: Timing) -> Junction:
    """Return the junction with NEMA phases, in two rings of four, that run this timing safely at full splits.

    One that has phases keeps them. Raises MisfitError, with the reason, if none are found.
    """
    if red_amber := [name for name, group in junction.groups.items() if group.red_amber]:
        raise MisfitError(f"group {red_amber[0]} needs red-amber, which a NEMA controller does not show")
    if junction.nema:
        return junction
    search, unfit = _Search(junction, timing), []
    for choice in sorted(search.choices(), key=lambda choice: choice.rank):
        phases = {number: NemaPhase(groups=groups) for number, groups in sorted(choice.phases.items())}
        numbered = junction.model_copy(update={"nema": phases})
        try:
            _require_fit(numbered, timing)
        except MisfitError as error:
            unfit.append(str(error))
        else:
            return numbered
    raise MisfitError(
        [
            *unfit,
            *search.reasons,
            "there are no two moments in the cycle without any green, so there is no place for the barriers",
        ][0]
    )


def _require_fit(junction: Junction, timing: Timing) -> None:
    """Each phase must have room for its clearance after its greens, and the full splits must be safe."""
    controller, pattern = Controller.of(junction), Pattern.of(junction, timing)
    full = pattern.timing(controller)
    for number, phase in controller.phases.items():
        for group in phase.groups:
            [(start, green)], [(opens, _)] = timing.spans(group), full.spans(group)
            late = (timing.offset + start - full.offset - opens + _TOLERANCE) % timing.cycle - _TOLERANCE
            if (gap := round(pattern.splits[number] - late - green, 2)) < phase.clearance - 0.01:
                raise MisfitError(
                    f"the phase of group {group} needs {phase.clearance:g} s of yellow and red, "
                    f"but the next phase starts {gap:g} s after that group ends"
                )
    if faults := check_timing(junction, full):
        raise MisfitError(f"when its groups are combined into phases, {faults[0].message}")


class _Search:
    """`reasons` says why some groups found no place."""

    def __init__(self, junction: Junction, timing: Timing) -> None:
        self._junction, self._cycle = junction, timing.cycle
        self._spans = single_greens(timing, junction.groups)
        self.reasons: list[str] = []

    def choices(self) -> Iterator[_Choice]:
        """Yield ways to number the groups, for each two starts across which no green runs."""
        for origin in sorted({start for start, _ in self._spans.values()}):
            starts = {group: round(start - origin, 6) % self._cycle for group, (start, _) in self._spans.items()}
            greens = {group: (start, start + self._spans[group][1]) for group, start in starts.items()}
            if any(end > self._cycle + _TOLERANCE for _, end in greens.values()):
                continue
            for barrier in sorted(set(starts.values()) - {0}):
                before = {group: green for group, green in greens.items() if green[1] <= barrier}
                after = {group: green for group, green in greens.items() if green[0] >= barrier}
                is_main_street = sum(map(self._junction.load, before)) >= sum(map(self._junction.load, after))
                if len(before) + len(after) == len(greens) and is_main_street:
                    main = self._between_barriers(before, (0, barrier), 2)
                    side = self._between_barriers(after, (barrier, self._cycle), 4)
                    yield from map(_together, itertools.product(main, side))

    def _between_barriers(self, greens: Mapping[str, Span], barriers: Span, last_phase: int) -> list[_Choice]:
        """Return the best ways to run these greens. Foes share a ring, and the first ring ends with `last_phase`."""
        groups, found = list(greens), list[_Choice]()
        foes = nx.Graph([pair for pair in self._junction.conflicts if set(pair) <= greens.keys()])
        foes.add_nodes_from(groups)
        parts = sorted(nx.connected_components(foes), key=lambda part: min(map(groups.index, part)))
        ring_choices = itertools.product((last_phase, last_phase + 4), repeat=len(parts) - 1)
        for chosen in itertools.islice(ring_choices, _MOST_RING_CHOICES):
            ends_with = {g: number for part, number in zip(parts, (last_phase, *chosen), strict=True) for g in part}
            rings = [
                list(self._in_ring({g: greens[g][0] for g in groups if ends_with[g] == number}, barriers, number))
                for number in sorted(set(ends_with.values()))
            ]
            found += map(_together, itertools.product(*rings))
        return sorted(found, key=lambda choice: choice.rank)[:_TRIED_BETWEEN_BARRIERS]

    def _in_ring(self, starts: Mapping[str, float], barriers: Span, last_phase: int) -> Iterator[_Choice]:
        """Yield each way to part these groups into a leading phase, which may be missing, and the last one."""
        for cut in sorted(set(starts.values())):
            leading, last = tuple(g for g in starts if starts[g] < cut), tuple(g for g in starts if starts[g] >= cut)
            if any(set(pair) <= set(phase) for phase in (leading, last) for pair in self._junction.conflicts):
                self.reasons.append(
                    f"groups {', '.join(starts)} need more than two phases of one ring between the barriers"
                )
            elif leading:
                seconds = len(leading) * (cut - barriers[0]) + len(last) * (barriers[1] - cut)
                yield _Choice(seconds, {last_phase - 1: leading, last_phase: last})
            else:
                yield _Choice(len(last) * (barriers[1] - barriers[0]), {last_phase: last})


def _together(choices: tuple[_Choice, ...]) -> _Choice:
    phases = {number: groups for choice in choices for number, groups in choice.phases.items()}
    return _Choice(sum(choice.seconds for choice in choices), phases)
