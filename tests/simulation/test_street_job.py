"""A retiming that starts from Synchro files or a map: its periods, its schedule and the files that go back."""

import csv
import re

import pytest
from helpers import SAMPLES, command

import intergreen
from designer.model.errors import InputError
from designer.model.wording.clock import WEEK
from exporters.sheets.schedule import schedule_of
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.rules.nema import running_rules
from exporters.utdf.source import SynchroFile
from simulation.street.inputs import StreetFiles, read_inputs
from simulation.street.traffic import traffic_of

HOUR = 3600
SYNCHRO, COUNTS, MAP = SAMPLES / "synchro.csv", SAMPLES / "main-street/counts.csv", SAMPLES / "main-street/map.osm"
NO_VOLUMES = {r"(?m)^(Volume,\d).*": r"\1" + ",0" * 12}
# At signal 1, the pedestrians of phase 4 need 7 + 60 s, and its split of 30 s has 24.5 s of green.
WIDE_CROSSING = {"DontWalk,1,,,,12": "DontWalk,1,,,,60"}
ACTUATED = {
    r"(?m)^Offset,(\d),.*": r"\g<0>\nControl Type,\1,3",
    r"(?m)^Walk,(\d),.*": r"\g<0>\nRecall,\1,0,1,,0,0,1,,0\nVehExt,\1,2,3,,2,2,3,,2",
}


def variant(path, changes, source=SYNCHRO):
    text = source.read_text()
    for pattern, replacement in changes.items():
        text, count = re.subn(pattern, replacement, text)
        assert count, pattern
    path.write_text(text)
    return path


def with_min_split(seconds):
    return {r"(?m)^Walk,1,.*": rf"\g<0>\nMinSplit,1,10,21,,{seconds},10,21,,12"}


def record(path, name, node):
    return next(row[2:] for row in csv.reader(path.read_text().splitlines()) if row[:2] == [name, str(node)])


def traffic(folder, *paths, **options):
    files, notes = StreetFiles(paths, **options), []
    return traffic_of(files, read_inputs(files, folder, notes), None, notes).periods, " ".join(notes)


def is_fit_when_imported(path):
    city = path.parent / f"{path.stem}-city"
    intergreen.import_files(path).save(city)
    return command("check", city / "network.toml", city / "plan.json", "--standard", "us").returncode == 0


def test_the_names_of_synchro_files_give_their_days_and_times(tmp_path):
    paths = [variant(tmp_path / f"{name}.csv", {}) for name in ("Main PM", "main_sat", "MainAM")]
    periods, notes = traffic(tmp_path, *paths)
    assert [(own.slot.name, own.slot.days, own.slot.start) for own in periods] == [
        ("MainAM", WEEK[:5], 6 * HOUR),
        ("Main PM", WEEK[:5], 15 * HOUR),
        ("main_sat", WEEK[5:], 6 * HOUR),
    ]
    assert "--periods sets those times" in notes
    periods, _ = traffic(tmp_path, *paths, starts=(16 * HOUR, 9 * HOUR, 7 * HOUR))
    assert [own.slot.start for own in periods] == [7 * HOUR, 16 * HOUR, 9 * HOUR]


def test_a_period_has_its_busiest_hour_and_an_uncounted_signal_follows_the_counts(tmp_path):
    periods, notes = traffic(tmp_path, SYNCHRO, COUNTS, starts=(6 * HOUR, 12 * HOUR))
    rows = [row for row in csv.reader(COUNTS.read_text().splitlines()) if row and row[0][:1].isdigit()]
    at_oak = {row[0]: int(row[10]) for row in rows[: len(rows) // 2]}
    for period in periods:
        quarters = range(period.slot.design_hour // 900, period.slot.design_hour // 900 + 4)
        assert period.hour["1", "EBT"].vehicles == sum(at_oak[f"{q // 4}:{q % 4 * 15:02}"] for q in quarters)
    morning, afternoon = periods
    vehicles = [sum(int(cell) for k, cell in enumerate(row) if k % 4) for row in rows]  # without times and people
    totals = [at_oak + at_elm for at_oak, at_elm in zip(vehicles, vehicles[len(rows) // 2 :], strict=False)]
    busiest = max(range(24, len(totals) - 3), key=lambda first: sum(totals[first : first + 4]))
    assert afternoon.slot.design_hour == 6 * HOUR + 900 * busiest
    assert morning.hour["3", "EBT"].vehicles > 2 * afternoon.hour["3", "EBT"].vehicles
    assert "no counts for node 3" in notes


def test_counts_of_a_saturday_give_plans_for_the_weekend(tmp_path):
    saturday = variant(tmp_path / "saturday.csv", {"2026-03-03": "2026-03-07"}, COUNTS)
    periods, _ = traffic(tmp_path, SYNCHRO, COUNTS, saturday, starts=(6 * HOUR, 12 * HOUR))
    assert [(own.slot.name, own.slot.days) for own in periods] == [
        ("morning", WEEK[:5]),
        ("afternoon", WEEK[:5]),
        ("weekend-morning", WEEK[5:]),
        ("weekend-afternoon", WEEK[5:]),
    ]


def test_files_that_make_no_job_are_refused_with_the_cause(tmp_path):
    other = variant(tmp_path / "other.csv", {r"(?m)^(Cycle Length|Referenced To|Reference Phase|Offset),3,.*\n": ""})
    for paths, options, cause in (
        ([COUNTS], {}, "not a Synchro file, map or SUMO scenario"),
        ([SYNCHRO, other], {}, "not the same network .* node 3"),
        ([SYNCHRO], {"periods": [6 * HOUR, 9 * HOUR]}, "one file has one period's volumes"),
        ([SYNCHRO], {"date": "2026-03-03"}, "are for counts, and there are none"),
    ):
        with pytest.raises(InputError, match=cause):
            intergreen.retime(paths[0], paths[1:], **options)


@pytest.mark.slow
def test_periods_share_their_clearances_and_their_files_pass_the_check(tmp_path):
    longer_red = {"AllRed,2,2,": "AllRed,2,3.5,", "MaxGreen,2,9.5,": "MaxGreen,2,8,"}
    am, pm = variant(tmp_path / "am.csv", NO_VOLUMES), variant(tmp_path / "pm.csv", NO_VOLUMES | longer_red)
    result = intergreen.retime(am, pm, standard="us")
    result.save(tmp_path / "out")
    assert (result.runs, "no volumes" in result.parts[0].summary) == (0, True)
    assert not is_fit_when_imported(am)
    assert "is taken as the existing timing" not in result.summary
    for returned in (tmp_path / "out/synchro/am.csv", tmp_path / "out/synchro/pm.csv"):
        assert record(returned, "AllRed", 2)[0] == "3.5"
        assert record(returned, "Cycle Length", 2) == ["90"]
        assert is_fit_when_imported(returned)
    assert {junction.cycle.max for junction in result.network.signals.values()} == {120}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("afternoon", "operations"), [({}, "pretimed pretimed"), (ACTUATED, "coordinated coordinated")]
)
def test_a_day_is_stored_as_pretimed_unless_a_period_needs_recalls(tmp_path, afternoon, operations):
    am, pm = variant(tmp_path / "am.csv", NO_VOLUMES), variant(tmp_path / "pm.csv", NO_VOLUMES | afternoon)
    result = intergreen.retime(am, pm, standard="us")
    entries = schedule_of(result.network, result.day_plan, {}).entries
    assert [entry.settings["1"].after.operation for entry in entries] == operations.split()
    assert {entries[0].settings["1"].after.recall(number) for number in (1, 2, 4)} == {"maximum"}
    imported = intergreen.import_files(pm)
    faults = intergreen.check(imported.network, imported.plans[0], standard="us")
    assert len(result.parts[1].old_fitness.violations) == len(faults)


@pytest.mark.slow
def test_a_repair_keeps_splits_and_offsets_in_whole_seconds(tmp_path):
    whole = {
        r"(?m)^MaxGreen,(\d),.*": r"MaxGreen,\1,10,39.2,,24.5,10,39.2,,24.5",
        r"(?m)^(Walk,\d,,,,)7": r"\g<1>13.5",  # with the clearance, a second more than the green
        r"(?m)^(Start|End),.*\n": "",
        r"(?m)^Referenced To,(\d),0": r"Referenced To,\1,1",
    }
    result = intergreen.retime(variant(tmp_path / "whole.csv", NO_VOLUMES | ACTUATED | whole), standard="us")
    for signal in ("1", "3"):
        before, after = result.nema[signal].before, result.nema[signal].after
        assert after.controller.phases[2].yellow > before.controller.phases[2].yellow
        assert all(seconds == round(seconds) for seconds in (after.pattern.offset, *after.pattern.splits.values()))


@pytest.mark.slow
def test_a_crossing_that_forces_a_longer_cycle_is_named_and_nothing_is_called_taken_away(tmp_path):
    path = variant(tmp_path / "wide.csv", NO_VOLUMES | ACTUATED | WIDE_CROSSING | with_min_split(72.5))
    result = intergreen.retime(path, standard="us", pedestrians="within-split")
    assert result.plan.junctions["3"].cycle > 100
    assert (
        "The existing cycle of 90 s is too short for the clearances and minimum greens at signal 1," in result.summary
    )
    assert "--pedestrians leave-coordination" in result.summary
    assert result.taken_away == {}


@pytest.mark.slow
@pytest.mark.parametrize("min_split", [72.5, pytest.param(12, marks=pytest.mark.thorough)])
def test_calls_that_leave_coordination_today_may_go_on_and_the_returned_file_says_so(tmp_path, min_split):
    path = variant(tmp_path / "wide.csv", NO_VOLUMES | ACTUATED | WIDE_CROSSING | with_min_split(min_split))
    result = intergreen.retime(path, standard="us")
    result.save(tmp_path / "out")
    assert result.plan.junctions["1"].spans("4")[0][1] < 24.5  # its longer clearance takes from today's green
    assert result.taken_away == {}
    returned = tmp_path / "out/synchro/wide.csv"
    assert (record(returned, "Cycle Length", 1), record(returned, "DontWalk", 1)[3]) == (["90"], "60")
    assert float(record(returned, "MinSplit", 1)[3]) < 15
    assert is_fit_when_imported(returned)


@pytest.mark.slow
@pytest.mark.parametrize("road_map", [(), pytest.param((MAP,), marks=pytest.mark.thorough)], ids=["links", "map"])
def test_counts_and_a_synchro_file_give_a_proven_plan_and_the_file_with_it(tmp_path, road_map):
    out, window = tmp_path / "out", ("--begin", "7:30", "--end", "7:45")
    done = command("retime", *road_map, SYNCHRO, COUNTS, *window, "--standard", "us", "--runs", 10, "-o", out)
    assert done.returncode == 0, done.stderr
    plan = intergreen.read_plan(out / "plan.json", intergreen.read_network(out / "network.toml"))
    returned = out / "synchro/morning.csv"
    [counted] = [row for row in csv.reader(COUNTS.read_text().splitlines()[:60]) if row[:1] == ["7:30"]]
    assert int(record(returned, "Volume", 1)[7]) == 4 * int(counted[10])
    assert {float(record(returned, "Cycle Length", 1)[0])} == {own.cycle for own in plan.junctions.values()}
    assert all((out / name).exists() for name in ("timing.xlsx", "clearances.xlsx", "scenario/scenario.sumocfg"))
    assert is_fit_when_imported(returned) != bool(road_map)  # the map lacks signal 3


@pytest.mark.slow
@pytest.mark.thorough
def test_each_period_gets_a_plan_however_small_the_usual_budget_turns_out(tmp_path, monkeypatch):
    monkeypatch.setattr("simulation.street.job._MOST_SECONDS", 0.1)
    window = {"begin": 7 * HOUR, "end": 7 * HOUR + 1800, "periods": [7 * HOUR, 7 * HOUR + 900]}
    result = intergreen.retime(SYNCHRO, COUNTS, standard="us", workers=1, **window)
    assert [part.is_new for part in result.parts] == [True, True]
    assert any("the budget was too small for morning-1" in note for note in result.notes)
    assert "The one pattern in synchro.csv is taken as the existing timing in every period" in result.summary


@pytest.mark.slow
@pytest.mark.thorough
def test_a_free_controller_is_retimed_although_sumo_cuts_its_resting_phase(tmp_path):
    """Phase 2 reaches its maximum of 16 s while phase 6 has only just followed its leading turn."""
    alone = {r"(?m)^(Cycle Length|Referenced To|Reference Phase|Offset),[23],.*\n|^(Start|End),.*\n": ""}
    free = {"Control Type,1,3": "Control Type,1,2", "Cycle Length,1,90": "Cycle Length,1,66.3"}
    free |= {"MaxGreen,1,.*": "MaxGreen,1,9.5,16,,24.5,9.5,16,,24.5", "PermPhase1,1,4,,,8,,,2": "PermPhase1,1,4,,,8,,,"}
    path = variant(tmp_path / "free.csv", alone | ACTUATED | free)
    result = intergreen.retime(path, standard="us", runs=10, workers=1)
    assert result.is_new
    assert not [note for note in result.notes if "was rejected" in note]
    assert not result.fitness.faults("1")


def test_only_the_resting_phases_of_a_stand_in_are_spared_their_minimum_in_sumo(tmp_path):
    synchro = SynchroFile.of(intergreen.import_files(variant(tmp_path / "a.csv", ACTUATED)), tmp_path / "scratch")
    controller, pattern = (settings := synchro.settings("1")).controller, settings.pattern
    rings, junction = DualRing(controller, pattern, dict.fromkeys(controller.phases, "r")), synchro.network.signals["1"]
    for is_stand_in, spared in ((False, set()), (True, {"2", "6"})):
        groups = running_rules(junction, rings, is_stand_in=is_stand_in).groups
        assert {name for name, group in groups.items() if group.min_green < 5} == spared
