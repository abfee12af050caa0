import itertools

import numpy as np
import pytest

from designer.traffic.periods import break_points, day_profile


def day(*spells, seed=0):
    """Random arrivals at two movements, for so many quarter-hours at each pair of rates."""
    rates = np.array([rates for quarters, rates in spells for _ in range(quarters)])
    return np.random.default_rng(seed).poisson(rates).astype(float)


def test_peaks_of_one_size_but_opposite_directions_get_their_own_plans():
    counts = day((24, (10, 10)), (12, (300, 80)), (28, (120, 120)), (12, (80, 300)), (20, (10, 10)))
    assert break_points(counts) == [0, 24, 36, 64, 76]


@pytest.mark.parametrize("rate", [0, 2, 200])
def test_chance_alone_makes_no_period(rate):
    assert all(break_points(day((96, (rate, rate)), seed=seed)) == [0] for seed in range(10))


def test_no_period_is_shorter_than_an_hour_and_there_are_few():
    spiky = day(*[(2, (500, 10)), (5, (10, 10)), (3, (10, 400))] * 9)
    starts = break_points(spiky)
    assert 1 < len(starts) <= 6
    assert min(b - a for a, b in itertools.pairwise([*starts, len(spiky)])) >= 4


def test_the_break_points_are_those_of_a_full_search():
    counts = day((5, (20, 90)), (6, (200, 60)), (7, (90, 150)), seed=3)

    def variation(cuts):
        return sum(((part - part.mean(axis=0)) ** 2).sum() for part in np.split(counts, cuts))

    allowed = [(a, b) for a in range(4, 15) for b in range(a + 4, 15)]
    assert break_points(counts) == [0, *min(allowed, key=variation)]


def test_each_period_is_designed_for_its_busiest_hour():
    counts = np.array([[10.0]] * 6 + [[12]] * 4 + [[200]] * 2 + [[210]] * 4 + [[200]] * 2)
    profile = day_profile(counts, 3600, 3600 + 18 * 900)
    assert profile.design_hours == {3600: (9000, 12_600), 12_600: (14_400, 18_000)}
    assert profile.flows[0] == 40
