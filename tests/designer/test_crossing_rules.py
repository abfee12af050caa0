"""The national standards' rules for people on foot and cyclists. Expected values are worked out by hand."""

import re
import tomllib

import pytest
from helpers import ROOT, all_foes, lone, plan_of, safe_timings, with_flow

import intergreen
from designer.analysis.assessment import assess
from designer.model.standard import NATIONAL, built_in
from designer.safety.plans import check_timing
from designer.standards.national import under_standard
from designer.standards.requirements import Requirements
from exporters.sheets.working import conflict_table

JUNCTIONS = ROOT / "tests/data/junctions"
BESIDE = {"S": (0, 30), "X": (0, 26), "E": (38, 62)}


def read(name):
    return intergreen.read_network(JUNCTIONS / f"{name}.toml")


def data_of(name):
    data = tomllib.loads((JUNCTIONS / f"{name}.toml").read_text(encoding="utf-8"))
    return {key: value for key, value in data.items() if key not in ("format", "standard")}


def broken(network, plan, standard=None):
    return {(fault.rule, *fault.groups) for fault in intergreen.check(network, plan, standard=standard)}


def under(name, network):
    return under_standard(network, built_in(name)).junctions["main"]


def test_under_de_a_turn_from_two_lanes_does_not_give_way_to_a_crossing():
    assert broken(read("two-lane-turn"), plan_of(70, **BESIDE), "de") == {("permissive turn", "S", "X")}
    assert broken(read("one-lane-turn"), plan_of(70, **BESIDE), "de") == set()
    assert under("de", read("two-lane-turn")).are_apart("S", "X")
    assert not under("us", read("two-lane-turn")).are_apart("S", "X")


def test_two_turning_lanes_are_told_without_geometry_too():
    groups = {"turn": {"queues": [{"turn": "right"}] * 2}, "walk": {"mode": "pedestrian"}}
    network = lone(groups=groups, permitted=[{"group": "turn", "gives_way_to": "walk"}])
    assert under("de", network).are_apart("turn", "walk")


def test_under_de_a_walk_does_not_start_in_front_of_a_running_turn():
    assert broken(read("one-lane-turn"), plan_of(70, **BESIDE | {"X": (18, 26)}), "de") == {("head start", "S", "X")}
    network = read("leading-left")
    assert broken(network, plan_of(70, K1=(0, 36), K2=(41, 65), K3=(0, 20), F1=(27, 32))) == {
        ("head start", "K1", "F1")
    }
    timing = intergreen.design(network).plan.junctions["main"]
    [(turn_starts, turn_lasts)], [(walk_starts, _)] = timing.spans("K1"), timing.spans("F1")
    assert not 0 < (walk_starts - turn_starts) % 70 < turn_lasts


def test_under_de_people_reach_the_conflict_a_second_before_the_turn():
    # The turn's stop line is 15.8 m from the crossing's edge, which takes 1.4 s. From 5.5 m it takes 0.5 s.
    near = data_of("one-lane-turn")
    near["paths"][0]["shape"] = "8,-7 12,-5 20,-5"
    assert [under("de", network).permitted[0].head_start for network in (read("one-lane-turn"), lone(**near))] == [0, 1]


def test_under_us_no_turn_crosses_a_bicycle_signal_on_green_or_on_red():
    assert broken(read("bicycle-signal"), plan_of(70, **BESIDE), "us") == {("permissive turn", "S", "X")}
    data = data_of("bicycle-signal")
    data["groups"]["S"]["queues"] = [{"flow": 300, "turns_on_red": True}]
    assert ("turn on red", "S", "X") in broken(lone(**data), plan_of(70, **BESIDE), "us")
    junction = under("us", lone(**data))
    assert junction.are_apart("S", "X") and not junction.movements["S.1"].turns_on_red
    assert not under("de", lone(**data)).are_apart("S", "X")


@pytest.mark.parametrize("standard", [None, *NATIONAL])
def test_through_traffic_never_runs_across_a_walk(standard):
    plan = plan_of(70, S=(0, 30), E=(38, 62), X=(38, 50))
    assert ("conflict", "E", "X") in broken(read("through-across-walk"), plan, standard)


@pytest.mark.parametrize(
    "path",
    [
        {},  # a SUMO program may show through traffic a g
        {"turn": "left", "shape": "20,3 8,3 0,0 -2,-16"},  # it meets the crossing before it turns
    ],
)
def test_a_standard_bars_traffic_that_drives_straight_over_a_walk_although_it_gives_way(path):
    data = data_of("through-across-walk")
    data["paths"][1] |= path
    network = lone(**data, heads=[{"group": "S"}, {"group": "E", "gives_way_to": ["X"]}, {"group": "X"}])
    assert not network.junctions["main"].are_apart("E", "X")
    assert ("permissive turn", "E", "X") in broken(network, plan_of(70, S=(0, 30), E=(38, 62), X=(38, 50)), "us")
    assert under("us", network).are_apart("E", "X")


def test_under_uk_an_all_red_lies_between_the_clearance_and_the_red_amber():
    junction = under("uk", read("uk-crossing"))
    assert junction.groups["X"].walk_clearance == 10  # 12 m at 1.2 m/s
    assert junction.intergreens["X"] == {"S": 10 + 2 + 2, "E": 10 + 2 + 2}


@pytest.mark.parametrize(("stated", "clearance", "intergreen"), [({}, 8, 12), ({"walk_clearance": 11}, 11, 15)])
def test_under_uk_a_crossing_of_unknown_length_gets_its_all_red_too(stated, clearance, intergreen):
    network = lone(groups={"a": {}, "p": {"mode": "pedestrian"} | stated}, intergreens=all_foes("ap", 12))
    junction = under("uk", network)
    assert (junction.groups["p"].walk_clearance, junction.intergreen("p", "a")) == (clearance, intergreen)
    assert under("uk", under_standard(network, built_in("uk"))) == junction


def test_the_longest_wait_holds_at_assumed_crossings():
    # People can start across the west approach until 3 s before K1 starts, and again once its 3 s of yellow have ended.
    network = read("assumed-crossing")
    [fault] = intergreen.check(network, plan_of(120, K1=(0, 107), K2=(111, 116)))
    assert (fault.rule, fault.found, fault.needed) == ("pedestrian wait", 3 + 107 + 3, 85)
    assert intergreen.design(network).plan.junctions["main"].spans("K1")[0][1] == 85 - 3 - 3


def test_a_wait_that_no_plan_can_keep_is_named():
    data = data_of("assumed-crossing")
    data["groups"]["K1"] = {"min_green": 90}
    result = intergreen.design(lone(**data), standard="de")
    assert result.status == "infeasible"
    assert "pedestrians wait at most 85 s to cross the west approach" in result.message


def waiting(cycle):
    red = {"groups": ["a", "b"], "min_red": 2, "clearance": 1, "max_wait": 6}
    short = {"min_green": 1, "yellow": 1, "min_red": 0, "shortest_red": 0, "start_lost": 0}
    groups = {"a": with_flow(300, **short), "b": with_flow(100, **short), "c": with_flow(20, **short)}
    return lone(groups=groups, intergreens=all_foes("ac", 1), kept_reds=[red], cycle=cycle)


@pytest.mark.slow
def test_the_best_plan_with_a_longest_wait_is_that_of_brute_force():
    junction = waiting(9).junctions["main"]
    best = min(assess(junction, timing, 3600).delay for timing in safe_timings(junction, [9]))
    assert intergreen.design(waiting(9)).assessment.delay == pytest.approx(best)


@pytest.mark.slow
@pytest.mark.parametrize("cycle", [5, 12])
def test_every_optimiser_keeps_a_longest_wait(cycle):
    network = waiting({"min": cycle, "max": cycle + 4})
    plans = [intergreen.design(network, continuous=True).plan, intergreen.coordinate(network, moves=300).plan]
    assert [check_timing(network.junctions["main"], plan.junctions["main"]) for plan in plans] == [[], []]


def test_intergreens_that_the_file_leaves_to_a_standard_are_the_standards_alone():
    junction = read("no-intergreens").junctions["main"]
    pairs = [("R1", "K2"), ("R1", "F1"), ("K2", "R1"), ("K2", "K1")]
    assert [junction.intergreen(*pair) for pair in pairs] == [3, 6, 3, 4]


def test_a_stated_intergreen_stays_under_a_standard_and_the_working_names_its_source():
    stated = {"K2": {"K1": 5}, "K1": {"K2": 9}}  # the 5 s are what the default speeds give too
    junction = under("de", lone(**data_of("no-intergreens"), intergreens=stated))
    assert (junction.intergreen("K2", "K1"), junction.intergreen("R1", "K2")) == (5, 3)
    table = conflict_table(Requirements(built_in("de"), junction), is_complete=False)
    rows = [dict(zip(table.headings, row, strict=True)) for row in table.rows]
    assert {(row["ends"], row["starts"]) for row in rows} == {
        (a, b) for a, row in junction.intergreens.items() for b in row
    }
    assert all(("set by the file" in row["remark"]) == (row["set s"] > row["needed s"]) for row in rows)


def test_the_first_page_names_the_rules_that_rest_on_memory(tmp_path):
    network = read("no-intergreens")
    intergreen.write_report(tmp_path / "report.html", intergreen.design(network), network)
    first_page = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</section>")[0]
    assert re.search("From memory.*never start in front of a running turn", first_page)
