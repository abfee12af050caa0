"""Protected turns and kept reds as rules: in the check, in the lights that are written, and in each optimiser."""

import random

import pytest
from helpers import all_foes, edited, lone, plan_of, safe_timings, with_flow
from random_signals import lengths
from test_design import APART_FROM_C, assert_matches_brute_force, small_junction

import intergreen
from designer.display.states import states_by_second, with_heads
from designer.junction.branching.orders import OrderSolver
from designer.junction.fixed_cycle import allowing_cycle
from designer.model.control.day import DayPlan, Period
from designer.phases.ring import stages
from designer.safety.plans import check_timing
from designer.safety.recordings import check_recording
from designer.schedules.schedule import Schedule, clusters_of, timing_of
from exporters.sumo.read.programs import read_programs
from exporters.sumo.write.day_plan import day_programs_text
from exporters.sumo.write.transitions import settled_seconds, shown_arrows


def crossroads(turn=None, flows=(100, 500, 300), **more):
    """A left turn that gives way to oncoming traffic, 4 s apart, and a side road."""
    left, oncoming, side = flows
    return lone(
        groups={
            "left": {"max_greens": 2, "queues": [{"flow": left, "turn": "left"}]},
            "oncoming": with_flow(oncoming),
            "side": with_flow(side),
        },
        intergreens=all_foes(("left", "oncoming", "side"), 4),
        permitted=[{"group": "left", "gives_way_to": "oncoming"}],
        **{"min_arrow": 5, "protected_turns": [{"group": "left", "clear_of": ["oncoming"]} | (turn or {})]} | more,
    )


def broken(network, plan):
    return [violation.message for violation in intergreen.check(network, plan)]


def left_letters(network, plan):
    return "".join(state[0] for state in states_by_second(with_heads(network, "main"), plan.junctions["main"]))


@pytest.mark.parametrize(
    ("left", "oncoming", "turn", "arrow"),
    [
        ((0, 29), (0, 20), {}, None),  # it lags: from 20 + 4 to 29
        ((0, 28), (0, 20), {}, "a protected green of 4 s"),
        ((0, 29), (0, 20), {"all_red": 2}, "a protected green of 4 s"),  # from 20 + 3 + 2
        ((0, 20), (0, 20), {}, "no protected green"),
        ((0, 30), (15, 30), {}, "no protected green"),  # it leads, but would end without a yellow
        ([(0, 5), (10, 30)], (9, 30), {}, None),
        ((0, 30), (6, 30), {"drop_before": 1}, None),
        ((0, 30), (5, 30), {"drop_before": 1}, "a protected green of 4 s"),
    ],
)
def test_the_check_finds_the_arrow(left, oncoming, turn, arrow):
    network, plan = crossroads(turn), plan_of(60, left=left, oncoming=oncoming, side=(34, 56))
    assert broken(network, plan) == ([f"the turn (group left) has {arrow}, but needs 5 s"] if arrow else [])
    assert ("GGGGG" in left_letters(network, plan)) == (arrow is None)


def test_an_arrow_is_whole_or_else_a_plain_green():
    network = crossroads(protected_turns=[], arrow_all_red=2)

    def letters(left, oncoming, network=network):
        return left_letters(network, plan_of(60, left=left, oncoming=oncoming, side=(40, 56)))[:36]

    assert letters((0, 30), (0, 20)) == "g" * 25 + "G" * 5 + "yyyrrr"
    assert letters((0, 29), (0, 20)) == "g" * 29 + "yyyrrrr"
    assert letters((0, 30), (15, 30)) == "g" * 30 + "yyyrrr"
    assert letters((0, 30), (15, 30), crossroads(protected_turns=[], min_arrow=None)) == "G" * 11 + "g" * 19 + "yyyrrr"


def test_a_kept_red_runs_from_the_last_yellow_to_the_first_green():
    network = crossroads(kept_reds=[{"name": "the west approach", "groups": ["left", "oncoming"], "min_red": 20}])
    assert broken(network, plan_of(60, left=(0, 37), oncoming=(0, 20), side=(42, 56))) == []
    assert broken(network, plan_of(60, left=(2, 38), oncoming=(0, 20), side=(42, 56))) == [
        "the west approach (groups left, oncoming) is red for 19 s, but pedestrians need 20 s to cross"
    ]


@pytest.mark.parametrize(
    ("left", "rules"),
    [
        ("g" * 24 + "G" * 6, set()),
        ("g" * 27 + "G" * 3, {"short arrow", "protected turn"}),
        ("g" * 23 + "G" * 7, {"arrow not cleared"}),
        ("g" * 24 + "GGGGGg", {"arrow without yellow"}),
        ("g" * 30, {"protected turn"}),
        ("g" * 19 + "O" * 11, {"priority"}),
    ],
)
def test_the_check_of_recorded_lights_knows_arrows(left, rules):
    columns = (left + "yyy" + "r" * 27, "G" * 20 + "yyy" + "r" * 37, "r" * 34 + "G" * 22 + "yyyr")
    recording = list(enumerate(["".join(state) for state in zip(*columns, strict=True)] * 3))
    assert {breach.rule for breach in check_recording(with_heads(crossroads(), "main"), recording)} == rules


PROTECTIONS = [
    {"kept_reds": [{"groups": ["a", "b"], "min_red": 4}]},
    {"kept_reds": [{"groups": ["a", "c"], "min_red": 2}, {"groups": ["b"], "min_red": 5}]},
    {"protected_turns": [{"group": "a", "min_green": 4}]},
    *(
        {
            "permitted": [{"group": "a", "gives_way_to": "b"}],
            "protected_turns": [{"group": "a", "clear_of": ["b"], "min_green": 2} | more],
        }
        for more in ({}, {"drop_before": 0})
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("more", PROTECTIONS, ids=str)
def test_both_junction_solvers_match_brute_force(more, monkeypatch):
    network = lone(**small_junction(1, intergreens=APART_FROM_C, **more))
    free = intergreen.design(edited(network, kept_reds=[], protected_turns=[]))
    assert intergreen.check(network, free.plan)  # so the protection binds
    assert_matches_brute_force(network)
    by_orders = intergreen.design(network).assessment.delay
    monkeypatch.setattr(OrderSolver, "can_solve", lambda problem: False)
    assert intergreen.design(network).assessment.delay == pytest.approx(by_orders, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("more", PROTECTIONS, ids=str)
def test_the_network_search_keeps_safe_times_and_mends_all_others(more):
    network = lone(**small_junction(1, intergreens=APART_FROM_C, **more))
    junction, verdicts = network.junctions["main"], set()
    (unit,) = clusters_of("main", junction, {("main", name): k for k, name in enumerate("abc")})
    for timing in safe_timings(edited(network, kept_reds=[], protected_turns=[]).junctions["main"], [8]):
        mended, is_safe = Schedule.from_timing(unit, timing).at(8), not check_timing(junction, timing)
        assert mended is None or not check_timing(junction, timing_of([mended]))
        assert (mended is not None and timing_of([mended]) == timing) == is_safe
        verdicts.add(is_safe)
    assert verdicts == {True, False}


@pytest.mark.parametrize("leads", [True, False])
def test_the_search_finds_leading_arrows_and_lagging_ones(leads):
    # The turn's lane also goes straight on, so by the order the arrow comes right before the oncoming green, or after.
    order = ["left", "oncoming", "side"] if leads else ["oncoming", "left", "side"]
    groups = {"left": {"max_greens": 2, "queues": [{"flow": 500, "turn": "left"}]}, "oncoming": with_flow(150)}
    groups |= {"side": with_flow(300)}
    # A long way to clear makes one of the two orders dear.
    intergreens = all_foes(order, 4)
    intergreens["oncoming" if leads else "left"]["left" if leads else "oncoming"] = 25
    network = edited(crossroads(), groups=groups, intergreens=intergreens, queues={}, cycle=60)
    plan = intergreen.coordinate(network, moves=4000).plan
    timing, letters = plan.junctions["main"], left_letters(network, plan)
    assert intergreen.check(network, plan) == []
    ((arrow, _),), ((oncoming, _),), ((side, _),) = (
        [span for span in timing.spans("left") if letters[int(sum(span) - 1) % 60] == "G"][:1],
        timing.spans("oncoming"),
        timing.spans("side"),
    )
    arrow = next(t for t in range(int(arrow), int(arrow) + 60) if letters[t % 60] == "G")
    assert ((arrow - side) % 60 < (oncoming - side) % 60) == leads
    assert "g" in letters


def test_a_protection_that_cannot_be_kept_is_named():
    network = crossroads(cycle=30, kept_reds=[{"name": "the west exit", "groups": ["oncoming"], "min_red": 25}])
    result = intergreen.design(network)
    assert result.status == "infeasible"
    assert (
        "needs a cycle of 33 s (the west exit (group oncoming) has 25 s of red as time to cross)" in result.message
    )  # 5 + 3 + 25


def test_tied_signals_keep_their_protections():
    junction = crossroads(flows=(20, 700, 500)).junctions["main"]
    offset = {"junctions": ["A", "B"], "groups": ["side", "side"], "seconds": 10}
    network = intergreen.Network.model_validate({"junctions": {"A": junction, "B": junction}, "offsets": [offset]})
    assert intergreen.check(network, intergreen.coordinate(network, moves=1500).plan) == []


def test_actuated_rests_never_shrink_an_arrow_or_a_kept_red():
    def least(network):
        junction, timing = with_heads(network, "main"), plan.junctions["main"]
        ring = stages(junction, timing, settled_seconds(junction, timing), 2, shown_arrows(junction, timing))
        return {tuple(sorted(stage.groups)): stage.least for stage in ring}

    plan = plan_of(80, left=(0, 40), oncoming=(0, 20), side=(44, 76))
    assert least(crossroads(protected_turns=[], min_arrow=None))["left",] == 1
    assert least(crossroads(protected_turns=[]))["left",] == 5
    # The red runs from 43 to 80, and all but 5 s of that is the side road's green.
    assert least(crossroads(kept_reds=[{"groups": ["left", "oncoming"], "min_red": 20}]))["side",] == 15


def test_a_nema_controller_gives_the_arrow_a_phase_of_its_own(tmp_path):
    network = crossroads(flows=(20, 700, 500))
    plan = intergreen.design(network, nema=True).plan
    intergreen.export(network, plan, tmp_path / "nema.add.xml", to="sumo-nema")
    assert 'state="Grr"' in (tmp_path / "nema.add.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize("shift", random.Random(0).sample(range(1, 80), 6))
def test_a_day_plan_reaches_its_offset_within_the_longest_red(tmp_path, shift):
    groups = {name: {"max_red": 42} for name in "ab"}
    network = lone(groups=groups, intergreens=all_foes("ab", 5))
    plans = {0: plan_of(80, a=(0, 35), b=(40, 75)), 1000: plan_of(80, shift, a=(0, 35), b=(40, 75))}
    day = DayPlan(periods=[Period(start=start, plan=plan) for start, plan in plans.items()])
    (tmp_path / "day.xml").write_text(day_programs_text(network, day), encoding="utf-8")
    text = (tmp_path / "day.xml").read_text(encoding="utf-8")
    (tmp_path / "bridge.xml").write_text(text[: text.index("<WAUT")] + "</additional>", encoding="utf-8")
    bridge = read_programs([tmp_path / "bridge.xml"])[0]["main"]
    states = [state for seconds, state in bridge.phases for _ in range(int(seconds))]
    assert max(lengths(states, 0, "r") + lengths(states, 1, "r")) == 42


def test_a_fixed_cycle_raises_the_limits_only_as_far_as_it_must():
    groups = {"road": {"max_red": 120}, "north": {"mode": "pedestrian", "max_red": 70}}
    groups |= {"side": {"max_red": 120}, "east": {"mode": "pedestrian", "max_red": 70}}
    foes = {"road": {"side": 5, "north": 5}, "side": {"road": 5, "east": 5}}
    foes |= {"north": {"road": 5, "east": 5}, "east": {"side": 5, "north": 5}}
    junction = lone(groups=groups, intergreens=foes).junctions["main"]
    assert allowing_cycle(junction, 120) == junction
    # The two crossings take turns, so their reds add up to the cycle and both intergreens.
    raised = allowing_cycle(junction, 150)
    assert (raised.cycle.max, [group.max_red for group in raised.groups.values()]) == (150, [120, 80, 120, 80])
