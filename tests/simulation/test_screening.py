"""What a race makes of real runs: those that fall behind are ended, and a starved approach counts against a plan."""

import math
from dataclasses import replace
from functools import partial

import pytest
from scenarios import build, crossroads, two_phases

import intergreen
from designer.search.search import NetworkSearch
from exporters.sumo.read.net import read_roads
from simulation.optimisation.standings import Race, RaceEntry
from simulation.runs.approaches import Approaches
from simulation.runs.lost import LossCheck
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel, record_text
from simulation.runs.runner import running
from simulation.scenario.process import LostError

LABEL = RunLabel("race")


def split(north_south, east_west):
    return [f"<additional>{two_phases(north_south, east_west, all_red=0, name='new')}</additional>"]


def race_of(*runs, old=None, starving=None):
    """Each of the runs is a plan, or else a list of one plan's runs."""
    race = Race(range(4), old or RunMeasures(100, 200, 1, 1, 0, 0, 0, 0, 0, 0, 0, 260), starving)
    for number, own in enumerate(runs):
        entry = RaceEntry(number, str(number), LABEL)
        for run in own if isinstance(own, list) else [own]:
            race.record(entry, run)
    return race


def test_a_run_may_lag_by_the_noise_and_by_what_else_the_leader_costs():
    def limits(*runs):
        return (check := race_of(list(runs)).loss_check()) and check.limits

    # 100 trips lose 50 s each, and 4% of that is 200 s. After a quarter of the run, chance explains half of it.
    run = RunMeasures(100, 50, 1, 1, 0, 0, 0, 0, 0, 0, 0, 100, time_spent=(1000, 2500, 6400, 9000, 10_000))
    assert limits(run) == pytest.approx((math.inf, 2600, 6560, math.inf, math.inf))
    # Another plan could spare people on foot all their 2,500 s; and 4% of 7,500 s is 300 s.
    assert limits(replace(run, walks=50, walk_delay=50))[1] == pytest.approx(2500 + 2500 / 4 + 300 / 2)
    # On its second seed the leader has 52 s, so it was lucky by 100 s in all. The noise is 3.39%.
    assert limits(run, replace(run, delay=52))[1] == pytest.approx(2500 + 100 / 4 + 0.0339 * 5100 / 2, abs=0.5)
    assert limits(replace(run, weighted_delay=70)) is None


@pytest.mark.slow
def test_a_plan_that_falls_behind_is_ended_and_one_that_keeps_up_is_not(tmp_path):
    with running(crossroads(tmp_path, two_phases())) as runner:
        leader, better, worse = (runner.measure(own, 1, LABEL) for own in ([], split(10, 25), split(30, 20)))
        assert better.delay < leader.delay and 1.1 < worse.delay / leader.delay < 1.5
        assert 0.8 < leader.time_spent[-1] / (leader.travel_time * leader.trips) < 1  # some trips end later
        checked = partial(runner.measure_and_check, has_lost=race_of(leader).loss_check())
        assert checked([], 1, LABEL, None, None)[0] == leader
        assert checked(split(10, 25), 1, LABEL, None, None)[0] == better
        with pytest.raises(LostError):
            checked(split(30, 20), 1, LABEL, None, None)
        has_result = [row.split(",")[10] != "" for row in record_text(runner.record).splitlines()[1:]]
        assert has_result == [True] * 5 + [False]


def test_a_run_that_has_lost_stays_so_when_it_catches_up(tmp_path):
    def has_lost(*present):
        steps = (f'<step time="{20 * k}.00" running="{own - 1}" waiting="1"/>' for k, own in enumerate(present))
        (tmp_path / "summary.xml").write_text("\n".join(steps) + '\n<step time="999.00" running="9')
        return LossCheck((math.inf, 200, 400))(tmp_path)

    assert [has_lost(9), has_lost(9, 1), has_lost(9, 2), has_lost(9, 2, 1)] == [False, False, True, True]


def test_an_approach_is_not_charged_for_traffic_that_turns_off_before_it(tmp_path):
    places = {"a": (-300, 0), "b": (-100, 0), "off": (-100, 200), "e": (200, 0)}
    nodes = "".join(f'<node id="{name}" x="{x}" y="{y}"/>' for name, (x, y) in places.items())
    edges = "".join(f'<edge id="{a}{b}" from="{a}" to="{b}"/>' for a, b in ("ab", "bc", "ce", ("b", "off")))
    build(tmp_path, nodes + '<node id="c" x="0" y="0" type="traffic_light"/>', edges, "")
    run = RunMeasures(1000, 5, 1, 1, 0, 0, 0, 0, 0, 0, 0, 60, edges={"ab": (5000, 1000), "bc": (80, 4)})
    assert Approaches(read_roads(tmp_path / "n.net.xml")).delay(run, "bc") == 5 + 20


@pytest.mark.slow
def test_a_retiming_asks_what_starving_costs_in_each_run_of_its_race(tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(Approaches, "starving", lambda self, run, old, hours: asked.append((old.delay, hours)) or 0)
    record = intergreen.retime(crossroads(tmp_path, two_phases()), runs=10, offsets_only=True)._background.record
    (survey,) = (run for run in record if run.label.purpose == "survey")
    raced = [run for run in record if run.label.purpose == "race" and run.result]
    assert raced and asked == [(survey.result.delay, pytest.approx(1 / 6))] * len(raced)


@pytest.mark.slow
def test_a_plan_that_starves_a_side_road_loses_although_its_mean_delay_is_less(tmp_path):
    flows = """
    <flow id="we" from="wc" to="ce" end="600" period="2.3" departSpeed="max"/>
    <flow id="ew" from="ec" to="cw" end="600" period="2.3" departSpeed="max"/>
    <flow id="ns" from="nc" to="cs" end="600" period="30"/>
    """
    with running(crossroads(tmp_path, two_phases(), flows)) as runner:
        old, fair, starved = (runner.measure(own, 1, LABEL) for own in ([], split(10, 40), split(5, 150)))
        approaches = Approaches(read_roads(runner.scenario.net))
    starving, side_road = partial(approaches.starving, hours=1 / 6), approaches.delay(starved, "nc")
    assert starved.delay < fair.delay and side_road > 180 and approaches.delay(old, "nc") < 60
    # Beyond 120 s, its 20 vehicles count as a sixth of 500.
    assert starving(starved, old) == pytest.approx((side_road - 120) * (500 / 6 - 20) / starved.trips)
    assert (starving(fair, old), starving(starved, starved)) == (0, 0)
    assert race_of(starved, fair, old=old).leader.candidate == 0
    assert race_of(starved, fair, old=old, starving=starving).leader.candidate == 1


@pytest.mark.slow
@pytest.mark.parametrize(("runs", "moves"), [(95, 3000), (200, 200 * 600 * 0.06)])
def test_only_a_race_of_few_runs_cuts_its_wide_searches_short(tmp_path, monkeypatch, runs, moves):
    def asked_for(search, limit, known=()):
        if known:  # the compiling has no plan to start from
            raise LookupError(limit.moves)
        return real(search, limit)

    real = NetworkSearch.search
    monkeypatch.setattr(NetworkSearch, "search", asked_for)
    with pytest.raises(LookupError) as raised:
        intergreen.retime(crossroads(tmp_path, two_phases()), runs=runs)
    assert raised.value.args == (pytest.approx(moves),)
