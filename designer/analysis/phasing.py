"""A timing's own phases and transitions, which together give it back exactly.

Between two switches of any group lies a spell with one set of greens. A spell is a phase if it lasts, or if some green
or red would otherwise lie in no phase. All other switches belong to the transitions, so a crossing that ends early to
clear, or a group that starts a second after its neighbour, makes no phase of its own.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from designer.model.junction import Junction
from designer.model.plan import Timing

_SHORTEST_PHASE = 5  # seconds, the usual minimum green
_SHORTEST_ARROW = 3  # seconds, for a turn's priority to be a phase
_DIGITS = 6  # as in a plan


@dataclass(frozen=True)
class PlannedTransition:
    """The second of a transition at which each green ends and starts, and the transition's length."""

    ends: dict[str, float]
    starts: dict[str, float]
    seconds: float


@dataclass(frozen=True)
class PhaseDiagram:
    """Phase k shows its groups green from second `starts[k]` of the cycle for `seconds[k]`. `transitions[k]` follows.

    Second 0 of the cycle falls at time `offset`. No group switches twice in one transition.
    """

    phases: tuple[tuple[str, ...], ...]
    starts: tuple[float, ...]
    seconds: tuple[float, ...]
    transitions: tuple[PlannedTransition, ...]
    cycle: float
    offset: float


class _Spell(NamedTuple):
    """From `start` to `end`, these groups are green. From `steady_from` to `steady_until`, no other light changes."""

    groups: frozenset[str]
    start: float
    end: float
    steady_from: float
    steady_until: float
    is_widest: bool  # it follows a start and leads to an end
    has_foes: bool  # as a negative intergreen allows
    is_lasting: bool


def own_phases(junction: Junction, timing: Timing) -> PhaseDiagram:
    """Return a timing's phases in running order, from the one in which its first group starts. No solver is needed."""
    cycle, switches = _tidy(timing.cycle), _switches(junction, timing)
    if len(switches) == 1:
        groups = tuple(name for name in junction.groups if name in switches[0][1])
        return PhaseDiagram((groups,), (0,), (cycle,), (PlannedTransition({}, {}, 0),), cycle, _tidy(timing.offset))
    spells = _spells(junction, switches, cycle)
    chosen = [spells[k] for k in _chosen(junction, spells)]
    pairs = list(zip([chosen[-1], *chosen], chosen, strict=False))
    first = next(
        k for name in junction.groups for k, (before, spell) in enumerate(pairs) if name in spell.groups - before.groups
    )
    chosen = chosen[first:] + chosen[:first]
    return PhaseDiagram(
        phases=tuple(tuple(name for name in junction.groups if name in spell.groups) for spell in chosen),
        starts=tuple(_within(spell.steady_from, cycle) for spell in chosen),
        seconds=tuple(_tidy(spell.steady_until - spell.steady_from) for spell in chosen),
        transitions=tuple(
            _transition(junction, spells, now, then, cycle) for now, then in itertools.pairwise([*chosen, chosen[0]])
        ),
        cycle=cycle,
        offset=_tidy(timing.offset),
    )


def _tidy(seconds: float) -> float:
    """Whole seconds are written without a point, and tenths without the noise of their sums."""
    rounded = round(seconds, _DIGITS)
    return int(rounded) if rounded == int(rounded) else rounded


def _within(seconds: float, cycle: float) -> float:
    return _tidy(_tidy(seconds) % cycle)


def _switches(junction: Junction, timing: Timing) -> list[tuple[float, frozenset[str]]]:
    """Return each second at which the greens change, with those from then on. If none do, there is one entry."""
    cycle = _tidy(timing.cycle)
    spans = [(name, start, length) for name in junction.groups for start, length in timing.spans(name)]
    moments = sorted({_within(edge, cycle) for _, start, length in spans for edge in (start, start + length)} or {0})
    shown = [
        frozenset(name for name, start, length in spans if ((a + b) / 2 - start) % cycle < length)
        for a, b in itertools.pairwise([*moments, moments[0] + cycle])
    ]
    changes = [(moment, shown[k]) for k, moment in enumerate(moments) if shown[k] != shown[k - 1]]
    return changes or [(0, shown[0])]


def _spells(junction: Junction, switches: Sequence[tuple[float, frozenset[str]]], cycle: float) -> list[_Spell]:
    is_whole = all(isinstance(second, int) for second in (cycle, *(moment for moment, _ in switches)))
    rounded_up = math.ceil if is_whole else float
    ends, starts = [], []
    for (_, before), (moment, after) in itertools.pairwise([switches[-1], *switches]):
        ends += [(moment, rounded_up(_run_out(junction, name, after)), name) for name in before - after]
        starts += [(moment, rounded_up(_run_in(junction, name, before))) for name in after - before]
    conflicts, spells = junction.conflicts, []
    for k, (start, groups) in enumerate(switches):
        before, (end, after) = switches[k - 1][1], switches[(k + 1) % len(switches)]
        end = start + _within(end - start, cycle)
        steady_from = start + max(0, *(seconds - _within(start - at, cycle) for at, seconds, _ in ends))
        steady_until = end - max(0, *(seconds - _within(at - end, cycle) for at, seconds in starts))
        is_widest = bool(groups - before and groups - after)
        free_from = steady_from
        if not is_widest:  # it may only wait for an intergreen to pass, or give a head start
            ages = [(name, _within(start - at, cycle)) for at, _, name in ends if name not in groups]
            waits = [max(junction.intergreens.get(name, {}).values(), default=0) - age for name, age in ages]
            waits += [p.head_start or 0 for p in junction.permitted if p.gives_way_to in groups - before]
            free_from = max(free_from, start + max(waits, default=0))
        least = _SHORTEST_ARROW if _has_arrow(junction, groups, before | after) else _SHORTEST_PHASE
        is_lasting = _tidy(steady_until - free_from) >= least
        if _tidy(steady_until - steady_from) <= 0:  # transitions overlap, so a yellow runs on through this spell
            steady_from, steady_until = start, end
        has_foes = any(a in groups and b in groups for a, b in conflicts)
        spells.append(_Spell(groups, start, end, steady_from, steady_until, is_widest, has_foes, is_lasting))
    return spells


def _turns(junction: Junction) -> Iterator[tuple[str, str]]:
    """Yield each turn that gives way to vehicles, with their group."""
    pairs = ((pair.group, pair.gives_way_to) for pair in junction.permitted)
    return ((turn, foe) for turn, foe in pairs if junction.groups[foe].mode not in ("pedestrian", "cyclist"))


def _run_out(junction: Junction, name: str, green: frozenset[str]) -> float:
    """Return the seconds from a green's end until its yellow is over and the turns that gave way have priority."""
    arrows = [junction.intergreen(name, turn) for turn, foe in _turns(junction) if foe == name and turn in green]
    return max([junction.groups[name].yellow, *arrows])


def _run_in(junction: Junction, name: str, green: frozenset[str]) -> float:
    """Return the seconds before a green in which it shows red-amber, or a leading arrow clears for it."""
    arrows = [junction.intergreen(turn, name) for turn, foe in _turns(junction) if foe == name and turn in green]
    return max([junction.groups[name].red_amber, *arrows])


def _has_arrow(junction: Junction, groups: frozenset[str], beside: frozenset[str]) -> bool:
    """Whether a turn has priority here that gives way just before or after."""
    giving_way = {turn for turn, foe in _turns(junction) if foe in groups}
    return any(turn in groups - giving_way and foe in beside for turn, foe in _turns(junction))


def _chosen(junction: Junction, spells: Sequence[_Spell]) -> list[int]:
    """Return the places of the spells that are phases."""
    lasting = {k for k, spell in enumerate(spells) if spell.is_lasting and not spell.has_foes}
    runs = [run for name in junction.groups for run in _runs([name in spell.groups for spell in spells])]
    lacking, added = sorted((run for run in runs if not run & lasting), key=len), list[int]()

    def merit(k: int) -> tuple[bool, bool, int, float]:
        spell, served = spells[k], sum(k in run for run in lacking)
        return not spell.has_foes, spell.is_widest, served, _tidy(spell.steady_until - spell.steady_from)

    while lacking:
        added.append(max(sorted(lacking[0]), key=merit))
        lacking = [run for run in lacking if added[-1] not in run]
    chosen = lasting | set(added)
    for k in added:  # a later choice may have made an earlier one needless
        if all(run & (chosen - {k}) for run in runs):
            chosen.remove(k)
    return sorted(chosen)


def _runs(is_green: Sequence[bool]) -> Iterator[set[int]]:
    """Yield the places of the spells in each of a group's greens and reds."""
    count = len(is_green)
    firsts = [k for k in range(count) if is_green[k] != is_green[k - 1]]
    for first, following in zip(firsts, firsts[1:] + firsts[:1], strict=True):
        yield {(first + step) % count for step in range((following - first) % count)}


def _transition(
    junction: Junction, spells: Sequence[_Spell], now: _Spell, then: _Spell, cycle: float
) -> PlannedTransition:
    seconds = _within(then.steady_from - now.steady_until, cycle)
    switched = [
        (second, name)
        for before, spell in itertools.pairwise([spells[-1], *spells])
        if (second := _within(spell.start - now.steady_until, cycle)) <= seconds
        for name in junction.groups
        if (name in before.groups) != (name in spell.groups)
    ]
    switched.sort(key=lambda switch: switch[0])
    ends, starts = ({name: second for second, name in switched if name in side.groups} for side in (now, then))
    return PlannedTransition(ends, starts, seconds)
