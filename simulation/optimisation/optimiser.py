"""The search of a retiming: the models propose, SUMO judges, and what SUMO saw calibrates the models."""

import logging
import random
import statistics
import time
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import cast

from designer.analysis.sequence import todays_order_note
from designer.coordination.coordinate import Progress, why_no_plan
from designer.files.formats import plan_text
from designer.model.errors import InputError, MisfitError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import check
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.cycle_scan import CycleScan
from designer.search.search import NetworkSearch, NoPlanError
from designer.search.space import SearchSpace
from designer.search.unchanged import timings_that_may_stay
from designer.traffic.aims import Aim, stop_costs
from designer.traffic.in_step import leaving_notes
from designer.traffic.traffic_model import TrafficModel
from exporters.sumo.read.net import Roads
from simulation.calibration.fit import STOP_PENALTY
from simulation.calibration.network import Calibration
from simulation.calibration.survey import Survey, survey
from simulation.calibration.vehicles import VehicleCalibration
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.collisions import CollisionWatch, culprits_in
from simulation.optimisation.cycles import longest_cycle, new_cycles_first
from simulation.optimisation.models import Models, better_judge
from simulation.optimisation.parameters import OPTIMISER
from simulation.optimisation.parts import best_of_each_part, without_gain
from simulation.optimisation.racing import RacingSearch
from simulation.optimisation.standings import Race, RaceEntry
from simulation.optimisation.variants import Variants, in_todays_order, polished
from simulation.runs.approaches import Approaches
from simulation.runs.budget import Budget
from simulation.runs.case import Case
from simulation.runs.job import digest
from simulation.runs.lights import FaultFinder
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.controllers import Actuated, Controllers, LeftAlone
from simulation.scenario.process import StoppedError

_log = logging.getLogger("intergreen.search")

_Entry = RaceEntry[Candidate]
# The wide searches done; the signals held; and each plan with its seeds, and whether it was surveyed.
_Raced = tuple[int, dict[str, str], list[tuple[Candidate, int, bool]]]


class SimulationOptimiser(RacingSearch[Candidate, RunMeasures | Survey]):
    """`network` is the one calibrated so far. An `edited` network is used as it stands.

    A plan's first run has the scenario's own trips, and each later one another of the `case`'s days.

    `held` has the signals that keep their programs because new timings gave collisions or faulty lights there, with
    the reason. A signal under `mended` is unfit as it stands, so it is held to that timing instead.
    `faults_in` checks the lights of each run. `misfits` says why a signal's controller could not run a plan.
    """

    def __init__(
        self,
        runner: Runner,
        roads: Roads,
        case: Case,
        old_plan: Plan,
        calibration: Calibration,
        vehicles: VehicleCalibration,
        race: Race[Candidate],
        budget: Budget,
        restrictions: Restrictions,
        aim: Aim,
        edited: Network | None,
        progress: Progress,
        mended: Mapping[str, Timing],
        controllers: Controllers,
        programs_of: Callable[[Network, Plan], str],
    ) -> None:
        super().__init__(runner, race, budget, progress)
        self.network, self.case, self._programs_of = edited or calibration.network(), case, programs_of
        self.misfits: dict[str, str] = {}
        self._roads, self._calibration, self._restrictions = roads, calibration, restrictions
        self._mended, self._old_plan = mended, Plan(junctions=old_plan.junctions | dict(mended))
        self._starts = [self._old_plan, old_plan] if mended else [old_plan]  # a kept order is the unmended one's
        self._is_edited, self._vehicles, self._controllers = edited is not None, vehicles, controllers
        self._is_surveying, self._surveyed = True, set[_Entry]()  # those whose first run has detectors
        self._rng = random.Random(race.seeds[0])
        self._variants = Variants(self._rng, list(controllers.of_kind(Actuated)), have_same_trips=case.days is None)
        self._surveys = self._surveys_fitted = self._searches_done = 0
        self._aim, self.cycle_scan = aim, cast(CycleScan | None, None)
        self._models = Models(self._space(self.network))
        self.collisions, self.held = CollisionWatch(roads), dict[str, str]()
        self.faults_in: FaultFinder | None = None

    def run(self, reserved_runs: int) -> None:
        """Leaves the best plan at the head of the race."""
        self.budget.reserved_runs = reserved_runs
        total_runs = self.runs_left()
        self.budget.expect_other_runs()
        if self.budget.is_timed:  # with a fixed number of runs, the same search meets the kept runs by itself
            self._resume()
        for number in range(self._searches_done, len(OPTIMISER.wide_searches)):
            self._searches_done = number + 1
            if not number or self.runs_left() >= OPTIMISER.runs_for_second_search:
                self._search_widely(number)
            if not self.race.entries and self.misfits and self._may_hold(self.misfits) and not self.held:
                self._hold(self.misfits)  # the others are retimed without them
                self._search_widely(number)
        if self.race.entries:
            self.refine(total_runs, len(self.network.signals))
            self._race_last_plans()
            self.choose_winner()
            self._keep_programs_without_gain()

    def notes(self) -> list[str]:
        """What the leader changes beyond its times, and what it gains by that."""
        ranking, space = self.race.ranking(), self._models.space
        plan = self.without_held(ranking[0].candidate.plan)
        notes = leaving_notes(self.network, self._old_plan.junctions, plan.junctions, self._restrictions.locked)
        kept = next((own for own in ranking if not own.faults and not space.reordered(own.candidate.plan)), None)
        if kept and kept is not ranking[0] and (runs := min(len(kept.runs), len(ranking[0].runs))):
            theirs, ours = (statistics.fmean(run.delay for run in own.runs[:runs]) for own in (kept, ranking[0]))
            delays = f"{theirs:.1f} s of delay per vehicle, against {ours:.1f} s for the best plan found"
            notes.append(todays_order_note(f"{delays}, in {runs} of the search's runs"))
        return notes

    def _race_last_plans(self) -> None:
        """Race the best timings of each part together, and the nearest plan to the leader that changes no order."""
        self._is_surveying, leader, makers = False, self.race.ranking()[0], list[Callable[[], Candidate]]()
        old = replace(leader.candidate, parent=leader.label.plan)
        if self._models.space.reordered(old.plan):
            limits = (self.budget.search_limit_in_runs(1), self.budget.polishing_limit().share(1 / 2))
            makers.append(partial(in_todays_order, old, self._old_plan, self._models, *limits, self._seed()))
        if self._judges_by_time_lost(leader):
            joined = best_of_each_part(self.race, self._parts(), Approaches(self._roads))
            makers += [partial(replace, old, plan=joined, origin="best of each part")] * (joined != old.plan)
        self.run_all(makers[: max(self.runs_left() - 1, 0)])

    def _keep_programs_without_gain(self) -> None:
        """Signals that exchange no platoons with the others keep their timings if SUMO shows no gain at them."""
        leader, controls = self.race.ranking()[0], self._controllers.by_signal
        actuated = {name for name, control in controls.items() if isinstance(control, Actuated)}
        if not self._judges_by_time_lost(leader):
            return
        may_stay = timings_that_may_stay(self._models.space).keys() - self._mended.keys() - actuated
        names = without_gain(self.race, list(filter(may_stay.issuperset, self._parts())), Approaches(self._roads))
        if 0 < len(names) < len(self.network.signals):
            timings = leader.candidate.plan.junctions | {name: self._old_plan.junctions[name] for name in names}
            with suppress(StoppedError):
                kept = self.entry(replace(leader.candidate, plan=Plan(junctions=timings)), leader.label.plan or 0)
                del self.race.entries[leader.programs]  # the leader's runs speak for it
                self.race.entries[kept.programs] = replace(leader, candidate=kept.candidate, programs=kept.programs)
                self._keep_race()

    def _judges_by_time_lost(self, entry: _Entry) -> bool:
        """SUMO gives no figure for each signal where people on foot, weights or stops count."""
        return not entry.faults and not entry.runs[0].walks and entry.runs[0].objective == entry.runs[0].cost

    def _parts(self) -> list[list[str]]:
        space = self._models.space
        return [[name for signal in part for name in space.linked.members[signal]] for part in space.parts]

    def _seed(self) -> int:
        return self._rng.getrandbits(31)

    def variant(self) -> Callable[[], Candidate]:
        """The models are fitted again whenever a survey is the best so far, or the surveys have doubled.

        Variants start from the best mean, however few its days, so that small gains add up.
        """
        has_new_demand = self._models.vehicles and self._vehicles.has_new_demand
        if self._follow_caps() or has_new_demand or self._surveys >= max(2 * self._surveys_fitted, 1):
            self._calibrate()
        ranking = sorted(self.race.ranking(), key=lambda entry: (bool(entry.faults), entry.score()))
        return self._variants.next(ranking, self._models, self.budget)

    def entry(self, candidate: Candidate, number: int) -> _Entry:
        """A candidate with its programs, and with what the record says of it. Raises StoppedError if it has none."""
        plan = self._runnable(candidate.plan.model_copy(update={"actuated": candidate.actuation}))
        candidate, (cost, price) = replace(candidate, plan=plan), self._models.cost_and_price(plan)
        label = RunLabel("race", number, candidate.origin, candidate.parent, cost, self._models.judge)
        programs = self._programs_of(self.network, self.without_held(candidate.plan))
        entry = RaceEntry(candidate, programs, label, price * (self.case.end - self.case.begin), self._trusted(cost))
        if self._is_surveying and sum(map(self._is_survey, self.running)) < OPTIMISER.most_surveys_at_once:
            self._surveyed.add(entry)
        return entry

    def _trusted(self, cost: float) -> float | None:
        """A model of fixed times cannot tell the race anything of greens that keep to no cycle."""
        return None if self._has_free_stages else cost

    @property
    def _has_free_stages(self) -> bool:
        return bool(self._controllers.of_kind(Actuated))

    def _is_survey(self, entry: _Entry) -> bool:
        return entry in self._surveyed and not entry.costs

    def _runnable(self, plan: Plan) -> Plan:
        """Return the plan as its controllers run it. Raises StoppedError if they cannot, and notes why in `misfits`."""
        controls = dict(self._controllers.by_signal) | dict.fromkeys(self.held, LeftAlone())
        searched, orders = self._searched(self.network), self._restrictions.orders
        try:
            return Controllers(controls).runnable(searched, plan, orders)
        except MisfitError:
            for name, timing in plan.junctions.items():
                try:
                    Controllers(controls).runnable(searched, plan.with_timings({name: timing}), orders)
                except MisfitError as reason:
                    self.misfits[name] = str(reason)
            raise StoppedError from None

    def without_held(self, plan: Plan) -> Plan:
        """Return the timings that SUMO gets."""
        held = {name: timing for name, timing in self._mended.items() if name in self.held}
        return plan.with_timings({name: t for name, t in plan.junctions.items() if name not in self.held} | held)

    def review(self) -> None:
        """Where new timings would be vetoed, the signal keeps its program, and the race starts anew."""
        ranking = self.race.ranking()
        masters, free = self._models.space.linked.master, self.network.signals.keys() - self.held.keys()
        held = {
            name: reason
            if name == culprit
            else f"a fixed offset ties it to signal {culprit}, which keeps its existing timing"
            for culprit, reason in culprits_in(ranking, self.collisions).items()
            for name in sorted(free)
            if culprit in free and masters[name] == masters[culprit]
        }
        if not held or not self._may_hold(held):  # the verdict then names the cause
            return
        _log.info("keeping the existing timing of signals %s, for which the plan would be rejected", ", ".join(held))
        self.give_up_runs()
        self._hold(held)
        leaders = [self._with_old_timings(entry.candidate) for entry in ranking[: max(min(self.runs_left(), 2), 1)]]
        self.race.entries.clear()
        if self.runs_left():
            self.run_all([partial(replace, candidate) for candidate in leaders])
        if not self.race.entries:  # with no run left, the comparison is its first
            with suppress(StoppedError):
                entry = self.entry(leaders[0], self.next_number())
                entry.runs, entry.costs = [replace(ranking[0].runs[0], collided=())], ranking[0].costs[:1]
                self.race.entries[entry.programs] = entry

    def _may_hold(self, signals: Collection[str]) -> bool:
        return bool(self.network.signals.keys() - self.held.keys() - self._restrictions.locked - set(signals))

    def _hold(self, held: dict[str, str]) -> None:
        """The model can follow only an old program that is a safe fixed plan. For any other, SUMO alone corrects it."""
        self.held |= held
        self._variants.spares = []  # they have new timings at the held signals, so they cannot be raced
        old = {name: timing for name, timing in self._old_plan.junctions.items() if name in held}
        is_whole = old.keys() == held.keys() and all(timing.in_whole_seconds for timing in old.values())
        faults = [fault for fault in check(self.network, Plan(junctions=old)) if fault.junction in held]
        if held and is_whole and not faults:
            self._restrictions = replace(self._restrictions, locked=self._restrictions.locked.union(held))
            self._calibrate()

    def _with_old_timings(self, candidate: Candidate) -> Candidate:
        old = {name: self._old_plan.junctions[name] for name in self._restrictions.locked & self.held.keys()}
        plan = Plan(junctions=candidate.plan.junctions | old)
        return replace(candidate, plan=plan, origin=f"{candidate.origin}, signals held", parent=None)

    def observe(self, entry: _Entry, deadline: float | None) -> RunMeasures | Survey:
        """A plan's first run has detectors, unless it comes too late to calibrate the models."""
        run = ([entry.programs], self.race.next_seed(entry), entry.label)
        case = self.case if entry.runs else replace(self.case, days=None)
        seen: RunMeasures | Survey
        if self._is_survey(entry):
            seen = survey(self.runner, self._roads, *run, deadline, case=case)
            faults = self.faults_in(seen.with_calls) if self.faults_in else []
        else:
            seen, faults = self.runner.measure_and_check(*run, self.faults_in, deadline, case=case)
        entry.faults += [own for own in faults if own.junction not in self.held or own.junction in self._mended]
        return seen

    def record(self, entry: _Entry, observation: RunMeasures | Survey) -> None:
        """Takes a run into the race and the calibration, and checkpoints the race."""
        if isinstance(observation, Survey):
            plan = entry.candidate.plan
            if not self._is_edited:
                self._calibration.add(observation, None if self._controllers.has_free_greens else plan)
            self._vehicles.add(observation, None if self._has_free_stages or self.held else plan)
            self._surveys += 1
            observation = observation.measures
        self.race.record(entry, observation)
        self._keep_race()

    def _keep_race(self) -> None:
        raced = [(own.candidate, len(own.costs), own in self._surveyed) for own in self.race.entries.values()]
        self.runner.checkpoint.keep(self._race_key(), _Raced, (self._searches_done, self.held, raced))
        best = self.race.ranking()[0]
        if best.faults:
            self.runner.checkpoint.drop_best()
        else:
            plan = plan_text(self.network, self.without_held(best.candidate.plan))
            self.runner.checkpoint.keep_best(best.programs, plan)

    def _resume(self) -> None:
        """Puts back the race that was cut short, from the runs that were kept."""
        self._searches_done, held, raced = self.runner.checkpoint.recall(self._race_key(), _Raced) or (0, {}, [])
        self._hold(held)
        for candidate, seeds, is_surveyed in raced:
            self._is_surveying = is_surveyed
            entry = self.entry(candidate, self.next_number())
            for _ in range(seeds):
                with suppress(StoppedError):
                    self.record(entry, self.observe(entry, self.budget.deadline))
        self._is_surveying = True
        if not self.race.entries:
            self._searches_done = 0

    def _race_key(self) -> str:
        return f"race-{digest([str(self.case.begin).encode(), (self.case.routes or '').encode()])}"

    def _calibrate(self) -> None:
        """Fit both models to the surveys so far, and let the one judge that ranks the race's plans better."""
        _log.info("calibrating the models to %d surveys", self._surveys)
        self.network = self.network if self._is_edited else self._calibration.network()
        self._models, self._surveys_fitted = Models(self._space(self.network)), self._surveys
        if self._has_free_stages:
            return
        searched = self._searched(self.network)
        traffic = TrafficModel(searched, stop_costs=stop_costs(searched, self._aim) if self._aim != Aim() else {})
        both = replace(self._models, vehicles=self._vehicles.model(traffic, self.runner.workers))
        seen = self.race.seen()
        plans, means = [entry.candidate.plan for entry in seen], list(map(statistics.fmean, seen.values()))
        self._models, costs = better_judge(both, plans, means, self.runner.workers)
        for entry, cost in zip(seen, costs, strict=True):
            entry.model_cost = cost

    def _space(self, network: Network) -> SearchSpace:
        return SearchSpace.of(self._searched(network), STOP_PENALTY, self._restrictions, self._aim)

    def _searched(self, network: Network) -> Network:
        held = self._restrictions
        return self._controllers.searched(network, network.signals if held.offsets_only else held.locked)

    def _search_widely(self, number: int) -> None:
        """Search the flow profiles from scratch, and race the plans that the judge likes best.

        Their margins against a jam are a guess, so the second search starts with narrow ones. It is made once more with
        the usual ones if there is time, as even the shortest search has to scan each signal's cycles.
        """
        self._follow_caps()
        self._calibrate()
        step, models, leaders = "searching in the traffic model", self._models, self.race.ranking()[:2]
        self.report(step)
        _log.info("%s, round %d", step, number + 1)
        spaces, origin = [models.space], f"wide search {number + 1}"
        if number:
            spaces.insert(0, models.space.with_model(models.space.model.with_margins(OPTIMISER.low_margin)))
        limit = self.budget.search_limit(OPTIMISER.wide_searches[number] / len(spaces))
        known, found = [*self._starts, *(entry.candidate.plan for entry in leaders)], list[Candidate]()
        started = time.monotonic()
        for space in spaces:
            if found and time.monotonic() - started > self.budget.longest_search:
                break
            # In so short a search, the bands' MILPs take a third of the time for no gain.
            moves, workers = Neighbourhoods(bands=False), self.runner.workers
            search = NetworkSearch(space, moves, self._seed(), workers, lambda _: self.report(step))
            try:
                plans = search.search(limit, known)
            except NoPlanError as error:
                raise InputError(why_no_plan(space, str(error))) from error
            self.cycle_scan = CycleScan.of(space) if space is models.space else self.cycle_scan
            found += [Candidate(plan, origin) for plan in plans]
            found.append(Candidate(search.uncoordinated_plan(plans[0]), f"{origin}, uncoordinated"))
        found = _without_repeats(found)
        costs = list(map(sum, models.costs_and_prices([own.plan for own in found], self.runner.workers)))
        found = new_cycles_first([found[k] for k in sorted(range(len(found)), key=costs.__getitem__)])
        affordable = max(self.runs_left() // 4, self.budget.runs_in_a_turn)
        in_order, count = None, min(max(OPTIMISER.first_plans, self.budget.at_once), affordable)
        if count > 1 and not leaders and self.network.signals.keys() - self._restrictions.orders.keys():
            longest = longest_cycle(found[0].plan)
            if in_order := search.search_in_todays_order(limit.share(1 / 3), self._old_plan, longest):
                found.insert(1, Candidate(in_order, f"{origin}, existing order"))
        self.report("comparing candidate plans in SUMO")
        actuation = leaders[0].candidate.actuation if leaders else {}
        polishing = self.budget.polishing_limit().share(1 / 2 if leaders else 1 / 4)
        found = [replace(own, actuation=actuation) for own in _without_repeats(found)]
        chosen, self._variants.spares = found[:count], found[count:]
        self.run_all(
            [
                partial(polished, own, models, polishing, self._seed(), keeps_order=own.plan == in_order)
                for own in chosen
            ]
        )

    def _follow_caps(self) -> bool:
        """Makes stops dearer in the model along each corridor on which the leader breaks a cap. False if none."""
        stops = leader.runs[-1].corridor_stops if (leader := self.race.leader) else {}
        beyond = [name for name, own in stops.items() if own > (self.network.corridors[name].max_stops or 0)]
        self._aim = self._aim.stricter_on(beyond)
        return bool(beyond)


def _without_repeats(candidates: list[Candidate]) -> list[Candidate]:
    return [own for k, own in enumerate(candidates) if all(own.plan != other.plan for other in candidates[:k])]
