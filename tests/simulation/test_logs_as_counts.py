"""Logs in the place of counts and of today's timings, with a Synchro file or a map."""

import csv
import json

import pytest
from event_logs import PHASES, SPLITS, Controller, Pattern, Phase, detector_text, log_text
from helpers import SAMPLES, command
from lxml import etree

import intergreen
from designer.model.control.controller import Controller as Settings
from designer.model.control.pattern import Pattern as InForce
from designer.model.errors import InputError
from simulation.street.inputs import StreetFiles, read_inputs
from simulation.street.traffic import traffic_of

HOUR = 3600
SYNCHRO, MAP = SAMPLES / "synchro.csv", SAMPLES / "main-street/map.osm"
BUSY = {**PHASES, 1: Phase(5, 3, 2, (200,)), 5: Phase(5, 3, 2, (200,)), 4: PHASES[4]._replace(flows=(400,))}
DIRECTIONS = {2: "EB", 6: "WB", 4: "NB", 8: "SB"}
LONG = Pattern(7 * HOUR, 100, 30, {1: 15, 2: 55, 4: 30, 5: 15, 6: 55, 8: 30}, (((2, 1), (6, 5)), ((4,), (8,))))


def logs(folder, controllers, **table):
    folder.mkdir()
    (folder / "log.csv").write_text(log_text(controllers))
    (folder / "detectors.csv").write_text(detector_text(controllers, **table))
    return folder


def hour(pattern=LONG, phases=BUSY):
    return Controller([pattern], pattern.start + HOUR, phases).events


def count(events, *channels):
    return sum(code == 82 and channel in channels for _, code, channel in events)


def in_force(imported, signal):
    junction = imported.network.junctions[signal]
    return Settings.of(junction), InForce.of(junction, imported.plans[0].junctions[signal])


def differences(tables):
    return [
        (r["quantity"], r["phase"], r["Synchro"], r["log"], r["used"])
        for r in csv.DictReader(tables["log-differences.csv"].splitlines())
    ]


def flow(imported, signal, name):
    return sum(m.flow for key, m in imported.network.junctions[signal].movements.items() if key.startswith(name))


def test_a_log_replaces_the_timing_of_its_node_and_lists_what_differs(tmp_path):
    events = hour(phases={**BUSY, 8: BUSY[8]._replace(yellow=3.2)})
    imported = intergreen.import_files([SYNCHRO, logs(tmp_path / "logs", {2: events})])
    controller, pattern = in_force(imported, "2")
    assert (pattern.cycle, pattern.offset, pattern.splits) == (100, 30, LONG.splits)
    assert (pattern.sequence, controller.phases[8].yellow) == ({1: (2, 1, 4), 2: (6, 5, 8)}, 3.2)
    assert in_force(imported, "1")[1].cycle == 90
    assert set(differences(imported.log_tables)) >= {
        ("yellow", "8", "3.5", "3.2", "log"),
        ("cycle", "", "90", "100", "log"),
        ("offset", "", "20.5", "30", "log"),
        ("sequence", "", "1 2 4 / 5 6 8", "2 1 4 / 6 5 8", "log"),
        ("split", "2", "45.5", "55", "log"),
    }
    # The copy that a later export writes into has the same.
    imported.save(tmp_path / "city")
    assert in_force(intergreen.import_files(tmp_path / "city/source.utdf.csv"), "2") == (controller, pattern)
    # The through lanes carry the right turns, a tenth as many in the file. Flows are over one peak-hour factor.
    factor = flow(imported, "2", "EBL") / count(events, 51)
    assert flow(imported, "2", "EBT") == pytest.approx(factor * count(events, 21, 22) / 1.1, rel=0.001)
    assert flow(imported, "2", "EBR") == pytest.approx(flow(imported, "2", "EBT") / 10, rel=0.001)


def test_a_file_that_is_up_to_date_keeps_the_splits_that_the_log_only_bounds(tmp_path):
    stated = Pattern(7 * HOUR, 90, 6, {1: 14.5, 2: 45.5, 4: 30, 5: 14.5, 6: 45.5, 8: 30}, growth=0.3)
    imported = intergreen.import_files([SYNCHRO, logs(tmp_path / "logs", {2: hour(stated, PHASES)})])
    assert in_force(imported, "2")[1].model_dump(include={"offset", "splits"}) == {
        "offset": 20.5,
        "splits": stated.splits,
    }
    assert {row[0] for row in differences(imported.log_tables)} == {"control", "flow rate"}


def test_a_log_of_whole_seconds_does_not_cut_the_files_yellows(tmp_path):
    events = [(int(second), *rest) for second, *rest in hour()]
    controller, _ = in_force(intergreen.import_files([SYNCHRO, logs(tmp_path / "logs", {2: events})]), "2")
    assert [(controller.phases[n].yellow, controller.phases[n].red_clearance) for n in (2, 4)] == [(4.3, 1.5), (3.5, 2)]


def test_the_timing_is_that_of_the_hour_asked_for_and_may_be_free(tmp_path):
    events = Controller([Pattern(6 * HOUR, None, 0, SPLITS, growth=0.7), LONG], 8 * HOUR, BUSY).events
    files = [SYNCHRO, logs(tmp_path / "logs", {2: events})]
    assert in_force(intergreen.import_files(files), "2")[1].cycle == 100
    assert in_force(intergreen.import_files(files, end=7 * HOUR), "2")[1].is_free


def test_a_phase_that_the_file_lacks_leaves_its_pattern_and_says_so(tmp_path):
    pattern = Pattern(7 * HOUR, 100, 0, SPLITS | {3: 10, 8: 35}, (((1, 2), (5, 6)), ((3, 4), (8,))))
    events = hour(pattern, {**PHASES, 3: PHASES[1]})
    imported = intergreen.import_files([SYNCHRO, logs(tmp_path / "logs", {2: events})])
    assert in_force(imported, "2")[1].cycle == 90
    assert ("phasing", "", "1 2 4 / 5 6 8", "1 2 3 4 / 5 6 8", "Synchro") in differences(imported.log_tables)


def test_a_movement_without_a_working_detector_has_the_files_volume(tmp_path):
    events = [event for event in hour() if event[1:] not in ((81, 11), (82, 11))]
    imported = intergreen.import_files([SYNCHRO, logs(tmp_path / "logs", {2: events})])
    assert flow(imported, "2", "WBL") == pytest.approx(54 * 1.1 / 0.9, rel=0.1)
    assert any("no working detector counts WBL" in note for note in imported.notes)


def test_a_log_with_another_id_needs_a_match_and_turning_counts_go_before_its_volumes(tmp_path):
    files = [SYNCHRO, logs(tmp_path / "logs", {7115: hour()})]
    with pytest.raises(InputError, match="no id, position or name identifies the signal of log 7115"):
        intergreen.import_files(files)
    (tmp_path / "match.csv").write_text("counts,signal\nlog 7115,3\n")
    (tmp_path / "counts.csv").write_text("INTID,EBL,EBT,WBT\n3,33,700,600\n")
    imported = intergreen.import_files([*files, tmp_path / "counts.csv"], match=tmp_path / "match.csv")
    assert (in_force(imported, "3")[1].cycle, flow(imported, "3", "EBL")) == (100, 33)


def test_each_period_of_a_retiming_starts_from_what_ran_in_it(tmp_path):
    short = Pattern(8 * HOUR, 80, 10, {1: 12, 2: 43, 4: 25, 5: 12, 6: 43, 8: 25}, growth=0.6)
    folder = logs(tmp_path / "logs", {2: Controller([LONG, short], 9 * HOUR, BUSY).events})
    files = StreetFiles((SYNCHRO, folder), starts=(7 * HOUR, 8 * HOUR))
    traffic = traffic_of(files, read_inputs(files, tmp_path, []), None, [])
    patterns = [in_force(period.synchro.imported, "2")[1] for period in traffic.periods]
    assert [(pattern.cycle, pattern.sequence[1]) for pattern in patterns] == [(100, (2, 1, 4)), (80, (1, 2, 4))]
    assert [row[3] for row in differences(traffic.files) if row[0] == "cycle"] == ["100", "80"]


@pytest.mark.slow
def test_a_synchro_file_and_logs_give_a_scenario_that_is_laid_beside_them(tmp_path):
    events = Controller([LONG], LONG.start + 900, BUSY).events
    done = command("scenario", SYNCHRO, logs(tmp_path / "logs", {2: events}), "-o", tmp_path / "site", "--json")
    assert any("SUMO differs from the street's logs in" in note for note in json.loads(done.stdout)["notes"])
    cycles = etree.parse(tmp_path / "site/scenario.add.xml").xpath("//param[@key='total-cycle-length']/@value")
    assert cycles == ["90", "100", "90"]
    assert "schedule" not in " ".join(json.loads(done.stdout)["notes"])  # a scenario is of one hour


def on_map(tmp_path, **table):
    phases = {n: phase._replace(flows=tuple(own / 2 for own in phase.flows)) for n, phase in BUSY.items()}
    events = Controller([LONG], LONG.start + 1800, phases).events
    folder = logs(tmp_path / "logs", {7115: events, 7116: events}, **table)
    (folder / "signals.csv").write_text("DeviceId,Name,Latitude,Longitude\n7115,Main @ Oak,,\n7116,,40,-38.9967\n")
    return events, intergreen.scenario_from_counts(MAP, folder, tmp_path / "site", end=LONG.start + 900)


@pytest.mark.slow
def test_a_map_and_logs_alone_give_a_scenario_with_the_logged_controllers(tmp_path):
    events, scenario = on_map(tmp_path, directions=DIRECTIONS)
    assert scenario.signals == {"log 7115": "2", "log 7116": "3"}
    counted = {own.movement: own.counted for own in scenario.hours if own.signal == "2"}
    assert counted["EBL"] == 4 * count([event for event in events if event[0] < LONG.start + 900], 51)
    assert scenario.good_share == 1
    logics = etree.parse(tmp_path / "site/scenario.add.xml").findall("tlLogic")
    assert [logic.get("type") for logic in logics] == ["NEMA", "NEMA"]
    assert logics[0].find("param[@key='total-cycle-length']").get("value") == "100"
    assert logics[0].find("phase[@name='2']").get("yellow") == "4.3"
    street, sumo = (side["7115"][2] for side in (scenario.nearness.reference_figures, scenario.nearness.figures))
    assert sumo.mean_green == pytest.approx(street.mean_green, rel=0.2)
    rows = (tmp_path / "site/street-and-sumo.csv").read_text(encoding="utf-8-sig").splitlines()
    assert f"7115,2,mean green (s),{street.mean_green:.1f},{sumo.mean_green:.1f}" in rows


@pytest.mark.slow
def test_a_map_needs_the_directions_of_the_phases(tmp_path):
    with pytest.raises(
        InputError, match=r"signal 7115: the detector table gives no phase for its .* add a column Direction"
    ):
        on_map(tmp_path)
