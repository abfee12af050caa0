"""Budgeting, against a clock that the tests turn."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

from intergreen import InputError
from simulation.runs.budget import Budget, Reserve, check_budget
from simulation.runs.comparison import FinalComparison


def budget_of(seconds=100, runs=None, durations=(4,), workers=2):
    clock = SimpleNamespace(now=0)
    runner = SimpleNamespace(workers=workers, durations=list(durations), scenario=SimpleNamespace(path=Path("s")))
    return Budget(runner, 0, seconds, runs, lambda: clock.now), clock


def test_the_runs_left_are_those_that_end_before_the_deadline():
    budget, clock = budget_of()
    assert (budget.deadline, budget.runs_left()) == (98, 48)  # 2 s are for writing; 24 turns of 4 s on 2 workers
    clock.now = 91
    assert (budget.runs_left(), budget.spent) == (2, 0.91)
    clock.now = 120
    assert (budget.runs_left(), budget.spent) == (0, 1)


def test_recent_runs_set_the_pace_and_one_slow_run_does_not():
    assert budget_of(durations=[30] * 20 + [2] * 7 + [50])[0].run_seconds == 2


def test_old_programs_that_jam_set_the_pace_only_until_a_plan_has_run():
    budget, _ = budget_of(durations=[9] * 4)
    budget.expect_other_runs()
    assert budget.run_seconds == 9
    budget._runner.durations.append(3)
    assert budget.run_seconds == 3


def test_the_comparison_and_the_report_get_their_time():
    budget, _ = budget_of()
    budget.reserved_runs = 5
    assert budget.deadline_of_race() == pytest.approx(98 - 3 * 4 * 1.35)
    budget.set_aside(6)
    assert (budget.reserve(0.05).seconds, budget.deadline) == (5, 87)
    budget.set_aside(1000)
    assert budget.deadline == pytest.approx(87 - 100 / 6)


def test_parts_share_only_what_the_final_comparison_leaves():
    budget, clock = budget_of()
    clock.now, final = 11, Reserve(runs=4, seconds=20)  # 27 s with the margin, so the parts end at 71 s
    assert budget.runs_left_beside(final) == 30
    assert budget.part(2, final).deadline == pytest.approx(11 + 30 - 1.65)
    assert [budget.deadline_of_pair(place) for place in (2, 3)] == [108, 98]


def test_a_late_model_search_leaves_time_to_race_its_plans():
    budget, clock = budget_of()
    assert budget.search_limit(0.06).seconds == 6
    clock.now = 90
    assert budget.search_limit(0.06).seconds == pytest.approx(8 / 3)  # a third of the 8 s to the deadline
    budget.reserved_runs = 2
    assert budget.polishing_limit().seconds == pytest.approx((8 - 4 * 1.35) / 3)  # the comparison takes a turn of 4 s
    clock.now = 95
    assert budget.search_limit(0.06).seconds == 0


@pytest.mark.parametrize("workers", [1, 16])
def test_with_a_number_of_runs_neither_the_clock_nor_the_cores_count(workers):
    budget, clock = budget_of(runs=40, workers=workers)
    budget.count(10)
    clock.now = 10_000
    assert (budget.runs_left(), budget.spent, budget.at_once, budget.deadline_of_race()) == (30, 0.25, 4, None)
    assert (budget.search_limit(0.1).moves, budget.search_limit(0.1).seconds) == (2400, float("inf"))
    assert (budget.part(2, Reserve(4, 99)).runs_left(), budget.part(9, Reserve(4, 99)).runs_left()) == (13, 10)


def test_time_that_is_left_out_is_given_back_to_a_part_and_to_the_whole():
    whole, clock = budget_of()
    clock.now = 22
    part = whole.part(2, Reserve(0, 0))
    clock.now, deadlines = 30, (whole.deadline, part.deadline)
    part.leave_out(25)
    assert (whole.deadline - deadlines[0], part.deadline - deadlines[1]) == (25, 8)
    assert (whole.spent, part.spent) == (0.05, 0)


def test_a_budget_that_cannot_work_is_named():
    budget, _ = budget_of(seconds=20)
    assert budget.first_deadline() == 5  # a survey, a plan, and two turns for two seeds of each side
    assert "a budget of about 83 s" in str(budget.too_small(10))  # six turns with their margin, and 1.5 s
    for seconds, runs in ((0, None), (float("inf"), None), (60, 9)):
        with pytest.raises(InputError):
            check_budget(seconds, runs)


def test_a_part_that_cannot_work_names_the_budget_that_the_whole_needs():
    whole, clock = budget_of(seconds=60)
    clock.now = 10
    assert "a budget of about 189 s" in str(whole.part(2, Reserve(3, 10)).too_small(10))  # 10 + 2 x 82.5 + 13.5


def test_a_first_plan_and_its_pairs_may_use_all_but_the_final_comparisons_time():
    (whole, clock), final, settling = budget_of(), Reserve(3, 10), Reserve(3, 30)
    part = whole.part(1, final + settling, at_least=final)
    assert part.deadline < 44
    assert (part.deadline_of_pair(2), part.deadline_of_pair(3)) == (84.5, part.deadline)
    part.reserved_runs = 2
    assert part.deadline_of_race(is_needed=True) == pytest.approx(84.5 - 4 * 1.35)
    clock.now = 9
    part.leave_out(5)
    assert part.deadline_of_pair(0) == 89.5


def test_runs_from_a_checkpoint_still_set_their_time_aside():
    with ThreadPoolExecutor(2) as pool:
        runner = SimpleNamespace(workers=2, durations=[], pool=pool)
        final = FinalComparison(runner, Budget(runner, 0, 1000, None, lambda: 0), (1, 2, 3, 4))
        final.run_old(lambda seed, deadline: runner.durations.append(50), lambda runs: 4)
    assert final.reserve == Reserve(4, 100)


def test_a_new_deadline_leaves_the_seconds_asked_for_beside_the_reserve():
    budget, clock = budget_of(seconds=1e6)
    clock.now = 40
    budget.end_in(300, reserve := Reserve(2, 20))
    assert budget.deadline_before(reserve) == pytest.approx(340)


@pytest.mark.parametrize(("run", "seconds"), [(0.04, 60), (4, 340), (100, 1700), (400, 4 * 4 * 400)])
def test_a_budget_that_is_not_given_fits_the_scenarios_runs(run, seconds):
    budget, clock = budget_of(seconds=1e6, durations=[run])
    assert budget.fit_to_runs() == pytest.approx(seconds)
    clock.now = seconds / 2
    assert budget.spent == pytest.approx(0.5) and 0.8 * seconds < budget.deadline < seconds
