import json
import re
import subprocess
from dataclasses import replace

import pytest
from helpers import SAMPLES, command
from lxml import etree, html
from scenarios import build, program

from exporters.report.streets import Street
from exporters.sumo.outputs.drives import Drives, Way, busiest_chain, run_along
from exporters.sumo.read.net import read_roads
from simulation.results.savings import changes_in_totals
from simulation.results.travel import with_travel
from simulation.runs.case import Case
from simulation.runs.comparison import Comparison
from simulation.runs.corridors import find_corridors
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import running
from simulation.scenario.installation import sumo_program


def test_a_run_follows_the_busiest_ways_that_join_and_passes_a_signal_that_is_left_out():
    a, side, b, b_left, x, c = (Way(s, e, t) for s, e, t in ("Aab", "Asb", "Bbx", "Bbn", "Xxc", "Cce"))
    drives = [
        Drives(0, a, b, 50, 30, 0.5, 10, 0.25),
        Drives(0, side, b, 10, 60, 1, 40, 1),
        Drives(0, a, b_left, 90, 70, 1, 10, 0.25),
        Drives(0, b, x, 50, 20, 0, 5, 0.5),
        Drives(0, x, c, 50, 25, 1, 0, 0),
    ]
    chain = busiest_chain(drives, "ABC")
    assert chain == (a, b, x, c)
    assert run_along(chain, drives) == (10 + 30 + 20 + 25, 1.75)
    assert run_along(chain, drives[:-1]) is None
    assert busiest_chain(drives, "CBA") == ()


def test_a_street_goes_on_beyond_an_interchange_at_which_most_turn_off():
    passed = [list("ABC")] * 800 + [list("ABCD")] * 150 + [list("CD")] * 50
    assert [set(own) for own in find_corridors(passed, 1).values()] == [set("ABCD")]


def test_the_hours_saved_are_as_uncertain_as_todays_delay_although_their_share_is_sure():
    def run(delay):
        return RunMeasures(3600, delay, 1, 1, 0, 0, 0, 0, 0, 0, 0, 60)

    halved = Comparison.of({delay: (run(delay), run(delay / 2)) for delay in (40, 60, 80)})
    hours = changes_in_totals(halved)["vehicle_hours"]
    # Today's mean is 60 with a margin of 4.303 * 20 / sqrt(3) = 49.7, which is a factor of exp(49.7 / 60) = 2.29.
    assert (hours.after - hours.before, hours.low, hours.high) == pytest.approx((-30, -68.7, -13.1), abs=0.1)


def test_travel_stops_and_fuel_are_those_of_a_green_wave_and_of_a_red_one(tmp_path):
    places = {"w": 0, "a": 200, "b": 500, "e": 700}
    nodes = "".join(
        f'<node id="{n}" x="{x}" y="0" type="{"traffic_light" if n in "ab" else "priority"}"/>'
        for n, x in places.items()
    )
    edges = "".join(f'<edge id="{a}{b}" from="{a}" to="{b}" speed="10"/>' for a, b in ("wa", "ab", "be"))
    routes = '<vType id="t" sigma="0" speedDev="0"/>'
    routes += '<flow id="f" type="t" from="wa" to="be" end="600" period="60" departSpeed="max"/>'

    def lights(signal, offset, name):
        phases = (27, "G"), (3, "y"), (30, "r")
        return program(*phases, signal=signal, name=name, attributes=f'type="static" offset="{offset}"')

    # Cars pass a at second 20 and reach b at 50, whose green starts at 70 today, and at 40 afterwards.
    config = build(tmp_path, nodes, edges, routes, lights("a", 10, "old") + lights("b", 10, "old"))
    with running(config, 1) as runner:
        case = replace(Case.of(runner.scenario, read_roads(runner.scenario.net)), period_starts=(0, 300))
        old, new = (
            runner.measure(added, 1, RunLabel("comparison"), case=case, in_detail=True)
            for added in ([], [f"<additional>{lights('b', 40, 'new')}</additional>"])
        )
    comparison = Comparison.of({1: (old, new), 2: (old, new)})
    street = Street("Main St", "main", ("a", "b"), ("eastbound", "westbound"), 300, ())
    (travel,) = with_travel(street, comparison, 300).travel
    assert travel.direction == "eastbound"
    assert (travel.seconds.before, travel.seconds.after) == pytest.approx((50, 30), abs=1.5)
    assert (travel.stops.before, travel.stops.after) == (old.stops, new.stops) == (1, 0)
    assert [(own.period, own.vehicles) for own in old.drives] == [(0, 5), (300, 5)]

    sumo, environment = sumo_program()
    line = [sumo, "-c", config, "-e", "900", "--device.emissions.probability", "1", "--tripinfo", tmp_path / "t.xml"]
    subprocess.run(line, env=environment, check=True, capture_output=True)
    milligrams = sum(float(own.get("fuel_abs")) for own in etree.parse(tmp_path / "t.xml").iter("emissions"))
    totals = changes_in_totals(comparison)
    assert totals["fuel_litres"].before == pytest.approx(milligrams / 742_000, rel=0.01)  # petrol has 742 g a litre
    assert totals["co2_tonnes"].before == pytest.approx(totals["fuel_litres"].before * 0.00232, rel=0.03)
    assert totals["vehicle_hours"].before == pytest.approx(10 * 22 / 3600, rel=0.1)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_days_report_and_its_json_have_the_same_streets_and_benefits(tmp_path):
    net, routes = (SAMPLES / f"arterial/arterial.{kind}.xml" for kind in ("net", "rou"))
    files = f'<net-file value="{net}"/><route-files value="{routes}"/><begin value="25200"/><end value="26400"/>'
    (tmp_path / "s.sumocfg").write_text(f"<configuration>{files}</configuration>")
    (tmp_path / "rates.toml").write_text('currency = "EUR"\nperson_hour = 10\noccupancy = 1.2\nweekdays = 200')
    options = ("--periods", "7:10", "--runs", 22, "--workers", 1, "--rates", tmp_path / "rates.toml", "--json")
    facts = json.loads(command("retime", tmp_path / "s.sumocfg", "-o", tmp_path / "out", *options).stdout)
    assert facts["status"] == "better"
    benefits, delay = facts["benefits"], facts["comparison"]["delay"]
    (day,) = benefits["days"]
    hours = day["savings"]["vehicle_hours"]["amount"]
    assert day["hours"] == pytest.approx(1 / 3)
    assert benefits["money"]["vehicle_hours"]["amount"] == pytest.approx(hours * 200 * 12)
    page = html.parse(tmp_path / "out/report.html").getroot()
    trips = int(re.search(r"about ([\d,]+) trips", page.text_content())[1].replace(",", ""))
    assert hours == pytest.approx(trips * (delay["before"] - delay["after"]) / 3600, rel=0.1)
    total = float(f"{benefits['total']['amount']:.3g}")
    assert f"EUR {total:,.0f}" in page.get_element_by_id("year").text_content()
    assert [street["period"] for street in facts["streets"]] == ["07:00-07:10", "07:10-07:20"]
    for street, table in zip(facts["streets"], page.find_class("travel"), strict=True):
        shown = [[cell.text_content() for cell in row[:3]] for row in table.findall("tr")]
        assert street["name"] == "Main St" and {row[0] for row in shown} == {"Eastbound", "Westbound"}
        times = [[f"{way['seconds'][side]:.0f}" for side in ("before", "after")] for way in street["travel"]]
        assert [row[1:] for row in shown] == times
    assert facts["streets"][0]["travel"] != facts["streets"][1]["travel"]
