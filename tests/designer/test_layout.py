import itertools
import json
import math
import random
import subprocess
import tomllib
from dataclasses import replace

import pytest
from helpers import SAMPLES, command, lone
from lxml import etree, html
from scenarios import build, measured
from scipy.optimize import linprog

import intergreen
from designer.junction.design import Design, MostGrowth, most_growth
from designer.layout.building import Builder
from designer.layout.markings import markings
from designer.layout.scope import first_lanes, scope_of
from designer.layout.search import Search
from exporters.sumo.read.net import read_roads
from simulation.runs.record import RunLabel
from simulation.runs.runner import running
from simulation.scenario.installation import sumo_program

T = intergreen.read_site(SAMPLES / "t-junction-layout.toml")
SECOND = T.with_leg("north", lanes=(("south",), ("south", "east")))
THIRD = T.with_leg("south", lanes=(("east", "north"), ("north",)))


def site(**data):
    return intergreen.Site.model_validate(data)


def changed(original, **changes):
    return site(**original.model_dump(exclude_unset=True) | changes)


@pytest.mark.parametrize(("variant", "growth"), [(T, 1.180), (SECOND, 0.953), (THIRD, 1.585)])
def test_fixed_arrows_give_the_growths_of_the_thesis(variant, growth):
    assert intergreen.layout(variant, keep="arrows").best.growth == pytest.approx(growth, abs=0.005)


@pytest.mark.slow
def test_left_free_the_t_junction_reaches_the_best_of_them_and_is_an_ordinary_junction(tmp_path):
    run = command(
        "layout", SAMPLES / "t-junction-layout.toml", "--json", "-o", tmp_path, "--drawing", tmp_path / "l.png"
    )
    answer = json.loads(run.stdout)
    assert (answer["status"], answer["growth"] >= 1.58) == ("optimal", True)
    assert answer["growth_by_lanes"]["10"] == pytest.approx(1.585, abs=0.005)
    assert list(answer["growth_by_lanes"].values()) == sorted(answer["growth_by_lanes"].values())
    network = intergreen.read_network(tmp_path / "network.toml")
    plan = intergreen.read_plan(tmp_path / "plan.json", network)
    assert intergreen.check(network, plan) == []
    assert plan.junctions["main"].in_whole_seconds
    assert sum(queue.flow for queue in network.junctions["main"].queues.values()) == pytest.approx(2730, abs=0.1)


def test_repainting_keeps_the_numbers_of_lanes():
    result = intergreen.layout(SECOND, keep="lanes")
    assert {name: (len(leg.arrows), leg.exits) for name, leg in result.best.legs.items()} == {
        "east": (2, 1),
        "south": (2, 2),
        "north": (2, 1),
    }
    assert result.best.growth >= 1.175


def test_left_hand_traffic_is_the_mirror_image():
    legs = {name: leg.model_copy(update={"bearing": -leg.bearing}) for name, leg in T.legs.items()}
    mirrored, plain = (
        intergreen.layout(changed(T, intergreens={}, **more)) for more in ({"legs": legs, "left_hand": True}, {})
    )
    assert (mirrored.best.legs, mirrored.best.growth) == (plain.best.legs, plain.best.growth)


@pytest.mark.parametrize("seed", range(12))
def test_traffic_spreads_as_a_linear_programme_spreads_it(seed):
    rng = random.Random(seed)
    work, marking = [rng.random() for _ in range(3)], rng.choice(list(markings(3, [3, 4])))
    rates = [rng.uniform(0.5, 1.2) if seed % 2 else 1 for _ in marking.lanes]
    uses = [(k, turn) for k, (first, last) in enumerate(marking.lanes) for turn in range(first, last + 1)]
    fullest = linprog(
        [0] * len(uses) + [1],
        [[k == lane for k, _ in uses] + [-rates[lane]] for lane in range(len(marking.lanes))], [0] * len(marking.lanes),
        [[t == turn for _, t in uses] + [0] for turn in range(3)], work,
    ).fun  # fmt: skip
    spread = marking.spread(work, rates)
    assert max(marking.loads(work, rates)) == pytest.approx(fullest)
    carried = [sum(work[turn] * share for turn, share in lane.items()) for lane in spread]
    assert max(own / rate for own, rate in zip(carried, rates, strict=True)) == pytest.approx(fullest)
    assert [sum(lane.get(turn, 0) for lane in spread) for turn in range(3)] == pytest.approx([1, 1, 1])


def every_layout(original):
    """All arrows for two turns on one to three lanes a leg, with the fewest exits, that fit the room."""
    options = []
    for leg in original.legs:
        a, b = original.turn_order(leg)
        shapes = itertools.product(range(3), range(2), range(3))
        options.append([((a,),) * i + ((a, b),) * j + ((b,),) * k for i, j, k in shapes if i + j and j + k])
    for choice in itertools.product(*options):
        exits = [max(sum(leg in lane for lane in lanes) for lanes in choice) for leg in original.legs]
        if all(len(lanes) + e <= leg.room for lanes, e, leg in zip(choice, exits, original.legs.values(), strict=True)):
            variant = original
            for leg, lanes in zip(original.legs, choice, strict=True):
                variant = variant.with_leg(leg, lanes=lanes)
            yield variant


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.thorough
def test_brute_force_over_all_layouts_agrees(seed):
    rng, data = random.Random(seed), T.model_dump(exclude_unset=True)
    for leg, room in zip(data["legs"].values(), rng.sample([3, 3, 4], 3), strict=True):
        leg["room"] = room
        for turn in leg["turns"].values():
            turn["flow"] = rng.randrange(80, 700)
    original = site(**data | {"cycle": 90})
    found = [intergreen.layout(variant, keep="arrows", growth=0.01).best for variant in every_layout(original)]
    most = max(variant.growth for variant in found)
    assert intergreen.layout(original).best.growth == pytest.approx(most, rel=0.015)  # whole seconds blur near ties
    fewest = min(variant.lanes for variant in found if variant.growth >= 0.85 * most)
    assert intergreen.layout(original, objective="lanes", growth=0.85 * most).best.lanes == fewest


def test_demand_that_fits_no_layout_gets_the_best_growth_and_its_leg():
    legs = {"a": {"bearing": 0, "room": 2, "turns": {"b": 2400}}, "b": {"bearing": 180, "room": 6, "turns": {"a": 200}}}
    result = intergreen.layout(
        site(legs=legs | {"c": {"bearing": 90, "room": 4, "turns": {"b": 100}}}), objective="lanes"
    )
    assert (result.status, result.limiting_leg) == ("insufficient", "a")
    assert 0.6 < result.best.growth < 1800 / 2400


def test_a_merge_stops_conflicting_when_the_exit_has_lanes_enough():
    def best(room):
        legs = {
            "west": {"bearing": 270, "room": 1, "turns": {"east": 900}},
            "south": {"bearing": 180, "room": 1, "turns": {"east": 900}},
        }
        return intergreen.layout(site(cycle=100, legs=legs | {"east": {"bearing": 90, "room": room}})).best

    assert best(1).growth < 1
    assert best(2).growth == pytest.approx(0.92 / 0.5)  # each has all but its own yellow and 5 s of red
    assert best(2).legs["west"].exits == 0


def test_one_layout_serves_both_peaks_each_with_its_own_plan():
    legs = {name: leg.model_dump(exclude_unset=True) | {"room": 5} for name, leg in T.legs.items()}
    legs["south"]["turns"]["north"]["flow"], legs["north"]["turns"]["south"]["flow"] = [1500, 300], [300, 1900]
    result = intergreen.layout(changed(T, legs=legs, periods=["am", "pm"]), objective="lanes")
    assert [
        sum(to in lane for lane in result.best.legs[leg].arrows) for leg, to in (("south", "north"), ("north", "south"))
    ] == [2, 2]
    assert result.plans["am"] != result.plans["pm"]
    assert all(intergreen.design(n, objective="capacity").assessment.growth >= 1 for n in result.best.networks.values())


def test_a_kerbside_bus_lane_conflicts_with_the_right_turn_across_it():
    result = intergreen.layout(
        changed(
            T,
            legs=T.legs
            | {"south": T.legs["south"].model_dump() | {"room": 5, "bus_lanes": [{"turns": {"north": 20}}]}},
        )
    )
    junction = result.best.networks["main"].junctions["main"]
    assert result.best.legs["south"].arrows[0] == ("north",)
    assert junction.groups["B2"].mode == "bus"
    assert any(name.startswith("4") for name in junction.intergreens["B2"])


def test_a_slow_kerb_lane_carries_less_and_costs_growth():
    # The south's 980 through vehicles share two lanes with its 180 right turns, which have the kerb lane alone.
    slow = THIRD.with_leg("south", lane_factors=(0.5,))
    usual, best = (intergreen.layout(own, keep="arrows").best for own in (THIRD, slow))
    kerb, inner = (best.networks["main"].junctions["main"].queues[f"south {k}"] for k in (1, 2))
    assert [m.saturation for m in (*kerb.movements, *inner.movements)] == [807.5, 950, 1900]
    assert kerb.load == pytest.approx((180 / 1615 + 980 / 1900) / 1.5, rel=1e-3) == pytest.approx(inner.load, rel=1e-3)
    assert best.growth < 0.9 * usual.growth
    no_kerb_lane = intergreen.layout(T.with_leg("south", room=5, lane_factors=(0.1,))).best
    assert len(no_kerb_lane.legs["south"].arrows) >= 3


def test_buses_with_an_exit_of_their_own_merge_with_nobody_and_it_takes_room(tmp_path):
    north = T.legs["north"].model_dump(exclude_unset=True) | {"room": 5, "bus_lanes": [{"turns": {"south": 20}}]}
    with_buses = changed(T, legs=T.legs | {"north": north})

    def laid_out(**south):
        result = intergreen.layout(with_buses.with_leg("south", **south), keep="arrows")
        junction = result.best.networks["main"].junctions["main"]
        return result, set(junction.intergreens.get("B3", {}))

    (shared, foes), (own, fewer_foes) = laid_out(), laid_out(bus_exits=1, room=5)
    assert ("3" in foes, fewer_foes) == (True, set())
    assert (own.best.lanes, own.best.legs["south"].exits) == (shared.best.lanes + 1, 2)
    assert len(intergreen.layout(with_buses.with_leg("south", bus_exits=1)).best.legs["south"].arrows) <= 2
    config = intergreen.build_scenario(own.best.networks["main"], own.plans["main"], tmp_path)
    net = etree.parse(config.with_name("scenario.net.xml"))
    assert net.find(".//lane[@id='main.south.out_0']").get("allow") == "bus"
    assert {c.get("fromLane") for c in net.iterfind("connection[@to='main.south.out'][@toLane='0'][@tl]")} == {"0"}


@pytest.mark.slow
def test_a_turn_across_a_crossing_waits_for_no_oncoming_queue():
    """150 people an hour in 45% of it leave gaps for 969 turns, by Harders; the other half of the green is free."""
    crossroads = intergreen.read_site(SAMPLES / "crossroads-layout.toml")
    turn = next(stream for stream in crossroads.streams if stream.id == "north>west")
    assert Builder(crossroads, first_lanes(crossroads)).saturation(turn, 0) == pytest.approx((969.4 + 1800) / 2, abs=1)


def test_leave_to_give_way_takes_no_second_lane_from_a_left_turn_unless_its_crossing_demands_it():
    def most_lanes_of_left_turn(text):
        own = site(**{key: value for key, value in tomllib.loads(text).items() if key != "format"})
        options = scope_of(Builder(own, first_lanes(own)), "nothing").markings["north"]
        return max(option.lanes_of(2) for option in options)

    text = (SAMPLES / "crossroads-layout.toml").read_text()
    assert most_lanes_of_left_turn(text) > 1
    assert most_lanes_of_left_turn(text.replace("pedestrians = 60", "pedestrians = {flow = 60, gives_way = true}")) == 1


def test_order_and_arrows_by_turns_match_the_thesiss_best_layout_without_a_proof():
    builder = Builder(T, first_lanes(T))
    search = Search(builder, builder.by_stream(first_lanes(T)), scope_of(builder, "nothing"), "highs", math.inf)
    assert search.good_layout().growth >= 1.585


def test_a_growth_that_is_not_proven_is_feasible_and_gets_more_time_from_a_longer_limit(monkeypatch):
    assert intergreen.layout(T, keep="arrows").status == "optimal"
    limits = []

    def cut_short(network, seconds):
        limits.append(seconds)
        return most_growth(network, seconds)._replace(is_proven=False)

    monkeypatch.setattr("designer.layout.layout.most_growth", cut_short)
    result = intergreen.layout(T, keep="arrows", time_limit=3000)
    assert (result.status, result.gap, limits[0] > 1000) == ("feasible", None, True)
    assert len([note for note in result.notes if "at least the figure" in note]) == 1


def test_a_growth_that_time_cut_off_is_no_proof_that_the_rules_allow_no_plan(monkeypatch):
    monkeypatch.setattr("designer.layout.layout.most_growth", lambda *_: MostGrowth(None, False))
    assert intergreen.layout(T, keep="arrows").status == "unknown"


def test_a_period_that_gets_no_plan_in_time_has_the_one_of_most_growth(monkeypatch):
    monkeypatch.setattr("designer.layout.layout.design", lambda *_, **__: Design("unknown", "main"))
    result = intergreen.layout(T, keep="arrows")
    figures = intergreen.evaluate(result.best.networks["main"], result.plans["main"])
    assert (result.status, figures.violations) == ("feasible", ())
    assert figures.junctions["main"].growth == pytest.approx(1.18, abs=0.005)


def test_a_plan_that_was_cut_short_is_the_best_found_and_the_report_has_each_period(monkeypatch, tmp_path):
    two_peaks = changed(T, periods=["AM", "PM"])

    def hurried(periods, time_limit):
        found = intergreen.design_day(periods)
        return replace(found, designs=found.designs | {"PM": replace(found.designs["PM"], gap=0.2, status="feasible")})

    monkeypatch.setattr("designer.layout.layout.design_day", hurried)
    result = intergreen.layout(two_peaks, keep="arrows")
    intergreen.write_report(tmp_path / "report.html", result)
    page = html.parse(tmp_path / "report.html").getroot()
    verdict = page.get_element_by_id("verdict").text_content()
    assert (result.status, "It is proven" in verdict) == ("feasible", False)
    assert (
        "Minimum-delay plan in period AM" in verdict
        and "Best plan found in period PM (time ran out; this is at most 20.0%" in verdict
    )
    parts = [part.text_content()[-11:] for part in page.xpath("//section[table[contains(@class, 'timing')]]/h2")]
    assert parts == ["(period AM)", "(period PM)"]


def test_lanes_that_were_chosen_by_an_estimate_of_giving_way_are_not_called_optimal():
    giving_way = changed(T, gives_way=True, cycle=60)
    assert intergreen.layout(giving_way, keep="arrows").status == "optimal"
    result = intergreen.layout(giving_way, keep="lanes")
    assert (result.status, result.gap) == ("feasible", None)


def test_an_output_never_replaces_the_standard_that_is_read(tmp_path):
    standard = tmp_path / "agency.toml"
    assert command("init", standard, "--standard", "us").returncode == 0
    text = standard.read_text()
    run = command("layout", SAMPLES / "t-junction-layout.toml", "--standard", standard, "-o", standard)
    assert (run.returncode, "overwrite an input" in run.stderr, standard.read_text()) == (2, True, text)


def test_a_second_layout_keeps_the_edited_plan_and_moves_a_stale_period_away(tmp_path):
    intergreen.write_layout(tmp_path, intergreen.layout(changed(T, periods=["AM", "PM"]), keep="arrows"))
    (tmp_path / "plan.json").write_text("mine")
    intergreen.write_layout(tmp_path, intergreen.layout(T, keep="arrows"))
    assert (tmp_path / "plan.replaced-1.json").read_text() == "mine"
    assert not (tmp_path / "period-2").exists() and (tmp_path / "replaced-1/period-2/plan.json").exists()


def test_nothing_is_said_of_the_growth_of_a_layout_that_was_passed_over(monkeypatch):
    answers = [MostGrowth(0.5, False)]  # the first layout falls short, and that is not proven
    monkeypatch.setattr(
        "designer.layout.layout.most_growth", lambda *own: answers.pop() if answers else most_growth(*own)
    )
    result = intergreen.layout(T, objective="lanes", growth=1.3)
    assert not answers and result.best.growth >= 1.3 and result.status == "feasible"
    assert not [note for note in result.notes if "at least the figure" in note]


@pytest.mark.slow
@pytest.mark.thorough
def test_several_greens_get_round_a_maximum_red():
    # Group 11 waits only for group 3, so its short red caps each green of group 3. A second one gives that back.
    data = T.model_dump(exclude_unset=True)
    data["legs"]["north"]["turns"]["south"]["signal"] = data["lights"]["car"] | {"max_red": 17, "max_greens": 2}
    one, two = (intergreen.layout(site(**data), max_greens=most, keep="arrows").best.growth for most in (1, 2))
    assert two > one + 0.02


def test_five_legs_with_a_one_way_street_are_built_and_driven(tmp_path):
    names = "abcde"
    legs = {
        n: {"bearing": 72 * k, "room": 4, "turns": {to: 45 for to in names if to not in (n, "e")}}
        for k, n in enumerate(names)
    }
    result = intergreen.layout(site(legs=legs, left_hand=True, period=600), objective="lanes")
    assert result.best.legs["e"].exits == 0
    with running(intergreen.build_scenario(result.best.networks["main"], result.plans["main"], tmp_path)) as runner:
        outcome = runner.measure([], 1, RunLabel("check"))
    assert (outcome.teleports, outcome.collisions, outcome.trips) == (0, 0, pytest.approx(16 * 45 / 6, rel=0.25))


def two_roads(**more):
    legs = {"n": {"bearing": 0}, "e": {"bearing": 90}, "s": {"bearing": 180}, "w": {"bearing": 270}}
    queues = {a: {"leg": a, "movements": [{"group": a, "to": b}]} for a, b in ("ns", "sn", "ew", "we")}
    return lone(legs=legs, groups={name: {} for name in "nsew"}, queues=queues, **more).junctions["main"]


def test_intergreens_follow_from_the_geometry_and_typed_ones_win():
    # Stop lines lie 8.25 m from the centre, and lanes 1.625 m beside it. From the north, the path from the west
    # lies 9.9 m on, and is reached after 6.6 m; the path from the east the other way round. Each is 2 m wide.
    assert two_roads().intergreens["n"] == {
        "e": 4,
        "w": 5,
    }  # 3 + 13.6 / 10 - 8.9 / 11.1, and 3 + 16.9 / 10 - 5.6 / 11.1
    assert two_roads(clearance={"clearing": 4}).intergreens["n"] == {"e": 6, "w": 7}
    assert two_roads(clearance={}, intergreens={"n": {"e": 9}, "e": {"n": 2}}).intergreens["n"] == {"e": 9, "w": 5}


@pytest.mark.slow
@pytest.mark.parametrize("left_hand", [False, True])
@pytest.mark.thorough
def test_our_conflicts_cover_those_that_netconvert_finds(tmp_path, left_hand):
    data = intergreen.read_site(SAMPLES / "crossroads-layout.toml").model_dump(exclude_unset=True)
    data["gives_way"] = False
    for leg in data["legs"].values():
        leg["lanes"] = [[to] for to in list(leg["turns"])[:: -1 if left_hand else 1]]
    result = intergreen.layout(site(**data, left_hand=left_hand), keep="arrows", time_limit=6)
    intergreen.build_scenario(result.best.networks["main"], result.plans["main"], tmp_path)
    junction = intergreen.read_network(tmp_path / "scenario.toml").junctions["main"]
    links = read_roads(tmp_path / "scenario.net.xml").by_signal()["main"]
    foes = {frozenset(junction.heads[c.index].group for c in (link, foe)) for link in links for foe in link.foes}
    assert len(foes) >= 28 + 24
    assert {pair for pair in foes if len(pair) == 2} <= set(map(frozenset, junction.conflicts))


@pytest.mark.slow
@pytest.mark.thorough
def test_between_the_two_capacities_only_the_chosen_layout_keeps_up(tmp_path):
    result, configs = intergreen.layout(T), []
    for name, variant in (("today", result.today), ("best", result.best)):
        network = variant.networks["main"]
        plan = intergreen.design(network, objective="capacity").plan
        configs.append(intergreen.build_scenario(network, plan, tmp_path / name, growth=1.35))
    validation = intergreen.validate(configs[0], [configs[1]], seeds=2, demand_change=0, network=network)
    delay = validation.comparison.change("delay")
    assert delay.after < 80 < 200 < delay.before
    assert (validation.violations, validation.unchecked) == ((), {})


@pytest.mark.slow
@pytest.mark.parametrize("flags", [(), ("--sidewalks.guess", "--crossings.guess")])
def test_a_junction_from_a_sumo_net_gets_a_patch_that_netconvert_applies(tmp_path, flags):
    arms = {"n": (0, 200), "e": (200, 0), "w": (-200, 0)}
    nodes = '<node id="c" x="0" y="0" type="traffic_light"/>' + "".join(
        f'<node id="{a}" x="{x}" y="{y}"/>' for a, (x, y) in arms.items()
    )
    edges = "".join(
        f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="2"/>' for arm in arms for a, b in ((arm, "c"), ("c", arm))
    )
    flows = "".join(
        f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="600" period="{p}" departLane="best"/>'
        for a, b, p in (("n", "e", 3), ("e", "w", 6), ("w", "e", 9))
    )
    network, _ = measured(build(tmp_path, nodes, edges, flows, flags=flags))
    result = intergreen.layout(network, junction="c")
    # A turn that gives way to a crossing never gets a second lane.
    assert sum("east" in lane for lane in result.best.legs["north"].arrows) == (1 if flags else 2)
    assert result.best.growth >= (1 if flags else 1.2) * result.today.growth
    intergreen.write_layout(tmp_path / "out", result, network)
    netconvert, environment = sumo_program("netconvert")
    line = [netconvert, "-s", "n.net.xml", "-x", "out/patch.con.xml", "-i", "out/patch.tll.xml", "-o", "n.net.xml"]
    subprocess.run(line, cwd=tmp_path, env=environment, check=True, capture_output=True)
    heads = intergreen.read_network(tmp_path / "out/network.toml").junctions["c"].heads
    links = {link.link: link.index for link in read_roads(tmp_path / "n.net.xml").by_signal()["c"]}
    assert links == {link: k for k, head in enumerate(heads) for link in head.links}
    with running(tmp_path / "s.sumocfg") as runner:
        assert runner.measure([], 1, RunLabel("check")).teleports == 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lanes": [["south"], ["north"]]}, "arrows of leg 'east' cross"),
        ({"turns": {"nort": 5}}, "did you mean 'north'"),
        ({"room": 1}, "too few"),
        ({"bearing": 180}, "same bearing"),
    ],
)
def test_bad_sites_name_the_cause(change, message):
    with pytest.raises(ValueError, match=message):
        intergreen.layout(changed(T, legs=T.legs | {"east": T.legs["east"].model_dump() | change}))


def test_a_layout_keeps_the_classes_of_its_counts():
    data = T.model_dump(exclude_unset=True)
    data["legs"]["north"]["turns"]["south"]["flow"] = {"car": 300, "bus": 10}
    first = intergreen.layout(site(**data), keep="arrows")
    second = intergreen.layout(first.best.networks["main"], keep="arrows")
    for result in (first, second):
        movements = result.best.networks["main"].junctions["main"].movements.values()
        assert sum(m.mix.vehicles(m.flow)["bus"] for m in movements if m.mix) == pytest.approx(10)


def test_the_result_says_what_second_greens_would_gain_unless_their_number_is_given():
    # The thesis has 26.416 s with one green a group, and 25.106 s with two.
    said, unsaid = (" ".join(intergreen.layout(T, keep="arrows", max_greens=most).notes) for most in (None, 1))
    assert "second greens would save about 1.3 s" in said
    assert "second greens" not in unsaid
