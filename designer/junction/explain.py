"""Why no plan exists: a smallest set of rules that clash, and the least change that helps."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from designer.junction.problem import Problem
from designer.junction.solve import any_timing, solve
from designer.model.base import LONGEST_CYCLE
from designer.model.junction import Junction
from designer.model.protections import KeptRed, ProtectedTurn
from designer.model.rules import Rule
from designer.model.wording.names import joined

_LIMITS = {"max_green": "maximum green", "max_red": "maximum red", "max_saturation": "maximum degree of saturation"}


@dataclass(frozen=True)
class Clash:
    groups: tuple[str, ...]
    message: str


def listed(groups: Sequence[str]) -> str:
    """Groups as words, such as "groups 1, 2 and 5"."""
    return f"{'group' if len(groups) == 1 else 'groups'} {joined(groups)}"


def explain(problem: Problem) -> Clash:
    """For a problem that has no plan. No group or rule that it names can be left out of the clash."""
    low, high = problem.cycles
    longer = solve(replace(problem, cycles=(high, LONGEST_CYCLE)), "cycle").timing
    if longer and longer.cycle > high:
        shorter = replace(
            problem,
            cycles=(low, max(longer.cycle - (problem.junction.cycle.step if problem.whole_seconds else 0.01), high)),
        )
        groups = critical_groups(shorter)
        rules = "".join(f" ({text})" for text, _ in _needed_limits(restricted(shorter, groups)))
        needs = "needs" if len(groups) == 1 else "need"
        message = f"{listed(groups)} {needs} a cycle of {round(longer.cycle, 2):g} s{rules}; the maximum is {high:g} s"
    else:
        groups = critical_groups(problem)
        limits = _needed_limits(restricted(problem, groups))
        message = _without_longer_cycle(problem, groups, limits)
    if problem.whole_seconds and any_timing(replace(problem, whole_seconds=False)).timing:
        message = f"there is no plan in whole seconds, though there is one with fractions: {message}"
    return Clash(groups, message)


def critical_groups(problem: Problem) -> tuple[str, ...]:
    """Groups that have no plan among themselves, but would without any one of them."""
    groups = list(problem.counts)
    for name in sorted(groups, key=problem.junction.load):
        fewer = [group for group in groups if group != name]
        if fewer and _is_impossible(restricted(problem, fewer)):
            groups = fewer
    return tuple(groups)


def restricted(problem: Problem, groups: Collection[str]) -> Problem:
    """The problem for some of the groups alone."""
    junction, kept = problem.junction, set(groups)
    rules = [
        rule.model_copy(update={"groups": left})
        for rule in junction.rules
        if len(left := tuple(g for g in rule.groups if g in kept)) > 1 + (rule.kind == "order")
    ]
    smaller = junction.model_copy(
        update={
            "groups": {name: group for name, group in junction.groups.items() if name in kept},
            "intergreens": {
                a: {b: seconds for b, seconds in row.items() if b in kept}
                for a, row in junction.intergreens.items()
                if a in kept
            },
            "permitted": tuple(p for p in junction.permitted if {p.group, p.gives_way_to} <= kept),
            "rules": tuple(rules),
            "protected_turns": tuple(
                turn.model_copy(update={"clear_of": tuple(g for g in turn.clear_of if g in kept)})
                for turn in junction.protected_turns
                if turn.group in kept
            ),
            "kept_reds": tuple(
                red.model_copy(update={"groups": left})
                for red in junction.kept_reds
                if (left := tuple(g for g in red.groups if g in kept))
            ),
            "queues": {name: queue for name, queue in junction.queues.items() if kept.issuperset(queue.all_groups)},
        }
    )
    counts = {name: count for name, count in problem.counts.items() if name in kept}
    return replace(problem, junction=smaller, counts=counts, extra_ties=(), held={}, hosts={}, leads={})


def _is_impossible(problem: Problem) -> bool:
    return any_timing(problem).bound == math.inf


_Loosen = Callable[[Junction, float | None], Junction]  # by so much, or altogether


def _limits(junction: Junction) -> Iterator[tuple[str, _Loosen]]:
    for rule in junction.rules:
        yield str(rule), partial(_without_rule, rule)
    for turn in junction.protected_turns:
        yield f"{turn} has a protected green of {turn.min_green:g} s", partial(_without, "protected_turns", turn)
    for red in junction.kept_reds:
        if red.max_wait is not None:
            yield f"pedestrians wait at most {red.max_wait:g} s to cross {red}", partial(_without_longest_wait, red)
    for red in junction.kept_reds:
        yield f"{red} has {red.min_red:g} s of red as time to cross", partial(_without, "kept_reds", red)
    for name, group in junction.groups.items():
        for key, words in _LIMITS.items():
            if (value := getattr(group, key)) is not None:
                unit = "" if key == "max_saturation" else " s"
                yield f"group {name}'s {words} is {value:g}{unit}", partial(_with_higher_limit, name, key)


def _without_rule(rule: Rule, junction: Junction, _: float | None) -> Junction:
    def is_same(other: Rule) -> bool:
        return other.model_copy(update={"groups": rule.groups}) == rule and set(other.groups) >= set(rule.groups)

    return junction.model_copy(update={"rules": tuple(other for other in junction.rules if not is_same(other))})


def _without(key: str, protection: ProtectedTurn | KeptRed, junction: Junction, _: float | None) -> Junction:
    kept = tuple(other for other in getattr(junction, key) if not _is_same(other, protection))
    return junction.model_copy(update={key: kept})


def _is_same(one: ProtectedTurn | KeptRed, other: ProtectedTurn | KeptRed) -> bool:
    """A kept red stays the same one when it has lost its longest wait."""
    return one.model_dump(exclude={"max_wait"}) == other.model_dump(exclude={"max_wait"})


def _without_longest_wait(red: KeptRed, junction: Junction, _: float | None) -> Junction:
    reds = (other.model_copy(update={"max_wait": None}) if other == red else other for other in junction.kept_reds)
    return junction.model_copy(update={"kept_reds": tuple(reds)})


def _with_higher_limit(name: str, key: str, junction: Junction, steps: float | None) -> Junction:
    group, step = junction.groups[name], 0.01 if key == "max_saturation" else 1
    value = None if steps is None else round(getattr(group, key) + steps * step, 2)
    return junction.model_copy(update={"groups": junction.groups | {name: group.model_copy(update={key: value})}})


def _needed_limits(problem: Problem) -> list[tuple[str, _Loosen]]:
    needed = []
    for text, loosen in list(_limits(problem.junction)):
        looser = replace(problem, junction=loosen(problem.junction, None))
        if _is_impossible(looser):
            problem = looser
        else:
            needed.append((text, loosen))
    return needed


def _without_longer_cycle(problem: Problem, groups: tuple[str, ...], limits: list[tuple[str, _Loosen]]) -> str:
    core = restricted(problem, groups)
    if not limits:
        if not _is_impossible(replace(core, traffic="none")):
            return f"{listed(groups)} {'has' if len(groups) == 1 else 'have'} more traffic than any cycle can serve"
        return f"{listed(groups)} cannot get their minimum greens and intergreens in any cycle"
    clash = f"{listed(groups)} cannot meet all of these rules at once: {'; '.join(text for text, _ in limits)}"
    remedies = [remedy for text, loosen in limits if (remedy := _least_change(core, text, loosen))]
    low = problem.cycles[0]
    if shorter := any_timing(replace(core, cycles=(1, low))).timing:
        remedies.append((low - shorter.cycle, f"allow a cycle of {round(shorter.cycle, 2):g} s"))
    return f"{clash}. The smallest change that helps: {min(remedies)[1]}" if remedies else clash


def _least_change(problem: Problem, text: str, loosen: _Loosen) -> tuple[float, str] | None:
    """The size of the smallest loosening of one limit that gives a plan, and what to do."""

    def helps(steps: float | None) -> bool:
        return not _is_impossible(replace(problem, junction=loosen(problem.junction, steps)))

    if not helps(None):
        return None
    if loosen(problem.junction, 0) != problem.junction:
        return LONGEST_CYCLE + 1, f"drop the rule that {text}"
    low, high = 0, LONGEST_CYCLE
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if helps(middle) else (middle, high)
    raised = next(
        other for other, _ in _limits(loosen(problem.junction, high)) if other.startswith(text.rpartition(" is ")[0])
    )
    return high, "raise " + " to ".join(raised.rpartition(" is ")[::2])
