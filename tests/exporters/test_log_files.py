"""Event logs and detector tables in the forms that agencies have them."""

import datetime
import gzip
import io
import struct
import zipfile
import zlib

import polars as pl
import pytest
from event_logs import HEADINGS, MONDAY, SPLITS, Controller, Pattern, log_text, moment
from helpers import SAMPLES, SHARED, needs_shared

from designer.model.errors import InputError
from exporters.logs.detectors import Detector, read_detectors
from exporters.logs.events import actuations, events_of, greens, stretches
from exporters.logs.reading.forms import sort_files
from exporters.logs.reading.reader import read_logs

EVENTS = Controller([Pattern(46_800, 90, 10, SPLITS)], 47_200).events
ROWS = [(moment(second), code, parameter) for second, code, parameter in EVENTS]
EPOCH = datetime.datetime(1970, 1, 1)


def tenths(time):
    return time.microsecond // 100_000


def lines(heading, line, end="\n"):
    return end.join([*filter(None, [heading]), *(line(*row) for row in ROWS), ""])


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def econolite():
    titles = ["Version #:,3", "ECON.dat", "Intersection #:,7", "IP Address:,", "MAC Address:,", "Beginning:,"]
    head = "".join(f"3-2-2026 13:00:00.0,{title}\n" for title in [*titles, "Phases in use:,1,2,4,5,6,8"])
    return head.encode() + b"".join(struct.pack(">BBH", c, p, round(10 * (t - 46_800))) for t, c, p in EVENTS)


def maxtime():
    events = lines(
        "", lambda t, c, p: f'<Event TimeStamp="3-2-2026 {t:%X}.{tenths(t)}" EventTypeID="{c}" Parameter="{p}"/>'
    )
    return f"<EventResponse><IntersectionNumber>7</IntersectionNumber>{events}</EventResponse>"


def parquet():
    table = pl.DataFrame(ROWS, ["TimeStamp", "EventId", "Parameter"], orient="row").with_columns(DeviceId=7)
    table.write_parquet(content := io.BytesIO())
    return content.getvalue()


PLAIN = log_text({7: EVENTS})
FORMS = {
    "atspm": lambda: lines("SignalID,Timestamp,EventCode,EventParam", lambda t, c, p: f"7,{t:%F %X.%f}0,{c},{p}"),
    "quoted, 12 hours": lambda: lines(
        'Report\r\n\r\n"Event Parameter";"Event Code";"Signal Id";"Timestamp"',
        lambda t, c, p: f'"{p}";"{c}";"7";"3/2/2026 {t:%I:%M:%S},{tenths(t)} PM"',
        "\r\n",
    ),
    "unpadded, no headings": lambda: lines(
        "", lambda t, c, p: f"{p},7,3/2/26 13:{t.minute}:{t.second}.{tenths(t)},{c}"
    ),
    "month's name": lambda: lines(HEADINGS, lambda t, c, p: f"{t:%b %d %Y %I:%M:%S}:{tenths(t)}00PM,7,{c},{p}"),
    "no headings, a last comma": lambda: lines("", lambda t, c, p: f"7,{t:%F %X.%f},{c},{p},"),
    "zone": lambda: lines(HEADINGS, lambda t, c, p: f"{t.isoformat()}-07:00,7.0,{c}.0,{p}"),
    "date and time apart": lambda: lines("Date\tTime\tEvent\tParam", lambda t, c, p: f"{t:%m/%d/%Y\t%X.%f}\t{c}\t{p}"),
    "tenths since 1970": lambda: lines(HEADINGS, lambda t, c, p: f"{(t - EPOCH).total_seconds() * 10:.0f},7,{c},{p}"),
    "twice, backwards": lambda: (
        PLAIN + HEADINGS + "\n\n" + "\n".join(PLAIN.splitlines()[:0:-1]) + "\n(9 rows affected)"
    ),
    "UTF-16": lambda: PLAIN.encode("utf-16"),
    "gzip": lambda: gzip.compress(PLAIN.encode()),
    "zip": lambda: zipped(readme="Logs", first=PLAIN[: PLAIN.index("\n", 5000)], second=zlib.compress(econolite())),
    "MAXTIME": maxtime,
    "Econolite": econolite,
    "Parquet": parquet,
}


def saved(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def table_of(events):
    rows = [(moment(second), code, parameter) for second, code, parameter in events]
    return events_of(pl.DataFrame(rows, ["time", "code", "parameter"], orient="row"))


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_events(tmp_path, form):
    files = sort_files([saved(tmp_path / "7_2026-03-02.txt", FORMS[form]())])
    logs = read_logs(files.logs, [])
    assert list(logs) == ["7"]
    assert logs["7"].events.rows() == ROWS


def test_one_file_has_several_signals_and_one_signal_several_files(tmp_path):
    saved(tmp_path / "a.csv", log_text({7: EVENTS[:200], 12: EVENTS[:50]}))
    saved(tmp_path / "b.csv", log_text({7: EVENTS[150:]}))
    saved(tmp_path / "notes.txt", "From the city")
    logs = read_logs(sort_files([tmp_path]).logs, [])
    assert {signal: log.events.rows() for signal, log in logs.items()} == {"7": ROWS, "12": ROWS[:50]}


def test_counts_and_synchro_files_are_no_logs_and_no_tables_of_logs(tmp_path):
    others = [SAMPLES / "synchro.csv", SAMPLES / "main-street/counts.csv"]
    others.append(saved(tmp_path / "bare.csv", "".join(f"2026-03-02 {hour}:15:00,4,20,7\n" for hour in range(10, 20))))
    assert sort_files([*others, SAMPLES / "logs"]).others == others


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            lambda: lines(HEADINGS, lambda t, c, p: f"{t:%M:%S}.{tenths(t)},7,{c},{p}"),
            "line 2: found '00:0.*spreadsheet",
        ),
        (lambda: lines(HEADINGS, lambda t, c, p: f"23/02/2026 {t:%X},7,{c},{p}"), "has its day first"),
        (lambda: lines(HEADINGS, lambda t, c, p: f"{t},7,Green,{p}"), "found 'Green', but expected the event's code"),
        (lambda: "DeviceId,EventId,Parameter\n7,1,2\n", "no heading names the time column"),
        (lambda: HEADINGS, "has no events"),
        (lambda: maxtime()[:-40], "cut off or damaged"),
        (lambda: gzip.compress((PLAIN * 9).encode())[:-40], "cut off or damaged"),
    ],
)
def test_a_log_that_cannot_be_read_says_why(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_logs(sort_files([saved(tmp_path / "log.csv", content())]).logs, [])


def test_the_hour_that_the_clocks_repeat_is_left_out(tmp_path):
    events = [(second, 82, 1) for second in range(3000, 8000, 10)]
    path = saved(tmp_path / "log.csv", log_text({7: events}, datetime.datetime(2026, 11, 1)))
    logs = read_logs([path], notes := [])
    assert set(logs["7"].events["time"].dt.hour()) == {0, 2}
    assert "clocks went back" in notes[0]


def test_a_gap_in_traffic_ends_a_stretch_and_its_green_but_a_quiet_night_does_not():
    busy = Controller([Pattern(0, 90, 0, SPLITS)], 3600).events
    events = table_of(event for event in busy if not 1830 < event[0] < 2000)
    assert [round((end - MONDAY).total_seconds(), -2) for end in stretches(events)["end"]] == [1800, 3600]
    assert (greens(events)["yellow"] - greens(events)["green"]).max().total_seconds() < 90
    quiet = Controller([Pattern(0, 90, 0, SPLITS)], 90).events
    assert len(stretches(table_of((400 * k + t, *rest) for k in range(9) for t, *rest in quiet[:40]))) == 1


def test_an_off_and_an_on_of_one_instant_need_no_order():
    events = [(1, 82, 3), (2, 82, 3), (2, 81, 3), (4, 81, 3), (6, 81, 3), (6, 82, 3), (8, 82, 3), (9, 82, 3)]
    found = [(on.second, off and off.second) for _, on, off in actuations(table_of(events)).rows()]
    assert found == [(1, 2), (2, 4), (6, 6), (8, None), (9, None)]


def test_a_detector_table_of_the_atspm_software(tmp_path):
    table = """Signal detectors
        SignalID,DetChannel,ProtectedPhaseNumber,PermissivePhaseNumber,Direction,MovementType,LaneType,DetectionType,DistanceFromStopBar,MPH
        0007,4,2,NULL,Eastbound,Thru-Right,Vehicle,"Advanced Count, Advanced Speed",400,45
        0007,5,5,2,EB,L,Vehicle,Lane-by-lane Count,,
        0007,6,2,,EB,Thru,Bike,Stop Bar Presence,,
        0009,1,2,,EB,Thru,Vehicle,Stop Bar Presence,,"""
    upstream = Detector(4, 2, "advance", 90, ("through", "right"), setback=400 * 0.3048, speed=45 * 0.44704)
    assert read_detectors([saved(tmp_path / "detectors.csv", table)], ["7"], [])["7"] == [
        upstream,
        upstream._replace(function="other"),
        Detector(5, 5, "count", 90, ("left",), permitted_phase=2),
        Detector(6, 2, "other", 90, ("through",)),
    ]
    with pytest.raises(InputError, match="detectors of signals 0007, 0009, but the logs are of 8"):
        read_detectors([tmp_path / "detectors.csv"], ["8"], [])


def test_a_typed_detector_table_has_labels_and_overlaps(tmp_path):
    table = saved(tmp_path / "detectors.csv", "Detector,Phase,Function\nDet 4,Ph 2,Count\nD5,OL A,Count\n6,B,Count\n")
    assert [own[:2] for own in read_detectors([table], ["7"], [])["7"]] == [(4, 2), (5, None), (6, None)]


def test_traffic_that_ends_is_no_gap():
    events = [(k / 4, 82, 1) for k in range(7200)] + [(1900 + 100 * k, 150, 5) for k in range(20)]
    assert len(stretches(table_of(events))) == 1


@needs_shared
@pytest.mark.parametrize(
    ("pattern", "count", "last"),
    [("*.xml", 3001, "13:56:28.2"), ("*.dat", 1914, "11:28:41.6"), ("*.datZ", 275, "18:44:57.1")],
)
def test_controllers_own_files(pattern, count, last):
    (log,) = read_logs(list((SHARED / "data/logs/formats").glob(pattern)), []).values()
    assert (len(log.events), f"{log.events['time'][-1]:%X.%f}"[:10]) == (count, last)
