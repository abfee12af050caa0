"""The optimisers search only what a NEMA controller can run."""

import random

import pytest
from helpers import all_foes
from random_controllers import junction_of, random_controller, ruled_junction

from designer.coordination.coordinate import coordinate
from designer.junction.design import design
from designer.junction.dual_ring import PhaseSequence, as_controller_runs, within_nema
from designer.junction.repair import repaired_timing
from designer.junction.sensitivity import sensitivity
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.barriers import with_phases_for
from designer.safety.plans import check, check_timing
from designer.schedules.schedule import Schedule
from designer.search.annealing import Neighbourhoods
from designer.search.search import NetworkSearch
from designer.search.space import SearchSpace
from designer.search.variation import perturb_plan
from designer.solvers.limits import SearchLimit


def assert_safe_at_full_splits(junction, timing):
    assert timing == Pattern.of(junction, timing).timing(Controller.of(junction))
    assert check_timing(junction, timing) == []


@pytest.mark.slow
@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(3))
def test_every_plan_of_the_network_search_is_safe_at_full_splits(seed):
    rng = random.Random(seed)
    junction, today = ruled_junction(rng)
    space = SearchSpace.of(within_nema(Network(junctions={"main": junction})))
    plans = NetworkSearch(space, Neighbourhoods(), seed, 1).search(SearchLimit(200), [Plan(junctions={"main": today})])
    plans += [perturb_plan(space, plans[0], rng) for _ in range(3)]
    for plan in plans:
        assert_safe_at_full_splits(junction, plan.junctions["main"])
    for schedule in space.schedules(plans[0], ["main"]).values():
        for group, [(_, searched)] in schedule.spans().items():
            assert -1e-6 < plans[0].junctions["main"].spans(group)[0][1] - searched < 1, "only tenths are added"
        assert list(schedule.at(schedule.cycle).times) == list(schedule.times)


def test_the_network_search_tries_leading_and_lagging_turns():
    controller, pattern = random_controller(random.Random(5))
    junction = junction_of(controller, pattern)
    space, rng = SearchSpace.of(within_nema(Network(junctions={"main": junction}))), random.Random(0)
    schedules = filter(None, (space.phases[space.clusters["main"][0]].fresh(100, rng) for _ in range(200)))
    patterns = [Pattern.of(junction, space.plan([schedule]).junctions["main"]) for schedule in schedules]
    sequences = {tuple(found.sequence.values()) for found in patterns}
    assert len(sequences) == len(PhaseSequence.today(junction).alternatives()) > 2


@pytest.mark.parametrize("seed", range(3))
def test_design_returns_full_splits_that_are_safe(seed):
    junction, today = ruled_junction(random.Random(seed))
    junction = Junction.model_validate(junction.model_dump(exclude_unset=True) | {"cycle": round(today.cycle)})
    timing = design(Network(junctions={"main": junction})).plan.junctions["main"]
    assert_safe_at_full_splits(junction, timing)
    assert Pattern.of(junction, timing).sequence == Pattern.of(junction, today).sequence


@pytest.mark.parametrize("seed", range(5))
def test_mending_moves_a_split_by_just_the_tenths_that_it_lacks(seed):
    controller, pattern = random_controller(random.Random(seed))
    junction, today = junction_of(controller, pattern), pattern.timing(controller)
    needed = round(today.spans("4")[0][1] + 2.3, 1)
    stricter = junction.groups | {"4": junction.groups["4"].model_copy(update={"min_green": needed})}
    junction = junction.model_copy(update={"groups": stricter})
    timing = repaired_timing(junction, today)
    found = Pattern.of(junction, timing)
    assert timing == found.timing(Controller.of(junction))
    assert timing.spans("4")[0][1] == pytest.approx(needed)
    assert (found.cycle, found.offset, found.sequence) == (pattern.cycle, pattern.offset, pattern.sequence)
    assert all(abs(found.splits[number] - split) < 2.31 for number, split in pattern.splits.items())


@pytest.mark.slow
@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(4))
def test_a_most_change_limits_each_split_and_the_offset_at_its_reference(seed):
    junction, today = ruled_junction(random.Random(seed))
    other = junction.model_copy(update={"queues": {}})
    network = Network(junctions={"main": junction, "other": other})
    plan = Plan(junctions={"main": today, "other": today})
    timing = coordinate(network, plan=plan, max_change=3, moves=100, workers=1).plan.junctions["main"]
    assert_safe_at_full_splits(junction, timing)
    old, new = Pattern.of(junction, today), Pattern.of(junction, timing)
    assert new.sequence == old.sequence and new.splits != old.splits
    moved = (new.offset - old.offset + new.cycle / 2) % new.cycle - new.cycle / 2
    changes = [moved, new.cycle - old.cycle, *(new.splits[number] - old.splits[number] for number in old.splits)]
    assert max(map(abs, changes)) < 3.001


@pytest.mark.parametrize("seed", range(2))
def test_design_keeps_a_green_in_tenths(seed):
    junction, today = ruled_junction(random.Random(seed))
    plan = Plan(junctions={"main": today}, recalls={"main": {4: "maximum"}})
    found = design(Network(junctions={"main": junction}), keep=plan, keep_groups=["2"]).plan
    timing = found.junctions["main"]
    assert_safe_at_full_splits(junction, timing)
    assert (timing.cycle, timing.spans("2")[0][1]) == pytest.approx((today.cycle, today.spans("2")[0][1]))
    assert all(split == round(split, 1) for split in Pattern.of(junction, timing).splits.values())
    assert timing != today and found.recalls == plan.recalls


def test_design_leaves_a_sequence_only_if_it_has_a_forbidden_yellow_trap():
    groups = {name: {"queues": [{"flow": 200}, {"flow": 20, "turn": "left"}]} for name in "1246"}
    foes = {"1": "24", "2": "14", "6": "4", "4": "126"}
    keys = {"groups": groups, "intergreens": {a: dict.fromkeys(others, 5.5) for a, others in foes.items()}}
    keys["nema"] = {int(name): {"groups": [name], "position": 2 if name == "1" else 1} for name in groups}
    for allows_trap, ring in ((True, (2, 1, 4)), (False, (1, 2, 4))):
        junction = Junction(
            **keys, cycle=80, permitted=[{"group": "2", "gives_way_to": "6", "yellow_trap": allows_trap}]
        )
        timing = design(Network(junctions={"main": junction})).plan.junctions["main"]
        assert Pattern.of(junction, timing).sequence[1] == ring


@pytest.mark.parametrize("seed", range(20))
def test_any_sequence_pressed_against_its_rules_is_safe_at_full_splits(seed):
    rng = random.Random(seed)
    junction, today = ruled_junction(rng)
    space = SearchSpace.of(within_nema(Network(junctions={"main": junction})))
    [cluster], found = space.clusters["main"], 0
    orders = [
        Schedule.from_timing(cluster, today),
        *(space.phases[cluster].fresh(round(today.cycle), rng) for _ in range(5)),
    ]
    for order in filter(None, orders):
        for _ in range(5):
            cycle = round(today.cycle) + rng.randint(-6, 3)
            if schedule := order.at(cycle, [time + rng.randint(-25, 25) for time in order.times]):
                assert_safe_at_full_splits(junction, space.for_each_signal(space.plan([schedule])).junctions["main"])
                found += 1
    assert found


def test_controllers_that_a_fixed_offset_links_both_fill_their_rings():
    junctions = {name: junction_of(*random_controller(random.Random(seed))) for name, seed in (("A", 1), ("B", 2))}
    network = Network(junctions=junctions, offsets=[{"junctions": ["A", "B"], "groups": ["2", "4"], "seconds": 17}])
    space = SearchSpace.of(within_nema(network))
    plan = NetworkSearch(space, Neighbourhoods(), 0, 1).search(SearchLimit(20))[0]
    assert check(network, plan) == []
    for name, timing in plan.junctions.items():
        assert_safe_at_full_splits(junctions[name], timing)


def test_sensitivity_eases_a_phases_red_clearance_and_scores_full_splits():
    groups = {name: {"queues": [{"flow": 10}], "min_green": 10} for name in "246"}
    intergreens = {"2": {"4": 5.5}, "6": {"4": 5}, "4": {"2": 5.5, "6": 5.5}}
    nema = {int(name): {"groups": [name]} for name in groups}
    network = Network(
        junctions={"main": Junction(groups=groups, intergreens=intergreens, nema=nema, cycle={"min": 20, "max": 34})}
    )
    study = sensitivity(network)
    # Each side takes 10 + 5.5 s, and starts on a whole second.
    assert (study.standing.cycle, study.standing.delay) == (32, pytest.approx(design(network).assessment.delay))
    assert [study.what_if[f"red clearance of {which}: 1 s less"].cycle for which in ("phases 2 and 6", "phase 4")] == [
        31,
        31,
    ]


@pytest.mark.parametrize("seed", range(6))
def test_phases_are_found_for_a_timing_whose_junction_numbers_none(seed):
    controller, pattern = random_controller(random.Random(seed))
    unnumbered = junction_of(controller, pattern).model_copy(update={"nema": {}, "controller": None})
    timing = pattern.timing(controller)
    found = as_controller_runs(with_phases_for(unnumbered, timing), timing)
    assert {g: found.spans(g)[0][1] for g in found.greens} == pytest.approx(
        {g: timing.spans(g)[0][1] for g in timing.greens}
    )


def test_five_foes_fit_no_two_rings():
    junction = Junction(groups={name: {} for name in "abcde"}, intergreens=all_foes("abcde", 4))
    timing = Timing(cycle=50, greens={name: [(10 * k, 10 * k + 6)] for k, name in enumerate("abcde")})
    with pytest.raises(MisfitError, match="need more than two phases of one ring"):
        with_phases_for(junction, timing)
