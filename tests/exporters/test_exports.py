import csv
import importlib.util
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLES, all_foes, command, lone, plan_of
from lxml import etree
from openpyxl import load_workbook

import intergreen
from exporters.common.safe_xml import read_tree
from exporters.controller.supply import read_supply, schema_text
from exporters.controller.vissim import read_sig
from simulation.scenario.installation import sumo_program

ODD = '=1+1 <é> & "x"'
GROUPS = {ODD: {"red_amber": 1}, "b": {"max_greens": 2}, "walk": {"mode": "pedestrian"}}
NETWORK = lone(name="=cmd|a", groups=GROUPS, intergreens=all_foes(GROUPS, 4))
PLAN = plan_of(70, 12, **{ODD: (60, 10), "b": [(14, 24), (44, 56)], "walk": (28, 40)})
FORMATS = ("sumo", "sumo-actuated", "sumo-nema", "controller-xml", "vissim", "csv", "xlsx")


@pytest.mark.parametrize("to", FORMATS)
def test_no_format_takes_an_unsafe_plan(tmp_path, to):
    with pytest.raises(intergreen.UnsafePlanError, match="intergreen"):
        intergreen.export(
            NETWORK, plan_of(70, **{ODD: (0, 20), "b": (22, 40), "walk": (45, 60)}), tmp_path / "x", to=to
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("source", ["odd", "junction.toml", "corridor.toml", "t-junction-layout.toml"])
def test_controller_xml_is_valid_and_reads_back_whole(tmp_path, source):
    if source == "odd":
        network, plans = NETWORK, {0: PLAN, 57600: plan_of(60, **{ODD: (0, 20), "b": (24, 40), "walk": (45, 55)})}
    elif "layout" in source:
        result = intergreen.layout(intergreen.read_site(SAMPLES / source))
        network, plans = result.best.networks["main"], {0: result.plans["main"]}
    else:
        network = intergreen.read_network(SAMPLES / source)
        plans = {0: intergreen.coordinate(network, moves=20).plan}
    intergreen.export(network, plans, tmp_path / "c.xml", to="controller-xml")
    etree.XMLSchema(etree.parse(ROOT / "exporters/controller/controller.xsd")).assertValid(
        etree.parse(tmp_path / "c.xml")
    )
    back, day, _ = read_supply(read_tree(tmp_path / "c.xml"), tmp_path / "c.xml")
    assert back.model_dump() == network.model_dump()
    assert {period.start: period.plan.model_dump() for period in day.periods} == {
        start: plan.model_dump() for start, plan in plans.items()
    }


def test_the_packaged_schema_is_the_models_and_refuses_what_they_do(tmp_path):
    assert (ROOT / "exporters/controller/controller.xsd").read_text(encoding="utf-8") == schema_text()
    intergreen.export(NETWORK, PLAN, tmp_path / "c.xml", to="controller-xml")
    text = (tmp_path / "c.xml").read_bytes().replace(b'mode="car"', b'mode="boat"')
    assert not etree.XMLSchema(etree.parse(ROOT / "exporters/controller/controller.xsd")).validate(
        etree.fromstring(text)
    )


def test_sumos_vissim_reader_sees_the_same_lights(tmp_path):
    intergreen.export(
        NETWORK, plan_of(70, **{ODD: (60, 10), "b": (14, 24), "walk": (28, 40)}), tmp_path / "c.sig", to="vissim"
    )
    script = Path(sumo_program()[1]["SUMO_HOME"], "tools/import/vissim/tls_vissimXML2SUMOnet_update.py")
    spec = importlib.util.spec_from_file_location("vissim_reader", script)
    spec.loader.exec_module(reader := importlib.util.module_from_spec(spec))
    sequences, states, displays, programs = reader.parse_sig_file(str(tmp_path / "c.sig"))
    reader.compute_signal_tables(reader.get_sigseq_id_list(sequences, displays), states, programs)
    starts = {group: {(int(d), t / 1000) for d, t, _ in found["signal_table"]} for group, found in states["1"].items()}
    assert starts == {
        "1": {(3, 0), (4, 10), (1, 13), (2, 59), (3, 60)},
        "2": {(1, 0), (3, 14), (4, 24), (1, 27)},
        "3": {(1, 0), (3, 28), (1, 40)},
    }


def test_a_sig_file_reads_back(tmp_path):
    intergreen.export(NETWORK, PLAN, tmp_path / "c.sig", to="vissim")
    _, junction, timings, _ = read_sig(read_tree(tmp_path / "c.sig"), tmp_path / "c.sig")
    assert timings[0].model_dump() == PLAN.junctions["main"].model_dump()
    assert junction.intergreens == NETWORK.junctions["main"].intergreens
    assert [(g.yellow, g.red_amber, g.min_red) for g in junction.groups.values()] == [(3, 1, 2), (3, 0, 2), (0, 0, 2)]


def test_names_stay_text_in_spreadsheets(tmp_path):
    intergreen.export(NETWORK, PLAN, tmp_path / "t.xlsx", to="xlsx")
    cells = [cell for row in load_workbook(tmp_path / "t.xlsx").active for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    row = next(cell.row for cell in cells if cell.value == ODD)
    assert [cell.value for cell in cells if cell.row == row][:7] == [ODD, "car", 60, 10, 20, 3, 1]
    intergreen.export(NETWORK, PLAN, tmp_path / "t.csv", to="csv")
    rows = list(csv.reader((tmp_path / "t.csv").read_text(encoding="utf-8").splitlines(), delimiter=";"))
    assert ["'" + ODD, "60", "10", "", "", "1", "3"] in rows


def test_the_timing_sheet_tells_permitted_pairs_from_conflicts(tmp_path):
    groups = {name: {"queues": [{"flow": 100}]} for name in "abc"}
    intergreens = {a: {b: 4 for b in groups if b != a} for a in groups}
    network = lone(groups=groups, intergreens=intergreens, permitted=[{"group": "a", "gives_way_to": "b"}])
    intergreen.export(network, plan_of(60, a=(0, 30), b=(0, 30), c=(34, 56)), tmp_path / "t.xlsx", to="xlsx")
    rows = list(load_workbook(tmp_path / "t.xlsx")["main intergreens"].values)
    assert rows[2:5] == [("a", None, "(4)", 4), ("b", "(4)", None, 4), ("c", 4, 4, None)]


def test_the_timing_sheet_lists_the_pairs_that_are_declared_compatible(tmp_path):
    groups, compatible = {"a": {}, "b": {}, "c": {}}, [{"groups": ["a", "b"], "reason": "two exit lanes"}]
    network = lone(groups=groups, intergreens={"a": {"c": 4}, "c": {"a": 4}}, compatible=compatible)
    intergreen.export(network, plan_of(60, a=(0, 30), b=(0, 30), c=(34, 56)), tmp_path / "t.xlsx", to="xlsx")
    last = list(load_workbook(tmp_path / "t.xlsx").active.values)[-1]
    assert last[0] == "Groups a and b are declared compatible: two exit lanes."


@pytest.mark.slow
def test_the_command_never_overwrites_its_input(tmp_path):
    intergreen.write_network(tmp_path / "n.toml", NETWORK)
    intergreen.write_plan(tmp_path / "p.json", NETWORK, PLAN)
    files = (tmp_path / "n.toml", tmp_path / "p.json")
    assert command("export", *files, "--to", "xlsx", "-o", files[1]).returncode == 2
    assert command("export", *files, "--to", "sumo", "-o", tmp_path / "o.xml").returncode == 0
    assert (
        "one start time for each"
        in command("export", *files, files[1], "--to", "sumo", "-o", tmp_path / "o.xml").stderr
    )
