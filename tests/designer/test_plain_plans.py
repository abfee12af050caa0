"""One green a cycle, no short reds, a reason for each switch, and the simplest of the plans that tie."""

import itertools
import random

import pytest
from helpers import ROOT, SAMPLES, all_foes, edited, lone, plan_of, with_flow

import intergreen
from designer.analysis.assessment import assess
from designer.analysis.phasing import own_phases
from designer.display.states import states_by_second, with_heads
from designer.editing.edits import Edits
from designer.editing.rules import Rules
from designer.editing.sequence import Edge
from designer.junction.repair import repaired_timing
from designer.model.errors import InputError
from designer.model.plan import Timing
from designer.model.standard import built_in_text
from designer.safety.plainness import leading_arrow, services, short_reds
from designer.safety.plans import check_timing
from designer.standards.allowances import with_allowances

CASE = ROOT / "tests/data/junctions/one-second-red.toml"


def timing_of(result):
    return result.plan.junctions["main"]


def two_phases(**more):
    return lone(**{"groups": {"a": with_flow(500), "b": with_flow(300)}, "intergreens": all_foes("ab", 5)} | more)


def test_a_red_of_one_second_is_unfit_under_de_but_can_still_be_exported(tmp_path):
    network = intergreen.read_network(CASE)
    plan = intergreen.read_plan(CASE.with_suffix(".json"), network)
    (fault,) = (fault for fault in intergreen.check(network, plan) if fault.rule == "short red")
    assert (fault.second, fault.message) == (8, "group K1 has 1 s of red before its red-amber, but needs 5 s")
    assert intergreen.export(network, plan, tmp_path / "signals.add.xml", to="sumo").files


@pytest.mark.parametrize(("shortest", "green"), [(5, 51), (9, 47), (2, 54)])
def test_a_standard_sets_the_shortest_red_which_leaves_out_red_amber(tmp_path, shortest, green):
    (tmp_path / "own.toml").write_text(built_in_text("de").replace("shortest_red = 5", f"shortest_red = {shortest}"))
    network = lone(cycle=60, groups={"a": with_flow(500)})
    for result in (
        intergreen.design(network, standard=tmp_path / "own.toml"),
        intergreen.coordinate(network, standard=tmp_path / "own.toml", moves=300, workers=1),
    ):
        assert timing_of(result).spans("a")[0][1] == green  # 60 s less 3 of yellow, the red and 1 of red-amber


def test_todays_greens_and_reds_are_allowed_and_the_option_goes_before_them():
    today = plan_of(60, a=[(0, 10), (16, 30)], b=(35, 55))
    for most, expected in ((None, [2, 1]), (1, [1, 1]), (3, [3, 3])):
        groups = with_allowances(two_phases(), today, most).junctions["main"].groups.values()
        assert [group.max_greens for group in groups] == expected
        assert [group.plain_red for group in groups] == [3, 5]


def test_the_second_greens_that_the_first_release_wrote_are_not_taken_as_a_wish():
    network = intergreen.read_network(ROOT / "tests/data/format-1/network.toml")

    def most(network):
        return {group.max_greens for junction in network.signals.values() for group in junction.groups.values()}

    assert (most(network), most(with_allowances(network))) == ({2}, {1})
    assert most(with_allowances(with_allowances(network, max_greens=2))) == {2}


def with_a_turn(turn="left", times=None, clear=4, **more):
    """The oncoming group has a turn of its own, so it may not end before `ahead`. A lagging arrow would part them."""
    times = times or {}
    return lone(
        groups={
            "left": {"queues": [{"flow": 200, "turn": turn}], **times},
            "ahead": with_flow(500, **times),
            "oncoming": with_flow(200, **times),
            "side": with_flow(100, **times),
        },
        intergreens={
            "left": {"oncoming": clear, "side": clear},
            "ahead": {"side": clear},
            "oncoming": {"left": 4 * clear, "side": clear},
            "side": dict.fromkeys(("left", "ahead", "oncoming"), clear),
        },
        permitted=[{"group": "left", "gives_way_to": "oncoming"}],
        **{"min_arrow": 5, "protected_turns": [{"group": "left", "clear_of": ["oncoming"]}], "cycle": 60} | more,
    )


@pytest.mark.parametrize(
    ("left", "oncoming", "is_one_service"),
    [
        ([(0, 8), (13, 40)], (12, 40), True),
        ([(0, 8), (20, 40)], (12, 40), False),  # the break outlasts the clearance
        ([(0, 8), (13, 40)], (20, 40), False),  # nobody starts in the break
        ([(0, 8), (13, 40)], (0, 40), False),  # the first green gives way too
    ],
)
def test_what_counts_as_a_leading_arrow(left, oncoming, is_one_service):
    junction = with_a_turn().junctions["main"]
    timing = plan_of(60, left=left, ahead=(0, 40), oncoming=oncoming, side=(44, 56)).junctions["main"]
    assert services(junction, timing, "left") == 2 - is_one_service
    assert bool(short_reds(junction, timing)) == (not is_one_service and left[1][0] == 13)


@pytest.mark.parametrize("optimiser", ["design", "coordinate"])
def test_an_arrow_leads_as_part_of_its_turns_one_green(optimiser):
    network = with_a_turn()
    options = {"moves": 12_000, "workers": 1} if optimiser == "coordinate" else {}
    timing, junction = timing_of(getattr(intergreen, optimiser)(network, **options)), network.junctions["main"]
    assert leading_arrow(junction, timing, "left")
    assert {services(junction, timing, name) for name in junction.groups} == {1}
    letters = "".join(state[0] for state in states_by_second(with_heads(network, "main"), timing))
    assert "GGGGGyyyrrg" in letters * 2


def test_a_light_that_traffic_ahead_shares_is_not_stopped_for_an_arrow():
    movements = [{"group": "left", "flow": 150, "turn": "left"}, {"group": "left", "flow": 50, "turn": "through"}]
    data = with_a_turn().junctions["main"].model_dump(exclude_unset=True)
    network = edited(with_a_turn(), queues=data["queues"] | {"left.1": {"movements": movements}})
    for result in (intergreen.design(network), intergreen.coordinate(network, moves=1000, workers=1)):
        assert len(timing_of(result).spans("left")) == 1


@pytest.mark.slow
@pytest.mark.thorough
@pytest.mark.parametrize("shares_a_lane", [False, True])
def test_the_optimum_with_leading_arrows_matches_brute_force(shares_a_lane):
    cycle, times = 12, {"min_green": 1, "yellow": 1, "min_red": 1, "shortest_red": 3, "start_lost": 1, "end_lost": 0}
    turn = {"group": "left", "clear_of": ["oncoming"], "min_green": 1}
    network = with_a_turn(times=times, clear=1, cycle=cycle, min_arrow=1, protected_turns=[turn])
    if shares_a_lane:
        queues = network.junctions["main"].model_dump(exclude_unset=True)["queues"]
        movements = [{"group": "left", "flow": 100, "turn": "left"}, {"group": "ahead", "flow": 100}]
        network = edited(network, queues=queues | {"left.1": {"movements": movements}})
    junction, delays = network.junctions["main"], []
    for side in range(1, 4):  # all others are green within the rest, which is never bad for `ahead`
        spans = [(a, b) for a, b in itertools.combinations(range(side + 1, cycle), 2)]
        pairs = [(one, other) for one, other in itertools.combinations(spans, 2) if one[1] + 2 <= other[0]]
        for left, oncoming in itertools.product([*((span,) for span in spans), *pairs], spans):
            greens = {"left": left, "ahead": ((side + 1, cycle - 1),), "oncoming": (oncoming,), "side": ((0, side),)}
            timing = Timing(cycle=cycle, greens=greens)
            is_safe = not check_timing(junction, timing)
            if is_safe and services(junction, timing, "left") == 1 and not short_reds(junction, timing):
                delays.append(assess(junction, timing, 3600).delay)
    result = intergreen.design(network)
    assert (result.status, len(timing_of(result).spans("left"))) == ("optimal", 2)
    assert result.assessment.delay == pytest.approx(min(delays), rel=1e-4)


def could_grow(junction, timing):
    """The groups whose green could start a second sooner or end a second later."""
    spans = {name: timing.spans(name) for name in junction.groups}
    for name, ((start, length),) in spans.items():
        for sooner in (0, 1):
            longer = Timing.from_spans(timing.cycle, spans | {name: [(start - sooner, length + 1)]})
            if not check_timing(junction, longer) and not short_reds(junction, longer):
                yield name


@pytest.mark.parametrize("seed", range(6))
def test_no_green_of_a_designed_or_mended_plan_could_be_longer(seed):
    rng, names = random.Random(seed), "abcdef"
    groups = {name: rng.choice((with_flow(rng.randint(50, 300)), {}, {"mode": "pedestrian"})) for name in names}
    intergreens = {name: {} for name in names}
    for a, b in (pair for pair in itertools.combinations(names, 2) if rng.random() < 0.5):
        intergreens[a][b], intergreens[b][a] = rng.randint(3, 7), rng.randint(3, 7)
    network = lone(groups=groups | {"a": with_flow(400)}, intergreens=intergreens)
    junction, timing = network.junctions["main"], timing_of(intergreen.design(network, max_greens=1))
    assert list(could_grow(junction, timing)) == []
    assert list(could_grow(junction, repaired_timing(junction, timing, timing.cycle + 20))) == []


def test_a_crossing_without_counts_runs_with_its_whole_phase():
    groups = {"a": with_flow(600), "b": with_flow(300), "walk": {"mode": "pedestrian"}}
    intergreens = {"a": {"b": 5}, "b": {"a": 5, "walk": 5}, "walk": {"b": 9}}
    timing = timing_of(intergreen.design(lone(cycle=60, groups=groups, intergreens=intergreens)))
    ((start, green),) = timing.spans("a")
    assert timing.spans("walk") == [(start, green - 4)]


@pytest.mark.parametrize("names", ["NSnsE", "NnESs", "EsNnS"])
def test_of_orders_that_tie_the_one_with_fewer_phases_wins(names):
    # Both left turns, n and s, may lead, or one may lead and the other lag. The greens are as long either way.
    flows, foes = {"N": 500, "S": 500, "n": 150, "s": 150, "E": 300}, ["NE", "SE", "nE", "sE", "Ns", "Sn"]
    intergreens = {a: {b: 5 for b in names if a + b in foes or b + a in foes} for a in names}
    network = lone(groups={name: with_flow(flows[name]) for name in names}, intergreens=intergreens)
    timing = timing_of(intergreen.design(network, max_greens=1))
    assert len(own_phases(network.junctions["main"], timing).phases) == 3
    assert timing.spans("N") == timing.spans("S")


def test_light_traffic_gets_a_short_cycle_and_heavy_traffic_a_long_one():
    def designed(flow):
        return intergreen.design(two_phases(groups={"a": with_flow(flow), "b": {"mode": "pedestrian"}}))

    light, heavy, empty = designed(300), designed(1300), designed(0)
    assert [timing_of(result).cycle for result in (light, heavy, empty)] == [60, 120, 30]
    # A red of 15 s costs 15² / 2C(1 - 1/6): 2.25 s at 60 s and half of that at 120 s. The random term adds a little.
    assert "a cycle of 120 s would save 1.3 s" in light.notes[0]


@pytest.mark.parametrize("turns_on_red", [False, True], ids=["by orders", "by the MILP"])
def test_the_cycle_is_the_best_of_the_steps(turns_on_red):
    groups = {"a": with_flow(700), "b": {"queues": [{"flow": 520, "turn": "right", "turns_on_red": turns_on_red}]}}
    delays = {
        c: intergreen.design(two_phases(groups=groups, cycle=c), max_greens=1).assessment.delay for c in (42, 56, 70)
    }
    network = two_phases(groups=groups, cycle={"min": 35, "max": 75})
    assert timing_of(intergreen.design(network, cycle_step=14)).cycle == min(delays, key=delays.get)


def test_us_has_a_step_of_five_seconds_that_neither_a_fixed_cycle_nor_the_option_obeys():
    def cycle(allowed, **options):
        return timing_of(
            intergreen.design(two_phases(cycle=allowed), standard="us", objective="cycle", **options)
        ).cycle

    assert [cycle({"min": 61}), cycle({"min": 61}, cycle_step=1), cycle(62)] == [65, 61, 62]
    with pytest.raises(InputError, match="--cycle-step is 0"):
        cycle(60, cycle_step=0)


def test_the_result_says_what_second_greens_would_gain():
    # The thesis has 26.416 s with one green a group, and 25.106 s with two.
    (note,) = intergreen.design(intergreen.read_network(SAMPLES / "t-junction.toml")).notes
    assert note.startswith("second greens would save about 1.3 s")
    assert intergreen.design(two_phases()).notes == ()


def test_coordinate_gives_second_greens_only_when_asked_and_says_what_they_gain():
    network = two_phases(cycle=120)
    plain, doubled = (intergreen.coordinate(network, moves=6000, workers=1, max_greens=most) for most in (None, 2))
    assert [len(timing_of(result).spans("a")) for result in (plain, doubled)] == [1, 2]
    assert ["second greens would save" in " ".join(result.notes) for result in (plain, doubled)] == [True, False]


def test_an_edit_stops_at_the_shortest_red():
    network, plan = lone(groups={"a": with_flow(300)}), plan_of(60, a=(0, 40))
    edit = Edits(Rules(network, plan), plan).move_edge("main", Edge("a", True, 40), 15)
    assert (edit.reached, edit.stopped_by.rule) == (12, "short red")
