"""NEMA programs: what we read of them, and what we write, against what SUMO shows."""

import bisect
import itertools

import pytest
from dual_rings import PROTECTED_ONLY, STATES, TIMES, nema, turning_lanes
from lxml import etree

from designer.model.errors import InputError
from designer.model.plan import Timing
from designer.standards.standard import standard_named
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from exporters.sumo.write.dual_ring import change_between, dual_ring_logic, with_timing
from simulation.runs.lights import read_recordings
from simulation.runs.record import RunLabel
from simulation.runs.runner import running

ALL = "1,2,4,5,6,8"
ONE_CAR = '<trip id="t" depart="500" from="wc" to="ce"/>'
RIGHTS_ON_RED = {n: "".join("s" if k % 3 == 0 and c == "r" else c for k, c in enumerate(s)) for n, s in STATES.items()}
SPLIT_PHASES = {n: s for n, s in STATES.items() if n != 8} | {3: "rrrrrrGGGrrr", 4: "GGGrrrrrrrrr"}
LAGGING = {"ring1": "2,1,0,4", "barrier2Phases": "1,6"}


def program_of(tmp_path, text):
    (tmp_path / "p.xml").write_text(f"<additional>{text}</additional>")
    return read_programs([tmp_path / "p.xml"])[0]["c"]


def lights(config, *programs):
    with running(config) as runner:
        return runner.run(programs, 1, RunLabel("test"), {"end": "600"}, lambda folder, _: read_recordings(folder)["c"])


def state_at(recording, moment):
    return recording[bisect.bisect_right(recording, moment, key=lambda change: change[0]) - 1][1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"states": RIGHTS_ON_RED},
        {"controllerType": "Type 170"},
        {"states": PROTECTED_ONLY, **LAGGING, "times": TIMES | {1: (5, 9.4, 4, 1.6)}},
        {"ring1": "0,4,1,2", "ring2": "0,8,5,6"},
        {
            "states": SPLIT_PHASES,
            "times": TIMES | {3: (5, 10, 3, 2), 4: (5, 20, 3, 2)},
            "ring1": "1,2,3,4",
            "ring2": "5,6,3,4",
            "barrierPhases": "4,4",
        },
    ],
)
def test_the_lights_at_full_splits_are_those_that_sumo_shows_on_maximum_recall(tmp_path, options):
    text = nema(maxRecall=f"3,{ALL}", **options)
    shown, program = lights(turning_lanes(tmp_path, text, ONE_CAR, step=0.1)), program_of(tmp_path, text)
    starts = itertools.accumulate((seconds for seconds, _ in program.phases), initial=3 * 90 + 13)
    for start, (seconds, state) in zip(starts, program.phases, strict=False):
        assert [state_at(shown, start + into) for into in (0.05, seconds - 0.05)] == [state] * 2, start


def test_phases_are_groups_and_a_protected_permitted_turn_is_an_overlap(tmp_path):
    config = turning_lanes(tmp_path, nema(RIGHTS_ON_RED))
    roads = read_roads(config.parent / "n.net.xml")
    signal = read_nema_signal(
        program_of(tmp_path, nema(RIGHTS_ON_RED)), roads.by_signal()["c"], roads, standard_named()
    )
    junction = signal.junction
    assert junction.intergreens["2"] == dict.fromkeys("148", 5.6)
    assert [(group.min_green, group.yellow) for group in junction.groups.values()][:2] == [(5, 3), (10, 4.1)]
    assert (junction.heads[5].groups, junction.heads[5].gives_way_to) == (("1", "6"), ("2",))
    assert (junction.heads[0].at_rest, junction.heads[2].always_gives_way) == ("stop-then-go", True)
    assert {(p.group, p.gives_way_to, p.yellow_trap) for p in junction.permitted} == {
        (a, b, False) for a, b in ("26", "62", "48", "84")
    }
    # Counted from the start of phases 2 and 6, and each ends a whole number of seconds before its split.
    assert (signal.old_timing.offset, signal.old_timing.greens["2"], signal.old_timing.greens["1"]) == (
        13,
        ((0, 29),),
        ((75, 85),),
    )
    # 5 s of walk, and 6.4 m at 1.2 m/s.
    assert {(red.name, frozenset(red.groups), red.min_red) for red in junction.kept_reds} >= {
        ("the west approach", frozenset("25"), 11)
    }


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"ring1": "1,2,3,4"}, "phase 3, which it lacks"),
        ({"ring2": "5,6,4,8"}, "other phases or else all the same"),
        ({"barrierPhases": "2,8"}, "do not name one phase of each ring"),
        ({"total-cycle-length": 100}, "add up to 90 s, but its cycle is 100 s"),
        ({"ring1": "1,2,0,4,0"}, "more than four"),
        ({"pedestrian-green:4": 601}, "outside 0 to 600 s"),
    ],
)
def test_rings_that_make_no_sense_give_their_reason(tmp_path, options, reason):
    assert reason in program_of(tmp_path, nema(**options)).obstacle


def test_a_length_that_is_no_number_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="signal 'c' is malformed"):
        program_of(tmp_path, nema(**{"detector-length-leftTurnLane": "0,0"}))


def test_a_missing_yellow_is_not_guessed(tmp_path):
    assert "has no yellow" in program_of(tmp_path, nema().replace('yellow="4.1"', "")).obstacle


LEAD_LAG = {"2": (20, 20), "1": (46, 8), "5": (20, 6), "6": (31, 22), "4": (59, 15), "8": (59, 15)}


@pytest.mark.parametrize("kind", ["TS2", "Type 170"])
def test_sumo_starts_each_phase_when_the_plan_does(tmp_path, kind):
    text = nema(PROTECTED_ONLY, TIMES | {1: (5, 9.4, 4, 1.6)}, maxRecall="1,4,5,8", controllerType=kind)
    old, timing = program_of(tmp_path, text), Timing.from_spans(60, {n: [span] for n, span in LEAD_LAG.items()}, 7)
    logic = dual_ring_logic(old.source, with_timing(old.rings, timing), "new")
    config = turning_lanes(tmp_path, text, ONE_CAR, step=0.1)
    shown = lights(config, f"<additional>{etree.tostring(logic, encoding='unicode')}</additional>")
    for number, (start, _) in LEAD_LAG.items():
        link = PROTECTED_ONLY[int(number)].index("G")
        assert [state_at(shown, 240 + 7 + start + into)[link] for into in (-0.05, 0.05)] == ["r", "G"], number


def test_only_the_timing_changes_and_the_table_keeps_the_coordinated_phases(tmp_path):
    old = program_of(tmp_path, nema(PROTECTED_ONLY, latchingDetectors="1"))
    timing = Timing.from_spans(60, {n: [span] for n, span in LEAD_LAG.items()}, 7)
    logic = dual_ring_logic(old.source, with_timing(old.rings, timing), "new")
    params = {param.get("key"): param.get("value") for param in logic.iter("param")}
    changed = {key: value for key, value in params.items() if old.settings.get(key) != value}
    assert changed == LAGGING | {"maxRecall": "2", "total-cycle-length": "60", "coordinated-on-street": "2,6"}
    for before, after in zip(old.source.iter("phase"), logic.iter("phase"), strict=True):
        assert dict(after.attrib) == dict(before.attrib) | {"maxDur": after.get("maxDur")}
    # Phase 6 is the first that SUMO coordinates, at 7 + 31 s; on the street, phase 2 starts at 7 + 20 s.
    change = change_between(old.rings, DualRing.read(logic, float(logic.get("offset"))))
    assert (logic.get("offset"), change.after.offset) == ("38", 27)
    assert change.after.reference == "first start of green of phases 2 and 6"
    assert change.after.rings == ("2 1 | 4", "5 6 | 8")
    assert ["split (s), after", 13, 26, 21, 11, 28, 21] in change.phase_rows()
    assert ["recall", "none", "coordinated", "minimum", "none", "coordinated", "minimum"] in change.phase_rows()
