"""A delay never falls as demand rises, a lane without capacity has no figure, and a shared lane has one reading."""

import itertools
import json
import math
import random
import re

import pytest
from helpers import all_foes, lone, plan_of, safe_timings, with_flow
from lxml import html
from openpyxl import load_workbook
from typer.testing import CliRunner

import intergreen
from designer.analysis.assessment import assess
from designer.analysis.table import LaneFigures, TurnFigures, table_of
from designer.editing.scores import Scorer, Scores
from designer.model.network import Network
from designer.model.plan import Plan
from designer.traffic.traffic_model import TrafficModel
from intergreen.cli import app

FORMULAS = ("van-den-broek", "webster", "miller")
GROWTHS = [0.2 * 1.17**step for step in range(20)]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def assessed(network, plan, formula="van-den-broek"):
    return assess(network.junctions["main"], plan.junctions["main"], network.period, formula)


def assert_rises(delays):
    assert all(later >= earlier * (1 - 1e-9) for earlier, later in itertools.pairwise(delays)), delays


def saved(folder, network, **plans):
    intergreen.write_network(folder / "network.toml", network)
    for name, plan in plans.items():
        intergreen.write_plan(folder / f"{name}.json", network, plan)
    return [folder / "network.toml", *(folder / f"{name}.json" for name in plans)]


def random_junction(seed, growth):
    """A plain lane, a lane shared by two lights, a turn that gives way and a crossing; and their plan."""
    rng = random.Random(seed)

    def flow():
        return growth * rng.randint(40, 400)

    queues = {
        "plain": {"movements": [{"group": "a", "flow": flow()}], "variance": rng.choice((0.5, 1, 2))},
        "shared": {"movements": [{"group": "b", "flow": flow()}, {"group": "c", "flow": flow() / 3}]},
        "turn": {"movements": [{"group": "d", "flow": flow() / 2, "turn": "left"}]},
        "walk": {"movements": [{"group": "f", "flow": flow()}]},
    }
    groups = {name: {} for name in "abcd"} | {"f": {"mode": "pedestrian"}}
    cycle = rng.randint(60, 110)
    change, second = rng.randint(15, cycle - 40), rng.choice((-10, 0, 5))
    greens = {"a": (0, change), "d": (0, change), "b": (change + 5, cycle - 20), "f": (change + 5, cycle - 10)}
    network = lone(groups=groups, queues=queues, permitted=[{"group": "d", "gives_way_to": "a"}])
    return network, plan_of(cycle, **greens, c=(cycle - 20 + second, cycle - 5))


@pytest.mark.parametrize("seed", range(4))
def test_under_a_fixed_plan_no_delay_falls_as_demand_rises(seed):
    cases = [random_junction(seed, growth) for growth in GROWTHS]
    for formula in FORMULAS:
        figures = [assessed(network, plan, formula) for network, plan in cases]
        assert_rises([each.delay for each in figures])
        for lane in figures[0].queues:
            assert_rises([each.queues[lane].delay for each in figures])
    assert [figures[0].overloaded, figures[-1].overloaded] == [False, True]
    assert all(math.isinf(each.delay) == each.overloaded for each in figures)
    assert_rises([each.period_delay for each in figures])
    assert_rises([each.control_delay for each in figures])
    assert_rises([each.capacity.junction.wait for each in figures])


def two_signals(seed, growth, storage=None):
    """A main road from the first signal to the second, a side road at each, and their plan."""
    rng = random.Random(seed)
    main, onward = growth * rng.randint(300, 600), [{"junction": "2", "queue": "a.1", "time": rng.randint(10, 40)}]
    lanes = {"1": {"flow": main, "onward": onward}, "2": {"flow": main, "storage": storage}}
    junctions, timings = {}, {}
    for name, lane in lanes.items():
        groups, change = {"a": {"queues": [lane]}, "b": with_flow(growth * rng.randint(100, 400))}, rng.randint(20, 40)
        junctions[name] = {"groups": groups, "intergreens": all_foes(groups, 5)}
        timings[name] = plan_of(60, rng.randrange(60), a=(0, change), b=(change + 5, 55)).junctions["main"]
    return Network.model_validate({"junctions": junctions}), Plan(junctions=timings)


@pytest.mark.parametrize("seed", range(6))
def test_the_traffic_models_delay_never_falls_as_demand_rises(seed):
    for case in (random_junction, two_signals, lambda seed, growth: two_signals(seed, growth, storage=15)):
        cases = [case(seed, growth) for growth in GROWTHS]
        totals = [TrafficModel(network).estimate(plan).delay for network, plan in cases]
        assert_rises(totals)
        if case is not random_junction:  # there a crossing counts more people than it has, while demand is low
            assert_rises([total / growth for total, growth in zip(totals, GROWTHS, strict=True)])


def near_capacity(growth):
    groups = {"N": with_flow(400 * growth), "E": with_flow(600 * growth), "EL": with_flow(120 * growth)}
    return lone(groups=groups, intergreens=all_foes(groups, 5))


@pytest.mark.parametrize("formula", FORMULAS)
def test_the_delay_of_a_design_never_falls_across_saturation(formula):
    results = [intergreen.design(near_capacity(growth), formula=formula) for growth in (1, 1.3, 1.38, 1.42, 1.5, 2)]
    assert [result.status for result in results] == ["optimal"] * 3 + ["overloaded"] * 3
    assert_rises([result.assessment.delay for result in results])
    assert_rises([result.assessment.period_delay for result in results])


def test_plans_on_both_sides_of_capacity_are_compared_by_one_formula(tmp_path):
    network = lone(groups={"a": with_flow(890), "b": {}}, intergreens=all_foes("ab", 5))
    files = saved(tmp_path, network, old=plan_of(60, a=(0, 25), b=(30, 55)), new=plan_of(60, a=(0, 30), b=(35, 55)))
    # The uniform delay, and 900 (x - 1 + sqrt((x - 1)^2 + 4x / c)) with capacities of 750 and 900.
    old = 17.5 + 900 * (140 / 750 + math.sqrt((140 / 750) ** 2 + 4 * 890 / 750**2))
    new = 7.5 / (1 - 890 / 1800) + 900 * (-1 / 90 + math.sqrt(1 / 90**2 + 4 * 890 / 900**2))
    answer = json.loads(run("evaluate", *files, "--json").stdout)
    assert (answer["delay"], answer["period_delay"]) == (None, pytest.approx(old))
    steady = answer["others"][0]["delay"]
    printed = run("evaluate", *files, "--report", tmp_path / "report.html").stdout
    assert re.search(rf"60 +- +{old:.1f} ", printed) and re.search(rf"60 +{steady:.1f} +{new:.1f} ", printed)
    verdict = html.parse(tmp_path / "report.html").getroot().get_element_by_id("verdict").text_content()
    assert f"goes from {old:.2f} to {new:.2f}" in verdict and "time-dependent" in verdict


STUCK = {
    "the lost time of group a takes all of its green": lone(
        groups={"a": with_flow(100, start_lost=8), "b": with_flow(100)}
    ),
    "it gives way to b, and finds almost no gaps": lone(
        groups={"a": {"queues": [{"flow": 100, "waiting_places": 0}]}, "b": with_flow(1900)},
        permitted=[{"group": "a", "gives_way_to": "b", "yellow_trap": True}],
    ),
}


@pytest.mark.parametrize("reason", STUCK)
def test_a_lane_without_capacity_is_named_everywhere_and_gets_no_figure(tmp_path, reason):
    network, plan = STUCK[reason], plan_of(60, a=(20, 25), b=(0, 40))
    sentence, files = f"No capacity in lane a.1: {reason}.", saved(tmp_path, network, plan=plan)
    answer = json.loads(run("evaluate", *files, "--json").stdout)
    lane = answer["queues"]["a.1"]
    assert (lane["saturation"], lane["period_delay"], lane["no_capacity"]) == (None, None, sentence)
    assert (answer["control_delay"], answer["level"], answer["capacity"]["no_capacity"]) == (None, "F", [sentence])
    printed = run("evaluate", *files, "--report", tmp_path / "report.html").stdout
    report = html.parse(tmp_path / "report.html")
    run("export", *files, "--to", "xlsx", "-o", tmp_path / "sheet.xlsx")
    cells = [cell for row in load_workbook(tmp_path / "sheet.xlsx").worksheets[-1].values for cell in row]
    for text in (printed, " ".join(report.xpath("//td/text() | //p/text()")), " ".join(map(str, cells))):
        assert sentence in text
        assert not re.search(r"(?<![.\d])\d{5}|\binf\b|\bnan\b", text.replace(str(tmp_path), ""))
    assert TrafficModel(network).estimate(plan).queues["main"]["a.1"].no_capacity == sentence


def test_a_lane_that_the_next_queue_blocks_is_named_with_that_queue(tmp_path):
    onward = [{"junction": "2", "queue": "a.1", "time": 10}]
    first = {"groups": {"a": {"queues": [{"flow": 400, "onward": onward}]}}}
    second = {"groups": {"a": {"queues": [{"flow": 4000, "storage": 10}]}}}
    network, timing = Network.model_validate({"junctions": {"1": first, "2": second}}), plan_of(120, a=(0, 30))
    plan = Plan(junctions=dict.fromkeys("12", timing.junctions["main"]))
    sentence = "No capacity in lane a.1: the queue of lane a.1 at junction 2 spills back and blocks its exit."
    scores = Scores(Scorer(network, plan), plan)
    assert (scores.no_capacity("1"), scores.no_capacity("2")) == ([sentence], [])
    assert scores.lanes["1"]["a.1"].delay == scores.highest_saturation == math.inf
    assert scores.capacity("1").no_capacity[0].startswith(sentence)
    files = saved(tmp_path, network, plan=plan, same=plan)
    assert sentence in run("evaluate", *files, "--report", tmp_path / "report.html").stdout
    assert sentence in html.parse(tmp_path / "report.html").getroot().get_element_by_id("verdict").text_content()


def test_a_measured_lane_from_which_nobody_left_in_the_period_has_no_capacity():
    lane = LaneFigures("Elm Street", "car", {"left": TurnFigures(40, 900, 900)}, 1e-3, 4e4, 100, 200, None, 20)
    table = table_of("sumo", [lane], [])
    assert (table.junction.capacity, table.junction.saturation, table.junction.delay) == (0, math.inf, 900)
    assert table.no_capacity[0].startswith("No capacity in a lane of Elm Street (left)")


def shared_lane(turning, through, **junction):
    lane = {"movements": [{"group": "a", "flow": turning}, {"group": "b", "flow": through}]}
    return lone(**{"groups": {"a": {}, "b": {}}, "queues": {"shared": lane}} | junction)


def run_of(share, slots):
    """The vehicles that leave in a green for so many, before one comes that must wait."""
    return sum(share**k for k in range(slots))


@pytest.mark.parametrize(
    ("b", "intergreens", "vehicles"),
    [
        ((30, 50), all_foes("ab", 5), run_of(0.2, 10) + run_of(0.8, 10)),
        ((30, 50), {}, run_of(0.2, 10) + run_of(0.8, 10)),
        ((12, 50), {}, 4 + 0.2 * run_of(0.2, 6) + 0.8 * run_of(0.8, 15)),
    ],
    ids=["conflicting", "apart", "partly together"],
)
def test_a_shared_lane_has_one_reading_in_all_tables(b, intergreens, vehicles):
    network, plan = shared_lane(100, 400, intergreens=intergreens), plan_of(60, a=(0, 20), b=b)
    figures, degree = assessed(network, plan), 500 / (60 * vehicles)
    assert (figures.queues["shared"].saturation, figures.capacity.junction.saturation) == pytest.approx((degree,) * 2)
    assert figures.growth == pytest.approx(1 / degree)
    assert TrafficModel(network).estimate(plan).queues["main"]["shared"].saturation == pytest.approx(degree, rel=0.25)


@pytest.mark.parametrize(
    "foes", ["ab bc ac", *(pytest.param(foes, marks=pytest.mark.thorough) for foes in ("ac bc", "ac"))]
)
def test_design_counts_the_runs_of_a_shared_lane_as_brute_force_does(foes):
    short = {"min_green": 1, "yellow": 1, "min_red": 1, "shortest_red": 0, "start_lost": 1, "end_lost": 0}
    groups, pairs = {"a": short, "b": short, "c": with_flow(150, **short)}, foes.split()
    intergreens = {x: {y: 1 for y in groups if x + y in pairs or y + x in pairs} for x in groups}
    network = shared_lane(60, 300, groups=groups, intergreens=intergreens, cycle=8)
    junction = network.junctions["main"]
    every = [assess(junction, timing, 3600) for timing in safe_timings(junction, [8])]
    least, most = intergreen.design(network), intergreen.design(network, objective="capacity")
    assert (least.status, most.status) == ("optimal", "optimal")
    assert least.assessment.delay == pytest.approx(min(each.delay for each in every), rel=1e-4)
    assert most.assessment.growth == pytest.approx(max(each.growth for each in every), rel=1e-3)
