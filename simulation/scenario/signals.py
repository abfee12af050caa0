"""The signals of a scenario, sorted into those that can be retimed and those that keep their programs."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from designer.junction.design import design
from designer.junction.fixed_cycle import allowing_cycle
from designer.junction.repair import back_in_step, repaired_timing
from designer.model.actuation import Actuation
from designer.model.control.choices import Choices, with_choices
from designer.model.control.pattern import coordinated_sets
from designer.model.errors import InputError, MisfitError, suggestion
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan, Timing
from designer.model.signals import ControllerKeys
from designer.model.standard import NationalStandard
from designer.model.unlit import without_lights
from designer.model.wording.names import each_signal
from designer.model.wording.notes import Note
from designer.safety.plans import Violation, check, check_timing
from designer.safety.spells import longest_arrow, longest_red
from designer.schedules.restrictions import Restrictions
from designer.standards.allowances import as_plain_as, with_options
from designer.standards.audit import Fitness, is_beyond_timing, timing_faults, with_remarks, worst_of
from designer.standards.national import SharedGroupError, junction_under
from designer.standards.requirements import Requirements
from designer.standards.standard import BUILT_IN, standard_named
from designer.standards.survey import SurveyRow, with_survey
from exporters.sumo.actuated.transit import Transit
from exporters.sumo.names import AGENCY_ID
from exporters.sumo.read.ground import Flows
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import Program
from exporters.sumo.read.rules import CannotRetimeError, read_signal
from exporters.sumo.rules.nema import faults_by_file, faults_of_rings
from exporters.sumo.rules.stated import have_same_groups, stated_rules
from exporters.sumo.write.nema import backup_traps, lagging_traps
from exporters.sumo.write.nema_under_rules import (
    as_pretimed,
    check_phases_are_groups,
    rings_under,
    split_phases,
    with_settings_of,
)
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import Actuated, Control, Controllers, FixedTime, LeftAlone, Nema
from simulation.scenario.faults import (
    ACTUATED,
    AT_FULL_SPLITS,
    OUTSIDE_THE_WINDOW,
    audit_programs,
    faults_by_standard,
    faults_by_stated_rules,
    keeps_own_ground,
    longer_in_the_net,
    needs_of,
    on_the_ground,
)
from simulation.scenario.options import is_on

_EXPLAINING = 10  # seconds
_LONGER_CYCLES, _LONGER_BY = 4, 5  # tries at a repair, and the seconds between their cycles
_ROOM_FOR_TRAFFIC = 30  # seconds beyond the cycle of a repair, in which busy phases may have only their least greens
_MOST_LISTED = 5  # signals in one message


@dataclass(frozen=True)
class ScenarioSignal:
    """A signal that is in every plan: the rules that apply to it, its kind of control, and what it runs today.

    `existing` has the greens of its program, which shows the yellows of `as_read`. `faults` are the rules that the
    program breaks, and `repaired` is then the nearest timing that keeps them, at a cycle that its neighbours share. No
    timing corrects the `lasting_faults`.
    """

    junction: Junction
    control: FixedTime
    program: Program
    as_read: Junction
    existing: Timing | None
    existing_is_safe_plan: bool
    max_red_relaxed: bool  # a cycle that the user has fixed has raised the standard's limit on waits
    faults: tuple[Violation, ...]
    notes: tuple[str, ...]
    lasting_faults: tuple[Violation, ...] = ()
    repaired: Timing | None = None


@dataclass
class Signals:
    """`skipped` has the reason for each signal that keeps its program, and `fitness` is that of all old programs.

    The `held_cycle` keeps the others in step with a coordinated controller that keeps its program.
    """

    by_id: dict[str, ScenarioSignal] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    fitness: Fitness = field(default_factory=lambda: Fitness(None, ()))
    program_id: str = "intergreen"
    held_cycle: int | None = None

    @cached_property
    def controllers(self) -> Controllers:
        return Controllers({name: signal.control for name, signal in self.by_id.items()}, self.program_id)

    @property
    def junctions(self) -> dict[str, Junction]:
        return {name: signal.junction for name, signal in self.by_id.items()}

    @property
    def old(self) -> dict[str, Timing]:
        """The timings of the existing programs."""
        return {name: signal.existing for name, signal in self.by_id.items() if signal.existing}

    @property
    def unchanged(self) -> dict[str, Timing]:
        """Those of the existing timings that are safe plans as they stand."""
        unfit = self.unfit
        return {n: timing for n, timing in self.old.items() if self.by_id[n].existing_is_safe_plan and n not in unfit}

    @property
    def repaired(self) -> dict[str, Timing]:
        """The repaired timings of all unfit signals and of those that must follow their cycle, or of none."""
        return {name: signal.repaired for name, signal in self.by_id.items() if signal.repaired}

    @property
    def raised(self) -> set[str]:
        return {name for name, signal in self.by_id.items() if signal.max_red_relaxed}

    @property
    def unfit(self) -> set[str]:
        """Those that may change, and whose old programs may not stay."""
        faults = (fault for fault in self.fitness.violations if fault.junction in self.by_id)
        return {fault.junction for fault in faults if fault not in self.by_id[fault.junction].lasting_faults}

    @property
    def old_plan(self) -> Plan:
        return Plan(junctions=self.old)

    def applied_to(self, edited: Network) -> Network:
        """Return an edited network with these rules. A signal that keeps its program is in it without its lights."""
        ruled = edited.model_copy(update={"junctions": edited.junctions | self.junctions})
        return without_lights(ruled, self.skipped.keys() & edited.signals.keys())


@dataclass(frozen=True)
class Rules:
    """Where a signal's rules come from: the user's network, the `standard` named, and any `national` one.

    `flows` are the design volumes, if that needs them. `survey` has each signal's surveyed values.
    `transit` has the vehicles that are to get priority.
    With `in_synchro`, which has today's timings, the network is a Synchro file's. Its legs give the standard's times.
    Such a file states no longest cycle, so one is set if it `needs_cycle_limit`.
    """

    edited: Network | None
    standard: str | None
    national: NationalStandard | None
    flows: Flows | None = None
    control: Control = "same"
    max_greens: int | None = None
    cycle_step: int | None = None
    transit: Transit | None = None
    survey: Mapping[str, Sequence[SurveyRow]] = field(default_factory=dict)
    choices: Choices = field(default_factory=Choices)
    in_synchro: Plan | None = None
    needs_cycle_limit: bool = False


def read_signals(scenario: Scenario, roads: Roads, rules: Rules, held: Restrictions) -> Signals:
    """Read each signal with the rules that the standard takes from its program, with room for a fixed cycle.

    An edited network's rules replace them, unless a standard is named too. There may be no signal left, if the net
    does not show what the others are for.
    """
    controlled, edited, has_unknown_purpose = roads.by_signal(), rules.edited, False
    if not controlled and not roads.rail_signals:
        raise InputError(f"{scenario.net}: the net has no traffic signals")
    for name in [*held.locked, *(edited.signals if edited else ())]:
        if name not in controlled:
            raise InputError(f"{scenario.path}: there is no signal {name!r}{suggestion(name, controlled)}")
    rules.choices.check(controlled)
    skipped = dict.fromkeys(sorted(roads.rail_signals), "it is a rail signal or a rail crossing")
    signals, faults = Signals(skipped=skipped, program_id=scenario.new_program_id), list[Violation]()
    for name in sorted(controlled.keys() - skipped.keys()):
        try:
            signal = _read_signal(name, scenario, controlled[name], roads, rules, held)
            faults += [*signal.faults, *signal.lasting_faults]
            if name in held.locked and not signal.existing_is_safe_plan:
                raise CannotRetimeError("it is locked")
            if isinstance(signal.control, Nema) and not held.offsets_only and not _repaired(signal, None):
                raise CannotRetimeError(f"no plan fits its controller, as {_clash(signal)}")
            signals.by_id[name] = signal
        except CannotRetimeError as reason:
            skipped[name] = str(reason)
            has_unknown_purpose |= isinstance(reason, _UnknownPurposeError)
    signals.notes = [note for signal in signals.by_id.values() for note in signal.notes]
    signals.notes += _notes_on_control(signals.by_id, rules.control)
    signals.notes += _notes_on_priority(signals, rules.transit) if rules.transit else []
    signals.fitness = _existing_fitness(signals, faults, scenario, roads, rules)
    if not signals.by_id.keys() - held.locked:
        reasons = skipped | dict.fromkeys(sorted(held.locked), "it is locked")
        if has_unknown_purpose:
            return Signals(skipped=reasons, fitness=signals.fitness)
        why = "; ".join(f"{name}: {reason}" for name, reason in list(reasons.items())[:_MOST_LISTED])
        raise InputError(f"{scenario.path}: no signal can be retimed ({why})")
    _hold_cycle(signals, scenario, held)
    _repair(signals, edited, replace(held, cycle=held.cycle or signals.held_cycle))
    if rules.needs_cycle_limit and held.cycle is None:
        _limit_cycles(signals)
    return signals


def _notes_on_priority(signals: Signals, transit: Transit) -> list[str]:
    priority = transit.priority
    notes = [f"the objective is delay per person, assuming {priority.people}; --occupancy changes those"]
    if not any(transit.added_to(Actuation(), name, own) for name, own in signals.junctions.items()):
        notes.append(f"no signal gets priority, as no vehicle of class {priority.mode} passes one")
    return notes


class _UnknownPurposeError(CannotRetimeError):
    """The net does not show what a signal is for."""


def _read_signal(
    name: str, scenario: Scenario, connections: list[Connection], roads: Roads, rules: Rules, held: Restrictions
) -> ScenarioSignal:
    """Raises CannotRetimeError, with the reason, if the signal must keep its program."""
    if name not in scenario.programs:
        raise CannotRetimeError("it has no program")
    if rules.edited and name not in rules.edited.signals:
        raise CannotRetimeError("the network file does not list it")
    program, stated = scenario.programs[name], rules.edited.signals[name] if rules.edited else None
    _check_logic(program, connections, rules.control)
    standard, rings = rules.standard, program.rings if rules.control != "fixed" else None
    signal = (read_nema_signal if rings else read_signal)(program, connections, roads, standard_named(standard))
    by_standard = stated is None or standard is not None
    if signal.unknown_purpose and by_standard:
        raise _UnknownPurposeError(signal.unknown_purpose)
    junction = signal.junction
    if stated is not None:
        junction = stated_rules(name, stated, program, connections, roads, standard, as_rings=rings is not None)
        junction = as_plain_as(junction, signal.junction if have_same_groups(junction, signal.junction) else None)
    notes = [f"signal {name}: {note}" for note in signal.notes if stated is None]
    is_relaxed = False
    if held.cycle is not None and by_standard and name not in held.locked:
        junction, usual = allowing_cycle(junction, held.cycle), junction
        notes[:0] = _raised_limits(name, usual, junction, held.cycle)
        is_relaxed = junction != usual and bool(standard_named(standard).max_red)
    old = signal.old_timing if rings or have_same_groups(junction, signal.junction) else None
    # Where SUMO cannot run a controller, a static program stands in for it, and only the file has its true timing.
    stood_in = rules.in_synchro.junctions.get(name) if rules.in_synchro and not program.rings else None
    old, as_read = stood_in or old, stated if stood_in and stated else signal.junction
    if old and held.offsets_only and by_standard:
        junction = _as_far_as_given(junction, old)
    faults, lasting, choices = list[Violation](), list[Violation](), rules.choices.at(name)
    junction = with_choices(junction, choices) if rings or stood_in else junction
    if rings and (stated is not None or choices.pedestrians):
        faults += faults_by_file(junction, signal.junction, program, name)
    elif stood_in:
        faults += check_timing(junction, stood_in, name)
    elif stated is not None:
        implied = [read_signal(program, connections, roads, standard_named(own)).junction for own in BUILT_IN]
        faults += faults_by_stated_rules(junction, implied, program, name)
    if rules.national:
        if keeps_own_ground(rules.edited, junction, rules.national):
            notes += longer_in_the_net(rules.national, junction, connections, roads, name)
        elif not rules.in_synchro:
            junction = on_the_ground(junction, connections, roads, rules.flows)
        junction = with_survey(junction, rules.survey.get(name, ()))
        needs, found = Requirements(rules.national, junction), list[Violation]()
        if rings:
            found = faults_of_rings(rules.national, junction, rings, name)
        elif stood_in:
            found = timing_faults(needs, stood_in, name)
        else:
            faults += faults_by_standard(needs_of(rules.national, junction, program), program, name)
        for fault in found:
            (lasting if is_beyond_timing(needs, fault) else faults).append(fault)
        try:
            junction = junction_under(rules.national, junction, name)
        except SharedGroupError as error:
            raise CannotRetimeError(str(error).partition(": ")[2]) from error
    junction = with_options(_with_agency_id(junction, program), rules.max_greens, rules.cycle_step)
    if rings:
        check_phases_are_groups(junction, rings)
        junction = with_settings_of(junction, rings_under(junction, program, rules.national))
    elif program.rings and junction.nema:
        junction = as_pretimed(junction, program.rings)
    is_plan = not rings.pattern.is_free if rings else program.kind == "static" and bool(old and old.in_whole_seconds)
    is_safe = bool(old and is_plan and not faults and not check_timing(junction, old))
    control = _control(program, junction, rules, scenario.step, is_locked=name in held.locked)
    is_tied = held.max_change is not None or junction.max_change is not None or (rules.edited and rules.edited.offsets)
    if isinstance(control, Nema) and rules.in_synchro and name in rules.in_synchro.junctions:
        is_whole = float(rules.in_synchro.junctions[name].offset).is_integer()
        control = replace(control, is_stand_in=True, rounds_offset=is_whole and not is_tied)
    if rules.transit and name not in held.locked and (design := rules.transit.added_to(Actuation(), name, junction)):
        try:
            if program.timetable:
                raise MisfitError("it runs under a WAUT, which can switch only fixed-time programs safely")
            control = control.with_priority(design)
        except MisfitError as reason:
            notes.append(f"signal {name} gets no priority, as {reason}")
    return ScenarioSignal(
        junction,
        control,
        program,
        as_read,
        old,
        is_safe,
        is_relaxed,
        tuple(faults),
        tuple(notes),
        tuple(lasting),
    )


def _check_logic(program: Program, connections: list[Connection], control: Control) -> None:
    """Raise CannotRetimeError for an actuated program that does more than a new one would."""
    is_kept_actuated = program.kind != "static" and not program.rings and control == "same"
    if is_kept_actuated and (logic := program.own_logic({link.lane for link in connections})):
        raise CannotRetimeError(
            f"it has logic of its own, with {logic}; --control actuated or fixed would replace that"
        )


def _control(program: Program, junction: Junction, rules: Rules, step: float, *, is_locked: bool) -> FixedTime:
    if is_locked:
        return LeftAlone() if program.timetable or (program.rings and rules.control != "fixed") else FixedTime()
    if rules.control == "fixed":
        return FixedTime()
    if program.rings:
        return Nema(program, junction, rings_under(junction, program, rules.national), step)
    if program.kind != "static" or (rules.control == "actuated" and not program.timetable):
        return Actuated(is_on(program.settings, "coordinated"))
    return FixedTime()


def _with_agency_id(junction: Junction, program: Program) -> Junction:
    keys = junction.controller or ControllerKeys()
    if keys.id is not None or not program.settings.get(AGENCY_ID):
        return junction
    return junction.model_copy(update={"controller": keys.model_copy(update={"id": program.settings[AGENCY_ID]})})


def _notes_on_control(signals: Mapping[str, ScenarioSignal], control: Control) -> list[str]:
    notes = []
    if control == "actuated" and any(s.program.timetable and s.control == FixedTime() for s in signals.values()):
        notes.append("signals under a WAUT stay fixed-time, as only such programs can be switched safely")
    new = {name: signal.control.rings for name, signal in signals.items() if isinstance(signal.control, Nema)}
    old = {name: rings for name in new if (rings := signals[name].program.rings)}
    coordinated = [rings for rings in old.values() if not rings.pattern.is_free]
    if any(rings.pattern.recalls[n] == "none" for rings in coordinated for n in rings.controller.reference_phases):
        notes.append(
            "coordinated phases get a minimum recall, as on the street; without it, SUMO can cut their minimum green "
            "short"
        )
    if trapped := [name for name, rings in old.items() if backup_traps(signals[name].junction, rings)]:
        notes.append(
            f"at signal{'s' if len(trapped) > 1 else ''} {', '.join(trapped)}, the existing timing lets a ring back "
            "up to its leading left-turn phase when there is no call across the barrier, which causes a yellow trap; "
            "the proposed timing prevents that with a minimum recall on the phases before the barriers, unless "
            "--prevents-backup says that the controller has backup prevention"
        )
    for name, rings in old.items():
        if numbers := split_phases(signals[name].junction, rings):
            notes.append(
                f"at signal {name}, phases {numbers[0]} and {numbers[1]} may not run together, so the proposed timing "
                "runs them one after the other (split phasing), each on recall; a phase for the turn would cost less "
                "time"
            )
    if kept := [name for name, rings in new.items() if lagging_traps(signals[name].junction, rings)]:
        notes.append(
            f"at signal{'s' if len(kept) > 1 else ''} {', '.join(kept)}, a lagging turn follows a phase with a "
            "permissive turn; that is a yellow trap, and it is left as it is unless you give a national standard"
        )
    return notes


def _existing_fitness(
    signals: Signals, found: list[Violation], scenario: Scenario, roads: Roads, rules: Rules
) -> Fitness:
    """Return the faults found so far, with those of the signals that keep their programs, and all that is unchecked."""
    standard, faults = rules.national, list(worst_of(found))
    if rules.edited and rules.edited.offsets:
        timed = Plan(junctions={name: timing for name, timing in signals.old.items() if name in rules.edited.signals})
        unkept = [f"this rule is not met: {offset}" for offset in rules.edited.offsets]
        faults += [fault for fault in check(rules.edited, timed) if fault.message in unkept]
    if standard is None:
        return Fitness(None, tuple(signals.by_id), tuple(faults))
    kept = audit_programs(scenario, roads, signals.skipped, standard, rules.flows, rules.survey, rules.choices)
    names, faults = (*signals.by_id, *kept.signals), [*faults, *kept.violations]
    outside = tuple(note for note in kept.notes if OUTSIDE_THE_WINDOW in note)
    needs = {name: Requirements(standard, junction) for name, junction in signals.junctions.items()}
    unchecked = {
        name: (AT_FULL_SPLITS if isinstance(signal.control, Nema) else ACTUATED,)
        for name, signal in signals.by_id.items()
        if signal.program.kind != "static"
    }
    fitness = Fitness(standard.name, names, worst_of(faults), kept.unchecked | unchecked, outside, needs=kept.needs)
    return with_remarks(fitness, needs)


def _hold_cycle(signals: Signals, scenario: Scenario, held: Restrictions) -> None:
    """A coordinated controller that is left alone keeps its neighbours at its cycle, if their rules allow that."""
    programs = ((name, scenario.programs[name].rings) for name in signals.skipped if name in scenario.programs)
    alone = {name: rings.timing for name, rings in programs if rings and not rings.pattern.is_free}
    others = {name: own for name, own in signals.by_id.items() if isinstance(own.control, Nema) and own.existing}
    others = {name: own for name, own in others.items() if not own.junction.runs_free}
    sets = Plan(junctions=alone | signals.old).in_step([*alone, *others])
    cycle, names = next(((c, own) for c, own in sets.items() if others.keys() < set(own)), (0, []))
    if held.cycle or held.offsets_only or not others or not cycle:
        return
    left = f"{each_signal(name for name in names if name in alone)} keeps its program"
    if all((timing := _repaired(own, cycle)) and timing.cycle == cycle for own in others.values()):
        signals.held_cycle = cycle
        signals.notes.append(f"{left}, so the others keep the common cycle of {cycle} s")
    else:
        lost = f"{left} and leaves coordination, as the others' rules allow no plan at the cycle of {cycle} s"
        signals.notes.append(Note(lost, "coordination"))


def _repair(signals: Signals, edited: Network | None, held: Restrictions) -> None:
    """Repair at the user's cycle, if the rules allow that. Only a repair of all that is unfit is of any use."""
    found = {name: _repaired(signals.by_id[name], held.cycle) for name in sorted(signals.unfit)}
    timings = {name: timing for name, timing in found.items() if timing}
    if len(timings) < len(found):
        return
    changing = {name: own.junction for name, own in signals.by_id.items() if name not in held.locked}
    sets = coordinated_sets(changing, signals.old_plan) if timings else []
    timings |= back_in_step(sets, signals.old | timings, lambda name, cycle: _repaired(signals.by_id[name], cycle))
    plan = Plan(junctions=signals.unchanged | timings)
    faults = [v for v in check(signals.applied_to(edited), plan) if v.junction in plan.junctions] if edited else []
    if not faults:
        signals.by_id |= {name: replace(signals.by_id[name], repaired=timing) for name, timing in timings.items()}


def _limit_cycles(signals: Signals) -> None:
    """Allow the usual cycles and today's, as in a scenario. Where the rules need longer, traffic gets some more."""
    if signals.unfit and not signals.repaired:  # nothing says which cycles are enough
        return
    coordinated = [name for name, junction in signals.junctions.items() if not junction.runs_free]
    usual = max(standard_named().max_cycle or 0, signals.held_cycle or 0)
    for name, signal in signals.by_id.items():
        peers = [signals.by_id[other] for other in {name, *coordinated}]
        today = max((peer.existing.cycle for peer in peers if peer.existing), default=0)
        needed = max((peer.repaired.cycle for peer in peers if peer.repaired), default=0)
        most = math.ceil(max(usual, today, needed + _ROOM_FOR_TRAFFIC if needed > today else 0))
        if (cycles := signal.junction.cycle).min <= most < cycles.max:
            junction = signal.junction.model_copy(update={"cycle": cycles.model_copy(update={"max": most})})
            signals.by_id[name] = replace(signal, junction=junction)


def _repaired(signal: ScenarioSignal, cycle: float | None) -> Timing | None:
    control, junction = signal.control, signal.junction
    has_phases = isinstance(control, Nema) or bool(junction.nema and signal.existing)
    shown, wanted = signal.existing if has_phases else signal.program.timing(junction), cycle
    for _ in range(_LONGER_CYCLES if has_phases and cycle is None else 1):
        if not (nearest := shown and repaired_timing(control.search_rules(junction), shown, wanted)):
            break
        with suppress(MisfitError):
            return control.runnable(junction, nearest)
        wanted = nearest.cycle + _LONGER_BY  # whole seconds need more room than a controller's tenths
    return None


def _clash(signal: ScenarioSignal) -> str:
    """Name the rules that leave a signal without a plan."""
    lights = signal.control.search_rules(signal.junction).model_copy(update={"queues": {}})
    return design(Network(junctions={LONE_JUNCTION: lights}), objective="cycle", time_limit=_EXPLAINING).message


def _as_far_as_given(junction: Junction, held: Timing) -> Junction:
    """Greens that are held cannot grow, so no protection is longer than they make it.

    That is less than the old program shows where its arrow starts during a foe's yellow, or its yellows differ.
    """
    arrows = ((turn, longest_arrow(junction, held, turn)) for turn in junction.protected_turns)
    reds = ((red, longest_red(junction, held, red)) for red in junction.kept_reds)
    rules = {
        "protected_turns": tuple(t.model_copy(update={"min_green": min(t.min_green, s)}) for t, s in arrows if s > 0),
        "kept_reds": tuple(r.model_copy(update={"min_red": min(r.min_red, s)}) for r, s in reds if s > 0),
    }
    return junction.model_copy(update={key: own for key, own in rules.items() if own != getattr(junction, key)})


def _raised_limits(name: str, usual: Junction, raised: Junction, cycle: int) -> list[str]:
    changes = [
        f"the maximum red of group {key} from {usual.groups[key].max_red:g} to {group.max_red:g} s"
        for key, group in raised.groups.items()
        if group != usual.groups[key]
    ]
    if raised.cycle != usual.cycle:
        changes.insert(0, f"the maximum cycle from {usual.cycle.max:g} s")
    return [f"signal {name}: the cycle of {cycle} s raises {', and '.join(changes)}"] if changes else []
