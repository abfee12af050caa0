"""Synchro files, sheets and counts give the capacities of a hand calculation, and the table reaches every output."""

import csv
import json
import math
import re

import pytest
from capacity_cases import PROTECTED_PERMITTED, assessed, row_of, saturation_errors, synchro
from helpers import SAMPLES, SHARED, command, needs_shared, plan_of
from openpyxl import load_workbook

import intergreen
from designer.analysis.assessment import assess
from designer.model.base import CycleRange
from designer.traffic.traffic_model import TrafficModel

REAL = ["data/utdf/bullhead.csv", "data/utdf/utdf8.csv", "data/counts/chattanooga/synchro.csv"]


def in_gaps(opposing):
    return opposing * math.exp(-4.5 * opposing / 3600) / (1 - math.exp(-2.5 * opposing / 3600))


def imported(folder, *texts):
    for k, text in enumerate(texts):
        (folder / f"{k}.csv").write_text(text)
    return intergreen.import_files([folder / f"{k}.csv" for k in range(len(texts))])


def with_counts(folder, result, counts):
    result.save(folder / "net")
    (folder / "counts.csv").write_text(counts)
    return intergreen.import_files([folder / "counts.csv", folder / "net/network.toml"])


def test_a_protected_permitted_left_has_its_arrow_its_gaps_and_its_sneakers(tmp_path):
    result = synchro(tmp_path, PROTECTED_PERMITTED)
    capacity = 1800 * 6 / 80 + in_gaps(400) * 30.5 / 80 + 2 * 45
    figures = assessed(result.network, result.plans[0])
    row = row_of(figures.capacity, "westbound", "left")
    assert (row.capacity, 250 / figures.queues["WB 3"].saturation) == pytest.approx((capacity,) * 2, rel=0.005)
    assert (row.approach, row.level, figures.queues["WB 3"].level) == ("Oak Ave westbound", "B", "B")
    in_model = TrafficModel(result.network).estimate(result.plans[0]).queues["1"]["WB 3"]
    assert 250 / in_model.saturation == pytest.approx(capacity, rel=0.15)


@pytest.mark.slow
@pytest.mark.thorough
def test_design_sensitivity_and_layout_use_the_permitted_green(tmp_path):
    (tmp_path / "only").mkdir()
    both, only = synchro(tmp_path, PROTECTED_PERMITTED).network, synchro(tmp_path / "only").network
    arrows = [intergreen.design(own).plan.junctions["1"].spans("1")[0][1] for own in (both, only)]
    assert arrows[0] == 5 < arrows[1]
    short = [
        own.model_copy(
            update={"junctions": {"1": own.junctions["1"].model_copy(update={"cycle": CycleRange(min=50, max=52)})}}
        )
        for own in (both, only)
    ]
    growths = [intergreen.sensitivity(own).standing.growth for own in short]
    assert growths[0] > 1.05 * growths[1]
    layouts = [intergreen.layout(own, keep="arrows").best for own in short]
    (arrow,) = layouts[0].networks["main"].junctions["1"].protected_turns
    assert (arrow.min_green, layouts[0].growth > 1.05 * layouts[1].growth) == (5, True)


def test_turns_on_red_are_read(tmp_path):
    lanes = {"Lanes": {"EBR": 1}, "Volume": {"EBR": 300}, "PermPhase1": {"EBR": 2}, "SatFlow": {"EBR": 1600}}
    result = synchro(tmp_path, lanes | {"Allow RTOR": {"EBR": 1}, "SatFlowRTOR": {"EBR": 200}})
    row = row_of(assessed(result.network, result.plans[0]).capacity, "eastbound", "right")
    assert (row.on_red, row.saturation) == pytest.approx((200 * 44 / 80, 190 / 720))


def test_blank_cells_are_worked_out_or_assumed_with_a_note(tmp_path):
    lanes = {"SatFlow": {"EBT": "", "WBT": 1800}, "PHF": {"NBT": ""}, "HeavyVehicles": {"EBT": 10}, "Width": {"EBT": 9}}
    result = synchro(tmp_path, lanes | {"BusStops": {"EBT": 50}, "CBD": {"NBT": 1}}, {"MinGreen": {1: ""}})
    flow = 1900 * 0.96 * 0.922 * 0.9 * 0.9 * 0.952
    assert result.network.junctions["1"].queues["EB 1"].saturation == pytest.approx(flow, abs=1)
    for said in ("SatFlow is calculated.*: EBT of node 1", "PHF is taken as 1: NBT", "unlikely.*WBT", "no MinGreen"):
        assert len([note for note in result.notes if re.search(said, note)]) == 1


def splits_of(path):
    rows = {row[0]: row[2:] for row in csv.reader(path.read_text().splitlines())}
    cycle = float(rows["Cycle Length"][0])
    return {
        k: (float(b) - float(a)) % cycle
        for k, (a, b) in enumerate(zip(rows["Start"], rows["End"], strict=True), 1)
        if a
    }


def test_min_split_is_a_rule_and_an_export_below_it_is_refused(tmp_path):
    quiet = {"Volume": {"NBT": 20, "SBT": 20, "WBL": 20}}
    loose = synchro(tmp_path, quiet).network
    network = synchro(tmp_path, quiet, {"MinSplit": {1: 10, 4: 28, 8: 35}}).network
    options = {"to": "utdf", "source": tmp_path / "synchro.csv"}
    intergreen.export(network, intergreen.design(network).plan, tmp_path / "out.csv", **options)
    splits = splits_of(tmp_path / "out.csv")
    assert (splits[1], splits[4], splits[8]) == (10, 30, 30)  # phase 8 has 30 s today, and gets no less
    assert "MinGreen,1,5,10,,8,,10,,8" in (tmp_path / "out.csv").read_text()
    with pytest.raises(intergreen.InputError, match="below its MinSplit"):
        intergreen.export(loose, intergreen.design(loose).plan, tmp_path / "out.csv", **options)


def test_a_changed_phase_order_is_reported_and_can_be_held(tmp_path):
    result, said = synchro(tmp_path), "signal 1: the phase order changes: 2 now runs before 1"
    lagging = plan_of(80, **{"2": (0, 36), "1": (40, 46), "6": (0, 46), "4": (50, 76), "8": (50, 76)})
    lagging = intergreen.Plan(junctions={"1": lagging.junctions["main"]})
    export = intergreen.export(
        result.network, lagging, tmp_path / "out.csv", to="utdf", source=tmp_path / "synchro.csv"
    )
    assert said in export.notes
    assert said in intergreen.design(result.network, keep=lagging).notes
    assert said in intergreen.coordinate(result.network, plan=lagging, keep_order=True, moves=20).notes
    assert intergreen.design(result.network, keep=result.plans[0]).notes == ()


SHARED_RIGHT = {"Shared": {"EBT": 2}, "Volume": {"EBT": 400, "EBR": 380}}


@pytest.mark.parametrize(
    ("counts", "flows"),
    [
        ("movement,flow\nEBT,1200\nEBR,20\n", [610, 610]),
        ("movement,flow\nEBR,0\n", [200, 200]),
        ("movement,flow\nEBT 1,500\nEBT 2,100\n", [880, 100]),
    ],
    ids=["by turn", "one turn", "by lane"],
)
def test_new_counts_are_spread_over_the_lanes_afresh(tmp_path, counts, flows):
    queues = with_counts(tmp_path, synchro(tmp_path, SHARED_RIGHT), counts).network.junctions["1"].queues
    assert [queues["EB 1"].flow, queues["EB 2"].flow] == flows


def test_the_links_into_those_lanes_follow(tmp_path):
    result = with_counts(
        tmp_path, intergreen.import_files(SAMPLES / "synchro.csv"), "junction,movement,flow\n2,EBL,500\n"
    )
    queues, links = result.network.junctions["2"].queues, result.network.junctions["1"].movements["EBT 2"].onward
    assert len(links) == 3
    assert [link.share / queues[link.queue].flow for link in links] == pytest.approx(
        [links[0].share / queues["EB 1"].flow] * 3, rel=0.01
    )


def test_through_traffic_keeps_out_of_a_lane_whose_left_turn_gives_way(tmp_path):
    lanes = {"Lanes": {"WBL": 0}, "Shared": {"WBT": 1}, "Phase1": {"WBL": ""}, "PermPhase1": {"WBL": 6}}
    movements = synchro(tmp_path, lanes | {"Volume": {"WBL": 100}}).network.junctions["1"].movements
    equivalent = 1800 / (in_gaps(400 / 0.45) * 0.6 + 90)
    assert movements["WBT 2"].flow == pytest.approx((800 - 100 * equivalent) / 2, abs=0.1)


@pytest.mark.parametrize("step", [15, 5])
def test_the_peak_hour_factor_of_counts_is_applied(tmp_path, step):
    quarters, parts = (400, 480, 640, 480), 15 // step
    rows = [f"16:{minute:02},{quarters[minute // 15] / parts}\n" for minute in range(0, 60, step)]
    result = with_counts(tmp_path, synchro(tmp_path), "time,EBT\n" + "".join(rows))
    assert sum(result.network.junctions["1"].queues[lane].flow for lane in ("EB 1", "EB 2")) == pytest.approx(2560)
    assert any("0.78, which is applied" in note for note in result.notes)


def test_hourly_counts_say_that_they_have_no_factor(tmp_path):
    assert any(
        "no peak-hour factor" in n for n in with_counts(tmp_path, synchro(tmp_path), "movement,flow\nEBT,9\n").notes
    )


def sheet(columns="", nbl="", matrix="NBL,,,,6\nNBT,,,,6\nSBT,,,,6\nEW,6,6,6,"):
    rows = f"NBL,400,1,1800,4{nbl}\nNBT,900,2,1800,4\nSBT,1400,2,1800,4\nEW,400,1,1800,4"
    return f"group,flow,lanes,saturation flow,yellow{columns}\n{rows}\n\nfrom,NBL,NBT,SBT,EW\n{matrix}\n"


@pytest.mark.parametrize(("column", "cell"), [("gives way to", "SBT"), ("Gives way", "yes"), ("yields to", "sbt")])
def test_a_sheet_says_that_a_turn_gives_way(tmp_path, column, cell):
    result = imported(tmp_path, sheet(f",{column}", f",{cell}"))
    figures = assessed(result.network, plan_of(51, NBL=(0, 26), NBT=(0, 26), SBT=(0, 26), EW=(32, 45)))
    capacity, row = (
        in_gaps(1400) * (27 - 700 * 24 / 1100) / 51 + 7200 / 51,
        row_of(figures.capacity, "northbound", "left"),
    )
    assert (row.capacity, 400 / figures.queues["NBL.1"].saturation) == pytest.approx((capacity,) * 2, rel=0.005)
    assert row.level == "F"
    assert not any("by its name" in note for note in result.notes)


def test_a_left_turn_that_crosses_by_its_name_gets_a_note(tmp_path):
    assert sum("NBL, by its name, crosses SBT" in note for note in imported(tmp_path, sheet()).notes) == 1


def test_a_sheet_says_that_a_turn_also_goes_in_another_group(tmp_path):
    text = sheet(",also goes in,gives way to", ",NBT,SBT", "NBL,,,5,6\nNBT,,,,6\nSBT,5,,,6\nEW,6,6,6,")
    network, plan = imported(tmp_path, text).network, plan_of(80, NBL=(0, 10), NBT=(0, 55), SBT=(15, 55), EW=(61, 74))
    figures = assessed(network, plan)
    capacity = (1800 * 11 + in_gaps(1400) * (41 - 700 * 39 / 1100) + 7200) / 80
    assert row_of(figures.capacity, "northbound", "left").capacity == pytest.approx(capacity, rel=0.005)
    assert row_of(figures.capacity, "northbound", "through").capacity == pytest.approx(3600 * 56 / 80)
    assert ("NBL", "SBT") in network.junctions["main"].conflicts
    assert intergreen.check(network, plan) == []


def test_a_sheets_blank_saturation_flow_is_worked_out(tmp_path):
    text = "group,turn,flow,PHF,lane width (ft),heavy vehicles,storage (ft)\nA,left,180,0.9,9.5,10,100\nB\n"
    result = imported(tmp_path, text, "from,A,B\nA,,5\nB,5\n")
    lane = result.network.junctions["main"].queues["A.1"]
    assert (lane.flow, lane.saturation, lane.storage) == pytest.approx((200, 1900 * 0.96 * 0.922 / 1.05, 4), abs=0.5)
    assert any("A, B is blank" in note for note in result.notes)


@pytest.mark.parametrize(
    ("columns", "cell", "said"),
    [
        (",gives way to", ",SBX", "row 2, column F: there is no group 'SBX'"),
        (",also goes in", ",NBL", "names itself"),
        (",turn", ",sideways", "there is no turn"),
        (",on red", ",maybe", "expected yes or no"),
        (",PHF", ",92", "between 0.25 and 1"),
        (",heavy", ",-1", "row 2, column F"),
    ],
)
def test_bad_cells_are_named(tmp_path, columns, cell, said):
    with pytest.raises(intergreen.InputError, match=said):
        imported(tmp_path, sheet(columns, cell))


@pytest.mark.slow
@pytest.mark.thorough
def test_the_table_reaches_the_terminal_json_the_report_and_the_workbook(tmp_path):
    result = synchro(tmp_path, PROTECTED_PERMITTED | {"Storage": {"WBL": 50}, "SatFlow": {"NBT": ""}})
    files = [path for path in result.save(tmp_path) if path.suffix != ".csv"]
    lines = [line.split() for line in command("evaluate", *files, "--report", tmp_path / "r.html").stdout.splitlines()]
    assert ["left", "250", "604", "0.41", "11.2", "B", "55", "98", "50", "!"] in lines
    assert ["NB", "1", "1900", *["1.000"] * 8, "1900"] in lines
    page = (tmp_path / "r.html").read_text()
    assert all(
        text in page for text in ("<td>604</td><td>0.41</td>", "Queue 95% ft", "Saturation flows", "<th>PF</th>")
    )
    rows = json.loads(command("evaluate", *files, "--json").stdout)["signals"]["1"]["capacity"]["movements"]
    assert [round(row["storage"], 1) for row in rows if row["movement"] == "left"] == [15.2]
    assert "Practical reserve capacity: +118%" in command("evaluate", *files, "--standard", "uk").stdout
    assert "HBS levels: cars B" in command("evaluate", *files, "--standard", "de").stdout
    intergreen.export(result.network, result.plans[0], tmp_path / "t.xlsx", to="xlsx")
    cells = [row[1:10] for row in load_workbook(tmp_path / "t.xlsx")["1 capacity"].values]
    assert ("left", 250, 604, 0.41, 11.2, "B", 55, 98, 50) in cells


@needs_shared
@pytest.mark.slow
def test_saturation_flows_are_close_to_those_that_synchro_stored(tmp_path):
    errors = [error for name in REAL for error in saturation_errors(SHARED / name, tmp_path).values()]
    assert len(errors) > 200
    assert sum(abs(error) <= 0.03 for error in errors) >= 0.9 * len(errors)


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize("name", REAL[1:])
def test_no_real_movement_is_scored_on_its_first_green_alone(name):
    result, gains = intergreen.import_files(SHARED / name), []
    for signal, junction in result.network.signals.items():
        timing = result.plans[0].junctions[signal]
        ours = assess(junction, timing, 3600)
        for lane, queue in junction.queues.items():
            if len(queue.used) == 1 and queue.flow and queue.used[0].also:
                first = queue.model_copy(update={"movements": (queue.used[0].model_copy(update={"also": ()}),)})
                alone = assess(junction.model_copy(update={"queues": junction.queues | {lane: first}}), timing, 3600)
                by_hcm = [
                    next(g.capacity for g in own.capacity.lane_groups if lane in g.lanes) for own in (ours, alone)
                ]
                gains.append(min(ours.queues[lane].green / alone.queues[lane].green, by_hcm[0] / by_hcm[1]))
    assert len(gains) > 5
    assert min(gains) > 1.01
