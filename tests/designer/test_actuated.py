"""Actuated phases at the greens that they use: against the HCM's example, hand calculations and Synchro's figures."""

import statistics

import pytest
from capacity_cases import HCM_EXAMPLE, HCM_GREENS, assessed, green_errors, hcm_example, row_of
from helpers import SAMPLES, SHARED, all_foes, lone, needs_shared, plan_of, with_flow

import intergreen
from designer.analysis.actuated import used_greens
from designer.coordination.choice import no_worse_than_today
from designer.editing.scores import Scorer, Scores
from designer.junction.dual_ring import in_controllers, within_nema
from designer.model.control.pattern import with_settings_of
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods, SimulatedAnnealing, Solution
from designer.search.restarts import Found
from designer.search.space import SearchSpace
from designer.traffic.aims import Aim
from designer.traffic.traffic_model import TrafficModel


def test_the_hcms_example_from_its_maximum_greens():
    network, plan = hcm_example()
    mean = used_greens(network.junctions["main"], plan.junctions["main"]).timing
    for group in HCM_GREENS.greens:
        published = HCM_GREENS.spans(group)[0][1]
        assert mean.spans(group)[0][1] == pytest.approx(published, abs=0.8 if group in ("NBL", "SB") else 0.1)
    assert mean.cycle == pytest.approx(101.8, abs=0.1)
    for group in assessed(network, plan).capacity.lane_groups:
        *_, delay, level = HCM_EXAMPLE[group.lanes[0]]
        assert (group.delay, group.level) == (pytest.approx(delay, abs=1.4), level)


PLAN = plan_of(100, 7, main=(0, 46), left=(50, 76), side=(80, 96))


def one_ring(left, side, force_off="fixed", recall="none", **walk):
    """The main street is coordinated. Every clearance is 4 s, and effective greens are as long as displayed ones."""
    groups = {"main": with_flow(600), "left": with_flow(left, **walk), "side": with_flow(side)}
    phases = {"main": {"coordinated": True, "recall": "maximum"}, "left": {"recall": recall}, "side": {}}
    usual = {"ring": 1, "recall": "none", "passage": 2, "force_off": force_off, "min_green": 5}
    nema = {n: usual | {"groups": [g], "barrier": min(n, 2)} | own for n, (g, own) in enumerate(phases.items(), 1)}
    return lone(groups=groups, intergreens=all_foes(groups, 4), nema=nema)


def in_full(network):
    """The same controllers with every phase on maximum recall."""
    recalls = {name: dict.fromkeys(junction.nema, "maximum") for name, junction in network.signals.items()}
    return with_settings_of(network, intergreen.Plan(junctions={}, recalls=recalls))


def greens(network):
    mean = used_greens(network.junctions["main"], PLAN.junctions["main"]).timing
    start, length = mean.spans("main")[0]
    assert (mean.cycle, mean.offset, (start + length) % 100) == (100, 7, pytest.approx(46))  # it yields as planned
    return [mean.spans(group)[0][1] for group in ("main", "left", "side")]


def test_a_phase_serves_its_queue_and_gives_the_rest_to_the_main_street():
    # g = 2 + 0.05 (100 - g) / (0.5 - 0.05) + 0.3 for the gap, so 12.1 s; and 1 cycle in 150 has no call.
    assert greens(one_ring(180, 0)) == pytest.approx([100 - 12 - 8, 12, 0], abs=0.2)


def test_a_phase_that_is_seldom_called_has_its_minimum_in_those_cycles():
    assert greens(one_ring(18, 0))[1] == pytest.approx(5 * 0.393, abs=0.15)  # 1 - exp(-0.5)


@pytest.mark.parametrize(("recall", "green"), [("minimum", 5), ("pedestrian", 19), ("maximum", 26)])
def test_a_recall_holds_a_phase_that_has_hardly_any_traffic(recall, green):
    assert greens(one_ring(5, 0, recall=recall, walk=7, walk_clearance=12))[1] == pytest.approx(green, abs=0.15)


def test_only_a_fixed_force_off_hands_unused_time_to_the_next_phase():
    assert greens(one_ring(180, 900))[2] == pytest.approx(16 + 26 - 12, abs=0.2)
    assert greens(one_ring(180, 900, "floating"))[2] == pytest.approx(16)


def test_a_phase_that_inherits_enough_time_is_not_called_overloaded():
    fixed, floating = (assessed(one_ring(60, 400, kind), PLAN).capacity for kind in ("fixed", "floating"))
    assert max(group.saturation for group in fixed.lane_groups) < 1
    assert max(group.saturation for group in floating.lane_groups) == pytest.approx(400 / 288, abs=0.001)
    assert any("analysed at their average green times" in note for note in fixed.notes)


@pytest.mark.slow
@pytest.mark.thorough
def test_evaluate_coordinate_and_the_editor_give_the_same_figures():
    imported = intergreen.import_files(SAMPLES / "synchro.csv")
    plan, data = imported.plans[0], imported.network.model_dump(exclude_unset=True)
    for junction in data["junctions"].values():
        for number, phase in junction.get("nema", {}).items():
            phase.update({"recall": "maximum", "coordinated": True} if number in (2, 6) else {"recall": "none"})
    network = intergreen.Network.model_validate(data)
    evaluation, editor = intergreen.evaluate(network, plan), Scores(Scorer(network, plan), plan)
    found = intergreen.coordinate(network, plan=plan, moves=200, workers=1)
    assert evaluation.estimate.delay == pytest.approx(editor.estimate.delay) == pytest.approx(found.before.delay)
    assert found.estimate.delay == pytest.approx(intergreen.evaluate(network, found.plan).estimate.delay)
    assert evaluation.estimate.delay != pytest.approx(TrafficModel(in_full(network)).estimate(plan).delay, rel=0.02)
    tables = evaluation.junctions["2"].capacity, editor.capacity("2")
    assert len({round(row_of(table, "eastbound", "through").delay, 6) for table in tables}) == 1


@needs_shared
@pytest.mark.slow
def test_the_mean_greens_are_near_those_that_synchro_stored():
    ours, splits, models = green_errors(SHARED / "data/utdf/utdf8.csv")
    assert len(ours) > 100
    assert statistics.fmean(ours) < 3.5 < 14 < statistics.fmean(splits)
    assert statistics.fmean(models) < 3.5


def test_plans_are_chosen_by_their_delay_at_mean_greens_and_none_that_is_worse_replaces_todays():
    # The minor phases seldom use their splits, so cutting those gains much at full splits, and loses at mean greens.
    network, cut = one_ring(60, 200), plan_of(100, 7, main=(0, 65), left=(69, 76), side=(80, 96))
    today = in_controllers(network, plan_of(100, 7, main=(0, 36), left=(40, 66), side=(70, 96)))
    model, pretimed, cut = TrafficModel(network), TrafficModel(in_full(network)), in_controllers(network, cut)
    assert pretimed.estimate(cut).delay < pretimed.estimate(today).delay
    assert model.estimate(cut).delay > model.estimate(today).delay
    restrictions = Restrictions().within(network.signals, today, today)
    assert no_worse_than_today(Found([cut], None), network, restrictions, Aim()).plans[0].junctions == today.junctions


def models_greens(network):
    mean = TrafficModel(network).as_used(PLAN).plan.junctions["main"]
    return [mean.spans(group)[0][1] for group in ("main", "left", "side")]


def test_the_traffic_model_serves_each_queue_and_skips_what_is_not_called():
    # 5 vehicles take 10 s. The lost time, the passage time and 0.3 s for the gap count for the 0.9 that they leave.
    assert models_greens(one_ring(180, 0)) == pytest.approx([100 - 13.9 - 8, 13.9, 0], abs=0.2)
    # Nobody calls in exp(-0.5) = 61% of the cycles, which also saves their clearance.
    main, left, _ = models_greens(one_ring(18, 0))
    assert (left, main) == pytest.approx((0.39 * 6.5, 96 - 0.39 * 10.5), abs=0.15)


@pytest.mark.parametrize(("recall", "green"), [("minimum", 5.1), ("pedestrian", 19), ("maximum", 26)])
def test_the_traffic_model_holds_a_recall(recall, green):
    network = one_ring(5, 0, recall=recall, walk=7, walk_clearance=12)
    assert models_greens(network)[1] == pytest.approx(green, abs=0.15)


def test_in_the_traffic_model_only_a_fixed_force_off_hands_on_unused_time():
    assert models_greens(one_ring(180, 900))[2] == pytest.approx(16 + 26 - 13.9, abs=0.3)
    assert models_greens(one_ring(180, 900, "floating"))[2] == pytest.approx(16)
    fixed, floating = (TrafficModel(one_ring(60, 400, kind)).estimate(PLAN) for kind in ("fixed", "floating"))
    assert fixed.queues["main"]["side.1"].saturation < 0.7
    assert floating.queues["main"]["side.1"].saturation == pytest.approx(400 / 288, abs=0.01)


@pytest.mark.slow
def test_the_search_judges_a_split_as_the_report_does():
    network = one_ring(60, 200)
    space = SearchSpace.of(within_nema(network))
    schedules = space.schedules(PLAN, ["main"])
    searched = SimulatedAnnealing(space, Solution(0, 100, schedules), Neighbourhoods(), 0).best.cost
    assert searched == pytest.approx(space.cost(PLAN), rel=1e-3)
    assert searched < 0.8 * SearchSpace.of(within_nema(in_full(network))).cost(PLAN)


@pytest.mark.slow
def test_a_signal_that_runs_free_gets_maximum_greens_beyond_the_pretimed_ones():
    recalls = {"main": {1: "minimum"}}
    network = with_settings_of(one_ring(250, 400), intergreen.Plan(junctions={}, recalls=recalls, free=("main",)))
    free, pretimed = (intergreen.coordinate(own, moves=300, workers=1).plan for own in (network, in_full(network)))
    assert free.junctions["main"].cycle >= 1.25 * pretimed.junctions["main"].cycle - 2
    model = TrafficModel(network)
    highest = [max(q.saturation for q in model.estimate(plan).queues["main"].values()) for plan in (free, pretimed)]
    assert highest[0] < 0.9 * highest[1]  # so it maxes out less often
    assert model.as_used(free).plan.junctions["main"].cycle < 0.8 * free.junctions["main"].cycle
