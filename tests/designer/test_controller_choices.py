"""One controller for all patterns, backing up, pedestrian calls, and signals that stay in step."""

import pytest
from actuated_street import NO_SIDE_RECALL, VOLUMES, synchro
from helpers import command

import intergreen
from designer.junction.repair import repaired_plan
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.control.shared import with_shared_settings
from designer.model.errors import InputError
from designer.standards.audit import fitness_of
from designer.standards.national import as_run

LIGHT = (VOLUMES, "10,40,15,12,33,9,30,700,90,54,610,63")  # so that the left turn may go on giving way
QUICKLY = {"moves": 30, "workers": 1, "standard": "us"}


def street(tmp_path, *edits):
    imported = intergreen.import_files(synchro(tmp_path, (3, 3, 3), NO_SIDE_RECALL, LIGHT, *edits))
    return imported.network, imported.plans[0]


def exported(tmp_path, network, plan):
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=tmp_path / "street.csv")
    return intergreen.import_files(tmp_path / "new.csv")


def test_every_period_gets_the_longest_clearances_and_minimums(tmp_path):
    slower = [("Yellow,2,3,4.3", "Yellow,2,3,5.3"), ("MaxGreen,2,9.5,39.7", "MaxGreen,2,9.5,38.7")]
    morning, evening = street(tmp_path, ("MinGreen,2,5,15,,6", "MinGreen,2,5,15,,9"))[0], street(tmp_path, *slower)[0]
    for network in with_shared_settings([morning, evening]):
        junction = network.junctions["2"]
        phases = Controller.of(junction).phases
        assert (phases[2].yellow, phases[4].min_green, junction.intergreen("2", "4")) == (5.3, 9, 6.8)
        assert network.junctions["1"] == morning.junctions["1"]


def test_periods_whose_rings_differ_are_refused(tmp_path):
    network, _ = street(tmp_path)
    junction = network.junctions["2"]
    moved = junction.model_copy(update={"nema": junction.nema | {8: junction.nema[8].model_copy(update={"ring": 1})}})
    with pytest.raises(InputError, match="phase 8 of signal 2 has another ring or barrier"):
        with_shared_settings([network, network.model_copy(update={"junctions": network.junctions | {"2": moved}})])


@pytest.mark.slow
def test_only_a_controller_that_can_back_up_gets_a_recall_on_the_side_street(tmp_path):
    network, today = street(tmp_path)
    result = intergreen.coordinate(network, plan=today, prevents_backup=["2"], **QUICKLY)
    assert [note[:15] for note in result.notes if "back up" in note] == ["at signals 1, 3"]
    written = exported(tmp_path, network, result.plan).network
    assert [written.junctions[name].nema[4].recall for name in "123"] == ["minimum", "none", "minimum"]


def test_check_finds_the_trap_unless_the_controller_prevents_it(tmp_path):
    street(tmp_path)
    command("import", tmp_path / "street.csv", "-o", tmp_path)
    files = (tmp_path / "network.toml", tmp_path / "plan.json", "--standard", "us")
    said = command("check", *files, "--prevents-backup", "2").stdout
    assert [name for name in "123" if f"signal {name}, yellow trap" in said] == ["1", "3"]
    assert "no signal '7' for --prevents-backup" in command("check", *files, "--prevents-backup", "7").stderr


@pytest.mark.slow
@pytest.mark.parametrize("pedestrians", ["within-split", "leave-coordination"])
def test_a_split_holds_its_pedestrians_unless_their_call_may_leave_coordination(tmp_path, pedestrians):
    network, today = street(tmp_path)
    result = intergreen.coordinate(network, plan=today, pedestrians=pedestrians, **QUICKLY)
    holds = pedestrians == "within-split"
    assert all((timing.spans("4")[0][1] >= 7 + 12) == holds for timing in result.plan.junctions.values())
    assert any("out of coordination" in note for note in result.notes) != holds
    written = exported(tmp_path, network, result.plan)
    junction, timing = written.network.junctions["1"], written.plans[0].junctions["1"]
    phase = Controller.of(junction).phases[4]
    assert (phase.walk, phase.pedestrian_clearance) == (7, 12)
    assert (Pattern.of(junction, timing).splits[4] >= 7 + 12 + phase.clearance) == holds


def test_a_repair_that_needs_a_longer_cycle_takes_its_neighbours_along(tmp_path):
    network, today = street(tmp_path)
    junction = network.junctions["2"]
    groups = junction.groups | {"4": junction.groups["4"].model_copy(update={"min_green": 62})}
    network = network.model_copy(
        update={"junctions": network.junctions | {"2": junction.model_copy(update={"groups": groups})}}
    )
    repaired = repaired_plan(network, today)
    [cycle] = {timing.cycle for timing in repaired.junctions.values()}
    assert cycle > 90 and len(repaired.junctions) == 3 and intergreen.check(as_run(network, repaired), repaired) == []


@pytest.mark.slow
def test_a_quiet_signal_that_is_coordinated_today_stays_so(tmp_path):
    quiet = (f"Volume,3,{LIGHT[1]}", "Volume,3,1,20,1,1,20,1,1,20,1,1,20,1")
    busy = (f"Volume,1,{LIGHT[1]}", "Volume,1,30,330,45,36,299,27,110,1100,90,140,1000,63")
    network, today = street(tmp_path, quiet, busy)
    network = network.model_copy(update={"corridors": {}})
    cycles = [intergreen.coordinate(network, plan=plan, moves=60, workers=1).plan.junctions for plan in (today, None)]
    assert [own["1"].cycle / own["3"].cycle in (1, 2) for own in cycles] == [True, False]


@pytest.mark.slow
def test_a_signal_that_timing_cannot_make_fit_is_timed_in_step_with_the_others(tmp_path):
    # At signal 2, a heavy left turn crosses the main street with no phase of its own.
    no_arrow = [
        ("\nPhase1,2,,4,,,8,,5,2,,1,6,", "\nPhase1,2,,4,,,8,,5,2,,,6,"),
        ("PermPhase1,2,4,,,8,,,2,,,,,", "PermPhase1,2,4,,,8,,,2,,,6,,"),
    ]
    network, today = street(
        tmp_path, *no_arrow, (f"Volume,2,{LIGHT[1]}", "Volume,2,10,40,15,12,33,9,30,900,90,260,610,63")
    )
    result = intergreen.coordinate(network, plan=today, **QUICKLY)
    assert len(result.plan.in_step(network.signals)) == 1
    assert any("retiming cannot correct that" in note for note in result.notes)
    faults = fitness_of(network, result.plan).violations
    assert {(fault.junction, fault.groups[0]) for fault in faults} == {("2", "6")}
