"""A junction is all that its signals control, however the map draws it."""

import csv
import math
import re
from collections import Counter
from pathlib import Path

import osmium
import pytest
from helpers import SAMPLES, SHARED, needs_shared
from lxml import etree
from test_counts_on_maps import built, osm, routes, star
from test_from_counts import net_of

import intergreen
from exporters.counts.overlay import coinciding
from exporters.counts.streets import is_same_street
from exporters.sumo.build.osm.extract import read_extract
from exporters.sumo.build.osm.junctions import signalised
from exporters.sumo.build.osm.side import side_of_road
from exporters.sumo.read.key import signal_names_in
from exporters.sumo.read.net import read_roads

CASES = Path(__file__).parents[1] / "data" / "maps"
COUNTS = (CASES / "wide-junction" / "counts.csv").read_text()
ALDER, BIRCH, ONE_WAY = {"name": "Alder Street"}, {"name": "Birch Road"}, {"oneway": "yes"}
LINK = {"highway": "secondary_link", "lanes": "1"} | ONE_WAY


def drawn(folder, roads, signals):
    """Each road is its points and its tags, and gets the id 100, 101 and so on. Nodes are numbered as they come."""
    nodes = {}
    ways = {
        100 + k: ([nodes.setdefault(p, len(nodes) + 1) for p in path], tags) for k, (path, tags) in enumerate(roads)
    }
    return osm(folder, {name: point for point, name in nodes.items()}, ways, [nodes[point] for point in signals])


def crossroads(*metres):
    steps = sorted({-250, 0, 250, *metres, *(-own for own in metres)})
    return [([(0, y) for y in steps], ALDER), ([(x, 0) for x in steps], BIRCH)]


def divided(x, y):
    """Alder Street runs north at x and south at -x, and Birch Road west at y and east at -y."""
    paths = [
        [(x, -250), (x, -y - 12), (x, -y), (x, y), (x, 250)],
        [(-250, -y), (-x - 12, -y), (-x, -y), (x, -y), (250, -y)],
    ]
    pairs = list(zip(paths, (ALDER, BIRCH), strict=True))
    return [([(side * a, side * b) for a, b in path], tags | ONE_WAY) for side in (1, -1) for path, tags in pairs]


def roads_of(result):
    return read_roads(result.path.with_name("scenario.net.xml"))


def assert_whole(result, movements=12, vehicles=210):
    assert (len(result.hours), sum(routes(result).values()), result.good_share) == (movements, vehicles, 1)
    assert sum(own.simulated for own in result.hours) > 0.9 * 4 * vehicles  # the last ones are still on their way


@pytest.mark.parametrize(("case", "nodes"), [("stop-line-signals", 1), ("street-spelling", 1), ("wide-junction", 2)])
def test_one_signal_serves_all_twelve_movements(tmp_path, case, nodes):
    files = (CASES / case / "map.osm", CASES / case / "counts.csv")
    result = intergreen.scenario_from_counts(*files, tmp_path, left_hand=case == "stop-line-signals")
    assert_whole(result)
    (links,) = roads_of(result).by_signal().values()
    assert len({link.node for link in links}) == nodes
    assert "by its streets" in (tmp_path / "match.csv").read_text()


@pytest.mark.parametrize(
    ("roads", "signals", "tags", "sizes"),
    [
        (crossroads(12), [(0, 12), (0, -12)], "", [1]),
        (crossroads(60), [(0, 60), (60, 0)], "", [3]),
        (crossroads(20), [(0, 20)], '<tag k="crossing" v="traffic_signals"/>', []),
        (crossroads(120), [(0, 120), (120, 0)], "", []),
        (crossroads(), [(0, 0)], '<tag k="traffic_signals" v="blinker"/>', []),
        (crossroads(12), [(0, 12)], '<tag k="traffic_signals:direction" v="forward"/>', []),
        (crossroads(12), [(0, 12)], '<tag k="traffic_signals:direction" v="backward"/>', [1]),
        (divided(25, 6), [road[0][1] for road in divided(25, 6)], "", [4]),
        (divided(25, 6), [road[0][1] for road in divided(25, 6)[:3]], "", [4]),
        (divided(25, 6), [road[0][2] for road in divided(25, 6)], "", [2, 2]),
    ],
    ids=[
        "two of four",
        "far back",
        "crossing",
        "mid-block",
        "beacon",
        "away",
        "facing",
        "median",
        "one missing",
        "inner",
    ],
)
def test_the_signals_of_a_map_enclose_its_junctions(tmp_path, roads, signals, tags, sizes):
    path = drawn(tmp_path, roads, signals)
    path.write_text(path.read_text().replace('v="traffic_signals"/>', f'v="traffic_signals"/>{tags}'))
    assert [len(own) for own in signalised(read_extract(path)).junctions] == sizes


@pytest.mark.thorough
def test_a_stop_line_that_lies_far_back_stays_there(tmp_path):
    roads = roads_of(built(drawn(tmp_path, crossroads(12, 50), [(0, -50), (0, 12), (12, 0)]), COUNTS))
    (links,) = roads.by_signal().values()
    ahead = {roads.edges[own.edge].side: own for own in links if own.turn == "through" and own.mode == "car"}
    assert ahead["west"].shape[0][1] - ahead["south"].shape[0][1] == pytest.approx(50, abs=4)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("roads", "signals", "title"),
    [
        (divided(22, 22), [road[0][2] for road in divided(22, 22)], True),
        (divided(45, 6), [road[0][2] for road in divided(45, 6)], False),
        (
            [([(-250, 0), (-22, 0), (22, 0), (250, 0)], BIRCH)]
            + [([(22 * side, 0), (22 * side, -250 * side)], ALDER) for side in (1, -1)],
            [(-22, 0), (22, 0)],
            True,
        ),
        (
            [([(-250, 0), (0, 0), (250, 0)], BIRCH), ([(0, 0), (0, 250)], ALDER)]
            + [(path, {"highway": "service"}) for path in ([(0, 0), (0, -30)], [(0, -30), (0, -150)])],
            [(0, 0)],
            True,
        ),
    ],
    ids=["two medians", "no title", "staggered", "driveway"],
)
def test_a_movement_is_a_route_through_the_whole_junction(tmp_path, roads, signals, title):
    result = built(drawn(tmp_path, roads, signals), COUNTS if title else COUNTS.partition("\n")[2])
    assert_whole(result)
    assert len(roads_of(result).by_signal()) == 1
    assert not any("the map ends" in note for note in result.notes)


@pytest.mark.thorough
def test_a_fifth_leg_with_a_signal_of_its_own_is_taken_in(tmp_path):
    roads = [*crossroads(35), ([(0, 35), (180, 215)], {"name": "Cedar Lane"})]
    counts = COUNTS.replace("WBR", "WBR,NB Bear Right,SWB Bear Left").replace("41,12", "41,12,4,13")
    result = built(drawn(tmp_path, roads, [(0, 0), (0, 35)]), counts)
    assert_whole(result, 14, 227)
    assert sorted(count for edges, count in routes(result).items() if "102" in edges) == [4, 13]


def test_a_slip_lanes_light_is_its_junctions_and_the_road_that_it_joins_has_none(tmp_path):
    roads = [*crossroads(12, 45), ([(0, -45), (13, -13), (31, -6), (45, 0)], LINK)]
    result = built(drawn(tmp_path, roads, [(0, 12), (0, -12), (12, 0), (-12, 0), (31, -6)]), COUNTS)
    assert_whole(result)
    assert [count for edges, count in routes(result).items() if " 102 " in edges] == [6]
    (links,) = roads_of(result).by_signal().values()
    slip = next(own for own in links if own.edge == "102")
    assert {own.edge for own in links if own.node == slip.node} == {"102"}
    through = next(own for own in links if own.edge == "100#1" and own.turn == "through")
    states = [own.get("state") for own in etree.parse(result.path.with_name("scenario.net.xml")).iter("phase")]
    assert {own[through.index] + own[slip.index] for own in states} == {"Gg", "yy", "rr"}


@pytest.mark.thorough
def test_at_a_single_point_interchange_each_turn_takes_its_branch_of_the_ramp(tmp_path):
    half = [
        [(25, -250), (25, -70), (15, -25), (-20, 0)],
        [(25, -70), (35, -20), (60, 0)],
        [(-20, 0), (15, 26), (25, 70), (25, 250)],
        [(60, 0), (35, 20), (25, 70)],
    ]
    roads = [([(x, 0) for x in (-250, -60, -20, 20, 60, 250)], BIRCH | {"lanes": "4"})]
    roads += [([(side * x, side * y) for x, y in path], LINK) for side in (1, -1) for path in half]
    counts = "Time,NBL,NBR,SBL,SBR,EBL,EBT,EBR,WBL,WBT,WBR\n8:00-8:15,5,6,7,8,9,40,10,11,41,12\n"
    (table := tmp_path / "table.csv").write_text("counts,signal\ncounts,3\n")
    result = built(drawn(tmp_path, roads, [(-20, 0), (20, 0)]), counts, match=table)
    ways = {n: list(dict.fromkeys(own.strip("-")[:3] for own in edges.split())) for edges, n in routes(result).items()}
    assert [ways[n] for n in (5, 6, 9, 12)] == [
        ["101", "100"],
        ["101", "102", "100"],
        ["100", "103"],
        ["100", "104", "103"],
    ]


def test_the_table_joins_a_nets_signals_and_the_counts_name_them(tmp_path):
    nodes = {"w": (-200, 0), "a": (0, 0), "b": (50, 0), "c": (400, 0), "e": (600, 0), "n": (0, 200), "s": (50, -200)}
    net = net_of(tmp_path, nodes | {"m": (400, 200)}, ["w-a", "a-b", "b-c", "c-e", "n-a", "s-b", "m-c"], signals="abc")
    (table := tmp_path / "table.csv").write_text("counts,signal\nAlder,a+c\n")
    with pytest.raises(intergreen.InputError, match="a, c are too far apart"):
        built(net, COUNTS, match=table)
    table.write_text("counts,signal\nAlder,a + b\n")
    result = built(net, COUNTS, match=table)
    assert routes(result)["s_b b_a a_n"] == 30
    names = signal_names_in(roads_of(result))
    assert ["Alder Street & Birch Road" in names[own] for own in "abc"] == [True, True, False]


@pytest.mark.parametrize(
    ("counted", "mapped", "is_same"),
    [
        ("N.E. 12th St.", "Northeast Twelfth Street", True),
        ("ST MARYS RD", "Saint Mary's Road", True),
        ("MCDOWELL RD", "East McDowell Road", True),
        ("MLK Blvd", "Doctor Martin Luther King Junior Boulevard", True),
        ("Ave A", "Avenue A", True),
        ("E St NW", "E Street Northwest", True),
        ("I-75 NB Off Ramp", "Interstate 75", True),
        ("Hwy 99", "WA 99", True),
        ("Aurora Ave N (SR 99)", "Aurora Avenue North", True),
        ("Muehlenstr.", "Mühlenstraße", True),
        ("Mt Pleasant Cres", "Mount Pleasant Crescent", True),
        ("12th Ave", "12th Street", False),
        ("E St NW", "N Street Northwest", False),
        ("I-5", "SR 5", False),
        ("Park Ave", "Park Place", False),
    ],
)
def test_streets_are_known_as_people_write_them(counted, mapped, is_same):
    assert is_same_street(counted, mapped) == is_same


@pytest.mark.thorough
def test_the_ends_of_an_interchange_are_told_by_their_motorway_and_their_movements(tmp_path):
    ramp, motorway = LINK | {"highway": "motorway_link"}, {"highway": "motorway", "ref": "I 5"}
    roads = [([(-300, 0), (-60, 0), (60, 0), (300, 0)], BIRCH)]
    for side in (1, -1):
        ends = [(8 * side, y * side) for y in (-400, -250, 250, 400)]
        roads += [(ends, motorway), ([ends[1], (60 * side, -60 * side), (60 * side, 0), ends[2]], ramp)]
    counts = "".join(
        f"Intersection,Birch Rd & I-5 {own} Ramps\nTime,{own}L,EBT,WBT\n8:00-8:15,5,6,7\n" for own in ("NB", "SB")
    )
    assert list(built(drawn(tmp_path, roads, [(-60, 0), (60, 0)]), counts).signals.values()) == ["3", "2"]


@pytest.mark.parametrize(("turn", "side"), [(1, "right"), (-1, "left")])
def test_the_side_of_the_road_is_told_by_divided_roads_and_roundabouts(tmp_path, turn, side):
    mirrored = [([(turn * x, y) for x, y in path], tags) for path, tags in divided(8, 8)]
    assert side_of_road(read_extract(drawn(tmp_path, mirrored, []))) == (side, "divided roads")
    ring = [(round(turn * 20 * math.cos(k * math.pi / 4)), round(20 * math.sin(k * math.pi / 4))) for k in range(9)]
    assert side_of_road(read_extract(drawn(tmp_path, [(ring, {"junction": "roundabout"})], []))) == (
        side,
        "roundabouts",
    )
    assert side_of_road(read_extract(drawn(tmp_path, crossroads(), []))) is None


@pytest.mark.thorough
def test_counts_of_streets_that_are_not_on_the_map_are_left_out(tmp_path):
    result = built(star(tmp_path), COUNTS + COUNTS.replace("Alder Street & Birch Road", "Cedar Lane & Elm Road"))
    assert list(result.signals) == ["Alder Street & Birch Road"]
    assert (result.accounts[0].vehicles.read, result.accounts[0].vehicles.used) == (420, 210)


def test_a_packed_extract_gives_the_same_scenario(tmp_path):
    with osmium.SimpleWriter(str(packed := tmp_path / "map.osm.pbf")) as writer:
        osmium.apply(str(plain := star(tmp_path)), writer)
    assert routes(built(packed, COUNTS)) == routes(built(plain, COUNTS))
    packed.write_bytes(packed.read_bytes()[:100])
    with pytest.raises(intergreen.InputError, match=r"map\.osm\.pbf: this OpenStreetMap extract cannot be read"):
        built(packed, COUNTS)


def with_synchro(road_map, signal, counts=COUNTS):
    """The sample's first signal has 30 mph and one lane north and south, and 40 mph and L|T|TR east and west."""
    (table := road_map.with_name("table.csv")).write_text(
        f"counts,signal\ntiming 1,{signal}\ntiming 2,none\ntiming 3,none\n"
    )
    (path := road_map.with_name("counts.csv")).write_text(counts)
    files = [path, SAMPLES / "synchro.csv"]
    return intergreen.scenario_from_counts(road_map, files, road_map.with_name("site"), match=table)


def test_synchros_speeds_and_lanes_replace_those_of_a_map_and_are_listed(tmp_path):
    result = with_synchro(star(tmp_path, tags={"maxspeed": "30 mph", "lanes": "4"}), 1)
    assert_whole(result)
    with (tmp_path / "site" / "differences.csv").open() as file:
        listed = {(row["road"], row["quantity"]): (row["net"], row["Synchro"]) for row in csv.DictReader(file)}
    assert listed == {
        **{(road, "lanes"): ("LT|TR", "LTR") for road in ("NB", "SB")},
        **{(road, "lanes"): ("LT|TR", "L|T|TR") for road in ("EB", "WB")},
        **{
            (own, "speed"): ("30 mph (48 km/h)", "40 mph (64 km/h)")
            for own in ("EB", "WB", "exit of EBT", "exit of WBT")
        },
    }
    links = [own for own in roads_of(result).connections if own.signal and own.mode == "car"]
    turns = {edge: sorted(own.lane[-1] + own.turn[0] for own in links if own.edge == edge) for edge in ("1180", "1270")}
    assert turns == {"1180": ["1l", "1r", "1t"], "1270": ["1r", "1t", "2t", "3l"]}
    assert {round(3.6 * own.speed) for own in links if own.turn == "through"} == {48, 64}


def test_synchros_grade_replaces_that_of_the_net_and_is_listed(tmp_path):
    nodes = {"c": (0, 0), "n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0)}
    net = net_of(tmp_path, nodes, ["n-c", "e-c", "s-c", "w-c"])
    net.write_text(re.sub(r'<edge id="[ns]_c"[^>]*>', r'\g<0><param key="grade" value="2"/>', net.read_text()))
    text = (SAMPLES / "synchro.csv").read_text().replace("Speed,1,30", "Grade,1,-6,2,,\nSpeed,1,30")
    (synchro := tmp_path / "synchro.csv").write_text(text)
    (table := tmp_path / "table.csv").write_text("counts,signal\ntiming 1,c\ntiming 2,none\ntiming 3,none\n")
    result = intergreen.scenario_from_counts(net, synchro, tmp_path / "site", match=table, end=300)
    grades = {own.edge: own.grade for own in roads_of(result).connections}
    assert (grades["s_c"], grades["n_c"]) == (-6, 2)
    listed = [(own.road, own.net, own.synchro, own.used) for own in result.differences if own.quantity == "grade"]
    assert listed == [("NB", "2%", "-6%", "Synchro")]


@pytest.mark.thorough
def test_a_net_in_its_own_folder_is_corrected_in_a_copy(tmp_path):
    nodes = {"c": (0, 0), "n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0)}
    net = net_of(tmp_path, nodes, ["n-c", "e-c", "s-c", "w-c"], options=["--default.speed", "25"])
    (site := tmp_path / "site").mkdir()
    before = (own := net.rename(site / "scenario.net.xml")).read_bytes()
    (table := tmp_path / "table.csv").write_text("counts,signal\ntiming 1,c\ntiming 2,none\ntiming 3,none\n")
    result = intergreen.scenario_from_counts(own, SAMPLES / "synchro.csv", site, match=table, end=900)
    assert own.read_bytes() == before
    assert "scenario.used.net.xml" in result.path.read_text()
    edges = read_roads(site / "scenario.used.net.xml").edges
    assert [(edges[own].name, round(3.6 * edges[own].speed)) for own in ("s_c", "c_e")] == [
        ("Oak Avenue", 48),
        ("Main Street", 64),
    ]
    assert Counter(own.used for own in result.differences if own.quantity == "lanes") == {"net": 2}


@pytest.mark.thorough
def test_synchros_phases_run_a_wide_junction_and_people_cross_it(tmp_path):
    counts = COUNTS.replace("WBR", "WBR,NB Peds").replace("41,12", "41,12,4")
    result = with_synchro(
        drawn(tmp_path, divided(25, 6), [road[0][2] for road in divided(25, 6)]), "cluster_3_4", counts
    )
    assert_whole(result)
    assert any(note.startswith("the given timings run all day as the existing programs") for note in result.notes)
    assert result.accounts[0].people.used == 4


def test_two_drawings_coincide_unless_a_shift_fits_about_as_well():
    uneven, even = (0, 120, 330, 420, 700), (0, 200, 400, 600, 800)
    for metres, pairs in ((uneven, {f"s{k}": f"n{k}" for k in (1, 2, 3, 4)}), (even, {})):
        synchro = {f"s{k}": (5000 + x + 3 * k, 900) for k, x in enumerate(metres)}
        assert coinciding(synchro, {f"n{k}": (x, 0) for k, x in enumerate(metres) if k}) == pairs


@needs_shared
@pytest.mark.thorough
def test_chattanooga_matches_by_itself_and_has_synchros_speeds(tmp_path):
    counts = SHARED / "data" / "counts" / "chattanooga"
    net = SHARED / "data" / "scenarios" / "chattanooga" / "chattanooga.net.xml"
    files = [*sorted(counts.glob("*.xls")), counts / "synchro-full.csv"]
    result = intergreen.scenario_from_counts(net, files, tmp_path, begin=6 * 3600, end=6 * 3600 + 900)
    assert list(result.signals.values()) == ["12", "2", "8", "9", "3", "10"]
    amin = ("12", "NB", "Amin Dr.", "speed", "52 mph (84 km/h)", "15 mph (24 km/h)", "Synchro")
    assert amin in result.differences
    assert any("cannot call its phase in SUMO, at signals 12 and 3;" in note for note in result.notes)
    assert ("3", "NB", "Lifestyle Way", "lanes", "L|TR", "LT|R", "net") in result.differences
    # 1 + 1.47 * (40 + 7) / 20 = 4.5 s on the fastest road, where the net's 52 mph would ask for 5.4 s.
    faults = intergreen.audit(result.path, standard="us").violations
    assert max(fault.needed for fault in faults if fault.rule == "yellow") <= 5
