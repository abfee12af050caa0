"""The one judgement of a retiming, from a table."""

from dataclasses import replace

import pytest

from simulation.results.decision import EXISTING, PROPOSED, REPAIRED, Evidence, Verdict, Written, decide
from simulation.results.headlines import headline
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures


def compared(delay, collisions=0, seeds=(1, 2, 3)):
    """Against existing programs with 30 s of delay."""

    def runs(mean, collisions):
        return tuple(RunMeasures(100, mean + k, 1, 1, 0, 0, 0, 0, collisions, 0, 0, 60) for k in range(3))

    return Comparison(seeds, runs(30, 0), runs(delay, collisions))


PLAN = {"has_plan": True}
REPAIR = {"is_unfit": True, "has_repair": True, "repaired": compared(50)}
STOPPED = {"is_stopped": True}

TABLE = [
    (PLAN | {"new": compared(20)}, "better", "NEW"),
    (PLAN | {"new": compared(30)}, "not-better", "EXISTING"),
    (PLAN | {"new": compared(20, collisions=2)}, "not-better", "EXISTING"),
    (PLAN | {"new": compared(20), "is_vetoed": True}, "not-better", "EXISTING"),
    (PLAN | {"is_vetoed": True}, "not-better", "EXISTING"),
    (PLAN | {"leads": True}, "unproven", "EXISTING"),
    ({}, "unproven", "EXISTING"),
    ({"is_beaten": True}, "not-better", "EXISTING"),
    (REPAIR | PLAN | {"new": compared(20)}, "better", "NEW"),
    (REPAIR | PLAN | {"new": compared(48)}, "made-fit", "NEW"),
    (REPAIR | PLAN | {"new": compared(49)}, "made-fit", "REPAIRED"),
    (REPAIR | PLAN | {"new": compared(29.5), "repaired": compared(30)}, "better", "NEW"),
    (REPAIR | PLAN | {"new": compared(51)}, "made-fit", "REPAIRED"),
    (REPAIR | PLAN | {"new": compared(45, collisions=2)}, "made-fit", "REPAIRED"),
    (REPAIR | PLAN | {"new": compared(45, seeds=(4, 5, 6))}, "made-fit", "REPAIRED"),
    (REPAIR | PLAN | {"new": compared(20), "is_vetoed": True}, "made-fit", "REPAIRED"),
    (REPAIR | PLAN, "made-fit", "REPAIRED"),
    (REPAIR | {"repaired": compared(25)}, "better", "REPAIRED"),
    (PLAN | {"is_unfit": True, "new": compared(60)}, "made-fit", "NEW"),
    (PLAN | {"is_unfit": True}, "made-fit", "NEW"),
    (PLAN | {"is_unfit": True, "is_vetoed": True}, "not-better", "EXISTING"),
    (STOPPED | PLAN | {"leads": True}, "interrupted", "NEW"),
    (STOPPED | PLAN | {"leads": True, "is_vetoed": True}, "interrupted", "EXISTING"),
    (STOPPED | PLAN, "interrupted", "EXISTING"),
    (STOPPED | REPAIR, "interrupted", "REPAIRED"),
]


@pytest.mark.parametrize(("facts", "verdict", "written"), TABLE)
def test_what_is_written_and_under_which_verdict(facts, verdict, written):
    assert decide(Evidence(**facts)) == (verdict, Written[written])


def test_more_seconds_are_asked_for_only_if_time_ran_out():
    said = [headline(Verdict.UNPROVEN, False, "", None, "", is_out_of_time) for is_out_of_time in (True, False)]
    assert ["Raise --budget" in sentence for sentence in said] == [True, False]


def test_the_old_programs_have_one_delay_although_the_repair_had_other_days():
    repaired = compared(50)
    fewer_days = Comparison(repaired.seeds[:2], repaired.before[:2], compared(20).after[:2])
    delays = Evidence(**REPAIR | PLAN | {"new": fewer_days}).delays
    assert delays == pytest.approx({EXISTING: 30.5, REPAIRED: 30.5 * 51 / 31, PROPOSED: 20.5})


def test_a_fit_plan_that_clearly_costs_delay_says_so():
    said = [headline(Verdict.MADE_FIT, True, "", compared(delay), "", False) for delay in (50, 30)]
    assert ["at the cost of more delay" in sentence for sentence in said] == [True, False]


@pytest.mark.parametrize(("delays", "is_told"), [((29, 30, 10), True), ((29, 32, 10), False)])
def test_a_plan_that_gains_in_each_of_too_few_runs_is_worth_a_larger_budget(delays, is_told):
    """The existing timing has 30, 31 and 32 s."""
    runs = compared(30)
    runs = replace(runs, after=tuple(replace(run, delay=own) for run, own in zip(runs.after, delays, strict=True)))
    sentence = headline(decide(Evidence(new=runs, **PLAN)).verdict, False, "", runs, "", False)
    assert sentence.startswith("The best plan found is not clearly better")
    assert ("gained in all 3 runs" in sentence) == is_told
