"""National standards. Expected values are published examples, or are worked out by hand beside them."""

import itertools
import json
import math

import pytest
from helpers import ROOT, SAMPLES, all_foes, lone, plan_of, safe_timings, with_flow
from lxml import etree

import intergreen
from designer.analysis.assessment import assess
from designer.files.formats import read_standard
from designer.junction.repair import repaired_timing
from designer.layout.building import Builder
from designer.layout.scope import todays_lanes
from designer.model.ground.giving_way import gap_capacity
from designer.model.standard import built_in, built_in_text
from designer.model.traffic import Movement
from designer.safety.plans import check_timing
from designer.standards.national import under_standard
from designer.standards.requirements import Requirements
from designer.standards.times import yellow_time

SITE = ROOT / "tests/data/site-yellow-and-walk.toml"
FOOT, MILE = 0.3048, 1.609344

# They cross 20 m along a and 10 m along b. The crossing is 15 m long and 4 m wide, with its middle 10 m along a.
NORTHBOUND = {"group": "a", "turn": "through", "road": "s", "bearing": 180, "speed": 50, "shape": "0,-20 0,20"}
EASTBOUND = {"group": "b", "turn": "through", "road": "w", "bearing": 270, "speed": 50, "shape": "-10,0 30,0"}
CROSSING = {"group": "p", "mode": "pedestrian", "width": 4, "shape": "-7.5,-10 7.5,-10"}


def crossroads(first=(), crossing=(), **more):
    groups = {"a": with_flow(500), "b": with_flow(300), "p": {"mode": "pedestrian"}}
    intergreens = {"a": {"b": 3, "p": 3}, "b": {"a": 3}, "p": {"a": 3}}
    paths = [NORTHBOUND | dict(first), EASTBOUND, CROSSING | dict(crossing)]
    return lone(**{"groups": groups, "intergreens": intergreens, "paths": paths} | more)


def under(name, network):
    return under_standard(network, read_standard(name)).junctions["main"]


def changed_standard(tmp_path, name, *pairs):
    text = built_in_text(name)
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "agency.toml").write_text(text, encoding="utf-8")
    return tmp_path / "agency.toml"


def test_the_yellow_at_45_mph_and_on_grades():
    us = built_in("us")
    assert round(yellow_time(us, 45 - 7, 0), 1) == 4.3
    assert yellow_time(us, 38, -4) == pytest.approx(1 + 1.47 * 45 / (20 - 64.4 * 0.04))
    assert yellow_time(us, 45, 0, is_own_turn=True) == pytest.approx(1 + 1.47 * 40 / 20)
    assert (yellow_time(us, 15, 0), yellow_time(us, 70, -8)) == (3, 6)


def test_a_copy_of_the_standard_gives_floridas_yellows(tmp_path):
    file = changed_standard(tmp_path, "us", "reaction = 1", "reaction = 1.4", "above_limit = 7 ", "above_limit = 0 ")
    florida = read_standard(file)
    yellows = [math.ceil(10 * yellow_time(florida, mph, 0)) / 10 for mph in (30, 35, 40, 45, 50)]
    assert yellows == [3.7, 4.0, 4.4, 4.8, 5.1]
    assert florida.name == "us, as changed in agency.toml"


def test_a_130_ft_crossing_with_its_button_60_ft_back():
    junction = under("us", crossroads(crossing={"shape": f"-10,-10 {130 * FOOT - 10},-10", "button": 60 * FOOT}))
    walk = junction.groups["p"]
    assert (junction.intergreen("p", "a"), walk.min_green, walk.walk_clearance) == (38, 26, 36)


def test_the_hcms_exhibit_31_7():
    lanes = {"a": (855, 475), "b": (665, 475)}
    groups = {name: {"queues": [{"flow": flow, "saturation": 1900} for flow in own]} for name, own in lanes.items()}
    network = lone(cycle={"min": 20, "max": 60}, groups=groups, intergreens=all_foes(groups, 4))
    shortest = intergreen.design(network, objective="cycle", continuous=True)
    assert shortest.plan.junctions["main"].cycle == pytest.approx(40, abs=0.05)
    quarter = network.model_copy(update={"period": 900})
    widest = intergreen.design(quarter, objective="capacity", continuous=True)
    queues = list(widest.assessment.queues.values())
    assert [queue.green for queue in queues[::2]] == pytest.approx([29.25, 22.75], abs=0.02)
    assert queues[0].saturation == pytest.approx(0.923, abs=0.001)
    printed = intergreen.evaluate(quarter, plan_of(60, a=(0, 29.3), b=(33.3, 56))).junctions["main"]
    delays = [*(queue.control_delay for queue in printed.queues.values()), printed.control_delay]
    assert delays == pytest.approx([30.03, 12.49, 37.40, 20.19, 26.75], abs=0.02)


def test_the_lanes_of_the_hcms_first_example():
    groups = {"NB": {"queues": [{"flow": 870, "saturation": 1683}]}, "EB": with_flow(239)}
    network = lone(groups=groups, intergreens=all_foes(groups, 4)).model_copy(update={"period": 900})
    through = intergreen.evaluate(network, plan_of(101.8, NB=(0, 50), EB=(60, 90))).junctions["main"].queues["NB.1"]
    assert (through.saturation, through.control_delay) == pytest.approx((1.05, 25.9 + 46.0), rel=0.005)
    assert through.level == "F"
    assert gap_capacity(Movement(critical_gap=4.5, follow_up=2.5), 624) == pytest.approx(813, abs=1)


@pytest.mark.parametrize(
    ("name", "first", "expected"),
    [
        # a to b: 3 + 26/10 - 10/11.1 = 4.7. b to a: 3 + 16/10 - 20/11.1 = 2.8, below the yellow.
        # a to p: 3 + 18/10 = 4.8. p to a: 15/1.2 - 8/11.1 = 11.8.
        ("de", {}, (3, 1, 5, 3, 5, 12)),
        # A car clears no sooner than yellow + 1: 6 - 10/11.1 = 5.1, and 6 to the crossing.
        ("de", {"speed": 70}, (5, 1, 6, 3, 6, 12)),
        # Cyclists: 1 + 20/4 - 10/11.1 = 5.1, and 1 + 12/4 = 4 to the crossing.
        ("de", {"cyclists": True}, (3, 1, 6, 3, 5, 12)),
        # 31 + 7 mph: yellow 3.8, and red (131.2 + 20) / 55.9 - 1 = 1.7. People: 49.2 ft / 3.5 = 14.1.
        ("us", {}, (4, 0, 6, 6, 6, 15)),
        # 45 + 7 mph down 4%: yellow 1 + 76.4 / 17.4 = 5.4, and red 151.2 / 76.4 - 1 = 0.98, at least 1.
        ("us", {"speed": 45 * MILE, "grade": -4}, (6, 0, 7, 6, 7, 15)),
        # 20 - 10 m is in the second row, 10 - 20 m in the first, and 12 m in the second. People: 12.5 + 2 + 2.
        ("uk", {}, (3, 2, 6, 5, 6, 17)),
        # 100 - 10 m is two rows of 9 m beyond the table's 12 s; 92 m is three.
        ("uk", {"shape": "0,-100 0,20"}, (3, 2, 14, 5, 15, 17)),
    ],
)
def test_yellows_and_intergreens_by_each_method(name, first, expected):
    junction = under(name, crossroads(first))
    pairs = (junction.intergreen(*pair) for pair in ("ab", "ba", "ap", "pa"))
    assert (junction.groups["a"].yellow, junction.groups["a"].red_amber, *pairs) == expected


@pytest.mark.parametrize(("name", "greens", "clearance"), [("de", (5, 7), 12), ("us", (7, 7), 13), ("uk", (7, 6), 13)])
def test_minimum_greens_walks_and_clearances(name, greens, clearance):
    groups = under(name, crossroads()).groups
    assert ((groups["a"].min_green, groups["p"].min_green), groups["p"].walk_clearance) == (greens, clearance)


def test_a_fast_american_road_gets_ten_seconds_and_a_turn_five():
    def least(**first):
        return under("us", crossroads(first)).groups["a"].min_green

    assert (least(speed=40 * MILE), least(speed=45 * MILE), least(speed=45 * MILE, turn="left")) == (7, 10, 5)


@pytest.mark.parametrize(("radius", "speed"), [(9, 5), (11, 7)])
def test_a_tight_turn_clears_more_slowly(radius, speed):
    angles = [math.pi / 2 * k / 12 for k in range(13)]
    shape = " ".join(f"{radius * (math.cos(a) - 1)},{radius * math.sin(a) - 5}" for a in angles)
    network = crossroads({"turn": "left", "shape": shape})
    (row,) = Requirements(built_in("de"), network.junctions["main"]).conflicts["a", "b"]
    assert (row.before, row.clearing_speed) == (2, speed)
    assert row.clearing_way == pytest.approx(radius * math.asin(5 / radius), abs=0.02)


@pytest.mark.parametrize("name", ["us", "de", "uk"])
def test_a_standard_only_tightens_and_does_so_once(name):
    groups = {"a": {"yellow": 6, "min_green": 20, "max_red": 60}, "b": {}, "p": {"mode": "pedestrian"}}
    network = crossroads(groups=groups, intergreens=all_foes(groups, 20), cycle={"min": 50, "max": 100})
    once = under_standard(network, built_in(name))
    junction = once.junctions["main"]
    assert (junction.groups["a"].yellow, junction.groups["a"].min_green, junction.groups["a"].max_red) == (6, 20, 60)
    assert (junction.intergreens, junction.cycle.min, junction.cycle.max) == (all_foes(groups, 20), 50, 100)
    assert under_standard(once) == once


def test_what_a_file_lacks_is_unchecked_and_its_all_red_stays():
    groups = {"a": with_flow(500), "b": with_flow(300), "p": {"mode": "pedestrian"}}
    network = lone(groups=groups, intergreens=all_foes(groups, 6))
    result = intergreen.design(network, standard="us")
    assert under("us", network).intergreen("a", "b") == 4 + 3
    fitness = intergreen.audit(network, result.plan)
    assert fitness.statuses == {"main": "fit as far as checked"}
    rules = [line.partition(" of ")[0] for line in fitness.unchecked["main"]]
    assert rules == ["yellow and minimum green", "yellow", "yellow and red clearances", "walk and pedestrian clearance"]
    assert sum(note.startswith("not checked") for note in result.notes) == 4
    known = crossroads({"grade": 0, "cyclists": False}).junctions["main"]
    paths = [known.paths[0], EASTBOUND | {"grade": 0, "cyclists": False}, CROSSING]
    whole = crossroads(paths=paths)
    assert intergreen.audit(whole, intergreen.design(whole, standard="us").plan).statuses == {"main": "fit"}


def opposed(lanes=1, speed=50, left_lanes=1, left=100, ahead=400, left_hand=False, **pair):
    """A turn from the north, in a group of its own, gives way to traffic from the south."""
    legs = {"n": {"bearing": 0}, "e": {"bearing": 90}, "s": {"bearing": 180, "speed": speed}, "w": {"bearing": 270}}
    turn = {"group": "turn", "to": "w" if left_hand else "e", "flow": left / left_lanes}
    queues = {f"n{k}": {"leg": "n", "movements": [turn]} for k in range(left_lanes)}
    through = {"group": "ahead", "to": "n", "flow": ahead / lanes}
    queues |= {f"s{k}": {"leg": "s", "movements": [through]} for k in range(lanes)}
    queues["w"] = {"leg": "w", "movements": [{"group": "side", "to": "e", "flow": 100}]}
    permitted = [{"group": "turn", "gives_way_to": "ahead"} | pair]
    groups = {name: {} for name in ("turn", "ahead", "side")}
    return lone(legs=legs, queues=queues, groups=groups, permitted=permitted, left_hand=left_hand)


@pytest.mark.parametrize(
    ("name", "allowed", "barred", "values"),
    [
        ("de", {"lanes": 2}, {"lanes": 3}, (3, 2)),
        ("de", {"speed": 70}, {"speed": 80}, (80, 70)),
        ("de", {}, {"left_lanes": 2}, (2, 1)),
        ("us", {"lanes": 3}, {"lanes": 4}, (4, 3)),
        ("us", {"speed": 72}, {"speed": 80}, (50, 45)),
        ("us", {"left": 200, "ahead": 750}, {"left": 200, "ahead": 760}, (152_000, 150_000)),
        ("us", {"left": 200, "ahead": 1500, "lanes": 2}, {"left": 200, "ahead": 1510, "lanes": 2}, (302_000, 300_000)),
        ("uk", {"lanes": 2, "left_hand": True}, {"lanes": 3, "left_hand": True}, (3, 2)),
    ],
)
def test_which_turns_may_give_way(name, allowed, barred, values):
    assert under(name, opposed(**allowed)).permitted
    junction = under(name, opposed(**barred))
    assert (junction.permitted, ("turn", "ahead") in junction.conflicts) == ((), True)
    assert len(junction.protected_only) == 1
    together = plan_of(90, turn=(0, 40), ahead=(0, 40), side=(55, 75))
    (fault,) = [v for v in intergreen.check(opposed(**barred), together, standard=name) if v.rule == "permissive turn"]
    assert (fault.found, fault.needed) == values


@pytest.mark.parametrize(
    ("flows", "has_arrow"),
    [
        ({"left": 100, "ahead": 500}, False),
        ({"left": 100, "ahead": 510}, True),
        ({"left": 100, "ahead": 900, "lanes": 2}, False),
        ({"left": 250, "ahead": 100}, True),
    ],
)
def test_a_busy_american_left_turn_needs_an_arrow(flows, has_arrow):
    arrows = under("us", opposed(**flows)).protected_turns
    assert [(turn.group, turn.clear_of, turn.min_green) for turn in arrows] == [("turn", ("ahead",), 5)] * has_arrow
    faults = intergreen.check(opposed(**flows), plan_of(90, turn=(0, 40), ahead=(0, 40), side=(55, 75)), standard="us")
    assert ("protected turn" in [fault.rule for fault in faults]) == has_arrow


def test_only_a_protected_turn_has_the_shorter_yellow():
    def turns_yellow(lanes):
        data = opposed(lanes=lanes).junctions["main"].model_dump(exclude_unset=True)
        data["legs"]["n"]["speed"] = 70
        data["queues"]["n"] = {"leg": "n", "movements": [{"group": "ahead", "to": "s", "flow": 100}]}
        return under("de", lone(**data)).groups["turn"].yellow

    assert (turns_yellow(2), turns_yellow(3)) == (5, 3)


def test_a_turn_that_shares_the_oncoming_traffics_group_is_judged_too():
    data = opposed(lanes=3).junctions["main"].model_dump(exclude_unset=True, exclude={"permitted", "intergreens"})
    data["queues"]["n0"]["movements"][0]["group"] = "ahead"
    del data["groups"]["turn"]
    faults = intergreen.check(lone(**data), plan_of(90, ahead=(0, 40), side=(55, 75)), standard="de")
    assert "permissive turn" in [fault.rule for fault in faults]
    with pytest.raises(intergreen.InputError, match="give it a group of its own"):
        under("de", lone(**data))


def test_the_steady_hand_covers_the_red_clearance_beside_it():
    intergreens = {"a": {"b": 3, "p": 3}, "b": {"a": 4 + 5}, "p": {"a": 3}}
    assert under("us", crossroads(intergreens=intergreens)).groups["p"].walk_clearance == 15 - 5


def test_a_foe_that_never_meets_a_crossing_does_not_cut_its_clearance():
    intergreens = {"a": {"b": 3, "p": 3}, "b": {"a": 3, "p": 3}, "p": {"a": 3, "b": 3}}
    assert under("us", crossroads(intergreens=intergreens)).groups["p"].walk_clearance == 13


def test_every_facing_road_counts_and_typed_paths_need_only_their_shapes():
    paths = [{"group": "turn", "turn": "left", "shape": "-2,15 -2,5 20,-2"}]
    paths += [{"group": "cycle", "mode": "cyclist", "turn": "through", "road": "track", "shape": "14,-15 14,15"}]
    paths += [{"group": "ahead", "turn": "through", "shape": f"{x},-15 {x},15"} for x in (2, 5, 8)]
    permitted = [{"group": "turn", "gives_way_to": foe} for foe in ("cycle", "ahead")]
    network = lone(groups={"turn": {}, "cycle": {"mode": "cyclist"}, "ahead": {}}, permitted=permitted, paths=paths)
    assert under("de", network).protected_only == {"group turn": "it crosses 3 opposing lanes, and the limit is 2"}


def test_giving_way_is_unchecked_without_flows_or_speeds():
    def lacking(name, network):
        lines = intergreen.audit(network, plan_of(90, turn=(0, 40), ahead=(0, 40), side=(55, 75)), standard=name)
        return [
            line.rpartition(": ")[2] for line in lines.unchecked.get("main", ()) if line.startswith("permissive turn")
        ]

    data = opposed().junctions["main"].model_dump(exclude_unset=True)
    assert lacking("us", lone(**data)) == []
    del data["legs"]["s"]["speed"]
    for queue in data["queues"].values():
        queue["movements"][0]["flow"] = 0
    assert lacking("us", lone(**data)) == ["no opposing speed is given", "the flows are not given"]


def test_a_turn_that_crosses_a_group_which_is_no_foe_conflicts_with_it():
    network = crossroads({"turn": "left"}, intergreens={"a": {"b": 3}, "b": {"a": 3}})
    fitness = intergreen.audit(network, plan_of(60, a=(0, 20), b=(30, 50), p=(0, 20)), standard="de")
    assert ("conflict", ("a", "p")) in [(fault.rule, fault.groups) for fault in fitness.violations]


@pytest.mark.parametrize(
    ("start", "rule"), [(35, None), (36, "overlap"), (40, "intergreen"), (43, "intergreen"), (47, None)]
)
def test_a_turn_joins_the_oncoming_green_or_waits_for_its_intergreen(start, rule):
    network = opposed()
    plan = plan_of(110, ahead=(0, 40), turn=(start, 60), side=(75, 95))
    assert intergreen.check(network, plan) == []
    found = [v.rule for v in intergreen.check(network, plan, standard="de") if set(v.groups) == {"turn", "ahead"}]
    assert found == ([rule] if rule else [])


@pytest.mark.slow
@pytest.mark.thorough
def test_the_optimisers_keep_an_overlap_and_lose_no_plan_that_does():
    groups = {
        name: with_flow(flow, min_green=2, yellow=1, min_red=1, shortest_red=0)
        for name, flow in zip("abc", (500, 100, 450), strict=True)
    }
    intergreens = {"a": {"b": 3}, "b": {"a": 1, "c": 1}, "c": {"b": 1}}
    rules = [{"kind": "offset", "groups": ["a", "c"], "edges": ["end", "end"], "seconds": -1}]

    def network_with(**pair):
        permitted = [{"group": "b", "gives_way_to": "a"} | pair]
        return lone(cycle=14, groups=groups, intergreens=intergreens, permitted=permitted, rules=rules)

    every = list(safe_timings(network_with().junctions["main"], [14]))

    def best(**pair):
        network = network_with(**pair)
        junction = network.junctions["main"]
        delays = [
            assess(junction, own, 3600, "van-den-broek").delay for own in every if not check_timing(junction, own)
        ]
        assert intergreen.coordinate(network, moves=100).plan
        assert intergreen.design(network).assessment.delay == pytest.approx(min(delays), rel=1e-4)
        return min(delays)

    assert best(overlap=2) > best()


def test_a_yellow_trap_that_the_file_allows_is_barred():
    network, trap = opposed(yellow_trap=True), plan_of(90, turn=(0, 20), ahead=(0, 40), side=(55, 75))
    assert intergreen.check(network, trap) == []
    assert "yellow trap" in [fault.rule for fault in intergreen.check(network, trap, standard="de")]
    assert not under("de", network).permitted[0].yellow_trap


def test_crossings_are_assumed_and_can_be_struck_out_or_given_their_length():
    def reds(name, network=None, **crossings):
        data = (network or opposed(lanes=2)).junctions["main"].model_dump(exclude_unset=True)
        junction = lone(**data | {"assumed_crossings": crossings}).junctions["main"]
        return {red.name: (red.groups, red.min_red) for red in Requirements(built_in(name), junction).kept_reds}

    # Lanes are 3.25 m: 5 + 3.25 / 1.2 = 7.7 s for one, and 10.4 s for two. Turns into an exit give way to people.
    assert reds("de") == {
        "the n approach": (("turn",), 8),
        "the n exit": (("ahead",), 11),
        "the e exit": (("side",), 8),
        "the s approach": (("ahead",), 11),
        "the w approach": (("side",), 8),
    }
    assert reds("us")["the s approach"][1] == math.ceil(7 + 6.5 / FOOT / 3.5)
    assert reds("uk")["the e exit"] == (("side", "turn"), math.ceil(6 + 3.25 / 1.2 + 2 + 2))
    assert not [name for name in reds("de", n={"exists": False}) if name.startswith("the n ")]
    assert reds("de", n={"length": 18})["the n road"] == (("turn", "ahead"), 7.5 + 15 + 0.5)
    assert "the s approach" not in reds("de", opposed(speed=80))
    assert "the s approach" in reds("de", opposed(speed=80), s={"exists": True})
    with pytest.raises(ValueError, match="unknown leg 'nord'"):
        reds("de", nord={"exists": False})


def test_the_audit_gives_each_fault_with_its_values():
    faults = intergreen.check(crossroads(), plan_of(130, a=(0, 60), b=(64, 126), p=(65, 70)), standard="de")
    assert {(fault.rule, fault.groups, fault.found, fault.needed) for fault in faults} == {
        ("cycle", (), 130, 120),
        ("red-amber", ("a",), 0, 1),
        ("red-amber", ("b",), 0, 1),
        ("intergreen", ("a", "b"), 4, 5),
        ("minimum green", ("p",), 5, 7),
        ("maximum red", ("p",), 125, 85),
    }


def test_a_controller_that_counts_in_tenths_is_held_to_tenths():
    def yellows(seconds):
        groups = {"a": {"yellow": seconds}, "b": {"yellow": 4}, "p": {"mode": "pedestrian"}}
        plan = plan_of(90, a=(0, 30), b=(40, 80), p=(40, 60))
        faults = intergreen.check(crossroads({"speed": 45 * MILE}, groups=groups), plan, standard="us")
        return [(fault.found, fault.needed) for fault in faults if fault.rule == "yellow"]

    assert (yellows(4.8), yellows(4.7), yellows(4)) == ([], [(4.7, 4.8)], [(4, 5)])


def test_a_plan_carries_its_standard_to_every_file_made_from_it(tmp_path):
    network = crossroads({"speed": 70})
    file = changed_standard(tmp_path, "de", "red_amber = 1", "red_amber = 2")
    intergreen.write_plan(tmp_path / "plan.json", network, intergreen.design(network, standard=file).plan)
    file.unlink()
    plan = intergreen.read_plan(tmp_path / "plan.json", network)
    assert intergreen.check(network, plan, standard="de") == []
    assert not any("nearest" in n for n in intergreen.export(network, plan, tmp_path / "p.add.xml", to="sumo").notes)
    phases = [(int(p.get("duration")), p.get("state")[0]) for p in etree.parse(tmp_path / "p.add.xml").iter("phase")]
    assert [sum(seconds for seconds, letter in phases if letter == own) for own in "yu"] == [5, 2]
    intergreen.write_plan(tmp_path / "plan.json", network, intergreen.coordinate(network, standard="de", moves=50).plan)
    assert json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["standard"] == "de"
    unfit = plan_of(60, a=(0, 25), b=(28, 56), p=(28, 50))
    intergreen.write_plan(tmp_path / "unfit.json", network, unfit)
    with pytest.raises(intergreen.UnsafePlanError):
        intergreen.write_plan(tmp_path / "unfit.json", network, unfit.model_copy(update={"standard": built_in("de")}))


def test_a_file_names_its_standard(tmp_path):
    changed_standard(tmp_path, "uk", "least = 7", "least = 9")
    for name, least in (("UK", 7), ("agency.toml", 9)):
        text = f'standard = "{name}"\n' + (SAMPLES / "junction.toml").read_text(encoding="utf-8")
        (tmp_path / "junction.toml").write_text(text, encoding="utf-8")
        network = intergreen.read_network(tmp_path / "junction.toml")
        assert network.junctions["main"].groups["east"].min_green == least
        (tmp_path / "elsewhere").mkdir(exist_ok=True)
        intergreen.write_network(tmp_path / "elsewhere/saved.toml", network)
        assert intergreen.read_network(tmp_path / "elsewhere/saved.toml") == network
        plan = intergreen.design(network, objective="cycle").plan
        intergreen.export(network, plan, tmp_path / "supply.xml", to="controller-xml")
        assert intergreen.import_files(tmp_path / "supply.xml").network == network


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (("least_walk", "least_wlak"), "did you mean 'least_walk'"),
        (("speed = 1.2", "speed = 0"), "walking.speed"),
        (("up_to = 60", "up_to = 40"), "ascending order"),
        (("[yellow]", "distance_table = [{ up_to = 9, seconds = 5 }]\n[yellow]"), "give one method"),
    ],
)
def test_a_faulty_standard_is_refused_with_its_place(tmp_path, change, message):
    with pytest.raises(intergreen.InputError, match=message):
        intergreen.design(crossroads(), standard=changed_standard(tmp_path, "de", *change))


def test_limits_that_a_standard_rules_out_are_named():
    for changes, message in (({"cycle": 150}, "cycles of 150 to 150 s"), ({}, "no standard 'fr'")):
        with pytest.raises(intergreen.InputError, match=message):
            intergreen.design(crossroads(**changes), standard="de" if changes else "fr")
    groups = {"a": {"max_green": 6}, "b": {}, "p": {"mode": "pedestrian"}}
    with pytest.raises(intergreen.InputError, match="max_green is 6, less than min_green of 7"):
        intergreen.design(crossroads(groups=groups), standard="uk")


def test_the_mending_is_the_nearest_safe_timing():
    groups = {name: {"min_green": 2, "yellow": 1, "min_red": 1, "shortest_red": 0} for name in "abc"}
    junction = lone(cycle={"min": 14, "max": 30}, groups=groups, intergreens=all_foes(groups, 2)).junctions["main"]
    old = plan_of(14, 3, a=(0, 6), b=(7, 9), c=(10, 13)).junctions["main"]

    def change(timing, turn=0):
        """Seconds moved, and 30 for the whole of a green's length."""
        total = 0
        for name in groups:
            ((was, before),), ((now, after),) = old.spans(name), timing.spans(name)
            shift = (now + turn - was + 7) % 14 - 7
            total += abs(shift) + abs(shift + after - before) + 30 * max(before - after, 0) / before
        return total

    least = min(itertools.starmap(change, itertools.product(safe_timings(junction, [14]), range(14))))
    found = repaired_timing(junction, old)
    assert (check_timing(junction, found), found.cycle, found.offset) == ([], 14, 3)
    assert change(found) == pytest.approx(least)
    longer = junction.model_copy(update={"intergreens": all_foes(groups, 4)})
    assert repaired_timing(longer, old).cycle == 19  # 18 s are needed, and the cycle grows in steps of five


def is_green_with(timing, a, b):
    seconds = [{(s + k) % timing.cycle for s, n in timing.spans(g) for k in range(round(n))} for g in (a, b)]
    return bool(seconds[0] & seconds[1])


@pytest.mark.slow
def test_a_saved_site_keeps_its_plan_and_gets_a_note():
    result = intergreen.layout(intergreen.read_site(SITE), keep="arrows")
    assert result.plans["main"].junctions["main"].cycle == 106  # as the first release has it
    (note,) = result.notes
    assert all(words in note for words in ("yellow lasts 3 s", "only 5 s", "is protected", "a phase of their own"))


@pytest.mark.slow
@pytest.mark.thorough
def test_under_a_standard_a_site_gets_the_ordinary_plan(tmp_path):
    result = intergreen.layout(intergreen.read_site(SITE), keep="arrows", standard="us", cycle_step=30, max_greens=1)
    intergreen.write_layout(tmp_path, result)
    network = intergreen.read_network(tmp_path / "network.toml")
    junction, plan = network.junctions["main"], intergreen.read_plan(tmp_path / "plan.json", network)
    through = "SBT"
    assert (junction.groups[through].yellow, junction.groups[through].min_green) == (5, 10)
    assert junction.intergreen(through, "WBT") >= 6
    assert {group.min_green for group in junction.groups.values() if group.mode == "pedestrian"} == {7}
    assert is_green_with(plan.junctions["main"], through, "W ped")
    assert intergreen.check(network, plan, standard="us") == []


def todays_timing(site, standard):
    """A plan for a site's own arrows, without the long proof that it is best."""
    site = site.with_standard(read_standard(standard))
    lanes = todays_lanes(site)
    network = intergreen.Network(junctions={"main": Builder(site, lanes).junction(lanes, 0)})
    return intergreen.coordinate(network, moves=300).plan.junctions["main"]


@pytest.mark.parametrize("place", ["site", "standard"])
def test_a_leading_pedestrian_interval(tmp_path, place):
    key = "leading_interval = 3\n" if place == "site" else ""
    (tmp_path / "site.toml").write_text(key + SITE.read_text(encoding="utf-8"), encoding="utf-8")
    standard = "us" if key else changed_standard(tmp_path, "us", "leading_interval = 0", "leading_interval = 3")
    timing = todays_timing(intergreen.read_site(tmp_path / "site.toml"), standard)
    ((walk_start, walk),), ((turn_start, _),) = timing.spans("W ped"), timing.spans("SBT")
    assert 4 <= (turn_start - walk_start) % timing.cycle < walk
    assert walk >= 4 + 7


@pytest.mark.parametrize(("name", "groups", "is_beside"), [("de", ("K1", "F4"), True), ("uk", ("A", "L"), False)])
def test_no_british_turn_crosses_a_green_man(name, groups, is_beside):
    timing = todays_timing(intergreen.read_site(SITE), name)
    assert is_green_with(timing, *groups) == is_beside


def test_lanes_are_not_starved_by_a_left_turn_that_finds_no_gaps():
    legs = {
        "north": {"bearing": 0, "room": 5, "turns": {"south": 900, "east": 250}},
        "east": {"bearing": 90, "room": 3, "turns": {"north": 100, "south": 100}},
        "south": {"bearing": 180, "room": 5, "turns": {"east": 100, "north": 1100}},
    }
    protected, usual = (intergreen.layout(intergreen.Site(legs=legs, gives_way=own)) for own in (False, True))
    assert usual.best.growth >= protected.best.growth > 1
    assert usual.best.networks["main"].junctions["main"].permitted


def test_a_cyclists_turn_in_two_stages_is_unchecked_and_a_cars_is_barred():
    def fitness(mode):
        turn = {"group": "a", "mode": mode, "turn": "left", "road": "n", "lane": "n_0", "exit": "e"}
        paths = [turn | {"shape": "-2,15 -2,5 20,-2"}, {"group": "b", "mode": "pedestrian", "shape": "12,-8 12,8"}]
        groups, heads = {"a": {}, "b": {"mode": "pedestrian"}}, [{"group": "a", "links": [["n_0", "e_0"]]}]
        network = lone(
            groups=groups,
            paths=paths,
            heads=[*heads, {"group": "b"}],
            compatible=[{"groups": ["a", "b"], "in_force": True}],
        )
        return intergreen.audit(network, plan_of(60, a=(0, 30), b=(0, 30)), standard="de")

    assert "permissive turn" in [fault.rule for fault in fitness("car").violations]
    assert "permissive turn" not in [fault.rule for fault in fitness("cyclist").violations]
    assert any("their paths conflict" in line for line in fitness("cyclist").unchecked["main"])
