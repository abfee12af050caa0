"""The queue model of single vehicles as a scenario's survey gives it, against SUMO; and the descent in it."""

import random
from dataclasses import replace
from types import SimpleNamespace

import pytest
from helpers import plan_of
from scenarios import crossroads, signal_of, two_phases

import intergreen
from designer.model.plan import Plan
from designer.schedules.restrictions import Restrictions
from designer.search.polish import Polish
from designer.search.space import SearchSpace
from designer.search.steps import Step, Steps
from designer.solvers.limits import SearchLimit
from designer.traffic.traffic_model import TrafficModel
from designer.vehicles.kernel import PASSED
from exporters.sumo.read.net import read_roads
from exporters.sumo.write.static import programs_text
from simulation.calibration.network import Calibration
from simulation.calibration.survey import survey
from simulation.calibration.vehicles import VehicleCalibration
from simulation.optimisation.candidates import Candidate
from simulation.optimisation.models import Models, better_judge
from simulation.optimisation.standings import RaceEntry
from simulation.optimisation.variants import Variants
from simulation.runs.budget import Budget
from simulation.runs.case import Case, days_of
from simulation.runs.record import RunLabel
from simulation.runs.runner import running

pytestmark = pytest.mark.slow

LABEL = RunLabel("survey")


@pytest.fixture(scope="module")
def surveyed(tmp_path_factory):
    """A crossroads whose program favours the quiet road, with its model fitted to that one run."""
    config = crossroads(tmp_path_factory.mktemp("crossroads"), two_phases(26, 24))
    signal = signal_of(config, standard="simulation")
    with running(config, 1) as runner:
        roads, signals = read_roads(runner.scenario.net), {"c": signal.junction}
        case = replace(Case.of(runner.scenario), days=days_of(runner.scenario))
        seen, today = survey(runner, roads, [], 1, LABEL), Plan(junctions={"c": signal.old_timing})
        calibration, vehicles = (
            Calibration(runner.scenario, roads, signals),
            VehicleCalibration(roads, signals, case, 0),
        )
        calibration.add(seen, None)
        vehicles.add(seen, today)
        network = calibration.network()

        def in_sumo(plan):
            return runner.measure([programs_text(network, plan)], 1, LABEL).delay

        model = vehicles.model(TrafficModel(network), 1)
        yield SimpleNamespace(
            network=network,
            today=today,
            model=model,
            in_sumo=in_sumo,
            trips=seen.measures.trips,
            survey=seen,
            calibration=lambda **changes: VehicleCalibration(roads, signals, replace(case, **changes), 0),
        )


def split(today, north_south):
    """Today's plan with another share of its 50 s of green."""
    timing = today.junctions["c"]
    ways = {0: ((0, north_south),), 31: ((north_south + 5, 55),)}
    greens = {group: ways[own[0][0]] for group, own in timing.greens.items()}
    return Plan(junctions={"c": timing.model_copy(update={"greens": greens})})


@pytest.mark.parametrize("north_south", [10, 18, 30])
def test_plans_that_it_has_not_seen_have_about_sumos_delay(surveyed, north_south):
    plan = split(surveyed.today, north_south)
    delay = surveyed.model.cost(plan, 24) * surveyed.model.period / surveyed.trips
    assert delay == pytest.approx(surveyed.in_sumo(plan), rel=0.3)


def test_the_descent_ends_at_the_best_split_and_keeps_every_rule(surveyed):
    network, model, today = surveyed.network, surveyed.model, surveyed.today
    best = min(model.cost(split(today, seconds), 48) for seconds in range(5, 31))
    plan = Polish(SearchSpace.of(network, 0, Restrictions(cycle=60)), model, today, 0).run(SearchLimit(3000))
    assert model.cost(plan, 48) < 1.03 * best < 0.8 * model.cost(today, 48)
    assert (intergreen.check(network, plan), plan.junctions["c"].cycle) == ([], 60)


def test_the_descent_leaves_a_poor_order_unless_it_is_to_keep_it(surveyed):
    network, model = surveyed.network, surveyed.model
    best = min(model.cost(split(surveyed.today, seconds), 48) for seconds in range(5, 31))
    groups = network.junctions["c"].groups
    one_by_one = plan_of(15 * len(groups), **{group: (15 * k, 15 * k + 9) for k, group in enumerate(groups)})
    start = Plan(junctions={"c": one_by_one.junctions["main"]})
    plan = Polish(SearchSpace.of(network, 0, Restrictions()), model, start, 0).run(SearchLimit(1500))
    assert intergreen.check(network, start) == intergreen.check(network, plan) == []
    assert model.cost(plan, 48) < 1.03 * best
    space = SearchSpace.of(network, 0, Restrictions().within(network.signals, start))
    kept = Polish(space, model, start, 0, keeps_order=True).run(SearchLimit(500))
    assert (space.reordered(plan), space.reordered(kept)) == (["c"], []) and kept != start


def test_the_descent_borrows_from_a_better_plan_and_not_from_a_worse(surveyed, monkeypatch):
    for other_kind in ("large", "small"):  # either would find the good plan too
        monkeypatch.setattr(Steps, other_kind, lambda self, cycle, schedules: Step(cycle, {}))
    space, model = SearchSpace.of(surveyed.network, 0, Restrictions(cycle=60)), surveyed.model
    good = min((split(surveyed.today, seconds) for seconds in range(5, 31)), key=lambda plan: model.cost(plan, 48))
    poor = split(surveyed.today, 40)
    for start, other in ((poor, good), (good, poor)):
        plan = Polish(space, model, start, 0, keeps_order=True).run(SearchLimit(3), [other])
        assert model.cost(plan, 48) < 1.03 * model.cost(good, 48)


@pytest.mark.parametrize(
    ("have_same_trips", "profiles_judge", "steps"), [(False, False, 0), (True, False, 8), (False, True, 8)]
)
def test_sumo_gets_random_steps_only_where_the_queue_model_cannot_judge_them(
    surveyed, have_same_trips, profiles_judge, steps
):
    models = Models(SearchSpace.of(surveyed.network, 0, Restrictions()), surveyed.model, profiles_judge)
    variants = Variants(random.Random(0), [], have_same_trips=have_same_trips)
    variants.spares = [Candidate(split(surveyed.today, 12), "spare")]
    ranking = [RaceEntry(Candidate(split(surveyed.today, 9 * k), ""), "", RunLabel("race", k)) for k in (2, 3)]
    budget = Budget(SimpleNamespace(workers=1, durations=[]), 0, 60, 1)
    made = [variants.next(ranking, models, budget)() for _ in range(4 + steps)]
    assert [own.origin for own in made].count("random step") == steps
    if not steps:  # the leader has been improved, so the next best gets its turn
        origins = [("spare", None), ("polished", 2), ("other cycle", 2), ("polished", 3)]
        assert [(own.origin, own.parent) for own in made] == origins


@pytest.mark.parametrize(("delay", "share_seen", "is_taken"), [(0.5, 1, True), (2, 1, False), (0.5, 0.9, False)])
def test_the_routes_are_those_of_the_survey_with_the_least_delay(surveyed, delay, share_seen, is_taken):
    first = surveyed.survey
    from_north = next(trip for trip in first.trips if trip.route[0] == "nc")
    trips = [replace(from_north, due=trip.due) for trip in first.trips[: round(share_seen * len(first.trips))]]
    calibration = surveyed.calibration()
    calibration.add(first, None)
    calibration.add(
        replace(first, trips=trips, measures=replace(first.measures, delay=delay * first.measures.delay)), None
    )
    model = calibration.model(TrafficModel(surveyed.network), 1)
    passed = model.run(model.lights(surveyed.today), model.days[0])[PASSED]
    from_west = sum(
        count for count, lane in zip(passed, model.ways.lane, strict=True) if model.names[lane][1] == "wc_0"
    )
    assert (from_west == 0) == is_taken


def test_with_occupancies_each_vehicle_counts_for_its_people(surveyed):
    buses = replace(surveyed.survey, trips=[replace(trip, mode="bus") for trip in surveyed.survey.trips])
    costs = []
    for occupancy in (None, {"car": 1.5, "bus": 30, "pedestrian": 1}):
        calibration = surveyed.calibration(occupancy=occupancy)
        calibration.add(buses, None)
        costs.append(calibration.model(TrafficModel(surveyed.network), 1).cost(surveyed.today, 2))
    assert costs[1] == pytest.approx(20 * costs[0])


def test_a_locked_signal_is_not_polished(surveyed):
    today = surveyed.today
    held = Restrictions(locked=frozenset("c")).within(surveyed.network.signals, today, today)
    assert Polish(SearchSpace.of(surveyed.network, 0, held), surveyed.model, today, 0).run(SearchLimit(200)) == today


def test_the_flow_profiles_judge_only_where_they_rank_the_raced_plans_clearly_better(surveyed):
    space, plans = (
        SearchSpace.of(surveyed.network, 0, Restrictions()),
        [split(surveyed.today, k) for k in range(14, 30)],
    )
    seen = [Models(space).cost_and_price(plan)[0] for plan in plans]
    model = surveyed.model
    swapped = dict(zip(model.groups["c"], reversed(model.groups["c"].values()), strict=True))
    right, wrong = Models(space, model), Models(space, replace(model, groups={"c": swapped}))
    assert better_judge(right, plans, seen, 2)[0].judge == "single vehicles"
    assert better_judge(wrong, plans, seen, 2)[0].judge == "flow profiles"
    assert better_judge(wrong, plans[:7], seen[:7], 2)[0].judge == "single vehicles"
