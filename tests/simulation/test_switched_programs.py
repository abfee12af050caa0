"""Retiming under a scenario's own WAUT."""

import pytest
from helpers import SHARED, needs_shared
from lxml import etree
from scenarios import EW, NS, crossroads, program, recorded, signal_of, two_phases, yellow

import intergreen
from designer.safety.recordings import check_recording
from exporters.sumo.read.programs import read_programs

# The morning's traffic comes from the west, and the evening's from the north. Each program favours the other.
FLOWS = """
<flow id="we" from="wc" to="ce" end="700" period="exp(0.17)"/>
<flow id="sn" from="sc" to="cn" end="1400" period="exp(0.02)"/>
<flow id="ew" from="ec" to="cw" end="1400" period="exp(0.02)"/>
<flow id="ns" from="nc" to="cs" begin="700" end="1400" period="exp(0.17)"/>
"""
PROGRAMS = two_phases(40, 15, name="am") + two_phases(15, 37, name="pm") + two_phases(11, 12, name="night")


def waut(*switches, start="am", attributes="", member=""):
    listed = "".join(f'<wautSwitch time="{time}" to="{to}"/>' for time, to in switches)
    junction = f'<wautJunction wautID="w" junctionID="c" {member}/>'
    return f'<WAUT id="w" startProg="{start}" {attributes}>{listed}</WAUT>{junction}'


def in_force(tmp_path, text, begin=0):
    (tmp_path / "p.xml").write_text(f"<additional>{text}</additional>")
    return read_programs([tmp_path / "p.xml"], begin)[0]["c"]


def shows(states, logic, begin, end):
    cycle = [phase.get("state") for phase in logic.iter("phase") for _ in range(int(phase.get("duration")))]
    return all(states[t] == cycle[(t - int(logic.get("offset", 0))) % len(cycle)] for t in range(begin, end))


def test_the_program_in_force_follows_the_clock(tmp_path):
    text = PROGRAMS + waut((600, "pm"), (1000, "night"), attributes='refTime="100"')
    assert [in_force(tmp_path, text, begin).id for begin in (0, 699, 700, 1100)] == ["am", "am", "pm", "night"]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (waut((700, "pm"), member='procedure="GSP"'), "by a procedure"),
        (waut((700.5, "pm")), "whole seconds"),
        (waut((700, "pm"), start="off"), "switched off"),
        (program((9, "o" * 12), name="dark") + waut((700, "pm"), start="dark"), "no phases to switch between"),
        (waut((700, "pm")) + two_phases(name="late"), "something else"),
    ],
)
def test_switches_that_cannot_be_made_safe_give_their_reason(tmp_path, text, reason):
    assert reason in in_force(tmp_path, PROGRAMS + text).obstacle


@pytest.mark.slow
@pytest.mark.thorough
def test_each_program_is_retimed_for_its_period_and_the_rest_stays(tmp_path):
    day = PROGRAMS + waut((700, "pm"), (1707, "night"))
    config, out = crossroads(tmp_path / "s", day, FLOWS, settings='<end value="1400"/>'), tmp_path / "out"
    result = intergreen.retime(config, runs=34)
    result.save(out)
    assert (result.verdict, list(result.periods), result.taken_away) == ("better", [0, 700], {})
    logics = {logic.get("programID"): logic for logic in etree.parse(out / "signals.add.xml").iter("tlLogic")}
    greens = {
        name: [
            sum(int(p.get("duration")) for p in logics[f"intergreen.{name}"] if p.get("state")[k] == "G")
            for k in (1, 4)
        ]
        for name in ("am", "pm")
    }
    assert greens["am"][0] < greens["am"][1] and greens["pm"][0] > greens["pm"][1]
    states = recorded(config, out / "signals.add.xml", ["c"], "--end", 2400)["c"]
    night = etree.fromstring(two_phases(11, 12))
    assert shows(states, logics["intergreen.am"], 0, 701) and shows(states, logics["intergreen.pm"], 1000, 1708)
    assert shows(states, night, 2000, 2400)
    rules = signal_of(config, standard="simulation").junction
    assert check_recording(rules, sorted(states.items())) == []
    assert intergreen.validate(config, [out / "signals.add.xml"], seeds=2, demand_change=0).violations == ()
    (out / "none.add.xml").write_text("<additional/>")
    assert check_recording(rules, sorted(recorded(config, out / "none.add.xml", ["c"], "--end", 2400)["c"].items()))


@pytest.mark.slow
def test_a_window_may_begin_with_a_switch_from_a_program_of_other_phases(tmp_path):
    arrows = "rrGrrrrrGrrr"
    phases = [
        (seconds, s) for state in (arrows, NS, EW) for seconds, s in ((12, state), (3, yellow(state)), (2, "r" * 12))
    ]
    day = program(*phases, name="early") + PROGRAMS + waut((700, "pm"), start="early")
    config = crossroads(tmp_path / "s", day, FLOWS, settings='<begin value="700"/><end value="1400"/>')
    result = intergreen.retime(config, runs=20)
    result.save(tmp_path / "out")
    assert (result.verdict, result.periods, result.skipped) == ("better", {}, {})
    states = recorded(config, tmp_path / "out/signals.add.xml", ["c"], "--begin", 0)["c"]
    assert shows(states, etree.fromstring(program(*phases)), 0, 701)
    assert shows(states, etree.parse(tmp_path / "out/signals.add.xml").find("tlLogic"), 1100, 1400)


@pytest.mark.slow
def test_programs_that_stay_are_not_overruled_by_copies(tmp_path):
    empty = '<trip id="t" depart="1" from="wc" to="wc"/>'
    config = crossroads(tmp_path, PROGRAMS + waut((300, "pm")), empty, settings='<end value="200"/>')
    result = intergreen.retime(config, runs=14)
    assert not result.is_new and "tlLogic" not in result.programs


@pytest.mark.slow
def test_an_unfit_program_outside_the_window_leaves_its_signal_unfit(tmp_path):
    day = two_phases(40, 15, name="am") + two_phases(amber=2, name="night") + waut((5000, "night"))
    result = intergreen.retime(crossroads(tmp_path, day, FLOWS), runs=24, standard="de")
    assert result.is_new and result.fitness.status("c") == "unfit"
    assert all(fault.message.startswith("in program night") for fault in result.fitness.violations)


@needs_shared
@pytest.mark.slow
def test_the_reported_case_is_retimed():
    result = intergreen.retime(SHARED / "cases/controllers/switched-programs/a.sumocfg", runs=24)
    root = etree.fromstring(result.programs.encode())
    assert (result.verdict, result.skipped) == ("better", {})
    assert [(w.get("startProg"), int(float(w[0].get("time"))), w[-1].get("to")) for w in root.iter("WAUT")] == [
        ("intergreen.am", 54000, "pm")
    ] * 2
