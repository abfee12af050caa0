"""The table that SUMO measures, on traffic so regular that it can be worked out by hand."""

import json

import pytest
from capacity_cases import in_sumo, row_of
from helpers import command
from openpyxl import load_workbook
from scenarios import crossroads, two_phases

import intergreen

STEADY = '<vType id="DEFAULT_VEHTYPE" sigma="0" speedDev="0"/>'


def flow(name, route, headway, more=""):
    start, end = route.split()
    return f'<flow id="{name}" from="{start}" to="{end}" end="1200" period="{headway}" departSpeed="max">{more}</flow>'


def tables(folder, routes, programs=None):
    config = crossroads(folder, two_phases(25, 25), STEADY + routes, settings='<end value="1200"/>')
    (folder / "new.add.xml").write_text(f"<additional>{programs or two_phases(15, 35, name='new')}</additional>")
    result = intergreen.validate(config, [folder / "new.add.xml"], seeds=2, demand_change=0, exact_trips=True)
    return result, result.capacity["before"]["c"], result.capacity["after"]["c"]


@pytest.fixture(scope="module")
def light(tmp_path_factory):
    return tables(tmp_path_factory.mktemp("light"), flow("we", "wc ce", 6) + flow("ns", "nc cs", 15))


def test_volumes_delays_and_queues_are_those_of_even_arrivals(light):
    result, before, after = light
    for table, green, measures in ((before, 25, result.comparison.before), (after, 35, result.comparison.after)):
        row, red = row_of(table, "eastbound", "through"), 60 - green
        rate = row.capacity / green / 60  # a second of green
        assert (table.method, row.volume, row.storage) == (
            "sumo",
            pytest.approx(600, rel=0.01),
            pytest.approx(193, abs=1),
        )
        assert row.delay == pytest.approx(red**2 / 120 / (1 - 1 / 6 / rate), abs=3)
        assert row.queue_50 == pytest.approx(7.5 * red / 6 / (1 - 1 / 6 / rate), abs=12)
        # SUMO's own time loss has the acceleration beyond the stop line too.
        assert 0 < measures[0].delay - table.junction.delay < 3


@pytest.mark.slow
def test_the_capacity_found_in_light_traffic_is_what_a_standing_queue_gets(light, tmp_path):
    _, *saturated = tables(tmp_path, flow("we", "wc ce", 2.5) + flow("ns", "nc cs", 15))
    for quiet, full in zip(light[1:], saturated, strict=True):
        row = row_of(full, "eastbound", "through")
        assert row_of(quiet, "eastbound", "through").capacity == pytest.approx(row.capacity, rel=0.08)
        assert (row.volume, row.level, row.overflows) == (pytest.approx(1440, rel=0.01), "F", True)
        assert row.saturation > 1.05


@pytest.mark.slow
def test_a_turn_that_gives_way_has_the_gaps_and_a_scheduled_stop_is_no_delay(tmp_path):
    stop = '<stop lane="nc_0" endPos="60" duration="40"/>'
    routes = flow("left", "ec cs", 40) + flow("we", "wc ce", 6) + flow("bus", "nc cs", 130, stop)
    _, before, _ = tables(tmp_path, routes)
    assert row_of(before, "westbound", "left").capacity < 0.5 * row_of(before, "eastbound", "through").capacity
    assert row_of(before, "southbound", "through").delay < 25


@pytest.mark.slow
def test_retime_gives_the_table_in_json_the_report_and_a_workbook(tmp_path):
    config = crossroads(tmp_path, two_phases(50, 8))
    run = json.loads(command("retime", config, "-o", tmp_path / "out", "--runs", 12, "--json").stdout)
    before, after = (run["capacity"][side]["c"]["junction"] for side in ("before", "after"))
    assert (run["status"], before["level"]) == ("better", "F")
    assert after["delay"] == pytest.approx(run["comparison"]["delay"]["after"], abs=4)
    page = (tmp_path / "out/report.html").read_text()
    assert all(f"Capacity in SUMO, with the {side} timing" in page for side in ("existing", "proposed"))
    junctions = [row for row in load_workbook(tmp_path / "out/capacity.xlsx")["c"].values if row[0] == "junction"]
    assert [row[5] for row in junctions] == [round(before["delay"], 1), round(after["delay"], 1)]


@pytest.mark.slow
def test_the_formula_is_near_sumo_for_a_protected_permitted_turn_once_its_drivers_are_as_wary(tmp_path):
    by_hcm, warier, measured = in_sumo(tmp_path / "turn", 800, seeds=2)
    assert warier == pytest.approx(measured, rel=0.15)
    assert measured < by_hcm < 1.5 * measured
