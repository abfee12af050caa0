"""What a newcomer reads in the tutorials' output: which files were written, and what things are called."""

import re

import pytest
from helpers import SAMPLES, command
from scenarios import signal_of

import intergreen
from designer.model.network import Network
from designer.standards.audit import Fitness
from exporters.sumo.read.key import SignalKey
from exporters.sumo.read.net import read_roads


def said(*words):
    done = command(*words)
    return " ".join(done.stdout.split())


def test_design_and_actuate_name_the_plan_and_the_report_that_they_wrote(tmp_path):
    network, plan, report = SAMPLES / "junction.toml", tmp_path / "plan.json", tmp_path / "report.html"
    assert f"Wrote {plan}, {report}." in said("design", network, "-o", plan, "--report", report)
    assert f"Wrote {report}. With -o" in said("actuate", network, plan, "--report", report)


@pytest.mark.slow
def test_layout_names_its_drawing(tmp_path):
    drawing = tmp_path / "lanes.svg"
    text = said("layout", SAMPLES / "t-junction-layout.toml", "--keep", "arrows", "--drawing", drawing)
    assert text.endswith(f"Wrote {drawing}.")


def test_a_crossing_over_half_a_road_in_a_net_is_named_as_in_a_network_file():
    roads = read_roads(SAMPLES / "arterial/arterial.net.xml")
    links = roads.by_signal()["A"]
    key = SignalKey(roads, links)
    (link,) = {
        c.edge: c for c in links if c.mode == "pedestrian" and key.crossing(c) == "Ash Rd north crossing"
    }.values()
    for half, edge in {"approach": key.roads["north"].edge_in, "exit": key.roads["north"].edge_out}.items():
        roads.crossed[link.edge] = (edge,)
        assert key.crossing(link) == f"Ash Rd north {half} crossing"


@pytest.mark.slow
def test_export_says_once_what_holds_at_every_signal(tmp_path):
    signals = {name: signal_of(SAMPLES / "arterial/arterial.sumocfg", name) for name in "ABC"}
    rules = Network(junctions={name: signal.junction for name, signal in signals.items()})
    timings = intergreen.Plan(junctions={name: signal.old_timing for name, signal in signals.items()})
    intergreen.write_network(network := tmp_path / "network.toml", rules)
    intergreen.write_plan(plan := tmp_path / "plan.json", rules, timings)
    text = said("export", network, plan, "--to", "sumo-actuated", "-o", tmp_path / "a.add.xml")
    assert "Note: signals A, B and C: " in text
    assert re.search(r"as groups \d+ and \d+ have no detector", text)


def test_two_signals_are_both():
    assert Fitness("us", ("A", "B")).summary.startswith("Both signals meet ")
