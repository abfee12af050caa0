"""Cycle lanes, islands and tram tracks: their geometry, their intergreens and their names."""

import pytest
from helpers import lone, plan_of, safe_timings
from lxml import etree

import intergreen
from designer.files.formats import periods_text
from designer.layout.building import Builder
from designer.layout.scope import todays_lanes
from designer.layout.surveyed import site_of
from designer.model.standard import built_in
from designer.model.wording.key import Key
from designer.standards.ground import paths_of
from designer.standards.national import junction_under
from simulation.runs.record import RunLabel
from simulation.runs.runner import running


def tram_street(speed=50):
    """Eastbound cyclists and trams against northbound cars.

    The main road is 16.7 m wide, and the side road 20 m. So the stop lines lie 15 m and 13.35 m from the centre.
    Cyclists and trams meet the cars after 23.375 m, and the cars reach them after 5.925 m and 11.725 m.
    """
    main = {"cycleway": "lane", "tram_exits": 1, "exits": 1, "speed": speed}
    legs = {"w": {"bearing": 270} | main, "e": {"bearing": 90} | main}
    legs |= {name: {"bearing": bearing, "width": 20, "speed": 50} for name, bearing in (("n", 0), ("s", 180))}
    modes = {"R": "cyclist", "K": "car", "S": "tram"}
    ways = [(kind + leg, leg, to) for leg, to in ("we", "ew") for kind in modes] + [("Kn", "n", "s"), ("Ks", "s", "n")]
    groups = {name: {"mode": modes[name[0]]} for name, _, _ in ways}
    queues = {name: {"leg": leg, "movements": [{"group": name, "to": to}]} for name, leg, to in ways}
    return lone(legs=legs, groups=groups, queues=queues).junctions["main"]


@pytest.mark.parametrize(
    ("standard", "cyclists", "trams"),
    [
        ("de", 7, 8),  # 1 + 23.375 / 4 - 0.53; from a stop, sqrt(2 * (23.375 + 15)) - 1.06
        ("uk", 8, 9),  # differences of 17.45 m by the cyclists' table, and of 23.375 + 30 - 11.725 m
        ("us", 10, 8),  # 3 + (98.4 + 6) / 14.7 - 1; 4 + (98.4 + 90) / 45.6 - 1
    ],
)
def test_cyclists_and_trams_get_their_own_intergreens(standard, cyclists, trams):
    junction = junction_under(built_in(standard), tram_street())
    assert (junction.intergreen("Rw", "Ks"), junction.intergreen("Sw", "Ks")) == (cyclists, trams)
    assert junction.intergreen("Kw", "Ks") == 6
    assert not {"Rw", "Kw", "Sw", "Re", "Ke", "Se"} & junction.intergreens["Rw"].keys()


def test_cyclists_among_the_cars_of_one_leg_lengthen_its_intergreens():
    saved = tram_street().model_dump(include={"legs", "groups", "queues"}, exclude_unset=True)
    saved["legs"]["w"] |= {"cyclists_among_cars": True}
    junction = junction_under(built_in("de"), lone(**saved).junctions["main"])
    assert (junction.intergreen("Kw", "Ks"), junction.intergreen("Ke", "Kn")) == (7, 6)  # 1 + 23.375 / 4 - 0.76


def test_a_fast_tram_may_pass_seven_seconds_after_its_green():
    # Towards the southbound cars: 7 + (6.625 + 15) / 19.44 - 14.975 / 11.1, where pulling away would need 6 s.
    assert junction_under(built_in("de"), tram_street(70)).intergreen("Sw", "Kn") == 7


def midblock(west=None, halves=("Fa", "Fb"), **more):
    """Two lanes each way, and an island of 2.5 m. Each half is 6.5 m, and the far edge of the island 8 s away."""
    legs = {"w": {"bearing": 270, "exits": 2, "island": 2.5} | (west or {}), "e": {"bearing": 90, "exits": 2}}
    queues = {
        f"{leg}{k}": {"leg": leg, "movements": [{"group": group, "to": to, "flow": 400}]}
        for group, leg, to in (("K1", "w", "e"), ("K2", "e", "w"))
        for k in (1, 2)
    }
    for half, group in zip(("approach", "exit"), halves, strict=True):
        queues[half] = {"leg": "w", "crosses": half, "movements": [{"group": group, "flow": 100}]}
    groups = {"K1": {}, "K2": {}} | {group: {"mode": "pedestrian"} for group in halves}
    return lone(**{"legs": legs, "groups": groups, "queues": queues, "cycle": 60} | more)


@pytest.mark.parametrize(("standard", "seconds"), [("de", 6), ("uk", 10), ("us", 7)])
def test_each_half_of_a_crossing_is_timed_for_its_own_length_and_traffic(standard, seconds):
    """6.5 m at 1.2 m/s; with 2 s each of all-red and red-amber; 21.3 ft at 3.5 ft/s."""
    junction = junction_under(built_in(standard), midblock().junctions["main"])
    assert [path.length for path in paths_of(junction) if path.turn is None] == pytest.approx([6.5, 6.5])
    assert (junction.intergreens["Fa"], list(junction.intergreens["Fb"])) == ({"K1": seconds}, ["K2"])


def test_a_road_that_is_wider_than_its_lanes_lengthens_both_halves():
    junction = midblock({"width": 19.5}).junctions["main"]
    assert [path.length for path in paths_of(junction) if path.turn is None] == pytest.approx([8.5, 8.5])


@pytest.mark.parametrize(
    ("second_half", "island_wait", "waits"),
    [((0, 11), 0, []), ((0, 10), 0, [52]), ((10, 21), 0, [2, 42]), ((10, 21), 42, []), ((10, 21), 41, [42])],
)
def test_the_check_finds_people_who_are_left_on_the_island(second_half, island_wait, waits):
    network = midblock({"island_wait": island_wait})
    plan = plan_of(60, K1=(30, 50), K2=(30, 50), Fa=(0, 11), Fb=second_half)
    assert [violation.found for violation in intergreen.check(network, plan)] == waits


@pytest.mark.slow
@pytest.mark.thorough
@pytest.mark.parametrize("wait", [0, 4])
def test_the_best_plan_with_progression_is_that_of_brute_force(wait):
    groups = {"K": {"min_red": 5, "queues": [{"flow": 500}]}}
    groups |= {name: {"mode": "pedestrian", "min_green": 2, "min_red": 5} for name in ("Fa", "Fb")}
    rules = [
        {"kind": "progression", "groups": pair, "seconds": seconds, "max": wait}
        for pair, seconds in ((["Fa", "Fb"], 5), (["Fb", "Fa"], 3))
    ]
    rows = {"K": {"Fa": 3, "Fb": 5}, "Fa": {"K": 2}, "Fb": {"K": 1}}
    network = lone(cycle=20, groups=groups, intergreens=rows, rules=rules)
    longest = max(timing.spans("K")[0][1] for timing in safe_timings(network.junctions["main"], [20]))
    assert intergreen.design(network).plan.junctions["main"].spans("K")[0][1] == longest < 12


def test_a_changed_island_replaces_its_rules_and_one_group_for_both_halves_lasts_long_enough():
    saved = midblock().junctions["main"].model_dump(exclude_unset=True)
    saved["legs"]["w"] |= {"island": 5.5, "island_wait": 20}
    assert [(rule.seconds, rule.max) for rule in lone(**saved).junctions["main"].rules] == [(10, 20)] * 2
    assert midblock(halves=("F", "F")).junctions["main"].groups["F"].min_green == 8 + 3


def test_a_design_says_who_waits_on_the_island():
    result = intergreen.design(midblock())
    ((start, green),), ((other, length),) = map(result.plan.junctions["main"].spans, ("Fa", "Fb"))
    in_one_go = (other + length - start - 8) % 60
    assert f"from Fa to Fb, pedestrians who start in the first {in_one_go:g} s of the {green:g} s" in result.notes[0]


def street_site(**more):
    def leg(bearing, near, ahead, far, **keys):
        turns = {near: 60, ahead: 250, far: 40}
        return {"bearing": bearing, "lanes": [[near, ahead], [far]], "turns": turns, **keys}

    side = -1 if more.get("left_hand") else 1
    legs = {
        "n": leg(0, "w", "s", "e", bus_lanes=[{"turns": {"s": 90}}]),
        "e": leg(90 * side, "n", "w", "s", cycle_track={"turns": {"w": 120}}, tram_track={"turns": {"w": 54}}),
        "s": leg(180, "e", "n", "w"),
        "w": leg(270 * side, "s", "e", "n", cycle_lane={"turns": {"e": 120}}, island=3, pedestrians=120),
    }
    return intergreen.Site.model_validate({"legs": legs, "period": 400, "gives_way": True} | more)


def built(site):
    return Builder(site, todays_lanes(site)).junction(todays_lanes(site), 0)


@pytest.mark.parametrize(
    ("standard", "names"),
    [
        ("de", "K1 K1L K2 K2L K3 K3L K4 K4L B1 S2 R2 R4 F4a F4b"),
        ("uk", "A B C D E F G H I J K L M N"),
        ("us", "SBT SBL WBT WBL NBT NBL EBT EBL SB_bus WB_tram WB_bike EB_bike W_ped_a W_ped_b"),
    ],
    ids=["de", "uk", "us"],
)
def test_groups_get_the_names_of_the_trade(standard, names):
    junction = built(street_site(standard=standard))
    assert [name.replace(" ", "_") for name in junction.groups] == names.split()


def test_reserved_lanes_go_by_their_use_and_a_cycle_lane_has_no_number():
    junction = built(street_site())
    lanes = [Key(junction).lane(lane) for lane in ("e cycle lane", "e 1", "e 3", "n 1")]
    assert [lane.partition(", ")[2] for lane in lanes] == ["cycle track", "", "tram track", "bus lane"]
    paths = {path.lane: path.name.partition(", ")[2] for path in paths_of(junction) if path.road == "e"}
    assert paths == {"e cycle lane": "cycle lane", "e 1": "lane 1", "e 2": "lane 2", "e 3": "lane 3"}


def test_turns_give_way_to_cyclists_and_to_the_far_half_of_a_crossing_but_never_to_a_tram():
    junction = built(street_site())
    pairs = {(pair.group, pair.gives_way_to) for pair in junction.permitted}
    assert {("K2", "R2"), ("K4L", "R2"), ("K2L", "R4"), ("K1", "F4b"), ("K3L", "F4b")} <= pairs
    assert junction.are_apart("K2L", "S2") and junction.are_apart("K4L", "S2")
    assert not {"K2", "K4", "R2"} & junction.intergreens["S2"].keys()
    assert set(junction.intergreens["F4a"]) == {"K4", "K4L", "R4"}


@pytest.mark.parametrize("standard", [None, "de"])
def test_a_junction_with_all_of_these_can_be_laid_out_anew(standard):
    first = built(street_site(standard=standard))
    site = site_of(first, 400)
    second = built(site.with_standard(built_in(standard)) if standard else site)
    assert (list(second.groups), second.intergreens, second.rules) == (
        list(first.groups),
        first.intergreens,
        first.rules,
    )
    assert {m.id: m.flow for m in second.movements.values()} == {m.id: m.flow for m in first.movements.values()}


def test_a_junction_file_brings_all_its_periods_and_its_phases_to_a_layout(tmp_path):
    legs = {name: {"bearing": bearing} for name, bearing in (("n", 0), ("e", 90), ("w", 270))}
    queues = {leg: {"leg": leg, "movements": [{"group": leg, "to": to, "flow": 200}]} for leg, to in ("ne", "ew", "we")}
    keys = {"groups": {leg: {} for leg in legs}, "phases": [["e"], ["n"], ["w"]], "cycle": 60}
    peak = lone(legs=legs, queues=queues, **keys)
    day = intergreen.Periods({"night": peak.scaled(0.5), "peak": peak}, (0, 21600))
    (tmp_path / "day.toml").write_text(periods_text(day), encoding="utf-8")
    result = intergreen.layout(intergreen.read_site(tmp_path / "day.toml"), keep="arrows")
    assert [(period.start, set(period.flows["main"].values())) for period in result.day.periods] == [
        (0, {100}),
        (21600, {200}),
    ]
    assert result.best.networks["peak"].junctions["main"].phases == (("K2",), ("K1",), ("K3",))


@pytest.mark.slow
@pytest.mark.thorough
@pytest.mark.parametrize("left_hand", [False, True])
def test_sumo_has_the_lanes_and_both_halves_and_all_traffic_gets_through(tmp_path, left_hand):
    # Buses come at random, and ten are due in this time.
    network = intergreen.Network(period=1500, junctions={"main": built(street_site(left_hand=left_hand))})
    config = intergreen.build_scenario(network, intergreen.design(network, time_limit=2).plan, tmp_path)
    net = etree.parse(config.with_name("scenario.net.xml"))
    exits = [(lane.get("allow"), lane.get("width")) for lane in net.find("edge[@id='main.w.out']")]
    assert exits == [("pedestrian", "2.00"), ("bicycle", "1.85"), (None, None), ("tram", None)]
    halves = {edge.get("crossingEdges"): edge[0] for edge in net.iterfind("edge[@function='crossing']")}
    lengths = {edge: float(lane.get("length")) for edge, lane in halves.items()}
    assert lengths == pytest.approx({"main.w.in": 8.25, "main.w.out": 8.25}, abs=0.2)
    ends = sorted(float(point.split(",")[1]) for lane in halves.values() for point in lane.get("shape").split())
    assert ends[2] - ends[1] == pytest.approx(3, abs=0.1)
    with running(config) as runner:
        outcome = runner.measure([], 1, RunLabel("check"))
    assert (outcome.teleports, outcome.collisions) == (0, 0)
    assert {"car", "bus", "tram", "cyclist", "pedestrian"} <= outcome.modes.keys()


@pytest.mark.parametrize(
    ("leg", "message"),
    [
        ({"cycle_lane": {"turns": {"w": 5}}}, "a cycle_lane or a cycle_track"),
        ({"island_wait": 20}, "island_wait needs an island"),
        ({"tram_track": {"turns": {"ww": 5}}}, "did you mean 'w'"),
    ],
)
def test_a_bad_leg_names_the_cause(leg, message):
    legs = street_site().model_dump(exclude_unset=True)["legs"]
    with pytest.raises(ValueError, match=message):
        street_site(legs=legs | {"e": legs["e"] | leg})


def test_half_a_crossing_needs_an_island():
    with pytest.raises(ValueError, match="which has no island"):
        midblock({"island": None})
