"""Switches between plans that each use nearly all of the longest red."""

import pytest
from helpers import all_foes, lone, plan_of
from lxml import etree

from designer.model.control.day import DayPlan, Period
from exporters.sumo.write.day_plan import day_programs_text, plans_to_run
from intergreen import UnsafePlanError


def four_phases(max_red):
    groups = {name: {"max_red": max_red, "min_green": 10} for name in "abcd"}
    return lone(groups=groups, intergreens=all_foes("abcd", 5))


def day_of(plans, traffic=(0, 0)):
    flows = ({"main": {"a": flow}} for flow in traffic)
    return DayPlan(periods=[Period(start=start, plan=plan, flows=next(flows)) for start, plan in plans.items()])


def test_a_switch_is_made_although_the_switch_back_would_break_a_longest_red():
    first = plan_of(70, 12, d=(0, 10), a=(15, 25), c=(30, 40), b=(45, 65))
    second = plan_of(78, 6, d=(0, 14), c=(19, 29), a=(34, 54), b=(59, 73))
    root = etree.fromstring(day_programs_text(four_phases(66), day_of({0: first, 900: second})).encode())
    assert [switch.get("to") for switch in root.iter("wautSwitch")] == ["intergreen.2.bridge", "intergreen.2"]
    with pytest.raises(UnsafePlanError, match="no safe transition"):
        day_programs_text(four_phases(66), day_of({0: second, 900: first}))


@pytest.mark.parametrize(("traffic", "runs"), [((100, 900), 1), ((900, 100), 0)])
def test_without_a_safe_switch_the_busier_plan_runs_in_both_periods(traffic, runs):
    plans = {
        0: plan_of(68, 19, d=(0, 14), b=(19, 29), a=(34, 48), c=(53, 63)),
        3600: plan_of(64, 38, c=(0, 14), a=(19, 29), b=(34, 44), d=(49, 59)),
    }
    owners, notes = plans_to_run(four_phases(58), day_of(plans, traffic))
    assert owners == {0: 3600 * runs, 3600: 3600 * runs}
    assert f"period from 0{runs}:00 also runs in that from 0{1 - runs}:00" in notes[0]
    assert plans_to_run(four_phases(120), day_of(plans, traffic)) == ({0: 0, 3600: 3600}, [])
