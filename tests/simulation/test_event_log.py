"""The event log that SUMO keeps: read back like a street's, and laid beside one."""

import csv
import json

import pytest
from dual_rings import FLOWS, TIMES, nema, turning_lanes
from helpers import command
from scenarios import EW, NS, crossroads, program, two_phases, yellow

import intergreen


def events(folder, code, parameter):
    """The seconds since midnight of one kind of event."""
    with (folder / "events.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if (row["EventId"], row["Parameter"]) == (f"{code}", f"{parameter}")
        ]
    clocks = (map(float, row["TimeStamp"].split()[1].split(":")) for row in rows)
    return [round(3600 * hours + 60 * minutes + seconds, 1) for hours, minutes, seconds in clocks]


def channel(folder, function, direction):
    with (folder / "detectors.csv").open() as file:
        return next(row for row in csv.DictReader(file) if (row["Function"], row["Direction"]) == (function, direction))


@pytest.mark.slow
def test_a_controllers_log_gives_back_its_settings_and_how_its_greens_ended(tmp_path):
    jam = '<flow id="jam" from="nc" to="cs" end="900" period="3" departLane="best"/>'
    config = turning_lanes(tmp_path, nema(), FLOWS + jam, step=0.1)
    result = intergreen.evaluate_logs(config)
    logged = json.loads(command("import", *result.save_log(tmp_path / "log"), "-o", tmp_path / "in", "--json").stdout)
    controller = logged["controllers"]["c"]
    assert (controller["cycle"], controller["offset"]) == (90, 13)
    times = {int(n): (own["yellow"], own["red_clearance"]) for n, own in controller["phases"].items()}
    assert times == {number: own[2:] for number, own in TIMES.items()}
    jammed, light = result.figures["c"][4], result.figures["c"][1]
    assert (jammed.gap_outs, jammed.force_offs > 7, light.gap_out_share > 0.7) == (0, True, True)
    assert intergreen.evaluate_logs(tmp_path / "log").figures == result.figures


def test_detectors_come_on_and_off_as_a_vehicle_drives_over_them(tmp_path):
    # At 10 m/s, and with its front 5 m into a lane of 192.8 m. The second one waits for the green at second 75.
    vehicles = '<vType id="t" sigma="0" maxSpeed="10" speedDev="0"/>' + "".join(
        f'<trip id="{k}" type="t" from="wc" to="ce" depart="{k}" departPos="5" departSpeed="max"/>' for k in (10, 40)
    )
    done = command("evaluate", crossroads(tmp_path, two_phases(), vehicles), "-o", tmp_path / "log", "--json")
    advance, presence, count = (
        channel(tmp_path / "log", kind, "EB") for kind in ("Advance", "Presence", "Stopbar Count")
    )
    assert (advance["Distance"], advance["Movement"]) == ("400", "Left-Through-Right")
    assert events(tmp_path / "log", 1, advance["Phase"])[:2] == [25, 75]
    assert events(tmp_path / "log", 82, advance["Parameter"]) == pytest.approx([17.6, 47.6], abs=0.11)
    starts, ends = (events(tmp_path / "log", code, presence["Parameter"]) for code in (82, 81))
    assert (starts[1] < 61, 76 < ends[1] < 79) == (True, True)
    assert ends == events(tmp_path / "log", 81, count["Parameter"])
    assert json.loads(done.stdout)["controllers"]["c"]["phases"][advance["Phase"]]["arrivals_on_green"] == 0.5


def test_somebody_at_a_red_crossing_presses_its_button(tmp_path):
    lights = program((100, NS + "rrrr"), (3, yellow(NS) + "rrrr"), (20, "r" * 12 + "GGGG"), (20, EW + "rrrr"))
    person = '<person id="p" depart="0" departPos="180"><walk from="wc" to="ce" arrivalPos="10"/></person>'
    config = crossroads(
        tmp_path,
        lights,
        '<trip id="v" depart="0" from="nc" to="cs"/>' + person,
        flags=("--sidewalks.guess", "--crossings.guess"),
    )
    waits = [phase.pedestrian_wait for phase in intergreen.evaluate_logs(config).figures["c"].values()]
    assert [wait for wait in waits if wait] == [pytest.approx(103 - 12, abs=6)]  # the corner is 15 m away


@pytest.mark.slow
def test_beside_the_streets_log_a_scenario_shows_how_near_it_is(tmp_path):
    config = crossroads(tmp_path, two_phases())
    command("evaluate", config, "--begin", "7:00", "-o", tmp_path / "street")
    same = intergreen.evaluate_logs([config, tmp_path / "street"], begin=7 * 3600)
    changes = [change for phase in same.difference.phases["c"].values() for change in phase.values()]
    assert len(changes) > 15 and all(change.before == change.after for change in changes)
    (tmp_path / "other.add.xml").write_text(f"<additional>{two_phases(12, 28, name='other')}</additional>")
    said = command("evaluate", tmp_path / "street", config, tmp_path / "other.add.xml", "--begin", "7:00").stdout
    assert "Mean green: SUMO is off by 8.0 s on average over the phases" in said
    assert "Give the scenario's time as --begin" in command("evaluate", tmp_path / "street", config).stderr
