"""NEMA programs: what we read of them, and what we write, against what SUMO shows."""

import bisect
import itertools
import random
from dataclasses import replace
from typing import get_args

import pytest
from dual_rings import PROTECTED_ONLY, STATES, TIMES, nema, turning_lanes
from lxml import etree
from random_controllers import random_controller

from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import InputError
from designer.model.plan import Timing
from designer.model.signals import OffsetReference
from designer.standards.standard import standard_named
from exporters.sumo.read.dual_ring import DualRing, params_of
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.programs import read_programs
from exporters.sumo.write.dual_ring import nema_logic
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
    assert Controller.of(junction) == program_of(tmp_path, nema(RIGHTS_ON_RED)).rings.controller
    assert (junction.nema[4].recall, junction.nema[4].passage, junction.nema[2].coordinated) == ("minimum", 2, True)
    # Counted from the start of phases 2 and 6.
    assert (signal.old_timing.offset, signal.old_timing.greens["2"], signal.old_timing.greens["1"]) == (
        13,
        ((0, 29.4),),
        ((75, 85.5),),
    )
    # 5 s of walk, and 6.4 m at 1.2 m/s.
    assert {(red.name, frozenset(red.groups), red.min_red) for red in junction.kept_reds} >= {
        ("the west approach", frozenset("25"), 11)
    }


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"ring1": "1,2,3,4"}, "phase 3, which it lacks"),
        ({"ring2": "5,6,4,8"}, "different phases or exactly the same"),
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


def lead_lag(tmp_path, text):
    """The program's own controller, with phase 1 lagging and phase 5 leading."""
    roads = read_roads(turning_lanes(tmp_path, text, ONE_CAR, step=0.1).with_name("n.net.xml"))
    old = program_of(tmp_path, text)
    junction = read_nema_signal(old, roads.by_signal()["c"], roads, standard_named()).junction
    timing = Timing.from_spans(60, {n: [span] for n, span in LEAD_LAG.items()}, 7)
    new = replace(old.rings, pattern=Pattern.of(junction, timing))
    return old, new, nema_logic(new, "c", "new", old.source)


def additional(logic):
    return f"<additional>{etree.tostring(logic, encoding='unicode')}</additional>"


@pytest.mark.parametrize("kind", ["TS2", "Type 170"])
def test_sumo_starts_each_phase_when_the_plan_does(tmp_path, kind):
    text = nema(PROTECTED_ONLY, TIMES | {1: (5, 9.4, 4, 1.6)}, maxRecall="1,4,5,8", controllerType=kind)
    *_, logic = lead_lag(tmp_path, text)
    shown = lights(next(tmp_path.glob("*.sumocfg")), additional(logic))
    for number, (start, _) in LEAD_LAG.items():
        link = PROTECTED_ONLY[int(number)].index("G")
        assert [state_at(shown, 240 + 7 + start + into)[link] for into in (-0.05, 0.05)] == ["r", "G"], number


def test_only_the_timing_changes_and_the_controller_keeps_its_coordinated_phases(tmp_path):
    old, new, logic = lead_lag(tmp_path, nema(PROTECTED_ONLY, TIMES | {1: (5, 9.4, 4, 1.6)}, latchingDetectors="1"))
    changed = {key: value for key, value in params_of(logic).items() if old.settings.get(key) != value}
    assert changed == LAGGING | {"maxRecall": "2", "total-cycle-length": "60", "coordinated-on-street": "2,6"}
    for before, after in zip(old.source.iter("phase"), logic.iter("phase"), strict=True):
        assert dict(after.attrib) == dict(before.attrib) | {"maxDur": after.get("maxDur")}
    # Phase 6 is the first that SUMO coordinates, at 7 + 31 s; on the street, phase 2 starts at 7 + 20 s.
    assert (logic.get("offset"), new.pattern.offset) == ("38", 27)
    assert new.pattern.splits == {1: 13, 2: 26, 4: 21, 5: 11, 6: 28, 8: 21}
    assert DualRing.read(logic, 38) == new


def with_lights(controller, overlaps):
    """A link for each phase, and then one for each overlap of two phases."""
    served = [*((number,) for number in range(1, 9)), *overlaps]
    return {n: "".join("G" if n in numbers else "r" for numbers in served).ljust(12, "r") for n in controller.phases}


def test_a_random_controller_is_read_back_as_it_was_written():
    rng = random.Random(1)
    for _ in range(200):
        controller, pattern = random_controller(rng)
        walking = [n for n in (4, 8) if controller.phases[n].walk and rng.random() < 0.5]
        pattern = pattern.model_copy(update={"recalls": pattern.recalls | dict.fromkeys(walking, "pedestrian")})
        rings = DualRing(controller, pattern, with_lights(controller, [(1, 4), (5, 8)]))
        logic = nema_logic(rings, "c", "new")
        assert DualRing.read(logic, float(logic.get("offset"))) == rings


@pytest.mark.parametrize("reference", get_args(OffsetReference))
def test_sumo_shows_the_timing_of_a_random_controller_to_the_step(tmp_path, reference):
    rng = random.Random(reference)
    controller, pattern = next(both for both in iter(lambda: random_controller(rng), None) if not both[1].is_free)
    controller = controller.model_copy(update={"offset_reference": reference})
    pattern = pattern.model_copy(update={"recalls": dict.fromkeys(controller.phases, "maximum")})
    overlaps = [(pattern.sequence[1][0], 4), (pattern.sequence[2][0], 8)]
    rings, timing = DualRing(controller, pattern, with_lights(controller, overlaps)), pattern.timing(controller)
    shown = lights(turning_lanes(tmp_path, "", ONE_CAR, step=0.1), additional(nema_logic(rings, "c", "new")))

    def letter(numbers, moment):
        spans = [(timing.spans(str(n))[0], controller.phases[n].yellow) for n in numbers]
        since = [((moment - timing.offset - start) % timing.cycle - green, yellow) for (start, green), yellow in spans]
        return "G" if min(since)[0] < 0 else "y" if any(late < yellow for late, yellow in since) else "r"

    links = {n - 1: (n,) for n in controller.phases} | dict(enumerate(overlaps, 8))
    for moment in (step / 10 + 0.05 for step in range(4000, 5400)):
        state = state_at(shown, moment)
        assert {k: state[k] for k in links} == {k: letter(numbers, moment) for k, numbers in links.items()}, moment
