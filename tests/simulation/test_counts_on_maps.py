"""Counts on maps: each vehicle keeps its way and its mode, and no speed that the map lacks passes for a known one."""

import csv
import json
import math
from collections import Counter
from xml.sax.saxutils import quoteattr

import pytest
from helpers import SAMPLES, command
from lxml import etree

import intergreen
from exporters.sumo.build.osm.extract import read_extract
from exporters.sumo.build.osm.speeds import speeds_of
from exporters.sumo.read.net import read_roads
from simulation.scenario.maps import net_from_osm

TITLE = "Intersection,Alder Street & Birch Road\n"


def osm(folder, nodes, ways, signals=(1,)):
    """Nodes are metres east and north. A way is its nodes and its tags, of which None leaves a usual one out."""
    lines = [
        f'<node id="{name}" lat="{40 + y / 111_200:.7f}" lon="{-39 + x / 85_180:.7f}">'
        + '<tag k="highway" v="traffic_signals"/>' * (name in signals)
        + "</node>"
        for name, (x, y) in nodes.items()
    ]
    for name, (path, tags) in ways.items():
        tags = {"highway": "secondary", "maxspeed": "50", "lanes": "2"} | tags
        inner = [f'<nd ref="{node}"/>' for node in path]
        inner += [f'<tag k="{key}" v={quoteattr(value)}/>' for key, value in tags.items() if value is not None]
        lines.append(f'<way id="{name}">{"".join(inner)}</way>')
    (folder / "map.osm").write_text(f'<osm version="0.6">{"".join(lines)}</osm>')
    return folder / "map.osm"


def star(folder, bearings=(0, 90, 180, 270), tags=None, names=("Alder Street", "Birch Road")):
    """Way 1000 + b comes in from the bearing b."""
    nodes = {2 + b: (250 * math.sin(math.radians(b)), 250 * math.cos(math.radians(b))) for b in bearings}
    ways = {1000 + b: ([2 + b, 1], {"name": names[b % 180 > 0]} | (tags or {})) for b in bearings}
    return osm(folder, {1: (0, 0)} | nodes, ways)


def built(road_map, counts, **options):
    (path := road_map.with_name("counts.csv")).write_text(counts, encoding="utf-8")
    return intergreen.scenario_from_counts(road_map, path, road_map.with_name("site"), **options)


def trips(result):
    """How many of each type take each route."""
    root = etree.parse(result.path.with_name("scenario.rou.xml")).getroot()
    routes = {route.get("id"): route.get("edges") for route in root.iter("route")}
    return Counter((own.get("type"), routes[own.get("route")]) for own in root.iter("vehicle"))


def routes(result):
    return {edges: count for (_, edges), count in trips(result).items()}


@pytest.mark.parametrize(
    ("bearings", "headings", "exits"),
    [
        ((270, 320), "NB Left,NB Bear Left", (270, 320)),
        ((270, 320), "NBL2,NBL", (270, 320)),
        ((90, 135), "NB Right,NB Hard Right", (90, 135)),
        ((40, 90, 270), "NB Sharp Right,NB Slight Right", (90, 40)),
    ],
)
def test_two_turns_to_one_side_take_their_own_roads(tmp_path, bearings, headings, exits):
    result = built(star(tmp_path, (0, 180, *bearings)), f"{TITLE}Time,{headings},NBT\n8:00-8:15,10,40,30\n")
    assert routes(result) == {f"1180 -{1000 + b}": n for b, n in zip((*exits, 0), (10, 40, 30), strict=True)}
    assert sorted(own.counted for own in result.hours) == [40, 120, 160]
    assert len({own.movement for own in result.hours}) == 3


def test_the_match_table_tells_two_lefts_apart_and_one_road_takes_both(tmp_path):
    counts = f"{TITLE}Time,NB Left,NB Bear Left,NBT\n8:00-8:15,10,40,30\n"
    (table := tmp_path / "match.csv").write_text(
        "counts,movement,signal,from,to\nAlder,NBL,,1180,-1320\nAlder,NBL bear,,1180,-1270\n"
    )
    assert routes(built(star(tmp_path, (0, 180, 270, 320)), counts, match=table))["1180 -1270"] == 40
    result = built(star(tmp_path), counts)
    assert routes(result)["1180 -1270"] == 50
    assert "(50 in all) are added together" in " ".join(result.notes)


@pytest.mark.parametrize("tags", [None, {"maxspeed:type": "GB:nsl_restricted"}], ids=["option", "tags"])
def test_where_traffic_keeps_left_u_turns_join_the_right_turn(tmp_path, tags):
    counts = f"{TITLE}Time,NBL,NBT,NBR,NBU\n8:00-8:15,5,30,6,13\n"
    result = built(star(tmp_path, tags=tags), counts, left_hand=not tags)
    assert {own.movement: own.counted for own in result.hours} == {"NBL": 20, "NBT": 120, "NBR": 76}
    assert "are added to the right turns" in " ".join(result.notes)
    assert read_roads(result.path.with_name("scenario.net.xml")).left_hand
    if tags:  # the table that was written changes nothing when it is passed back
        assert built(tmp_path / "map.osm", counts, match=result.path.with_name("match.csv")).hours == result.hours


@pytest.mark.parametrize(
    ("side", "joins_at", "turn", "light"), [(1, 24, "R", 5), (1, 18, "R", 5), (1, 45, "R", 6), (-1, 24, "L", 5)]
)
def test_a_turn_takes_a_slip_lane_that_has_its_own_stop_line(tmp_path, side, joins_at, turn, light):
    nodes = {9: (0, 250), 2: (0, 50), 1: (0, 0), 4: (0, -250), 7: (-250 * side, 0), 8: (250 * side, 0)}
    nodes |= {5: (-0.7 * joins_at * side, 14), 6: (-joins_at * side, 0)}
    alder, birch = {"name": "Alder Street", "oneway": "yes"}, {"name": "Birch Road", "lanes": "4"}
    ways = {101: ([9, 2], alder), 102: ([2, 1], alder), 103: ([1, 4], alder), 104: ([2, 5, 6], alder | {"lanes": "1"})}
    ways |= {105: ([7, 6], birch), 106: ([6, 1], birch), 107: ([1, 8], birch)}
    counts = f"{TITLE}Time,SBT,SB{turn},EBT,WBT\n8:00-8:15,60,38,40,41\n"
    (table := tmp_path / "match.csv").write_text("counts,signal\n" + "Alder,1\n" * (light == 6))  # two signals fit
    result = built(osm(tmp_path, nodes, ways, (1, light)), counts, left_hand=side < 0, match=table)
    (route,) = (edges.split() for edges, count in routes(result).items() if count == 38)
    assert list(dict.fromkeys(edge.strip("-").split("#")[0] for edge in route)) == ["101", "104", "105"]
    assert result.good_share == 1


def test_street_names_keep_their_marks(tmp_path):
    names = ("O'Farrell Street", 'King\'s "Old" <Road>')
    result = built(
        star(tmp_path, names=names), "Location,O\u2019Farrell St & Kings Old Rd\nTime,NBT,EBT\n8:00-8:15,5,6\n"
    )
    assert {edge.name for edge in read_roads(result.path.with_name("scenario.net.xml")).edges.values()} == set(names)
    with result.path.with_name("match.csv").open() as file:
        remarks = [row["remark"].split(" from ")[0] for row in csv.DictReader(file)]
    assert remarks == ["by its streets", *names]


def test_each_vehicle_keeps_its_mode_from_signal_to_signal_and_all_are_accounted_for(tmp_path):
    (road_map := tmp_path / "map.osm").write_bytes((SAMPLES / "main-street" / "map.osm").read_bytes())
    header = "Time,EBT Cars,EBT Trucks,EBT Buses,EBT Bikes,EB Peds,Unassigned"
    counts = "".join(
        f"Intersection,Main St & {street}\n{header}\n8:00,{row}\n8:15,{row}\n"
        for street, row in (("Oak Ave", "30,9,0,4,3,7"), ("Elm Ave", "35,2,5,0,0,0"))
    )
    result = built(road_map, counts, end=8 * 3600 + 900)
    passes = Counter()
    for (kind, edges), count in trips(result).items():
        passes.update({(kind, turn): count for turn in ("11#0 11#1", "11#1 11#2") if turn in edges})
    assert passes == {
        **{(kind, "11#0 11#1"): count for kind, count in {"car": 30, "truck": 9, "bicycle": 4}.items()},
        **{(kind, "11#1 11#2"): count for kind, count in {"car": 35, "truck": 2, "bus": 5}.items()},
    }
    (account,) = result.accounts
    assert (account.vehicles.read, account.vehicles.used) == (2 * (50 + 42), passes.total())
    assert sorted(account.vehicles.left_out.values()) == [14, 85]
    people = result.path.with_name("scenario.rou.xml").read_text().count("<person ")
    assert (account.people.read, account.people.used, people) == (6, 3, 3)


def test_on_a_road_that_bars_them_cyclists_are_left_out_and_trucks_stay_trucks(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    net = net_from_osm(star(tmp_path), scratch, [], left_hand=False).net
    root = etree.parse(net).getroot()
    for lane in root.iter("lane"):
        lane.attrib.pop("disallow", None)
        lane.set("allow", "passenger")
    (own := tmp_path / "own.net.xml").write_bytes(etree.tostring(root))
    result = built(own, f"{TITLE}Time,NBT Cars,NBT HGV,NBT Bikes\n8:00-8:15,9,4,2\n")
    assert trips(result) == {("car", "1180 -1000"): 9, ("truck_as_car", "1180 -1000"): 4}
    assert 'length="7.1"' in result.path.with_name("scenario.rou.xml").read_text()
    assert list(result.accounts[0].vehicles.left_out.items()) == [
        ("they are cyclists, and the net does not allow cyclists on their movement", 2)
    ]


UNTAGGED = {"maxspeed": None}


@pytest.mark.parametrize(
    ("road", "others", "speed"),
    [
        ({"highway": "trunk"}, [{"highway": "tertiary", "maxspeed": "25 mph"}], "55 mph"),
        ({"highway": "trunk"}, [{"highway": "tertiary"}], "100 km/h"),
        ({"highway": "primary", "tiger:county": "Pima"}, [], "50 mph"),
        ({"name": "A"}, [{"name": "A", "maxspeed": "70"}, {"name": "A", "maxspeed": "30"}, {}], "70 km/h"),
        ({"source:maxspeed": "DE:rural"}, [{}], "100 km/h"),
        ({"maxspeed:type": "GB:nsl_dual"}, [], "70 mph"),
        ({"maxspeed:type": "DE:zone30"}, [{}], "30 km/h"),
        ({}, [{"maxspeed": "35 mph"}, {"maxspeed": "40 mph"}], "40 mph"),
        ({"highway": "residential"}, [{"highway": "residential", "maxspeed": "30"}], "50 km/h"),
        ({"highway": "tertiary"}, [{"highway": "unclassified", "maxspeed": "80"}], "80 km/h"),
        ({"lit": "yes"}, [{"highway": "residential", "maxspeed": "DE:urban"}], "50 km/h"),
        ({"maxspeed": "signals"}, [], "70 km/h"),
    ],
)
def test_a_speed_is_guessed_from_the_evidence_in_the_map(tmp_path, road, others, speed):
    ways = {k: ([1, 2], tags) for k, tags in enumerate([UNTAGGED | road, *others])}
    speeds = speeds_of(read_extract(osm(tmp_path, {1: (0, 0), 2: (0, 99)}, ways)))
    assert str(speeds["0"][0]) == speed
    assert [way for way, (along, _) in speeds.items() if along.evidence] == ["0"]


def test_just_the_edges_without_a_speed_are_marked_and_the_note_gives_the_figure(tmp_path):
    nodes = {1: (0, 0), 2: (0, 100), 3: (0, 300), 4: (250, 0), 5: (0, -250), 6: (-250, 0), 7: (-200, 150)}
    alder, birch = {"name": "Alder Street", "maxspeed": "45 mph"}, {"name": "Birch Road", "highway": "trunk"}
    ways = {
        11: ([2, 1], alder | UNTAGGED),
        12: ([3, 2], alder),
        13: ([5, 1], alder | UNTAGGED | {"maxspeed:forward": "35 mph"}),
    }
    ways |= {14: ([4, 1], birch | UNTAGGED), -15: ([6, 1], birch | UNTAGGED)}
    ways |= {16: ([7, 1], {"oneway": "-1", "maxspeed": "30 mph", "lanes": None})}
    result = built(osm(tmp_path, nodes, ways), f"{TITLE}Time,NBT,SBT,EBT,WBT,WB Peds\n8:00-8:15,5,6,7,8,3\n")
    edges = [
        own for own in etree.parse(result.path.with_name("scenario.net.xml")).iter("edge") if not own.get("function")
    ]
    found = {
        edge.get("id"): (
            round(float(edge.findall("lane")[-1].get("speed")) / 0.44704),
            any("speed" in own.get("value").split() for own in edge.findall("param[@key='osmDefaults']")),
        )
        for edge in edges
    }
    assert found == {
        **dict.fromkeys(("11", "-11"), (45, True)),
        **dict.fromkeys(("12", "-12"), (45, False)),
        **dict.fromkeys(("14", "-14", "-15", "--15"), (55, True)),
        "13": (35, False),
        "-13": (35, True),
        "-16": (30, False),
    }
    notes = " ".join(result.notes)
    assert "for Alder Street, so 45 mph is assumed" in notes
    assert "for Birch Road, so 55 mph is assumed" in notes
    assert result.accounts[0].people.used == 3


@pytest.mark.slow
def test_a_rerun_keeps_edited_files_and_moves_stale_ones_away(tmp_path):
    road_map, site = star(tmp_path), tmp_path / "site"
    (counts := tmp_path / "counts.csv").write_text(f"{TITLE}Time,NBL,NBT,EBT\n8:00-8:15,2,5,6\n")
    (table := tmp_path / "match.csv").write_text("counts,signal\ntiming 1,1\ntiming 2,none\ntiming 3,none\n")
    intergreen.scenario_from_counts(road_map, [counts, SAMPLES / "synchro.csv"], site, match=table)
    edited = {name: (site / name).read_text() + "<!-- mine -->\n" for name in ("scenario.rou.xml", "scenario.sumocfg")}
    for name, text in edited.items():
        (site / name).write_text(text)
    done = command("scenario", site / "scenario.net.xml", counts, "-o", site, "--json")
    assert json.loads(done.stdout)["accounts"][0]["vehicles"] == {"read": 13, "used": 13, "left_out": {}}
    kept = [path.read_text() for path in site.rglob("scenario*") if "replaced" in str(path.relative_to(site))]
    assert all(text in kept for text in edited.values())
    assert (site / "replaced-1" / "scenario.add.xml").exists()
    assert (site / "scenario.net.xml").exists()
    assert not (site / "scenario.add.xml").exists()
    assert "scenario.add.xml" in done.stderr


def test_a_guessed_speed_is_unchecked_and_gives_the_yellow(tmp_path):
    nodes = {1: (0, 0), 2: (0, 250), 4: (250, 0), 5: (0, -250), 6: (-250, 0)}
    alder, birch = {"name": "Alder Street", "maxspeed": "25 mph"}, {"name": "Birch Road", "highway": "trunk"} | UNTAGGED
    ways = {11: ([2, 1], alder), 13: ([5, 1], alder), 14: ([4, 1], birch), 15: ([6, 1], birch)}
    result = built(osm(tmp_path, nodes, ways), f"{TITLE}Time,NBT,SBT,EBT,WBT\n8:00-8:15,5,6,7,8\n")
    fitness = intergreen.audit(result.path, standard="us")
    [unchecked] = fitness.unchecked.values()
    assert any(line.startswith("yellow and minimum green") and "estimated" in line for line in unchecked)
    assert any(line.startswith("permissive turn") and "no opposing speed" in line for line in unchecked)
    # 1 + 1.47 * (55 + 7) / 20 = 5.6 s on a trunk road, where 50 km/h would give 3.8 s.
    assert max(fault.needed for fault in fitness.violations if fault.rule == "yellow") == 6
