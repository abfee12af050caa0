"""The safety check for lights as they were shown, which is the only check that an actuated controller allows."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

from designer.model.junction import Junction
from designer.model.rules import TIME_TO_GO_ON, Rule
from designer.model.signals import Head, Permitted, SignalGroup
from designer.model.wording.dialect import Dialect
from designer.safety.lights import TOLERANCE, UNCALLED, Breach, Light, Recording, rights_of
from designer.safety.recorded_protections import protection_breaches


def check_recording(junction: Junction, recording: Recording) -> list[Breach]:
    """The worst breach of each rule. Whether every group is served is for the caller to judge."""
    junction = _with_overlaps(junction)
    columns = ["".join(column) for column in zip(*(state for _, state in recording), strict=True)]
    rights = [(head, rights_of(head, column)) for head, column in zip(junction.heads, columns, strict=False)]
    lights: dict[str, list[Light]] = {name: [] for name in junction.groups}
    for group, column in dict.fromkeys((head.group, column.replace("g", "G")) for head, column in rights):
        if group is not None:
            lights[group].append(Light(recording, column))
    called = {
        head.group: own for head, own in zip(junction.heads, columns, strict=False) if head.group and UNCALLED in own
    }
    found = itertools.chain(
        (own for own in _breaches(junction, lights) if own.rule != "maximum red" or own.groups[0] not in called),
        _waits_from_calls(junction, recording, called),
        _priorities(recording, rights),
        _opened(recording, rights),
        protection_breaches(junction, recording, rights, lights),
    )
    worst: dict[tuple[str, tuple[str, ...]], Breach] = {}
    for breach in found:
        known = worst.get(breach[:2])
        if breach.by > TOLERANCE and (known is None or breach.by > known.by):
            worst[breach[:2]] = breach
    return [own._replace(message=Dialect.at([junction]).say(own.message)) for own in worst.values()]


def check_islands(junction: Junction, recording: Recording) -> Iterator[Breach]:
    """Yield where people who start with a crossing's green, and are to go straight on beyond an island, cannot."""
    lights = {
        head.group: Light(recording, rights_of(head, "".join(state[k] for _, state in recording)).replace("g", "G"))
        for k, head in enumerate(junction.heads)
        if any(head.group in rule.groups for rule in junction.rules)
    }
    for rule in (rule for rule in junction.rules if rule.kind == "progression" and not rule.max):
        first, second = (lights[group] for group in rule.groups)
        for arrival in (start + (rule.seconds or 0) for start in first.starts):
            missing = min(arrival + TIME_TO_GO_ON - second.last_green(arrival)[1], (rule.seconds or 0) + TIME_TO_GO_ON)
            if missing > TOLERANCE and arrival < recording[-1][0]:
                yield Breach("rule", rule.groups, arrival, missing, f"this rule is not met: {rule}")


def _with_overlaps(junction: Junction) -> Junction:
    """A head of several groups cannot tell them apart, so it gets one of its own, with the rules that they all have."""
    overlaps = {" or ".join(head.groups): head.groups for head in junction.heads if head.also}
    members, foes = {name: (name,) for name in junction.groups} | overlaps, set(map(frozenset, junction.conflicts))
    groups, rows = dict(junction.groups), {name: dict(junction.intergreens.get(name, {})) for name in members}
    for name, own in overlaps.items():
        least = {key: min(getattr(groups[g], key) for g in own) for key in ("min_green", "yellow", "red_amber")}
        groups[name] = SignalGroup(min_red=0, **least)
        for other, theirs in members.items():
            if all(frozenset(pair) in foes for pair in itertools.product(own, theirs)):
                rows[name][other] = min(junction.intergreen(a, b) for a in own for b in theirs)
                rows[other][name] = min(junction.intergreen(b, a) for a in own for b in theirs)
    heads = tuple(h.model_copy(update={"group": " or ".join(h.groups)}) if h.also else h for h in junction.heads)
    return junction.model_copy(update={"groups": groups, "intergreens": rows, "heads": heads})


def _breaches(junction: Junction, lights: dict[str, list[Light]]) -> Iterator[Breach]:
    def pairs(a: str, b: str) -> Iterator[tuple[Light, Light]]:
        return itertools.product(lights[a], lights[b])

    for name, group in junction.groups.items():
        for light in lights[name]:
            yield from _own(name, group, light)
    either = [(r.groups[0], r.groups[1]) for r in junction.rules if r.kind == "together-or-apart"]
    for pair in junction.conflicts + either:
        for a, b in (pair, pair[::-1]):
            for ending, starting in pairs(a, b):
                yield from _apart((a, b), junction.intergreen(a, b), ending, starting, pair in either)
    for permitted in junction.permitted:
        for minor, major in pairs(permitted.group, permitted.gives_way_to):
            yield from _giving_way(permitted, junction, minor, major)
    for rule in junction.rules:
        if rule.kind in ("together", "lead", "offset"):
            for other in rule.groups[1:]:
                for first, second in pairs(rule.groups[0], other):
                    yield from _window(rule, first, second)


def _own(name: str, group: SignalGroup, light: Light) -> Iterator[Breach]:
    who, has, spells = (name,), f"group {name} has", light.spells
    for k, (colour, start, end) in enumerate(spells):
        if colour != "G":
            continue
        green = end - start
        yield Breach.below("minimum green", who, start, f"{has} {green:g} s of green", green, group.min_green)
        if group.max_green is not None and green < math.inf:
            yield Breach.above("maximum green", who, start, f"{has} {green:g} s of green", green, group.max_green)
        if k + 1 < len(spells):
            yellow = spells[k + 1][2] - end if spells[k + 1][0] == "y" else 0
            yield Breach.below("yellow", who, end, f"{has} {yellow:g} s of yellow", yellow, group.yellow)
        if k:
            warning = start - spells[k - 1][1] if spells[k - 1][0] == "u" else 0
            yield Breach.below("red-amber", who, start, f"{has} {warning:g} s of red-amber", warning, group.red_amber)
    yellow_ends = {start: end for colour, start, end in spells if colour == "y"}
    for (_, end), (start, _) in itertools.pairwise(light.greens):
        red = start - end - group.yellow
        yield Breach.below("minimum red", who, end, f"{has} {red:g} s of red", red, group.min_red)
        if group.max_red is not None:
            red = min(red, start - yellow_ends.get(end, end))  # a longer yellow is no longer red
            yield Breach.above("maximum red", who, end, f"{has} {red:g} s of red", red, group.max_red)


def _waits_from_calls(junction: Junction, recording: Recording, columns: Mapping[str, str]) -> Iterator[Breach]:
    """Where the calls are known, a longest red counts from the call, also if the recording ends before the green."""
    for name, column in columns.items():
        most, waiting = junction.groups[name].max_red, "".join("r" if own in "rRsu" else " " for own in column)
        for letter, start, end in Light(recording, waiting).spells:
            if letter == "r" and most is not None:
                since = max(start, recording[0][0])
                red = min(end, recording[-1][0]) - since
                text = f"group {name} has {red:g} s of red after its call"
                yield Breach.above("maximum red", (name,), since, text, red, most)


def _apart(who: tuple[str, str], needed: float, ending: Light, starting: Light, may_join: bool) -> Iterator[Breach]:
    a, b = who
    for moment, _ in starting.greens:
        start, end = ending.last_green(moment)
        is_together = start == moment or abs(start - moment) < TOLERANCE
        if end == -math.inf or (is_together and may_join):
            continue
        gap = moment - end
        if is_together or gap < min(needed, 0) - TOLERANCE:
            yield Breach(
                "conflict", who, max(moment, 0), 1, f"group {b} starts while the conflicting group {a} is green"
            )
        else:
            text = f"group {b} starts {gap:g} s after group {a} ends"
            yield Breach.below("intergreen", who, moment, text, gap, needed)


def _giving_way(pair: Permitted, junction: Junction, minor: Light, major: Light) -> Iterator[Breach]:
    a, b = who = (pair.group, pair.gives_way_to)
    needed, early = junction.intergreen(a, b), pair.head_start_message
    for moment in major.starts:
        start, end = minor.last_green(moment)
        if end <= moment + TOLERANCE:
            text = f"group {b} starts {moment - end:g} s after group {a} ends"
            yield Breach.below("intergreen", who, moment, text, moment - end, needed)
        elif pair.head_start is not None and start < moment - TOLERANCE:
            yield Breach("head start", who, moment, 1, early)
    if pair.overlap is not None:
        for moment in minor.starts:
            if (gap := moment - major.last_green(moment)[1]) > -TOLERANCE:
                text = f"group {a} starts {gap:g} s after group {b} ends"
                yield Breach.below("intergreen", (b, a), moment, text, gap, junction.intergreen(b, a))
    if pair.head_start:
        for moment in minor.starts:
            yield Breach("head start", who, moment, pair.head_start - moment + major.last_green(moment)[0], early)
    if (allowed := junction.longest_trap(pair)) < math.inf:
        for moment in minor.ends:
            start, end = major.last_green(moment)
            # Where the recording ends first, only a trap that is barred altogether is sure to be too long.
            if start < moment - TOLERANCE and end > moment + TOLERANCE and (end < math.inf or not allowed):
                trap = end - moment if end < math.inf else 1
                yield Breach("yellow trap", who, moment, trap - allowed, pair.trap_message(trap))


def _window(rule: Rule, first: Light, second: Light) -> Iterator[Breach]:
    least, most = rule.window
    spans = [
        (green[rule.edges[0] == "end"] + least, green[1] if most is None else green[rule.edges[0] == "end"] + most)
        for green in first.greens
    ]
    # The first and the last edge may have their partners outside the recording.
    for edge in (second.ends if rule.edges[1] == "end" else second.starts)[1:-1]:
        miss = min((max(low - edge, edge - high) for low, high in spans), default=1)
        yield Breach("rule", rule.groups, edge, miss, f"this rule is not met: {rule}")


def _priorities(recording: Recording, rights: Sequence[tuple[Head, str]]) -> Iterator[Breach]:
    """A head that has to give way never shows priority while its foe is green."""
    first_seen = {state: k for k, (_, state) in reversed(list(enumerate(recording)))}
    for k in first_seen.values():
        green = {head.group for head, column in rights if column[k] in "Gg"}
        for head, column in rights:
            if column[k] == "G" and head.group:
                for foe in head.gives_way_to:
                    if foe in green:
                        message = (
                            f"group {head.group} shows a protected green while group {foe}, which it gives way to, is "
                            "green"
                        )
                        yield Breach("priority", (head.group, foe), recording[k][0], 1, message)


def _opened(recording: Recording, rights: Sequence[tuple[Head, str]]) -> Iterator[Breach]:
    """A link without a group has no intergreens, so nothing makes it safe to give it more than it has at rest."""
    for index, (head, column) in enumerate(rights):
        first = column.replace("g", "G").find("G")
        if first >= 0 and head.group is None and head.links and head.at_rest != "dark":
            yield Breach(
                "closed link", (), recording[first][0], 1, f"link {index} belongs to no signal group, but gets green"
            )
