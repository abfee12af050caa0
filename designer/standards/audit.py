"""The audit of a plan, or of lights as they were shown, against a national standard alone."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from designer.model.control.backing_up import todays_backup_traps, trap_message
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.signals import Permitted, SignalGroup
from designer.model.standard import NationalStandard
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import joined
from designer.safety.lights import Recording
from designer.safety.plainness import short_reds
from designer.safety.plans import Violation, check, check_designs, check_timing
from designer.safety.recordings import check_recording
from designer.safety.spells import TOLERANCE, ahead, longest_arrow
from designer.standards.national import arrow_under, as_run, permitted_under, with_arrow, with_shortest_reds
from designer.standards.remarks import notes_of, unchecked_rules
from designer.standards.requirements import Requirements

_ANY_ARROW = {"min_green": TOLERANCE, "all_red": 0}  # so that only its clearances count
_NOT_NATIONAL = ("minimum red", "protected turn", "wait to cross")

_PARTLY = "fit as far as checked"

# Programs read the statuses. People read these words, on their own or in a sentence about one signal or several.
_STATUS_WORDS = {
    "fit": "meets all rules",
    _PARTLY: "meets the rules that were checked",
    "unfit": "breaks rules",
    "unchecked": "not checked",
}
_VERDICTS = {
    "fit": ("meets {}", "meet {}"),
    _PARTLY: ("meets {} in every rule that was checked", "meet {} in every rule that was checked"),
    "unfit": ("does not meet {}", "fail to meet {}"),
    "unchecked": ("could not be checked against {}",) * 2,
}


@dataclass(frozen=True)
class Fitness:
    """Whether signals meet the `standard` of this name; with None, their own rules.

    By signal, `unchecked` has the rules for which something is lacking. These have not been passed.
    `from_memory` has the standard's rules that were not checked against its text. `needs` has the working.
    Where the `signals` are the plans of one signal's periods, the `noun` for them says so.
    """

    standard: str | None
    signals: tuple[str, ...]
    violations: tuple[Violation, ...] = ()
    unchecked: dict[str, tuple[str, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    from_memory: tuple[str, ...] = ()
    needs: Mapping[str, Requirements] = field(default_factory=dict, compare=False, repr=False)
    noun: str = "signals"

    def faults(self, signal: str) -> list[Violation]:
        """The rules that one signal breaks."""
        return [violation for violation in self.violations if violation.junction == signal]

    def status(self, signal: str) -> str:
        """unfit, fit, or "fit as far as checked"; "unchecked" for a signal that could not be read."""
        if self.faults(signal):
            return "unfit"
        if signal not in self.signals:
            return "unchecked"
        return _PARTLY if self.unchecked.get(signal) else "fit"

    def status_words(self, signal: str) -> str:
        """The same for a table that people read."""
        return _STATUS_WORDS[self.status(signal)]

    @property
    def statuses(self) -> dict[str, str]:
        """That of every signal."""
        return {
            name: self.status(name) for name in (*self.signals, *self.unchecked, *(v.junction for v in self.violations))
        }

    @property
    def summary(self) -> str:
        """A sentence on how many signals meet the standard."""
        counts = Counter(self.statuses.values())
        own_rules = "its safety rules" if counts.total() == 1 else "the safety rules"
        rules = f"the standard {self.standard}" if self.standard else own_rules
        verdicts = {status: _VERDICTS[status][count > 1].format(rules) for status, count in counts.items()}
        if len(counts) == 1:
            subject = {1: "The signal", 2: f"Both {self.noun}"}.get(counts.total(), f"All {counts.total()} {self.noun}")
            return f"{subject} {verdicts.popitem()[1]}."
        parts = [f"{count} {verdicts[status]}" for status, count in counts.most_common()]
        return f"Of {counts.total()} {self.noun}, {joined(parts) or 'none was checked'}."

    @property
    def dialect(self) -> Dialect:
        """That of the signals that were checked against a national standard."""
        units = next((own.standard.units for own in self.needs.values()), None)
        return Dialect.at((own.junction for own in self.needs.values()), units)


def fitness_of(
    network: Network, plan: Plan, standard: NationalStandard | None = None, junction: str | None = None
) -> Fitness:
    """A plan against the network's rules, and against the standard given, or else the plan's or the network's."""
    network = as_run(network, plan)
    names = list(network.signals) if junction is None else [network.signal_id(junction)]
    violations, standard = check(network, plan, junction=junction), standard or network.standard
    violations += (fault for fault in check_designs(network, plan) if fault.junction in names)
    timed = {name: plan.junctions[name] for name in names if name in plan.junctions}
    if standard is None:
        short = (red for name, timing in timed.items() for red in short_reds(network.junctions[name], timing, name))
        return Fitness(None, tuple(names), tuple(violations), notes=tuple(map(str, short)))
    needs = {name: requirements_for(standard, network.junctions[name], timing) for name, timing in timed.items()}
    for name, timing in timed.items():
        violations += timing_faults(needs[name], timing, name)
        violations += _short_minimums(needs[name], name)
        violations += trap_faults(standard, todays_backup_traps(network.junctions[name]), name)
        violations += short_reds(with_shortest_reds(standard, network.junctions[name]), timing, name)
    return with_remarks(Fitness(standard.name, tuple(names), worst_of(violations)), needs)


def timing_faults(needs: Requirements, timing: Timing, name: str) -> list[Violation]:
    """The standard's rules that one signal's timing breaks."""
    alone = [fault for fault in check_timing(_alone(needs), timing, name) if fault.rule not in _NOT_NATIONAL]
    return [*_shown_too_short(needs, name), *_turn_faults(needs, timing, name), *alone]


def trap_faults(standard: NationalStandard, pairs: Iterable[Permitted], name: str) -> list[Violation]:
    """The faults of the pairs with a yellow trap that full splits do not show, unless the standard allows those."""
    found = (Violation(name, "yellow trap", (p.group, p.gives_way_to), None, trap_message(p)) for p in pairs)
    return [] if standard.giving_way.yellow_trap else list(found)


def is_beyond_timing(needs: Requirements, fault: Violation) -> bool:
    """Whether a fault is that of a turn whose controller has no phase to protect it."""
    turns = (turn for turn in needs.turns if needs.lacks_phase(turn) and fault.groups[:1] == (turn.group,))
    say = Dialect.at([needs.junction], needs.standard.units).say
    is_about_turn = fault.rule in ("permissive turn", "protected turn")
    return is_about_turn and any(say(f"the {turn} ") in say(fault.message) for turn in turns)


def with_remarks(fitness: Fitness, needs: Mapping[str, Requirements]) -> Fitness:
    """The same, with the rules that could not be checked at these signals, and what was assumed."""
    unchecked = {name: (*fitness.unchecked.get(name, ()), *unchecked_rules(own)) for name, own in needs.items()}
    unchecked = {name: rules for name, rules in (fitness.unchecked | unchecked).items() if rules}
    notes = (*fitness.notes, *notes_of(needs))
    from_memory = next((own.standard.from_memory for own in needs.values()), fitness.from_memory)
    fitness = replace(fitness, from_memory=from_memory, needs={**fitness.needs, **needs})
    violations = tuple(
        own.said_at(at.junction, at.standard.units) if (at := needs.get(own.junction)) else own
        for own in fitness.violations
    )
    dialect = fitness.dialect
    unchecked = {name: dialect.notes(rules) for name, rules in unchecked.items()}
    return replace(fitness, violations=violations, unchecked=unchecked, notes=dialect.notes(notes))


def requirements_for(standard: NationalStandard, junction: Junction, timing: Timing) -> Requirements:
    """A controller that counts in tenths is held to tenths, and not to the next whole second."""
    is_whole = timing.in_whole_seconds and all(float(group.yellow).is_integer() for group in junction.groups.values())
    return Requirements(standard, junction, in_tenths=not is_whole)


def recorded_faults(needs: Requirements, recording: Recording, timing: Timing, name: str) -> list[Violation]:
    """For a program whose yellows may differ from one green to the next. `timing` has its greens."""
    alone = _alone(needs, with_own_yellows=False)
    found = [
        Violation.of(breach, name) for breach in check_recording(alone, recording) if breach.rule not in _NOT_NATIONAL
    ]
    found += [fault for fault in check_timing(alone, timing, name) if fault.rule == "cycle"]
    return found + list(_turn_faults(needs, timing, name))


def worst_of(violations: list[Violation]) -> tuple[Violation, ...]:
    """Of two violations of one rule at one place, the one that misses by more."""
    worst: dict[object, Violation] = {}
    for own in violations:
        key = (own.junction, own.rule, own.groups, own.second, own.found)
        miss = abs((own.needed or 0) - (own.found or 0))
        if key not in worst or miss > abs((worst[key].needed or 0) - (own.found or 0)):
            worst[key] = own
    return tuple(worst.values())


def _alone(needs: Requirements, *, with_own_yellows: bool = True) -> Junction:
    """The junction with the standard's times and no others."""
    junction = needs.junction
    groups = {
        name: SignalGroup(
            mode=own.mode,
            min_green=times.min_green,
            yellow=own.yellow if with_own_yellows else times.yellow,
            red_amber=0 if with_own_yellows else times.red_amber,
            min_red=0,
            max_red=times.max_red,
            may_stay_green=True,
        )
        for name, own in junction.groups.items()
        for times in [needs.groups[name]]
    }
    rows: dict[str, dict[str, float]] = {}
    for (a, b), seconds in needs.intergreens.items():
        rows.setdefault(a, {})[b] = seconds
    rules = {
        "cycle": needs.standard.cycle,
        "groups": groups,
        "intergreens": rows,
        "permitted": tuple(permitted_under(pair, needs) for pair in junction.permitted),
        "rules": tuple(rule for rule in junction.rules if rule.kind == "together-or-apart"),
        "kept_reds": tuple(needs.kept_reds),
        "protected_turns": tuple(arrow_under(t, needs).model_copy(update=_ANY_ARROW) for t in junction.protected_turns),
        "min_arrow": junction.min_arrow and TOLERANCE,
        "arrow_all_red": 0,
    }
    return junction.model_copy(update=rules)


def _shown_too_short(needs: Requirements, signal: str) -> Iterator[Violation]:
    """A plan has only greens; the times that follow from them stand in the network."""
    labels = {"yellow": "yellow", "red_amber": "red-amber", "walk": "walk", "walk_clearance": "pedestrian clearance"}
    for name, group in needs.junction.groups.items():
        for key, label in labels.items():
            found, needed = getattr(group, key), getattr(needs.groups[name], key)
            if found < needed - TOLERANCE and (group.mode != "pedestrian" or key != "walk_clearance"):
                message = f"group {name} has {found:g} s of {label}, but needs {needed:g} s"
                yield Violation(signal, label, (name,), None, message, found, needed)


def _short_minimums(needs: Requirements, signal: str) -> Iterator[Violation]:
    """A controller may end a green at its own minimum, which the splits do not show."""
    for number, phase in needs.junction.nema.items():
        found, needed = phase.min_green, max(needs.groups[name].green_without_walk for name in phase.groups)
        if found is not None and found < needed - TOLERANCE:
            message = f"phase {number} has {found:g} s of minimum green, but needs {needed:g} s"
            yield Violation(signal, "minimum green", phase.groups, None, message, found, needed)


def _turn_faults(needs: Requirements, timing: Timing, signal: str) -> Iterator[Violation]:
    for (group, foe), limit in needs.barred_pairs.items():
        if _overlap(timing, group, foe):
            message = f"group {group} is green together with group {foe}, which is not allowed, as {limit.reason}"
            yield Violation(signal, "permissive turn", (group, foe), None, message, *limit[1:])
    for name, bicycle_signal in needs.barred_turns_on_red.items():
        message = f"movement {name} turns on red across the bicycle signal of group {bicycle_signal}"
        yield Violation(
            signal, "turn on red", (*needs.junction.movements[name].groups[:1], bicycle_signal), None, message
        )
    for turn in needs.turns:
        foes = [foe for foe in turn.foes if _overlap(timing, turn.group, foe)]
        if turn.barred and foes:
            message = (
                f"the {turn} (group {turn.group}) is permissive, but must be protected-only, as {turn.barred.reason}"
            )
            yield Violation(signal, "permissive turn", (turn.group, *foes), None, message, *turn.barred[1:])
        elif turn.arrow and foes and not needs.has_other_group(turn):
            least, found = needs.standard.green.least, 0.0
            if turn.group not in turn.foes:
                arrow = with_arrow(needs.junction, turn, least).protected_turns[-1]
                found = longest_arrow(needs.junction, timing, arrow)
            if found < least - TOLERANCE:
                message = f"the {turn} has a green arrow of {found:g} s, but needs {least:g} s, as {turn.arrow.reason}"
                yield Violation(signal, "protected turn", (turn.group, *foes), None, message, found, least)


def _overlap(timing: Timing, a: str, b: str) -> bool:
    pairs = ((own, other) for x, y in ((a, b), (b, a)) for own in timing.spans(x) for other in timing.spans(y))
    return any(ahead(start, other, timing.cycle) < length - TOLERANCE for (start, length), (other, _) in pairs)
