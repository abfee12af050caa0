"""What the network search prefers, where the delay alone would choose a plan that no engineer would sign."""

import itertools
import random

import numpy as np
import pytest
from helpers import all_foes, lone, phases_of, plan_of, with_flow

from designer.junction.constraints import END
from designer.model.plan import Timing
from designer.safety.plans import check_timing
from designer.schedules.plain_greens import changes_of_phase, fill
from designer.schedules.restrictions import Restrictions
from designer.search.annealing import Neighbourhoods
from designer.search.search import NetworkSearch
from designer.search.space import SearchSpace
from designer.solvers.limits import SearchLimit
from designer.traffic.traffic_model import TrafficModel
from intergreen import Network, Plan, coordinate, write_report


def test_greens_grow_to_their_intergreens_but_leave_a_turn_its_arrow():
    """Green 0 gives way to greens 1 and 2, with 3 s before its arrow. Green 3 is the foe of all, by 4 s."""
    arcs = [arc for k in range(3) for arc in ([2 * k + 1, 6, 4, 1], [7, 2 * k, 4 - 60, 1])]
    arcs, give_way = np.array([*arcs, [3, 1, 0, 1], [5, 1, 0, 1]]), np.array([[0, 1, 3], [0, 2, 3]])

    def filled(*times):
        times = np.array(times)
        fill(times, arcs, give_way, 60, END)
        return times.tolist()

    assert filled(0, 30, 2, 20, 1, 17, 36, 50) == [0, 32, 0, 20, 0, 20, 36, 56]
    assert filled(0, 30, 2, 23, 1, 17, 36, 50) == [0, 32, 0, 32, 0, 32, 36, 56]  # 4 s are no arrow


def test_changes_of_phase_that_nearly_coincide_count_the_most():
    """Two rings, in each of which a green ends 4 s before the other starts."""
    arcs = np.array([arc for k in (0, 4) for arc in ([k + 1, k + 2, 4, 1], [k + 3, k, 4 - 60, 1])])
    counts = [changes_of_phase(np.array([0, 20, 24, 56, 0, end, end + 4, 56]), arcs, 60) for end in (20, 22, 30)]
    assert counts == [2, 6, 3]


@pytest.mark.parametrize("seed", range(4))
def test_no_green_could_be_a_second_longer(seed):
    rng = random.Random(seed)
    groups = {name: with_flow(rng.choice((0, 0, 60, 300))) for name in "abcdef"}
    intergreens = {name: {} for name in groups}
    for a, b in itertools.combinations(groups, 2):
        if ord(b) - ord(a) == 1 or rng.random() < 0.3:
            intergreens[a][b], intergreens[b][a] = rng.randint(3, 7), rng.randint(3, 7)
    network = lone(groups=groups, intergreens=intergreens)
    timing = coordinate(network, moves=100, workers=1).plan.junctions["main"]
    spans = {name: timing.spans(name) for name in groups}
    for name, [(start, length)] in spans.items():
        for longer in ((start - 1, length + 1), (start, length + 1)):
            assert check_timing(network.junctions["main"], Timing.from_spans(timing.cycle, spans | {name: [longer]}))


def three_phases(saving):
    """The order a, c, b needs so many seconds less of intergreen a cycle than today's a, b, c."""
    groups = {name: with_flow(200) for name in "abc"}
    intergreens = all_foes(groups, 9)
    for a, b in itertools.islice(itertools.cycle(("ac", "cb", "ba")), saving):
        intergreens[a][b] -= 1
    return lone(groups=groups, intergreens=intergreens, cycle=120)


LOPSIDED = plan_of(120, a=(0, 50), b=(59, 80), c=(89, 111))


@pytest.mark.parametrize(("saving", "order"), [(1, "abc"), (12, "acb")])
def test_another_order_must_gain_three_percent(saving, order, tmp_path):
    """Each red is 89 s less a third of the saving, and the delay goes with its square: 0.7% or 9% less."""
    network = three_phases(saving)
    result = coordinate(network, plan=LOPSIDED, moves=600, workers=1)
    assert "".join(phases_of(result.plan.junctions["main"])) == order
    if order == "abc":
        assert result.in_todays_order is None
        return
    even = TrafficModel(network).estimate(plan_of(120, a=(0, 31), b=(40, 71), c=(80, 111)))
    assert result.in_todays_order.delay == pytest.approx(even.delay, rel=0.001)
    write_report(tmp_path / "report.html", result, network, before=LOPSIDED)
    first_page = (tmp_path / "report.html").read_text().split("</section>")[0]
    assert "their order change at signal main" in first_page
    assert f"the best plan found has {even.delay:.2f} vehicle-hours" in first_page


def test_todays_order_can_be_put_back_although_it_is_worse():
    network = three_phases(12)
    space = SearchSpace.of(network, 0, Restrictions().within(network.signals, LOPSIDED))
    other = plan_of(120, a=(0, 35), c=(40, 75), b=(80, 115))
    timing = (
        NetworkSearch(space, Neighbourhoods(), 0, 1).back_in_todays_order(other, SearchLimit(500)).junctions["main"]
    )
    assert "".join(phases_of(timing)) == "abc"
    assert [timing.spans(name)[0][1] for name in "abc"] == pytest.approx([31] * 3, abs=1)


@pytest.mark.parametrize("gap", [9, 0])
def test_an_order_counts_as_todays_although_a_green_follows_its_own_yellow_or_an_intergreen_is_missing(gap):
    groups = {name: with_flow(200) for name in "abc"} | {"turn": with_flow(0, min_red=0, yellow=9, max_greens=2)}
    groups["turn"] |= {"shortest_red": 5}
    intergreens = three_phases(1).junctions["main"].intergreens | {"turn": {"c": 9}}
    intergreens["c"] |= {"turn": 9}
    network = lone(groups=groups, intergreens=intergreens, cycle=120)
    today = plan_of(120, a=(0, 50), b=(59, 80), c=(80 + gap, 111), turn=[(0, 50), (59, 80)] if gap else (0, 80))
    space = SearchSpace.of(network, 0, Restrictions().within(network.signals, today))
    plan = NetworkSearch(space, Neighbourhoods(order=False), 0, 1).search(SearchLimit(100), [today])[0]
    assert len(plan.junctions["main"].greens["turn"]) == len(today.junctions["main"].greens["turn"])
    assert space.reordered(plan) == []
    assert space.reordered(plan_of(120, a=(0, 31), c=(40, 71), b=(80, 111), turn=(80, 31))) == ["main"]


def test_a_signal_that_would_gain_next_to_nothing_keeps_its_program():
    network, today = three_phases(0), plan_of(120, 17, a=(0, 32), b=(41, 71), c=(80, 111))
    model = TrafficModel(network)
    assert model.cost(plan_of(120, a=(0, 31), b=(40, 71), c=(80, 111))) < model.cost(today)
    assert coordinate(network, plan=today, moves=300, workers=1).plan == today


@pytest.mark.parametrize("options", [{"standard": "de"}, {"max_greens": 1}])
def test_a_program_does_not_stay_if_it_is_less_plain_than_was_asked_for(options):
    groups = {"a": with_flow(300), "b": with_flow(300), "c": with_flow(0)}
    network = lone(groups=groups, intergreens={"a": {"b": 6}, "b": {"a": 6, "c": 6}, "c": {"b": 6}}, cycle=60)
    today = plan_of(60, a=(0, 24), b=(30, 54), c=[(0, 9), (14, 24)])
    assert coordinate(network, plan=today, moves=200, workers=1).plan == today
    timing = coordinate(network, plan=today, moves=200, workers=1, **options).plan.junctions["main"]
    reds = [later - end - 4 for (_, end), (later, _) in itertools.pairwise(timing.greens["c"])]
    assert reds == [] if "max_greens" in options else all(red >= 5 for red in reds)


def test_light_traffic_gets_a_short_cycle_although_a_long_one_saves_a_little():
    groups = {"main": with_flow(300), "side": with_flow(3)}
    network = lone(groups=groups, intergreens=all_foes(groups, 5))
    plan, model = coordinate(network, moves=300, workers=1).plan, TrafficModel(network)
    assert model.cost(plan_of(120, main=(0, 105), side=(110, 115))) < model.cost(plan)
    assert plan.junctions["main"].cycle <= 100


def pair(main, sides, link, shortest=(40, 40)):
    """Two signals, between which `link` vehicles an hour drive."""
    junctions = {}
    for name, side, least in zip("AB", sides, shortest, strict=True):
        onward = [{"junction": "B", "queue": "main.1", "time": 30, "share": link / main}] if name == "A" else []
        groups = {"main": {"queues": [{"flow": main, "onward": onward}]}, "side": with_flow(side)}
        junctions[name] = {"groups": groups, "intergreens": all_foes(groups, 6), "cycle": {"min": least, "max": 75}}
    return Network.model_validate({"junctions": junctions})


def two_phases(cycle):
    return Timing(cycle=cycle, greens={"main": [(0, cycle // 2 - 6)], "side": [(cycle // 2, cycle - 6)]})


def cycles_of(result):
    return [timing.cycle for timing in result.plan.junctions.values()]


def test_neighbours_stay_in_step_unless_they_are_not_today():
    network = pair(300, (200, 900), link=100)
    apart, in_step = (Plan(junctions={"A": two_phases(60), "B": two_phases(cycle)}) for cycle in (74, 60))
    assert len(set(cycles_of(coordinate(network, plan=apart, moves=600, workers=1)))) == 2
    assert len(set(cycles_of(coordinate(network, plan=in_step, moves=600, workers=1)))) == 1
    assert cycles_of(coordinate(network, plan=apart, lock=["A"], moves=600, workers=1)) == [60, 60]


def test_a_clear_gain_from_leaving_the_common_cycle_is_said_on_the_first_page(tmp_path):
    network = pair(300, (300, 100), link=100, shortest=(40, 72))
    today = Plan(junctions=dict.fromkeys("AB", two_phases(72)))
    result = coordinate(network, plan=today, moves=600, workers=1)
    said = "A and B exchange platoons but are not coordinated in this plan: their cycles are 40 and 72 s"
    assert any(said in note for note in result.notes)
    write_report(tmp_path / "report.html", result, network, before=today)
    assert said in (tmp_path / "report.html").read_text().split("</section>")[0]


@pytest.mark.parametrize("step", [5, 7])
def test_cycles_are_multiples_of_the_step_unless_a_locked_signal_has_another(step):
    network, today = pair(500, (500, 500), link=500), Plan(junctions=dict.fromkeys("AB", two_phases(58)))
    assert {cycle % step for cycle in cycles_of(coordinate(network, plan=today, cycle_step=step, moves=200))} == {0}
    assert cycles_of(coordinate(network, plan=today, cycle_step=step, lock=["A"], moves=200)) == [58, 58]
