"""One junction in several periods, and the phases that an engineer states."""

import json

import pytest
from helpers import SAMPLES, SHARED, all_foes, command, edited, lone, needs_shared, plan_of, with_flow

import intergreen
from designer.junction.estimate import most_estimated_growth
from designer.junction.problem import problem_of
from designer.layout.descent import Descent
from designer.layout.formulation import Found, LayoutMilp

ROWS = {"A": {"BL": 5, "C": 5}, "B": {"AL": 5, "C": 6}, "AL": {"B": 4, "C": 5}, "BL": {"A": 4, "C": 5}}
ROWS["C"] = {"A": 6, "B": 5, "AL": 5, "BL": 6}


def tidal(*main_road, **more):
    """A main road with protected left turns. The busier direction earns a phase with its turn."""
    flows = dict(zip(("A", "AL", "B", "BL", "C"), (*main_road, 250), strict=True))
    return lone(groups={name: with_flow(flow) for name, flow in flows.items()}, intergreens=ROWS, **more)


def diagram(network, plan):
    return intergreen.phases(network, plan)["main"]


def steps(network, plan):
    return diagram(network, plan).phases, diagram(network, plan).transitions


AM, PM = tidal(650, 60, 550, 60), tidal(600, 400, 250, 60)


def test_two_peaks_that_would_get_different_phases_share_one_set_with_their_own_times():
    own = [intergreen.design(network) for network in (AM, PM)]
    assert steps(AM, own[0].plan) != steps(PM, own[1].plan)
    result = intergreen.design_day(intergreen.Periods({"am": AM, "pm": PM}, (6 * 3600, 15 * 3600)))
    am, pm = (period.plan for period in result.day.periods)
    assert steps(AM, am) == steps(PM, pm)
    assert diagram(AM, am).seconds != diagram(PM, pm).seconds
    assert intergreen.check(AM, am) == intergreen.check(PM, pm) == []
    assert [(period.start, period.flows["main"]["A.1"]) for period in result.day.periods] == [
        (21600, 650),
        (54000, 600),
    ]
    for alone, shared in zip(own, result.designs.values(), strict=True):
        assert alone.assessment.delay - 1e-6 <= shared.assessment.delay < 1.1 * alone.assessment.delay


def test_kept_phases_get_the_best_lengths_by_brute_force():
    three = {"intergreens": all_foes("abc", 4) | {"d": {"b": 9, "c": 5}}, "cycle": {"min": 40, "max": 50}}
    three["intergreens"]["b"]["d"], three["intergreens"]["c"]["d"] = 4, 7
    network = lone(
        groups={name: with_flow(flow) for name, flow in zip("abcd", (250, 400, 150, 100), strict=True)}, **three
    )

    def plan(a, b, c):
        greens = {"a": [(0, a)], "d": [(3, a - 5)], "b": [(a + 4, a + b + 4)], "c": [(a + b + 8, a + b + c + 8)]}
        return intergreen.Plan(junctions={"main": {"cycle": a + b + c + 12, "greens": greens}})

    problem = problem_of(network, "main", "van-den-broek", False, None, 10)
    lengths = ((a, b, c) for a in range(13, 19) for b in range(10, 18) for c in range(5, 8) if 28 <= a + b + c <= 38)
    least = min(problem.assess(plan(*own).junctions["main"]).delay for own in lengths)
    result = intergreen.design(network, keep=plan(20, 6, 10), keep_phases=True)
    assert steps(network, result.plan) == steps(network, plan(20, 6, 10))
    assert result.assessment.delay == pytest.approx(least)


def test_keeping_only_the_order_says_so_when_the_phases_change():
    morning = intergreen.design(AM).plan
    order, phases = (intergreen.design(PM, keep=morning, keep_phases=held) for held in (False, True))
    assert steps(PM, order.plan) != steps(AM, morning) == steps(PM, phases.plan)
    assert ["--keep-phases" in " ".join(found.notes) for found in (order, phases)] == [True, False]


@needs_shared
@pytest.mark.slow
@pytest.mark.thorough
def test_the_evening_keeps_the_four_phases_of_the_morning():
    case = SHARED / "cases/periods/keep-gives-other-phases"
    am, pm = (intergreen.read_network(case / f"{name}.toml") for name in ("am", "pm"))
    peaks, old = intergreen.Periods({"am": am, "pm": pm}), intergreen.read_plan(case / "am.json", am)
    result = intergreen.design_day(peaks, keep=old, keep_phases=True, time_limit=300)
    morning, evening = (period.plan for period in result.day.periods)
    assert steps(pm, evening) == steps(am, morning) and len(diagram(am, morning).phases) == 4


def test_phases_whose_transitions_are_too_short_are_mended_and_then_kept():
    network = lone(groups={name: with_flow(200) for name in "abc"}, intergreens=all_foes("abc", 5), cycle=60)
    hasty = plan_of(60, a=(0, 17), c=(20, 37), b=(40, 57))
    peaks = intergreen.Periods({"am": network, "pm": network.scaled(0.5)})
    result = intergreen.design_day(peaks, keep=hasty, keep_phases=True)
    phases, transitions = steps(network, result.day.periods[1].plan)
    assert (phases, [change.seconds for change in transitions]) == ((("a",), ("c",), ("b",)), [5, 5, 5])
    assert result.notes[0].endswith("so the nearest safe plan was kept instead")


@pytest.mark.parametrize(
    "phases",
    [
        [["A", "B"], ["AL", "BL"], ["C"]],
        [["A", "B"], ["C"], ["AL", "BL"]],
        [["A", "AL"], ["C"], ["B", "BL"]],
        [["A", "AL"], ["A", "B"], ["B", "BL"], ["C"]],
        [["A", "B"], ["AL", "BL"], ["A", "B"], ["C"]],
    ],
)
def test_stated_phases_are_those_of_the_plan(phases):
    network = tidal(300, 150, 200, 100, phases=phases, cycle=90)
    found = [set(groups) for groups in diagram(network, intergreen.design(network).plan).phases]
    assert any(found[k:] + found[:k] == list(map(set, phases)) for k in range(len(found)))


def test_a_group_in_no_phase_goes_where_it_fits_and_a_free_order_is_the_best_one():
    rows = {"a": {"b": 9, "c": 4}, "b": {"a": 4, "c": 9, "d": 4}, "c": {"a": 9, "b": 4}, "d": {"b": 4}}
    network = lone(groups={name: with_flow(200) for name in rows}, intergreens=rows, phases=[["a"], ["b"], ["c"]])
    listed, free = (intergreen.design(own) for own in (network, edited(network, keep_order=False)))
    orders = [[groups[0] for groups in diagram(network, found.plan).phases] for found in (listed, free)]
    assert orders == [["a", "b", "c"], ["a", "c", "b"]]
    assert free.assessment.delay == pytest.approx(intergreen.design(edited(network, phases=[])).assessment.delay)


@pytest.mark.parametrize(
    ("phases", "message"),
    [
        ([["A", "BL"], ["C"]], "phase 1 has groups A and BL, which may not be green together"),
        ([["A", "B"], ["CC"]], "phase 2 names the unknown group 'CC'"),
        ([["A"], ["A"], ["C"]], "phase 2 has the same groups"),
    ],
)
def test_bad_phases_name_the_cause(phases, message):
    with pytest.raises(ValueError, match=message):
        intergreen.design(tidal(300, 150, 200, 100, phases=phases))


def test_periods_must_be_the_same_street():
    with pytest.raises(intergreen.InputError, match="periods am and pm differ in their intergreens"):
        intergreen.Periods({"am": AM, "pm": edited(PM, intergreens=ROWS | {"A": {"BL": 6, "C": 5}})})


def test_a_turn_that_one_period_must_protect_is_protected_in_all():
    legs = {"n": {"bearing": 0}, "s": {"bearing": 180}, "e": {"bearing": 90}}

    def at(left):
        ways = (("T", "s", "n", 600), ("L", "n", "e", left))
        queues = {g: {"leg": leg, "movements": [{"group": g, "to": to, "flow": flow}]} for g, leg, to, flow in ways}
        pairs = [{"group": "L", "gives_way_to": "T"}]
        return lone(legs=legs, groups={"T": {}, "L": {}}, queues=queues, permitted=pairs, cycle=60)

    result = intergreen.design_day(intergreen.Periods({"night": at(20), "peak": at(300)}), standard="us")
    assert [network.junctions["main"].are_apart("L", "T") for network in result.networks.values()] == [True, True]
    assert result.networks["night"].junctions["main"].queues["L"].flow == 20


PEAKS = """periods = ["am", "pm"]
starts = ["6:00", 15:30:00]
groups.a.queues = [{ flow = [{ car = 500, bus = 50 }, 200] }]
groups.b.queues = [{ flow = [200, 700] }]
groups.c.queues = [{ flow = 50 }]
intergreens = { a = { b = 5 }, b = { a = 5, c = 5 }, c = { b = 5 } }
"""


def test_a_file_with_two_peaks_is_designed_saved_and_read_period_by_period(tmp_path):
    (file := tmp_path / "j.toml").write_text(PEAKS)
    run = command("design", file, "-o", tmp_path / "day.json", "--json")
    periods = json.loads(run.stdout)["periods"]
    assert [(name, own["start"]) for name, own in periods.items()] == [("am", 21600), ("pm", 55800)]
    flows = [
        [q.flow for q in n.junctions["main"].queues.values()] for n in intergreen.read_periods(file).networks.values()
    ]
    assert flows == [[600, 200, 50], [200, 700, 50]]
    evening = json.loads(command("evaluate", file, tmp_path / "day.json", "--period", "pm", "--json").stdout)
    assert evening["delay"] == pytest.approx(periods["pm"]["delay"])
    assert "All periods have these phases and transitions" in command("design", file).stdout


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[200, 700]", "[200, 700, 5]", r"groups.b.queues\[1\].flow: this has 3 values"),
        ('"6:00", ', "", "starts has 1 times"),
        ('"6:00"', '"6 am"', "'6 am' is not a time"),
    ],
)
def test_a_bad_file_of_periods_names_the_cause(tmp_path, old, new, message):
    (tmp_path / "j.toml").write_text(PEAKS.replace(old, new))
    with pytest.raises(intergreen.InputError, match=message):
        intergreen.read_periods(tmp_path / "j.toml")


def test_demand_is_scaled_in_every_movement():
    assert [queue.flow for queue in AM.scaled(0.5).junctions["main"].queues.values()] == [325, 30, 275, 30, 125]


def t_junction(**changes):
    data = intergreen.read_site(SAMPLES / "t-junction-layout.toml").model_dump(exclude_unset=True)
    data["legs"]["north"]["turns"]["south"]["flow"] = [820, {"car": 380, "truck": 20}]
    return intergreen.Site.model_validate(data | {"periods": ["am", "pm"], "cycle": 80} | changes)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_layout_keeps_stated_phases_in_all_periods_and_saves_their_day(tmp_path):
    result = intergreen.layout(t_junction(phases=[["5", "4", "11"], ["east"], ["north"]]), keep="arrows")
    intergreen.write_layout(tmp_path, result)
    periods = intergreen.read_periods(tmp_path / "day.toml")
    day = intergreen.read_day_plan(tmp_path / "day.json", periods.network())
    for name, network in result.best.networks.items():
        assert periods.networks[name].junctions["main"].queues == network.junctions["main"].queues
    am, pm = (steps(periods.network(), period.plan) for period in day.periods)
    assert am == pm and [set(groups) - {"1", "4"} for groups in am[0]] == [{"3"}, {"11", "12"}, {"5", "11"}]
    assert result.best.growth == result.best.growths["am"] <= result.best.growths["pm"]


@pytest.mark.slow
@pytest.mark.thorough
def test_a_layout_is_found_although_the_milp_finds_none_in_time(monkeypatch):
    monkeypatch.setattr(LayoutMilp, "solve", lambda *_: Found(None, 0, 1))
    site = t_junction()
    legs = {name: leg.model_copy(update={"lanes": ()}) for name, leg in site.legs.items()}
    monkeypatch.setattr(Descent, "_has_time", lambda _: True)
    result = intergreen.layout(t_junction(legs=legs))
    assert (result.status, list(result.plans)) == ("feasible", ["am", "pm"])
    assert result.best.growth > 1.5  # today's lanes allow 1.18, and the thesis's best 1.585


@pytest.mark.slow
@pytest.mark.thorough
def test_the_estimate_of_giving_way_is_near_the_true_growth():
    network = intergreen.read_network(SAMPLES / "junction.toml")
    growth, timing = most_estimated_growth(problem_of(network, "main", "van-den-broek", False, None, 10))
    assert intergreen.check(network, intergreen.Plan(junctions={"main": timing})) == []
    assert growth == pytest.approx(intergreen.design(network, objective="capacity").assessment.growth, rel=0.15)
