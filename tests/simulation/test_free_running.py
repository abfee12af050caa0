"""Periods in which the controllers run free, and the cycle beside a controller that is left alone."""

from dataclasses import replace

import pytest
from actuated_street import NO_SIDE_RECALL, VOLUMES, synchro
from dual_rings import nema, turning_lanes
from openpyxl import load_workbook
from test_kinds_of_control import signals_of
from test_synchro_controllers import built

import intergreen
from designer.model.control.controller import Controller
from designer.model.unlit import without_lights
from designer.safety.recordings import check_recording
from exporters.sumo.read.programs import read_programs
from exporters.sumo.rules.nema import lights_to_check
from simulation.pipeline.free_running import is_no_worse
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures

COORDINATED = RunMeasures(100, 20, 0.8, 1, 0, 0, 0, 0, 0, 0, 0, 60)
WALK = [("Walk,1,,,,7", "Walk,1,,7,,7"), ("DontWalk,1,,,,12", "DontWalk,1,,10,,12")]


@pytest.mark.parametrize(
    ("free", "is_taken"),
    [
        ({}, True),
        ({"delay": 15, "stops": 1.2}, True),  # 5 s less delay, for stops that count as 4 s
        ({"delay": 15, "stops": 1.4}, True),  # an index of 29 s against 28
        ({"delay": 15, "stops": 1.5}, False),
        ({"delay": 21, "stops": 0.2}, False),
        ({"delay": 10, "collisions": 1}, False),
        ({"delay": 10, "teleports": 1}, False),
    ],
)
def test_free_running_must_lose_neither_delay_nor_the_index_with_stops(free, is_taken):
    assert is_no_worse(Comparison((1, 2), (COORDINATED,) * 2, (replace(COORDINATED, **free),) * 2)) == is_taken


@pytest.mark.slow
@pytest.mark.thorough
def test_the_night_runs_free_and_the_day_stays_coordinated_with_the_same_clearances(tmp_path):
    day = synchro(
        tmp_path, (3, 3, 3), NO_SIDE_RECALL, *WALK, (VOLUMES, "9,30,9,9,30,9,20,600,9,20,500,9"), name="am.csv"
    )
    slower = [("Yellow,2,3,4.3", "Yellow,2,3,5.3"), ("MaxGreen,2,9.5,39.7", "MaxGreen,2,9.5,38.7")]
    quiet = (VOLUMES, "3,12,4,4,10,3,7,60,9,5,50,6")
    night = synchro(tmp_path, (3, 3, 3), NO_SIDE_RECALL, *WALK, quiet, *slower, name="night.csv")
    result = intergreen.retime(day, night, standard="us", prevents_backup=["all"], runs=16)
    result.save(out := tmp_path / "out")
    assert not any("rejected" in note for note in result.notes)
    am, pm = (intergreen.import_files(out / f"synchro/{name}.csv").network for name in ("am", "night"))
    assert (am.free_signals, pm.free_signals) == (set(), {"1", "2", "3"})
    assert [pm.junctions["1"].nema[number].recall for number in (2, 4, 6)] == ["pedestrian", "none", "minimum"]
    for name in "123":
        times = [
            [
                (p.min_green, p.yellow, p.red_clearance, p.walk)
                for p in Controller.of(own.junctions[name]).phases.values()
            ]
            for own in (am, pm)
        ]
        assert times[0] == times[1]
    assert am.junctions["2"].groups["2"].yellow == 5.3
    programs = read_programs([out / "period-2/signals.add.xml"])[0]
    assert [program.rings.pattern.is_free for program in programs.values()] == [True] * 3
    page = load_workbook(out / "timing.xlsx").worksheets[-1]
    assert any("free (was coordinated)" in row for row in page.values)


def test_sumos_backing_up_is_excused_only_where_the_controller_prevents_it(tmp_path):
    def held_to(folder, **params):
        signal = signals_of(turning_lanes(tmp_path / folder, nema(**params))).by_id["c"]
        rules = signal.control.running_rules(signal.junction)
        return [rules.groups[group].min_green for group in "124"]

    assert held_to("backs-up", minRecall="2,6") == held_to("recalled", **{"prevents-backup": "true"}) == [5, 10, 7]
    assert held_to("prevented", minRecall="2,6", **{"prevents-backup": "true"}) == [5, 0.1, 7]


def test_an_arrow_may_follow_on_its_yellow_only_where_sumo_alone_backs_up(tmp_path):
    def breaches(folder, **params):
        signal = signals_of(turning_lanes(tmp_path / folder, nema(minRecall="2,6", **params))).by_id["c"]
        rules = signal.control.running_rules(signal.junction)
        states = {0: "r" * 12, 900: "r" * 9 + "GGg", 930: "r" * 9 + "yyy", 931: "r" * 9 + "yyG", 935: "r" * 11 + "G"}
        return {breach.rule for breach in check_recording(rules, lights_to_check(rules, list(states.items())))}

    assert breaches("backs-up") == {"yellow", "minimum red"}
    assert breaches("prevented", **{"prevents-backup": "true"}) == set()


def test_the_opposing_green_may_start_in_a_yellow_only_where_sumo_alone_backs_up(tmp_path):
    def breaches(folder, **params):
        signal = signals_of(turning_lanes(tmp_path / folder, nema(minRecall="2,6", **params))).by_id["c"]
        rules = signal.control.running_rules(signal.junction)
        states = {0: "r" * 12, 900: "r" * 9 + "GGg", 930: "rrrGGgrrryyy", 935: "rrrGGgrrrrrr", 960: "rrryyyrrrrrr"}
        return {breach.rule for breach in check_recording(rules, lights_to_check(rules, list(states.items())))}

    assert "intergreen" in breaches("backs-up")
    assert breaches("prevented", **{"prevents-backup": "true"}) == set()


@pytest.mark.slow
def test_the_others_keep_the_cycle_of_a_coordinated_controller_that_is_left_alone(tmp_path):
    config, _ = built(synchro(tmp_path), growth=0.1, seconds=900)
    network = without_lights(intergreen.read_network(config.with_name("scenario.toml")), {"3"})
    result = intergreen.retime(config, network=network, standard="us", runs=10, workers=1)
    assert result.is_new and "3" in result.skipped
    assert [timing.cycle for timing in result.plan.junctions.values()] == [90, 90]
