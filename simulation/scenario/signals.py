"""The signals of a scenario, sorted into those that can be retimed and those that keep their programs."""

from dataclasses import dataclass, field, replace

from designer.junction.fixed_cycle import allowing_cycle
from designer.junction.mending import mended
from designer.model.errors import InputError, suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.standard import NationalStandard
from designer.model.unlit import without_lights
from designer.safety.plans import check, check_timing
from designer.safety.spells import longest_arrow, longest_red
from designer.schedules.restrictions import Restrictions
from designer.standards.audit import Fitness, with_remarks, worst_of
from designer.standards.national import SharedGroupError, junction_under
from designer.standards.requirements import Requirements
from designer.standards.standard import BUILT_IN, standard_named
from exporters.sumo.read.ground import Flows
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import Program
from exporters.sumo.read.rules import CannotRetimeError, read_signal
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import (
    Control,
    Controllers,
    NemaController,
    NoControlError,
    check_control,
    control_notes,
)
from simulation.scenario.faults import (
    ACTUATED,
    AT_FULL_SPLITS,
    audit_programs,
    faults_by_standard,
    faults_by_stated_rules,
    keeps_own_ground,
    longer_in_the_net,
    needs_of,
    on_the_ground,
    timing_shown,
)
from simulation.scenario.nema import (
    check_phases_are_groups,
    faults_by_file,
    faults_of_rings,
    rings_under,
)
from simulation.scenario.options import is_on
from simulation.scenario.splits import for_search, in_whole_phases
from simulation.scenario.stated import have_same_groups, stated_rules

_MOST_LISTED = 5  # signals in one message


@dataclass
class Signals:
    """`old` has each program's order and times, and `unchanged` those that are safe plans as they stand.

    `raised` are those whose standard limits waits, and whose limits a fixed cycle has raised. `fitness` is that of the
    old programs, and `mended` has the nearest fit timing of each that is unfit and may change.
    """

    junctions: dict[str, Junction] = field(default_factory=dict)
    old: dict[str, Timing] = field(default_factory=dict)
    unchanged: dict[str, Timing] = field(default_factory=dict)
    old_groups: dict[str, Junction] = field(default_factory=dict)  # with the yellows that `old` shows
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    raised: set[str] = field(default_factory=set)
    fitness: Fitness = field(default_factory=lambda: Fitness(None, ()))
    mended: dict[str, Timing] = field(default_factory=dict)
    controllers: Controllers = field(default_factory=Controllers)

    @property
    def unfit(self) -> set[str]:
        """Those that may change, and whose old programs may not stay."""
        return {fault.junction for fault in self.fitness.violations} & self.junctions.keys()

    @property
    def old_plan(self) -> Plan:
        return Plan(junctions=self.old)

    def applied_to(self, edited: Network) -> Network:
        """An edited network with these rules. A signal that keeps its program is in it without its lights."""
        ruled = edited.model_copy(update={"junctions": edited.junctions | self.junctions})
        return without_lights(ruled, self.skipped.keys() & edited.signals.keys())


@dataclass(frozen=True)
class Rules:
    """Where a signal's rules come from: the user's network, the `standard` named, and any `national` one.

    `flows` are the design volumes, if that needs them. Without a `control`, only static programs are made, unless
    that leaves nothing to retime.
    """

    edited: Network | None
    standard: str | None
    national: NationalStandard | None
    flows: Flows | None = None
    control: Control | None = None


def read_signals(scenario: Scenario, roads: Roads, rules: Rules, held: Restrictions) -> Signals:
    """The rules are those that the standard takes from the old programs, with room for a fixed cycle.

    An edited network's rules replace them, unless a standard is named too. There may be no junction left, if the net
    does not show what the others are for.
    """
    signals = Signals(controllers=Controllers(scenario.new_program_id, scenario.step))
    controlled, unexplained, awaits_control, edited = roads.by_signal(), False, False, rules.edited
    if not controlled and not roads.rail_signals:
        raise InputError(f"{scenario.net}: the net has no traffic signals")
    for name in [*held.locked, *(edited.signals if edited else ())]:
        if name not in controlled:
            raise InputError(f"{scenario.path}: there is no signal {name!r}{suggestion(name, controlled)}")
    signals.skipped = dict.fromkeys(sorted(roads.rail_signals), "it is a rail signal or a rail crossing")
    for name in sorted(controlled.keys() - signals.skipped.keys()):
        try:
            if name not in scenario.programs:
                raise CannotRetimeError("it has no program")
            if edited and name not in edited.signals:
                raise CannotRetimeError("the network file does not list it")
            stated = edited.signals[name] if edited else None
            _add_signal(signals, name, scenario.programs[name], controlled[name], roads, stated, rules, held)
        except CannotRetimeError as reason:
            signals.skipped[name] = str(reason)
            unexplained |= isinstance(reason, _UnexplainedError)
            awaits_control |= isinstance(reason, NoControlError)
    if awaits_control and not signals.junctions.keys() - held.locked:
        return read_signals(scenario, roads, replace(rules, control="same"), held)
    signals.notes += control_notes(signals.controllers, signals.junctions, scenario.programs, rules.control)
    signals.fitness = _old_fitness(signals, scenario, roads, rules)
    if not signals.junctions.keys() - held.locked:
        reasons = signals.skipped | dict.fromkeys(sorted(held.locked), "it is locked")
        if unexplained:
            return Signals(skipped=reasons, fitness=signals.fitness)
        listed = "; ".join(f"{name}: {reason}" for name, reason in list(reasons.items())[:_MOST_LISTED])
        raise InputError(f"{scenario.path}: no signal can be retimed ({listed})")
    _mend(signals, scenario, edited, held.cycle)
    return signals


class _UnexplainedError(CannotRetimeError):
    """The net does not show what a signal is for."""


def _add_signal(
    signals: Signals,
    name: str,
    program: Program,
    connections: list[Connection],
    roads: Roads,
    stated: Junction | None,
    rules: Rules,
    held: Restrictions,
) -> None:
    check_control(program, connections, rules.control)
    standard, rings = rules.standard, program.rings if rules.control != "fixed" else None
    signal = (read_nema_signal if rings else read_signal)(program, connections, roads, standard_named(standard))
    by_standard = stated is None or standard is not None
    if signal.mystery and by_standard:
        raise _UnexplainedError(signal.mystery)
    junction = signal.junction
    if stated is not None:
        junction = stated_rules(name, stated, program, connections, roads, standard, as_rings=rings is not None)
    notes = [f"signal {name}: {note}" for note in signal.notes if stated is None]
    is_raised = False
    if held.cycle is not None and by_standard and name not in held.locked:
        junction, usual = allowing_cycle(junction, held.cycle), junction
        notes[:0] = _raised_limits(name, usual, junction, held.cycle)
        is_raised = junction != usual and bool(standard_named(standard).max_red)
    old = signal.old_timing if rings or have_same_groups(junction, signal.junction) else None
    if old and held.offsets_only and by_standard:
        junction = _as_far_as_given(junction, old)
    faults = []
    if stated is not None and rings:
        faults += faults_by_file(junction, signal.junction, program, name)
    elif stated is not None:
        implied = [read_signal(program, connections, roads, standard_named(own)).junction for own in BUILT_IN]
        faults += faults_by_stated_rules(junction, implied, program, name)
    if rules.national:
        if keeps_own_ground(rules.edited, junction, rules.national):
            notes += longer_in_the_net(rules.national, junction, connections, roads, name)
        else:
            junction = on_the_ground(junction, connections, roads, rules.flows)
        if rings:
            faults += faults_of_rings(rules.national, junction, rings, name)
        else:
            faults += faults_by_standard(needs_of(rules.national, junction, program), program, name)
        try:
            junction = junction_under(rules.national, junction, name)
        except SharedGroupError as error:
            raise CannotRetimeError(str(error).partition(": ")[2]) from error
    if rings:
        check_phases_are_groups(junction, rings)
    signals.fitness = replace(signals.fitness, violations=worst_of([*signals.fitness.violations, *faults]))
    is_plan = program.kind == "static" or (rings is not None and rings.is_coordinated)
    if old and not faults and is_plan and old.in_whole_seconds and not check_timing(junction, old):
        signals.unchanged[name] = old
    elif name in held.locked:
        raise CannotRetimeError("it is locked")
    signals.junctions[name] = junction
    signals.notes += notes
    signals.raised |= {name} if is_raised else set()
    if old:
        signals.old[name], signals.old_groups[name] = old, signal.junction
    if name in held.locked and (rings or program.timetable):
        signals.controllers.untouched.add(name)
    elif rings:
        needed = rings_under(junction, signal.junction, program, rules.national)
        signals.controllers.nema[name] = NemaController(program.source, needed)
    elif program.timetable:
        signals.controllers.switched[name] = program.timetable
    elif name not in held.locked and (rules.control == "actuated" or (rules.control == "same" and not is_plan)):
        signals.controllers.actuated[name] = is_on(program.settings, "coordinated")


def _old_fitness(signals: Signals, scenario: Scenario, roads: Roads, rules: Rules) -> Fitness:
    """The faults found so far, with those of the signals that keep their programs, and all that went unchecked."""
    standard, faults = rules.national, list(signals.fitness.violations)
    if rules.edited and rules.edited.offsets:
        timed = Plan(junctions={name: timing for name, timing in signals.old.items() if name in rules.edited.signals})
        unkept = [f"not kept: {offset}" for offset in rules.edited.offsets]
        faults += [fault for fault in check(rules.edited, timed) if fault.message in unkept]
    if standard is None:
        return Fitness(None, tuple(signals.junctions), tuple(faults))
    kept = audit_programs(scenario, roads, signals.skipped, standard, rules.flows)
    names, faults = (*signals.junctions, *kept.signals), [*faults, *kept.violations]
    needs = {name: Requirements(standard, junction) for name, junction in signals.junctions.items()}
    actuated = {name: (ACTUATED,) for name in signals.junctions if scenario.programs[name].kind != "static"}
    actuated |= dict.fromkeys(signals.controllers.nema, (AT_FULL_SPLITS,))
    return with_remarks(Fitness(standard.name, names, worst_of(faults), kept.unchecked | actuated), needs)


def _mend(signals: Signals, scenario: Scenario, edited: Network | None, cycle: int | None) -> None:
    """At the user's cycle, if the rules allow that. Only a mending of all that is unfit is of any use."""
    unfit = {name: signals.junctions[name] for name in sorted(signals.unfit)}
    found = {}
    for name, junction in unfit.items():
        if controller := signals.controllers.nema.get(name):
            near = mended(rules := for_search(junction, controller.rings, scenario.step), signals.old[name], cycle)
            found[name] = near and in_whole_phases(rules, controller.rings, near)
        else:
            found[name] = mended(junction, timing_shown(junction, scenario.programs[name]), cycle)
    timings = {name: timing for name, timing in found.items() if timing}
    signals.unchanged = {name: timing for name, timing in signals.unchanged.items() if name not in unfit}
    plan = Plan(junctions=signals.unchanged | timings)
    faults = [v for v in check(signals.applied_to(edited), plan) if v.junction in plan.junctions] if edited else []
    signals.mended = timings if len(timings) == len(found) and not faults else {}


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
        f"the longest red of group {key} from {usual.groups[key].max_red:g} to {group.max_red:g} s"
        for key, group in raised.groups.items()
        if group != usual.groups[key]
    ]
    if raised.cycle != usual.cycle:
        changes.insert(0, f"the longest cycle from {usual.cycle.max:g} s")
    return [f"signal {name}: the cycle of {cycle} s raises {', and '.join(changes)}"] if changes else []
