"""The steps that the queue model of single vehicles judges."""

import random

import pytest
from helpers import SAMPLES

import intergreen
from designer.model.plan import Plan
from designer.schedules.restrictions import Restrictions
from designer.search.space import SearchSpace
from designer.search.steps import Steps

CORRIDOR = intergreen.read_network(SAMPLES / "corridor.toml")
FIRST = next(iter(CORRIDOR.signals))


@pytest.fixture(scope="module")
def today():
    return intergreen.coordinate(CORRIDOR, cycle=80, moves=50).plan


def walk(today, restrictions, count=40):
    """Yield the plan after each step, small and large by turns, whatever it costs."""
    space = SearchSpace.of(CORRIDOR, 0, restrictions.within(CORRIDOR.signals, today))
    steps, (cycle, schedules) = Steps(space, random.Random(0)), space.in_step(today)[0]
    for draw in [steps.small, steps.large] * (count // 2):
        if (step := draw(cycle, schedules)).changed:
            cycle, schedules = step.cycle, {**schedules, **step.changed}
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
