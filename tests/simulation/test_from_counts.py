"""From a map and counts to a scenario, and on to the day's plans."""

import csv
import json
import math
from collections import Counter

import openpyxl
import pytest
import sumolib
from helpers import SAMPLES, SHARED, command, needs_shared
from lxml import etree

import intergreen
from simulation.runs.runner import running
from simulation.runs.turn_counts import MovementHour
from simulation.scenario.process import SumoProcesses

MAP, COUNTS = SAMPLES / "main-street" / "map.osm", SAMPLES / "main-street" / "counts.csv"
CODES = [a + t for a in ("NB", "EB", "SB", "WB") for t in "LTR"]


def counts_file(folder, junctions, times=("7:00", "7:15"), name="counts.csv"):
    """`junctions` has each one's counts by movement: one for all times, or a list."""
    lines = []
    for title, counts in junctions.items():
        lines += [title.replace(": ", ","), ",".join(["Time", *counts])]
        for k, time in enumerate(times):
            lines.append(",".join([time, *(str(n[k] if isinstance(n, list) else n) for n in counts.values())]))
    (folder / name).write_text("\n".join(lines) + "\n")
    return folder / name


def net_of(folder, nodes, edges, signals=("c",), options=()):
    """An edge is "a-b" for both ways, or "a>b"."""
    kinds = dict.fromkeys(signals, 'type="traffic_light"')
    (folder / "n.nod.xml").write_text(
        "<nodes>"
        + "".join(f'<node id="{n}" x="{x}" y="{y}" {kinds.get(n, "")}/>' for n, (x, y) in nodes.items())
        + "</nodes>"
    )
    pairs = [
        pair for e in edges for a, b in [e.replace(">", "-").split("-")] for pair in [(a, b), (b, a)][: 1 + ("-" in e)]
    ]
    (folder / "n.edg.xml").write_text(
        "<edges>" + "".join(f'<edge id="{a}_{b}" from="{a}" to="{b}"/>' for a, b in pairs) + "</edges>"
    )
    arguments = ["-n", "n.nod.xml", "-e", "n.edg.xml", "-o", "n.net.xml", "--no-turnarounds", *options]
    SumoProcesses().run(arguments, folder, name="netconvert")
    return folder / "n.net.xml"


def star(folder, *bearings):
    nodes = {f"b{b}": (200 * math.sin(math.radians(b)), 200 * math.cos(math.radians(b))) for b in bearings}
    return net_of(folder, nodes | {"c": (0, 0)}, [f"{name}-c" for name in nodes])


def ways(folder):
    with (folder / "match.csv").open() as file:
        return {row["movement"]: (row["from"], row["to"]) for row in csv.DictReader(file) if row["movement"]}


def trips(folder):
    """Each vehicle's departure and edges."""
    root = etree.parse(folder / "scenario.rou.xml").getroot()
    routes = {route.get("id"): route.get("edges") for route in root.iter("route")}
    return [(float(own.get("depart")), routes[own.get("route")]) for own in root.iter("vehicle")]


def test_geh_by_hand():
    assert MovementHour("1", "NBL", 0, 100, 150).geh == pytest.approx(math.sqrt(20))


def test_a_skewed_road_is_told_by_its_neighbours(tmp_path):
    net = star(tmp_path, 50, 95, 230, 275)  # by the nearest compass point alone, both roads run east and west
    intergreen.scenario_from_counts(
        net, counts_file(tmp_path, {"Signal: c": dict.fromkeys(CODES, 3)}), tmp_path / "site"
    )
    found = ways(tmp_path / "site")
    assert [found[code] for code in ("NBT", "NBR", "NBL", "EBT")] == [
        ("b230_c", "c_b50"),
        ("b230_c", "c_b95"),
        ("b230_c", "c_b275"),
        ("b275_c", "c_b95"),
    ]


def test_the_table_that_is_written_keeps_what_headings_mean(tmp_path):
    net, site = star(tmp_path, 45, 135, 225, 315), tmp_path / "site"
    counts = counts_file(tmp_path, {"Signal: c": {"NBT": 9, "SBT": 4, "Lux": 70}})
    (tmp_path / "meanings.csv").write_text("heading,means\nLux,Note\n")
    for table in (tmp_path / "meanings.csv", site / "match.csv"):
        with pytest.raises(intergreen.InputError, match="cannot be matched with certainty"):
            intergreen.scenario_from_counts(net, counts, site, match=table)


def test_an_unsure_way_is_a_question_and_its_answer_holds(tmp_path):
    net, site = star(tmp_path, 45, 135, 225, 315), tmp_path / "site"
    counts = counts_file(tmp_path, {"Signal: c": {"NBT": 9, "SBT": 4}})
    with pytest.raises(intergreen.InputError, match=r"NBT.*Candidates: from b(135|225)_c.*; from b(135|225)_c"):
        intergreen.scenario_from_counts(net, counts, site)
    assert {path.name for path in site.glob("[!.]*")} == {"match.csv", "match.svg"}
    answered = (
        (site / "match.csv").read_text().replace("NBT,,,", "NBT,,b135_c,c_b315").replace("SBT,,,", "SBT,,b315_c,c_b135")
    )
    (site / "match.csv").write_text(answered)
    intergreen.scenario_from_counts(net, counts, site, match=site / "match.csv")
    assert Counter(edges for _, edges in trips(site)) == {"b135_c c_b315": 18, "b315_c c_b135": 8}
    assert (site / "match.csv").read_text() == answered


def test_a_right_turn_takes_its_slip_lane(tmp_path):
    nodes = {"c": (0, 0), "n": (0, 200), "w": (-200, 0), "e": (200, 0), "s": (0, -200), "f": (0, -40), "m": (40, 0)}
    net = net_of(tmp_path, nodes, ["n-c", "w-c", "c-m", "m-e", "s-f", "f-c", "f>m"])
    counts = counts_file(tmp_path, {"Signal: c": {"NBT": 5, "NBR": 7}})
    result = intergreen.scenario_from_counts(net, counts, tmp_path / "site")
    assert Counter(edges for _, edges in trips(tmp_path / "site")) == {"s_f f_m m_e": 14, "s_f f_c c_n": 10}
    assert next(own.simulated for own in result.hours if own.movement == "NBR") == pytest.approx(28, abs=4)


def test_neighbours_share_their_vehicles_and_the_rest_starts_or_ends_between(tmp_path):
    nodes = {"w": (-200, 0), "a": (0, 0), "b": (300, 0), "e": (500, 0), "p": (0, 200), "q": (300, 200)}
    net = net_of(tmp_path, nodes, ["w-a", "a-b", "b-e", "p-a", "q-b"], signals="ab")
    junctions = {"Signal: a": {"EBT": [30, 10], "SBL": [10, 10]}, "Signal: b": {"EBT": [20, 25], "EBL": [5, 5]}}
    result = intergreen.scenario_from_counts(net, counts_file(tmp_path, junctions), tmp_path / "site")
    assert result.imbalances == (("a", "b", 60, 55),)
    for k, (through, ending, starting) in enumerate([(25, 15, 0), (20, 0, 10)]):
        routes = [edges for depart, edges in trips(tmp_path / "site") if depart // 900 == 28 + k]
        assert Counter(len(own.split()) for own in routes) == Counter({3: through, 2: ending + starting})
        assert sum(own.endswith("a_b") for own in routes) == ending
        assert [sum(turn in own for own in routes) for turn in ("w_a a_b", "a_b b_e")] == [(30, 10)[k], (20, 25)[k]]


def test_a_missing_interval_is_estimated_and_left_out_of_the_comparison(tmp_path):
    counts = counts_file(tmp_path, {"Signal: c": {"NBT": [10, "*", 30], "SBT": 0}}, ("7:00", "7:15", "7:30"))
    result = intergreen.scenario_from_counts(star(tmp_path, 0, 90, 180), counts, tmp_path / "site", growth=2)
    assert Counter(depart // 900 for depart, _ in trips(tmp_path / "site")) == {28: 20, 29: 40, 30: 60}
    assert [own.counted for own in result.hours] == [2 * 40 * 2]
    assert "missing at 07:15" in " ".join(result.notes)


def test_the_hours_between_two_counts_are_not_simulated_as_empty(tmp_path):
    times = ("7:00", "7:15", "16:00", "16:15")
    counts, net = (
        counts_file(tmp_path, {"Signal: c": {"NBT": [1, 1, 5, 5], "SBT": 1}}, times),
        star(tmp_path, 0, 90, 180),
    )
    result = intergreen.scenario_from_counts(net, counts, tmp_path / "site")
    assert (result.begin, result.end) == (57_600, 59_400)
    with pytest.raises(intergreen.InputError, match="only from 07:00 to 07:30 and from 16:00 to 16:30"):
        intergreen.scenario_from_counts(net, counts, tmp_path / "site", begin=25_200, end=59_400)


def test_junctions_are_found_by_streets_or_coordinates_and_others_are_a_question(tmp_path):
    by_position = "Latitude: 40.00010\nLongitude: -38.99675\nSite: 17"
    junctions = {"Location: OAK AVE @ Main St.": {"EBT": 2, "WBT": 2}, by_position: {"EBT": 2, "WBT": 2}}
    files = [counts_file(tmp_path, {title: own}, name=f"{k}.csv") for k, (title, own) in enumerate(junctions.items())]
    assert list(intergreen.scenario_from_counts(MAP, files, tmp_path / "site").signals.values()) == ["2", "3"]
    unknown = counts_file(tmp_path, {"Location: =Main St & Ash Ave": {"EBT": 2, "WBT": 2}})
    with pytest.raises(intergreen.InputError, match=r"Candidates: 2 \(.*Oak Avenue.*; 3 \("):
        intergreen.scenario_from_counts(MAP, unknown, tmp_path / "other")
    assert "\n'=Main St" in (tmp_path / "other" / "match.csv").read_text()


@pytest.mark.parametrize(
    ("road_map", "counts", "cause"),
    [
        ("<osm/>", COUNTS, "no roads"),
        ("<routes/>", COUNTS, "neither an OpenStreetMap extract nor a SUMO net"),
        (MAP.read_text().replace("traffic_signals", "stop"), COUNTS, "no traffic signal"),
        (MAP.read_text(), SAMPLES / "junction.toml", "no turning counts"),
    ],
    ids=["empty", "routes", "no signal", "no counts"],
)
def test_bad_input_names_its_cause(tmp_path, road_map, counts, cause):
    (tmp_path / "a, b.osm").write_text(road_map)
    with pytest.raises(intergreen.InputError, match=cause):
        intergreen.scenario_from_counts(tmp_path / "a, b.osm", counts, tmp_path / "site")


def test_synchros_timings_become_todays_programs(tmp_path):
    synchro = intergreen.import_files(SAMPLES / "synchro.csv")
    name, *others = synchro.network.signals
    (tmp_path / "match.csv").write_text(
        f"counts,signal\ntiming {name},c\n" + "".join(f"timing {n},none\n" for n in others)
    )
    net, site = star(tmp_path, 0, 90, 180, 270), tmp_path / "site"
    net.write_text(net.read_text().replace('programID="0"', 'programID="Synchro"'))  # a name that must not clash
    counts = counts_file(tmp_path, {"Signal: c": dict.fromkeys(CODES, 3)})
    intergreen.scenario_from_counts(net, [counts, SAMPLES / "synchro.csv"], site, match=tmp_path / "match.csv")
    (logic,) = etree.parse(site / "scenario.add.xml").getroot().iter("tlLogic")
    junction, timing = synchro.network.junctions[name], synchro.plans[0].junctions[name]
    roads = sumolib.net.readNet(str(net))
    for code, (start, end) in {"NBT": ("b180_c", "c_b0"), "EBT": ("b270_c", "c_b90")}.items():
        index = roads.getEdge(start).getOutgoing()[roads.getEdge(end)][0].getTLLinkIndex()
        green = sum(float(phase.get("duration")) for phase in logic.iter("phase") if phase.get("state")[index] == "G")
        group = next(own.group for key, own in junction.movements.items() if key.startswith(code))
        assert green == pytest.approx(sum(length for _, length in timing.spans(group)), abs=1)


@pytest.mark.slow
@pytest.mark.thorough
def test_from_a_map_to_the_days_plans(tmp_path):
    site, out = tmp_path / "site", tmp_path / "out"
    built = json.loads(
        command("scenario", MAP, COUNTS, "-o", site, "--begin", "6:00", "--end", "8:30", "--json").stdout
    )
    assert (built["signals"], built["good_share"]) == ({"Main St & Oak Ave": "2", "Main St & Elm Ave": "3"}, 1)
    net = (site / "scenario.net.xml").read_text()
    assert net.count('function="crossing"') == 8
    # Main Street is four lanes of 3.2 m, or 11 s on foot, and the yellow gives 3 of those.
    assert 'duration="8"' in net
    assert "<person " in (site / "scenario.rou.xml").read_text()

    result = intergreen.retime(site / "scenario.sumocfg", periods="auto", standard="us", runs=12)
    assert list(result.periods) == [6 * 3600, 7 * 3600]  # the sample's morning peak starts at seven
    assert result.is_new and not result.fitness.violations
    assert "no gain on the street" in result.summary
    result.save(out)
    rows = list(openpyxl.load_workbook(out / "timing.xlsx")["Schedule"].values)
    assert (2, "07:00", "the end") in [row[:3] for row in rows]
    assert "design hours" in (out / "report.html").read_text()
    with (out / "runs.csv").open() as file:
        assert sum(row["origin"] == "day plan" for row in csv.DictReader(file)) >= 2

    # Once the real timings are typed in, the programs are no longer made up.
    (site / "scenario.net.xml").write_text(net.replace('duration="3"', 'duration="4"'))
    assert not any("netconvert" in note for note in scenario_notes(site))


def scenario_notes(site):
    with running(site / "scenario.sumocfg") as runner:
        return runner.notes()


@needs_shared
def test_a_real_map_gives_one_signal_with_four_legs_and_their_crossings(tmp_path):
    maps = SHARED / "data" / "maps"
    result = intergreen.scenario_from_counts(
        maps / "mill-and-university.osm", maps / "mill-and-university.csv", tmp_path
    )
    net = (tmp_path / "scenario.net.xml").read_text()
    assert (net.count("<tlLogic"), net.count('function="crossing"'), len(result.hours), result.good_share) == (
        1,
        4,
        12,
        1,
    )
    states = [phase.get("state") for phase in etree.fromstring(net.encode()).iter("phase")]
    assert all(any(state[k] == "G" and "G" in state[:-4] for state in states) for k in range(-4, 0))


def test_a_users_own_net_from_a_map_is_said_to_have_made_up_programs(tmp_path):
    SumoProcesses().run(
        ["--osm-files", str(MAP), "--output.street-names", "-o", "n.net.xml"], tmp_path, name="netconvert"
    )
    result = intergreen.scenario_from_counts(tmp_path / "n.net.xml", COUNTS, tmp_path / "site", end=22_500)
    assert "netconvert" in " ".join(result.notes)
    assert "pedestrians are left out" in " ".join(result.notes)
