"""The letters that an actuated design shows in each phase and transition, and the ways in which it can go round."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from designer.display.states import states_by_second
from designer.display.transitions import Transition, transition_states
from designer.model.actuation import Actuation, PhaseTransition
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import Head

Pair = tuple[str, str]  # the origin and the target of a transition
Round = tuple[Pair, ...]  # from the phase of rest back to it
Seconds = Mapping[str, float]  # by phase

_RIGHTS = {"G": 2, "g": 1, "s": 1, "o": 1, "O": 2}


def right_of(letter: str) -> int:
    """Return 2 for right of way, 1 for traffic that may go but gives way, and else 0."""
    return _RIGHTS.get(letter, 0)


def with_every_head(junction: Junction) -> Junction:
    """Return the junction with a further head for each group that SUMO does not show, so that its rules are checked."""
    shown = {group for head in junction.heads for group in head.groups}
    hidden = (
        Head(group=name, gives_way_to=tuple(pair.gives_way_to for pair in junction.permitted if pair.group == name))
        for name in junction.groups
        if name not in shown
    )
    return junction.model_copy(update={"heads": (*junction.heads, *hidden)})


class Lights:
    """`states` has a state for each phase, and `changes` one for each second of each permitted transition.

    Turns show priority as they do in the ring at its maximum greens. No other transition adds an arrow.
    """

    def __init__(self, junction: Junction, design: Actuation, known: Self | None = None) -> None:
        """`known` are the lights of a design with the same ring, which saves working them out again."""
        self.junction, self.design = junction, design
        self.states: dict[str, str] = dict(known.states) if known else {}
        self.changes: dict[Pair, list[str]] = {}
        if known is None:
            self._add_ring()
        for change in design.permitted:
            pair = (change.origin, change.target)
            if known and change in known.design.permitted:
                self.changes[pair] = known.changes[pair]
            elif pair not in self.changes:
                self.changes[pair] = self._off_the_ring(change)

    def _add_ring(self) -> None:
        design = self.design
        ring = [design.transition(name, design.following(name)) for name in design.ring]
        planned, clock = states_by_second(self.junction, _timing_of(design, ring)), 0
        for change in ring:
            # A yellow or a red-amber that its transition has no room for is cut short, for the check to find.
            self.states[change.origin] = planned[clock].replace("y", "r").replace("u", "r")
            clock += design.phases[change.origin].max_green
            self.changes[change.origin, change.target] = planned[clock : clock + change.seconds]
            clock += change.seconds

    def _off_the_ring(self, change: PhaseTransition) -> list[str]:
        groups, last = self.design.phases[change.origin].groups, self.states[change.target]
        if strays := change.ends.keys() - set(groups):
            raise InputError(
                f"{change} both starts and ends a green of group {min(strays)!r}, which only a transition to the next "
                "phase in order may do"
            )
        step = Transition(change.ends, change.starts, change.seconds)
        states = [*transition_states(self.junction, groups, [step]), *[last] * change.seconds][: change.seconds]
        columns = []
        for head, *letters in zip(self.junction.heads, self.states[change.origin], *states, last, strict=True):
            shown = "".join(map(str, letters))
            kept, gained = len(shown) - len(shown.lstrip("G")), len(shown.rstrip("G"))
            if isinstance(head, Head) and head.gives_way_to and kept < gained:
                shown = shown[:kept] + shown[kept:gained].replace("G", "g") + shown[gained:]
            columns.append(shown[1:-1])
        return ["".join(state) for state in zip(*columns, strict=True)]

    def home(self, head: int) -> str | None:
        """Return the phase that a head calls: the longest of those that give it the most right of way.

        A crossing calls the phase with the most crossings, which takes people over an island too.
        """
        design, groups = self.design, self.junction.groups
        is_crossing = any(groups[name].mode == "pedestrian" for name in self.junction.heads[head].groups)

        def merit(name: str) -> tuple[int, int, int]:
            phase, following = design.phases[name], design.phases[design.following(name)]
            crossings = sum(groups[group].mode == "pedestrian" for group in phase.groups) * is_crossing
            seconds = phase.max_green + design.taken_over(name) + following.max_green * design.is_continued(name)
            return right_of(self.states[name][head]), crossings, seconds

        serving = [name for name in design.ring if self.states[name][head] in "Gg"]
        continued = {design.preceding(name) for name in serving if design.phases[name].continues and not is_crossing}
        return max((name for name in serving if name not in continued), key=merit, default=None)

    def callers(self, phase: str) -> list[int]:
        """Return the heads that call a phase. If it is the home of none, all do, unless it is only for crossings."""
        green = [k for k, head in enumerate(self.junction.heads) if head.group and self.states[phase][k] in "Gg"]
        design, groups = self.design, self.junction.groups
        starting = set(design.phases[phase].groups) - set(design.phases[design.preceding(phase)].groups)
        is_for_crossings = design.is_continued(phase) or {groups[name].mode for name in starting} == {"pedestrian"}
        return [k for k in green if self.home(k) == phase] or ([] if is_for_crossings else green)

    def unheard(self, phase: str) -> list[str]:
        """Return the groups that need a phase of the ring, and have nothing to call it with."""
        heads = (self.junction.heads[k] for k in self.callers(phase))
        return list(dict.fromkeys(head.groups[0] for head in heads if self.design.detected.isdisjoint(head.groups)))

    def rounds(self) -> list[Round]:
        """Return every way from the phase of rest back to it."""

        def onward(phase: str) -> Iterator[Round]:
            for origin, target in self.changes:
                if origin == phase:
                    rests: Iterator[Round] = iter([()]) if target == self.design.rest else onward(target)
                    yield from (((origin, target), *rest) for rest in rests)

        return list(onward(self.design.rest or ""))

    def spells(self, walk: Sequence[Pair], seconds: Seconds) -> Iterator[tuple[str, float, str | None]]:
        """Yield each state along these transitions with its seconds, and with its phase if it is one."""
        for origin, target in walk:
            yield self.states[origin], seconds[origin], origin
            for state, run in itertools.groupby(self.changes[origin, target]):
                yield state, len(list(run)), None

    @property
    def shortest(self) -> dict[str, float]:
        return {name: phase.min_green for name, phase in self.design.phases.items()}

    def longest(self, unlimited: float) -> dict[str, float]:
        """Return the most seconds of each phase. One that may rest, or is held for its window, takes `unlimited`."""
        design, seconds = self.design, {}
        for name, phase in design.phases.items():
            may_wait = not phase.is_limited and (name == design.rest or bool(design.coordinated and phase.is_held))
            added = design.taken_over(name) + phase.overtime + (phase.extension or 0)
            seconds[name] = phase.max_green + added + (unlimited if may_wait else 0)
        return seconds


def _timing_of(design: Actuation, ring: Sequence[PhaseTransition]) -> Timing:
    """Return the ring at its maximum greens, from the start of its first phase."""
    clock, switches = 0, dict[str, list[int]]()
    for change in ring:
        clock += design.phases[change.origin].max_green
        for group, second in (*change.ends.items(), *change.starts.items()):
            switches.setdefault(group, []).append(clock + second)
        clock += change.seconds
    first, greens = design.phases[ring[0].origin].groups, {}
    for group in {*first, *switches}:
        times = sorted(switches.get(group, [0, clock]))
        if group in first and group in switches:  # its last start belongs to its first end
            times = [times[-1] - clock, *times[:-1]]
        greens[group] = [(float(start), float(end - start)) for start, end in zip(times[::2], times[1::2], strict=True)]
    spans = {group: tuple((start % clock, start % clock + n) for start, n in own) for group, own in greens.items()}
    return Timing.model_construct(cycle=clock, offset=0, greens=spans)
