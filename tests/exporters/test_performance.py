"""The field's measures from event logs. Expected values are worked out by hand, or by SciPy."""

import datetime
import json
import random

import pytest
from helpers import SAMPLES, SHARED, command, needs_shared
from lxml import html
from scipy.stats import ttest_ind

import intergreen

MONDAY = datetime.datetime(2024, 5, 13, 7)
TABLE = "DeviceId,Phase,Parameter,Function,Distance,MPH\n7,2,1,Advance,,\n7,2,2,Presence,,\n7,2,3,Presence,,\n"


def lights(cycles):
    """Phase 2 is green from second 10 to 40 of each minute, and red from 44."""
    times = ((10, 1), (40, 4), (40, 8), (44, 10), (46, 11))
    return [
        (0, 0, 1),
        *((60 * k + second, code, 2) for k in range(cycles) for second, code in times),
        (60 * cycles, 0, 1),
    ]


def on(channel, *spells):
    return [event for start, end in spells for event in ((start, 82, channel), (end, 81, channel))]


def pulses(*times):
    return on(1, *((time, time + 0.2) for time in times))


def written(path, days, table=TABLE, signal="7"):
    """A folder with a log and a table. `days` has the events of each start."""
    path.mkdir(exist_ok=True)
    rows = (
        f"{start + datetime.timedelta(seconds=second):%Y-%m-%d %H:%M:%S.%f},{signal},{code},{parameter}\n"
        for start, events in days.items()
        for second, code, parameter in events
    )
    (path / "log.csv").write_text("TimeStamp,DeviceId,EventId,Parameter\n" + "".join(rows))
    (path / "detectors.csv").write_text(table.replace("\n7,", f"\n{signal},"))
    return path


def phase_2(tmp_path, events, table=TABLE):
    return intergreen.evaluate_logs(written(tmp_path, {MONDAY: events}, table)).figures["7"][2]


def test_arrivals_count_as_they_reach_the_stop_bar(tmp_path):
    events = lights(2) + pulses(6, 10, 20, 37, 41, 66, 67, 115)
    found = phase_2(tmp_path, events)
    assert (found.arrivals, found.arrivals_on_green, found.arrivals_per_hour) == (8, 3 / 8, 240)
    assert found.platoon_ratio == pytest.approx(3 / 8 / 0.5)
    # 220 ft at 30 mph take 5 s, which bring three into a green and one out of it.
    assert phase_2(tmp_path, events, TABLE.replace("Advance,,", "Advance,220,30")).arrivals_on_green == 5 / 8


def test_a_green_that_the_logs_edges_cut_short_is_green_all_the_same(tmp_path):
    events = [event for event in lights(2) + pulses(20, 50, 75, 80) if 15 < event[0] < 90]
    assert phase_2(tmp_path, [*events, (41, 1, 4), (69, 8, 4)]).arrivals_on_green == 3 / 4


def test_a_split_fails_where_the_zones_stay_occupied_into_the_red(tmp_path):
    just_enough, too_little = on(2, (5, 34), (43, 48)), on(2, (65, 93.9), (103, 110))
    cleared_in_red, by_turns = on(2, (125, 167.9)), on(2, (185, 205)) + on(3, (204, 230))
    found = phase_2(tmp_path, lights(4) + just_enough + too_little + cleared_in_red + by_turns)
    assert (found.judged_greens, found.split_failures, found.lane_split_failures) == (4, 2, 1)


def test_a_zone_whose_end_is_not_logged_is_not_taken_to_stay_occupied(tmp_path):
    assert phase_2(tmp_path, [*lights(2), (5, 82, 2), *on(2, (65, 66))]).split_failures == 0


def test_a_dead_or_stuck_zone_is_named_and_gives_neither_failures_nor_their_absence(tmp_path):
    result = intergreen.evaluate_logs(written(tmp_path, {MONDAY: lights(2) + pulses(20)}))
    assert result.figures["7"][2].split_failures is None
    assert any("channel 2 (presence, phase 2): dead" in note for note in result.notes)
    stuck = on(2, (0, 1790), *((60 * k, 60 * k + 12) for k in range(30, 45)))
    result = intergreen.evaluate_logs(written(tmp_path, {MONDAY: lights(45) + stuck}))
    assert (result.figures["7"][2].judged_greens, result.figures["7"][2].split_failures) == (15, 0)
    assert any("stuck" in note and "in 2 quarter-hours" in note for note in result.notes)


def test_each_green_ends_once_however_often_that_is_logged(tmp_path):
    events = [event for event in lights(4) if event[:2] not in ((100, 4), (160, 4), (220, 4))]
    found = phase_2(tmp_path, [*events, (30, 4, 2), (100, 5, 2), (150, 4, 2), (160, 6, 2)])
    assert (found.greens, found.gap_outs, found.max_outs, found.force_offs) == (4, 1, 1, 1)
    assert (found.gap_out_share, found.mean_green) == (1 / 3, 30)


def test_a_wait_on_foot_runs_from_the_first_press_and_a_recall_is_nobodys_wait(tmp_path):
    walks = [(60 * k + second, code, 2) for k in range(4) for second, code in ((10, 21), (17, 22), (30, 23))]
    presses = [(second, 90, 5) for second in (4, 12, 20, 50)]  # the button's channel is not its phase's number
    calls = [(second, 45, 2) for second in (4.1, 12, 20, 90, 150)]
    found = phase_2(tmp_path, lights(4) + walks + presses + calls)
    assert (found.pedestrian_calls, found.pedestrian_wait, found.longest_pedestrian_wait) == (2, 28, 50)
    own_button = [(100, 90, 2), (100, 45, 2)]  # so the other is that of the crossing opposite, which calls both
    found = phase_2(tmp_path, lights(4) + walks + presses + calls + own_button)
    assert (found.pedestrian_calls, found.pedestrian_wait) == (1, 30)


def day_with(on_green, cycles=15):
    """Of 20 arrivals in each cycle, so many are on green."""
    seconds = [*range(11, 11 + on_green), *range(41, 61 - on_green)]
    return lights(cycles)[:-1] + pulses(*(60 * k + second - 0.5 for k in range(cycles) for second in seconds))


def days(counts, first=MONDAY):
    return {first + datetime.timedelta(days=k): day_with(count) for k, count in enumerate(counts)}


def test_the_change_has_welchs_interval_over_the_days(tmp_path):
    before, after = [6, 10, 8, 5], [14, 17, 12]
    logs = days(before) | days(after, MONDAY + datetime.timedelta(days=7))
    changed = ("--changed", "2024-05-18", "--report", tmp_path / "r.html")
    facts = json.loads(command("evaluate", written(tmp_path / "all", logs), *changed, "--json").stdout)
    low, high = ttest_ind([n / 20 for n in after], [n / 20 for n in before], equal_var=False).confidence_interval()
    expected = {"before": 29 / 80, "after": 43 / 60, "low": low, "high": high}
    assert facts["change"]["arrivals_on_green"] == pytest.approx(expected, abs=1e-5)
    assert facts["controllers"]["7"]["phases"]["2"]["before"]["arrivals"] == 1200
    assert (facts["interval_over"], facts["summary"]) == ("days", "Better: arrivals on green (36% to 72%).")
    page = html.parse(tmp_path / "r.html")
    assert page.xpath("//figure/@aria-label") == ["Coordination diagram", "Arrivals on green", "Phase terminations"]
    assert {"Before, Thu 2024-05-16", "25% of 300 on green", "60% of 300 on green"} <= set(page.xpath("//text/text()"))


def test_other_hours_and_weekends_do_not_pass_for_a_gain(tmp_path):
    night, saturday = MONDAY.replace(hour=23), MONDAY + datetime.timedelta(days=5)
    before = written(tmp_path / "before", days([8, 8, 8]) | {night: day_with(18)})
    after = written(tmp_path / "after", days([8, 8, 8]) | days([19, 19], saturday) | days([18, 18, 18], night))
    result = intergreen.evaluate_logs(after, before=before)
    change = result.difference.total["arrivals_on_green"]
    assert change.before == pytest.approx(change.after) == pytest.approx((3 * 8 + 18) / 80)
    assert result.summary[0].startswith("No statistically significant change")
    other = intergreen.evaluate_logs(written(tmp_path / "weekend", days([19], saturday)), before=before)
    assert other.difference.total["arrivals_on_green"].after == pytest.approx(19 / 20)
    assert "no time of day in common" in other.summary[0]
    assert "Better" not in " ".join(other.summary)


def test_one_day_a_side_gives_an_interval_with_a_warning_and_one_quarter_hour_none(tmp_path):
    rng = random.Random(1)

    def morning(least, quarters):
        return {
            MONDAY + datetime.timedelta(minutes=15 * k): day_with(least + rng.randrange(3)) for k in range(quarters)
        }

    before, after = written(tmp_path / "before", morning(12, 4)), written(tmp_path / "after", morning(5, 4))
    said = command("evaluate", after, "--before", before).stdout
    assert "Worse: arrivals on green" in said and "log more days before you claim a gain" in said
    said = command("evaluate", after, "--before", before, "--end", "7:15").stdout
    assert said.endswith("The logs are too short to tell a change from chance.\n")


def test_a_few_minutes_of_a_third_day_are_no_third_day(tmp_path):
    def side(name, last):
        quarters = [(day, k) for day in range(3) for k in range(last if day == 2 else 8)]
        mornings = [MONDAY + datetime.timedelta(days=day, minutes=15 * k) for day, k in quarters]
        return written(tmp_path / name, {start: day_with(8, cycles=2) for start in mornings})

    whole, short = side("whole", 8), side("short", 1)
    overs = [intergreen.evaluate_logs(after, before=whole).difference.over for after in (whole, short)]
    assert overs == ["days", "quarter-hours"]


def test_a_signals_name_stays_text(tmp_path):
    result = intergreen.evaluate_logs(written(tmp_path / "log", {MONDAY: lights(2)}, signal="<b>$a$"))
    intergreen.write_charts(tmp_path / "r.html", result)
    assert html.parse(tmp_path / "r.html").xpath("//section/h2/text()") == ["Signal <b>$a$ "]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--changed", "soon"], "give a day as 2024-05-13"),
        (["--changed", "2024-06-01"], "have nothing after 2024-06-01"),
        (["--begin", "12:00"], "no complete green at these times"),
        (["--before", SAMPLES / "logs"], "no signal in common"),
        (["--before", "gone.csv"], "gone.csv: cannot read"),
        ([SAMPLES / "synchro.csv"], "synchro.csv: this is neither an event log"),
        (["-o", "out"], "give --report"),
    ],
)
def test_what_cannot_be_measured_gets_its_reason(tmp_path, more, message):
    done = command("evaluate", written(tmp_path, days([8])), *more)
    assert (done.returncode, message in done.stderr) == (2, True), done.stderr


@needs_shared
def test_a_real_log_gives_the_figures_of_the_atspm_package():
    folder = SHARED / "data/logs/oregon"
    phases = intergreen.evaluate_logs([folder / "452_2024-05-13.csv", folder / "detectors.csv"]).figures["452"]
    assert [phases[k].arrivals for k in (2, 6)] == [2100, 2688]
    assert [phases[k].arrivals_on_green for k in (2, 6)] == pytest.approx([0.61, 0.76], abs=0.01)
