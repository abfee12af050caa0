"""The bad news of every period, cut down to what fits the report's first page."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from designer.model.network import LONE_JUNCTION
from designer.model.wording.names import joined, merged, signals_listed
from designer.model.wording.notes import NOT_CHECKED, of_kind
from designer.safety.spells import longest_pedestrian_wait
from designer.standards.remarks import said_once
from designer.traffic.in_step import leaving_notes, pairs_to_keep, parted
from exporters.report.findings import ApproachDelay, Findings, Outcome

_MOST_LOSSES = 4  # approaches, and as many turns
_MOST_EXPLAINED = 2  # pairs of signals that part
_MOST_LETTERS = 500  # on lost coordination
_NOTICEABLE = 1  # second


class Side(NamedTuple):
    """The approaches that gain, or those that lose: the most in all first, with their `share` of all arrivals."""

    places: list[ApproachDelay]
    share: float


class Loss(NamedTuple):
    period: str
    place: ApproachDelay


class Wait(NamedTuple):
    """The longest wait on foot at a signal in a period."""

    period: str
    signal: str
    before: float
    after: float


def sides(places: Sequence[ApproachDelay]) -> tuple[Side, Side]:
    """Those that clearly gain, and those that clearly lose."""
    total = sum(place.volume for place in places) or math.inf
    changed = [place for place in places if place.is_better or place.is_worse]
    ranked = sorted(changed, key=lambda place: -place.volume * abs(place.before - place.after))
    gaining, losing = [own for own in ranked if own.is_better], [own for own in ranked if own.is_worse]
    return Side(gaining, sum(p.volume for p in gaining) / total), Side(losing, sum(p.volume for p in losing) / total)


def losses_by_kind(findings: Findings) -> dict[str, list[Loss]]:
    """Return the largest losses of the approaches, or of the lanes, and those of the turns."""
    return {
        "lanes" if findings.are_places_lanes else "approaches": _largest_losses(findings, lambda own: own.places),
        "turns": _largest_losses(findings, lambda own: own.turns),
    }


def _largest_losses(findings: Findings, places_of: Callable[[Findings], Iterable[ApproachDelay]]) -> list[Loss]:
    """Return the places that lose most a vehicle, and those that lose most in all, whether or not that is sure.

    A place that loses in several periods is listed once.
    """
    found = [Loss(name, place) for name, own in findings.compared.items() for place in places_of(own)]
    found = [loss for loss in found if _seconds(loss) >= _NOTICEABLE]
    by_vehicle = sorted(found, key=_seconds, reverse=True)
    in_all = sorted(found, key=lambda loss: loss.place.volume * _seconds(loss), reverse=True)
    chosen: dict[tuple[str, str], Loss] = {}
    for loss in (loss for pair in zip(by_vehicle, in_all, strict=True) for loss in pair):
        chosen.setdefault((loss.place.signal, loss.place.approach), loss)
    return sorted(list(chosen.values())[:_MOST_LOSSES], key=_seconds, reverse=True)


def _seconds(loss: Loss) -> float:
    return loss.place.after - loss.place.before


def waits_on_foot(findings: Findings) -> list[Wait]:
    """Return those of all signals and periods, which follow from the timings. A timing that stays keeps its wait."""
    waits = []
    for period, own in findings.timed.items():
        for signal, new in own.new.items() if own.old or findings.periods else ():
            old = own.old.get(signal, new)
            before, after = (
                longest_pedestrian_wait(old.junction, old.timing),
                longest_pedestrian_wait(new.junction, new.timing),
            )
            waits += [] if before is None or after is None else [Wait(period, signal, before, after)]
    return waits


def road_users(findings: Findings, waits: Sequence[Wait]) -> list[Outcome]:
    """Return each mode's delay in the period in which it fares worst; and the longest wait, which a mean hides."""
    worst: dict[str, Outcome] = {}
    for period, own in findings.compared.items():
        for mode in own.modes:
            known = worst.get(mode.who)
            if known is None or (mode.is_worse, mode.after - mode.before) > (
                known.is_worse,
                known.after - known.before,
            ):
                worst[mode.who] = mode._replace(who=f"{mode.who}, at worst ({period})" if period else mode.who)
    if not waits:
        return list(worst.values())
    before, after = round(max(wait.before for wait in waits)), round(max(wait.after for wait in waits))
    who = f"Pedestrians: longest wait{', apart from signals left out' if findings.skipped else ''}"
    return [*worst.values(), Outcome(who, before, after, after > before, after < before, digits=0)]


def lost_coordination(findings: Findings) -> list[str]:
    """Return the signals that go free or part from a neighbour, and then the notes on that.

    Periods that are alike share a line, and a note that does not hold for all names its own.
    """
    leaving, notes = dict[str, list[str]](), dict[str, list[str]]()
    for number, (period, own) in enumerate(findings.timed.items(), 1):
        if said := "; ".join(_leaving(own, in_full=not period)):
            leaving.setdefault(said, []).append(str(number))
        for note in merged(of_kind(own.notes, "coordination")):
            notes.setdefault(note, []).append(str(number))
    notes |= {note: [] for note in merged(of_kind(findings.notes, "coordination")) if note not in notes}
    return [
        said
        if len(numbers) in (0, len(findings.timed))
        else f"in period{'s' if numbers[1:] else ''} {joined(numbers)}, {said}"
        for said, numbers in (*leaving.items(), *notes.items())
    ]


def first_lines(lines: Sequence[str]) -> list[str]:
    """Return as many of these as the first page has room for, and at least one."""
    lengths = itertools.accumulate(map(len, lines))
    return list(lines[: max(sum(length <= _MOST_LETTERS for length in lengths), 1)])


def _leaving(findings: Findings, *, in_full: bool) -> Iterator[str]:
    today = {name: old.timing for name, old in findings.old.items() if not old.junction.runs_free}
    if findings.network is None or not today:
        return
    new = {name: own.timing for name, own in findings.new.items() if not own.junction.runs_free}
    if free := [name for name in findings.new if name in today and name not in new]:
        yield f"free running at signal{'s' if free[1:] else ''} {joined(free)}" if new else "all signals run free"
    for street in (street for street in findings.streets if street.passes):
        if any(new[name].cycle != today[name].cycle for name in street.signals if name in new and name in today):
            yield f"the cycle changes along {street.name}, but not at {signals_listed(street.passes)}"
    today = {name: timing for name, timing in today.items() if name not in free}
    pairs = parted(pairs_to_keep(findings.network, today), today | new)
    if in_full and len(pairs) <= _MOST_EXPLAINED:
        yield from leaving_notes(findings.network, today, new)
    elif pairs:
        yield f"no common cycle between signals {', '.join(f'{a} and {b}' for a, b in pairs)}"


def broken_rules(findings: Findings) -> dict[tuple[str, ...], list[str]]:
    """Return the rules that are still broken in some period, by the signals that break them."""
    signals: dict[str, dict[str, None]] = {}
    for own in (findings, *findings.periods.values()):
        for fault in (*own.violations, *(own.fitness.violations if own.fitness else ())):
            signals.setdefault(fault.rule, {})[fault.junction] = None
    rules: dict[tuple[str, ...], list[str]] = {}
    for rule, names in signals.items():
        rules.setdefault(tuple(names), []).append(rule)
    return rules


def unchecked_rules(findings: Findings) -> list[str]:
    """Return a line for each kind of rule that was not checked in some period."""
    by_signal: dict[str, list[str]] = {}
    for own in (findings, *findings.timed.values()):
        for signal, rules in own.fitness.unchecked.items() if own.fitness else ():
            by_signal.setdefault(LONE_JUNCTION if findings.is_one_junction else signal, []).extend(rules)
    noted = (note.removeprefix(NOT_CHECKED) for note in of_kind(findings.notes, "unchecked"))
    return list(dict.fromkeys([*said_once(by_signal), *noted]))
