"""What a new timing changes at a signal, and a new plan in a network, in a few sentences."""

from collections.abc import Iterator
from contextlib import suppress

from designer.analysis.phasing import own_phases
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.lights import clearance_of
from designer.model.plan import Timing
from designer.model.wording.key import Key, group_noun
from designer.model.wording.names import listed
from designer.model.wording.notes import of_kind
from designer.safety.plainness import services
from designer.safety.spells import longest_pedestrian_wait
from designer.schedules.held_order import HeldOrder
from exporters.report.findings import Findings, OldProgram

_NOTICEABLE = 0.03  # of the cycle
_TIMES = {"yellow": "yellow", "red_amber": "red-amber", "walk": "walk", "walk_clearance": "pedestrian clearance"}


def main_changes(findings: Findings) -> list[str]:
    """Return what an engineer must know before signing: new orders and second greens."""
    old, new = findings.old, _comparable(findings)
    if all(timing == old[name].timing for name, timing in new.items()):
        return []
    junctions, reordered = {name: own.junction for name, own in findings.new.items()}, _reordered(findings)
    kept = [name for name, timing in new.items() if timing == old[name].timing]
    doubled = [
        name
        for name, timing in new.items()
        if any(
            services(junctions[name], timing, group) > max(len(old[name].timing.spans(group)), 1)
            for group in timing.greens
        )
    ]
    return [
        _order_sentence(reordered),
        *(of_kind(findings.notes, "todays-order") if reordered else []),
        *(
            [f"some traffic gets more greens a cycle than in the existing timing at {_signals(doubled)}"]
            if doubled
            else []
        ),
        *([f"the timing stays as it is at {_signals(kept)}"] if kept else []),
    ]


def changes_of_day(findings: Findings) -> list[str]:
    """Return where the order changes in any period. Each period has its own changes in full."""
    if not any(own.old for own in findings.periods.values()):
        return []
    return [_order_sentence(list(dict.fromkeys(s for own in findings.periods.values() for s in _reordered(own))))]


def _comparable(findings: Findings) -> dict[str, Timing]:
    """The new timings of the signals that had the same groups before."""
    new = {name: own.timing for name, own in findings.new.items() if name in findings.old}
    return {
        name: timing for name, timing in new.items() if findings.old[name].timing.greens.keys() == timing.greens.keys()
    }


def _reordered(findings: Findings) -> list[str]:
    timings = _comparable(findings).items()
    return [name for name, new in timings if not _has_same_order(findings.old[name], findings.new[name].junction, new)]


def _order_sentence(reordered: list[str]) -> str:
    return f"the phases or their order change at {_signals(reordered)}" if reordered else "no phase sequence changes"


def _signals(names: list[str]) -> str:
    return f"signal {names[0]}" if len(names) == 1 else f"{len(names)} signals: {listed(names)}"


def what_changes(old: OldProgram, junction: Junction, new: Timing) -> list[str]:
    """The first sentence is on the cycle, the offset and the order."""
    was = old.timing
    times = [
        f"the {label} goes from {round(before, 1):g} to {round(after, 1):g} s"
        for label, before, after in (("cycle", was.cycle, new.cycle), ("offset", was.offset, new.offset))
        if before != after and not junction.runs_free
    ]
    if not _has_same_order(old, junction, new):
        times.append("the phases or their order change")
    elif any(was.spans(group) != new.spans(group) for group in junction.groups):
        times.append("the phases keep their order")
    first = "; ".join(times) or "the timing stays as it is"
    return [
        f"{first[0].upper()}{first[1:]}.",
        *_greens(was, junction, new),
        *_for_people(old, junction, new),
        *_longer_times(old.junction, junction),
    ]


def _has_same_order(old: OldProgram, junction: Junction, new: Timing) -> bool:
    """In two rings, a new split can pair other phases while each ring keeps its sequence."""
    if junction.nema and old.junction.nema:
        with suppress(MisfitError):
            return Pattern.of(old.junction, old.timing).sequence == Pattern.of(junction, new).sequence
    if HeldOrder(old.timing, None, junction.longest_change).moments(new) is not None:
        return True
    before, after = own_phases(old.junction, old.timing).phases, own_phases(junction, new).phases
    return any(before[k:] + before[:k] == after for k in range(len(before)))


def _greens(old: Timing, junction: Junction, new: Timing) -> Iterator[str]:
    key = Key(junction)
    shares = {
        group: [sum(length for _, length in own.spans(group)) / own.cycle for own in (old, new)]
        for group in junction.groups
    }
    for word, sign in (("More", 1), ("Less", -1)):
        gains = {group: sign * (after - before) for group, (before, after) in shares.items()}
        if groups := [group for group in gains if gains[group] >= _NOTICEABLE]:
            most = max(groups, key=gains.__getitem__)
            who = (
                f"{len(groups)} {group_noun(junction)}s, most of all {key.titled(most)}"
                if len(groups) > 1
                else key.titled(most)
            )
            yield f"{word} green for {who}: from {shares[most][0]:.0%} to {shares[most][1]:.0%} of the cycle."


def _for_people(old: OldProgram, junction: Junction, new: Timing) -> Iterator[str]:
    before, after = longest_pedestrian_wait(old.junction, old.timing), longest_pedestrian_wait(junction, new)
    if before is not None and after is not None and round(before) != round(after):
        yield f"The longest pedestrian wait goes from {before:.0f} to {after:.0f} s."


def _longer_times(old: Junction, new: Junction) -> Iterator[str]:
    """Yield a sentence for each kind of safety time that grows."""
    names = [name for name in old.groups if name in new.groups]
    for key, label in _TIMES.items():
        if longer := [name for name in names if _seconds(new, name, key) > _seconds(old, name, key)]:
            yield f"The {label} is longer for {group_noun(new)}{'s' if longer[1:] else ''} {', '.join(longer)}."
    pairs = [(a, b) for a in names for b in new.intergreens.get(a, {}) if b in names]
    if added := [more for a, b in pairs if (more := round(new.intergreen(a, b) - old.intergreen(a, b), 1)) > 0]:
        yield f"Of its {len(pairs)} intergreens, {len(added)} grow{'' if added[1:] else 's'} by up to {max(added):g} s."


def _seconds(junction: Junction, group: str, time: str) -> float:
    """A group's safety time, as its bars show it."""
    return clearance_of(junction, group) if time == "walk_clearance" else float(getattr(junction.groups[group], time))
