"""What timing cannot cure, and approaches that lose."""

import json
import shlex

import pytest
from helpers import all_foes, command, lone, with_flow
from scenarios import EW, NS, build, crossroads, program, two_phases, yellow

import intergreen
from designer.layout.overload import overloads, suspects
from exporters.sumo.read.net import read_roads
from simulation.results.elsewhere import delay_elsewhere
from simulation.runs.record import RunLabel
from simulation.runs.runner import running


def test_a_signal_that_no_plan_serves_is_named_with_its_critical_lanes():
    def junction(flow):
        groups = {"a": with_flow(flow), "b": with_flow(flow), "c": with_flow(100)}
        return lone(groups=groups, intergreens=all_foes(["a", "b"], 5))

    # Each has 55 s in 120, so 825 an hour.
    (found,) = overloads(junction(1000), suspects(junction(1000)), 20).values()
    assert (found.growth, found.critical, found.is_proven) == (pytest.approx(0.825), ("lane a.1", "lane b.1"), True)
    assert (found.repainted, "legs" in found.obstacle) == (None, True)
    assert (suspects(junction(800)), overloads(junction(800), ["main"], 20)) == (["main"], {})
    assert suspects(junction(600)) == []


@pytest.mark.slow
@pytest.mark.thorough
def test_the_commands_for_new_arrows_run_and_sumo_confirms_them(tmp_path):
    arms = {"n": (0, 200), "e": (200, 0), "w": (-200, 0)}
    nodes = '<node id="c" x="0" y="0" type="traffic_light"/>'
    nodes += "".join(f'<node id="{arm}" x="{x}" y="{y}"/>' for arm, (x, y) in arms.items())
    edges = "".join(
        f'<edge id="{a}{b}" from="{a}" to="{b}" numLanes="2"/>' for arm in arms for a, b in ((arm, "c"), ("c", arm))
    )
    turns = (("n", "e", 2.4), ("e", "w", 3.5), ("w", "e", 9))  # the heavy left turn from the north has one lane
    flows = "".join(
        f'<flow id="{a}{b}" from="{a}c" to="c{b}" end="600" period="{p}" departLane="best"/>' for a, b, p in turns
    )
    config = build(tmp_path, nodes, edges, flows)
    facts = json.loads(
        command("retime", config, "-o", tmp_path / "out", "--runs", 10, "--standard", "simulation", "--json").stdout
    )
    (advice,) = facts["advice"]
    assert "Signal c is overloaded under any plan" in advice["text"]
    assert "southbound left and right" in facts["overloads"]["c"]["critical"]
    assert "What timing cannot cure" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    layout, retime = (shlex.split(line)[1:] for line in advice["commands"])
    assert command(*layout).returncode == 0
    with running(tmp_path / retime[1]) as runner:
        assert runner.measure([], 1, RunLabel("check")).delay < 0.6 * facts["comparison"]["delay"]["after"]


@pytest.mark.slow
@pytest.mark.parametrize(("green", "is_away"), [(60, True), (5, False)])
def test_delay_far_from_any_signal_is_placed_unless_a_signal_causes_it(tmp_path, green, is_away):
    places = {"a": -1500, "m": -900, "k": -450, "j": -200, "e": 200}
    nodes = "".join(f'<node id="{name}" x="{x}" y="0"/>' for name, x in places.items())
    nodes += '<node id="c" x="0" y="0" type="traffic_light"/>'
    edges = "".join(
        f'<edge id="{a}{b}" from="{a}" to="{b}" name="Long Rd"/>' for a, b in ("am", "mk", "kj", "jc", "ce")
    )
    kerbside = '<stop lane="am_0" endPos="500" duration="200"/>' if is_away else ""
    routes = f'<trip id="van" depart="0" from="am" to="ce">{kerbside}</trip>'
    routes += '<flow id="f" from="am" to="ce" begin="1" end="600" period="3"/>'
    config = build(tmp_path, nodes, edges, routes, program((green, "G"), (3, "y"), (65 - green, "r")))
    with running(config) as runner:
        said = delay_elsewhere(read_roads(runner.scenario.net), [runner.measure([], 1, RunLabel("x"), in_detail=True)])
    assert ("The most is on Long Rd eastbound (edge am)" in said) if is_away else said == ""


@pytest.mark.slow
@pytest.mark.parametrize(("green", "is_starved"), [(5, True), (40, False)])
def test_an_approach_whose_delay_grows_to_minutes_is_named(tmp_path, green, is_starved):
    new = program((60, NS), (3, yellow(NS)), (green, EW), (3, yellow(EW)), name="new")
    (tmp_path / "new.add.xml").write_text(f"<additional>{new}</additional>")
    result = intergreen.validate(crossroads(tmp_path, two_phases()), tmp_path / "new.add.xml", seeds=3)
    assert ("Delay more than doubles on eastbound at signal c, from" in result.summary) == is_starved, result.summary
    assert "northbound" not in result.summary
