"""A scenario built from a network keeps each vehicle's mode and number, and the side of the road."""

from collections import Counter, defaultdict

import pytest
from helpers import all_foes, lone, plan_of
from lxml import etree
from typer.testing import CliRunner

import intergreen
from designer.model.network import Network
from designer.model.plan import Plan
from exporters.sheets.capacity import Practice, results
from intergreen.cli import app
from simulation.scenario.process import SumoProcesses

LEGS = {"west": {"bearing": 270}, "east": {"bearing": 90}, "south": {"bearing": 180}, "north": {"bearing": 0}}
MODES = {"R": "cyclist", "K": "car", "B": "bus", "T": "tram"}
FLOWS = {"R": 300, "K": {"car": 300, "truck": 40, "articulated": 20, "motorcycle": 30}, "B": {"bus": 20}, "T": 12}
VEHICLES = {"bicycle": 300, "car": 300, "truck": 40, "articulated": 20, "motorcycle": 30, "bus": 20, "tram": 12}
PLAN = plan_of(60, **dict.fromkeys(MODES, (0, 35)), S=(42, 53))
HOURS = 3


def crossroads(order="RKBT", **more):
    """From the west, a lane for each mode, in this order from the kerb; from the south, cars."""
    queues = {g: {"leg": "west", "movements": [{"group": g, "to": "east", "flow": FLOWS[g]}]} for g in order}
    queues["S"] = {"leg": "south", "movements": [{"group": "S", "to": "north", "flow": 100}]}
    groups = {name: {"mode": mode} for name, mode in MODES.items()} | {"S": {}}
    intergreens = {name: {"S": 7} for name in MODES} | {"S": dict.fromkeys(MODES, 7)}
    return {"legs": LEGS, "groups": groups, "queues": queues, "intergreens": intergreens} | more


def driven(config, edges):
    """Run SUMO, and count the vehicles of each type that leave each lane of these edges."""
    folder, types = config.parent, " ".join(VEHICLES)
    counters = "".join(f'<laneData id="{t}" vTypes="{t}" file="{t}.xml" edges="{edges}"/>' for t in types.split())
    (folder / "count.xml").write_text(f"<additional>{counters}</additional>")
    SumoProcesses().run(["-c", config.name, "-a", "count.xml", "--statistic-output", "all.xml", "--seed", "1"], folder)
    assert etree.parse(folder / "all.xml").find("teleports").get("total") == "0"
    counts = defaultdict(Counter)
    for kind in VEHICLES:
        for lane in etree.parse(folder / f"{kind}.xml").iter("lane"):
            counts[lane.get("id")] += Counter({kind: int(lane.get("left"))})
    return counts


def assert_numbers(counted):
    for kind, flow in VEHICLES.items():
        assert counted[kind] == pytest.approx(flow * HOURS, abs=3.5 * (flow * HOURS) ** 0.5), kind


@pytest.mark.parametrize("left_hand", [False, True])
def test_each_mode_drives_in_its_own_lane_in_its_number_and_on_its_side(tmp_path, left_hand):
    network = Network.model_validate({"period": HOURS * 3600, "junctions": {"main": crossroads(left_hand=left_hand)}})
    intergreen.write_network(tmp_path / "saved.toml", network)
    config = intergreen.build_scenario(intergreen.read_network(tmp_path / "saved.toml"), PLAN, tmp_path / "sumo")
    counts = driven(config, "main.west.in")
    lanes = [counts[f"main.west.in_{k}"] for k in range(4)]
    assert list(map(set, lanes)) == [{"bicycle"}, {"car", "truck", "articulated", "motorcycle"}, {"bus"}, {"tram"}]
    assert_numbers(sum(lanes, Counter()))
    net = etree.parse(config.with_name("scenario.net.xml"))
    kerb = [point.split(",") for point in net.find(".//lane[@id='main.west.in_0']").get("shape").split()]
    assert float(kerb[0][0]) < float(kerb[-1][0]) and (float(kerb[0][1]) > 0) == left_hand


def test_each_mode_goes_on_to_the_next_signal_where_its_lane_lies_elsewhere(tmp_path):
    first = crossroads(position=(0, 0), legs=LEGS | {"east": {"bearing": 90, "to": ("2", "west")}})
    second = crossroads("BRTK", position=(400, 0))
    network = Network.model_validate({"period": HOURS * 3600, "junctions": {"1": first, "2": second}})
    config = intergreen.build_scenario(network, Plan(junctions=dict.fromkeys("12", PLAN.junctions["main"])), tmp_path)
    counts = driven(config, "2.west.in")
    assert [set(counts[f"2.west.in_{k}"]) for k in range(3)] == [{"bus"}, {"bicycle"}, {"tram"}]
    assert_numbers(sum(counts.values(), Counter()))


def test_traffic_that_cannot_be_simulated_is_named(tmp_path, caplog):
    junction = crossroads()
    junction["queues"]["R"] = {"leg": "south", "movements": [{"group": "R", "flow": 300}]}
    config = intergreen.build_scenario(lone(**junction), PLAN, tmp_path)
    assert "movement R (300 per hour) is left out" in caplog.text
    assert "bicycle" not in config.with_name("scenario.rou.xml").read_text()


@pytest.mark.parametrize(("flow", "heading"), [({"bus": 10}, "volume car units /h"), ({"car": 20}, "volume /h")])
def test_the_capacity_table_says_when_it_counts_car_units(flow, heading):
    network = lone(groups={"a": {"queues": [{"flow": flow}]}, "b": {}}, intergreens=all_foes("ab", 5))
    table = intergreen.evaluate(network, plan_of(60, a=(0, 25), b=(30, 55))).junctions["main"].capacity
    (figures,) = results(table, Practice())
    assert figures.rows[0][figures.headings.index(heading)] == 20


def test_a_second_scenario_keeps_a_copy_of_each_edited_file(tmp_path):
    network, folder = lone(**crossroads()), tmp_path / "sumo"
    intergreen.write_network(tmp_path / "network.toml", network)
    intergreen.write_plan(tmp_path / "plan.json", network, PLAN)
    command = ["scenario", str(tmp_path / "network.toml"), str(tmp_path / "plan.json"), "-o", str(folder)]
    assert CliRunner().invoke(app, command).exit_code == 0
    edits = {"scenario.net.xml": "<!-- my net -->", "scenario.rou.xml": "<!-- my routes -->", "scenario.toml": "# mine"}
    for name, edit in edits.items():
        (folder / name).write_text((folder / name).read_text() + edit)
    assert CliRunner().invoke(app, [*command, "--growth", "1.2"]).exit_code == 0
    texts = [file.read_text() for file in folder.glob("scenario.*")]
    assert all(any(text.endswith(edit) for text in texts) for edit in edits.values())
    assert "exp(0.100000)" in (folder / "scenario.rou.xml").read_text()  # 360 cyclists an hour
