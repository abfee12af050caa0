"""Periods, kinds of control, a scenario's own timetable and route choice, in combination."""

import json

import pytest
from dual_rings import TIMES, nema, turning_lanes
from helpers import command
from lxml import etree
from scenarios import crossroads, recorded, two_phases
from test_switched_programs import FLOWS, PROGRAMS, shows, waut
from test_vetoes import orderly

import intergreen
from designer.files.formats import read_day_plan
from designer.model.errors import MisfitError
from simulation.scenario.controllers import FixedTime

pytestmark = pytest.mark.slow

DAY = '<end value="1400"/>'
ACTUATED = {"attributes": 'type="actuated"'}


def logics(path):
    return {logic.get("programID"): logic for logic in etree.parse(path).iter("tlLogic")}


def green_of(plan, network, link):
    return plan.junctions["c"].spans(network.junctions["c"].heads[link].group)[0][1]


def assert_each_period_favours_its_traffic(out):
    """The west has the morning's traffic, and the north the evening's."""
    network = intergreen.read_network(out / "network.toml")
    morning, evening = read_day_plan(out / "day.json", network).periods
    assert (morning.start, evening.start) == (0, 700)
    assert green_of(morning.plan, network, 10) > green_of(morning.plan, network, 1)
    assert green_of(evening.plan, network, 10) < green_of(evening.plan, network, 1)
    from_west = [sum(f for name, f in each.flows["c"].items() if name.startswith("wc")) for each in (morning, evening)]
    assert from_west[0] == pytest.approx(0.17 * 3600, rel=0.25) and from_west[1] < 10
    return morning, evening


@pytest.mark.thorough
def test_a_nema_controller_gets_a_pattern_for_each_period(tmp_path):
    config, out = turning_lanes(tmp_path, nema(maxRecall="4,8"), FLOWS, end=1400), tmp_path / "out"
    facts = json.loads(command("retime", config, "--periods", "0:00,700", "--runs", 10, "-o", out, "--json").stdout)
    assert "each period was compared on its own" in facts["summary"] and facts["only_period"] in (0, 700)
    assert [period["status"] for period in facts["periods"].values()] == ["better", "better"] == [facts["status"]] * 2
    assert "more than doubles on southbound" not in facts["summary"]  # that traffic comes only in the evening
    morning, evening = assert_each_period_favours_its_traffic(out)
    assert morning.plan.recalls["c"][4] == evening.plan.recalls["c"][4] == "maximum"
    files = [out / f"period-{number}/signals.add.xml" for number in (1, 2)]
    programs = [logic for file in files for logic in logics(file).values()]
    assert [logic.get("type") for logic in programs] == ["NEMA", "NEMA"]
    times = [[[phase.get(key) for key in ("minDur", "yellow", "red")] for phase in p.iter("phase")] for p in programs]
    assert times[0] == times[1]
    assert (out / "signals.add.xml").read_text() == files[facts["only_period"] // 700].read_text()


@pytest.mark.thorough
def test_actuated_programs_under_a_timetable_get_a_file_for_each_period_that_never_switches(tmp_path):
    day = two_phases(40, 15, name="am", **ACTUATED) + two_phases(15, 37, name="pm", **ACTUATED) + waut((700, "pm"))
    config, out = crossroads(tmp_path, day, FLOWS, settings=DAY), tmp_path / "out"
    result = intergreen.retime(config, runs=10, workers=1)
    result.save(out)
    assert [(start, period.verdict) for start, period in result.periods.items()] == [(0, "better"), (700, "better")]
    assert all(period.plan.actuated.keys() == {"c"} for period in result.day_plan.periods)
    file = out / "period-2/signals.add.xml"
    assert [logic.get("type") for logic in logics(file).values()] == ["actuated"]
    assert intergreen.validate(config, [file], seeds=2, demand_change=0, workers=1).violations == ()


@pytest.mark.thorough
def test_a_daily_timetable_is_retimed_and_stays_dark_at_night(tmp_path):
    day = PROGRAMS + waut((100, "am"), (700, "pm"), (1400, "off"), start="off", attributes='period="2000"')
    config = crossroads(tmp_path, day, FLOWS, settings='<begin value="100"/><end value="1900"/>')
    result = intergreen.retime(config, runs=10, workers=1)
    result.save(tmp_path / "out")
    assert (result.verdict, list(result.periods), result.only_period) == ("better", [100, 700], None)
    new, states = (
        logics(file := tmp_path / "out/signals.add.xml"),
        recorded(config, file, ["c"], "--end", 3400)["c"],
    )
    assert shows(states, new["intergreen.am"], 101, 700) and shows(states, new["intergreen.pm"], 1000, 1400)
    assert all(set(states[second]) <= set("oO") for second in range(1400, 2100))
    assert shows(states, new["intergreen.am"], 2100, 2700) and shows(states, new["intergreen.pm"], 3000, 3400)
    assert intergreen.validate(config, [file], seeds=2, demand_change=0, workers=1).violations == ()


@pytest.mark.thorough
def test_a_nema_program_that_is_off_at_night_is_retimed_and_audited(tmp_path):
    starved = {number: (10, 10.4, *TIMES[number][2:]) for number in (2, 6)}
    times = TIMES | starved | {number: (7, 53.7, *TIMES[number][2:]) for number in (4, 8)}
    day = nema(times=times, maxRecall="4,8") + waut(
        (200, "mine"), (1000, "off"), start="off", attributes='period="86400"'
    )
    config = turning_lanes(tmp_path, day, FLOWS, end=700)
    config.write_text(config.read_text().replace("<end", '<begin value="200"/><end'))
    assert ("yellow", ("4",)) in {(v.rule, v.groups) for v in intergreen.audit(config, standard="us").violations}
    result = intergreen.retime(config, runs=10, workers=1)
    assert (result.verdict, list(result.nema), result.periods) == ("better", ["c"], {})
    assert [switch.get("to") for switch in etree.XML(result.programs.encode()).iter("wautSwitch")] == [
        "intergreen.mine",
        "off",
    ]
    result.save(tmp_path / "out")
    checked = intergreen.validate(config, [tmp_path / "out/signals.add.xml"], seeds=2, demand_change=0, workers=1)
    assert (checked.violations, checked.unchecked) == ((), {})


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("programs", "periods"),
    [(two_phases(30, 30), [700]), (PROGRAMS + waut((700, "pm")), []), (PROGRAMS + waut((5000, "pm")), [700])],
)
def test_route_choice_works_with_periods_and_under_a_timetable(tmp_path, programs, periods):
    config = crossroads(tmp_path, programs, FLOWS, settings=DAY)
    result = intergreen.retime(config, runs=10, workers=1, periods=periods, route_choice=True)
    result.save(tmp_path / "out")
    assert (result.verdict, result.comparison.by, len(result.route_choice.totals)) == ("better", "travel_time", 2)
    assert len(etree.parse(tmp_path / "out/routes.rou.xml").findall("vehicle")) == result.comparison.after[0].trips
    assert_each_period_favours_its_traffic(tmp_path / "out")


@pytest.mark.thorough
def test_periods_that_are_compared_on_their_own_each_get_their_routes(tmp_path):
    config = crossroads(tmp_path, two_phases(15, 15, **ACTUATED), FLOWS, settings=DAY)
    result = intergreen.retime(config, runs=10, workers=1, periods=[700], route_choice=True)
    for start, period in result.periods.items():
        departures = [float(vehicle.get("depart")) for vehicle in etree.XML(period.routes.encode()).iter("vehicle")]
        assert start <= min(departures) < max(departures) <= start + 700


def test_a_signal_that_can_run_no_plan_is_left_alone_and_the_other_is_retimed(tmp_path, monkeypatch):
    refused = ["a"]

    def runnable(control, junction, timing):
        if type(control) is FixedTime and next(iter(junction.queues))[0] in refused:
            raise MisfitError("phase 9 cannot end")
        return timing

    monkeypatch.setattr(FixedTime, "runnable", runnable)
    result = intergreen.retime(orderly(tmp_path), runs=16, workers=1)
    assert (result.verdict, "phase 9 cannot end" in result.skipped["a"]) == ("better", True)
    assert ('id="a"' in result.programs, 'id="b"' in result.programs) == (False, True)
    refused.append("b")
    summary = intergreen.retime(orderly(tmp_path), runs=10, workers=1).summary
    assert "phase 9 cannot end" in summary and "--budget" not in summary


def test_ctrl_c_keeps_the_verdict_of_each_period_that_is_done(tmp_path):
    def progress(_, step):
        if step.startswith("period 2"):
            raise KeyboardInterrupt

    config = crossroads(tmp_path, two_phases(40, 15, **ACTUATED), FLOWS, settings=DAY)
    result = intergreen.retime(config, runs=10, workers=1, periods=[700], progress=progress)
    assert (result.verdict, list(result.periods), result.periods[0].verdict) == ("interrupted", [0], "better")
    assert result.summary.startswith("Interrupted") and result.programs == result.periods[0].programs
