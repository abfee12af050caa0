"""Retiming under a scenario's own WAUTs: each program that runs in the window, for the period in which it runs."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from lxml import etree

from designer.coordination.coordinate import Progress
from designer.model.clock import clock_time
from designer.model.errors import InputError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.plan import Plan, Timing
from designer.safety.plans import Violation
from designer.standards.standard import standard_named
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.read.programs import Program, Timetable
from exporters.sumo.read.rules import CannotRetimeError, read_signal
from exporters.sumo.write.day_plan import Shown, Switching
from exporters.sumo.write.states import states_by_second
from exporters.sumo.write.static import copies_text, static_logic
from simulation.modes.day import DayPrograms, Periods, each_period, judged_day, old_programs_all_day, unchanged
from simulation.modes.setup import Setup
from simulation.optimisation.parameters import ROUNDS
from simulation.results.light_check import LightCheck
from simulation.results.retiming import Retiming
from simulation.runs.budget import Budget
from simulation.scenario.faults import faults_of_other, other_programs, repeated, timing_shown
from simulation.scenario.signals import read_signals

_Key = tuple[str, str]  # a signal, and the id of one of its programs


def retime_switched(
    setup: Setup, budget: Budget, retime_window: Callable[[Setup, Budget, Progress], Retiming], progress: Progress
) -> Retiming:
    """The longest period goes first. A program that is retimed there is held in the other periods in which it runs."""
    day = _Day(setup, retime_window)
    final = old_programs_all_day(setup, budget, progress)
    periods = each_period(setup.runner, budget, day.spans, day.retime_period, final, progress)
    if any(period.old_fitness.violations and period.is_new for period in periods.found.values()):
        final.run_mended(None)  # each period has compared its own mending
    result = judged_day(setup, day.kept(periods.found), periods, final, day.joined, partial(progress, budget.spent))
    first, *others = periods.found.values()
    if others or (first.is_new and not result.is_new and result.comparison is None):
        return result  # a plan that was never judged for the day is in its period's folder
    if result.comparison is None and not first.is_new:
        result = replace(result, verdict=first.verdict, comparison=first.comparison)
    return replace(result, periods={})


class _Day:
    def __init__(self, setup: Setup, retime_window: Callable[[Setup, Budget, Progress], Retiming]) -> None:
        self._setup, self._retime_window, self._whole = setup, retime_window, setup.runner.scenario
        self._timetables = setup.signals.controllers.switched
        self._new: dict[_Key, tuple[Junction, Timing]] = {}
        self._unswitched: list[Element] = []  # the new programs and detectors of signals without a WAUT
        self.spans = list(self._spans()) or self._periods()[:1]

    def _programs_at(self, moment: float) -> dict[str, Program]:
        """By signal, as a scenario has them."""
        return self._whole.programs | {
            name: replace(own.at(moment), is_switched=True, timetable=own) for name, own in self._timetables.items()
        }

    def _periods(self) -> list[tuple[float, float]]:
        begin, end = self._whole.begin, self._whole.end
        switches = {
            start
            for timetable in self._timetables.values()
            for (_, before), (start, after) in itertools.pairwise(timetable.spells)
            if begin < start < end and before is not after
        }
        return list(itertools.pairwise([begin, *sorted(switches), end]))

    def _running(self, moment: float) -> set[_Key]:
        """The programs that run then, and that can be retimed."""
        roads, found = self._setup.roads, set()
        for name, timetable in self._timetables.items():
            program = timetable.at(moment)
            with suppress(CannotRetimeError):
                if not read_signal(program, roads.by_signal()[name], roads, standard_named()).mystery:
                    found.add((name, program.id))
        return found

    def _spans(self) -> Iterator[tuple[float, float]]:
        seen: set[_Key] = set()
        for begin, end in sorted(self._periods(), key=lambda span: span[0] - span[1]):
            if not self._running(begin) <= seen and (not seen or end - begin >= ROUNDS.shortest_period):
                seen |= self._running(begin)
                yield begin, end

    def kept(self, periods: Periods) -> Retiming:
        """The result if all programs stay. One plan's mending is of no use by itself, as it would run all day."""
        first, whole = unchanged(periods), self._whole
        faults = self._faults_of_others(next(iter(periods)))
        fitness = replace(
            first.old_fitness, violations=(*first.old_fitness.violations, *itertools.chain(*faults.values()))
        )
        return replace(
            first,
            is_new=False,
            is_mended=False,
            plan=_fit_timings(first),
            programs=copies_text({n: whole.programs[n] for n in self._setup.signals.junctions}, whole.new_program_id),
            notes=(*first.notes, *self._notes()),
            taken_away={},
            mended=None,
            old_fitness=fitness,
            _of_new_plan=None,
            _lasting_faults=tuple(fault for key, own in faults.items() if key not in self._new for fault in own),
        )

    def _faults_of_others(self, moment: float) -> dict[_Key, list[Violation]]:
        """Those of the programs that do not run at this moment, by a national standard."""
        rules, roads, programs = self._setup.rules, self._setup.roads, self._programs_at(moment)
        links = roads.by_signal()
        return {
            (name, other.id): faults_of_other(rules.national, other, links[name], roads, rules.flows, name)
            for name in self._timetables
            for other in other_programs(programs[name])
            if rules.national
        }

    def _notes(self) -> list[str]:
        """Which programs ran in the window, but too briefly to be retimed."""
        retimed = set[_Key]().union(*(self._running(begin) for begin, _ in self.spans))
        return [
            f"the period from {clock_time(begin)} lasts under {ROUNDS.shortest_period} s, so its programs stay"
            for begin, _ in self._periods()
            if not self._running(begin) <= retimed
        ]

    def retime_period(self, budget: Budget, progress: Progress) -> Retiming:
        """Retimes the window that the runner has, with the programs that run in it."""
        setup, runner = self._setup, self._setup.runner
        programs = self._programs_at(runner.scenario.begin)
        runner.scenario = replace(runner.scenario, programs=programs)
        rules, held = replace(setup.rules, control=setup.rules.control or "same"), setup.request.restrictions
        signals = read_signals(runner.scenario, setup.roads, rules, held)
        done = {
            name: self._new[key][1] for name in signals.junctions if (key := (name, programs[name].id)) in self._new
        }
        signals.old |= done
        signals.unchanged |= done
        signals.mended = {name: timing for name, timing in signals.mended.items() if name not in done}
        request = replace(setup.request, restrictions=replace(held, locked=held.locked.union(done)))
        edited = rules.edited and setup.edited and signals.applied_to(rules.edited)
        edited = edited and edited.model_copy(update={"standard": rules.national} if rules.national else {})
        found = self._retime_window(replace(setup, request=request, signals=signals, edited=edited), budget, progress)
        if found.is_new:
            self._take(found, programs, done)
        return found

    def _take(self, found: Retiming, programs: dict[str, Program], done: dict[str, Timing]) -> None:
        lit: list[Element] = []
        for element in etree.fromstring(found.programs.encode()):
            lit += [element] if element.tag not in ("WAUT", "wautJunction") else []
            if element.tag == "tlLogic":  # a signal's detectors come before its program
                name = element.attrib["id"]
                if name not in done:
                    self._new[name, programs[name].id] = (found.network.junctions[name], found.plan.junctions[name])
                    self._unswitched += [] if name in self._timetables else lit
                lit = []

    def joined(self, periods: Periods) -> DayPrograms | None:
        """All new programs, with WAUTs that overrule the scenario's own."""
        root, rules, usual = etree.Element("additional"), dict[str, Junction](), {}
        skipped = {name: why for own in periods.values() for name, why in own.skipped.items()}
        root.extend(self._unswitched)
        for (name, _), (junction, _) in self._new.items():
            rules.setdefault(name, junction)
            skipped.pop(name, None)
        for name in [name for name in rules if name in self._timetables]:
            try:
                root.extend(self._switching(name, self._timetables[name]))
            except (InputError, UnsafePlanError) as error:
                skipped[name] = f"its switches could not be made safe: {error}"
                del rules[name]
                continue
            shown = (self._shown(name, program, rules[name]) for _, program in self._timetables[name].spells)
            usual[name] = [repeated([(1, state) for state in own.states]) for own in shown]
            usual[name] += self._own_switches(name, rules[name])
        if not rules:
            raise UnsafePlanError(next(reversed(skipped.values())))
        start, first = next(iter(periods.items()))
        programs = self._programs_at(start)
        timings = {name: self._new[key][1] for name in rules if (key := (name, programs[name].id)) in self._new}
        plan = Plan(junctions=_fit_timings(first.unchanged()).junctions | timings)
        checked = self._setup.running_rules(rules) | {name: rules[name] for name in usual}
        return DayPrograms(
            to_text(root), plan, skipped, LightCheck(self._setup.runner, self._setup.roads, checked, usual)
        )

    def _shown(self, signal: str, program: Program, junction: Junction) -> Shown:
        """What runs in place of a program, with its greens by the groups of this junction."""
        if (signal, program.id) in self._new:
            own, timing = self._new[signal, program.id]
            phases = tuple((1.0, state) for state in states_by_second(own, timing))
            name = f"{self._whole.new_program_id}.{program.id}"
            program = replace(program, offset=timing.offset, phases=phases)
        else:
            name = program.id
        states = [state for seconds, state in program.phases for _ in range(int(seconds))]
        return Shown(name, timing_shown(junction, program), states)

    def _own_switches(self, signal: str, junction: Junction) -> list[list[tuple[float, str]]]:
        """The lights round each switch between two programs that stay, which is as it was."""
        found = []
        for (_, before), (start, after) in itertools.pairwise(self._timetables[signal].spells):
            if not {(signal, before.id), (signal, after.id)} & self._new.keys():
                old, new = (self._shown(signal, program, junction) for program in (before, after))
                second = int(start)
                states = old.between(second - 2 * len(old.states), second) + new.between(
                    second, second + 2 * len(new.states)
                )
                found.append([(float(k), state) for k, state in enumerate(states)])
        return found

    def _switching(self, signal: str, timetable: Timetable) -> list[Element]:
        program_id, own = self._whole.new_program_id, {p: new for (s, p), new in self._new.items() if s == signal}
        logics = [static_logic(junction, signal, timing, f"{program_id}.{p}") for p, (junction, timing) in own.items()]
        some = next(iter(own.values()))[0]
        switching = Switching(signal, program_id, self._shown(signal, timetable.spells[0][1], some).id, overrules=True)
        for number, ((_, before), (start, after)) in enumerate(itertools.pairwise(timetable.spells), 1):
            junctions = [own[program.id][0] for program in (after, before) if program.id in own]
            if before is after or not junctions:
                switching.switch(int(start), self._shown(signal, after, some).id)
                continue
            old, new = (self._shown(signal, program, junctions[0]) for program in (before, after))
            switching.bridge(junctions[0], old, new, int(start), f"{program_id}.{after.id}.bridge-{number}")
        return [*logics, *switching.elements()]


def _fit_timings(kept: Retiming) -> Plan:
    """The old programs that are fit plans as they stand."""
    return Plan(junctions={n: own for n, own in kept.plan.junctions.items() if not kept.old_fitness.faults(n)})
