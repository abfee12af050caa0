"""The queue model of single vehicles, on streets that are small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import plan_of

from designer.vehicles.fit import Replay, fitted
from designer.vehicles.kernel import DELAY, PASSED, STOPS, STRANDED, TIME
from designer.vehicles.model import VehicleModel
from designer.vehicles.tables import NONE, Day, Driving, Trips, Ways
from simulation.calibration.ways import flattened, integers

SPEED, SPACING, REACTION = 10, 7.5, 1.25  # so a moving queue passes a vehicle every 2 s
GROUPS = {"a": 0, "b": 1}


def street(lengths, links, routes):
    """Each link names its lane, and each route its links. Every route starts from a line of its own."""
    names, entries = list(links), range(len(routes))
    rows = [*links.values(), *({"lane": len(lengths) + k, "reaction": 0} for k in entries)]
    lanes = np.array([*lengths, *(0 for _ in entries)], float)

    def column(key, usual):
        return np.array([row.get(key, usual) for row in rows], float)

    def lists(key, number):
        return flattened([[number(name) for name in row.get(key, "")] for row in rows])

    ways = Ways(
        lanes,
        lanes,
        np.full(len(lanes), float(SPEED)),
        integers(row["lane"] for row in rows),
        column("length", 0),
        column("speed", SPEED),
        column("reaction", REACTION),
        column("gap", 4),
        column("clearing", 1),
        integers(0 for _ in rows),
        integers(names.index(row["beyond"]) if "beyond" in row else NONE for row in rows),
        *lists("group", GROUPS.get),
        *lists("foes", names.index),
        *lists("crossers", names.index),
        *lists("turners", names.index),
        *flattened([[link] for link in range(len(rows))]),
    )
    starts, steps = flattened([[len(links) + k, *map(names.index, route)] for k, route in enumerate(routes)])
    trips = Trips(starts, steps, steps, np.full(len(routes), SPACING), *np.ones((2, len(routes))))
    return VehicleModel(ways, {"main": GROUPS}, [], trips, [], 3600, Driving(start_lag=0, into_yellow=0, pace=1))


def day_of(*dues):
    """From the times at which each route's vehicles are due."""
    times, trips = zip(*sorted((time, route) for route, own in enumerate(dues) for time in own), strict=True)
    return Day(integers(trips), np.array(times, float))


def run(model, plan, *dues):
    return model.run(model.lights(plan), day_of(*dues))


APPROACH = street([100], {"x": {"lane": 0, "group": "a"}}, ["x"])
HALF = plan_of(60, a=(30, 60), b=(0, 25))


@pytest.mark.parametrize(("due", "offset", "wait"), [(0, 0, 20), (25, 0, 0), (51, 0, 29), (0, 7, 27)])
def test_a_lone_vehicle_waits_for_its_green(due, offset, wait):
    result = run(APPROACH, plan_of(60, offset, a=(30, 60), b=(0, 25)), [due])
    assert result[[DELAY, STOPS, TIME], 0] == pytest.approx([wait, int(wait > 0), 10 + wait], abs=1e-3)


def test_a_vehicle_counts_for_its_weight():
    both = street([100], {"x": {"lane": 0, "group": "a"}}, ["x", "x"])
    with_bus = replace(both, trips=both.trips._replace(weight=np.array([1.0, 25])), days=[day_of([0], [65])])
    assert with_bus.cost(HALF, 1) * 3600 == pytest.approx(20 + 25 * 15, abs=0.1)


def test_a_day_may_begin_at_any_fraction_of_a_second():
    always = plan_of(60, a=(0, 60), b=(0, 25))
    assert all(run(APPROACH, always, [due / 10])[PASSED, 0] == 1 for due in range(600))


def test_even_arrivals_have_websters_uniform_delay():
    # The first vehicles of a queue are slower than the rest, which costs the green about 1.5 s.
    green, load = 28.5, 600 / 1800
    result = run(APPROACH, HALF, np.arange(0, 3600, 6.01))
    assert result[DELAY, 0] / result[PASSED, 0] == pytest.approx((60 - green) ** 2 / (2 * 60 * (1 - load)), rel=0.07)


def test_a_vehicle_at_red_holds_up_the_one_behind_it_only_in_a_shared_lane():
    def delay_behind(lane):
        model = street([100, 100], {"x": {"lane": 0, "group": "a"}, "y": {"lane": lane, "group": "b"}}, "xy")
        return run(model, HALF, [0], [3])[DELAY, 1]

    assert (delay_behind(1), delay_behind(0)) == pytest.approx((0, 60 - 13), abs=1e-3)


def test_a_full_lane_blocks_the_green_before_it():
    def delay_upstream(metres):
        model = street([100, metres], {"x": {"lane": 0, "group": "b"}, "y": {"lane": 1, "group": "a"}}, ["xy"])
        return run(model, HALF, [0, 3, 6])[DELAY, 0]

    # With room for two, the third reaches its line at 16 s, and stays there until its own next green.
    assert (delay_upstream(30), delay_upstream(15)) == pytest.approx((0, 60 - 16), abs=1e-3)


@pytest.mark.parametrize(("headway", "wait"), [(3, 10 + 19 * 3 + 1 - 11), (8, 0)])
def test_a_turn_waits_for_a_gap(headway, wait):
    model = street([100, 100], {"x": {"lane": 0}, "y": {"lane": 1, "foes": "x"}}, "xy")
    assert run(model, HALF, np.arange(20) * headway, [1])[DELAY, 1] == pytest.approx(wait, abs=1e-3)


@pytest.mark.parametrize(("start", "is_stranded"), [(30, True), (40, False)])
def test_a_turner_who_is_still_inside_holds_up_the_next_green_and_is_priced(start, is_stranded):
    links = {
        "o": {"lane": 0},  # a stream that the turner waits for until 35 s
        "t": {"lane": 1, "group": "b", "beyond": "i"},
        "i": {"lane": 2, "foes": "o"},
        "x": {"lane": 3, "group": "a", "turners": "t"},
    }
    model = replace(street([100, 100, 10, 100], links, "otx"), days=[day_of(range(0, 25, 3), [1], [0])])
    lights = model.lights(plan_of(60, a=(start, 55), b=(0, 25)))
    result = model.run(lights, model.days[0])
    assert result[DELAY, 3] == pytest.approx(max(start, 35) - 10, abs=1.01)
    assert result[STRANDED, 1] == pytest.approx(5 * is_stranded, abs=is_stranded)
    assert model.costs_on(lights, 0).sum() * 3600 == pytest.approx(result[DELAY].sum() + 20 * result[STRANDED].sum())


def test_the_fit_finds_the_lane_that_is_slower_than_assumed():
    def crossing(reaction):
        links = {"x": {"lane": 0, "group": "a", "reaction": reaction}, "y": {"lane": 1, "group": "b"}}
        return street([300, 300], links, "xy")

    rng, truth, replays = np.random.default_rng(0), crossing(1.8), []
    for green in (24, 26, 28):
        plan = plan_of(60, a=(0, green), b=(green + 3, 57))
        day = day_of(*rng.uniform(0, 3600, (2, 520)))
        replays.append(Replay(plan, truth.trips, day, *truth.run(truth.lights(plan), day)[[TIME, PASSED]]))
    model = fitted(crossing(REACTION), replays, np.arange(4), np.zeros(4, np.int64), 1)
    assert model.ways.reaction[:2] == pytest.approx([1.8, REACTION], rel=0.13)
