"""The race and its loop, with scripted results in place of SUMO's."""

import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest
from helpers import SAMPLES, plan_of

import intergreen
from designer.model.plan import Plan
from designer.schedules.restrictions import Restrictions
from designer.search.space import SearchSpace
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.cycles import CycleTrials
from simulation.optimisation.parts import best_of_each_part
from simulation.optimisation.racing import RacingSearch
from simulation.optimisation.standings import Race, RaceEntry
from simulation.runs.budget import Budget
from simulation.runs.comparison import FinalComparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.scenario.process import StoppedError


def run_with(delay, teleports=0, trips=2500, **more):
    """With 2500 trips, a race takes the noise of one run as 4% at the least."""
    return RunMeasures(trips, delay, 1, 1, 0, 0, 0, teleports, 0, 0, 0, 60, **more)


def race_of(**delays):
    race = Race(range(4), run_with(200, 1))
    for name, own in delays.items():
        entry = RaceEntry(name, name, RunLabel("race"))
        for delay in own:
            race.record(entry, delay if isinstance(delay, RunMeasures) else run_with(delay))
    return race


def names(entries):
    return [entry.candidate for entry in entries]


def test_one_lucky_seed_does_not_take_the_lead():
    # 98.5 * 1.04 is more than 100 * 1.02.
    others = {"steady": [100] * 4, "poor": [120] * 4}
    assert names(race_of(lucky=[98.5], **others).ranking())[:2] == ["steady", "lucky"]
    assert names(race_of(better=[97.5], **others).ranking())[:2] == ["better", "steady"]


def test_the_more_trips_a_day_has_the_further_one_run_is_trusted():
    def error(trips):
        race = Race(range(4), run_with(200, trips=trips))
        race.record(RaceEntry("only", "only", RunLabel("race")), run_with(100, trips=trips))
        return race.leader.error

    assert [error(400), error(40_000)] == pytest.approx([0.1, 0.01])


def test_a_jam_counts_against_its_plan_and_not_for_the_others():
    race = race_of(jams=[100, 300], steady=[104, 104], untried=[108])  # so the day is 6% heavier than the first
    assert [entry.mean for entry in race.ranking()] == pytest.approx([52 + 52 / 1.06, 108, 50 + 150 / 1.06])
    assert (race_of(alone=[100, 140]).leader.mean, race_of(alone=[100, 300]).leader.mean) == (100, 150)


def test_a_heavy_day_does_not_count_against_the_plans_that_met_it():
    race = race_of(best=[100, 150], second=[104, 156], untried=[108])
    assert [entry.mean for entry in race.ranking()] == pytest.approx([100, 104, 108])


def test_one_run_counts_for_less_than_a_model_that_has_ranked_the_others_well():
    race = race_of(a=[100], lucky=[98], c=[110], d=[120])
    assert race.leader.candidate == "lucky"
    for entry, cost in zip(race.entries.values(), (50, 52, 55, 60), strict=True):
        entry.model_cost = cost
    assert names(race.ranking()) == ["a", "lucky", "c", "d"]
    # The model has it at 104. Its error is taken as 1.5%, and that of one run as 4%.
    assert race.entries["lucky"].mean == pytest.approx(98 * (104 / 98) ** (4**2 / (4**2 + 1.5**2)))


def test_the_causes_of_a_lock_up_count_against_an_entry():
    race = race_of(clear=[100], stranded=[run_with(100, stranded=125)], standing=[run_with(100, blocking=3750)])
    assert [entry.mean for entry in race.ranking()] == pytest.approx(
        [100, 100 + 125 * 20 / 2500, 100 + 3750 * 2 / 2500]
    )


def test_each_part_of_a_network_gets_the_timings_that_clearly_lost_least_there():
    lost = {"leader": (1000, 1000), "good at b": (1500, 800), "a little better at a": (990, 1300)}
    race, cycles = Race(range(4), run_with(200)), dict(zip(lost, (60, 70, 80), strict=True))
    for name, own in lost.items():
        plan = Plan(junctions=dict.fromkeys("ab", plan_of(cycles[name], x=(0, 20)).junctions["main"]))
        edges = {signal: (seconds, 1) for signal, seconds in zip("ab", own, strict=True)}
        race.record(RaceEntry(Candidate(plan, name), name, RunLabel("race")), run_with(sum(own) / 100, edges=edges))
    approaches = SimpleNamespace(time_lost=lambda run, part: sum(run.edges[signal][0] for signal in part))
    joined = best_of_each_part(race, ["a", "b"], approaches)
    assert {signal: timing.cycle for signal, timing in joined.junctions.items()} == {"a": 60, "b": 70}


def test_a_plan_that_changes_more_must_gain_its_price():
    race = race_of(new_order=[98], todays_order=[100])
    assert race.leader.candidate == "new_order"
    race.leader.price = 7500  # vehicle-seconds, which are 3 s for each trip
    assert race.leader.candidate == "todays_order"


def test_the_contenders_are_the_nearest_three_whose_errors_reach_the_leaders():
    race = race_of(far=[109], near=[108], leader=[100])  # 108 * 0.96 is below 100 * 1.04, and 109 * 0.96 is not
    assert names(race.contenders(4)) == ["leader", "near"]
    assert names(race_of(d=[104], c=[103], b=[102], a=[101], leader=[100]).contenders(4)) == ["leader", "a", "b", "c"]
    assert names(race_of(leader=[100, 100], rival=[100.5]).contenders(2)) == ["rival"]


def test_teleports_beyond_the_old_programs_count_against_an_entry_and_weights_decide():
    race = race_of(same=[run_with(100, 1)], more=[run_with(100, 3)], many=[run_with(100, 50)])
    assert [entry.mean for entry in race.ranking()] == pytest.approx([100, 106, 115])
    assert race_of(a=[run_with(10, weighted_delay=50)], b=[run_with(20, weighted_delay=40)]).leader.candidate == "b"


class Scripted(RacingSearch):
    """Makes the candidates in the order given, and then the last again and again. Each has a delay for each seed."""

    def __init__(self, runs, workers=1, **delays):
        pool = ThreadPoolExecutor(workers)
        runner = SimpleNamespace(workers=workers, durations=[], pool=pool, call=lambda work: work())
        budget = Budget(runner, 0, 60, runs, lambda: 0)
        super().__init__(runner, Race(range(4), run_with(200)), budget, lambda share, step: None)
        self.delays, self.waiting, self.ran, self.recorded = delays, list(delays), [], []

    def variant(self):
        name = self.waiting.pop(0) if len(self.waiting) > 1 else self.waiting[0]
        return lambda: name

    def entry(self, candidate, number):
        return RaceEntry(candidate, candidate, RunLabel("race", number))

    def observe(self, entry, deadline):
        delay = self.delays[entry.candidate][self.race.next_seed(entry)]
        if delay is None:
            raise StoppedError
        self.ran.append(entry.candidate)
        return run_with(delay() if callable(delay) else delay)

    def record(self, entry, observation):
        self.recorded.append(entry.candidate)
        self.race.record(entry, observation)


def test_the_loop_finds_the_best_behind_a_lucky_one_and_wastes_no_seed_on_a_poor_one():
    search = Scripted(24, lucky=[95, 106, 107, 108], best=[96, 99, 98, 97], poor=[150] * 4, worse=[170] * 4)
    search.budget.reserved_runs = 4
    search.refine(search.runs_left() * 4, signals=1)  # so half the runs are kept for choosing the winner
    search.choose_winner()
    assert search.race.leader.candidate == "best"
    assert (search.ran.count("poor"), search.ran.count("worse")) == (1, 1)
    assert search.budget.runs_left() >= 4


def test_close_first_plans_do_not_use_up_a_small_budget():
    search = Scripted(11, **{f"first {k}": [100 + k] * 4 for k in range(4)}, variant=[80] * 4)
    search.run_all([search.variant() for _ in range(4)])
    search.budget.at_once, search.budget.reserved_runs = 1, 3
    search.refine(search.runs_left(), signals=1)
    search.choose_winner()
    assert search.race.leader.candidate == "variant"


def test_the_same_programs_are_run_once_and_a_run_that_fails_is_left_out():
    search = Scripted(12, a=[100] * 4, failing=[None] * 4)
    search.run_all([search.variant(), search.variant(), lambda: "a"])
    search.run_all([lambda: "a"])
    assert (search.ran, list(search.race.entries), search.budget.counted) == (["a"], ["a"], 4)


def test_a_leader_that_stands_alone_needs_only_a_second_seed():
    search = Scripted(40, good=[100] * 4, poor=[150] * 4)
    search.run_all([search.variant(), search.variant()])
    search.choose_winner()
    assert search.ran == ["good", "poor", "good"]


def test_with_seconds_a_slow_run_holds_up_no_other():
    released = threading.Event()
    others = {f"plan {k}": [110 + k] * 4 for k in range(8)}
    slow, last = [lambda: released.wait(30) and 100, 100], [lambda: released.set() or 130]
    search = Scripted(None, workers=2, slow=slow, **others, last=last)
    search.refine(0, signals=1)
    search.run_all([])
    assert search.recorded.index("slow") > search.recorded.index("plan 7")


def test_with_runs_neither_the_cores_nor_the_clock_change_a_choice():
    def searched(workers):
        pauses = random.Random(workers)

        def slowly(delay):
            return lambda: time.sleep(pauses.random() / 200) or delay

        plans = {f"plan {k}": [slowly(100 - k % 7 + (k * seed) % 5) for seed in range(4)] for k in range(30)}
        search = Scripted(40, workers, **plans)
        search.refine(40, signals=1)
        search.choose_winner()
        return search.recorded

    assert searched(1) == searched(3)


@pytest.mark.parametrize(("gain", "stalled_for"), [(0, 36), (0.1, 0)])
def test_a_search_that_gains_nothing_ends_by_itself(gain, stalled_for):
    search = Scripted(200, **{f"plan {k}": [100 - gain * k] * 4 for k in range(200)})
    search.refine(200, signals=1)
    assert search.stalled_for == stalled_for
    assert (search.budget.counted < 160) == bool(stalled_for)


def test_collisions_and_losing_drivers_count_against_an_entry():
    walkers = {"walks": 2500, "walk_delay": 0}
    race = race_of(
        colliding=[replace(run_with(100), collisions=2)],
        fair=[replace(run_with(150), **walkers)],
        unfair=[replace(run_with(220), **walkers)],  # 110 s over all, but the old run's drivers lost only 200 s
    )
    assert [entry.mean for entry in race.ranking()] == pytest.approx([75, 106, 220])


def test_a_comparison_counts_only_whole_pairs_and_needs_two():
    def side(base, failing):
        def run(seed, deadline):
            if seed == failing:
                raise StoppedError
            return run_with(base + seed)

        return run

    def compared(seeds):
        runner = SimpleNamespace(durations=[], pool=ThreadPoolExecutor(2), workers=2)
        final = FinalComparison(runner, Budget(runner, 0, 60, 40), seeds)
        final.run_old(side(20, failing=4), lambda runs_left: len(seeds))
        assert final.reserve.runs == len(seeds)
        return final.with_new(side(10, failing=2))

    comparison = compared([1, 2, 3, 4])
    assert (comparison.seeds, comparison.change("delay").after) == ((1, 3), 12)
    assert compared([1, 2, 4]) is None


def test_the_cycles_beside_the_leaders_are_tried_once_and_only_where_the_cycle_is_free():
    network = intergreen.read_network(SAMPLES / "corridor.toml")
    leader = intergreen.coordinate(network, cycle=72, moves=20).plan

    def tried(trials, plan, **restrictions):
        space = SearchSpace.of(network, 0, Restrictions(**restrictions))
        plans = list(iter(lambda: trials.next_start(space, plan), None))
        assert not any(intergreen.check(network, own) for own in plans)
        return {max(timing.cycle for timing in own.junctions.values()): own for own in plans}

    trials = CycleTrials()
    first = tried(trials, leader)
    assert list(first) == [90, 58, 112]
    assert not tried(trials, first[90])  # 112 and 72 are known, and 140 is beyond the longest cycle
    assert not tried(CycleTrials(), leader, cycle=72)
