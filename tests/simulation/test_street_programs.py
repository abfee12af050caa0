"""One Synchro controller, through a scenario and `retime` and back."""

import json
import subprocess

import pytest
from helpers import command
from lxml import etree
from sumolib import checkBinary
from test_counts_on_maps import osm, star

import intergreen
from designer.display.states import states_by_second, with_heads
from designer.model.plan import Timing
from designer.model.standard import built_in
from designer.schedules.restrictions import Restrictions
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from simulation.runs.runner import running
from simulation.scenario.signals import Rules, read_signals

# Each movement's node of origin, node of destination, lanes and phase.
CROSSROADS = {"NBL": (2, 4, 1, 3), "NBT": (2, 3, 1, 8), "SBL": (3, 5, 1, 7), "SBT": (3, 2, 1, 4)}
CROSSROADS |= {"EBL": (4, 3, 1, 1), "EBT": (4, 5, 2, 6), "WBL": (5, 2, 1, 5), "WBT": (5, 4, 2, 2)}
PHASES = {
    "BRP": (111, 112, 211, 212, 121, 122, 221, 222),
    "MinGreen": (6, 20, 6, 8) * 2,
    "MaxGreen": (10, 41, 10, 14) * 2,
    "Yellow": (4, 5, 4, 4) * 2,
    "AllRed": (2,) * 8,
    "VehExt": (2, 3, 2, 2) * 2,
    "Recall": (0, 3, 0, 0) * 2,
    "Walk": ("", "", "", 5),
    "DontWalk": ("", "", "", 27),
}


def utdf(folder, movements=CROSSROADS, control_type=3):
    """The agency calls it node 71."""

    def section(title, columns, rows):
        lines = [",".join(map(str, (key, 71, *cells))) for key, cells in rows.items()]
        return "\n".join([f"[{title}]", ",".join(("RECORDNAME", "INTID", *columns)), *lines, ""])

    lanes = dict(zip(("Up Node", "Dest Node", "Lanes", "Phase1"), zip(*movements.values(), strict=True), strict=True))
    lanes |= {key: [value] * len(movements) for key, value in {"Speed": 30, "SatFlow": 1770, "Volume": 40}.items()}
    plan = {"Control Type": control_type, "Cycle Length": 100, "Referenced To": 1, "Reference Phase": 206, "Offset": 12}
    sections = [
        section("Lanes", movements, lanes),
        section("Timeplans", ["DATA"], {key: [value] for key, value in plan.items()}),
        section("Phases", [f"D{number}" for number in range(1, 9)], PHASES),
    ]
    (folder / "street.csv").write_text("\n".join(sections))
    return folder / "street.csv"


def signals_of(config, network=None, standard=None):
    with running(config) as runner:
        rules = Rules(network, standard, standard and built_in(standard))
        return read_signals(runner.scenario, read_roads(runner.scenario.net), rules, Restrictions())


def built(folder, **options):
    imported = intergreen.import_files(utdf(folder, **options))
    return imported, intergreen.build_scenario(imported.network, imported.plans[0], folder / "sumo")


def on_the_map(road_map, movements, *, control_type=3, signal="1", **options):
    """The scenario, and the phases in which each link is green, by its two ways of the map."""
    folder = road_map.parent
    (folder / "match.csv").write_text(f"counts,signal\ntiming 71,{signal}\n")
    source = utdf(folder, movements, control_type)
    made = intergreen.scenario_from_counts(road_map, source, folder / "site", match=folder / "match.csv", **options)
    assert not [note for note in made.notes if "keeps the net's program" in note]
    config = made.path
    net = config.with_name("scenario.net.xml")
    (program,) = read_programs([config.with_name("scenario.add.xml")])[0].values()
    (links,), states = read_roads(net).by_signal().values(), program.rings.states if program.rings else {}
    return config, {
        tuple(edge.strip("-").split("#")[0] for edge in (link.edge, link.to_edge)): {
            number for number, state in states.items() if state[link.index] in "Gg"
        }
        for link in links
    }


def test_a_scenario_carries_the_whole_controller_and_a_standard_gives_its_pedestrians_their_time(tmp_path):
    imported, config = built(tmp_path)
    given, read = imported.network.junctions["71"], signals_of(config).junctions["71"]
    assert (read.nema, read.controller) == (given.nema, given.controller)
    assert (read.groups["4"].walk, read.groups["4"].walk_clearance) == (5, 27)
    signals = signals_of(config, standard="us")
    change = signals.controllers.nema_changes(intergreen.Plan(junctions=signals.repaired))["71"]
    assert signals.repaired["71"].spans("4")[0][1] >= 7 + 27
    rows = {row[0]: row[4] for row in change.phase_rows()}
    assert [rows[key] for key in ("walk (s), before", "walk (s), after", "pedestrian clearance (s)")] == [5, 7, 27]


@pytest.mark.parametrize("control_type", [0, 3], ids=["pretimed", "actuated"])
def test_the_agencys_id_survives_a_match_to_a_map(tmp_path, control_type):
    config, _ = on_the_map(star(tmp_path), CROSSROADS, control_type=control_type)
    ((name, junction),) = signals_of(config).junctions.items()
    assert (name, junction.controller.id) == ("1", "71")
    without_id = intergreen.Network(junctions={name: junction.model_copy(update={"controller": None})})
    assert signals_of(config, without_id).junctions[name].controller.id == "71"


def test_a_pretimed_controller_keeps_its_id_and_is_repaired_in_whole_seconds(tmp_path):
    _, config = built(tmp_path, control_type=0)
    assert signals_of(config).junctions["71"].controller.id == "71"
    signals = signals_of(config, intergreen.read_network(config.with_name("scenario.toml")), "us")
    network = intergreen.Network(junctions=signals.junctions)
    assert 'type="static"' in signals.controllers.text(network, intergreen.Plan(junctions=signals.repaired))


def test_an_imported_network_fits_the_scenario_that_was_built_from_it(tmp_path):
    assert command("import", utdf(tmp_path), "-o", tmp_path / "j").returncode == 0
    files = tmp_path / "j/network.toml", tmp_path / "j/plan.json"
    facts = json.loads(command("scenario", *files, "-o", tmp_path / "sumo", "--json").stdout)
    assert str(tmp_path / "sumo/scenario.toml") in facts["files"]
    network = intergreen.read_network(files[0])
    plan = intergreen.read_plan(files[1], network).model_copy(update={"recalls": {"71": {4: "maximum"}}})
    intergreen.export(network, plan, tmp_path / "p.add.xml", to="sumo-nema", scenario=facts["scenario"])
    pattern = read_programs([tmp_path / "p.add.xml"])[0]["71"].rings.pattern
    assert (pattern.offset, pattern.splits[2], pattern.recalls[4]) == (12, 48, "maximum")


def test_two_left_turns_of_one_approach_keep_their_own_phases(tmp_path):
    nodes = {1: (0, 0), 2: (0, 250), 3: (250, 0), 4: (0, -250), 5: (-250, 0), 6: (-177, 177)}
    ways = {1000 + 90 * k: ([2 + k, 1], {}) for k in (1, 2, 3)}
    ways |= {name: ([1, node], {"oneway": "yes"}) for name, node in {1000: 2, 1315: 6}.items()}
    movements = {code: way for code, way in CROSSROADS.items() if not code.startswith("SB")}
    movements |= {"NBL2": (2, 4, 1, 3), "NBL": (2, 6, 1, 4)}
    _, phases = on_the_map(osm(tmp_path, nodes, ways), movements)
    assert (phases["1180", "1270"], phases["1180", "1315"]) == ({3}, {4})


def test_where_traffic_keeps_left_a_left_turn_that_the_file_lacks_goes_with_the_through(tmp_path):
    movements = {"NBR": (2, 5, 1, 3), "SBR": (3, 4, 1, 7), "EBR": (4, 2, 1, 1), "WBR": (5, 3, 1, 5)}
    movements |= {code: way for code, way in CROSSROADS.items() if code.endswith("T")}
    _, phases = on_the_map(star(tmp_path), movements, left_hand=True)
    assert (phases["1180", "1270"], phases["1180", "1090"]) == ({8}, {3})


def test_a_slip_lane_with_its_own_light_gets_the_phase_of_its_turn(tmp_path):
    nodes = {9: (0, 250), 2: (0, 50), 1: (0, 0), 4: (0, -250), 7: (-250, 0), 8: (250, 0), 5: (-17, 14), 6: (-24, 0)}
    alder, birch = {"name": "Alder Street", "oneway": "yes"}, {"name": "Birch Road", "lanes": "4"}
    ways = {101: ([9, 2], alder), 102: ([2, 1], alder), 103: ([1, 4], alder), 104: ([2, 5, 6], alder | {"lanes": "1"})}
    ways |= {105: ([7, 6], birch), 106: ([6, 1], birch), 107: ([1, 8], birch)}
    movements = {code: CROSSROADS[code] for code in ("SBT", "EBT", "WBT", "WBL")} | {"SBR": (3, 4, 1, 3)}
    _, phases = on_the_map(osm(tmp_path, nodes, ways, (1, 5)), movements, signal="cluster_1_5_6")
    assert phases["104", "105"] == {3}


def test_a_turn_gives_way_to_the_oncoming_traffic_that_may_start_with_it(tmp_path):
    legs = {name: {"bearing": bearing} for name, bearing in {"n": 0, "e": 90, "s": 180, "w": 270}.items()}
    ways = {"turn": ("s", "w"), "oncoming": ("n", "s")}
    junction = {
        "legs": legs,
        "groups": {name: {} for name in ways},
        "queues": {
            name: {"leg": a, "movements": [{"group": name, "to": b, "flow": 90}]} for name, (a, b) in ways.items()
        },
        "intergreens": {"turn": {"oncoming": 6}, "oncoming": {"turn": 6}},
        "rules": [{"kind": "together-or-apart", "groups": list(ways)}],
    }
    network = intergreen.Network.model_validate({"junctions": {"c": junction}})
    timing = Timing.from_spans(60, {name: [(0, 30)] for name in ways})
    assert states_by_second(with_heads(network, "c"), timing)[5] == "gG"
    config = intergreen.build_scenario(network, intergreen.Plan(junctions={"c": timing}), tmp_path)
    assert not intergreen.read_network(config.with_name("scenario.toml")).junctions["c"].corrections
    assert "gG" in [phase.get("state") for phase in etree.parse(config.with_name("scenario.net.xml")).iter("phase")]


def greens_in_sumo(config, cycle):
    """The seconds of the fourth cycle in which each link is green, as SUMO records them."""
    (logic,) = etree.parse(config.with_name("scenario.add.xml")).getroot()
    saving = config.with_name("saving.add.xml")
    saving.write_text(f'<a><timedEvent type="SaveTLSStates" source="{logic.get("id")}" dest="lights.xml"/></a>')
    files = f"{config.with_name('scenario.add.xml')},{saving}"
    line = [checkBinary("sumo"), "-c", config, "-a", files, "-b", "0", "-e", str(4 * cycle)]
    subprocess.run(line, check=True, capture_output=True)
    states = [(float(e.get("time")), e.get("state")) for e in etree.parse(config.with_name("lights.xml")).getroot()]
    last = [(time - 3 * cycle, state) for time, state in states if time >= 3 * cycle and time.is_integer()]
    return {frozenset(time for time, state in last if state[k] in "Gg") for k in range(len(states[0][1]))}


@pytest.mark.slow
def test_a_pretimed_signal_on_a_map_shows_its_splits_and_goes_back_as_pretimed(tmp_path):
    config, _ = on_the_map(star(tmp_path), CROSSROADS, control_type=0)
    # The yellow of phases 2 and 6 starts at the offset of 12 s, after 41 s of green. Phases 3, 4 and 1 follow.
    greens = [{*range(71, 100), *range(12)}, range(19, 29), range(35, 49), range(55, 65)]
    assert greens_in_sumo(config, 100) == set(map(frozenset, greens))
    signals, source = signals_of(config), tmp_path / "street.csv"
    today = intergreen.import_files(source).plans[0].junctions["71"]
    plan = intergreen.Plan(junctions={"1": today.model_copy(update={"offset": 30})})
    intergreen.export(
        intergreen.Network(junctions=signals.junctions), plan, tmp_path / "new.csv", to="utdf", source=source
    )
    assert (tmp_path / "new.csv").read_text() == source.read_text().replace("Offset,71,12", "Offset,71,30")


def test_two_actuated_phases_without_a_barrier_get_a_controller_and_go_back_without_one(tmp_path):
    source = utdf(tmp_path, {"NBT": (2, 3, 1, 2), "SBT": (3, 2, 1, 2), "EBT": (4, 5, 2, 1), "WBT": (5, 4, 2, 1)})
    text = source.read_text().replace("MaxGreen,71,10,41,10,14,10,41,10,14", "MaxGreen,71,60,27")
    source.write_text(text.replace("Phase,71,206", "Phase,71,1").replace("Recall,71,0,3", "Recall,71,3,3"))
    imported = intergreen.import_files(source)
    config = intergreen.build_scenario(imported.network, imported.plans[0], tmp_path / "sumo")
    assert greens_in_sumo(config, 100) == {frozenset({*range(52, 100), *range(12)}), frozenset(range(18, 45))}
    plan = intergreen.Plan(junctions={"71": imported.plans[0].junctions["71"].model_copy(update={"offset": 30})})
    for given in (None, intergreen.read_network(config.with_name("scenario.toml"))):
        network = intergreen.Network(junctions=signals_of(config, given).junctions)
        assert network.junctions["71"].nema[2].recall == "maximum"
        intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
        assert (tmp_path / "new.csv").read_text() == source.read_text().replace("Offset,71,12", "Offset,71,30")
