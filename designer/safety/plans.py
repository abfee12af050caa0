"""The safety check. It shares no code with the optimisers, so that it can catch their faults."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Self

from designer.model.errors import InputError, UnsafePlanError, suggestion
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan, Timing
from designer.model.rules import TIME_TO_GO_ON, Offset, Rule
from designer.model.signals import Permitted, SignalGroup
from designer.model.wording.dialect import Dialect
from designer.safety.actuated import design_faults
from designer.safety.lights import Breach
from designer.safety.spells import TOLERANCE, ahead, longest_arrow, longest_red, longest_wait

# The fields of a Violation, after its junction.
_Finding = tuple[str, tuple[str, ...], float | None, str] | tuple[str, tuple[str, ...], float | None, str, float, float]


@dataclass(frozen=True)
class Violation:
    """One broken rule. Where they apply, `second` is its place in the cycle, and `found` and `needed` its values."""

    junction: str
    rule: str
    groups: tuple[str, ...]
    second: float | None
    message: str
    found: float | None = field(default=None, compare=False)
    needed: float | None = field(default=None, compare=False)

    @classmethod
    def of(cls, breach: Breach, junction: str = LONE_JUNCTION) -> Self:
        """Return a breach in recorded lights as a violation at a junction."""
        return cls(junction, breach.rule, breach.groups, breach.second, breach.message, *breach.values)

    def said_at(self, junction: Junction, units: str | None = None) -> Self:
        """Return it in the dialect of its signal, and of a standard with these units."""
        return replace(self, message=Dialect.at([junction], units).say(self.message))

    def __str__(self) -> str:
        junction = "" if self.junction == LONE_JUNCTION else f"signal {self.junction}, "
        second = "" if self.second is None else f"at second {self.second:g}, "
        return f"{junction}{second}{self.rule}: {self.message}"


def check(network: Network, plan: Plan, *, junction: str | None = None) -> list[Violation]:
    """Every rule that the plan breaks, at all signals or at the one named. An empty list means safe."""
    signals = network.signals
    for name in plan.junctions:
        if name not in signals:
            raise InputError(f"the plan times the unknown signal {name!r}{suggestion(name, signals)}")
    violations = []
    for name in signals if junction is None else [network.signal_id(junction)]:
        if name in plan.junctions:
            violations += check_timing(signals[name], plan.junctions[name], name)
        else:
            violations.append(Violation(name, "service", (), None, "the plan has no timing for this signal"))
    return violations + (check_offsets(network, plan) if junction is None else [])


def check_offsets(network: Network, plan: Plan) -> list[Violation]:
    """The fixed offsets between signals that the plan does not keep."""
    return [
        Violation(offset.junctions[1], "rule", offset.groups, None, f"this rule is not met: {offset}")
        for offset in network.offsets
        if plan.junctions.keys() >= set(offset.junctions)
        and not _keeps_offset(offset, network.seconds_of(offset), plan)
    ]


def check_designs(network: Network, plan: Plan) -> list[Violation]:
    """The first fault of each actuated design whose phases the plan states."""
    return [Violation(signal, "actuated design", (), None, fault) for signal, fault in design_faults(network, plan)]


def require_safe(network: Network, plan: Plan) -> None:
    """Raises unless every timing and every actuated design in the plan is safe. All writers call this first."""
    violations = [v for v in check(network, plan) if v.junction in plan.junctions] or check_designs(network, plan)
    if violations:
        lines = Dialect.of(network.standard, network).notes(map(str, violations))
        raise UnsafePlanError("the plan is not safe:\n" + "\n".join(lines))


def check_timing(junction: Junction, timing: Timing, name: str = LONE_JUNCTION) -> list[Violation]:
    """Every rule that one junction's timing breaks."""
    for group in timing.greens:
        if group not in junction.groups:
            raise InputError(f"the plan times the unknown group {group!r}{suggestion(group, junction.groups)}")
    return [Violation(name, *finding).said_at(junction) for finding in dict.fromkeys(_findings(junction, timing))]


def _findings(junction: Junction, timing: Timing) -> Iterator[_Finding]:
    least, most = junction.cycle.min, junction.cycle.max
    if _less(timing.cycle, least) or _less(most, timing.cycle):
        message = f"the cycle is {timing.cycle:g} s; the allowed range is {least:g} to {most:g} s"
        yield "cycle", (), None, message, timing.cycle, min(max(timing.cycle, least), most)
    for name, group in junction.groups.items():
        yield from _group_findings(name, group, timing)
    for a, b in junction.conflicts:
        yield from _conflict_findings(a, b, junction.intergreen(a, b), timing)
        yield from _conflict_findings(b, a, junction.intergreen(b, a), timing)
    for pair in junction.permitted:
        yield from _permitted_findings(pair, junction, timing)
    for rule in junction.rules:
        yield from _rule_findings(rule, junction, timing)
    for turn in junction.protected_turns:
        if _less(arrow := longest_arrow(junction, timing, turn), turn.min_green):
            yield "protected turn", turn.groups, None, turn.shortfall(arrow), arrow, turn.min_green
    for red in junction.kept_reds:
        if _less(longest := longest_red(junction, timing, red), red.min_red):
            yield "time to cross", red.groups, None, red.shortfall(longest), longest, red.min_red
        elif red.max_wait is not None and _less(red.max_wait, wait := longest_wait(junction, timing, red) or 0):
            yield "pedestrian wait", red.groups, None, red.overlong(wait), wait, red.max_wait
    for name, group in junction.groups.items():
        if group.max_saturation is None:
            continue
        green = min(sum(length + group.gain for _, length in timing.spans(name)), timing.cycle)
        needed = junction.load(name) * timing.cycle
        if green > 0 and _less(green, needed / group.max_saturation):
            message = (
                f"group {name} has a degree of saturation of {needed / green:.3f}, but the maximum is "
                f"{group.max_saturation:g}"
            )
            yield "saturation", (name,), None, message, needed / green, group.max_saturation


def _less(a: float, b: float) -> bool:
    return a < b - TOLERANCE


def _group_findings(name: str, group: SignalGroup, timing: Timing) -> Iterator[_Finding]:
    spans, cycle, who = timing.spans(name), timing.cycle, (name,)
    if not spans:
        yield "service", who, None, f"group {name} never gets green"
        return
    if timing.stays_green(name):
        if not group.may_stay_green or group.max_green is not None or len(spans) > 1:
            yield "minimum red", who, 0, f"group {name} never gets red"
        return
    next_starts = [start for start, _ in spans[1:]] + [spans[0][0] + cycle]
    for (start, green), next_start in zip(spans, next_starts, strict=True):
        red, end = next_start - start - green - group.yellow, ahead(0, start + green, cycle)
        has, least_red = f"group {name} has", group.least_red
        if _less(green, group.min_green):
            message = f"{has} {green:g} s of green, but needs {group.min_green:g} s"
            yield "minimum green", who, start, message, green, group.min_green
        if group.max_green is not None and _less(group.max_green, green):
            message = f"{has} {green:g} s of green, but the maximum is {group.max_green:g} s"
            yield "maximum green", who, start, message, green, group.max_green
        if _less(red, 0):
            yield (
                "yellow",
                who,
                end,
                f"{has} no room for its {group.yellow:g} s of yellow",
                red + group.yellow,
                group.yellow,
            )
        elif _less(red, least_red):
            yield "minimum red", who, end, f"{has} {red:g} s of red, but needs {least_red:g} s", red, least_red
        if group.max_red is not None and _less(group.max_red, red):
            yield (
                "maximum red",
                who,
                end,
                f"{has} {red:g} s of red, but the maximum is {group.max_red:g} s",
                red,
                group.max_red,
            )


def _conflict_findings(
    ending: str, starting: str, needed: float, timing: Timing, may_start_together: bool = False
) -> Iterator[_Finding]:
    who = (ending, starting)
    for start, green in timing.spans(ending):
        for foe_start, _ in timing.spans(starting):
            later = ahead(start, foe_start, timing.cycle)
            gap = later - green
            if may_start_together and later < TOLERANCE:
                continue
            if later < TOLERANCE or green >= timing.cycle or (_less(gap, 0) and _less(gap, needed)):
                yield (
                    "conflict",
                    who,
                    foe_start,
                    f"group {starting} starts while the conflicting group {ending} is green",
                )
            elif _less(gap, needed):
                message = f"group {starting} starts {gap:g} s after group {ending} ends, but needs {needed:g} s"
                yield "intergreen", who, foe_start, message, gap, needed


def _permitted_findings(pair: Permitted, junction: Junction, timing: Timing) -> Iterator[_Finding]:
    minor, major, cycle = pair.group, pair.gives_way_to, timing.cycle
    who, needed = (minor, major), junction.intergreen(minor, major)
    allowed_trap = junction.longest_trap(pair)
    for start, green in timing.spans(minor):
        end = ahead(0, start + green, cycle)
        for major_start, major_green in timing.spans(major):
            ends, starts = green < cycle, major_green < cycle
            gap, into = ahead(end, major_start, cycle), ahead(major_start, end, cycle)
            if ends and starts and _less(gap, needed):
                message = f"group {major} starts {gap:g} s after group {minor} ends, but needs {needed:g} s"
                yield "intergreen", who, major_start, message, gap, needed
            elif ends and allowed_trap < math.inf and (not starts or into > TOLERANCE):
                trap = round(major_green - into, 6) if starts else cycle
                if _less(allowed_trap, trap):
                    yield "yellow trap", who, end, pair.trap_message(trap), trap, allowed_trap
            if pair.overlap is not None and starts and ends:
                yield from _start_findings(pair, junction, start, ahead(major_start + major_green, start, cycle), cycle)
            if pair.head_start is not None and starts:
                late = ahead(start, major_start, cycle)
                lead = ahead(major_start, start, cycle)
                if not ends or (late > TOLERANCE and _less(late, green)) or _less(lead, pair.head_start):
                    yield "head start", who, major_start, pair.head_start_message


def _start_findings(pair: Permitted, junction: Junction, start: float, gap: float, cycle: float) -> Iterator[_Finding]:
    """`gap` runs from the end of the priority group's green to a `start` of the one that gives way."""
    minor, major = pair.group, pair.gives_way_to
    if _less(gap, needed := junction.intergreen(major, minor)):
        message = f"group {minor} starts {gap:g} s after group {major} ends, but needs {needed:g} s"
        yield "intergreen", (major, minor), start, message, gap, needed
    elif pair.overlap and _less(cycle - gap, pair.overlap):
        message = f"group {minor} starts only {cycle - gap:g} s before group {major} ends, but needs {pair.overlap:g} s"
        yield "overlap", (minor, major), start, message, cycle - gap, pair.overlap


def _rule_findings(rule: Rule, junction: Junction, timing: Timing) -> Iterator[_Finding]:
    if rule.kind == "together-or-apart":
        for a, b in (rule.groups, rule.groups[::-1]):
            yield from _conflict_findings(a, b, junction.intergreen(a, b), timing, may_start_together=True)
        return
    if any(len(timing.spans(group)) != 1 or timing.stays_green(group) for group in rule.groups):
        yield (
            "rule",
            rule.groups,
            None,
            f"each of these groups needs exactly one green per cycle, for the rule that {rule}",
        )
        return
    (start, green), *others = (timing.spans(group)[0] for group in rule.groups)
    if rule.kind == "order":
        delays = [0, *(ahead(start, other, timing.cycle) for other, _ in others)]
        if any(not _less(a, b) for a, b in itertools.pairwise(delays)):
            yield "rule", rule.groups, start, f"this rule is not met: {rule}"
        return
    if rule.kind == "progression":
        (other, other_green), arrival = others[0], start + (rule.seconds or 0)
        last_arrival = other + other_green - TIME_TO_GO_ON
        wait = ahead(arrival, last_arrival, timing.cycle) - (other_green - TIME_TO_GO_ON)
        if _less(rule.max or 0, wait):
            message = f"this rule is not met: {rule}; they wait {wait:g} s"
            yield "rule", rule.groups, ahead(0, arrival, timing.cycle), message, wait, rule.max or 0
        return
    moment, (least, most) = start + green * (rule.edges[0] == "end"), rule.window
    for other, other_green in others:
        edge = ahead(0, other + other_green * (rule.edges[1] == "end"), timing.cycle)
        if _less(green if most is None else most, least + ahead(moment + least, edge, timing.cycle)):
            yield "rule", rule.groups, edge, f"this rule is not met: {rule}"


def _keeps_offset(offset: Offset, seconds: float, plan: Plan) -> bool:
    first, second = (plan.junctions[junction] for junction in offset.junctions)
    leading, following = first.spans(offset.groups[0]), second.spans(offset.groups[1])
    if first.cycle != second.cycle or len(leading) != 1 or len(following) != 1:
        return False
    slack = offset.tolerance or 0
    earliest = first.offset + leading[0][0] + seconds - slack
    return ahead(earliest, second.offset + following[0][0], first.cycle) < 2 * slack + TOLERANCE
