"""Synchro and Vistro files as they come: every one is read, and one odd signal never stops the others."""

import csv
import itertools
import random
import re
from types import SimpleNamespace

import pytest
from helpers import ROOT, SAMPLES, SHARED, needs_shared
from test_utdf_meaning import turns_by_lane

import intergreen
from benchmarks.generated import utdf_text
from designer.display.states import states_by_second, with_heads
from exporters.common.tables import read_sheets
from exporters.utdf.lanes import LaneGroup, lanes_of
from exporters.utdf.records import Utdf

FILES = ROOT / "tests/data/utdf"
SEPARATE = [FILES / f"separate/{name}.csv" for name in ("layout", "lanes", "phasing", "volume")]
STREET = utdf_text(2)


@pytest.fixture
def read(tmp_path):
    """Import a text, or a file's, with each old text replaced by the new one after it."""

    def imported(text, *changes):
        text = text if isinstance(text, str) else text.read_text(encoding="utf-8")
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "street.csv").write_text(text, encoding="utf-8")
        return intergreen.import_files(tmp_path / "street.csv")

    return imported


def exported(result, folder, later=0):
    """The notes of an export with later offsets, and the lines that it changes."""
    result.save(folder / "city")
    timings = {name: t.model_copy(update={"offset": t.offset + later}) for name, t in result.plans[0].junctions.items()}
    source, path = folder / "city/source.utdf.csv", folder / "back.csv"
    notes = intergreen.export(result.network, intergreen.Plan(junctions=timings), path, to="utdf", source=source).notes
    lines = zip(*(file.read_text(encoding="utf-8").splitlines() for file in (source, path)), strict=True)
    return notes, [new for old, new in lines if old != new]


def traffic(result):
    return round(sum(queue.flow for junction in result.network.signals.values() for queue in junction.queues.values()))


def test_a_starred_number_is_read_and_keeps_its_star(read, tmp_path):
    result = read(FILES / "starred.csv", "Start,1,,0,", "Start,1,,*0,", "MaxGreen,1,,44", "MaxGreen,1,,*44")
    assert (traffic(result), result.plans[0].junctions["1"].cycle) == (1860, 80)
    assert exported(result, tmp_path, later=5)[1] == ["Offset,1,5", "Start,1,,5,,55,,5,,55", "End,1,,55,,5,,55,,5"]
    legs = read(FILES / "starred-cells.csv").network.junctions["1"].legs
    assert (legs["to 4"].width, legs["to 5"].width) == (12.2, 11)  # two lanes of 12 ft, and medians of 16 and 12 ft


def test_a_starred_distance_and_time_reach_the_link(read):
    result = read(
        STREET, "Distance,2,600,600,660", "Distance,2,600,600,*950", "Time,2,13.6,13.6,11.2", "Time,2,,,*21.5"
    )
    link = result.network.junctions["1"].movements["EBT 2"].onward[0]
    assert (link.distance, link.time) == (round((660 + 950) * 0.3048), 11.2 + 21.5)


def test_a_split_below_its_clearance_leaves_only_its_signal_out_and_goes_back_unchanged(read, tmp_path):
    result = read(FILES / "negative-maxgreen.csv")
    assert list(result.network.signals) == ["1"]
    assert result.skipped["7"].startswith("row 60, column C: for phase 1 of node 7, MaxGreen is -3")
    assert {line.split(",")[1] for line in exported(result, tmp_path, later=5)[1]} == {"1"}


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("Volume,2,30,", "Volume,2,thirty,", r"row \d+, column C: for NBL of node 2, Volume: expected a number"),
        ("PHF,2,0.9,", "PHF,2,90,", "for NBL of node 2, PHF is 90; the maximum is 1"),
        ("SatFlow,2,0,1700", "SatFlow,2,0,2", "for NBT of node 2, SatFlow is 2; the minimum is 10"),
        ("Yellow,2,3,", "Yellow,2,700,", "for phase 1 of node 2, Yellow is 700; the maximum is 600"),
        ("Speed,2,30", "Speed,2,fast", "for NB of node 2, Speed: expected a number"),
        ("Dest Node,2,1001", "Dest Node,2,77", "node 77 has no X and Y"),
        ("Offset,2,20.5", "Offset,2,20.5\nOffset,2,30", r"Offset of node 2 appears in row \d+ too"),
        ("End,2,20.5,", "End,2,6,", "for phase 1 of node 2, Start and End are the same"),
        ("MinGreen,2,5,15", "MinGreen,2,5,60", "below its MinGreen of 60 s; its phases need 100.3 s"),
        (
            ",5,2,,1,6,\nPermPhase1,2",
            ",5,2,,6,6,\nPermPhase1,2",
            "but BRP lets their phases [26] and [26] run together",
        ),
    ],
)
def test_an_odd_signal_is_listed_with_its_record_and_stops_no_other(read, old, new, reason):
    result = read(STREET, old, new)
    assert list(result.network.signals) == list(result.plans[0].junctions) == ["1"]
    assert re.search(reason, result.skipped["2"])


def test_a_turn_that_is_protected_in_the_oncoming_phase_gives_way(read):
    result = read(STREET, ",5,2,,1,6,\nPermPhase1,2", ",5,2,,2,6,\nPermPhase1,2")
    assert "EBT 2" in result.network.junctions["2"].movements["WBL 3"].gives_way_to
    assert "signal 2: WBL is protected in a phase of EBT, so it is read as permissive" in result.notes


def test_no_platoon_passes_a_signal_that_is_left_out(read):
    network = read(SAMPLES / "synchro.csv", "PHF,2,0.9,", "PHF,2,90,").network
    assert not [link for movement in network.junctions["1"].movements.values() for link in movement.onward]


def test_a_node_in_two_plans_belongs_to_the_controller_of_several(read):
    result = read(FILES / "node-in-two-plans.csv")
    assert list(result.network.signals) == ["1"] and result.network.junctions["1"].movements["5 SBL 1"].group == "4"
    assert any(note.startswith("the timing plan of node 5 is left out") for note in result.notes)


def test_a_turn_without_a_lane_shares_one_beside_it(read):
    result = read(FILES / "through-without-lane.csv")
    assert turns_by_lane(result.network.junctions["1"], "NB") == [["NBR"], ["NBR", "NBT"], ["NBL"], ["NBL"]]
    assert "signal 1: NBT has no lane, so it shares the nearest lane" in result.notes
    result = read(FILES / "u-lane.csv")
    assert turns_by_lane(result.network.junctions["1"], "WB") == [["WBR", "WBT"], ["WBT"], ["WBT", "WBL"], ["WBU"]]
    assert traffic(result) == 2077


def test_however_lanes_are_coded_each_has_a_turn_and_no_traffic_is_lost():
    draw, controller = random.Random(1), SimpleNamespace(phases=(1, 2))
    timeplan = SimpleNamespace(controller=controller, notes=[], run_together=lambda first, second: first == second)
    for _ in range(500):
        groups = []
        for turn in (turn for turn in ("R2", "R", "T", "L", "L2", "U") if draw.random() < 0.7):
            count = draw.choice((0, 0, 1, 2))
            sharing, phase = (bool(count) and draw.random() < 0.3 for _ in range(2)), (draw.choice((1, 2)),)
            rest = (None, None, count, phase, (), 0, {}, False, None, turn[0] == "R")
            groups.append(LaneGroup(f"NB{turn}", "1", count, *sharing, draw.choice((0, 30, 100)), *rest))
        if lanes := [lane["movements"] for _, lane in lanes_of(groups, timeplan)]:
            assert all(lanes)
            assert sum(m["flow"] for m in itertools.chain(*lanes)) == pytest.approx(
                sum(g.flow for g in groups), abs=0.1
            )


@pytest.mark.parametrize(
    ("control", "cycle", "greens"),
    [(3, 90, {"1": 12, "2": 37.2, "4": 24.5, "6": 39.7}), (2, 92.5, {"1": 12, "2": 39.7, "4": 24.5, "6": 42.2})],
    ids=["coordinated", "free"],
)
def test_a_green_below_its_minimum_is_held_to_that_and_goes_back_unchanged(read, tmp_path, control, cycle, greens):
    result = read(STREET, "MinGreen,2,5,", "MinGreen,2,12,", "Offset,2,", f"Control Type,2,{control}\nOffset,2,")
    timing = result.plans[0].junctions["2"]
    assert (timing.cycle, {phase: round(timing.spans(phase)[0][1], 1) for phase in greens}) == (cycle, greens)
    assert any("below its MinGreen of 12" in note and "+2.5 s for phase 1" in note for note in result.notes)
    notes, changed = exported(result, tmp_path)
    assert not changed and "phase 1 has 9.5 s of green, below its MinGreen of 12" in notes[0]


def test_time_for_a_minimum_green_comes_from_across_the_barrier_if_need_be(read):
    timing = read(STREET, "MinGreen,2,5,15,,6", "MinGreen,2,5,15,,26").plans[0].junctions["2"]
    assert [round(timing.spans(phase)[0][1], 1) for phase in "12468"] == [9.5, 38.2, 26, 38.2, 26]


def rewritten(change):
    return "".join(",".join(change(row)) + "\n" for row in csv.reader(STREET.splitlines()))


@pytest.mark.parametrize(
    "text",
    [
        rewritten(lambda row: row[::-1]),
        rewritten(lambda row: [f"{int(cell):.0E}" if cell.isdecimal() and len(cell) == 1 else cell for cell in row]),
        rewritten(lambda row: [f'"{int(cell):,}"' if cell.isdecimal() else cell for cell in row]),
        STREET.replace("UTDFVERSION,8", "UTDFVERSION,7").replace("Dest Node", "DestNodeID"),
        re.sub("Dest Node.*\n", "", STREET),
        STREET.replace("Offset,2,20.5", "Offset,2,7") + "[Timeplans]\nRECORDNAME,INTID,DATA\nOffset,2,20.5\n",
    ],
    ids=["columns reversed", "exponents", "thousands", "version 7", "no destinations", "a second section"],
)
def test_other_forms_of_a_file_give_the_same(read, text):
    clean, other = read(STREET), read(text)
    assert (other.network, other.plans) == (clean.network, clean.plans)


def test_a_section_without_its_key_heading_is_refused(read):
    with pytest.raises(intergreen.InputError, match=r"row \d+: the headings lack RECORDNAME"):
        read(STREET, "RECORDNAME,INTID,DATA", "NAME,INTID,DATA")


def test_separate_files_are_read_and_go_back_as_one(tmp_path):
    result = intergreen.import_files(SEPARATE)
    junction = result.network.junctions["1"]
    assert (traffic(result), result.plans[0].junctions["1"].cycle, junction.name) == (
        1860,
        80,
        "Alder Street & Birch Road",
    )
    assert [junction.movements[name].to for name in ("NBL 1", "NBT 1", "NBR 1")] == ["to 4", "to 3", "to 5"]
    assert exported(result, tmp_path, later=5)[1] == ["Cycle Length,1,80", "Offset,1,5"]
    with pytest.raises(intergreen.InputError, match="older form of separate files; give the layout and phasing files"):
        intergreen.import_files(SEPARATE[1])


def test_a_timing_file_gives_splits_sequence_and_offset(tmp_path):
    phasing, timing = tmp_path / "phasing.csv", tmp_path / "timing.csv"
    phasing.write_text(re.sub(r"(?m)^(\w+,1,),([\d.]+)", r"\1\2,\2", SEPARATE[2].read_text()))  # phase 1 as phase 2
    plans = "AM,1,20,40,,30,,60,,30,90,12,2357,{},\nPM,1,20,50,,30,,70,,30,100,0,1357,26,\n"
    timing.write_text(f"Timing Plans\nPLANID,INTID,S1,S2,S3,S4,S5,S6,S7,S8,CL,OFF,LD,REF,CLR\n{plans}".format("2-"))
    result = intergreen.import_files([*SEPARATE[:2], phasing, timing])
    today = result.plans[0].junctions["1"]
    # Phase 2 leads, and its yellow starts at second 12. Phase 1 follows after 6 s of clearance.
    assert [((start + today.offset) % 90, green) for n in "21" for start, green in today.spans(n)] == [
        (68, 34),
        (18, 14),
    ]
    assert any("also has PM" in note for note in result.notes)
    timing.write_text(timing.read_text().replace("AM,1,20", "AM,1,long"))
    with pytest.raises(intergreen.InputError, match=r"timing.csv: row 3: for phase 1 of node 1"):
        intergreen.import_files([*SEPARATE[:2], phasing, timing])


def test_vistros_times_pockets_and_area_type(read):
    changes = ["Time,2,13.6,13.6,11.2", "Time,2,20.0,20.0,16.5", "End,1,0,45.5,,75.5,0", "End,1,90,45.5,,75.5,90"]
    changes += ["Storage,2,,,,,,,200,,", "StLanes,2,,,,,,,1,1\nStorage,2,,,,,,,200,100,"]
    changes += ["TYPE,X,Y\n1,0,1320,0", "TYPE,X,Y,CBD\n1,0,1320,0,1"]
    first, second = read(STREET, *changes).network.junctions.values()
    assert first.movements["EBT 2"].onward[0].time == pytest.approx(2 * 11.25, abs=0.2)  # 660 ft at 40 mph, twice
    assert [second.queues[f"EB {k}"].storage for k in (1, 2)] == [4, 52.8]
    assert (first.queues["EB 1"].conditions.downtown, second.queues["EB 1"].conditions.downtown) == (True, False)


def test_the_side_of_the_road_is_told_from_the_arrows(read):
    def notes_on_side(result):
        return [note.partition(",")[0] for note in result.notes if note.startswith("traffic keeps")]

    arrows = ["Phase1,1,,8,,,4,,,2,,,6,", "Phase1,1,,8,,,4,,,2,5,,6,1", "MinGreen,1,,10,,6,,", "MinGreen,1,5,10,,6,5,"]
    arrows += ["MaxGreen,1,,44,,25,,44", "MaxGreen,1,9,29,,25,9,29", "Yellow,1,,4,,3.5,,", "Yellow,1,4,4,,3.5,4,"]
    arrows += ["AllRed,1,,2,,1.5,,", "AllRed,1,2,2,,1.5,2,", "Start,1,,0,,50,,0,,50\n", ""]
    result = read(FILES / "left-hand.csv", *arrows)
    assert result.network.junctions["1"].left_hand and notes_on_side(result) == ["traffic keeps left"]
    assert notes_on_side(read(FILES / "left-hand.csv")) == ["traffic keeps right"]
    assert notes_on_side(read(STREET)) == []


def test_a_flashing_yellow_arrow_runs_with_the_oncoming_phase_so_a_lagging_turn_traps_nobody(read, tmp_path):
    lagging = ["Start,1,10,24,,60,10,24", "Start,1,46,10,,60,10,24", "End,1,24,60,,10,24", "End,1,60,46,,10,24"]
    result = read(FILES / "flashing-yellow-arrow.csv", *lagging, "BRP,1,111,112", "BRP,1,112,111")
    junction, timing = with_heads(result.network, "1"), result.plans[0].junctions["1"]
    assert not any(pair.yellow_trap for pair in junction.permitted if pair.group in "26" and pair.gives_way_to in "26")
    place, states = [m.id for m in junction.movements.values()].index("EBL 2"), states_by_second(junction, timing)
    shown = {second: states[int(second - timing.offset) % 80][place] for second in (12, 30, 50, 70)}
    assert shown == {12: "G", 30: "g", 50: "g", 70: "r"}  # at 50 its own through traffic has red
    assert not exported(result, tmp_path)[1]


def test_phases_above_eight_go_out_and_back(read, tmp_path):
    renumbered = re.sub(r"(?m)^((?:Perm)?Phase1,\d.*?,)8,", r"\g<1>16,", STREET).replace("D7,D8", "D7,D16")
    result = read(renumbered)
    assert result.network.junctions["1"].movements["SBT 1"].group == "16"
    assert "Start,1,80.5,5,,50.5,80.5,5,,50.5" in exported(result, tmp_path, later=5)[1]


def test_a_file_without_traffic_says_so_and_gets_no_arbitrary_plan(read):
    result = read(re.sub(r"(?m)^(Volume,\d),.*", r"\1" + ",0" * 12, STREET))
    assert any(note.startswith("every volume is 0, so") for note in result.notes)
    with pytest.raises(intergreen.InputError, match="every volume is 0"):
        intergreen.coordinate(result.network, moves=1)
    partly = read(re.sub(r"(?m)^Volume,2,.*", "Volume,2" + ",0" * 12, STREET))
    assert any(note.startswith("every volume is 0 at signal 2") for note in partly.notes)


def test_a_missing_record_gets_one_note_for_all_phases_and_signals(read, tmp_path):
    result = read(STREET.replace("Cycle Length,1", "Control Type,1,2\nControl Type,2,2\nCycle Length,1"))
    plan = result.plans[0].model_copy(update={"coordinated": ("1", "2")})
    notes = intergreen.export(result.network, plan, tmp_path / "new.csv", to="utdf", source=result.source).notes
    assert [note for note in notes if "InhibitMax" in note] == [
        "signals 1 and 2: the file has no record InhibitMax; set that to 1 for phases 1, 2, 4, 5, 6 and 8 by hand"
    ]


@needs_shared
def test_synchros_names_of_turns_give_its_own_destinations():
    utdf = Utdf(read_sheets(SHARED / "data/utdf/arizona/us60-bethany-home.csv")[0])  # it has nodes of six legs
    stated = {
        (node, c): to for node in utdf.lanes.nodes for c in utdf.lane_columns if (to := utdf.destination(node, c))
    }
    assert len(stated) > 200 and {key: utdf.destination_by_name(*key) for key in stated} == stated


@needs_shared
@pytest.mark.thorough
@pytest.mark.parametrize(("name", "signals"), [("i19-ruby", 2), ("loop-303", 2), ("us60-bethany-home", 12)])
def test_a_real_file_goes_out_unchanged_and_runs_in_sumo(name, signals, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    from benchmarks.synchro import Warnings, round_trip

    found = round_trip(SHARED / f"data/utdf/arizona/{name}.csv", tmp_path, Warnings())
    assert (found["signals"], found["left_out"], found["is_unchanged"], found["runs"]) == (signals, {}, True, True)


@needs_shared
def test_a_link_without_a_name_along_a_street_is_no_corridor_of_its_own():
    network = intergreen.import_files(SHARED / "data/utdf/arizona/sedona.csv").network
    assert {name: len(own.junctions) for name, own in network.corridors.items()} == {"SR 89A": 8}
