"""What may change, and what is made least. Limits are checked second by second, apart from the code that keeps them."""

import itertools
import random

import pytest
from helpers import SAMPLES, all_foes, assert_within, lone, phases_of, random_plan, safe_timings, with_flow

from designer.model.plan import Timing
from designer.progression.bandwidth import BandPath, Stop, band_share, bandwidth, widest_band, with_widest_bands
from designer.search import annealing
from designer.traffic.aims import Aim, stop_costs
from designer.traffic.traffic_model import TrafficModel
from designer.traffic.weights import group_weights
from intergreen import InputError, Network, Plan, check, coordinate, read_network

CORRIDOR = read_network(SAMPLES / "corridor.toml")
EVEN_SPLIT = Timing(cycle=60, greens={"main": [(0, 30)], "side": [(35, 55)], "walk": [(36, 51)]})
IN_FORCE = Plan(junctions=dict.fromkeys(CORRIDOR.junctions, EVEN_SPLIT))


def changed(network=CORRIDOR, **changes):
    return Network.model_validate(network.model_dump(exclude_unset=True) | changes)


def with_keys(signal, **keys):
    junctions = CORRIDOR.model_dump(exclude_unset=True)["junctions"]
    return changed(junctions=junctions | {signal: junctions[signal] | keys})


def pair(cycle, drive=17, **group):
    """Two signals with traffic from the first to the second."""
    link = {"junction": "B", "queue": "main.1", "time": drive, "distance": 200}
    junctions = {}
    for name, onward in (("A", [link]), ("B", [])):
        groups = {"main": {"queues": [{"flow": 500, "onward": onward}], **group}, "side": with_flow(250, **group)}
        junctions[name] = {
            "cycle": cycle,
            "groups": groups,
            "intergreens": all_foes(groups, group.get("yellow", 4) + 1),
        }
    return Network.model_validate({"junctions": junctions})


@pytest.mark.parametrize("seed", range(16))
def test_any_plan_keeps_its_phases_and_stays_near(seed):
    rng = random.Random(seed)
    network, today = random_plan(rng)
    data = network.junctions["main"].model_dump(exclude_unset=True)
    queues = {name: {"movements": [{"group": name, "flow": rng.randint(20, 250)}]} for name in data["groups"]}
    network, most = lone(**data | {"queues": queues}), rng.choice((None, 0, 3, 10))
    search = rng.choice(("annealing", "surrogate"))
    result = coordinate(network, plan=today, keep_order=True, max_change=most, moves=400, search=search)
    assert_within(today, result.plan, most)
    assert result.estimate.delay < result.before.delay or most == 0


def test_a_poor_order_is_kept_only_where_that_is_asked():
    intergreens = {"a": {"b": 9, "c": 3}, "b": {"a": 3, "c": 9}, "c": {"a": 9, "b": 3}}
    network = lone(groups={name: with_flow(300) for name in "abc"}, intergreens=intergreens)
    today = Plan(junctions={"main": Timing(cycle=90, greens={"a": [(0, 21)], "b": [(30, 51)], "c": [(60, 81)]})})
    free, kept = (coordinate(network, plan=today, keep_order=keep, moves=600).plan for keep in (False, True))
    assert phases_of(free.junctions["main"]) != phases_of(today.junctions["main"]) == phases_of(kept.junctions["main"])


@pytest.mark.parametrize(
    "options", [{}, {"offsets_only": True}, {"objective": "bandwidth"}, {"search": "surrogate"}, {"cycle": 64}]
)
def test_offsets_move_but_only_so_far(options):
    result = coordinate(CORRIDOR, plan=IN_FORCE, max_change=4, moves=300, **options)
    assert_within(IN_FORCE, result.plan, 4)
    assert max(abs(timing.offset) for timing in result.plan.junctions.values()) == 4


def test_a_file_limits_one_signal_and_the_stricter_limit_holds():
    plan = coordinate(with_keys("Market", max_change=1), plan=IN_FORCE, moves=300).plan
    assert_within(Plan(junctions={"Market": EVEN_SPLIT}), plan, 1)
    assert abs(plan.junctions["Mill"].spans("main")[0][1] - 30) > 1 or plan.junctions["Mill"].offset > 1
    assert_within(
        IN_FORCE, coordinate(with_keys("Market", max_change=9), plan=IN_FORCE, max_change=1, moves=99).plan, 1
    )


def test_signals_that_cannot_reach_the_common_cycle_leave_the_others_coordinated():
    slow = Timing(cycle=100, greens={"main": [(0, 60)], "side": [(65, 95)], "walk": [(66, 91)]})
    result = coordinate(CORRIDOR, plan=Plan(junctions=IN_FORCE.junctions | {"Park": slow}), max_change=8, moves=400)
    cycles = [timing.cycle for timing in result.plan.junctions.values()]
    assert len(set(cycles[:3])) == 1 and cycles[3] >= 92
    assert {timing.offset for timing in result.plan.junctions.values()} >= {-8, 8}


def test_limits_that_cannot_all_be_met_are_named():
    with pytest.raises(InputError, match="cannot keep both the cycle of 91 s and a change of at most 5 s"):
        coordinate(CORRIDOR, plan=IN_FORCE, max_change=5, cycle=91)
    with pytest.raises(InputError, match="give the existing plan"):
        coordinate(CORRIDOR, keep_order=True)
    groups = CORRIDOR.junctions["Mill"].model_dump(exclude_unset=True)["groups"]
    longer = with_keys("Mill", groups=groups | {"side": groups["side"] | {"min_green": 28}})
    message = coordinate(longer, plan=IN_FORCE, max_change=5, moves=50).message
    assert "signal Mill" in message and "a change of at most 5 s" in message and "needs 28" in message
    wave = changed(offsets=[{"junctions": ["Mill", "Market"], "groups": ["main", "main"], "seconds": 25}])
    assert "starts 25 s after group main of Mill" in coordinate(wave, plan=IN_FORCE, max_change=5, moves=50).message
    assert_within(IN_FORCE, coordinate(wave, plan=IN_FORCE, max_change=13, moves=50).plan, 13)


@pytest.mark.parametrize(
    ("given", "found"), [({"seconds": 40, "tolerance": 6}, {34, 46}), ({"tolerance": 1}, {16, 17, 18})]
)
def test_an_offset_stays_within_its_tolerance(given, found):
    network = changed(pair(50), offsets=[{"junctions": ["A", "B"], "groups": ["main", "main"], **given}])
    first, second = coordinate(network, moves=1500).plan.junctions.values()
    assert (second.offset + second.spans("main")[0][0] - first.offset - first.spans("main")[0][0]) % 50 in found

    def is_kept(offset):
        timing = Timing(cycle=50, greens={"main": [(0, 20)], "side": [(25, 45)]})
        return not check(network, Plan(junctions={"A": timing, "B": timing.model_copy(update={"offset": offset})}))

    assert [offset for offset in range(50) if is_kept(offset)] == list(range(min(found), max(found) + 1))


def test_an_ideal_offset_needs_a_link():
    with pytest.raises(ValueError, match="no link leads from group 'main' of 'B'"):
        changed(pair(50), offsets=[{"junctions": ["B", "A"], "groups": ["main", "main"]}])


def test_a_stop_counts_by_the_trip_that_it_falls_on():
    # Main-road trips pass 2 signals in 700 m, side-road trips 1 in 500 m. Their lanes carry 1000 and 500 an hour.
    for objective, main, side in (
        ("stops", 1, 1),
        ("stopped-share", 1 / 2, 1),
        ("stops-per-km", 1 / 700, 1 / 500),
        ("distance-between-stops", 700 / 2**2, 500 / 1.5**2),
    ):
        costs, mean = stop_costs(pair(50), Aim.of(objective, None)), (2 * main + side) / 3
        assert [costs["A", "main.1"], costs["B", "main.1"], costs["B", "side.1"]] == pytest.approx(
            [60 * main / mean, 60 * main / mean, 60 * side / mean], rel=1e-4
        )


@pytest.mark.slow
def test_each_measure_of_stops_is_better_for_asking():
    usual = coordinate(CORRIDOR, moves=1500).stop_measures
    assert (
        coordinate(CORRIDOR, moves=1500, objective="stopped-share").stop_measures["stopped_share"]
        < usual["stopped_share"]
    )
    assert (
        coordinate(CORRIDOR, moves=1500, objective="stops-per-km").stop_measures["stops_per_km"] < usual["stops_per_km"]
    )
    far = coordinate(CORRIDOR, moves=1500, objective="distance-between-stops").stop_measures
    assert far["metres_between_stops"] > usual["metres_between_stops"]


def test_a_corridor_has_a_weight_for_each_direction():
    def weights(order, **keys):
        return group_weights(changed(pair(50), corridors={"road": {"junctions": order, **keys}}))

    assert weights(["A", "B"], weight=3, reverse_weight=0.5)["B", "main"] == 3
    assert weights(["B", "A"], weight=3, reverse_weight=0.5)["B", "main"] == 0.5
    assert weights(["B", "A"], weight=3) == {("A", "main"): 3, ("A", "side"): 1, ("B", "main"): 3, ("B", "side"): 1}


@pytest.mark.slow
def test_a_cap_on_stops_is_kept_where_it_can_be_and_else_said_not_to_hold():
    def capped(most):
        network = changed(
            pair({"min": 30, "max": 90}), corridors={"road": {"junctions": ["A", "B"], "max_stops": most}}
        )
        return coordinate(network, moves=1000)

    free = capped(9)
    lanes = free.estimate.queues
    assert free.caps["road"].stops == pytest.approx(lanes["A"]["main.1"].stops + lanes["B"]["main.1"].stops)
    tight = capped(0.8 * free.caps["road"].stops)
    assert tight.caps["road"].holds and tight.estimate.delay > free.estimate.delay
    assert str(capped(0.01).caps["road"]).startswith("the cap of 0.01 stops per vehicle does not hold")


def link_plan(cycle, first, second, offset):
    timings = (Timing.from_spans(cycle, {"g": [(0, green)]}, at) for green, at in ((first, 0), (second, offset)))
    return Plan(junctions=dict(zip("AB", timings, strict=True)))


@pytest.mark.parametrize(("g", "h"), [(20, 12), (12, 20), (40, 35), (35, 40), (30, 30), (55, 55), (60, 25), (60, 60)])
def test_a_links_band_is_that_of_equations_5_to_12_at_every_offset(g, h):
    c, drive = 60, 23
    path = BandPath((Stop("A", "g", 0, 0), Stop("B", "g", drive, 0)), 1)
    b_min, b_max, l_max = max(0, g + h - c), min(g, h), abs(g - h)
    for offset in range(-c, 2 * c):
        total = (offset - drive + max(h - g, 0)) % c
        if total <= l_max or max(g, h) == c:
            expected = b_max
        elif total <= l_max + b_max - b_min:
            expected = b_max + l_max - total
        else:
            expected = b_min if total <= c - b_max + b_min else b_max - c + total
        assert bandwidth(path, link_plan(c, g, h, offset)) == expected


def test_the_widest_bands_count_both_parts():
    there, back = (
        BandPath((Stop(a, "g", 0, 0), Stop(b, "g", 14, 0)), w) for a, b, w in (("A", "B", 1.2), ("B", "A", 1))
    )
    plans = [link_plan(60, 48, 44, offset) for offset in range(60)]
    best = with_widest_bands(plans[0], [there, back])
    assert band_share([there, back], best) == max(band_share([there, back], plan) for plan in plans)
    assert (bandwidth(there, plans[44]), widest_band(there, plans[44])[1]) == (32, 18)


def test_the_scan_has_each_signals_optimum_at_each_cycle():
    network = pair({"min": 30, "max": 60})
    scan, alone = (
        coordinate(network, moves=3000).cycle_scan,
        lone(**network.junctions["B"].model_dump(exclude_unset=True)),
    )
    for cycle, cost in scan.signals["B"].items():
        timings = (
            Timing(cycle=cycle, greens={"main": [(0, g)], "side": [(g + 5, cycle - 5)]}) for g in range(5, cycle - 14)
        )
        assert cost == pytest.approx(
            min(TrafficModel(alone).cost(Plan(junctions={"main": t})) for t in timings), rel=0.02
        )
        assert scan.network[cycle] == pytest.approx(cost + scan.signals["A"][cycle])
    assert {30, 60} < scan.network.keys()


def test_the_surrogate_method_finds_the_best_offset_without_annealing(monkeypatch):
    network, timing = pair(50), Timing(cycle=50, greens={"main": [(0, 24)], "side": [(29, 45)]})
    plans = [Plan(junctions={"A": timing, "B": timing.model_copy(update={"offset": at})}) for at in range(50)]
    model, real, annealed = TrafficModel(network), annealing.anneal, []
    monkeypatch.setattr(annealing, "anneal", lambda *given: annealed.append(given[5]) or real(*given[:8], 0, given[9]))
    monkeypatch.setattr("designer.search.search.with_widest_bands", lambda plan, *_: plan)
    result = coordinate(network, plan=plans[9], offsets_only=True, search="surrogate", moves=2000)
    assert model.cost(result.plan) == pytest.approx(min(map(model.cost, plans)))
    assert (max(annealed), result.notes) == (0, ())
    assert "annealing chose the phase orders" in coordinate(network, cycle=50, search="surrogate", moves=20).notes[0]


@pytest.mark.slow
@pytest.mark.thorough
def test_the_search_matches_the_enumeration_of_all_safe_plans_of_two_signals():
    network = pair(
        {"min": 13, "max": 15}, drive=6, min_green=3, yellow=1, min_red=1, shortest_red=0, start_lost=1, end_lost=0
    )
    model, costs = TrafficModel(network), []
    for cycle in (13, 14, 15):
        timings = list(safe_timings(network.junctions["A"], [cycle]))
        for first, second, offset in itertools.product(timings, timings, range(cycle)):
            costs.append(model.cost(Plan(junctions={"A": first, "B": second.model_copy(update={"offset": offset})})))
    assert len(costs) > 50_000
    assert model.cost(coordinate(network, moves=3000).plan) == pytest.approx(min(costs), rel=0.002)
