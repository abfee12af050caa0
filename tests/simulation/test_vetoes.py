"""Collisions that new timings cause: caught in the race, held at their signal, and named."""

from dataclasses import replace

import pytest
from scenarios import build, measured, program, two_phases, yellow

import intergreen
from exporters.sumo.read.net import read_roads
from simulation.optimisation.collisions import CollisionWatch
from simulation.optimisation.optimiser import SimulationOptimiser
from simulation.results.vetoes import veto_of
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures

# Opposing approaches that take turns, so that no left turn ever gives way.
SPLIT = ("GGgrrrGGgrrr", "rrrGGGrrrrrr", "rrrrrrrrrGGG")


def two_signals(folder, at_a=None):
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
        routes += f'<flow id="{a}" type="rash" from="{a}-in" to="{b}-out" end="600" period="exp({rate})"/>'
    apart = program(*(p for state in SPLIT for p in ((25, state), (3, yellow(state)), (3, "r" * 12))), signal="a")
    settings = '<end value="600"/><collision.check-junctions value="true"/>'
    return build(
        folder, nodes, edges, routes, (at_a or apart) + two_phases(60, 15, all_red=3, signal="b"), settings=settings
    )


@pytest.mark.slow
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
    alone = intergreen.retime(config, runs=12, network=network)
    assert (alone.verdict, alone.is_new) == ("not-better", False)
    assert "collisions rise from 0.0" in alone.summary and "at signal a" in alone.summary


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
    assert found == {"a": "new timings gave more collisions than it did in 2 of 3 runs, most on lane :a_5_0"}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (
            {"collisions": 1, "collided": (":a_5_0",)},
            "collisions rise from 0.0 to 1.0 a run, on lane :a_5_0 at signal a",
        ),
        ({"removed": 3}, "takes 3.0 vehicles a run off the road"),
        ({"fixed_trips": 95}, "100 trips a run with the old programs and on 95 with the new"),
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
