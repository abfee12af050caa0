"""A Synchro file's actuated controllers, into SUMO and back."""

import re

import pytest
from actuated_street import CELLS, NO_SIDE_RECALL, VOLUMES, synchro
from helpers import ROOT, SAMPLES, SHARED, needs_shared
from lxml import etree

import intergreen
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from simulation.runs.case import Case
from simulation.runs.record import RunLabel
from simulation.runs.runner import running


def built(source, growth=1, seconds=3600):
    imported = intergreen.import_files(source)
    network = imported.network.model_copy(update={"period": seconds})
    config = intergreen.build_scenario(network, imported.plans[0], source.parent / "sumo", growth=growth)
    return config, read_programs([config.with_name("scenario.net.xml"), config.with_name("scenario.add.xml")])[0]


def test_each_control_type_gets_its_controller_with_the_files_times(tmp_path):
    _, programs = built(synchro(tmp_path, (0, 3, 2)))
    controller, pattern, free = programs["2"].rings.controller, programs["2"].rings.pattern, programs["3"].rings.pattern
    assert (programs["1"].kind, pattern.is_free, free.is_free) == ("static", False, True)
    assert (pattern.cycle, pattern.offset, controller.reference_phases) == (90, 20.5, (2, 6))
    times = {n: (p.min_green, pattern.splits[n], p.yellow, p.red_clearance) for n, p in controller.phases.items()}
    assert (times[1], times[2], times[4]) == ((5, 14.5, 3, 2), (15, 45.5, 4.3, 1.5), (6, 30, 3.5, 2))
    side_street = controller.phases[4]
    assert (side_street.walk, side_street.pedestrian_clearance, side_street.planned_green) == (7, 12, 19)
    assert (side_street.passage, controller.force_off) == (2.5, "fixed")
    assert (
        pattern.recalls == free.recalls == dict.fromkeys((1, 5, 8), "none") | {2: "maximum", 4: "minimum", 6: "maximum"}
    )


def test_a_split_without_time_to_spare_gets_some_so_that_sumo_serves_it(tmp_path, caplog):
    _, programs = built(synchro(tmp_path, (3, 3, 3), ("MinGreen,2,5,", "MinGreen,2,9.5,")))
    pattern = programs["2"].rings.pattern
    # Phase 2 starts a second later, and the offset refers to the last start of green.
    assert (pattern.splits[1], pattern.splits[2], pattern.offset) == (15.5, 44.5, 21.5)
    assert "at signals 2." in caplog.text


@pytest.mark.slow
@pytest.mark.thorough
def test_a_retimed_controller_goes_back_into_the_file(tmp_path):
    unequal = ("Yellow,1,3,4.3,,3.5,3,4.3", "Yellow,1,3,4.3,,3.5,3,4")
    source = synchro(tmp_path, (3, 3, 3), unequal, (CELLS["Recall"], "3,3,,3,3,3,,3"), ("Offset,2,20.5", "Offset,2,70"))
    config, _ = built(source, growth=0.5, seconds=900)
    result = intergreen.retime(config, runs=12)
    assert result.verdict == "better" and list(result.nema) == ["1", "2", "3"]
    intergreen.export(result.network, result.plan, tmp_path / "new.csv", to="utdf", source=source)
    rows = {
        tuple(row[:2]): row[2:] for line in (tmp_path / "new.csv").read_text().splitlines() for row in [line.split(",")]
    }
    for node, change in result.nema.items():
        after = change.after.as_json()
        assert [float(rows[key, node][0]) for key in ("Cycle Length", "Offset")] == [after["cycle"], after["offset"]]
        assert [float(cell) for cell in rows["MaxGreen", node] if cell] == [
            phase["max_green"] for phase in after["phases"].values()
        ]
        assert after["phases"][4]["max_green"] >= 7 + 12
    assert rows["Yellow", "1"] == ["3", "4.3", "", "3.5", "3", "4", "", "3.5"]
    assert [logic.get("type") for logic in etree.fromstring(result.programs.encode())] == ["NEMA"] * 3


@pytest.mark.slow
@pytest.mark.thorough
def test_with_the_scenarios_own_network_pretimed_signals_go_back_too(tmp_path):
    source = synchro(tmp_path, (0, 3, 3), (CELLS["Recall"], "3,3,,3,3,3,,3"))
    config, _ = built(source, growth=0.4, seconds=600)
    network = intergreen.read_network(config.with_name("scenario.toml"))
    result = intergreen.retime(config, runs=12, network=network, control="same", cycle=80)
    intergreen.export(result.network, result.plan, tmp_path / "new.csv", to="utdf", source=source)
    assert list(result.nema) == ["2", "3"] and not result.old_fitness.violations
    assert f"Cycle Length,1,{result.plan.junctions['1'].cycle:g}\n" in (tmp_path / "new.csv").read_text()
    assert result.plan.junctions["1"].cycle == 80


@pytest.mark.slow
@pytest.mark.thorough
def test_a_turn_that_retime_bars_loses_its_permitted_phase_in_the_file(tmp_path):
    usual, source = (ROOT / "designer/standards/us.toml").read_text(), synchro(tmp_path)
    (tmp_path / "strict.toml").write_text(re.sub(r"most_opposing_lanes = \d", "most_opposing_lanes = 1", usual))
    config, _ = built(source, growth=0.4, seconds=300)
    result = intergreen.retime(config, runs=14, standard=tmp_path / "strict.toml")
    intergreen.export(result.network, result.plan, tmp_path / "new.csv", to="utdf", source=source)
    assert "loses a permissive green" in result.nema["2"].note
    assert "PermPhase1,2,4,,,8,,,2,,,,,\n" in source.read_text()
    assert "PermPhase1,2,4,,,8,,,,,,,,\n" in (tmp_path / "new.csv").read_text()


@pytest.mark.slow
@pytest.mark.thorough
def test_a_locked_controller_is_in_the_plan_but_gets_no_new_program(tmp_path):
    whole = (
        "Start,1,75.5,0,,45.5,75.5,0,,45.5\nEnd,1,0,45.5,,75.5,0,45.5,,75.5",
        "Start,1,75,0,,45,75,0,,45\nEnd,1,0,45,,75,0,45,,75",
    )
    config, _ = built(synchro(tmp_path, (3, 3, 0), whole, (CELLS["Recall"], "3,3,,3,3,3,,3")), growth=0.5, seconds=600)
    result = intergreen.retime(config, runs=12, lock=["1"])
    locked = result.plan.junctions["1"]
    assert result.is_new and [((start + locked.offset) % 90, green) for start, green in locked.spans("1")] == [(75, 10)]
    written = {logic.get("id"): logic.get("type") for logic in etree.fromstring(result.programs.encode())}
    assert (written, result.taken_away) == ({"2": "NEMA", "3": "static"}, {})


def test_a_file_without_a_map_is_read_as_separate_junctions(tmp_path):
    whole = intergreen.import_files(SAMPLES / "synchro.csv").network
    text = (SAMPLES / "synchro.csv").read_text()
    links = text[text.index("[Links]") : text.index("[Lanes]")]
    origins = {node: cells.split(",") for node, cells in re.findall(r"Up ID,(\d+),(.*)", links)}
    lanes = text[text.index("[Lanes]") :]
    heading = next(line for line in lanes.splitlines() if line.startswith("RECORDNAME"))
    directions = re.search(r"RECORDNAME,INTID,(.*)", links)[1].split(",")
    rows = [
        ",".join(["Up Node", node, *(origins[node][directions.index(own[:2])] for own in heading.split(",")[2:])])
        for node in "123"
    ]
    (tmp_path / "part.csv").write_text(
        re.sub(r"Up Node.*\n", "", lanes).replace(heading, "\n".join([heading, *rows]), 1)
    )
    part = intergreen.import_files(tmp_path / "part.csv")
    assert sum("separate intersections" in note for note in part.notes) == 1
    for name, junction in part.network.junctions.items():
        other = whole.junctions[name]
        assert (junction.groups, junction.permitted) == (other.groups, other.permitted)
        assert {key: leg.bearing for key, leg in junction.legs.items()} == {k: v.bearing for k, v in other.legs.items()}
        assert [(m.flow, m.onward) for m in junction.movements.values()] == [
            (m.flow, ()) for m in other.movements.values()
        ]


@needs_shared
def test_chattanoogas_synchro_file_gives_the_controllers_of_its_scenario(tmp_path):
    imported = intergreen.import_files(SHARED / "data/counts/chattanooga/synchro.csv")
    config = intergreen.build_scenario(imported.network, imported.plans[0], tmp_path)
    ours = read_programs([config.with_name("scenario.add.xml")])[0]
    theirs = read_programs([SHARED / "data/scenarios/chattanooga/chattanooga.net.xml"])[0]
    for own, other in {"4": "12", "8": "9", "11": "8", "22": "10", "16": "2", "19": "3"}.items():
        a, b = ours[own].rings, theirs[other].rings
        assert (a.pattern.cycle, a.controller.force_off) == (b.pattern.cycle, b.controller.force_off)
        clearances = [sorted((p.yellow, p.red_clearance) for p in rings.controller.phases.values()) for rings in (a, b)]
        assert clearances[0] == clearances[1]


@pytest.mark.parametrize("more", [0, 120], ids=["usual", "at the longest cycle"])
def test_a_pretimed_signal_without_room_for_whole_seconds_keeps_its_cycle(tmp_path, more):
    tight = [("AllRed,2,", "MinSplit,2,200,200,,200,200,200,,200\nAllRed,2,"), ("Length,2,90", f"Length,2,{90 + more}")]
    tight += [("MaxGreen,2,9.5,39.7,,24.5,9.5,39.7", f"MaxGreen,2,9.5,{39.7 + more},,24.5,9.5,{39.7 + more}")]
    _, programs = built(synchro(tmp_path, (0, 0, 0), *tight, ("Start,2,6,20.5,,66,6,20.5,,66\n", "")))
    pattern = programs["2"].rings.pattern
    assert (programs["1"].kind, pattern.cycle, set(pattern.recalls.values())) == ("static", 90 + more, {"maximum"})


@pytest.mark.slow
def test_a_lane_of_permissive_left_turns_calls_its_phase(tmp_path):
    own_lane = [("Lanes,1,0,1,0,0,1,", "Lanes,1,0,1,0,1,1,"), ("Shared,1,,3,,,3,", "Shared,1,,3,,0,2,")]
    only_lefts = [("SatFlow,1,0,1700,0,0,", "SatFlow,1,0,1700,0,1700,"), (VOLUMES, "0,1,0,90,1,0,1,60,1,1,60,1")]
    config, _ = built(synchro(tmp_path, (3, 3, 3), *own_lane, *only_lefts, NO_SIDE_RECALL), seconds=600)
    with running(config, 1) as runner:
        roads = read_roads(runner.scenario.net)
        run = runner.measure([], 1, RunLabel("test"), case=Case.of(runner.scenario, roads), in_detail=True)
    [turn] = [link for link in roads.by_signal()["1"] if link.lane == "1.to~20~3001.in_1"]  # the closed one is not read
    _, delay = run.signals.lanes[turn.lane].turns[turn.to_edge]
    assert turn.turn == "left" and delay < 60 and run.teleports == 0  # a red is at most 83 s
