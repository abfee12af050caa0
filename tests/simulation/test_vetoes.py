"""Collisions and faulty lights that new timings cause: caught in the race, held at their signal, and named."""

from dataclasses import replace

import pytest
from scenarios import build, crossroads, measured, program, two_phases, yellow

import intergreen
from exporters.common.safe_xml import to_text
from exporters.sumo.actuated import program as actuated
from exporters.sumo.read.net import read_roads
from simulation import export
from simulation.optimisation.collisions import CollisionWatch
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.optimisation.parameters import RACE, ROUNDS
from simulation.pipeline import proposals
from simulation.results.vetoes import veto_of
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures
from simulation.scenario import controllers

# Opposing approaches that take turns, so that no left turn ever gives way.
SPLIT = ("GGgrrrGGgrrr", "rrrGGGrrrrrr", "rrrrrrrrrGGG")
ALL_DAY = '<flow id="we" from="wc" to="ce" period="20"/><flow id="ns" from="nc" to="cs" period="30"/>'


def two_signals(folder, at_a=None, driver="rash"):
    """At signal a, left-turners ignore oncoming traffic. Signal b has only a poor split."""
    nodes, edges = "", ""
    for centre, east in (("a", 0), ("b", 1000)):
        nodes += f'<node id="{centre}" x="{east}" y="0" type="traffic_light"/>'
        for side, (x, y) in {"n": (0, 200), "e": (200, 0), "s": (0, -200), "w": (-200, 0)}.items():
            arm = centre + side
            nodes += f'<node id="{arm}" x="{east + x}" y="{y}"/>'
            edges += (
                f'<edge id="{arm}-in" from="{arm}" to="{centre}"/><edge id="{arm}-out" from="{centre}" to="{arm}"/>'
            )
    routes = '<vType id="rash" jmIgnoreFoeProb="1" jmIgnoreFoeSpeed="99" jmIgnoreJunctionFoeProb="1"/>'
    for a, b, rate in (
        ("aw", "an", 0.1),
        ("ae", "aw", 0.15),
        ("an", "as", 0.03),
        ("bw", "be", 0.15),
        ("bn", "bs", 0.03),
    ):
        routes += f'<flow id="{a}" type="{driver}" from="{a}-in" to="{b}-out" end="600" period="exp({rate})"/>'
    apart = program(*(p for state in SPLIT for p in ((25, state), (3, yellow(state)), (3, "r" * 12))), signal="a")
    settings = '<end value="600"/><collision.check-junctions value="true"/>'
    return build(
        folder, nodes, edges, routes, (at_a or apart) + two_phases(60, 15, all_red=3, signal="b"), settings=settings
    )


@pytest.mark.slow
@pytest.mark.thorough
def test_a_signal_whose_new_timings_give_collisions_keeps_its_program_and_the_other_gains(tmp_path, monkeypatch):
    config = two_signals(tmp_path)
    network = measured(config, "simulation")[0]
    # Signal a gets the rules and the model of an ordinary crossroads, in which left turns give way.
    ordinary = measured(two_signals(tmp_path / "ordinary", two_phases(signal="a")), "simulation")[0]
    network = network.model_copy(update={"junctions": network.junctions | {"a": ordinary.junctions["a"]}})
    result = intergreen.retime(config, runs=30, network=network)
    assert (result.verdict, result.comparison.change("collisions").after) == ("better", 0)
    assert "more collisions" in result.skipped["a"]
    assert ('id="a"' in result.programs, 'id="b"' in result.programs) == (False, True)
    result.save(tmp_path / "out")
    assert "most on lane :a_" in (tmp_path / "out/report.html").read_text(encoding="utf-8")

    monkeypatch.setattr(SimulationOptimiser, "review", lambda self: None)  # as if the race had seen none
    monkeypatch.setattr("simulation.optimisation.standings.RACE", replace(RACE, mishap_penalty=0))
    late = intergreen.retime(config, runs=10, network=network)
    assert (late.verdict, late.comparison.change("collisions").after) == ("better", 0)
    assert "more collisions" in late.skipped["a"] and 'id="a"' not in late.programs

    monkeypatch.setattr(CollisionWatch, "culprits", lambda *_: {})  # as if no one signal were to blame
    alone = intergreen.retime(config, runs=10, network=network)
    assert (alone.verdict, alone.is_new) == ("not-better", False)
    assert "collisions rise from 0.0" in alone.summary and "at signal a" in alone.summary


def with_short_yellows(programs, signal="a", applies=lambda logic: True):
    for logic in (own for own in programs if own.tag == "tlLogic" and own.get("id") == signal and applies(own)):
        for phase in (phase for phase in logic.iter("phase") if "y" in phase.get("state")):
            phase.attrib.update({key: "1" for key in ("duration", "minDur", "maxDur") if key in phase.attrib})
    return programs


@pytest.fixture
def _short_periods(monkeypatch):
    monkeypatch.setattr("simulation.pipeline.periods.ROUNDS", replace(ROUNDS, shortest_period=300))


def orderly(folder):
    return two_signals(folder, two_phases(40, 20, all_red=3, signal="a"), "DEFAULT_VEHTYPE")


@pytest.mark.slow
def test_faulty_lights_are_caught_in_the_race_and_cost_only_their_signal(tmp_path, monkeypatch):
    real = controllers.actuated_elements
    monkeypatch.setattr(controllers, "actuated_elements", lambda *a, **k: with_short_yellows(real(*a, **k)))
    result = intergreen.retime(orderly(tmp_path), runs=14, control="actuated")
    assert result.verdict == "better" and result.runs <= 14  # a second comparison would take more
    assert "broke a safety rule in SUMO (yellow" in result.skipped["a"]
    assert ('id="a"' in result.programs, 'id="b"' in result.programs) == (False, True)


@pytest.mark.slow
@pytest.mark.usefixtures("_short_periods")
def test_a_fault_that_only_the_whole_day_shows_costs_only_its_signal(tmp_path, monkeypatch):
    def spoilt_under_a_waut(root):
        return to_text(with_short_yellows(root, applies=lambda _: root.find("WAUT") is not None))

    monkeypatch.setattr(proposals, "to_text", spoilt_under_a_waut)
    result = intergreen.retime(orderly(tmp_path), runs=10, periods=[0, 300])
    assert (result.verdict, result.plan.junctions["a"].cycle) == ("better", 40 + 20 + 2 * 6)
    assert "broke a safety rule in SUMO" in result.skipped["a"]
    assert '"a"' not in result.programs and '"intergreen.a"' not in result.programs


@pytest.mark.slow
@pytest.mark.usefixtures("_short_periods")
def test_a_days_veto_is_named_and_each_period_keeps_its_plan(tmp_path, monkeypatch):
    monkeypatch.setattr(Comparison, "has_same_trips", False)
    config = crossroads(tmp_path, two_phases(north_south=80, east_west=10), routes=ALL_DAY)
    result = intergreen.retime(config, runs=10, periods=[0, 300])
    assert (result.is_new, "the two sides cannot be compared" in result.summary) == (False, True)
    assert result.periods[300].is_new and result.day_plan is None


@pytest.mark.slow
def test_tuning_keeps_the_default_settings_where_others_give_faulty_lights(tmp_path, monkeypatch):
    config, real = orderly(tmp_path / "s"), actuated.actuated_elements
    network, plan = measured(config)
    spoilt = [lambda settings: settings != actuated.Actuation()]

    def elements(*given, **more):
        return with_short_yellows(real(*given, **more), applies=lambda _: spoilt[0](given[4]))

    monkeypatch.setattr(actuated, "actuated_elements", elements)
    monkeypatch.setattr(export, "Budget", lambda runner, started, *_: Budget(runner, started, 60, 16))
    result = intergreen.export(network, plan, tmp_path / "x.add.xml", to="sumo-actuated", scenario=config)
    assert "signal a keeps the default settings, as with new timings it broke" in result.notes[0]
    spoilt[0] = lambda settings: True
    with pytest.raises(intergreen.UnsafePlanError, match=r"signal a, .*yellow"):
        intergreen.export(network, plan, tmp_path / "y.add.xml", to="sumo-actuated", scenario=config)
    assert not (tmp_path / "y.add.xml").exists()


@pytest.fixture(scope="module")
def roads(tmp_path_factory):
    return read_roads(two_signals(tmp_path_factory.mktemp("two")).with_name("n.net.xml"))


def test_a_signal_is_blamed_for_collisions_that_recur_beyond_the_old_programs(roads):
    watch = CollisionWatch(roads)
    watch.allow([("bw-in_0",), ()])
    assert watch.culprits([(":a_5_0",), ()]) == {}
    assert watch.culprits([(":b_5_0",), ("be-out_0",)]) == {}
    assert watch.culprits([(":a_5_0",)] * 2 + [()] * 7) == {}
    found = watch.culprits([(":a_5_0", "bw-in_0"), (":a_5_0", "ae-in_0"), ()])
    assert found == {
        "a": (
            "new timings gave more collisions than the existing one in 2 of 3 runs, most on lane :a_5_0 (westbound "
            "left)"
        )
    }


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"collisions": 1, "collided": (":a_5_0",)},
            "collisions rise from 0.0 to 1.0 per run, on lane :a_5_0 (westbound left) at signal a",
        ),
        ({"removed": 3}, "takes 3.0 vehicles per run off the road"),
        ({"fixed_trips": 95}, "100 trips per run with the existing timing and on 95 with the proposed"),
        ({"delay": 45}, "the delay of vehicles rises from 40.0 to 45.0 s"),
        ({}, ""),
    ],
)
def test_each_veto_names_its_cause(roads, changes, said):
    old = RunMeasures(100, 40, 1, 1, 0, 0, 0, 0, 0, walks=100, walk_delay=40, travel_time=60, fixed_trips=100)
    new = replace(old, **{"delay": 30, "walk_delay": 10} | changes)
    comparison = Comparison((1, 2, 3), (old,) * 3, (new,) * 3)
    assert said in veto_of(comparison, roads)
    assert comparison.is_better == (not said) == (not veto_of(comparison, roads))


@pytest.mark.parametrize(("jammed", "is_better"), [(0, True), (1, True), (6, False)])
def test_a_plan_that_jams_on_clearly_more_days_is_never_better(roads, jammed, is_better):
    old = RunMeasures(100, 100, 1, 1, 0, 0, 0, 0, 0, 0, 0, 160, fixed_trips=100)
    new = [replace(old, delay=110 if day < jammed else 30) for day in range(20)]
    comparison = Comparison(tuple(range(20)), (old,) * 20, tuple(new))
    assert comparison.has_gain and comparison.is_better == is_better
    veto = "it ends in gridlock in 6 of 20 runs, and the existing timing in 0"
    assert veto_of(comparison, roads) == ("" if is_better else veto)
