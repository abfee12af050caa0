import json
import math
import re

import numpy as np
import pytest
from helpers import SAMPLES, SHARED, command, needs_shared, plan_of
from scenarios import build
from scipy.optimize import brentq

import intergreen
from benchmarks import sioux_falls
from designer.assignment.equilibrium import assign
from designer.assignment.loading import Loader


def test_braess_paradox_has_its_known_equilibrium():
    tails, heads = np.array([0, 0, 1, 1, 2]), np.array([1, 2, 2, 3, 3])
    fixed, slope = np.array([0.0, 50, 10, 50, 0]), np.array([10.0, 1, 1, 1, 10])
    found = assign(
        tails, heads, lambda flows, arcs: (fixed[arcs] + slope[arcs] * flows, slope[arcs]), {(0, 3): 6}, gap=1e-9
    )
    assert found.flows == pytest.approx([4, 2, 2, 2, 4], abs=1e-3)


@needs_shared
def test_sioux_falls_reaches_the_published_flows(tmp_path):
    found, published = sioux_falls.solved(SHARED / "data/sioux-falls", tmp_path)
    assert found == pytest.approx(published, rel=0.01)


def test_a_road_that_slows_as_it_fills_sheds_traffic():
    def road(lane, **link):
        return {"id": lane, "saturation": 100_000, "onward": [{"junction": "end", "queue": lane, **link}]}

    roads = [road("near", time=60, bpr={"capacity": 500, "factor": 0.5, "power": 2}), road("far", time=90)]
    ends = {lane: {"movements": [{"saturation": 100_000}]} for lane in ("near", "far")}
    network = intergreen.Network.model_validate(
        {
            "junctions": {"fork": {"queues": {"in": {"movements": roads}}}, "end": {"queues": ends}},
            "zones": {"home": {"enters": [("fork", "in")]}, "work": {"leaves": [("end", "near"), ("end", "far")]}},
            "trips": {"home": {"work": 1200}},
        }
    )
    # 60 * (1 + 0.5 * (flow / 500) ** 2) = 90 at a flow of 500.
    flows = intergreen.evaluate(network, intergreen.Plan(junctions={})).flows
    assert flows["end"] == pytest.approx({"near": 500, "far": 700}, abs=1)


def test_two_routes_split_as_worked_out_by_hand():
    def delay(flow):  # the HCM's two terms, for 25 s of effective green in 60 s, and one hour
        capacity = 1800 * 25 / 60
        x = flow / capacity
        return 30 * (35 / 60) ** 2 / (1 - flow / 1800) + 900 * (x - 1 + math.sqrt((x - 1) ** 2 + 4 * x / capacity))

    short = brentq(lambda flow: 60 + delay(flow) - 70 - delay(1000 - flow), 300, 740)
    plan = intergreen.Plan(junctions={"merge": plan_of(60, short=(0, 25), long=(30, 55)).junctions["main"]})
    queues = Loader(intergreen.read_network(SAMPLES / "two-routes.toml")).load(plan).network.junctions["merge"].queues
    assert 600 < short < 630
    assert (queues["short"].flow, queues["long"].flow) == pytest.approx((short, 1000 - short), abs=1)


@pytest.mark.slow
@pytest.mark.thorough
def test_on_the_grid_route_choice_wins_once_drivers_have_adapted():
    network = intergreen.read_network(SAMPLES / "grid.toml")
    blind, aware = (intergreen.coordinate(network, route_choice=choice, moves=300) for choice in (False, True))
    totals = [Loader(network).load(result.plan).total for result in (blind, aware)]
    assert totals[1] < 0.99 * totals[0]
    assert aware.route_choice.gap < 1e-3
    assert min(aware.route_choice.totals) == pytest.approx(totals[1], rel=0.02)
    assert aware.route_choice.moved


def test_bad_trips_name_the_cause(tmp_path):
    text = (SAMPLES / "two-routes.toml").read_text(encoding="utf-8")
    for old, new, cause in (
        ("work = 1000", "wrok = 1000", "did you mean 'work'"),
        ("trips.home = { work", "trips.work = { home", "no route"),
    ):
        (tmp_path / "n.toml").write_text(text.replace(old, new), encoding="utf-8")
        with pytest.raises(intergreen.InputError, match=cause):
            intergreen.coordinate(intergreen.read_network(tmp_path / "n.toml"), route_choice=True, moves=10)
    with pytest.raises(intergreen.InputError, match="origins and destinations"):
        intergreen.coordinate(intergreen.read_network(SAMPLES / "corridor.toml"), route_choice=True)


@pytest.mark.slow
@pytest.mark.thorough
def test_retime_judges_each_plan_on_its_own_routes(tmp_path):
    places = {"o": (-300, 0), "f": (0, 0), "n": (250, 120), "s": (250, -150), "m": (500, 0), "d": (800, 0)}
    nodes = "".join(
        f'<node id="{n}" x="{x}" y="{y}" type="{"traffic_light" if n == "m" else "priority"}"/>'
        for n, (x, y) in places.items()
    )
    edges = "".join(f'<edge id="{a}{b}" from="{a}" to="{b}"/>' for a, b in ("of", "fn", "fs", "nm", "sm", "md"))
    flow = '<flow id="f" type="slow" from="of" to="md" end="600" period="exp(0.27)" departSpeed="max"/>'
    config = build(tmp_path, nodes, edges, flow, '<vType id="slow" maxSpeed="13"/>')
    answer = json.loads(
        command("retime", config, "--route-choice", "--runs", 60, "-o", tmp_path / "out", "--json").stdout
    )
    assert answer["status"] == "better"
    assert answer["comparison"]["travel_time"]["high"] < 0
    assert len(answer["route_choice"]["totals"]) > 1
    assert answer["route_choice"]["moved"].keys() <= {"fn", "nm", "fs", "sm"}
    assert len(re.findall("<vehicle ", (tmp_path / "out/routes.rou.xml").read_text())) > 100
