"""Synchro files mean here what they mean in Synchro, and those whose lights cannot be right say so."""

import pytest
from helpers import ROOT, SAMPLES, SHARED, needs_shared

import intergreen
from designer.model.plan import Plan, Timing
from designer.model.standard import built_in
from designer.standards.audit import fitness_of

FILES = ROOT / "tests/data/utdf"


def imported(path, tmp_path, *changes):
    text = path.read_text(encoding="utf-8")
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    (tmp_path / "street.csv").write_text(text, encoding="utf-8")
    return intergreen.import_files(tmp_path / "street.csv")


def turns_by_lane(junction, direction):
    lanes = (queue for name, queue in junction.queues.items() if name.startswith(direction))
    return [[movement.id.split()[0] for movement in queue.movements] for queue in lanes]


def test_crossing_streams_in_one_phase_are_named():
    with pytest.raises(intergreen.InputError, match="NBT and EBT cross, but both go in phase 2"):
        intergreen.import_files(FILES / "wrong-phase.csv")


def test_such_a_signal_is_left_out_and_the_others_are_read(tmp_path):
    [line] = [line for line in (SAMPLES / "synchro.csv").read_text().splitlines() if line.startswith("Phase1,2,")]
    result = imported(SAMPLES / "synchro.csv", tmp_path, line, line.replace(",8,", ",2,"))
    assert list(result.network.signals) == ["1", "3"]
    assert "cross, but both go in phase 2" in result.skipped["2"]


def test_a_protected_turn_beside_its_oncoming_traffic_is_no_safe_plan(tmp_path):
    result = imported(
        FILES / "parking.csv",
        tmp_path,
        "Phase1,1,,8,,,4,,,2,,,6,",
        "Phase1,1,,8,,,4,,2,2,,,6,",
        "PermPhase1,1,8,,,4,,,2,",
        "PermPhase1,1,8,,,4,,,,",
        "Lanes,1,0,1,0,0,1,0,0,",
        "Lanes,1,0,1,0,0,1,0,1,",
    )
    assert not result.plans
    assert any("phases 2 and 6" in note and "cross" in note for note in result.notes)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("PHF,1,1,", "PHF,1,90,", "PHF is 90; the maximum is 1"),
        ("Yellow,1,,4,", "Yellow,1,,0,", "phase 2 has a Yellow of 0"),
    ],
)
def test_impossible_values_are_errors(old, new, fault, tmp_path):
    with pytest.raises(intergreen.InputError, match=fault):
        imported(FILES / "parking.csv", tmp_path, old, new)


@pytest.mark.parametrize(("cells", "factor"), [("20,20", 1 - 0.1 - 20 / 200), (",20", 0.8), ("0,0", 0.9)])
def test_parking_slows_its_lane(cells, factor, tmp_path):
    def saturation(cells):
        junction = imported(FILES / "parking.csv", tmp_path, ",20,20,,,\n", f",{cells},,,\n").network.junctions["1"]
        return junction.movements["EBT 1"].saturation

    assert saturation(cells) == pytest.approx(factor * saturation(","), abs=1)


def test_a_blank_speed_is_unchecked(tmp_path):
    result = imported(FILES / "parking.csv", tmp_path, "Speed,1,30,30,35,35", "Speed,1,30,30,,35")
    unchecked = fitness_of(result.network, result.plans[0], built_in("us")).unchecked["1"]
    assert any(line.startswith("yellow and minimum green of phase 2:") for line in unchecked)


def test_where_traffic_keeps_left_the_right_turns_give_way():
    path = FILES / "left-hand.csv"
    junction = intergreen.import_files(path, left_hand=True).network.junctions["1"]
    assert turns_by_lane(junction, "EB") == [["EBL", "EBT"], ["EBT"], ["EBR"]]

    def oncoming(name):
        foes = junction.priority_movements(junction.movements[name])
        return round(sum(foe.flow for foe in foes if foe.turn == "through"))

    assert [oncoming(name) for name in ("EBL 1", "WBL 1", "EBR 3", "WBR 3")] == [0, 0, 880, 900]
    assert any("keeps right" in note for note in intergreen.import_files(path).notes)


def test_a_shared_lane_whose_turns_never_run_together_is_a_turn_lane():
    result = intergreen.import_files(FILES / "shared-lane.csv")
    assert turns_by_lane(result.network.junctions["1"], "SB") == [["SBR", "SBT"], ["SBL"]]
    assert any("SBL and SBT share a lane" in note and "for SBL alone" in note for note in result.notes)
    assert 1 < intergreen.evaluate(result.network, result.plans[0]).junctions["1"].growth < 2


@needs_shared
def test_todays_yellow_trap_does_not_grow():
    result = intergreen.import_files(SHARED / "data/counts/chattanooga/synchro.csv")
    today = result.plans[0].junctions["16"]
    [pair] = [pair for pair in result.network.junctions["16"].permitted if pair.yellow_trap]
    spans = {group: today.spans(group) for group in today.greens}
    [(start, green)] = spans[pair.group]
    earlier = Timing.from_spans(today.cycle, spans | {pair.group: [(start, green - 1)]}, today.offset)
    faults = intergreen.check(result.network, Plan(junctions={"16": earlier}), junction="16")
    assert [(fault.rule, round(fault.found - fault.needed, 3)) for fault in faults] == [("yellow trap", 1)]
