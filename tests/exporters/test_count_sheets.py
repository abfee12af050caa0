"""One day's counts, written the ways that vendors write them, must always give the same flows."""

import datetime

import openpyxl
import pytest
import xlwt
from helpers import SAMPLES, SHARED, needs_shared

import intergreen
from exporters.common.tables import read_sheets
from exporters.counts.day import days_of
from exporters.counts.reading.reader import studies_in
from exporters.counts.totals.joining import joined
from exporters.counts.words import parts_of

HEADINGS = {"NB": 0, "EB": 90, "SB": 180, "WB": 270}
TURNS = {"L": "left", "T": "through", "R": "right"}
FROM = {"NB": "South", "EB": "West", "SB": "North", "WB": "East"}
CODES = [a + t for a in HEADINGS for t in TURNS]
TIMES = ["7:00", "7:15", "7:30", "7:45", "8:00"]


def count(code, quarter):
    return 10 * (CODES.index(code) + 1) + quarter


EXPECTED = {(HEADINGS[c[:2]], TURNS[c[2]]): {25_200 + 900 * k: count(c, k) for k in range(5)} for c in CODES}


def wide(*headers, times=TIMES, more=lambda quarter: []):
    return [*headers, *([time, *(count(c, k) for c in CODES), *more(k)] for k, time in enumerate(times))]


def text(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def days(path, date=None, notes=None):
    notes = [] if notes is None else notes
    found = studies_in(read_sheets(path), path, notes)
    return days_of(joined([study for own in found.values() for study in own], notes), date, notes)


def by_movement(day):
    found = {}
    for subject, series in day.series.items():
        for start, vehicles in series.items() if subject.turn else ():
            own = found.setdefault((subject.heading, subject.turn), {})
            own[start] = own.get(start, 0) + vehicles
    return found


TWO_ROWS = [
    ["", *(cell for a in HEADINGS for cell in (f"Elm St From {FROM[a]}", "", ""))],
    ["Start", *["Left", "Thru", "Right"] * 4],
]
FORMS = {
    "codes": wide(["Time", *CODES]),
    "two header rows under titles": wide(["Traffic survey"], ["Location", "Elm St & Oak Ave"], [], *TWO_ROWS),
    "streets between the header rows": wide(TWO_ROWS[0], ["", *["Elm St", "", ""] * 4], TWO_ROWS[1]),
    "spellings that change": [
        ["Time", "Signal", "Movement", "Volume"],
        *(
            [time, "7.0" if k else "7", c.lower() if k % 2 else c, count(c, k)]
            for k, time in enumerate(TIMES)
            for c in CODES
        ),
    ],
    "a summary above": [["Peak hour", *CODES], ["Total", *[120_000] * 12], [], *wide(["Time", *CODES])],
    "totals": [
        *wide(["Time", *CODES, "Int. Total"], more=lambda k: [780 + 12 * k]),
        ["Total", *(sum(count(c, k) for k in range(5)) for c in CODES), 4020],
    ],
    "joined headings": wide(["interval", *(f"{TURNS[c[2]]}_cars_{c[:2].lower()}" for c in CODES)]),
    "ends of intervals": wide(["Period ending", *CODES], times=[*TIMES[1:], "8:15"]),
    "a row for each movement": [
        ["Time", "Direction", "Movement", "Volume"],
        *([time, c[:2], TURNS[c[2]], count(c, k)] for k, time in enumerate(TIMES) for c in CODES),
    ],
    "times across": [["Movement", *TIMES], *([c, *(count(c, k) for k in range(5))] for c in CODES)],
    "classes": [
        ["Time", *(f"{c} {kind}" for c in CODES for kind in ("Lights", "HGV"))],
        *([time, *(n for c in CODES for n in (count(c, k) - 3, 3))] for k, time in enumerate(TIMES)),
    ],
    "utdf": [
        ["Turning Movement Count"],
        ["15 Minute Counts"],
        ["DATE", "TIME", "INTID", *CODES],
        *(
            ["3/4/2025", f'="0{time.replace(":", "")}"', 7, *(count(c, k) for c in CODES)]
            for k, time in enumerate(TIMES)
        ),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_counts(tmp_path, form):
    (tmp_path / "a.csv").write_text(text(FORMS[form], ";" if form == "totals" else ","))
    (day,) = days(tmp_path / "a.csv")
    assert (day.step, by_movement(day)) == (900, EXPECTED)


def test_workbooks_of_both_kinds_with_merged_cells_and_real_times(tmp_path):
    rows = wide(*TWO_ROWS, times=[datetime.time(*map(int, time.split(":"))) for time in TIMES])
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Counts")
    for r, row in enumerate(rows):
        new.active.append(row)
        for k, cell in enumerate(row):
            sheet.write(r, k, cell, xlwt.easyxf(num_format_str="h:mm" if k == 0 else "General"))
    for first in range(2, 14, 3):
        new.active.merge_cells(start_row=1, end_row=1, start_column=first, end_column=first + 2)
    new.save(tmp_path / "a.xlsx")
    old.save(tmp_path / "a.xls")
    assert [by_movement(days(tmp_path / name)[0]) for name in ("a.xlsx", "a.xls")] == [EXPECTED] * 2


@pytest.mark.parametrize(
    ("heading", "parts"),
    [
        ("SB_cars_r", (180, "right", "car")),
        ("Left Turn (HGV) Northbound", (0, "left", "truck")),
        ("from west, straight, buses", (90, "through", "bus")),
        ("WBU", (270, "u-turn", None)),
        ("north to east", (180, "left", None)),
        ("South-East Bound Thru", (135, "through", None)),
    ],
)
def test_a_heading_is_known_by_its_parts(heading, parts):
    assert parts_of(heading)[:3] == parts


def utdf_volumes(rows):
    return text([["DATE", "TIME", "INTID", *CODES], *([*row[:3], *[row[3]] * 12] for row in rows)])


def test_of_several_days_the_busiest_is_taken_unless_another_is_asked_for(tmp_path):
    rows = [
        (date, time, node, n * node)
        for date, n in (("3/4/2025", 5), ("3/5/2025", 9))
        for time in TIMES
        for node in (1, 2)
    ]
    (path := tmp_path / "a.csv").write_text(utdf_volumes(rows))
    for date, expected in ((None, [9, 18]), ("2025-03-04", [5, 10])):
        notes = []
        assert [by_movement(day)[0, "left"][25_200] for day in days(path, date, notes)] == expected
        assert "cover 2 days" in notes[0]
    with pytest.raises(intergreen.InputError, match="exactly one day"):
        days(path, "2025-07-01")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (wide(["Time", *(f"{FROM[c[:2]]} {TURNS[c[2]]}" for c in CODES)]), "from that side or towards it"),
        ([*FORMS["codes"], ["7:00", *[1] * 12]], "appears twice"),
        ([*FORMS["codes"], ["8:15", "", *[1] * 12]], "without a heading"),
        ([*FORMS["codes"], ["8:15", -7, *[1] * 11]], "between 0 and"),
        ([*FORMS["codes"], ["8:75", *[1] * 12]], "expected a time"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, rows, cause):
    (tmp_path / "a.csv").write_text(text(rows))
    with pytest.raises(intergreen.InputError, match=cause):
        days(tmp_path / "a.csv")


def imported(folder, counts, network=SAMPLES / "synchro.csv", **options):
    (folder / "counts.csv").write_text(counts)
    return intergreen.import_files([network, folder / "counts.csv"], **options)


def flows(junction):
    found = {}
    for key, movement in junction.movements.items():
        found[key[:3]] = found.get(key[:3], 0) + movement.flow
    return found


@pytest.fixture(scope="module")
def signals():
    return list(intergreen.import_files(SAMPLES / "synchro.csv").network.signals)


def test_a_missing_count_is_estimated_and_never_a_zero(tmp_path, signals):
    rows = [("3/4/2025", time, signals[0], n) for time, n in zip(TIMES, (1, 40, "*", 40, 40), strict=True)]
    counts = utdf_volumes(rows).replace("*", "40", 11)
    result = imported(tmp_path, counts)
    assert flows(result.network.junctions[signals[0]])["WBR"] == pytest.approx(160, abs=0.1)
    assert "missing at 07:30" in " ".join(result.notes)


def test_trucks_count_as_car_units_and_u_turns_join_the_left(tmp_path, signals):
    counts = (
        f"Signal,{signals[0]}\nTime,EB Left Cars,EB Left Trucks,EB U-Turn Cars,EB Thru Cars\n7:00-8:00,100,20,5,300\n"
    )
    result = imported(tmp_path, counts)
    assert flows(result.network.junctions[signals[0]])["EBL"] == pytest.approx(100 + 1.5 * 20 + 5, abs=0.1)
    assert "are added to the left turns" in " ".join(result.notes)


def test_import_asks_for_an_unknown_junction_and_takes_the_answer(tmp_path, signals):
    counts = "Intersection,Nowhere Rd & Other St\nTime,EBL,EBT\n7:00-8:00,77,300\n"
    with pytest.raises(intergreen.InputError, match=f"(?s)--match.*Candidates: .*{signals[1]}"):
        imported(tmp_path, counts)
    (tmp_path / "match.csv").write_text(f"counts,signal\nNowhere Rd,{signals[1]}\n")
    result = imported(tmp_path, counts, match=tmp_path / "match.csv")
    assert flows(result.network.junctions[signals[1]])["EBL"] == pytest.approx(77, abs=0.1)


def test_a_misspelt_movement_is_an_error(tmp_path, signals):
    with pytest.raises(intergreen.InputError, match="no movement or group 'EBX'"):
        imported(tmp_path, f"Time,Signal,EBL,EBT,EBX\n7:00-8:00,{signals[0]},1,2,3\n")


@needs_shared
@pytest.mark.parametrize("name", ["two-row-header", "u-turn-and-peds", "direction-and-turn"])
def test_ordinary_sheets_give_their_hand_values(name):
    folder = SHARED / "cases" / "counts" / "count-sheets"
    (junction,) = intergreen.import_files([folder / "utdf.csv", folder / f"{name}.csv"]).network.signals.values()
    u_turns = 4 * (name == "u-turn-and-peds")
    hourly = dict(zip(CODES, (45 + u_turns, 225, 54, 90, 900, 99, 40, 202, 36, 67, 810, 72), strict=True))
    factor = (2640 + u_turns) / (4 * 879 + u_turns)
    assert flows(junction) == pytest.approx({code: n / factor for code, n in hourly.items()}, abs=0.1)


def test_two_spellings_of_a_movement_are_one_series(tmp_path):
    (tmp_path / "a.csv").write_text(text(FORMS["spellings that change"]))
    assert len(days(tmp_path / "a.csv")[0].series) == 12
