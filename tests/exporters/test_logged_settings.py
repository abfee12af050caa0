"""The settings and the volumes that a log gives back are those of the controller that wrote it."""

import json

import networkx as nx
import numpy as np
import polars as pl
import pytest
from event_logs import PHASES, SPLITS, Controller, Pattern, Phase, detector_text, log_text, moment
from helpers import SAMPLES, SHARED, needs_shared
from typer.testing import CliRunner

import intergreen
from exporters.from_logs.in_force import logged_alone
from exporters.logs.detectors import Detector
from exporters.logs.events import events_of
from exporters.logs.health import channel_counts
from exporters.logs.reading.reader import read_logs
from exporters.logs.settings.controller import logged_controller
from exporters.logs.settings.rings import barriers_of
from exporters.logs.volumes import permitted_phases, saturation_flows, volumes
from intergreen.cli import app

HOUR = 3600
LAGGING = (((2, 1), (5, 6)), ((4,), (8,)))
BUSY = {**PHASES, 1: PHASES[1]._replace(flows=(200,)), 4: PHASES[4]._replace(flows=(330,))}
COUNTERS = [Detector(10 * n + k, n, "count") for n, phase in PHASES.items() for k in range(1, len(phase.flows) + 1)]


def table_of(events):
    rows = [(moment(second), code, parameter) for second, code, parameter in events]
    return events_of(pl.DataFrame(rows, ["time", "code", "parameter"], orient="row"))


def hour_of(phases=BUSY, **changes):
    return Controller([Pattern(HOUR, 90, 20, SPLITS)._replace(**changes)], 2 * HOUR, phases).events


def settings(events, notes=None):
    return logged_controller(table_of(events), [] if notes is None else notes)


def texts(values):
    return {key: str(value) for key, value in values.items()}


def without(events, *codes):
    return [event for event in events if event[1] not in codes]


def test_each_phase_has_its_times_and_none_that_the_log_does_not_show():
    phases = settings(hour_of({**PHASES, 1: Phase(5, 3.2, 0, (200,))})).phases
    assert list(map(str, phases[4])) == ["3.5", "2", "6", "7", "12"]
    assert list(map(str, phases[1])) == ["3.2", "~0", "5", "None", "None"]
    assert list(map(str, settings(without(hour_of(), 3, 11)).phases[5]))[:3] == ["3", "<=2", "<=5"]


def test_a_time_that_was_changed_is_the_last_days():
    later = [(second + 3 * 86_400, *rest) for second, *rest in hour_of({**BUSY, 2: PHASES[2]._replace(yellow=4.8)})]
    earlier = [(second + day * 86_400, *rest) for day in (0, 1) for second, *rest in hour_of()]
    assert settings(earlier + later, notes := []).phases[2].yellow.seconds == 4.8
    assert "the yellow of phase 2 is 4.8 s, but was 4.3 s at the start of the log" in notes


@pytest.mark.parametrize("is_floating", [False, True])
def test_splits_follow_from_force_offs_and_a_phase_that_always_gaps_out_has_a_bound(is_floating):
    phases = {**BUSY, 5: PHASES[5]._replace(flows=(20,))}
    (period,) = settings(hour_of(phases, barriers=LAGGING, is_floating=is_floating)).periods
    assert (str(period.cycle), str(period.offset), period.reference) == ("90", "20", "first-green")
    assert period.sequence == {1: (2, 1, 4), 2: (5, 6, 8)}
    assert texts(period.splits).items() >= {1: "~15", 2: "~50", 4: "~25", 8: "~25"}.items()
    assert (period.splits[5].mark, period.splits[6].mark) == ("at least", "at most")
    assert period.splits[5].seconds < 15
    assert period.splits[5].seconds + period.splits[6].seconds == 65


@pytest.mark.parametrize("has_zeros", [True, False])
def test_days_are_divided_into_their_periods_with_or_without_local_zeros(has_zeros):
    wide = {1: 20, 2: 70, 4: 30, 5: 20, 6: 70, 8: 30}
    day = [
        Pattern(5 * HOUR, None, 0, SPLITS, growth=0.5),
        Pattern(6 * HOUR, 120, 30, wide),
        Pattern(7 * HOUR, 120, 75, wide, LAGGING),
    ]
    day.append(Pattern(8 * HOUR, 60, 15, {1: 11, 2: 24, 4: 25, 5: 11, 6: 24, 8: 25}, growth=0.3))
    events = [(86_400 * k + t, *rest) for k in (0, 1) for t, *rest in Controller(day, 9 * HOUR, BUSY, k).events]
    periods = settings(events if has_zeros else without(events, 150)).periods
    assert [(len(period.dates), period.cycle and period.cycle.seconds) for period in periods] == [
        (2, None),
        (2, 120),
        (2, 120),
        (2, 60),
    ]
    assert [period.start for period in periods] == pytest.approx([pattern.start for pattern in day], abs=300)
    assert [period.sequence[1][0] for period in periods] == [1, 1, 2, 1]
    # Without local zeros, an offset is to the first yellow of phases 2 and 6, which is 5.8 s before a split's end.
    assert [str(period.offset) for period in periods[1:]] == (
        ["30", "75", "15"] if has_zeros else ["~114.2", "~19.2", "~44.2"]
    )


def test_a_free_signal_has_its_maximum_greens():
    (period,) = settings(hour_of(cycle=None)).periods
    assert (period.cycle, texts(period.splits)[1], texts(period.splits)[4]) == (None, "~15", "~25")


@pytest.mark.parametrize("first", [((1, 2), (5, 6)), ((2, 1), (6, 5))])
def test_a_pretimed_signal_whose_rings_change_together_has_the_usual_barriers(first):
    phases = {number: phase._replace(flows=(900,)) for number, phase in PHASES.items()}
    (period,) = settings(without(hour_of(phases, barriers=(first, ((4,), (8,)))), 4, 5, 6, 150)).periods
    assert period.barriers == [{1: first[0], 2: first[1]}, {1: (4,), 2: (8,)}]
    assert (texts(period.splits), period.full_greens) == ({n: f"~{s}" for n, s in SPLITS.items()}, tuple(SPLITS))


def test_split_phasing_is_one_ring():
    phases = {n: PHASES[n] for n in (2, 4, 6, 8)}
    events = hour_of(phases, splits={2: 40, 6: 40, 4: 25, 8: 25}, barriers=(((2,), (6,)), ((8, 4),)))
    assert settings(events).periods[0].sequence_text == "2 | - / 6 | 8 4"


def test_a_stated_pattern_counts_only_where_the_lights_bear_it_out():
    events = hour_of({**BUSY, 5: PHASES[5]._replace(flows=(20,))})

    def stating(cycle, splits):
        stated = [(HOUR, 131, 3), (HOUR, 132, cycle), (HOUR, 133, 35), *((HOUR, 133 + n, s) for n, s in splits.items())]
        return settings(stated + without(events, 150), notes := []).periods[0], notes

    period, notes = stating(90, SPLITS)
    assert (period.pattern, str(period.cycle), str(period.offset), notes) == (3, "90", "35", [])
    assert texts(period.splits) == texts(SPLITS)
    period, notes = stating(100, SPLITS | {1: 20, 2: 45})
    assert (str(period.cycle), str(period.splits[1])) == ("~90", "~15")
    assert "a cycle of 100 s and other splits" in notes[0]


def test_greens_near_a_preemption_say_nothing_of_the_settings():
    events = hour_of()
    cut = [second for second, code, phase in events if (code, phase) == (1, 2)][5:25:2]
    events += [event for start in cut for event in ((start + 2, 102, 1), (start + 3, 3, 2))]
    assert str(settings(events).phases[2].min_green) == "15"
    assert str(settings(without(events, 102)).phases[2].min_green) == "3"


def test_lost_events_join_no_two_greens():
    events = hour_of()
    yellows = [second for second, code, phase in events if (code, phase) == (8, 2)][4::8]
    # The end of a green is lost, and with it the start of the next.
    kept = [
        (t, c, p) for t, c, p in events if not (p == 2 and c in (1, 7, 8) and any(0 <= t - y < 60 for y in yellows))
    ]
    assert settings(kept).periods[0].sequence_text == "1 2 | 4 / 5 6 | 8"


def test_a_ring_that_goes_back_to_its_leading_turn_keeps_its_order():
    served = [4, 1, 6, 2, 4, *[2, 6, 1, 2, 4] * 3]
    assert barriers_of(nx.Graph([(1, 6), (2, 6), (4, 8)]), served)[0] == {1: (1, 2), 2: (6,)}


def test_a_late_end_is_no_bound_where_the_phases_before_have_only_bounds():
    # Each green is its minimum. In two cycles of 120 s, phase 1 is served long after phase 4, as the ring goes back.
    greens = [(120 * k + start, n) for k in range(20) for start, n in ((0, 4), (55 if k in (5, 9) else 11, 1))]
    events = [(t + s, c, n) for t, n in greens for s, c in ((0, 1), (5, 3), (5, 4), (5, 8), (8, 10), (10, 11))]
    events += [(120 * k + s, c, 2) for k in range(20) for s, c in ((70, 1), (114, 6), (114, 8), (118, 10), (120, 11))]
    assert texts(settings(events).periods[0].splits) == {1: ">=10", 2: "<=100", 4: ">=10"}


def test_a_logged_yield_point_tells_the_coordinated_phases():
    swapped = {1: 3, 2: 4, 4: 2, 5: 7, 6: 8, 8: 6}
    events = [(t, c, swapped[p] if c < 50 else p) for t, c, p in hour_of({**BUSY, 4: BUSY[4]._replace(flows=(900,))})]
    events += [(second, 151, 4) for second, code, phase in events if (code, phase) == (8, 4)]
    assert settings(events).periods[0].coordinated == (4, 8)


def test_a_signal_that_is_forced_off_but_never_in_step_is_not_called_free():
    events = [(t + (t - HOUR) ** 2 / 20_000, code, phase) for t, code, phase in without(hour_of(), 150)]
    assert settings([(round(t, 1), *rest) for t, *rest in events], notes := []).periods == ()
    assert "never reached coordination" in notes[-1]


def test_the_main_cycle_is_that_which_ran_most_often():
    wide = {1: 20, 2: 70, 4: 30, 5: 20, 6: 70, 8: 30}
    day = [Pattern(0, 90, 0, SPLITS), Pattern(1800, 120, 0, wide), Pattern(4500, 90, 40, SPLITS)]
    assert settings(Controller(day, 6300, BUSY).events).main_period.cycle.seconds == 90


def test_without_a_file_a_split_that_is_only_bounded_holds_its_walk():
    found = settings(hour_of({**PHASES, 4: PHASES[4]._replace(flows=(60,)), 8: PHASES[8]._replace(flows=(60,))}))
    (period,) = found.periods
    assert period.splits[4].seconds < 7 + 12 + 5.5
    controller, pattern = logged_alone(found.phases, period)
    assert (pattern.cycle, pattern.splits[4], pattern.splits[8], controller.phases[4].planned_green) == (
        90,
        24.5,
        24.5,
        19,
    )


def counted(events, detectors=COUNTERS):
    table = table_of(events)
    channels = channel_counts(table, detectors)
    return channels, {volume.phase: volume for volume in volumes(table, detectors, channels)}


def quarters(events, *channels):
    ons = [second for second, code, channel in events if code == 82 and channel in channels]
    return np.histogram(ons, range(HOUR, 2 * HOUR + 1, 900))[0].tolist()


def test_volumes_saturation_flows_and_saturated_phases():
    events = hour_of({**PHASES, 4: PHASES[4]._replace(flows=(600,))})
    channels, by_phase = counted(events)
    assert by_phase[2].vehicles.tolist() == quarters(events, 21, 22)
    assert [phase for phase, volume in by_phase.items() if volume.is_saturated[1:].all()] == [4]
    assert not by_phase[2].is_saturated.any()
    flows = {flow.channel: flow.flow for flow in saturation_flows(table_of(events), COUNTERS, channels)}
    assert flows[41] == 1800
    assert 11 not in flows


def test_a_faulty_detector_is_named_and_never_counts_as_zero():
    whole = hour_of()
    lost = {21: (0, 9999), 11: (0, 9999), 41: (4500, 6300), 62: (5400, 6300)}
    events = [(t, c, p) for t, c, p in whole if c not in (81, 82) or p not in lost or not lost[p][0] <= t < lost[p][1]]
    events += [(4505, 82, 41), (6295, 81, 41), (4000, 82, 99), *((6300 + k, 82, 81) for k in range(900))]
    channels, by_phase = counted(events)
    faults = {fault.channel: (fault.kind, len(fault.quarters)) for fault in channels.faults}
    assert faults == {
        11: ("dead", 0),
        21: ("dead", 0),
        41: ("stuck", 2),
        62: ("silent", 1),
        81: ("chatters", 1),
        99: ("unlisted", 0),
    }
    assert [by_phase[4].mark(k) for k in range(4)] == ["logged", "missing", "missing", "logged"]
    assert np.isnan(by_phase[1].vehicles).all()
    assert (by_phase[2].vehicles.tolist(), by_phase[2].mark(0)) == ([2 * n for n in quarters(whole, 22)], "inferred")


def test_a_quarter_hour_with_a_gap_is_scaled_or_left_out():
    whole = hour_of()
    channels, by_phase = counted([event for event in whole if not (4600 < event[0] < 4780 or 5500 < event[0] < 6200)])
    assert [start.minute for start in channels.starts] == [0, 15, 45]
    assert by_phase[2].vehicles[1] == pytest.approx(quarters(whole, 21, 22)[1], rel=0.08)


def test_upstream_detectors_stand_in_for_dead_counters():
    events = hour_of()
    detectors = [Detector(70, 4, "count"), Detector(41, 4, "advance"), Detector(81, 8, "presence")]
    _, by_phase = counted(events, detectors)
    assert (by_phase[4].vehicles.tolist(), by_phase[8].mark(0)) == (quarters(events, 41), "at least")


def test_a_turn_or_a_ramp_between_two_detectors_is_no_fault_of_either():
    def faults(upstream, through, right):
        events = [(HOUR + k * HOUR / n, 82, c) for c, n in enumerate((upstream, through, right), 1) for k in range(n)]
        detectors = [Detector(1, 2, "advance", 90, ("through",)), Detector(2, 2, "count", 90, ("through",))]
        found = counted(events, [*detectors, Detector(3, 2, "count", 90, ("right",))])[0].faults
        return [(fault.channel, fault.kind) for fault in found]

    assert faults(200, 200, 500) == faults(600, 200, 40) == []
    assert faults(200, 500, 40) == [(1, "undercounts")]
    assert faults(900, 100, 40) == [(2, "undercounts"), (3, "undercounts")]


def test_a_left_turn_is_permitted_if_its_vehicles_pass_in_the_through_phase():
    events = hour_of()
    events += [(second + 20, 82, 51) for second, code, phase in events if (code, phase) == (1, 2)]
    assert permitted_phases(table_of(events), COUNTERS) == {5: 2}


def test_the_command_gives_plain_numbers_and_writes_its_tables(tmp_path):
    run = CliRunner().invoke(app, ["import", str(SAMPLES / "logs"), "-o", str(tmp_path), "--json"])
    controller = json.loads(run.stdout)["controllers"]["2"]
    assert (controller["cycle"], controller["offset"], controller["marks"]["cycle"]) == (110, 55.5, "logged")
    assert controller["phases"]["4"].items() >= {"yellow": 3.5, "red_clearance": 2, "pedestrian_clearance": 12}.items()
    assert "3,14,6,count,0,dead,4,," in (tmp_path / "log-detectors.csv").read_text()
    assert "channel 14 of phase 6 is dead" in CliRunner().invoke(app, ["import", str(SAMPLES / "logs")]).stdout


def test_a_date_and_a_time_of_day_pick_the_events(tmp_path):
    wide = {1: 20, 2: 70, 4: 30, 5: 20, 6: 70, 8: 30}
    events = Controller([Pattern(0, 90, 0, SPLITS), Pattern(1200, 120, 0, wide)], HOUR).events
    (tmp_path / "log.csv").write_text(log_text({7: events}))
    (tmp_path / "detectors.csv").write_text(detector_text([7]))
    assert intergreen.import_logs(tmp_path).as_json()["7"]["cycle"] == 120
    assert intergreen.import_logs(tmp_path, date="3/2/2026", end=1200).as_json()["7"]["cycle"] == 90
    with pytest.raises(intergreen.InputError, match="give one of 2026-03-02"):
        intergreen.import_logs(tmp_path, date="2026-03-03")


OREGON = {
    "227": (130, 72, 5, 2, 10),
    "452": (130, 73, 4.7, 0.7, 15),
    "454": (130, 23, 4.7, 0.7, 10),
    "1136": (75, 45, 4, 1.5, 10),
}


@needs_shared
@pytest.mark.parametrize("signal", OREGON)
def test_oregons_signals_without_the_codes_that_state_cycle_and_offset(signal):
    events = read_logs(list((SHARED / "data/logs/oregon").glob(f"{signal}_*.csv")), [])[signal].events
    found = logged_controller(events.filter(pl.col("code") < 300), [])
    (period,) = found.periods
    for phase in (2, 6):
        times = (period.cycle, period.offset, *found.phases[phase][:3])
        assert tuple(time.seconds for time in times) == OREGON[signal]
    (by_lights,) = logged_controller(events.filter(pl.col("code") < 131), []).periods
    assert (by_lights.cycle.seconds, by_lights.opens) == (OREGON[signal][0], period.opens)


@needs_shared
def test_oregons_faulty_detectors_and_saturation_flows():
    signals = intergreen.import_logs(SHARED / "data/logs/oregon").signals
    faults = {
        (name, f.channel): f.kind for name, s in signals.items() for f in s.counted.faults if f.kind != "unlisted"
    }
    assert faults == {
        ("227", 12): "nearly dead",
        ("227", 26): "nearly dead",
        ("452", 5): "dead",
        ("454", 50): "undercounts",
    }
    flows = [flow.flow for signal in signals.values() for flow in signal.saturation_flows]
    assert len(flows) > 4
    assert all(1570 <= flow <= 1880 for flow in flows)
