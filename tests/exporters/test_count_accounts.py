"""Every vehicle of a count file is used or left out for a reason; what is not understood stops the command."""

import datetime
import json
import random
from collections import Counter

import pytest
from count_files import saved
from helpers import SAMPLES, SHARED, command, lone, needs_shared

import intergreen
from designer.model.wording.clock import clock_time
from exporters.counts.day import days_of
from simulation.scenario.counts import read_sources

CLOCK = ("16:00", "16:15")
LIGHT, HEAVY, OTHER, BUS = (6, 40, 9), (0, 3, 1), (1, 8, 2), (0, 1, 0)  # 440, 32, 88 and 8 in two intervals
TURNS = ("Left", "Thru", "Right")


def plus(*rows):
    return tuple(map(sum, zip(*rows, strict=True)))


def table(counts, turns=TURNS, times=CLOCK, title=None):
    """Four approaches that are all alike."""
    approaches = [cell for a in ("North", "East", "South", "West") for cell in (f"{a}bound", *[""] * (len(turns) - 1))]
    rows = [["", *approaches], ["Start Time", *turns * 4], *([time, *counts * 4] for time in times)]
    return [[title], *rows] if title else rows


def read(*paths):
    """The only junction's day, and the notes."""
    notes = []
    (day,) = days_of(read_sources(paths, None, notes).counts, None, notes)
    return day, " ".join(notes)


def by_class(day):
    found = Counter()
    for subject in day.series:
        found[subject.kind or "car"] += day.total([subject])
    return +found


CLASSES = [
    ({"Lights and Motorcycles": LIGHT, "Heavy": HEAVY}, {"car": 440, "truck": 32}, "count as cars"),
    ({"Cars and Trucks": LIGHT}, {"car": 440}, "cannot be split"),
    ({"Cars - Trucks - Buses": plus(LIGHT, HEAVY), "Trucks": HEAVY}, {"car": 440, "truck": 32}, "include 'Trucks'"),
    ({"Cars and Bikes": LIGHT, "Trucks & Bikes": HEAVY}, {"car": 440, "truck": 32}, "count as trucks"),
    ({"Cars & Peds": LIGHT, "Buses and Trucks": HEAVY}, {"car": 440, "truck": 32}, ""),
    ({"Vehicles & Bikes": LIGHT}, {"car": 440}, ""),
    ({"Cars": LIGHT, "Motor Cycles": HEAVY, "Pedal Cycles": BUS}, {"car": 440, "motorcycle": 32, "bicycle": 8}, ""),
    ({"Lights": LIGHT, "Bicycles on Road": BUS, "Articulated Buses": HEAVY}, {"car": 440, "bicycle": 8, "bus": 32}, ""),
    ({"Lights": LIGHT, "Other Vehicles": OTHER}, {"car": 528}, "88 vehicles count as cars"),
    ({"Lights": LIGHT, "Trams and Road Trains": BUS}, {"car": 440, "articulated": 8}, "count as articulated trucks"),
    ({"Lights": LIGHT, "Single-Unit Trucks and Articula": HEAVY}, {"car": 440, "truck": 32}, "count as trucks"),
    ({"Rickshaws": OTHER, "Lights": LIGHT}, {"car": 528}, "'Rickshaws' is not a known"),
    ({"Lights": LIGHT, "Buses": BUS, "Rickshaws": BUS}, {"car": 448, "bus": 8}, "'Rickshaws' is not a known"),
    ({"Lights": LIGHT, "Buses": BUS, "Work Vans": (1, 3, 0)}, {"car": 472, "bus": 8}, ""),
    ({"Cars": LIGHT, "Light Goods Vehicles": OTHER}, {"car": 528}, ""),
    ({"OGV1": HEAVY, "OGV2": BUS, "Cars": LIGHT}, {"car": 440, "truck": 40}, ""),
    ({"Lights": LIGHT, "Heavy": HEAVY, "Totals": plus(LIGHT, HEAVY)}, {"car": 440, "truck": 32}, "is the sum of"),
    ({"Everything": plus(LIGHT, HEAVY), "Lights": LIGHT, "Heavy": HEAVY}, {"car": 440, "truck": 32}, "is the sum of"),
    (
        {"All Vehicles": plus(LIGHT, HEAVY), "Heavy Vehicles": HEAVY},
        {"car": 440, "truck": 32},
        "the rest of it for cars",
    ),
    ({"Lights": LIGHT, "Bikes": BUS, "Total": LIGHT}, {"car": 440, "bicycle": 8}, "is the sum of"),
    (
        {"Cars": LIGHT, "Trucks": HEAVY, "Buses": BUS, "Heavies": plus(HEAVY, BUS), "All": plus(LIGHT, HEAVY, BUS)},
        {"car": 440, "truck": 32, "bus": 8},
        "'Heavies' is the sum of",
    ),
    ({"Cars": LIGHT, "Trucks": HEAVY, "PCU": (6, 46, 11)}, {"car": 440, "truck": 32}, "in car units"),
    ({"Pedestrian and Vehicle Counts": plus(LIGHT, HEAVY), "HGV": HEAVY}, {"car": 440, "truck": 32}, ""),
    ({"Lights": LIGHT, "Non-motorized Vehicles": BUS}, {"car": 440, "bicycle": 8}, "count as bicycles"),
    ({"Bicycles": BUS, "Vehicles": LIGHT}, {"car": 440, "bicycle": 8}, ""),
    ({"Elm St & Oak Ave - Cars": LIGHT, "Elm St & Oak Ave (Trucks)": HEAVY}, {"car": 440, "truck": 32}, ""),
    ({"Cars": LIGHT, "Percent Heavy": HEAVY}, {"car": 440}, "holds no traffic"),
]


@pytest.mark.parametrize("as_sheets", [True, False], ids=["sheets", "titles"])
@pytest.mark.parametrize(("tables", "expected", "note"), CLASSES, ids=[" + ".join(own[0]) for own in CLASSES])
def test_each_vehicle_is_counted_once_in_its_class(tmp_path, tables, expected, note, as_sheets):
    content = {title: table(counts) for title, counts in tables.items()}
    if not as_sheets:
        content = [row for title, rows in content.items() for row in ([title], *rows)]
    day, notes = read(saved(tmp_path, content))
    assert by_class(day) == expected
    assert note in notes


@pytest.mark.parametrize(
    "rows",
    [
        [["Time", "NBT Lights and Motorcycles", "NBT Trucks & Bikes"], ["16:00", 40, 3]],
        [["Time", "NBT Total", "NBT HGV", "NBT Cars"], ["16:00", 43, 3, 40]],
        [["Time", "NBT", "NBT Trucks"], ["16:00", 43, 3]],
        [["Time", "NBT Cars", "NBT Other Vehicles", "NBT Trucks"], ["16:00", 30, 10, 3]],
        [["", "NBT", "", ""], ["Time", "NB Thru", "", ""], ["", "Cars", "Rickshaws", "Trucks"], ["16:00", 30, 10, 3]],
        [["Time", "Movement", "Cars", "Trucks", "Other"], ["16:00", "NBT", 30, 3, 10]],
        [["Time", "Movement", "Class", "Total"], ["16:00", "NBT", "Cars and Bikes", 40], ["16:00", "NBT", "HGV", 3]],
        [
            ["Time", "Movement", "Class", "Volume"],
            *(["16:00", "NBT", *own] for own in (("Lights", 30), ("Rickshaws", 10), ("HGV", 3), ("All", 43))),
        ],
        [
            ["Vehicle Type", "Cars"],
            ["Time", "NBT"],
            ["16:00", 40],
            ["Vehicle Type", "HGV"],
            ["Time", "NBT"],
            ["16:00", 3],
        ],
        [["Acme Surveys"], ["Time", "NBT"], ["16:00", 43], ["Heavy Vehicles"], ["Time", "NBT"], ["16:00", 3]],
        [
            ["Cars", "Northbound", ""],
            ["Time", "Left", "Thru"],
            ["16:00", 0, 40],
            *(["Trucks", "Northbound", ""], ["Time", "Left", "Thru"], ["16:00", 0, 3]),
        ],
    ],
)
def test_classes_in_headings_and_labels(tmp_path, rows):
    assert by_class(read(saved(tmp_path, rows))[0]) == {"car": 40, "truck": 3}


@pytest.mark.parametrize(
    "title",
    ["Note: bicycles", "Bicycles are not included", "Bus Station Approach", "Semi-annual count", "Coaches Lane"],
)
def test_a_remark_above_a_table_is_not_its_class(tmp_path, title):
    assert by_class(read(saved(tmp_path, table(LIGHT, title=title)))[0]) == {"car": 440}


def test_a_table_of_sums_stands_in_where_the_classes_were_not_counted(tmp_path):
    times = (*CLOCK, "16:30")
    sheets = {"Cars": table(LIGHT), "Trucks": table(HEAVY), "Total": table(plus(LIGHT, HEAVY), times=times)}
    day, _ = read(saved(tmp_path, sheets))
    assert by_class(day) == {"car": 440 + 236, "truck": 32}
    assert all(len(series) == 3 for series in day.series.values())  # so that nothing is estimated on top


def test_people_on_a_sheet_of_their_own_and_in_the_sums_are_counted_once(tmp_path):
    people = [["Start Time", "North Leg", "East Leg", "South Leg", "West Leg"], *([time, 2, 2, 2, 2] for time in CLOCK)]
    sheets = {"Lights": table(LIGHT), "Pedestrians": people, "Totals": table((*LIGHT, 2), (*TURNS, "Peds"))}
    assert by_class(read(saved(tmp_path, sheets))[0]) == {"car": 440, "pedestrian": 16}


@pytest.mark.parametrize(
    "headings",
    [
        ("Left Turns", "Straight Through", "Right Turns", "Peds in Crosswalk"),
        ("Turning Left", "Straight Ahead", "Right Only", "People Crossing"),
        ("L (Left)", "Thru Movement", "Right Turn on Red", "Number of Pedestrians"),
    ],
)
def test_small_words_and_second_words_change_nothing(tmp_path, headings):
    day, _ = read(saved(tmp_path, table((*LIGHT, 2), headings)))
    assert by_class(day) == {"car": 440, "pedestrian": 16}
    assert day.total(own for own in day.series if own.turn == "through") == 320


WITH_TOTALS = table((*LIGHT, 2, 55), (*TURNS, "Peds", "App. Total"))
SUMMARY = [["", *TURNS, "Total"], *([f"{a}bound", 12, 80, 18, 110] for a in ("North", "East", "South", "West"))]


@pytest.mark.parametrize(
    "content",
    [
        WITH_TOTALS,
        table((*LIGHT, 55), (*TURNS, "App")),
        [*WITH_TOTALS, ["Grand Total", *(12, 80, 18, 4, 110) * 4], ["Apprch %", *(11, 73, 16, "", "") * 4]],
        [*table(LIGHT), ["", *(12, 80, 18) * 4], ["PHF", *[1] * 12], ["Peak 15 min rate", *(24, 160, 36) * 4]],
        [*table(LIGHT, times=("16:00-16:15", "16:15-16:30")), ["16:00-16:30", *(12, 80, 18) * 4]],
        [
            ["Time", "NBL", "NBT", "Total", "SBT", "Total", "Hourly Total", "% HGV"],
            ["16:00", 40, 200, 240, 200, 200, 9, 4],
        ],
        [["Movement", *CLOCK, "Total"], ["NBT", 200, 100, 300], ["SBT", 40, 100, 140], ["Total", 240, 200, 440]],
        [*table(LIGHT), ["Grand Total", *(12, 80, 18) * 4], ["Unshifted", *(11, 75, 18) * 4], ["", *(92, 94, 100) * 4]],
        [["Time", "NBL", "NBT", "Total"], ["16:00", "n/a", 440, "1,200"]],
        {"Summary": SUMMARY, "Counts": table(LIGHT)},
        {"Counts": table(LIGHT), "Approaches": [["Time", "NB", "SB"], *([time, 55, 55] for time in CLOCK)]},
        {"Counts": table(LIGHT), "Chart": [["Time", "Total"], *([time, 220] for time in CLOCK)]},
        {"Counts": table(LIGHT), "Weather": [["Time", "Celsius"], *([time, 12] for time in CLOCK)]},
        [*table(LIGHT), ["Peak hour"], ["Time", "NBL", "NBT"], ["16:00", 6, 40]],
    ],
)
def test_totals_that_fit_are_not_counted_again(tmp_path, content):
    assert by_class(read(saved(tmp_path, content))[0])["car"] == 440


FOREIGN = [["Heure", "Gauche", "Droite"], ["17:00", 5, 6], ["17:15", 5, 6]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(LIGHT, ("Left", "Tout droit", "Right")), "row 2, column C: 'Northbound Tout droit' has 80 counted"),
        (table(LIGHT, ("Left", "Thru/Right", "U")), "row 2, column C: .* is not understood"),
        (table(LIGHT, ("Left to Elm St", "Thru", "Right")), "row 2, column B: .* is not understood"),
        ([["Time", "NBL", "NBT", "NB+SB Right"], ["16:00", 1, 2, 3]], "column D: .* is not understood"),
        ([["Time", "Movement", "Volume"], ["16:00", "NBT", 4], ["16:00", "NB Slip", 4]], "row 3, column B"),
        ([["Time", "Movement", "Cars", "Rickshaws"], ["16:00", "NBT", 4, 5]], "row 1, column D"),
        ({"Cars": table(LIGHT), "Suite": FOREIGN}, "sheet Suite: row 1, column B: there are counts below"),
        ([*FOREIGN, *table(LIGHT)], "row 1, column B: there are counts below"),
        ([*table(LIGHT), *FOREIGN], "row 5, column B: these headings are not understood"),
        ([*table(LIGHT), ["later", *[1] * 12]], "row 5, column A: expected a time"),
        ([*table(LIGHT), ["", *LIGHT * 4]], "row 5, column .*give it a time"),
        ({"Oak Cars": table(LIGHT), "Elm Cars": table(OTHER)}, "sheet Elm Cars: .* both have cars"),
        (table((*LIGHT, 65), (*TURNS, "Total")), "row 3, column E: this total is 65, but its counts add up to 55"),
        ([*table(LIGHT), ["Total", *(12, 80, 18) * 3, 12, 120, 18]], "row 5, column L: .* 120 .* 80 in all"),
        ([["Movement", *CLOCK, "Total"], ["NBT", 200, 100, 350]], "row 2, column D"),
        ({"Summary": SUMMARY, "Counts": table((6, 30, 9))}, "sheet Summary: row 2, column"),
        (
            {"Lights": table(LIGHT), "Heavy": table(HEAVY), "Total": table(plus(LIGHT, HEAVY, OTHER))},
            "sheet Total: row 2, column C: 'Total' has 51 for Northbound Thru at 16:00, but .* add up to 43",
        ),
        ({"Lights": table(LIGHT), "Rickshaws": table(OTHER), "Total": table(LIGHT)}, "sheet Total"),
        ({"All Vehicles": table(HEAVY), "Trucks": table(OTHER)}, "sheet All Vehicles"),
        ({"Lights": table(LIGHT), "Sheet2": table(OTHER)}, "sheet Sheet2: .* title with its class"),
        ({"Cars Tuesday": table(LIGHT), "Cars Friday": table(OTHER)}, "sheet Cars Friday: .* second count"),
        ([*table(LIGHT), ["Time", "NBL", "NBT"], ["16:00", 7, 41]], "row 5, column B: .* second count"),
        (table(LIGHT, times=()), "no counts below them"),
        (table(("", "", "")), "no counts below them"),
    ],
)
def test_what_holds_traffic_and_is_not_understood_or_does_not_add_up_stops_both_commands(tmp_path, content, cause):
    path = saved(tmp_path, content)
    with pytest.raises(intergreen.InputError, match=f"counts.*{cause}"):
        read(path)
    (tmp_path / "match.csv").write_text("counts,signal\ncounts,1\n")
    with pytest.raises(intergreen.InputError, match=f"counts.*{cause}"):
        intergreen.import_files([SAMPLES / "synchro.csv", path], match=tmp_path / "match.csv")


@pytest.mark.parametrize("rest", [table(LIGHT, times=()), table(LIGHT)[:1], []], ids=["headings", "half", "title"])
def test_a_junction_whose_table_is_empty_gets_a_note(tmp_path, rest):
    rows = [["Intersection", "Elm St & Oak Ave"], *table(LIGHT), ["Intersection", "Elm St & Ash Ave"], *rest]
    day, notes = read(saved(tmp_path, rows))
    assert by_class(day) == {"car": 440}
    assert "the table of Elm St & Ash Ave has no counts" in notes


def quarters(*spans):
    """The starts on a twelve-hour clock, from hours such as (7, 9)."""
    return [f"{(k // 4 - 1) % 12 + 1}:{k % 4 * 15:02}" for first, last in spans for k in range(4 * first, 4 * last)]


def timed(times, *titles):
    return [*([title] for title in titles), ["Time", "NBL", "NBT"], *([time, 1, k + 1] for k, time in enumerate(times))]


def hours(day):
    return sorted({start // 3600 for start in day.starts})


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (timed(quarters((7, 9), (16, 18))), [7, 8, 16, 17]),
        (timed(quarters((7, 9), (16, 19))), [7, 8, 16, 17, 18]),
        (timed(quarters((7, 8), (11, 13), (18, 19))), [7, 11, 12, 18]),
        (timed(quarters((7, 9), (16, 18))[::-1]), [7, 8, 16, 17]),
        (timed(quarters((6, 22))), list(range(6, 22))),
        (timed(quarters((0, 24))), list(range(24))),
        (timed(quarters((5, 9))), [5, 6, 7, 8]),
        (timed(["7:00-8:00", "8:00-9:00", "4:00-5:00"]), [7, 8, 16]),
        (timed(["4:00 PM", "4:30", "5:00", "5:30"]), [16, 17]),
        (timed(["04:00", "04:30", "05:00"]), [4, 5]),
        (timed(["4:00", "4:30", "16:00", "16:30"]), [4, 16]),
        ({"A": timed([datetime.time(h) for h in (7, 8, 4)])}, [7, 8, 16]),
        (timed(quarters((16, 18)), "PM Peak Period"), [16, 17]),
        (timed(quarters((7, 8), (16, 17)), "AM Peak"), [7, 16]),
        (timed(quarters((7, 8), (16, 17)), "PM Peak"), [7, 16]),
        ([*timed(quarters((7, 8))), *timed(quarters((16, 17)))], [7, 16]),
        ([*timed(quarters((7, 9))), *timed(quarters((7, 9)))[:5]], [7, 8]),
        ({"AM": timed(quarters((7, 8))), "PM": timed(quarters((19, 20)))}, [7, 19]),
        ([["Movement", *quarters((8, 9), (16, 17))], ["NBL", *[1] * 8], ["NBT", *[2] * 8]], [8, 16]),
        (
            [["Time", "Movement", "Volume"], *([t, m, 3] for m in ("NBL", "NBT") for t in quarters((8, 9), (16, 17)))],
            [8, 16],
        ),
    ],
)
def test_times_without_am_or_pm_find_their_half_of_the_day(tmp_path, content, expected):
    assert hours(read(saved(tmp_path, content))[0]) == expected


@pytest.mark.parametrize(
    "times",
    [
        quarters((16, 18)),
        quarters((15, 19)),
        quarters((16, 18), (7, 9)),
        ["08:30", "08:45", "04:00", "04:15"],
        ["13:00", "13:15", "4:00", "4:15"],
    ],
    ids=["afternoon", "long afternoon", "afternoon first", "with zeros", "two clocks"],
)
def test_a_time_that_cannot_be_told_from_morning_or_evening_is_an_error(tmp_path, times):
    with pytest.raises(intergreen.InputError, match=r"row \d, column A: .* could be morning or evening"):
        read(saved(tmp_path, timed(times)))


def test_tables_of_groups_have_the_same_clock_totals_and_account(tmp_path):
    matrix = saved(tmp_path, [["from", "A", "B"], ["A", "", 5], ["B", 5, ""]], "matrix")
    rows = [[time, 10 + 10 * (k > 3), 1, 11 + 10 * (k > 3)] for k, time in enumerate(quarters((8, 9), (16, 17)))]

    def imported(*rows):
        return intergreen.import_files([matrix, saved(tmp_path, [["time", "A", "B", "total"], *rows])])

    result = imported(*rows, ["Total", 120, 8, 128])
    assert "4:00 follows 08:45, so it is taken as 16:00" in " ".join(result.notes)
    (account,) = result.accounts
    assert (account.vehicles.used, account.vehicles.left_out) == (84, {"they are not in the peak hour, from 16:00": 44})
    for wrong, cause in (
        ([*rows, ["Total", 130, 8, 128]], "row 10, column B: .* 130 is not the sum"),
        ([*rows, ["5:00", 1, 1, 9]], "row 10, column D: this total is 9"),
        (rows[4:], "morning or evening"),
        ([], "no counts below"),
    ):
        with pytest.raises(intergreen.InputError, match=cause):
            imported(*wrong)


@pytest.mark.parametrize("seed", range(5))
def test_the_account_of_each_file_has_all_its_numbers_and_what_is_used_is_in_the_network(tmp_path, seed):
    rng, codes = random.Random(seed), [a + t for a in ("NB", "EB", "SB", "WB") for t in "LTR"]
    paths, sums = [], []
    for signal, first in (("1", 7), ("1", 16), ("Nowhere", 7)):
        rows = [
            [date, clock_time(3600 * first + 900 * k), signal, *(rng.randrange(20, 60) for _ in range(14))]
            for date in ("3/4/2025", "3/5/2025")
            for k in range(6)
        ]
        paths.append(saved(tmp_path, [["Date", "Time", "INTID", *codes, "Unassigned", "Peds"], *rows], f"{len(paths)}"))
        sums.append((sum(sum(row[3:-1]) for row in rows), sum(row[-1] for row in rows)))
    (tmp_path / "match.csv").write_text("counts,signal\nNowhere,none\n")
    result = intergreen.import_files([SAMPLES / "synchro.csv", *paths], match=tmp_path / "match.csv")
    assert [(own.file, own.vehicles.read, own.people.read) for own in result.accounts] == [
        (path, *own) for path, own in zip(paths, sums, strict=True)
    ]
    factor = float(" ".join(result.notes).split("peak-hour factor of ")[1][:4])
    flow = sum(own.flow for own in result.network.junctions["1"].movements.values() if own.turn)
    assert sum(own.vehicles.used for own in result.accounts) == pytest.approx(flow * factor, rel=0.006)
    assert result.accounts[2].vehicles.used == 0


def test_import_shows_the_account_and_moves_an_earlier_runs_plan_away(tmp_path):
    counts, city = saved(tmp_path, [["Signal", 1], *table((*LIGHT, 3), (*TURNS, "Unassigned"))]), tmp_path / "city"
    counts.write_text(counts.read_text().replace("16:00", "16:00-16:30").replace("16:15", "16:30-17:00"))
    intergreen.import_files(SAMPLES / "synchro.csv").save(city)
    plan = (city / "plan.json").read_bytes()
    said = command("import", SAMPLES / "synchro.csv", counts, "-o", tmp_path / "other").stdout
    assert f"{counts}: 464 vehicles read, 440 used.\n  24 left out: the file gives them no movement." in said
    (tmp_path / "network.toml").write_bytes((city / "network.toml").read_bytes())
    done = command("import", tmp_path / "network.toml", counts, "-o", city, "--json")
    (account,) = json.loads(done.stdout)["accounts"]
    assert account["vehicles"] == {"read": 464, "used": 440, "left_out": {"the file gives them no movement": 24}}
    assert not (city / "plan.json").exists()
    assert (city / "replaced-1" / "plan.json").read_bytes() == plan
    assert "plan.json" in done.stderr


def test_import_overwrites_neither_its_standard_nor_its_match_table(tmp_path):
    intergreen.write_starter(standard := tmp_path / "network.toml", standard="us")
    with pytest.raises(intergreen.InputError, match="overwrite an input"):
        intergreen.import_files(SAMPLES / "junction.toml", standard=standard).save(tmp_path)
    (match := tmp_path / "plan.json").write_text("counts,signal\ncounts,1\n")
    result = intergreen.import_files(
        [SAMPLES / "synchro.csv", saved(tmp_path, table(LIGHT, times=["16:00"]))], match=match
    )
    with pytest.raises(intergreen.InputError, match="overwrite an input"):
        result.save(tmp_path)


def test_where_traffic_keeps_left_u_turns_join_the_right_turn(tmp_path):
    intergreen.import_files(SAMPLES / "synchro.csv").save(tmp_path)
    network = intergreen.read_network(tmp_path / "network.toml")
    junctions = {name: own.model_copy(update={"left_hand": True}) for name, own in network.junctions.items()}
    intergreen.write_network(tmp_path / "left.toml", network.model_copy(update={"junctions": junctions}))
    rows = [["Signal", 1], ["Time", "NBL", "NBT", "NBR", "NBU"], ["8:00-9:00", 20, 120, 24, 52]]
    result = intergreen.import_files([tmp_path / "left.toml", saved(tmp_path, rows)])
    flows = {key[:3]: own.flow for key, own in result.network.junctions["1"].movements.items()}
    assert (flows["NBL"], flows["NBR"]) == (20, 76)
    assert "are added to the right turns" in " ".join(result.notes)


@needs_shared
@pytest.mark.slow
def test_real_workbooks_are_read_to_their_own_totals():
    folder = SHARED / "data" / "counts" / "chattanooga"
    for name, total in (("Amin", 108_672), ("I75N", 174_810)):
        day, _ = read(folder / f"Shallowford+{name}_07112023.xls")
        assert sum(count for *_, count in day.each_count()) == total


@pytest.mark.parametrize("headings", [("NB Left", "NB Bear Left"), ("NBL2", "NBL")])
def test_import_gives_two_lefts_to_their_own_legs(tmp_path, headings):
    legs = {"south": 180, "west": 270, "cedar": 320, "north": 0}
    movements = [{"id": f"to {leg}", "to": leg, "flow": 1} for leg in ("west", "cedar", "north")]
    network = lone(
        legs={name: {"bearing": bearing} for name, bearing in legs.items()},
        groups={"A": {"queues": [{"leg": "south", "movements": movements}]}},
    )
    intergreen.write_network(tmp_path / "five.toml", network)
    counts = saved(tmp_path, [["Time", *headings, "NBT"], ["8:00-9:00", 10, 40, 30]])
    (junction,) = intergreen.import_files([tmp_path / "five.toml", counts]).network.signals.values()
    assert {own.to: own.flow for own in junction.movements.values()} == {"west": 10, "cedar": 40, "north": 30}


@pytest.mark.parametrize(
    ("tables", "through"),
    [
        ({"Lights and Motorcycles": LIGHT, "Heavy": HEAVY}, 40 + 1.5 * 3),
        ({"Lights": LIGHT, "Other Vehicles": OTHER}, 48),
    ],
)
def test_import_gives_mixed_and_unknown_classes_their_car_units(tmp_path, tables, through):
    counts = saved(tmp_path, {"Cover": [["Signal", 1]]} | {title: table(own) for title, own in tables.items()})
    junction = intergreen.import_files([SAMPLES / "synchro.csv", counts]).network.junctions["1"]
    flow = sum(own.flow for key, own in junction.movements.items() if key.startswith("NBT"))
    assert flow == pytest.approx(4 * through, abs=0.1)
