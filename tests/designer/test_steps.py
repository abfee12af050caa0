"""The steps that the queue model of single vehicles judges."""

import itertools
import random
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import SAMPLES

import intergreen
from designer.model.plan import Plan
from designer.schedules.restrictions import Restrictions
from designer.search.polish import Polish
from designer.search.space import SearchSpace
from designer.search.steps import Steps
from designer.solvers.limits import SearchLimit

CORRIDOR = intergreen.read_network(SAMPLES / "corridor.toml")
FIRST = next(iter(CORRIDOR.signals))


@pytest.fixture(scope="module")
def today():
    return intergreen.coordinate(CORRIDOR, cycle=80, moves=50).plan


def walk(today, restrictions, count=60):
    """Yield the plan after each step, small, large and borrowed from an earlier plan by turns, whatever it costs."""
    space = SearchSpace.of(CORRIDOR, 0, restrictions.within(CORRIDOR.signals, today))
    steps, (cycle, schedules) = Steps(space, random.Random(0)), space.in_step(today)[0]
    earlier = [schedules]
    for draw in [steps.small, steps.large, partial(steps.borrowed, earlier)] * (count // 3):
        if (step := draw(cycle, schedules)).changed:
            cycle, schedules = step.cycle, {**schedules, **step.changed}
            earlier.append(schedules)
            yield Plan(junctions=today.junctions | space.for_each_signal(space.plan(schedules.values())).junctions)


@pytest.mark.parametrize(
    ("restrictions", "held"),
    [
        (Restrictions(), lambda plan: None),
        (Restrictions(cycle=80), lambda plan: max(timing.cycle for timing in plan.junctions.values())),
        (Restrictions(locked=frozenset([FIRST])), lambda plan: plan.junctions[FIRST]),
        (
            Restrictions(offsets_only=True),
            lambda plan: [(t.cycle, [t.spans(g)[0][1] for g in sorted(t.greens)]) for t in plan.junctions.values()],
        ),
    ],
)
def test_every_step_is_safe_and_keeps_what_is_held(today, restrictions, held):
    plans = list(walk(today, restrictions))
    assert sum(plan != today for plan in plans) > 10
    assert [plan for plan in plans if intergreen.check(CORRIDOR, plan) or held(plan) != held(today)] == []


def test_a_shift_along_one_street_leaves_the_offsets_along_the_others(today):
    space = SearchSpace.of(CORRIDOR, 0, Restrictions())
    steps, (cycle, schedules) = Steps(space, random.Random(0)), space.in_step(today)[0]
    drawn = (steps.small(cycle, schedules) for _ in range(200))
    moved = {frozenset(c.signal for c in step.changed) for step in drawn if step.cycle == cycle}
    row = list(CORRIDOR.signals)
    sides = {frozenset(side) for k in range(1, len(row)) for side in (row[:k], row[k:])}
    assert {own for own in moved if len(own) > 1} == {side for side in sides if len(side) > 1}


def test_a_borrowed_step_takes_the_other_plans_greens_at_one_signal_or_two_neighbours(today):
    def greens(plan, signal):
        return [plan.junctions[signal].spans(group)[0][1] for group in CORRIDOR.junctions[signal].groups]

    space, row = SearchSpace.of(CORRIDOR, 0, Restrictions(cycle=80)), list(CORRIDOR.signals)
    *_, other = walk(today, Restrictions(cycle=80))
    steps, (cycle, schedules) = Steps(space, random.Random(0)), space.in_step(today)[0]
    drawn = [steps.borrowed([space.schedules(other, row)], cycle, schedules) for _ in range(40)]
    plans = [space.plan(step.changed.values()) for step in drawn]
    assert {tuple(plan.junctions) for plan in plans} == {*zip(row), *itertools.pairwise(row)}
    assert all(greens(plan, signal) == greens(other, signal) for plan in plans for signal in plan.junctions)
    assert any(greens(today, signal) != greens(other, signal) for signal in row)


@pytest.mark.parametrize(("far_off", "is_moved"), [((12, -10, 14, -8), True), ((30,) * 4, False)])
def test_a_step_is_judged_nearby_unless_it_clearly_loses_further_off(today, far_off, is_moved):
    """Any change at the first signal gains 2 there, and costs so much at the last on each day."""
    row = list(CORRIDOR.signals)

    def costs_on(timings, day):
        is_changed = timings[FIRST] != today.junctions[FIRST]
        return np.array([50 - 2 * is_changed, *[50] * (len(row) - 2), 500 + far_off[day % 4] * is_changed], float)

    model = SimpleNamespace(
        days=[0],
        costs_on=costs_on,
        lights=lambda plan, others=None: (others or {}) | plan.junctions,
        is_at=lambda signals: np.array([signal in signals for signal in row]),
    )
    space = SearchSpace.of(CORRIDOR, 0, Restrictions(locked=frozenset(row[1:])).within(CORRIDOR.signals, today))
    assert (Polish(space, model, today, 0).run(SearchLimit(60)) != today) == is_moved


def test_the_clusters_of_a_signal_keep_one_cycle_where_that_is_half_of_the_neighbours(tmp_path):
    """Mill also controls a crossing round the corner, which has no conflict with its other groups."""
    corner = """groups.lane = {}
groups.across = { mode = "pedestrian" }
intergreens.lane = { across = 5 }
intergreens.across = { lane = 8 }
queues.lane.movements = [{ group = "lane", flow = 900 }]
"""
    text = (SAMPLES / "corridor.toml").read_text(encoding="utf-8")
    (tmp_path / "street.toml").write_text(text.replace("[junctions.Mill]\n", f"[junctions.Mill]\n{corner}"))
    network = intergreen.read_network(tmp_path / "street.toml")
    space = SearchSpace.of(network, 0, Restrictions())
    short = space.schedules(intergreen.coordinate(network, cycle=50, moves=20).plan, network.signals)
    plan = space.plan(own if cluster.signal == "Mill" else own.at(100) for cluster, own in short.items())
    (cycle, schedules), *_ = space.in_step(plan)
    assert (cycle, len(space.clusters["Mill"])) == (100, 2)
    rng = random.Random(0)
    others = [space.other_order(schedules[own], cycle, rng, True) for own in space.clusters["Mill"] * 30]
    assert {own.cycle for own in others if own} == {50}
