import itertools
import math
import random
from dataclasses import replace

import pytest
from helpers import SAMPLES, SHARED, all_foes, edited, lone, needs_shared, plan_of, safe_timings, with_flow

from designer.analysis.assessment import assess
from designer.junction.branching.orders import OrderSolver
from designer.junction.problem import Solution, problem_of
from designer.junction.solve import solve
from intergreen import check, design, read_network, sensitivity

T_JUNCTION = read_network(SAMPLES / "t-junction.toml")


def timing(result):
    return result.plan.junctions["main"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "delay", "cycle"),
    [
        ({}, 26.4576, 97),
        ({"continuous": True}, 26.416, 94.87),
        ({"continuous": True, "max_greens": 2}, 25.106, 119.58),
        ({"max_greens": 2}, 25.133, None),
    ],
)
@pytest.mark.thorough
def test_the_thesis_figures_for_least_delay(options, delay, cycle):
    result = design(T_JUNCTION, time_limit=500, **options)
    assert result.status == "optimal"
    assert result.assessment.delay == pytest.approx(delay, abs=6e-4)
    assert cycle is None or timing(result).cycle == pytest.approx(cycle, abs=0.1)
    assert timing(result).in_whole_seconds != options.get("continuous", False)


@pytest.mark.parametrize(
    ("most", "table"),
    [
        (1, {"1": [(93.87, 30.35)], "3": [(93.87, 15.43)], "4": [(37.35, 16.43)], "5": [(35.35, 88.87)],
             "11": [(21.43, 89.87)], "12": [(21.43, 30.35)]}),
        pytest.param(
            2, {"1": [(118.58, 20.14), (63.49, 75.23)], "3": [(118.58, 20.14)], "4": [(82.23, 58.49)],
                "5": [(25.14, 58.49), (80.23, 113.58)], "11": [(26.14, 114.58)], "12": [(63.49, 75.23)]},
            marks=pytest.mark.slow,
        ),
    ],
)  # fmt: skip
def test_the_switching_times_of_tables_3_1_and_4_1(most, table):
    # With one green, groups 3 and 12 may swap at no cost, so the table's order is held.
    order = plan_of(94.87, **table) if most == 1 else None
    found = timing(design(T_JUNCTION, continuous=True, max_greens=most, keep=order, time_limit=500))
    later = table["3"][0][0] - found.spans("3")[0][0]
    for group, greens in table.items():
        own = sorted([(time + later) % found.cycle for time in green] for green in found.greens[group])
        assert own == [pytest.approx(green, abs=0.15) for green in sorted(greens)]


@pytest.mark.parametrize(("formula", "random_term"), [("van-den-broek", 2.625), ("miller", 3.375)])
def test_the_random_delay_grows_with_the_variance(formula, random_term):
    # Half the cycle is red, and the load is 1/3 at 1/6 a second: the term is 2.25 * (1/2 + 2/3) or 2.25 * (1/2 + 1).
    def junction(variance):
        queue = {"flow": 600, "variance": variance}
        groups = {"a": {"queues": [queue], "start_lost": 2}, "b": {"queues": [{"flow": 300}]}}
        return lone(groups=groups, intergreens=all_foes("ab", 5))

    half = plan_of(60, a=(0, 30), b=(35, 55)).junctions["main"]
    once, twice = (assess(junction(v).junctions["main"], half, 3600, formula).queues["a.1"].delay for v in (1, 2))
    assert twice - once == pytest.approx(random_term)
    even, bunched = (timing(design(junction(variance), formula=formula)) for variance in (1, 4))
    assert bunched.spans("a")[0][1] > even.spans("a")[0][1]


def test_the_shortest_cycle_and_the_most_growth():
    assert timing(design(T_JUNCTION, objective="cycle")).cycle == 58
    assert design(T_JUNCTION, objective="capacity").assessment.growth == pytest.approx(1.179, abs=5e-4)
    # Groups 3, 5 and 12 lose 13 s a cycle, and need the sum of their loads.
    shortest = 13 / (1 - 280 / 1805 - 980 / 1900 - 150 / 1805)
    assert timing(design(T_JUNCTION, objective="cycle", continuous=True)).cycle > shortest


@pytest.mark.slow
@needs_shared
@pytest.mark.thorough
def test_a_large_junction_is_solved_to_its_known_optimum():
    network = read_network(SHARED / "data/junctions/large-b.toml")
    result = design(network, time_limit=500)
    assert (result.status, timing(result).cycle) == ("optimal", 72)
    assert result.assessment.delay == pytest.approx(28.3284, abs=1e-4)
    hurried = design(network, time_limit=0.01)
    assert hurried.status == "feasible"
    assert hurried.assessment.delay * (1 - hurried.gap) <= 28.3285


def small_junction(seed, **more):
    rng, names = random.Random(seed), "abc" if more else "abcd"
    group = {
        "min_green": 1,
        "yellow": 1,
        "min_red": 1,
        "shortest_red": 0,
        "start_lost": 1,
        "end_lost": rng.choice((0, 0.5)),
    }
    intergreens = {name: {} for name in names}
    for a, b in itertools.combinations(names, 2):
        if b == "d" or rng.random() < 0.75:
            intergreens[a][b], intergreens[b][a] = rng.randint(-1, 1), rng.randint(1, 2)
    groups = {name: with_flow(rng.randint(20, 200), **group) for name in names}
    return {"cycle": {"min": 7, "max": 8}, "groups": groups, "intergreens": intergreens} | more


def assert_matches_brute_force(network):
    junction = network.junctions["main"]
    figures = [(t.cycle, assess(junction, t, 3600)) for t in safe_timings(junction, range(7, 9))]
    stable = [(cycle, found) for cycle, found in figures if not found.overloaded]
    results = {objective: design(network, objective=objective) for objective in ("delay", "cycle", "capacity")}
    if not stable:
        assert results["delay"].status == ("overloaded" if figures else "infeasible")
        return
    assert {result.status for result in results.values()} == {"optimal"}
    assert results["delay"].assessment.delay == pytest.approx(min(found.delay for _, found in stable), rel=1e-4)
    assert timing(results["cycle"]).cycle == min(cycle for cycle, _ in stable)
    assert results["capacity"].assessment.growth == pytest.approx(max(f.growth for _, f in stable), rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.thorough
def test_both_solvers_match_brute_force(seed, monkeypatch):
    network = lone(**small_junction(seed))
    assert_matches_brute_force(network)
    by_orders = design(network)
    monkeypatch.setattr(OrderSolver, "can_solve", lambda problem: False)
    by_milp = design(network)
    assert by_milp.status == by_orders.status
    assert by_orders.plan is None or by_milp.assessment.delay == pytest.approx(by_orders.assessment.delay, rel=1e-4)


SHARED_LANE = {"both": {"movements": [{"group": "a", "flow": 100}, {"group": "b", "flow": 60, "saturation": 1500}]}}
APART_FROM_C = {"a": {"c": 1}, "b": {"c": 2}, "c": {"a": 1, "b": 1}}


@pytest.mark.slow
@pytest.mark.parametrize(
    "more",
    [
        {"queues": SHARED_LANE},
        {"permitted": [{"group": "a", "gives_way_to": "b"}]},
        {"permitted": [{"group": "a", "gives_way_to": "b", "yellow_trap": True}]},
        {"permitted": [{"group": "a", "gives_way_to": "b", "head_start": 2}]},
        {"rules": [{"kind": "together", "groups": ["a", "b"]}]},
        {"rules": [{"kind": "lead", "groups": ["a", "b"], "min": 2}]},
        {"rules": [{"kind": "offset", "groups": ["a", "b"], "seconds": 1, "edges": ["end", "end"]}]},
        {"rules": [{"kind": "order", "groups": ["a", "c", "b"]}]},
        {"rules": [{"kind": "together-or-apart", "groups": ["a", "c"]}]},
    ],
    ids=str,
)
def test_lanes_turns_and_rules_match_brute_force(more):
    assert_matches_brute_force(lone(**small_junction(1, intergreens=APART_FROM_C, **more)))


@pytest.mark.parametrize(
    ("formula", "random_term"),
    [
        ("webster", 0.5**2 / (2 * 0.125 * 0.5)),  # x² / 2q(1 - x)
        ("miller", 0.5 / (2 * 0.125 * 0.75) * (0.25 / 0.75)),
        ("van-den-broek", 0.5 / (2 * 0.125 * 0.75) * (0.25 / 0.75 + 0.5 * 0.25**3 / (0.75 * 0.25 * 0.25))),
    ],
)
def test_delay_formulas_by_hand(formula, random_term):
    junction = lone(groups={"a": with_flow(450)}).junctions["main"]
    queue = assess(junction, plan_of(60, a=(0, 30)).junctions["main"], 900, formula).queues["a.1"]
    uniform = 30**2 / (2 * 60 * 0.75)
    assert queue.delay == pytest.approx(uniform + random_term)
    assert queue.control_delay == pytest.approx(uniform + 225 * (-0.5 + (0.25 + 4 * 0.5 / 225) ** 0.5))
    assert (queue.saturation, queue.level) == (0.5, "B")


def test_an_overloaded_junction_gets_a_plan_and_its_critical_groups():
    groups = {"a": with_flow(1100), "b": with_flow(900), "c": with_flow(100)}
    result = design(lone(groups=groups, intergreens=all_foes("ab", 5)))
    assert (result.status, result.critical_groups) == ("overloaded", ("a", "b"))
    assert result.assessment.growth < 1
    assert result.assessment.delay == math.inf and 100 < result.assessment.period_delay < 1000


def test_a_tie_that_time_left_open_is_not_optimal(monkeypatch):
    def hurried(problem, objective):
        return replace(solve(problem, objective), bound=0) if objective == "delay" else solve(problem, objective)

    assert design(T_JUNCTION, objective="cycle").status == "optimal"
    monkeypatch.setattr("designer.junction.design.solve", hurried)
    result = design(T_JUNCTION, objective="cycle")
    assert (result.status, result.gap, timing(result).cycle) == ("feasible", 0, 58)
    assert "equally good plans" in result.notes[0]


def test_a_search_for_any_safe_plan_that_time_cut_off_is_not_infeasible(monkeypatch):
    monkeypatch.setattr("designer.junction.design.any_timing", lambda problem: Solution(bound=30))
    groups = {"a": with_flow(1100), "b": with_flow(900)}
    assert design(lone(groups=groups, intergreens=all_foes("ab", 5))).status == "unknown"


def test_the_most_growth_is_not_traded_for_delay_however_large_it_is():
    network = lone(cycle=60, groups={"a": with_flow(3), "b": with_flow(12)}, intergreens=all_foes("ab", 5))
    assert design(network, objective="capacity").assessment.growth == pytest.approx(1800 * 50 / 60 / 15)


@pytest.mark.parametrize("continuous", [False, True])
def test_a_group_without_traffic_takes_no_time_from_traffic(continuous):
    network = lone(
        groups={"a": with_flow(500), "b": with_flow(500), "c": {"min_green": 6}}, intergreens=all_foes("abc", 5)
    )
    assert timing(design(network, continuous=continuous)).spans("c")[0][1] == pytest.approx(6)


def green_of_b(**b):
    groups = {"a": with_flow(700), "b": with_flow(300) | b}
    return timing(design(lone(cycle=60, groups=groups, intergreens=all_foes("ab", 5)))).spans("b")[0][1]


def test_weights_saturation_limits_and_initial_queues_win_green():
    assert green_of_b(weight=3) > green_of_b()
    assert green_of_b(max_saturation=0.4) == 25  # 300 / 1800 * 60 / 0.4
    assert green_of_b(queues=[{"flow": 300, "initial": 200}]) == green_of_b(queues=[{"flow": 500}])


def test_growth_may_differ_by_group():
    groups = {"a": with_flow(600), "b": with_flow(290, growth_share=0)}
    result = design(lone(cycle=60, groups=groups, intergreens=all_foes("ab", 5)), objective="capacity")
    assert result.assessment.growth == pytest.approx(40 / 20)  # b keeps 10 s, and a needs 20 of the other 40


def test_alternatives_are_the_best_of_each_order():
    groups = {name: with_flow(flow) for name, flow in zip("abcd", (300, 250, 200, 100), strict=True)}
    rng = random.Random(3)
    junction = {"groups": groups, "intergreens": {a: {b: rng.randint(3, 8) for b in "abcd" if b != a} for a in "abcd"}}
    orders = [[{"kind": "order", "groups": ["a", *rest]}] for rest in itertools.permutations("bcd")]
    expected = sorted(design(lone(**junction, rules=rules)).assessment.delay for rules in orders)
    result = design(lone(**junction), alternatives=9)
    assert [found.assessment.delay for found in (result, *result.alternatives)] == pytest.approx(expected)


def test_keeping_greens_or_the_order():
    network = lone(groups={g: with_flow(300) for g in "abc"}, intergreens=all_foes("abc", 4) | {"a": {"b": 9, "c": 4}})
    old = plan_of(70, offset=5, a=(10, 25), b=(35, 47), c=(52, 5))
    filled = timing(design(network, keep=old, keep_groups=["a", "b"]))
    assert (filled.cycle, filled.offset, filled.greens) == (
        70,
        5,
        {"a": ((10, 25),), "b": ((35, 47),), "c": ((51, 6),)},
    )
    retuned = design(network, keep=old)
    in_that_order = design(edited(network, rules=[{"kind": "order", "groups": ["a", "b", "c"]}]))
    assert retuned.assessment.delay == pytest.approx(in_that_order.assessment.delay)
    assert retuned.assessment.delay > design(network).assessment.delay


def test_no_plan_names_the_clash_and_the_cure():
    result = design(edited(T_JUNCTION, cycle={"min": 30, "max": 50}), objective="cycle")
    assert (result.status, result.message) == (
        "infeasible",
        "groups 3, 5 and 12 need a cycle of 58 s; the maximum is 50 s",
    )
    groups = {"a": {"max_red": 20}, "b": {"min_green": 18, "max_green": 40}, "c": {}}
    message = design(lone(groups=groups, intergreens=all_foes("ab", 5))).message
    assert message.endswith(
        "group a's maximum red is 20 s. The smallest change that helps: raise group a's maximum red to 25 s"
    )
    rules = [{"kind": "together", "groups": ["a", "b"]}]
    message = design(lone(groups={"a": {}, "b": {}}, intergreens=all_foes("ab", 5), rules=rules)).message
    assert message.endswith("drop the rule that groups a and b start together")


def test_whole_seconds_never_come_from_rounding():
    """As in appendix E.3 of the thesis, two greens a cycle fit only at half seconds."""
    group = {"mode": "pedestrian", "min_green": 2, "min_red": 2.5, "shortest_red": 0, "min_greens": 2}
    network = lone(cycle=9, groups={"a": group})
    assert check(network, design(network, continuous=True).plan) == []
    result = design(network)
    assert result.status == "infeasible"
    assert "no plan in whole seconds" in result.message


def test_sensitivity_of_two_phases_by_hand():
    groups = {"a": with_flow(700), "b": with_flow(640), "c": with_flow(50)}
    study = sensitivity(
        lone(cycle={"min": 20, "max": 100}, groups=groups, intergreens=all_foes("ab", 5)), continuous=True
    )
    load = 1340 / 1800
    assert study.critical_chain == ("a", "b")
    assert study.cycle_by_growth[1.1] == pytest.approx(10 / (1 - 1.1 * load), rel=2e-3)
    assert study.standing.growth == pytest.approx(0.9 / load, rel=1e-3)
    assert study.what_if["intergreen from a to b: 1 s less"].cycle == pytest.approx(9 / (1 - load), rel=2e-3)
    assert min(filter(None, study.delay_by_cycle.values())) == pytest.approx(study.standing.delay, rel=1e-3)


def test_the_bound_of_the_cliques_is_exact_for_one_clique_and_never_above_the_optimum():
    groups = {name: with_flow(flow) for name, flow in zip("abc", (500, 350, 200), strict=True)}
    cases = [lone(groups=groups, intergreens=all_foes(groups, 5), cycle=70)]
    cases.append(edited(read_network(SAMPLES / "t-junction.toml"), cycle=100))
    bounds = [OrderSolver(problem_of(own, "main", "van-den-broek", False, None, 50)) for own in cases]
    optima = [design(own).assessment.delay for own in cases]
    one, several = (solver._case(cycle, priced=True).bound for solver, cycle in zip(bounds, (70, 100), strict=True))
    assert one == pytest.approx(optima[0], rel=1e-4)
    assert 0.9 * optima[1] < several <= optima[1] + 1e-6
