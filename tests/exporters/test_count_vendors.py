"""One made-up count, laid out as vendors and cities lay theirs out, always gives the same vehicles."""

import csv
import datetime
import re
from collections import Counter

import pytest
from count_files import saved
from helpers import ROOT, SAMPLES, command

import intergreen
from exporters.counts.day import days_of
from exporters.counts.matching import matched
from exporters.counts.places import Place
from simulation.scenario.counts import read_sources

CASES = ROOT / "tests" / "data" / "counts"
BOUND = {"NB": "Northbound", "SB": "Southbound", "EB": "Eastbound", "WB": "Westbound"}
LEG = {"NB": "South", "SB": "North", "EB": "West", "WB": "East"}
HEADING = {"NB": 0, "EB": 90, "SB": 180, "WB": 270}
STREET = {"NB": "Elm St", "SB": "Elm St", "EB": "Oak Ave", "WB": "Oak Ave"}
TURN = {"L": "Left", "T": "Thru", "R": "Right"}
CODES = [a + t for a in BOUND for t in TURN]
QUARTERS = range(6)
PEAK = range(1, 5)
NAME = "Elm St & Oak Ave"


def cars(code, k):
    return 20 + 7 * CODES.index(code) + (1, 9, 14, 11, 8, 2)[k]


def trucks(code, k):
    return 1 + (CODES.index(code) + k) % 3


def both(code, k):
    return cars(code, k) + trucks(code, k)


def none(code, k):
    return 0


def line(count, quarters, codes=CODES):
    return [sum(count(code, k) for k in quarters) for code in codes]


def stamp(k):
    return datetime.datetime(2025, 3, 11, 16) + datetime.timedelta(minutes=15 * k)


def clock(k):
    return f"{stamp(k):%I:%M %p}".lstrip("0")


def over(headings, width):
    return [cell for heading in headings for cell in (heading, *[""] * (width - 1))]


def read(path, match=None):
    notes = []
    return days_of(read_sources([path], match, notes).counts, None, notes), " ".join(notes)


def vehicles(day):
    found = Counter()
    for _, start, subject, count in day.each_count():
        found[subject.heading, subject.turn, subject.kind or "car", start] += count if subject.turn else 0
    return +found


def expected(**classes):
    turns = {"L": "left", "T": "through", "R": "right"}
    return {
        (HEADING[code[:2]], turns[code[2]], kind, 57_600 + 900 * k): count(code, k)
        for kind, count in classes.items()
        for code in CODES
        for k in QUARTERS
    }


def camera_sheet(count, quarters=QUARTERS, people=0, has_totals=False):
    """Three rows of headings, and times that have drifted by a fraction of a second."""
    turns = ["Right", "Thru", "Left", "U-Turn", *["App Total"] * has_totals, "Peds CW", "Peds CCW"]

    def cells(count, ks, people):
        rows = [line(count, ks, [a + t for t in "RTL"]) for a in BOUND]
        found = [n for own in rows for n in (*own, 0, *[sum(own)] * has_totals, people * len(ks), 0)]
        return found + [sum(line(count, ks))] * has_totals

    rows = [
        ["Leg", *over(STREET.values(), len(turns))],
        ["Direction", *over(BOUND.values(), len(turns))],
        ["Start Time", *turns * 4, *["Int Total"] * has_totals],
        *([stamp(k) - datetime.timedelta(seconds=0.13 * k), *cells(count, [k], people)] for k in quarters),
    ]
    shares = [0.25] * (4 * len(turns))
    footer = [["Grand Total", *cells(count, quarters, people)], ["% Approach", *shares], ["PHF", *shares]]
    footer += [["Lights", *cells(cars, quarters, 0)], ["% Lights", *shares], ["Pedestrians", *cells(none, quarters, 2)]]
    return rows + footer * has_totals


def camera_workbook():
    summary = [["Study Name", "Study 12"], ["Project", "Town"], ["Bin Size", "15 minutes"], ["Start Time", stamp(0)]]
    summary += [["End Time", stamp(6)], ["Location", NAME], ["Latitude and Longitude", "40.00002,-39.00003"]]
    return {
        "Summary": [*summary, [], ["PM Peak", "4:15 PM - 5:15 PM", 0.95]],
        "Lights": camera_sheet(cars),
        "Single-Unit Trucks": camera_sheet(trucks),
        "Buses": camera_sheet(none),
        "Pedestrians": camera_sheet(none, people=2),
        "Bicycles on Crosswalk": camera_sheet(none),
        "Total Volume Class Breakdown": camera_sheet(both, people=2, has_totals=True),
        "PM Weekday Peak Class Breakdown": camera_sheet(both, PEAK, people=2, has_totals=True),
    }


def camera_report():
    """Its summary has the classes of the peak hour in rows, beside the times of the period, and sums in and out."""

    def sums(count):
        rows = [line(count, PEAK, [a + t for t in "RTL"]) for a in BOUND]
        return [*(n for own in rows for n in (*own, sum(own), 77)), sum(line(count, PEAK))]

    titles = [["Study Name", NAME], ["Start Date", "03/11/2025"], ["Start Time", "4:00 PM"], ["Site Code", ""], []]

    def sheet(count):
        return [
            *titles,
            ["", *over([f"{STREET[a]}\n{BOUND[a]}" for a in BOUND], 3)],
            ["Start Time", *list(TURN.values()) * 4],
            *([clock(k), *line(count, [k])] for k in QUARTERS),
        ]

    summary = [
        *titles,
        ["Report Summary"],
        ["", "", *over(BOUND.values(), 5), "", "", "Crosswalk"],
        ["Time Period", "Class.", *["R", "T", "L", "I", "O"] * 4, "Total", "", "Pedestrians", "Total"],
        ["Peak 1", "Lights", *sums(cars), "N", 5, 5],
        ["Specified Period", "%", *[0.9] * 21],
        ["4:00 PM - 5:30 PM", "Mediums", *sums(trucks), "E", 3, 3],
        ["One Hour Peak", "%", *[0.1] * 21],
        ["4:15 PM - 5:15 PM", "Total", *sums(both)],
        ["", "PHF", *[0.93] * 21],
    ]
    return {"Summary": summary, "Lights": sheet(cars), "Mediums": sheet(trucks), "Totals": sheet(both)}


def blocks_report():
    """Summaries of the peak first, and then a table for each class, of which some are empty."""
    short, long = ([f"{a}{gap}{turn}" for a in BOUND for turn in TURN.values()] for gap in ("", " "))
    sums = [f"{a}{way}" for way in ("Entering", "Leaving") for a in BOUND]

    def table(title, count, quarters=QUARTERS):
        rows = ([clock(k), *line(count, [k]), sum(line(count, [k])), 999 if k > 2 else ""] for k in quarters)
        return [[title], ["Time Period", *long, "Total", "Hourly Totals"], *rows, []]

    return [
        *(["COUNT REPORT"], ["====="], ["Intersection:", "Elm St", "Oak Ave"], ["City/State:", "Town", "ZZ"]),
        *(["JobNo:", 16012345], ["Date:", "03/11/25"], ["Comments:", ""], ["Latitude/Longitude", 40.0001, -39.0001]),
        *(["PEAK HOUR START", "4:15 PM"], ["PEAK 15-MIN START", "4:30 PM"], ["PHF", 0.95], []),
        *(["PEAK-HOUR VOLUMES"], ["", *short, *sums], ["", *line(both, PEAK), *range(500, 508)], []),
        *(["PERCENT HEAVY VEHICLES"], ["", *short, *sums], ["HEAVY VEHICLES", *[2.5] * 20], ["BUSES"], []),
        *(["PEAK-HOUR VOLUMES - PEDESTRIANS"], ["Leg/Crosswalk", *LEG.values()], ["", 8, 8, 8, 8], []),
        *(["PEAK-HOUR VOLUMES - MICROMOBILITY"], ["", *short], ["Bicycles", *[0] * 12], ["Scooters"], []),
        *(["PEAK 15-MIN FLOWRATES"], ["VehicleType", *short, "Total"]),
        *(["All Vehicles", *line(both, [2] * 4), 1], ["Buses"], ["Pedestrians", "", 8, "", "", 8], ["Scooters"], []),
        *table("ALL-VEHICLE VOLUMES", both),
        *table("HEAVY-VEHICLE VOLUMES", trucks),
        *table("BUS VOLUMES", none, ()),
        *(["PEDESTRIAN VOLUMES"], ["Time Period", *(f"{leg} Leg" for leg in LEG.values()), "Total"]),
        *([clock(k), 2, 2, 2, 2, 8] for k in QUARTERS),
        *table("BICYCLE VOLUMES", none),
        *table("SCOOTER VOLUMES", none, ()),
    ]


def lanes_workbook():
    """Lanes stand between the headings, the headings again above the totals, and periods are left empty."""
    headings = ["", *(code[0] + code[2] for code in CODES), "TOTAL"]

    def period(half, rows):
        return [
            [half, *over([f"  {own.upper()}" for own in BOUND.values()], 3)],
            ["", *[1, 2, 0.5] * 4],
            headings,
            *rows,
        ]

    def sheet(title, count):
        return [
            *(["Location:", NAME], ["City:", "Town", "", "Project ID:", "25-01-001"]),
            *(["Control:", "Signalized", "", "Date:", stamp(0).date()], ["", title]),
            ["NS/EW Streets:", *over(STREET.values(), 3)],
            *period("AM", [[datetime.time(7, 15 * k), *[""] * 12, 0] for k in range(4)]),
            *(headings, ["APPROACH %'s :"], ["PEAK HR :"]),
            *period("PM", [[stamp(k).time(), *line(count, [k]), sum(line(count, [k]))] for k in QUARTERS]),
            *(headings, ["TOTAL VOLUMES :", *line(count, QUARTERS), sum(line(count, QUARTERS))]),
            ["APPROACH %'s :", *[0.33] * 12],
            ["PEAK HR :", "04:15 PM - 05:15 PM", "", "", "", stamp(1).time(), *[""] * 7, "TOTAL"],
            *(["PEAK HR VOL :", *line(count, PEAK), sum(line(count, PEAK))], ["PEAK HR FACTOR :", *[0.9] * 13]),
            *(["", 0.9, "", "", 0.8, "", "", 0.9, "", "", 0.7], ["Headers", *CODES]),
        ]

    classes = {"Total": both, "Cars": cars, "HT": trucks, "Total Trucks": trucks, "Total Bikes": none, "Bikes": none}
    return {f"Data - {name}": sheet(f"Data - {name}", count) for name, count in classes.items()}


def board_report():
    """A count board's pages: hourly totals within the table, and the peak hours of the junction and its approaches."""

    def cells(count, ks):
        return [n for a in BOUND for own in [line(count, ks, [a + t for t in TURN])] for n in (*own, sum(own))]

    def page(group, count):
        header = [["", *over(STREET.values(), 4)], ["", *over([f"From {leg}" for leg in LEG.values()], 4)]]
        header += [["Start Time", *[*TURN.values(), "App. Total"] * 4]]
        rows = [[f"{stamp(k):%I:%M %p}", *cells(count, [k])] for k in QUARTERS]
        return [
            ["File Name :", "elm_oak", "Site Code :", "00000000", "Start Date :", "3/11/2025", "Intersection:", NAME],
            *([f"Groups Printed- {group}"], *header, *rows[:4], ["Total", *cells(count, range(4))], [], *rows[4:]),
            *(["*** BREAK ***"], ["Grand Total", *cells(count, QUARTERS)], ["Apprch %", *[33.3] * 16], [], *header),
            ["Peak Hour Analysis From 04:00 PM to 05:15 PM - Peak 1 of 1"],
            *(["Peak Hour for Entire Intersection Begins at 04:15 PM"], *rows[1:5]),
            *(["Total Volume", *cells(count, PEAK)], ["PHF", *[".913"] * 16]),
            *(["Peak Hour for Each Approach Begins at:"], ["", *over(["04:15 PM"] * 4, 4)]),
            *([f"+{15 * k} mins.", *cells(count, [k + 1])] for k in range(4)),
            ["Total Volume", *cells(count, PEAK)],
        ]

    return [*page("Cars - Trucks", both), *page("Cars", cars), *page("Trucks", trucks)]


def rolling_report(has_heavy_turns=True):
    """Heavy vehicles and people are summed up by approach, in one table."""

    def table(title, count):
        return [
            *([title], ["Interval Start", *over(STREET.values(), 3), "15-min Total", "Rolling One Hour"]),
            *(["", *over(BOUND.values(), 3)], ["", *["LT", "TH", "RT"] * 4]),
            *([clock(k), *line(count, [k]), sum(line(count, [k])), 0] for k in QUARTERS),
            *(
                ["Count Total", *line(count, QUARTERS), sum(line(count, QUARTERS)), 0],
                ["Peak Hour", *line(count, PEAK)],
            ),
        ]

    def heavy(k):
        return [sum(trucks(a + t, k) for t in TURN) for a in BOUND]

    return [
        *([NAME], *table("Two-Hour Count Summaries", both)),
        ["Note: Two-hour count summary volumes include heavy vehicles but exclude bicycles in overall count."],
        ["Interval Start", *over(["Heavy Vehicle Totals", "Bicycles", "Pedestrians (Crossing Leg)"], 5)],
        ["", *[*BOUND, "Total"] * 2, *LEG.values(), "Total"],
        *([clock(k), *heavy(k), sum(heavy(k)), *[0] * 5, 2, 2, 2, 2, 8] for k in QUARTERS),
        *(table("Two-Hour Count Summaries - Heavy Vehicles", trucks) if has_heavy_turns else []),
    ]


def city_by_columns():
    ids = ["_id", "count_id", "count_date", "location_name", "longitude", "latitude", "centreline_type", "px"]
    counts = [f"{LEG[c[:2]][0]}_appr_{kind}_{c[2]}".lower() for kind in ("cars", "truck") for c in CODES]
    rows = [[*ids, "start_time", "end_time", *counts, "n_appr_peds", "n_appr_bike", "nx_other"]]
    for k in QUARTERS:
        about = [k, 100_123, "2025-03-11", NAME, -39.0001, 40.0001, 2, 341, stamp(k).isoformat()]
        rows.append([*about, stamp(k + 1).isoformat(), *line(cars, [k]), *line(trucks, [k]), 5, 1, 1])
    return rows


def city_by_class_in_french():
    codes = [code if code[2] == "T" else f"{code}T" for code in CODES]
    about = ["Id_Reference", "Id_Intersection", "Nom_Intersection", "Date", "Periode", "Heure", "Minute", "Seconde"]
    legs = [f"Approche_{leg}" for leg in ("Nord", "Sud", "Est", "Ouest")]
    rows = [
        [*about, "Code_Banque", "Description_Code_Banque", *codes, *legs, "Localisation_X", "Longitude", "Latitude"]
    ]
    for code, (name, count) in enumerate(
        {"Non Utilise": none, "Autos": cars, "Camions Lourds": trucks, "Pietons": none, "Velos": none}.items()
    ):
        for k, at in enumerate(map(stamp, QUARTERS)):
            when = ["2025-03-11T00:00:00", f"{at:%H:%M:%S}", at.hour, at.minute, 0]
            people = [2 * (name == "Pietons")] * 4
            rows.append([8953, 1161, NAME, *when, code, name, *line(count, [k]), *people, 292_431.2223, -39.01, 40.01])
    return rows


def long_rows(headings, cells):
    """The latest first."""
    each = ((code, k, count) for k in reversed(QUARTERS) for code in CODES for count in (cars, trucks))
    return [headings, *(cells(code, stamp(k), count is trucks, count(code, k)) for code, k, count in each)]


def city_with_flag(form="%m/%d/%Y %I:%M:%S %p"):
    headings = "record_id device_id read_date intersection_name direction movement heavy_vehicle volume speed_average "
    headings += "seconds_in_zone_stddev month day year hour minute day_of_week bin_duration"
    return long_rows(
        headings.split(),
        lambda code, at, is_heavy, n: [
            *(f"5e7c{n}", 7038, at.strftime(form), NAME, BOUND[code[:2]].upper(), TURN[code[2]], is_heavy),
            *(n, 9.3, 27.248, at.month, at.day, at.year, at.hour, at.minute, 2, 900),
        ],
    )


def city_by_entry_and_exit():
    clockwise = "NESW"
    return long_rows(
        ["study_id", "study_name", "lat", "lng", "dt_bin", "classification", "entry_dir_name", "exit_dir_name", "qty"],
        lambda code, at, is_heavy, n: [
            *(474_678, NAME, 40.0001, -39.0001, f"{at}-04", "Single-Unit Trucks" if is_heavy else "Lights"),
            *(leg := LEG[code[:2]][0], clockwise[(clockwise.index(leg) + "LTR".index(code[2]) + 1) % 4], n),
        ],
    )


def city_with_split_times_and_streets():
    return long_rows(
        ["Main Street", "Cross Street", "Yr", "Month", "Day", "HH", "MM", "From Direction", "Turn", "Veh Type", "Vol"],
        lambda code, at, is_heavy, n: [
            *("Elm St", "Oak Ave", at.year, at.month, at.day, at.hour, at.minute, LEG[code[:2]], TURN[code[2]]),
            *("HGV" if is_heavy else "Car", n),
        ],
    )


def by_lane():
    rows = [["Intersection", "Time", "Direction", "Movement", "Lane", "Cars", "Trucks"]]
    for code, k in ((code, k) for code in CODES for k in QUARTERS):
        rows += [[NAME, clock(k), code[:2], code[2], 1, 9, 0], [NAME, clock(k), code[:2], code[2], 2, 9, 0]]
        rows += [[NAME, clock(k), code[:2], code[2], 3, cars(code, k) - 18, trucks(code, k)]]
    return rows


def table_for_each_movement():
    rows = [["Site", NAME]]
    for code in CODES:
        rows += [[f"{BOUND[code[:2]]} {TURN[code[2]]}"], ["Time", "Car", "OGV1", "Total"]]
        rows += (
            [f"{stamp(k):%H%M}-{stamp(k + 1):%H%M}", cars(code, k), trucks(code, k), both(code, k)] for k in QUARTERS
        )
    return rows


BY_CLASS = (
    *(camera_workbook, camera_report, blocks_report, lanes_workbook, board_report, rolling_report, city_by_columns),
    *(city_by_class_in_french, city_with_flag, city_by_entry_and_exit, city_with_split_times_and_streets, by_lane),
    table_for_each_movement,
)


@pytest.mark.parametrize("layout", BY_CLASS)
def test_each_layout_gives_every_vehicle_once_in_its_class(tmp_path, layout):
    (day,), _ = read(saved(tmp_path, layout()))
    assert (day.name, day.step) == (NAME, 900)
    assert vehicles(day) == expected(car=cars, truck=trucks)


@pytest.mark.parametrize("layout", [camera_workbook, blocks_report, rolling_report, city_by_class_in_french])
def test_people_are_counted_once_at_each_leg(tmp_path, layout):
    (day,), _ = read(saved(tmp_path, layout()))
    people = [own for own in day.series if own.kind == "pedestrian"]
    assert [day.total(own for own in people if own.heading == heading) for heading in HEADING.values()] == [12] * 4


TWO_ROWS = [["", *over(BOUND.values(), 3)], ["Time", *list(TURN.values()) * 4]]
COUNTS = [[clock(k), *line(both, [k])] for k in QUARTERS]
UNCLASSED = {
    "heavy vehicles by approach": rolling_report(has_heavy_turns=False),
    "trucks by approach": [["Time", *CODES, "NB Trucks"], *([*row, 3] for row in COUNTS)],
    "lanes above the turns": [TWO_ROWS[0], ["Lanes", *[1, 2, 0] * 4], TWO_ROWS[1], *COUNTS],
    "lanes below the turns": [*TWO_ROWS, ["", *[1, 2, 0] * 4], *COUNTS],
    "a sheet for each approach": {
        BOUND[a]: [["Time", *TURN.values()], *([clock(k), *(both(a + t, k) for t in TURN)] for k in QUARTERS)]
        for a in BOUND
    },
    "side by side": [
        ["Time", *CODES, "", "Time", *CODES],
        *([*COUNTS[k], "", *COUNTS[k + 3]] for k in range(3)),
    ],
    "rolling hours": [
        *TWO_ROWS,
        *COUNTS,
        *TWO_ROWS,
        *([f"{clock(k)} - {clock(k + 4)}", *line(both, range(k, k + 4))] for k in range(3)),
    ],
    "the peak hour by its start": [*TWO_ROWS, *COUNTS, ["Peak hour"], *TWO_ROWS, [clock(1), *line(both, PEAK)]],
    "people in the peak above": [
        *(["Peak hour pedestrians"], ["", *CODES], ["", *[3] * 12], ["15-minute counts"], *TWO_ROWS, *COUNTS)
    ],
    "the time beside the approaches": [["Time", *TWO_ROWS[0][1:]], ["", *TWO_ROWS[1][1:]], *COUNTS],
    "numbered movements": [TWO_ROWS[0], ["", *range(1, 13)], TWO_ROWS[1], ["Movement", *range(1, 13)], *COUNTS],
    "a total for a street": [["Time", *CODES, "STR TOT"], *([*row, sum(row[1:7])] for row in COUNTS)],
    "a count board's banks": [
        row
        for title, count in {"Unshifted - Bank 1": both, "Unshifted": cars, "Bank 1": trucks}.items()
        for row in ([f"Groups Printed- {title}"], *TWO_ROWS, *([clock(k), *line(count, [k])] for k in QUARTERS))
    ],
    "stamps with a zone, and the hourly rate": [
        ["timestamp", "direction", "turn", "value", "Hourly Volume"],
        *(
            [f"{stamp(k).isoformat()}.000-04:00", c[:2], c[2], both(c, k), 4 * both(c, k)]
            for k in QUARTERS
            for c in CODES
        ),
    ],
    "blocks below": [*TWO_ROWS, *COUNTS, [], ["Leg", *LEG.values()], ["", 3, 3, 3, 3], ["Queues"], ["", 9, 12, 40]],
}


@pytest.mark.parametrize("layout", UNCLASSED)
def test_what_stands_round_the_counts_changes_nothing(tmp_path, layout):
    (day,), _ = read(saved(tmp_path, UNCLASSED[layout]))
    assert vehicles(day) == expected(car=both)


@pytest.mark.parametrize("column", [1, 6, 12])
def test_a_class_that_is_centred_above_a_table_is_that_of_all_its_columns(tmp_path, column):
    rows = []
    for title, count in {"Cars": cars, "Trucks": trucks}.items():
        rows += [[*[""] * column, title], ["Time", *CODES], *([clock(k), *line(count, [k])] for k in QUARTERS)]
    assert vehicles(read(saved(tmp_path, rows))[0][0]) == expected(car=cars, truck=trucks)


@pytest.mark.parametrize("form", ["%Y %b %d %I:%M:%S %p", "%A, %B %d, %Y %H:%M", "%Y-%m-%dT%H:%M:%S.000"])
def test_the_time_may_stand_in_the_date(tmp_path, form):
    (day,), _ = read(saved(tmp_path, [row[:8] + row[-1:] for row in city_with_flag(form)]))
    assert vehicles(day) == expected(car=cars, truck=trucks)


def test_a_stamp_that_is_not_understood_is_not_taken_for_a_day(tmp_path):
    with pytest.raises(intergreen.InputError, match="row 2, column C: expected a date and a time"):
        read(saved(tmp_path, [row[:8] + row[-1:] for row in city_with_flag("day %j at %H:%M")]))


def test_a_bad_cell_in_a_table_of_intervals_is_never_passed_over(tmp_path):
    rows = blocks_report()
    row = rows.index(["HEAVY-VEHICLE VOLUMES"]) + 3
    rows[row][2] = "l2"
    with pytest.raises(intergreen.InputError, match=f"row {row + 1}, column C: expected a number"):
        read(saved(tmp_path, rows))


@pytest.mark.parametrize(
    ("name", "classes"),
    [
        ("class-second-count.csv", {"car": 472, "bus": 8}),
        ("coordinates-comma.csv", {"car": 440}),
        ("diagram-sheet.xlsx", {"car": 2340}),
        ("open-data-rows.csv", {"car": 440, "truck": 32}),
        ("vendor-summaries.csv", {"car": 216, "truck": 12}),
    ],
)
def test_both_commands_read_the_same_vehicles(tmp_path, name, classes):
    (day,), _ = read(CASES / name)
    found = Counter()
    for (_, _, kind, _), count in vehicles(day).items():
        found[kind] += count
    assert found == classes
    match = saved(tmp_path, [["counts", "signal"], [name, 1]], "match")
    (account,) = intergreen.import_files([SAMPLES / "synchro.csv", CASES / name], match=match).accounts
    assert account.vehicles.used == account.vehicles.read == sum(classes.values())


def test_a_peak_hour_that_is_in_no_other_table_is_never_passed_over(tmp_path):
    rows = [*TWO_ROWS, *COUNTS, ["AM Peak"], ["Time", "NBL", "NBT", "NBX"], ["7:00 AM - 8:00 AM", 1, 2, 3]]
    with pytest.raises(intergreen.InputError, match="'NBX' has 3 counted"):
        read(saved(tmp_path, rows))


def test_a_longitude_keeps_its_sign():
    assert read(CASES / "coordinates-comma.csv")[0][0].study.position == (40.00002, -39.00003)


def in_rows(headings, cells):
    return [["Time", *headings], *([clock(k), *cells(code), both(code, k)] for k in QUARTERS for code in CODES)]


ARMS = dict(zip(("Arm A", "Arm B", "Arm C", "Arm D"), BOUND.values(), strict=True))
UNKNOWN = {
    "turns": (
        [TWO_ROWS[0], ["Time", *["Gauche", "Thru", "Droite"] * 4], *COUNTS],
        {"Gauche": "Left", "Droite": "Right"},
    ),
    "arms": ([["", *over(ARMS, 3)], TWO_ROWS[1], *COUNTS], ARMS),
    "streets": (
        {"Data": [["", *over(STREET.values(), 3)], TWO_ROWS[1], *COUNTS]},
        {f"cell Data!{letter}1": a for letter, a in zip("BEHK", BOUND, strict=True)},
    ),
    "compass points": (
        [["", *over(LEG.values(), 3)], TWO_ROWS[1], *COUNTS],
        {leg: f"From {leg}" for leg in LEG.values()},
    ),
    "numbered streams": (
        [["Time", *range(1, 13)], *COUNTS],
        {f"cell {letter}1": code for letter, code in zip("BCDEFGHIJKLM", CODES, strict=True)},
    ),
    "numbered turns": (
        in_rows(["Direction", "Movement", "Volume"], lambda code: [code[:2], "LTR".index(code[2]) + 1]),
        {"Movement = 1": "Left", "Movement = 2": "Thru", "Movement = 3": "Right"},
    ),
    "a title for each movement": (
        [
            row
            for number, code in enumerate(CODES)
            for row in (
                [f"Strom {number}"],
                ["Time", "Cars", "Bikes"],
                *([clock(k), both(code, k), 0] for k in QUARTERS),
            )
        ],
        {f"Strom {number}": code for number, code in enumerate(CODES)},
    ),
    "the column of counts": (
        in_rows(["Direction", "Movement", "Anzahl"], lambda c: [c[:2], c[2]]),
        {"Anzahl": "Volume"},
    ),
    "a column that is no traffic": (
        [["Time", *CODES, "Lux"], *([*row, 40 + k] for k, row in enumerate(COUNTS))],
        {"Lux": "Note"},
    ),
}


@pytest.mark.parametrize("case", UNKNOWN)
def test_the_error_shows_the_table_that_explains_the_headings(tmp_path, case):
    content, answers = UNKNOWN[case]
    path, match = saved(tmp_path, content), tmp_path / "match.csv"
    with pytest.raises(intergreen.InputError) as refusal:
        read(path)
    header, *rows = csv.reader(re.findall(r"(?m)^  (.*)", str(refusal.value)))
    assert {heading for _, heading, _ in rows} == set(answers)
    saved(tmp_path, [header, *rows], "match")
    with pytest.raises(intergreen.InputError, match="row 2: say under 'means'"):
        read(path, match)
    saved(tmp_path, [header, *([file, heading, answers[heading]] for file, heading, _ in rows)], "match")
    (day,), notes = read(path, match)
    assert vehicles(day) == expected(car=both)
    assert "by the match table" in notes


@pytest.mark.parametrize("case", ["arms", "turns", "numbered turns"])
def test_import_asks_and_takes_the_meanings_beside_the_signal(tmp_path, case):
    content, answers = UNKNOWN[case]
    files, rows = [SAMPLES / "synchro.csv", saved(tmp_path, content)], [["counts", "signal"], ["counts", 1]]
    with pytest.raises(intergreen.InputError, match=f"counts.csv,{next(iter(answers))},\\?"):
        intergreen.import_files(files, match=saved(tmp_path, rows, "match"))
    match = saved(tmp_path, [*rows, ["heading", "means"], *answers.items()], "match")
    assert intergreen.import_files(files, match=match).accounts[0].vehicles.used == sum(line(both, PEAK))


def test_a_meaning_gives_a_sheet_its_class_and_a_slip_in_it_is_an_error(tmp_path):
    tables = {"Bank 0": cars, "Bank 1": trucks}
    path = saved(tmp_path, {t: [*TWO_ROWS, *([clock(k), *line(n, [k])] for k in QUARTERS)] for t, n in tables.items()})
    rows = [["counts", "heading", "means"], ["", "bank 0", "Cars"], ["counts.xlsx", "Bank 1", "Trucks"]]
    (day,), _ = read(path, saved(tmp_path, rows, "match"))
    assert vehicles(day) == expected(car=cars, truck=trucks)
    with pytest.raises(intergreen.InputError, match=r"row 4: counts\.xlsx has no heading 'Bnak 2'"):
        read(path, saved(tmp_path, [*rows, ["counts", "Bnak 2", "Buses"]], "match"))


def test_import_seeks_the_peak_hour_between_begin_and_end(tmp_path):
    files = [SAMPLES / "synchro.csv", saved(tmp_path, [["Signal", 1], *TWO_ROWS, *COUNTS])]
    (account,) = intergreen.import_files(files, begin=59_400).accounts
    assert account.vehicles.used == sum(line(both, range(2, 6)))
    assert account.vehicles.left_out == {"they are not from 16:30 on": sum(line(both, range(2)))}
    said = command("import", *files, "-o", tmp_path / "out", "--begin", "16:00", "--end", "17:00").stdout
    assert "the peak hour starts at 16:00" in said
    for window, cause in (
        ({"end": 36_000}, "its counts lie between 16:00 and 17:30"),
        ({"begin": 9, "end": 9}, "after"),
    ):
        with pytest.raises(intergreen.InputError, match=cause):
            intergreen.import_files(files, **window)


def test_tables_of_groups_take_a_date_and_a_window_too(tmp_path):
    matrix = saved(tmp_path, [["from", "A", "B"], ["A", "", 5], ["B", 5, ""]], "matrix")
    days = (("2025-03-11", 100), ("2025-03-12", 300))
    rows = [[date, f"{hour}:00", n + hour, 1] for date, n in days for hour in (15, 16, 17)]
    counts = saved(tmp_path, [["date", "time", "A", "B"], *rows])
    result = intergreen.import_files([matrix, counts], date="2025-03-11", end=17 * 3600)
    assert result.network.junctions["main"].queues["A.1"].flow == 116


@pytest.mark.parametrize("text", ["(39.2500)", "39.2500-", "39.2500 W", "W39.2500", "\u221239,2500", "39°15'00\"W"])
def test_a_longitude_is_read_however_its_sign_is_written(tmp_path, text):
    in_columns = [[text if cell == -39.0001 else cell for cell in row] for row in city_by_columns()]
    in_title = [["Latitude", "40.0001"], ["Longitude", text], *TWO_ROWS, *COUNTS]
    for rows in (in_columns, in_title):
        assert read(saved(tmp_path, rows))[0][0].study.position == (40.0001, -39.25)


def test_a_longitude_that_cannot_be_read_is_never_dropped_silently(tmp_path):
    rows = [["39.25x" if cell == -39.0001 else cell for cell in row] for row in city_by_columns()]
    with pytest.raises(intergreen.InputError, match=r"row 2, column E: expected a longitude.*'39.25x'"):
        read(saved(tmp_path, rows))
    assert "'39 x' are not used" in read(saved(tmp_path, [["Longitude", "39 x"], *TWO_ROWS, *COUNTS]))[1]


def matched_in_city(tmp_path, rows, table=None):
    notes, places = [], [Place(name, (), ()) for name in ("309", "310")]
    sources = read_sources([saved(tmp_path, rows)], table, notes)
    found = matched(sources.counts, places, sources.given, None, notes)
    return {own.day.name: own.place.id for own in found.matches}, " ".join(notes)


def city(*ids):
    return [["Intersection", "Time", *CODES], *([n, clock(k), *line(cars, [k])] for n in ids for k in QUARTERS)]


@pytest.mark.parametrize(("column", "text"), [(1, "4:75 PM"), (3, "-7"), (3, "1o")])
def test_a_bad_junction_in_a_citys_file_matters_only_if_it_is_in_the_network(tmp_path, column, text):
    rows = city(309, 310, 400)
    rows[-2][column] = text
    found, notes = matched_in_city(tmp_path, rows)
    assert found == {"309": "309", "310": "310"}
    assert re.search("counts of 400, which match no signal, have errors.*row 18", notes)
    rows[1][column] = text
    with pytest.raises(intergreen.InputError, match="row 2, column"):
        matched_in_city(tmp_path, rows)


def test_a_match_table_may_have_its_ids_as_a_spreadsheet_saves_them(tmp_path):
    (table := tmp_path / "match.csv").write_text("counts,signal\n17.0,310.0\n18.0,309.0\n")
    assert matched_in_city(tmp_path, city(17, 18), table)[0] == {"17": "310", "18": "309"}
