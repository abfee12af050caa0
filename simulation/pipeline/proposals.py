"""The plans of a stretch's periods, joined into the programs that SUMO runs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lxml import etree

from designer.display.states import with_heads
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError, UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.model.wording.names import listed
from designer.safety.plans import require_safe
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.read.net import Roads
from exporters.sumo.write.day_plan import (
    Spell,
    abrupt_switches,
    plans_to_run,
    spans_of_new_programs,
    switching_elements,
)
from simulation.pipeline.periods import Stretch, StudyPeriod
from simulation.results.light_check import light_check
from simulation.runs.lights import FaultFinder
from simulation.scenario.faults import repeated


class PeriodPlan(NamedTuple):
    """The timings of the signals that get new programs in a period."""

    period: StudyPeriod
    network: Network
    plan: Plan


@dataclass(frozen=True)
class Proposal:
    """New `programs` for a stretch, made from `plans`. `skipped` has the reason for each signal that was left out.

    By signal, `sources` has the plan that it follows in each period, if any, and `spells` all that it runs in a day.
    """

    stretch: Stretch
    plans: Sequence[PeriodPlan]
    sources: dict[str, dict[StudyPeriod, PeriodPlan]]
    spells: dict[str, list[Spell]]
    programs: str
    skipped: dict[str, str]
    notes: tuple[str, ...]

    def plan_in(self, period: StudyPeriod) -> Plan:
        """Return the new timings of one period, with the recalls and gaps that SUMO runs them with."""
        joined = Plan(junctions={})
        for name, sources in self.sources.items():
            if source := sources.get(period):
                alone = source.plan.with_timings({name: source.plan.junctions[name]})
                joined = joined.joined(source.period.signals.controllers.as_proven(source.network, alone))
        return joined

    def light_check(self, roads: Roads) -> FaultFinder | None:
        """Return the check of the lights that depend on the traffic or on the clock, while new programs show them."""
        rules, usual, spans = {}, {}, {}
        for name, spells in self.spells.items():
            period, network, _ = next(iter(self.sources[name].values()))
            control = period.signals.by_id[name].control
            if control.is_reactive or len({spell.program.id for spell in spells}) > 1:
                rules[name] = control.running_rules(network.junctions[name])
                spans[name] = spans_of_new_programs(spells)
            if period.scenario.programs[name].timetable and not control.is_reactive:
                # Each program of a timetable has rules of its own, so the changes are held to no more than they are.
                usual[name] = [repeated(spell.program.phases) for spell in spells if spell.program.can_be_bridged]
        return light_check(self.stretch.searched[0].scenario, roads, rules, usual, spans)


def propose(stretch: Stretch, plans: Sequence[PeriodPlan], skipped: Mapping[str, str] | None = None) -> Proposal:
    """Join the plans, but for the `skipped` signals. Raises UnsafePlanError unless each passes the safety check."""
    for _, network, plan in plans:
        require_safe(network, plan)
    skipped, root, spells = dict(skipped or {}), etree.Element("additional"), {}
    names = dict.fromkeys(name for each in plans for name in each.plan.junctions if name not in skipped)
    sources = {name: _sources(stretch, plans, name) for name in names}
    notes = _avoid_unsafe_switches(stretch, sources)
    for name in names:
        if not next(iter(sources[name].values())).period.signals.by_id[name].control.is_written:
            continue
        runs, programs = _programs(stretch, name, sources[name])
        try:
            root.extend([*programs, *switching_elements(name, runs, stretch.periods[0].scenario.new_program_id)])
            spells[name] = runs
        except (InputError, UnsafePlanError) as error:
            skipped[name] = f"no safe transition between its periods was found: {error}"
            del sources[name]
    if abrupt := [f"signal {name} at {clock_time(s[0])}" for name in spells if (s := abrupt_switches(spells[name]))]:
        notes.append(
            "a switch to or from a dark or actuated program still happens without a transition, as in the existing "
            f"timing: {listed(abrupt)}"
        )
    etree.cleanup_namespaces(root)
    return Proposal(stretch, plans, sources, spells, to_text(root), skipped, tuple(notes))


def _sources(stretch: Stretch, plans: Sequence[PeriodPlan], name: str) -> dict[StudyPeriod, PeriodPlan]:
    """In a period without a plan, a signal keeps its timetable's program, or else runs its neighbour's plan."""
    timed = [each for each in plans if name in each.plan.junctions]
    by_key, sources, latest = {each.period.key(name): each for each in reversed(timed)}, {}, timed[0]
    for period in stretch.periods:
        if period.key(name) in by_key or not period.scenario.programs[name].timetable:
            sources[period] = latest = by_key.get(period.key(name), latest)
    return sources


def _avoid_unsafe_switches(stretch: Stretch, sources: dict[str, dict[StudyPeriod, PeriodPlan]]) -> list[str]:
    """Let the busier of two plans run in both periods where no switch is safe, and return a note for each."""
    first = stretch.periods[0]
    names = [name for name in sources if not first.scenario.programs[name].timetable]
    names = [name for name in names if len({each.period for each in sources[name].values()}) > 1]
    if not names:
        return []
    periods, by_start = [], {period.start: period for period in stretch.periods}
    for period in stretch.periods:
        plan = Plan(junctions={name: sources[name][period].plan.junctions[name] for name in names})
        periods.append(Period.of(sources[names[0]][period].network, plan, period.start))
    owners, notes = plans_to_run(sources[names[0]][first].network, DayPlan(periods=tuple(periods)))
    for name in names:
        sources[name] = {period: sources[name][by_start[owners[period.start]]] for period in stretch.periods}
    return notes


def _programs(
    stretch: Stretch, name: str, sources: Mapping[StudyPeriod, PeriodPlan]
) -> tuple[list[Spell], list[Element]]:
    """Return all that a signal runs, and its new programs. Each replaces the existing one outside the stretch too."""
    scenario, spells, programs = stretch.periods[0].scenario, list[Spell](), dict[str, list[Element]]()
    timetable, by_key = scenario.programs[name].timetable, {period.key(name): each for period, each in sources.items()}
    switches = timetable.switches if timetable else []
    for start in [-math.inf, *sorted({*switches, *(period.start for period in stretch.periods[1:])})]:
        period = next((period for period in reversed(stretch.periods) if period.start <= start), stretch.periods[0])
        existing = timetable.at(start) if timetable and not stretch.stands_alone else period.scenario.programs[name]
        spell = Spell(start, existing)
        if source := by_key.get((name, existing.id, period.number)):
            control, timing = source.period.signals.by_id[name].control, source.plan.junctions[name]
            program_id = scenario.new_program_id + (f".{existing.id}" if timetable and not stretch.stands_alone else "")
            if any(each.plan.junctions[name] != timing for key, each in by_key.items() if key[1] == existing.id):
                is_as_before = spells and spells[-1].timing == timing and not timetable
                program_id = spells[-1].program.id if is_as_before else f"{program_id}.{period.number}"
            if program_id not in programs:
                programs[program_id] = control.elements(source.network, source.plan, name, program_id)
            junction = with_heads(source.network, name)
            spell = Spell.of_timing(start, program_id, junction, timing, is_static=not control.is_reactive)
        if not spells or start in switches or spell.program.id != spells[-1].program.id:
            spells.append(spell._replace(overrules=start in switches))
    return spells, [element for elements in programs.values() for element in elements]
