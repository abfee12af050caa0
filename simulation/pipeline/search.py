"""The search for one period's plan: a survey, a calibrated model, and a race in SUMO. It knows no verdict."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.coordination.protection_costs import ProtectionCost, protection_costs
from designer.coordination.second_greens import second_greens_notes
from designer.layout.overload import Overload, overloads, suspects
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.notes import LastingStep
from designer.safety.plans import Violation
from designer.search.cycle_scan import CycleScan
from designer.traffic.traffic_model import TrafficModel
from exporters.sumo.write.dual_ring import COARSE_STEP
from simulation.calibration.fit import STOP_PENALTY
from simulation.calibration.network import Calibration
from simulation.calibration.survey import Survey, survey
from simulation.calibration.vehicles import VehicleCalibration
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.optimisation.parameters import COMPARISON, OPTIMISER, RACE
from simulation.optimisation.standings import Race
from simulation.pipeline.comparing import Baseline
from simulation.pipeline.periods import Stretch, StudyPeriod
from simulation.pipeline.proposals import PeriodPlan, propose
from simulation.pipeline.study import Study
from simulation.results.light_check import light_check
from simulation.runs.approaches import Approaches
from simulation.runs.budget import Budget, Reserve
from simulation.runs.record import RunLabel
from simulation.runs.runner import finished
from simulation.scenario.controllers import Nema
from simulation.scenario.process import StoppedError, TimeUpError

_DOUBLING = 0.01  # of the budget, for working out what second greens would gain
_COSTING = 0.025  # of the budget, for working out what protections cost
_EXPLAINING, _MOST_EXPLAINING = 0.03, 30  # of the budget, and seconds, where a signal may be overloaded
_USUAL_DRAIN = 300  # simulated seconds


@dataclass(frozen=True)
class Standings:
    """Where a period's race stands. `plan` is its leader, without the signals that are `held`, each for its reason.

    `cost` is the leader's mean, `existing_cost` that of the existing programs, and `faults` the rules that the leader's
    lights broke. `misfit` says why no plan could run.
    """

    period: StudyPeriod
    network: Network
    plan: Plan | None = None
    label: RunLabel | None = None
    cost: float = math.inf
    existing_cost: float = math.inf
    faults: Sequence[Violation] = ()
    held: Mapping[str, str] = field(default_factory=dict)
    misfit: str = ""
    plans_tried: int = 0
    notes: Sequence[str] = ()
    cycle_scan: CycleScan | None = None
    protection_costs: Mapping[str, ProtectionCost] = field(default_factory=dict)
    overloads: Mapping[str, Overload] = field(default_factory=dict)

    @property
    def leads(self) -> bool:
        """Whether the plan is safe, and ahead of the existing programs or needed in their place."""
        is_ahead = self.cost < self.existing_cost or bool(self.period.signals.unfit)
        return self.plan is not None and not self.faults and is_ahead


class Search:
    """The signals under `locked` got those timings in another period, in which the same program runs."""

    def __init__(
        self,
        study: Study,
        period: StudyPeriod,
        routes: str | None,
        locked: Mapping[str, Timing],
        budget: Budget,
        progress: Progress,
    ) -> None:
        self._study, self._runner, self._budget, self._progress = study, study.runner, budget, progress
        self._period, self._case = period, replace(period.design_case, routes=routes)
        signals, asked = period.signals, study.request.restrictions
        self._existing = Plan(junctions=signals.old | dict(locked))
        self._repaired = {name: timing for name, timing in signals.repaired.items() if name not in locked}
        safe = Plan(junctions=signals.unchanged | self._repaired | dict(locked))
        asked = replace(asked, locked=asked.locked.union(locked), cycle=asked.cycle or signals.held_cycle)
        self._restrictions = asked.within(signals.junctions, safe, self._existing)
        self._optimiser: SimulationOptimiser | None = None
        self._notes: list[str] = []
        self._costs: dict[str, ProtectionCost] = {}
        self._overloads: dict[str, Overload] = {}

    def run(self, baseline: Baseline, *, is_only_search: bool) -> None:
        """The only search of a stretch runs its baseline beside the survey, and leaves runs for the comparison."""
        signals, held, budget = self._period.signals, self._restrictions, self._budget
        free = set() if held.offsets_only else signals.by_id.keys() - held.locked - held.orders.keys()
        free -= set(signals.controllers.reactive)  # the model has only fixed times
        costed = [name for name, junction in signals.junctions.items() if junction.protections and name in free]

        self._report("measuring demand in SUMO")
        baseline.start(self._runner.workers - 1 if is_only_search else 0)
        measured = self._survey()
        if self._study.fits_its_budget:
            minutes = math.ceil(budget.fit_to_runs() / 60)
            self._notes.append(
                f"the default time budget for this scenario was used, {minutes} min; --budget sets another"
            )
            self._report(LastingStep(f"a run takes {budget.run_seconds:.1f} s, so the job will take {minutes} min"))
        costing = budget.reserve(_COSTING if costed else 0)
        doubling = budget.reserve(_DOUBLING if free and self._study.request.max_greens is None else 0)
        baseline.start(COMPARISON.fewest_seeds if is_only_search else 0)
        self._wait_for_compiler()
        optimiser = self._optimiser = self._calibrated(measured)
        explaining = budget.reserve(_EXPLAINING if suspects(optimiser.network) else 0)
        baseline.finish()
        self._race(optimiser, baseline if is_only_search else None)

        budget.release()
        if costed and (leader := optimiser.race.leader):
            self._report("estimating the delay cost of the protected turns and the time to cross")
            model, plan = TrafficModel(optimiser.network, stop_weight=STOP_PENALTY), leader.candidate.plan
            costed = [name for name in costed if name not in optimiser.held]
            self._costs = protection_costs(model, plan, costed, held.cycle, costing, self._runner.workers)
        if doubling.moves and (leader := optimiser.race.leader):
            self._report("estimating what second greens would save")
            model, names = TrafficModel(optimiser.network), sorted(free - optimiser.held.keys())
            self._notes += second_greens_notes(model, leader.candidate.plan, names, doubling)
        if explaining.moves and (overloaded := suspects(optimiser.network)):
            self._report("looking for signals that are overloaded under every plan")
            self._overloads = overloads(optimiser.network, overloaded, min(explaining.seconds, _MOST_EXPLAINING))

    @property
    def standings(self) -> Standings | None:
        """What is known so far, which is nothing before the survey is in."""
        if (optimiser := self._optimiser) is None:
            return None
        notes, leader = list(self._notes), optimiser.race.leader
        if optimiser.stalled_for:
            stalled = f"the search ended early, as its last {optimiser.stalled_for} plans brought almost no improvement"
            notes.append(f"{stalled}; more time is unlikely to help, but another --seed may")
        known = Standings(self._period, optimiser.network, held=dict(optimiser.held), notes=notes)
        if leader is None:
            return replace(known, misfit="; ".join(optimiser.misfits.values()), overloads=self._overloads)
        return replace(
            known,
            plan=optimiser.without_held(leader.candidate.plan),
            label=leader.label,
            notes=[*optimiser.notes(), *notes],
            cost=leader.mean,
            existing_cost=optimiser.race.old.objective,
            faults=tuple(leader.faults),
            plans_tried=len(optimiser.race.entries),
            cycle_scan=optimiser.cycle_scan,
            protection_costs=self._costs,
            overloads=self._overloads,
        )

    def _survey(self) -> Survey:
        """Run the existing programs with detectors."""
        study, case, budget, started = self._study, self._case, self._budget, time.monotonic()
        label, seed = RunLabel("survey", origin="existing timing"), study.search_seeds[0]
        try:
            found = survey(
                self._runner, study.roads, [], seed, label, budget.first_deadline(), case=case, must_see_all=True
            )
        except TimeUpError as error:
            seconds, reached = time.monotonic() - started, error.args[0]
            if self._wait_for_compiler():  # which had slowed it down
                return self._survey()
            share = reached and min((reached - case.begin) / (case.end - case.begin + _USUAL_DRAIN), 1)
            raise budget.too_small(seconds / share if share else None) from None
        except StoppedError as error:
            raise InputError(f"{self._runner.scenario.path}: SUMO could not run the scenario: {error}") from None
        budget.count(1)
        return found

    def _wait_for_compiler(self) -> bool:
        """Wait for Numba to compile, and leave that time out of the budget. Return whether it was still compiling."""
        seconds = self._study.compilation.wait(partial(self._progress, 0))
        self._budget.leave_out(seconds)
        return seconds > 0

    def _calibrated(self, measured: Survey) -> SimulationOptimiser:
        study, period, signals, case = self._study, self._period, self._period.signals, self._case
        scenario = replace(period.scenario, begin=case.begin, end=case.end)
        calibration = Calibration(scenario, study.roads, signals.junctions, study.request.national, case.occupancy)
        are_plans = signals.unchanged.keys() == signals.by_id.keys()
        calibration.add(
            measured, signals.old_plan if are_plans and len(signals.old_plan.in_step(signals.old)) == 1 else None
        )
        case = replace(case, days=study.days)
        vehicles = VehicleCalibration(study.roads, signals.junctions, case, study.search_seeds[0])
        vehicles.add(measured, None)
        starving = partial(Approaches(study.roads).starving, hours=calibration.measured().period / 3600)
        race = Race[Candidate](study.search_seeds, measured.measures, starving)

        def programs_of(network: Network, plan: Plan) -> str:
            return propose(Stretch.alone(period), [PeriodPlan(period, network, plan)]).programs

        limits = (self._budget, self._restrictions, study.request.aim, period.edited, self._progress, self._repaired)
        return SimulationOptimiser(
            self._runner,
            study.roads,
            case,
            self._existing,
            calibration,
            vehicles,
            race,
            *limits,
            signals.controllers,
            programs_of,
        )

    def _race(self, optimiser: SimulationOptimiser, baseline: Baseline | None) -> None:
        runner, budget, case, controllers = self._runner, self._budget, self._case, self._period.signals.controllers
        # The run for the trajectories is so short that the margin of a timed comparison covers it.
        trajectories = bool(optimiser.network.corridors) and not budget.is_timed
        reserved = len(baseline.runs) + trajectories if baseline else 0
        is_dear = budget.is_timed and budget.runs_left() < OPTIMISER.runs_at_own_step
        is_coarse = is_dear and case.step <= COARSE_STEP / 2 and "load-state" not in runner.scenario.options
        rules = controllers.running_rules(optimiser.network.junctions)
        if is_coarse:  # at that step, SUMO cannot keep a NEMA controller's tenths of a second
            rules = {name: junction for name, junction in rules.items() if name not in controllers.of_kind(Nema)}
            seconds = budget.run_seconds * math.ceil(reserved / runner.workers)
            optimiser.budget, reserved = budget.part(1, Reserve(reserved, seconds)), 0
            optimiser.case = replace(optimiser.case, step=COARSE_STEP)
            optimiser.progress = lambda _, step: self._report(step)
            self._notes.append(
                f"to save time, the search ran SUMO in steps of {COARSE_STEP:g} s; the final comparison uses the "
                f"scenario's own {case.step:g} s"
            )
        optimiser.faults_in = light_check(self._period.scenario, self._study.roads, rules)
        existing = baseline.runs if baseline else []
        if is_coarse or not baseline:  # teleports and collisions depend on the window and the step
            label = RunLabel("race", origin="existing timing")
            run = partial(runner.measure, [], label=label, case=replace(optimiser.case, days=None))
            seeds, deadline = self._study.search_seeds[: RACE.colliding_runs], optimiser.budget.deadline
            runs = finished([runner.pool.submit(run, seed, deadline=deadline) for seed in seeds])
            optimiser.race.old, existing = runs[0] or optimiser.race.old, [*existing, *runs]
        optimiser.collisions.allow(run.collided for run in existing if run)
        optimiser.run(reserved)

    def _report(self, step: str) -> None:
        self._progress(self._budget.spent, step)
