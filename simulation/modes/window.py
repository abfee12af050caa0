"""The stages of retiming one window of time. `simulation.retime` calls them in order."""

import random
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.coordination.protection_costs import ProtectionCost, protection_costs
from designer.model.errors import InputError
from designer.model.plan import Plan
from designer.traffic.traffic_model import TrafficModel
from exporters.drawings.time_space import Trajectory
from exporters.sumo.write.static import copies_text
from simulation.calibration.fit import STOP_PENALTY
from simulation.calibration.network import Calibration
from simulation.calibration.survey import Survey, survey
from simulation.modes.setup import Setup
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.optimisation.parameters import COMPARISON
from simulation.optimisation.standings import Race, draw_seeds
from simulation.results.audit import taken_away
from simulation.results.details import details_of, trajectories
from simulation.results.retiming import Retiming, Verdict
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison, compare
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import finished
from simulation.scenario.process import StoppedError, TimeUpError

_COSTING = 0.025  # of the budget, for working out what protections cost
_USUAL_DRAIN = 300  # simulated seconds


class Window:
    """The retiming of the window that the runner's scenario has."""

    def __init__(self, setup: Setup, budget: Budget, progress: Progress) -> None:
        self._setup, self._runner, self._budget, self._progress = setup, setup.runner, budget, progress
        signals = setup.signals
        self._restrictions = setup.request.restrictions.within(signals.junctions, Plan(junctions=signals.unchanged))
        self._search_seeds, self._holdout_seeds = draw_seeds(random.Random(setup.request.seed))
        self._old_runs: dict[int, RunMeasures | None] = {}
        self._comparison: Comparison | None = None
        self._trajectories: list[Trajectory] = []
        self._costs: dict[str, ProtectionCost] = {}
        free = [] if self._restrictions.offsets_only else signals.junctions.keys() - self._restrictions.locked
        self._costed = [name for name, own in signals.junctions.items() if own.protections and name in free]
        self._costing = budget.reserve(_COSTING if self._costed else 0)

    def survey(self) -> Survey:
        """Runs the old programs with detectors, while the traffic model is compiled."""
        self._report("measuring demand in SUMO")
        started, scenario, budget = time.monotonic(), self._runner.scenario, self._budget
        label, seed = RunLabel("survey", origin="old programs"), self._search_seeds[0]
        try:
            found = survey(self._runner, self._setup.roads, [], seed, label, budget.first_deadline(), must_see_all=True)
        except TimeUpError as error:
            reached = error.args[0]
            share = reached and min((reached - scenario.begin) / (scenario.end - scenario.begin + _USUAL_DRAIN), 1)
            raise budget.too_small((time.monotonic() - started) / share if share else None) from None
        except StoppedError as error:
            raise InputError(f"{scenario.path}: SUMO could not run the scenario: {error}") from None
        budget.count(1)
        budget.leave_out(self._setup.compilation.wait(partial(self._progress, 0)))
        return found

    def calibrate(self, first: Survey) -> SimulationOptimiser:
        """Builds the traffic model from the survey, and returns the optimiser that uses it."""
        setup, signals = self._setup, self._setup.signals
        calibration = Calibration(self._runner.scenario, setup.roads, signals.junctions)
        are_plans = signals.unchanged.keys() == signals.junctions.keys()
        is_modelled = are_plans and len(signals.old_plan.in_step(signals.old)) == 1
        calibration.add(first, signals.old_plan if is_modelled else None)
        race = Race[Candidate](self._search_seeds, first.measures.teleports)
        given = (self._budget, self._restrictions, setup.edited, self._progress)
        return SimulationOptimiser(self._runner, setup.roads, signals.old_plan, calibration, race, *given)

    def run_old_programs(self) -> None:
        """Their side of the comparison. The first few runs say how many seeds are affordable.

        The survey cannot, as its detectors and compiling slow it down.
        """
        self._report("running the old programs")
        self._run_old(2 if self._runner.workers <= 2 else COMPARISON.fewest_seeds)
        self._run_old(COMPARISON.seeds_for(self._budget.runs_left()))
        self._budget.count(len(self._old_runs))

    def _run_old(self, count: int) -> None:
        seeds, label = self._holdout_seeds[len(self._old_runs) : count], RunLabel("comparison", origin="old programs")
        run = partial(self._runner.measure, [], label=label, deadline=self._budget.deadline, in_detail=True)
        self._old_runs.update(zip(seeds, finished([self._runner.pool.submit(run, s) for s in seeds]), strict=True))

    def optimise(self, optimiser: SimulationOptimiser) -> None:
        """Races plans, leaving runs for the comparison and for the corridors' trajectories."""
        optimiser.run(reserved_runs=len(self._old_runs) + (1 if optimiser.network.corridors else 0))

    def compare(self, optimiser: SimulationOptimiser) -> None:
        """The winner against the old programs, on seeds that the search never saw."""
        winner, deadline = optimiser.race.leader, self._budget.deadline
        if winner is None:
            return
        self._report("comparing on fresh seeds")
        label, seeds = replace(winner.label, purpose="comparison"), list(self._old_runs)
        new = partial(self._runner.measure, [winner.programs], label=label, deadline=deadline, in_detail=True)
        self._comparison = compare(self._runner, seeds, self._old_runs.get, new)
        if optimiser.network.corridors and self._comparison and self._comparison.is_better:
            with suppress(StoppedError):
                self._trajectories = trajectories(self._runner, self._setup.roads, winner.programs, seeds[0], deadline)

    def cost_protections(self, optimiser: SimulationOptimiser) -> None:
        """What the protections that were kept cost, by the traffic model."""
        if self._costed and (winner := optimiser.race.leader):
            self._report("working out what the kept protections cost")
            model, plan = TrafficModel(optimiser.network, stop_weight=STOP_PENALTY), winner.candidate.plan
            cycle, workers = self._restrictions.cycle, self._runner.workers
            self._costs = protection_costs(model, plan, self._costed, cycle, self._costing, workers)

    def result(self, first: Survey, optimiser: SimulationOptimiser, *, is_interrupted: bool) -> Retiming:
        """The winner if it is better, or after an interruption if it leads the old programs; else those stay."""
        scenario, signals, winner = self._runner.scenario, self._setup.signals, optimiser.race.leader
        verdict = Verdict.INTERRUPTED if is_interrupted else Verdict.of(self._comparison)
        kept = Retiming(
            verdict=verdict,
            is_new=False,
            network=optimiser.network,
            plan=Plan(junctions=signals.unchanged),
            programs=copies_text({n: scenario.programs[n] for n in signals.junctions}, scenario.new_program_id),
            comparison=self._comparison,
            skipped=signals.skipped,
            notes=tuple(signals.notes),
            plans_tried=len(optimiser.race.entries),
            runs=len(self._runner.durations),
            inputs=scenario.inputs,
            protection_costs=self._costs,
        )
        leads = winner is not None and is_interrupted and winner.mean < first.measures.objective
        if winner is None or not (verdict is Verdict.BETTER or leads):
            return kept
        return replace(
            kept,
            is_new=True,
            plan=winner.candidate.plan,
            programs=winner.programs,
            evidence=details_of(self._setup.roads, self._comparison, self._trajectories),
            taken_away=taken_away(
                scenario, self._setup.roads, optimiser.network, winner.candidate.plan, signals.raised
            ),
            _kept=kept,
        )

    def _report(self, step: str) -> None:
        self._progress(self._budget.spent, step)
