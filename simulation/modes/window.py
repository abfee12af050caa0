"""The stages of retiming one window of time. `simulation.retime` calls them in order."""

import math
import random
import time
from contextlib import suppress
from dataclasses import replace
from functools import partial

from designer.coordination.coordinate import Progress
from designer.coordination.protection_costs import ProtectionCost, protection_costs
from designer.layout.overload import Overload, overloads, suspects
from designer.model.errors import InputError, UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.solvers.limits import SearchLimit
from designer.traffic.traffic_model import TrafficModel
from exporters.drawings.time_space import Trajectory
from exporters.report.findings import OldProgram
from exporters.sumo.write.dual_ring import COARSE_STEP
from exporters.sumo.write.static import copies_text
from simulation.calibration.fit import STOP_PENALTY
from simulation.calibration.network import Calibration
from simulation.calibration.survey import Survey, survey
from simulation.modes.setup import Setup
from simulation.modes.sparing import tried
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.optimisation.parameters import COMPARISON, OPTIMISER, RACE
from simulation.optimisation.standings import Race, draw_seeds
from simulation.results.audit import taken_away
from simulation.results.details import details_of, trajectories
from simulation.results.retiming import Retiming, Verdict
from simulation.results.vetoes import veto_of
from simulation.runs.approaches import Approaches
from simulation.runs.budget import Budget, BudgetError, Reserve
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import finished
from simulation.scenario.process import StoppedError, TimeUpError

_COSTING = 0.025  # of the budget, for working out what protections cost
_EXPLAINING, _MOST_EXPLAINING = 0.03, 30  # of the budget, and seconds, where a signal may be overloaded
_USUAL_DRAIN = 300  # simulated seconds


class Window:
    """The retiming of the window that the runner's scenario has."""

    def __init__(self, setup: Setup, budget: Budget, progress: Progress) -> None:
        self._setup, self._runner, self._budget, self._progress = setup, setup.runner, budget, progress
        signals = setup.signals
        safe = Plan(junctions=signals.unchanged | signals.mended)
        self._restrictions = setup.request.restrictions.within(signals.junctions, safe, signals.old_plan)
        self._search_seeds, holdout_seeds = draw_seeds(random.Random(setup.request.seed))
        self._final = FinalComparison(setup.runner, budget, holdout_seeds)
        self._comparison: Comparison | None = None
        self._veto, self._notes = "", list(signals.notes)
        self._trajectories: list[Trajectory] = []
        self._costs: dict[str, ProtectionCost] = {}
        self._overloads: dict[str, Overload] = {}
        self._explaining = SearchLimit(0, 0)
        held = self._restrictions
        free = [] if held.offsets_only else signals.junctions.keys() - held.locked - held.orders.keys()
        free = [name for name in free if name not in signals.controllers.reactive]  # the model has only fixed times
        self._costed = [name for name, own in signals.junctions.items() if own.protections and name in free]
        self._costing = budget.reserve(_COSTING if self._costed else 0)

    def survey(self, *, with_comparison: bool = False) -> Survey:
        """Runs the old programs with detectors. Meanwhile the traffic model is compiled, and other cores may start on
        the old programs' side of the comparison.
        """
        self._report("measuring demand in SUMO")
        if with_comparison:
            self._final.start_old(self._run_old, self._runner.workers - 1)
        try:
            found = self._survey_old_programs()
        except BudgetError:
            if not self._leave_out_compiling():
                raise
            found = self._survey_old_programs()  # compiling had slowed it down
        self._budget.count(1)
        if with_comparison:
            self._final.start_old(self._run_old, COMPARISON.fewest_seeds)
        self._leave_out_compiling()
        return found

    def _survey_old_programs(self) -> Survey:
        started, scenario, budget = time.monotonic(), self._runner.scenario, self._budget
        label, seed = RunLabel("survey", origin="old programs"), self._search_seeds[0]
        try:
            return survey(self._runner, self._setup.roads, [], seed, label, budget.first_deadline(), must_see_all=True)
        except TimeUpError as error:
            reached = error.args[0]
            share = reached and min((reached - scenario.begin) / (scenario.end - scenario.begin + _USUAL_DRAIN), 1)
            raise budget.too_small((time.monotonic() - started) / share if share else None) from None
        except StoppedError as error:
            raise InputError(f"{scenario.path}: SUMO could not run the scenario: {error}") from None

    def _leave_out_compiling(self) -> bool:
        """Waits for it to end. False if there was none."""
        seconds = self._setup.compilation.wait(partial(self._progress, 0))
        self._budget.leave_out(seconds)
        return seconds > 0

    def calibrate(self, first: Survey) -> SimulationOptimiser:
        """Builds the traffic model from the survey, and returns the optimiser that uses it."""
        setup, signals = self._setup, self._setup.signals
        calibration = Calibration(self._runner.scenario, setup.roads, signals.junctions, setup.request.national)
        are_plans = signals.unchanged.keys() == signals.junctions.keys()
        is_modelled = are_plans and len(signals.old_plan.in_step(signals.old)) == 1
        calibration.add(first, signals.old_plan if is_modelled else None)
        if suspects(setup.edited or calibration.measured()):
            self._explaining = self._budget.reserve(_EXPLAINING)
        starving = partial(Approaches(setup.roads).starving, hours=calibration.measured().period / 3600)
        race = Race[Candidate](self._search_seeds, first.measures, starving)
        given = (self._budget, self._restrictions, setup.request.aim, setup.edited, self._progress, signals.mended)
        return SimulationOptimiser(
            self._runner, setup.roads, signals.old_plan, calibration, race, *given, signals.controllers
        )

    def run_old_programs(self, optimiser: SimulationOptimiser) -> None:
        """Their side of the comparison. The survey cannot say what a run takes, as its detectors slow it down."""
        self._report("running the old programs")
        self._final.run_old(self._run_old, COMPARISON.seeds_for)
        optimiser.collisions.allow(run.collided for run in self._final.old.values() if run)
        mended = RunLabel("comparison", origin="old programs, mended")
        lights = self._setup.light_check(optimiser.network, self._setup.signals.mended)
        self._setup.run_mended(self._final, lambda programs, *case: lights.measure(programs, mended, *case))
        if lights.veto:
            raise UnsafePlanError(f"the old programs cannot be mended: {lights.veto}; give --control fixed")

    def _run_old(self, seed: int, deadline: float | None) -> RunMeasures:
        return self._runner.measure([], seed, RunLabel("comparison", origin="old programs"), deadline, in_detail=True)

    def optimise(self, optimiser: SimulationOptimiser) -> None:
        """Races plans, leaving runs for the comparison and for the corridors' trajectories."""
        reserved, runner, budget = len(self._final.old) + bool(optimiser.network.corridors), self._runner, self._budget
        is_dear = budget.is_timed and budget.runs_left() < OPTIMISER.runs_at_own_step
        is_coarse = is_dear and runner.scenario.step <= COARSE_STEP / 2 and "load-state" not in runner.scenario.options
        signals = self._setup.signals  # at another step, SUMO cannot keep a NEMA controller's tenths of a second
        checked = [name for name in signals.junctions if not (is_coarse and name in signals.controllers.nema)]
        optimiser.faults_in = self._setup.light_check(optimiser.network, checked).faults_in
        if not is_coarse:
            optimiser.run(reserved)
            return
        optimiser.budget = budget.part(1, Reserve(reserved, budget.run_seconds * math.ceil(reserved / runner.workers)))
        optimiser.progress = lambda _, step: self._report(step)
        self._notes.append(
            f"to save time, the search ran SUMO in steps of {COARSE_STEP:g} s; the comparison has the "
            f"scenario's own {runner.scenario.step:g} s"
        )
        with runner.at_step(COARSE_STEP):
            self.run_old_for_race(optimiser)
            optimiser.run(0)

    def run_old_for_race(self, optimiser: SimulationOptimiser) -> None:
        """Teleports and collisions depend on the step, so the race needs the old programs' at its own."""
        label, deadline = RunLabel("race", origin="old programs"), optimiser.budget.deadline
        seeds = self._search_seeds[: RACE.colliding_runs]
        runs = finished([self._runner.pool.submit(self._runner.measure, [], seed, label, deadline) for seed in seeds])
        optimiser.race.old = runs[0] or optimiser.race.old
        optimiser.collisions.allow(run.collided for run in runs if run)

    def compare(self, optimiser: SimulationOptimiser) -> None:
        """The winner against the old programs, on seeds that the search never saw."""
        winner = optimiser.race.leader
        if winner is None:
            return
        self._report("comparing on fresh seeds")
        label = replace(winner.label, purpose="comparison")
        lights = self._setup.light_check(optimiser.network, optimiser.without_held(winner.candidate.plan).junctions)
        lights.violations += winner.faults  # fresh seeds may not show them again
        trial = tried(self._setup, self._final, lights, winner.programs, label)
        winner.programs, self._comparison, self._veto = trial.programs, trial.comparison, trial.veto
        optimiser.held |= trial.held
        winner.faults = [fault for fault in winner.faults if fault.junction not in trial.held]
        if not self._veto and optimiser.network.corridors and self._comparison and self._final.takes(self._comparison):
            seed, deadline = self._comparison.seeds[0], self._budget.deadline
            with suppress(StoppedError):
                self._trajectories = trajectories(self._runner, self._setup.roads, winner.programs, seed, deadline)

    def cost_protections(self, optimiser: SimulationOptimiser) -> None:
        """What the protections that were kept cost, by the traffic model."""
        if self._costed and (winner := optimiser.race.leader):
            self._report("working out what the kept protections cost")
            model, plan = TrafficModel(optimiser.network, stop_weight=STOP_PENALTY), winner.candidate.plan
            cycle, workers = self._restrictions.cycle, self._runner.workers
            costed = [name for name in self._costed if name not in optimiser.held]
            self._costs = protection_costs(model, plan, costed, cycle, self._costing, workers)

    def explain_overloads(self, optimiser: SimulationOptimiser) -> None:
        """Which signals no plan can serve, with the capacities that SUMO has shown."""
        if self._explaining.seconds and (signals := suspects(optimiser.network)):
            self._report("looking for signals that no plan can serve")
            self._overloads = overloads(optimiser.network, signals, min(self._explaining.seconds, _MOST_EXPLAINING))

    def result(self, optimiser: SimulationOptimiser, *, is_interrupted: bool, is_needed: bool = False) -> Retiming:
        """The winner if it is better, or after an interruption if it leads the old programs; else those stay.

        Unfit programs never stay: their mending takes their place. A winner that `is_needed` is taken anyway.
        """
        scenario, signals, winner = self._runner.scenario, self._setup.signals, optimiser.race.leader
        verdict = Verdict.INTERRUPTED if is_interrupted else Verdict.of(self._comparison)
        if self._veto and not is_interrupted:
            verdict = Verdict.NOT_BETTER
        kept = Retiming(
            verdict=verdict,
            is_new=False,
            network=optimiser.network,
            plan=Plan(junctions=signals.unchanged),
            programs=copies_text({n: scenario.programs[n] for n in signals.junctions}, scenario.new_program_id),
            comparison=self._comparison,
            skipped=signals.skipped,
            notes=tuple(self._notes),
            plans_tried=optimiser.plans_tried,
            runs=len(self._runner.record),
            inputs=scenario.inputs,
            protection_costs=self._costs,
            overloads=self._overloads,
            veto=self._veto or ("" if is_interrupted else veto_of(self._comparison, self._setup.roads)),
            cycle_scan=optimiser.cycle_scan,
            old_fitness=signals.fitness,
            mended=self._final.mended,
            _old={
                name: OldProgram(signals.old_groups[name], timing, scenario.programs[name].kind == "static")
                for name, timing in signals.old.items()
            },
        )
        if signals.mended:
            plan, mended = Plan(junctions=signals.unchanged | signals.mended), self._final.mended
            kept = replace(kept, is_new=True, is_mended=True, plan=plan, programs=self._setup.mended_programs)
            lost = self._taken_away(kept.network, Plan(junctions=signals.mended))
            kept = replace(kept, taken_away=lost, _of_new_plan=self._comparison)
            kept = kept.judged(mended) if not is_interrupted else replace(kept, comparison=mended)
        if optimiser.stalled_for:
            stalled = f"the search ended early, as its last {optimiser.stalled_for} plans gained next to nothing"
            kept = replace(kept, notes=(*kept.notes, f"{stalled}; more time is unlikely to help, but another seed may"))
        spared = (f"the search gave up signal {name}, as {why}" for name, why in optimiser.held.items())
        notes, kept = kept.notes, replace(kept, notes=(*kept.notes, *spared))
        leads = winner is not None and is_interrupted and winner.mean < optimiser.race.old.objective
        if signals.unfit and winner and (self._comparison is None or is_interrupted):
            leads = self._final.mended is None or winner.mean < self._final.mended.objective.after
        is_taken = leads or is_needed or (self._final.takes(self._comparison) and not is_interrupted)
        if winner is None or winner.faults or self._veto or not is_taken:
            return kept
        retimed = optimiser.without_held(winner.candidate.plan)
        timings = signals.unchanged | retimed.junctions
        held = {name: why for name, why in optimiser.held.items() if name not in signals.mended}
        mended_notes = [f"signal {n} is only mended, as {why}" for n, why in optimiser.held.items() if n not in held]
        new = replace(
            kept,
            verdict=verdict,
            comparison=self._comparison,
            notes=(*notes, *mended_notes),
            is_new=True,
            is_mended=False,
            veto="",
            plan=Plan(junctions={name: timings[name] for name in winner.candidate.plan.junctions if name in timings}),
            skipped=signals.skipped | held,
            programs=winner.programs,
            evidence=details_of(self._setup.roads, self._comparison, self._trajectories),
            taken_away=self._taken_away(optimiser.network, retimed),
            _kept=kept,
        )
        return new if is_interrupted else new.judged(self._comparison)

    def leading_plan(self, optimiser: SimulationOptimiser) -> Retiming:
        """The race's leader without a comparison, for a period that is judged with the whole day.

        Old programs stay if they lead, unless they are no fixed-time plan, and so cannot be switched to.
        """
        signals = self._setup.signals
        found = self.result(
            optimiser, is_interrupted=True, is_needed=signals.junctions.keys() != signals.unchanged.keys()
        )
        is_beaten = optimiser.race.leader is not None and not found.is_new
        return replace(found, verdict=Verdict.NOT_BETTER if is_beaten else Verdict.UNPROVEN, _is_part=found.is_new)

    def _taken_away(self, network: Network, plan: Plan) -> dict[str, tuple[str, ...]]:
        signals = self._setup.signals
        plan = Plan(junctions={n: own for n, own in plan.junctions.items() if n not in signals.controllers.untouched})
        return taken_away(
            self._runner.scenario, self._setup.roads, network, plan, signals.raised, signals.controllers.nema
        )

    def _report(self, step: str) -> None:
        self._progress(self._budget.spent, step)
