"""The programs that a retiming gives, with their plans, their fitness and what they take away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from designer.files.formats import day_plan_text
from designer.model.control.choices import pedestrian_notes
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError, UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.model.wording.names import each_signal
from designer.standards.audit import Fitness, fitness_of
from exporters.report.findings import OldProgram
from exporters.sheets.nema_settings import ControllerSettings
from exporters.sumo.write.static import copies_text
from simulation.pipeline.periods import Stretch, StudyPeriod
from simulation.pipeline.proposals import Proposal
from simulation.pipeline.search import Standings
from simulation.pipeline.study import Study
from simulation.results.audit import taken_away
from simulation.results.decision import Verdict
from simulation.results.retiming import Background, Retiming, TimeSlot
from simulation.scenario.controllers import Nema
from simulation.scenario.faults import ACTUATED, faults_of_other, other_programs


def plan_of(period: StudyPeriod, written: Proposal | None) -> Plan:
    """Return a period's new timings with all their settings, and those of its other programs that are safe plans."""
    new = written.plan_in(period) if written else Plan(junctions={})
    timings = period.signals.unchanged | new.junctions
    return new.with_timings({name: timings[name] for name in period.signals.by_id if name in timings})


def result_with(study: Study, stretch: Stretch, standings: Sequence[Standings], written: Proposal | None) -> Retiming:
    """Return a result that has no verdict yet. Its network and plan are those of the first period searched."""
    first = standings[0]
    signals, scenario, retimed = first.period.signals, first.period.scenario, written.spells if written else {}
    new = written.plan_in(first.period) if written else Plan(junctions={})
    network = first.network
    reasons = [*(each.period.signals.skipped for each in standings), written.skipped if written else {}]
    skipped = {name: reason for each in reasons for name, reason in each.items() if name not in retimed}
    notes = [note for each in standings for note in (*each.period.signals.notes, *each.notes)]
    for name, reason in (item for each in standings for item in each.held.items() if item[0] not in skipped):
        subject = (
            f"signal {name} is repaired but not optimised"
            if name in retimed
            else f"signal {name} was taken out of the search"
        )
        notes.append(f"{subject}, as {reason}")
    if static := signals.controllers.not_actuated(network, new):
        notes.append(f"no green can vary safely at {each_signal(static)}, so its program is fixed-time")
    notes += pedestrian_notes(network, new, signals.controllers.of_kind(Nema))
    old_fitness, fitness = _fitness(study, stretch, first, network, new, written)
    existing = {name: signal.program for name, signal in signals.by_id.items()}
    old = {
        n: OldProgram(s.as_read, s.existing, s.program.kind == "static") for n, s in signals.by_id.items() if s.existing
    }
    today = {
        n: ControllerSettings(p.rings.controller, p.rings.pattern) for n, p in scenario.programs.items() if p.rings
    }
    return Retiming(
        verdict=Verdict.UNPROVEN,
        headline="",
        network=network,
        plan=plan_of(first.period, written),
        programs=written.programs if written else copies_text(existing, scenario.new_program_id),
        inputs=scenario.inputs,
        fitness=fitness,
        old_fitness=old_fitness,
        skipped=skipped,
        is_new=written is not None,
        notes=(*notes, *(written.notes if written else ())),
        plans_tried=first.plans_tried,
        nema=signals.controllers.nema_changes(new),
        taken_away=_taken_away(study, standings, written) if written else {},
        protection_costs={name: cost for name, cost in first.protection_costs.items() if name not in skipped},
        overloads=dict(first.overloads),
        cycle_scan=first.cycle_scan,
        made_up=scenario.made_up,
        _background=Background(
            old, slot=TimeSlot(int(stretch.case.begin), int(stretch.case.end)), today=today, retimed=frozenset(retimed)
        ),
    )


def _fitness(
    study: Study, stretch: Stretch, first: Standings, network: Network, new: Plan, written: Proposal | None
) -> tuple[Fitness, Fitness]:
    """Return that of the old programs, and that of the signals as they are left. A timetable's programs all count."""
    signals, rules, roads = first.period.signals, study.rules, study.roads
    faults = {(name, signal.program.id): signals.fitness.faults(name) for name, signal in signals.by_id.items()}
    others = {
        (name, other.id): faults_of_other(
            rules.national, other, roads.by_signal()[name], roads, rules.flows, name, signal.junction.surveyed
        )
        for name, signal in signals.by_id.items()
        for other in other_programs(signal.program)
        if rules.national and not stretch.stands_alone
    }
    old = replace(signals.fitness, violations=(*signals.fitness.violations, *(f for v in others.values() for f in v)))
    spells = written.spells if written else {}
    lasting = [fault for fault in old.violations if fault.junction not in spells]
    for (name, program), found in (faults | others).items():
        lasting += found if any(spell.program.id == program for spell in spells.get(name, ())) else []
    if new.junctions:
        lasting += [fault for fault in fitness_of(network, new).violations if fault.junction in new.junctions]
    unchecked = {
        name: tuple(rule for rule in rules_of_signal if name not in spells or rule != ACTUATED)
        for name, rules_of_signal in old.unchecked.items()
    }
    return old, replace(old, violations=tuple(lasting), unchecked={name: r for name, r in unchecked.items() if r})


def _taken_away(study: Study, standings: Sequence[Standings], written: Proposal) -> dict[str, tuple[str, ...]]:
    lost: dict[str, tuple[str, ...]] = {}
    for period, network in ((each.period, each.network) for each in standings):
        plan, signals = written.plan_in(period), period.signals
        plan = plan.with_timings({name: timing for name, timing in plan.junctions.items() if name in written.spells})
        # A Synchro file's waits are limited by its cycle and its standard, and not by the programs built from it.
        limited = signals.by_id.keys() if study.request.synchro else signals.raised
        found = taken_away(period.scenario, study.roads, network, plan, limited, signals.controllers.of_kind(Nema))
        since = f"from {clock_time(period.start)}, " if len(standings) > 1 else ""
        lost |= {name: (*lost.get(name, ()), *(since + what for what in found[name])) for name in found}
    return dict(sorted(lost.items()))


def with_day_plan(result: Retiming, plans: Mapping[int, Plan]) -> Retiming:
    """Add the plan that runs from each second on, with its period's flows, if the result's network can hold them."""
    network, periods = result.network, []
    for start, plan in plans.items():
        measured = Period.of(result.periods[start].network, plan).flows if start in result.periods else {}
        flows = {name: measured[name] for name in network.junctions if name in measured}
        slot = result.periods[start].slot if start in result.periods else TimeSlot(start)
        periods.append(Period(name=slot.name, days=slot.days, start=slot.start, plan=plan, flows=flows))
    try:
        day_plan_text(network, day := DayPlan(periods=tuple(periods)))
    except (InputError, UnsafePlanError):
        note = "the periods' programs differ in their signal groups or rules, so there is no day.json for them all"
        return replace(result, notes=(*result.notes, note))
    return replace(result, day_plan=day)
