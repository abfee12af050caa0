"""The capacity analysis, against the HCM's published example and hand calculations."""

import math

import pytest
from capacity_cases import HCM_EXAMPLE, HCM_GREENS, assessed, hcm_example, row_of
from helpers import all_foes, lone, plan_of, safe_timings, with_flow

import intergreen
from designer.analysis.actuated import UsedGreens, delay_factors
from designer.analysis.assessment import assess
from designer.analysis.lane_groups import analysed
from designer.model.network import Network
from designer.model.plan import Plan
from designer.traffic.traffic_model import TrafficModel

HALF = plan_of(60, a=(0, 30))  # an effective green of 30 s


def one_lane(junction=None, **lane):
    return lone(groups={"a": {"queues": [{"flow": 600, "saturation": 1800} | lane]}}, **junction or {})


def group_of(network, plan=HALF):
    return assessed(network, plan).capacity.lane_groups[0]


def incremental(degree, capacity, variance=1, hours=0.25):
    return 900 * hours * (degree - 1 + math.sqrt((degree - 1) ** 2 + 4 * variance * degree / (capacity * hours)))


@pytest.fixture(scope="module")
def example():
    return assessed(*hcm_example()).capacity


@pytest.mark.parametrize("lane", HCM_EXAMPLE)
def test_each_lane_group_of_the_hcms_example_at_its_published_greens(lane):
    junction = hcm_example()[0].junctions["main"]
    used = UsedGreens(HCM_GREENS, delay_factors(junction, HCM_GREENS, {1: 30, 2: 30, 3: 25, 4: 50, 5: 25, 6: 50}))
    saturation, capacity, degree, delay, level = HCM_EXAMPLE[lane]
    (group,) = [group for group in analysed(junction, used, {}, 1) if group.lanes == (lane,)]
    ours = group.permitted_flow if lane in ("EB left", "WB left") else group.saturation_flow
    assert (ours, group.capacity) == pytest.approx((saturation, capacity), abs=3)
    assert group.saturation == pytest.approx(degree, abs=0.01)
    assert (group.delay, group.level) == (pytest.approx(delay, abs=1.3 if "left" in lane else 0.15), level)


def test_the_approaches_and_queues_of_the_hcms_example(example):
    delays = {row.approach: (row.delay, row.level) for row in example.approaches}
    for name, delay, level in (("eastbound", 32.4, "C"), ("westbound", 37.0, "D"), ("northbound", 70.0, "E")):
        assert delays[name] == (pytest.approx(delay, abs=0.15), level)
    assert example.junction.level == "D"
    queues = {group.lanes[0]: group.queue_50 for group in example.lane_groups}
    assert [queues[lane] for lane in ("NB through", "EB through", "EB left")] == pytest.approx(
        [28.9, 4.8, 1.8], abs=0.11
    )
    assert row_of(example, "eastbound", "left").queue_50 == pytest.approx(1.8 * 26 * 0.3048, rel=0.03)  # 5% take 45 ft


def test_lanes_alike_are_one_group_over_a_quarter_hour_whatever_the_period():
    network = lone(groups={"a": {"queues": [{"flow": 2300 / 3, "saturation": 1800}] * 3}})
    result = assessed(network, plan_of(80, a=(0, 36)))
    assert network.period == 3600
    assert [(q.control_delay, q.level) for q in result.queues.values()] == [(pytest.approx(30.5, abs=0.05), "C")] * 3


def test_the_busiest_lane_sets_the_groups_capacity():
    lanes = {
        f"{k}": {"leg": "w", "movements": [{"group": "a", "to": "e", "flow": f}]} for k, f in enumerate((600, 300))
    }
    group = group_of(lone(legs={"w": {"bearing": 270}, "e": {"bearing": 90}}, groups={"a": {}}, queues=lanes))
    assert (group.lanes, group.capacity) == (("0", "1"), pytest.approx(2 * 900 * 900 / (2 * 600)))


def test_a_lane_group_beyond_capacity_has_level_f_but_its_approach_goes_by_delay():
    table = assessed(one_lane(flow=910), HALF).capacity
    assert table.junction.delay == pytest.approx(15 + incremental(910 / 900, 900))
    assert (table.movements[0].level, table.approaches[0].level) == ("F", "D")


@pytest.mark.parametrize(("kind", "ratio"), [(1, 0.33), (3, 1), (5, 1.67)])
def test_progression_by_arrival_type(kind, ratio):
    p, u, x = ratio / 2, 0.5, 2 / 3
    factor = (1 - p) / (1 - u) * (1 - x * u) / (1 - x * p) * (1 + x * u * (1 - p / u) / (1 - u))
    group = group_of(one_lane(arrival_type=kind))
    assert (group.progression, group.uniform_delay) == pytest.approx((factor, factor * 7.5 / (1 - x * u)))


@pytest.mark.parametrize(
    ("flow", "delay", "queue"),
    [
        (600, 3600 / 150 * (0.1 * 30 / 2 - 900 / 1800), 0.1 * 30 / 0.5),  # gone after 0.1 h
        (1000, 3600 / 250 * (0.25 * 60 / 2 + (55**2 - 25**2 - 900) / 1800), 0.25 * 60 / 0.5),
    ],
)
def test_an_initial_queue(flow, delay, queue):
    without, group = group_of(one_lane(flow=flow)), group_of(one_lane(flow=flow, initial=30))
    assert (group.delay - without.delay, group.queue_50 - without.queue_50) == pytest.approx((delay, queue))
    assert group.queue_95 - without.queue_95 == pytest.approx(queue)


def test_the_percentile_queues_against_the_storage():
    speed = 0.9 * (25.6 + 0.47 * 50 / 1.609344)
    back = (30 - 0.394 * (speed - 5) ** 2 / speed) / 6 * 1.5 + 900 * incremental(2 / 3, 900) / 3600
    (row,) = assessed(one_lane(storage=8), HALF).capacity.movements
    assert (row.queue_50, row.queue_95) == pytest.approx((7.62 * back, 7.62 * (back + 1.64 * math.sqrt(back))))
    assert (row.storage, row.overflows) == (pytest.approx(60.96), True)


@pytest.mark.parametrize("network", [one_lane({"peak_hour_factor": 0.8}), one_lane(profile=[10, 12, 15, 11])])
def test_the_peak_hour_factor_is_applied_to_the_hcm_alone(network):
    result = assessed(network, HALF)
    assert (result.capacity.junction.volume, result.queues["a.1"].flow) == pytest.approx((750, 600))
    assert "0.80" in result.capacity.notes[0]


def test_british_and_german_measures():
    groups = {
        "a": with_flow(600),
        "bus": with_flow(10, mode="bus"),
        "walk": {"mode": "pedestrian"},
        "bike": with_flow(100, mode="cyclist"),
    }
    table = assessed(lone(groups=groups), plan_of(60, a=(0, 30), bus=(0, 10), walk=(0, 8), bike=(0, 35))).capacity
    overflow = 900 / 4 * (-1 / 3 + math.sqrt(1 / 9 + 4 * 2 / 3 / 900))
    assert table.movements[0].mean_max_queue == pytest.approx(600 * 30 / 3600 / (1 - 1 / 3) + overflow)
    assert table.movements[0].wait == pytest.approx(11.25 + overflow * 3600 / 900)
    assert table.reserve_capacity == pytest.approx(0.9 / (2 / 3) - 1)
    assert table.hbs_levels == {"car": "A", "bus": "C", "pedestrian": "C", "cyclist": "A"}  # 21, 52 and 25 s
    assert table.junction.volume == 610


@pytest.mark.parametrize(
    ("conditions", "lanes", "turn", "flow"),
    [
        ({}, 1, "through", 1900),
        ({"base": 1750, "downtown": True}, 1, "through", 1750 * 0.9),
        ({"width": 2.9}, 1, "left", 1900 * 0.96 / 1.05),
        ({"width": 4}, 1, "right", 1900 * 1.04 / 1.18),
        ({"heavy": 10, "grade": 4}, 1, "through", 1900 * (1 - 0.078 - 0.0496)),
        ({"heavy": 10, "grade": -3}, 1, "through", 1900 * (1 - 0.079 + 0.0621)),
        ({"parking": 20}, 2, "through", 1900 * 0.952 * 1.8 / 2),
        ({"bus_stops": 25}, 3, "through", 1900 * 0.908 * 2.9 / 3),
        ({}, 2, "left", 1900 * 0.971 / 1.05),
        ({}, 2, "right", 1900 * 0.885 / 1.18),
        ({"pedestrians": 200}, 1, "right", 1900 / 1.18 * (1 - 400 / 2000)),
        ({"cyclists": 135}, 1, "right", 1900 / 1.18 * (1 - 0.02 - 270 / 2700)),
    ],
)
def test_saturation_flows_are_worked_out(conditions, lanes, turn, flow):
    group = group_of(lone(groups={"a": {"queues": [{"flow": 300, "turn": turn, "conditions": conditions}] * lanes}}))
    assert (group.saturation_flow, math.prod(group.factors.values())) == pytest.approx((flow, flow), abs=1)


def test_a_saturation_flow_that_was_worked_out_is_not_saved_and_an_assumed_one_is_named(tmp_path):
    network = lone(groups={"a": with_flow(300)}, conditions={"heavy": 10})
    intergreen.write_network(path := tmp_path / "n.toml", network)
    path.write_text(path.read_text().replace("heavy = 10", "heavy = 0"))
    assert network.junctions["main"].queues["a.1"].saturation == 1752
    assert intergreen.read_network(path).junctions["main"].queues["a.1"].saturation == 1900
    assert "1800 veh/h is assumed" in assessed(lone(groups={"a": with_flow(300)}), HALF).capacity.notes[0]
    assert assessed(one_lane(), HALF).capacity.notes == ()


def test_a_shared_lane_whose_left_turn_gives_way():
    lane = [
        {"group": "a", "flow": 90, "turn": "left", "saturation": 1810},
        {"group": "a", "flow": 210, "turn": "through", "saturation": 1900},
    ]
    network = lone(
        groups={"a": {}, "b": with_flow(600)},
        queues={"shared": {"movements": lane}},
        permitted=[{"group": "a", "gives_way_to": "b"}],
    )
    first_turner = min(30 * math.exp(-0.860 * 1.5**0.629), 0.7 / 0.15 * (1 - 0.7**15)) - 2
    in_gaps = 600 * math.exp(-0.75) / (1 - math.exp(-600 * 2.5 / 3600))
    per_cycle = 1900 / 3600 * (first_turner + 15 / (1 + 0.3 * (1900 / in_gaps - 1))) + 1.3  # the queue takes 15 s
    assert group_of(network, plan_of(60, a=(0, 30), b=(0, 30))).capacity == pytest.approx(60 * per_cycle, rel=1e-3)


def test_turns_that_block_each_other_leave_in_runs():
    lane = [{"group": "a", "flow": 20}, {"group": "b", "flow": 80}]
    table = assessed(
        lone(groups={"a": {}, "b": {}}, queues={"q": {"movements": lane}}), plan_of(60, a=(0, 20), b=(30, 50))
    ).capacity
    assert table.junction.capacity == pytest.approx(60 * ((1 - 0.2**10) / 0.8 + (1 - 0.8**10) / 0.2))  # ten fit
    assert "block each other" in table.notes[-1]


def overlap(**movement):
    groups = {"a": with_flow(100), "b": with_flow(100), "c": with_flow(100)}
    lane = {"movements": [{"group": "a", "flow": 400, "turn": "right"} | movement]}
    return lone(groups=groups, intergreens=all_foes(groups, 5), queues={"turn": lane})


@pytest.mark.parametrize(("b", "green"), [((15, 25), 25), ((20, 30), 20)], ids=["bridged", "apart"])
def test_an_overlap_counts_both_greens_everywhere(b, green):
    network, plan = overlap(also=["b"]), plan_of(60, a=(0, 10), b=b, c=(40, 55))
    result, degree = assessed(network, plan), 400 / (1800 * green / 60)
    assert (result.queues["turn"].saturation, result.capacity.lane_groups[0].saturation) == pytest.approx((degree,) * 2)
    model = TrafficModel(network)
    assert model.estimate(plan).queues["main"]["turn"].saturation == pytest.approx(degree, rel=0.02)
    assert model.index.queues["main", "turn"] in model.served_by("main", ("b",))


def test_turns_on_red_count_everywhere():
    network, plan = overlap(turns_on_red=True, saturation_on_red=300), plan_of(60, a=(0, 10), b=(15, 35), c=(40, 55))
    result = assessed(network, plan)
    assert result.queues["turn"].saturation == pytest.approx(400 / (300 + 250))
    assert TrafficModel(network).estimate(plan).queues["main"]["turn"].saturation == pytest.approx(400 / 550, rel=0.02)
    row = row_of(result.capacity, "group a", "right")
    assert (row.volume, row.on_red, row.saturation) == pytest.approx((150, 250, 0.5))  # the HCM takes them out first


SHORT = {"min_green": 1, "yellow": 1, "min_red": 0, "shortest_red": 0, "start_lost": 1, "end_lost": 0}


def small(turn, permitted=(), conflicts=("ab",)):
    groups = {"a": SHORT, "b": with_flow(200, **SHORT), "c": with_flow(150, **SHORT)}
    intergreens = {x: {y: 1 for y in groups if x + y in conflicts or y + x in conflicts} for x in groups}
    queues = {"turn": {"movements": [{"group": "a", "flow": 380, "waiting_places": 0.2} | turn]}}
    return lone(cycle=7, groups=groups, intergreens=intergreens, queues=queues, permitted=permitted)


SMALL = {
    "protected-permitted": small({"also": ["c"], "gives_way_to": ["b"]}, [{"group": "c", "gives_way_to": "b"}]),
    "overlap": small({"also": ["c"]}, conflicts=("ab", "bc", "ac")),
    "greens that overlap": small({"also": ["c"]}, conflicts=("ab",)),
    "on red": small({"turns_on_red": True, "saturation_on_red": 200}, conflicts=("ab", "bc", "ac")),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", SMALL)
def test_design_counts_every_green_as_brute_force_does(kind):
    junction = SMALL[kind].junctions["main"]
    every = [assess(junction, timing, 3600) for timing in safe_timings(junction, [7])]
    least, most = intergreen.design(SMALL[kind]), intergreen.design(SMALL[kind], objective="capacity")
    assert (least.status, most.status) == ("optimal", "optimal")
    assert least.assessment.delay == pytest.approx(min(own.delay for own in every if not own.overloaded), rel=1e-4)
    assert most.assessment.growth == pytest.approx(max(own.growth for own in every), rel=1e-3)


def test_growth_takes_the_gaps_that_it_closes():
    def junction(growth):
        groups = {"a": with_flow(200 * growth), "b": with_flow(400 * growth)}
        return lone(groups=groups, permitted=[{"group": "a", "gives_way_to": "b"}])

    plan = plan_of(60, a=(0, 30), b=(0, 30))
    today = assessed(junction(1), plan)
    assert assessed(junction(today.growth), plan).queues["a.1"].saturation == pytest.approx(1)
    assert today.growth < 0.8 / today.queues["a.1"].saturation


def two_signals(distance):
    onward = [{"junction": "2", "queue": "a.1", "time": 20, "distance": distance}]
    first = {"groups": {"a": {"queues": [{"flow": 720, "onward": onward}]}}}
    return Network.model_validate({"dispersion": 0, "junctions": {"1": first, "2": {"groups": {"a": with_flow(720)}}}})


@pytest.mark.parametrize(("distance", "offset", "on_green"), [(300, 20, 1), (300, 50, 0), (1200, 50, 0.5)])
@pytest.mark.parametrize("only", [None, "2"])
def test_platoons_from_a_near_signal_set_progression_and_filtering(distance, offset, on_green, only):
    timing = HALF.junctions["main"]
    plan = Plan(junctions={"1": timing, "2": timing.model_copy(update={"offset": offset})})
    (group,) = intergreen.evaluate(two_signals(distance), plan, junction=only).junctions["2"].capacity.lane_groups
    filtering = 1 - 0.91 * 0.8**2.68 if distance < 966 else 1
    assert (group.on_green, group.filtering) == pytest.approx((on_green, filtering), abs=0.02)
    assert group.incremental_delay == pytest.approx(incremental(0.8, 900, filtering), rel=0.03)


def test_the_column_of_capacities_adds_up_where_lanes_are_used_unevenly():
    uneven, side = ({"queues": [{"flow": f, "saturation": 1800} for f in flows]} for flows in ((700, 550), (300,)))
    table = assessed(lone(groups={"a": uneven, "b": side}), plan_of(60, a=(0, 30), b=(35, 50))).capacity
    # The HCM's c = N s f g / C, where the factor f for lane use is the mean lane's volume over the busiest one's.
    capacities = [2 * 1800 * (625 / 700) * 30 / 60, 1800 * 15 / 60]
    assert [row.capacity for row in table.movements] == pytest.approx(capacities)
    assert [row.capacity for row in table.approaches] == pytest.approx(capacities)
    assert table.junction.capacity == pytest.approx(sum(capacities))
