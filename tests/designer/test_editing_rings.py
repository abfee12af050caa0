"""The editor's moves at a signal with NEMA phases."""

import random

import pytest
from helpers import ROOT, SAMPLES
from random_controllers import ruled_junction

import intergreen
from designer.editing.edits import Edits
from designer.editing.rules import Rules
from designer.editing.sequence import Edge, edges_of
from designer.model.control.pattern import Pattern, at_full_splits
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan


def opened(path):
    result = intergreen.import_files([path])
    return result.network, Edits(Rules(result.network, result.plans[0]), result.plans[0])


def pattern_of(network, edited, signal="1"):
    return Pattern.of(network.junctions[signal], edited.plan.junctions[signal])


def test_an_earlier_end_of_green_moves_the_barrier_of_both_rings():
    network, edits = opened(SAMPLES / "synchro.csv")
    assert pattern_of(network, edits).splits == {1: 14.5, 2: 45.5, 4: 30, 5: 14.5, 6: 45.5, 8: 30}
    edited = edits.move_edge("1", Edge("2", True, 39.7), -5)
    assert pattern_of(network, edited).splits == {1: 14.5, 2: 40.5, 4: 35, 5: 14.5, 6: 40.5, 8: 35}
    assert (edited.stopped_by, edited.pushed_by, edited.plan.junctions["1"].offset) == (None, None, 0)


def test_a_new_cycle_keeps_the_offsets_and_leaves_a_free_signal_alone():
    _, edits = opened(ROOT / "tests/data/utdf/free-signal.csv")
    timings = edits.set_cycle("1", 100, "all").plan.junctions
    assert [(timings[name].cycle, timings[name].offset) for name in "123"] == [(100, 0), (100, 20.5), (135, 0)]
    with pytest.raises(InputError, match="runs free"):
        edits.move_offset("3", 5)


def test_a_yellow_trap_that_exists_today_never_grows():
    # Phase 2 leads, and its permissive turn is trapped for the 15.7 s by which phase 6 outlasts it.
    groups = {name: {"queues": [{"flow": 200}, {"flow": 20, "turn": "left"}]} for name in "1246"}
    foes = {"1": "24", "2": "14", "6": "4", "4": "126"}
    junction = {"groups": groups, "intergreens": {a: dict.fromkeys(others, 5.5) for a, others in foes.items()}}
    junction["nema"] = {int(name): {"groups": [name], "position": 2 if name == "1" else 1} for name in groups}
    junction["permitted"] = [{"group": "2", "gives_way_to": "6", "yellow_trap": True, "longest_trap": 15.7}]
    network = Network.model_validate({"junctions": {"1": junction}})
    greens = {"2": [(0, 30)], "1": [(35.5, 45.7)], "6": [(0, 45.7)], "4": [(51.2, 74.5)]}
    plan = Plan.model_validate({"junctions": {"1": {"cycle": 80, "greens": greens}}})
    edits = Edits(Rules(network, plan), plan)
    edited = edits.move_edge("1", Edge("2", True, 30), -10)
    assert (edited.plan, edited.stopped_by.rule) == (plan, "yellow trap")
    leading = edits.swap("1", 0, 0).plan
    assert Pattern.of(network.junctions["1"], leading.junctions["1"]).sequence[1] == (1, 2, 4)
    assert Edits(edits.rules, leading).swap("1", 0, 0).stopped_by.rule == "yellow trap"


@pytest.mark.parametrize("seed", range(8))
def test_every_edit_leaves_safe_full_splits_in_tenths(seed):
    rng = random.Random(seed)
    junction, timing = ruled_junction(rng)
    network, plan = Network(junctions={"main": junction}), Plan(junctions={"main": timing})
    rules, plans = Rules(network, plan), set()
    for _ in range(14):
        edits, timing, seconds = Edits(rules, plan), plan.junctions["main"], rng.choice((-25, -6, -1, 1, 6, 25))
        rings, kind = rules.rings("main", timing), rng.random()
        leading = [
            (k, place)
            for k, ring in enumerate(edits.phase_numbers("main"))
            for place, number in enumerate(ring)
            if rings.next_before_barrier(number)
        ]
        if kind < 0.2 and leading:
            edited, wanted = edits.swap("main", *rng.choice(leading)), None
        elif kind < 0.4:
            edited = edits.set_cycle("main", wanted := round(timing.cycle) + seconds)
        else:
            edited = edits.move_edge("main", rng.choice(edges_of(timing, timing.greens)), wanted := seconds)
        plan = edited.plan
        plans.add(plan.model_dump_json())
        assert not intergreen.check(network, plan)
        assert at_full_splits(network, plan) == plan
        assert all(split == round(split, 1) for split in pattern_of(network, edited, "main").splits.values())
        assert wanted is None or (edited.reached == wanted) == (edited.stopped_by is None)
        assert not {rule.rule for rule in (edited.stopped_by, edited.pushed_by) if rule} & {"order"}
    assert len(plans) > 2
