"""A NEMA controller and its pattern are the same in Synchro's file, in ours, in the XML, on paper and on screen."""

import random
import re

import pytest
from forms import rows_of
from helpers import ROOT, SAMPLES, SHARED, command, needs_shared
from lxml import etree, html
from openpyxl import load_workbook
from random_controllers import random_controller
from rich.console import Console

import intergreen
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.plan import Plan, Timing
from designer.model.signals import ControllerKeys
from intergreen.commands.views import plan_table

FILES = ROOT / "tests/data/utdf"
RELEASED = ROOT / "tests/data/format-1"
SAMPLE = SAMPLES / "synchro.csv"

REFERENCE_CODES = {"last-green": 0, "first-yellow": 1, "first-end-of-red": 2, "first-green": 3, "first-dont-walk": 4}
RECALL_CODES = {"none": 0, "minimum": 1, "pedestrian": 2, "maximum": 3}
# For each approach: where it comes from; where its left turn, its through lane and its right turn lead; and the phases
# of its left turn, of its through lane, and of the left turn with which its right turn overlaps.
APPROACHES = {
    "NB": (102, (104, 103, 105), (3, 8, 1)),
    "SB": (103, (105, 102, 104), (7, 4, 5)),
    "EB": (104, (103, 105, 102), (5, 2, 3)),
    "WB": (105, (102, 104, 103), (1, 6, 7)),
}


def utdf_text(controller, pattern):
    """A file written by the format's description, with no code of the product."""
    phases, lanes = controller.phases, {}
    for direction, (origin, destinations, (left, through, overlap)) in APPROACHES.items():
        turns = (
            {"Phase1": left} if left in phases else {"PermPhase1": through},
            {"Phase1": through},
            {"Phase1": through} | ({"Phase2": overlap} if overlap in phases else {}),
        )
        for turn, destination, cells in zip("LTR", destinations, turns, strict=True):
            lanes[direction + turn] = cells | {"Up Node": origin, "Dest Node": destination, "Lanes": 1, "Volume": 90}
    plan = {
        "Control Type": 2 if pattern.is_free else 3,
        "Cycle Length": pattern.cycle,
        "Referenced To": REFERENCE_CODES[controller.offset_reference],
        "Reference Phase": 206,
        "Offset": pattern.offset,
    }
    columns = {}
    for number, phase in phases.items():
        beside = [n for n in pattern.sequence[phase.ring] if phases[n].barrier == phase.barrier]
        columns[f"D{number}"] = {
            "BRP": f"{phase.barrier}{phase.ring}{beside.index(number) + 1}",
            "MinGreen": phase.min_green,
            "MaxGreen": round(pattern.splits[number] - phase.yellow - phase.red_clearance, 1),
            "VehExt": phase.passage,
            "Yellow": phase.yellow,
            "AllRed": phase.red_clearance,
            "Recall": RECALL_CODES[pattern.recalls[number]],
            "Walk": phase.walk or "",
            "DontWalk": phase.pedestrian_clearance or "",
            "InhibitMax": int(controller.force_off == "fixed"),
            "Start": "",
            "End": "",
        }
    lines = []
    for title, table in {"Lanes": lanes, "Timeplans": {"DATA": plan}, "Phases": columns}.items():
        lines += [f"[{title}]", ",".join(["RECORDNAME", "INTID", *table])]
        for record in dict.fromkeys(record for cells in table.values() for record in cells):
            lines.append(",".join([record, controller.id, *(str(cells.get(record, "")) for cells in table.values())]))
    return "\n".join(lines) + "\n"


def settings_of(network, plan):
    ((signal, timing),) = plan.junctions.items()
    return Controller.of(network.junctions[signal]), Pattern.of(network.junctions[signal], timing)


def row(path, record, node="1"):
    (line,) = (line for line in path.read_text().splitlines() if line.startswith(f"{record},{node},"))
    return line.split(",", 2)[2]


def edited(path, tmp_path, *changes):
    text = path.read_text()
    for old, new in zip(changes[::2], changes[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "source.csv").write_text(text)
    return tmp_path / "source.csv"


def today(path):
    result = intergreen.import_files(path)
    return result.network, result.plans[0]


def later(plan, seconds):
    return plan.with_timings(
        {s: t.model_copy(update={"offset": t.offset + seconds}) for s, t in plan.junctions.items()}
    )


def with_junction(network, signal, **changes):
    junction = network.junctions[signal].model_copy(update=changes)
    return network.model_copy(update={"junctions": network.junctions | {signal: junction}})


@pytest.mark.parametrize("seed", [*range(8), *(pytest.param(s, marks=pytest.mark.thorough) for s in range(8, 40))])
def test_a_random_controller_comes_back_from_each_format(tmp_path, seed):
    rng = random.Random(seed)
    controller, pattern = random_controller(rng)
    walked = {n: "pedestrian" for n, phase in controller.phases.items() if phase.walk and rng.random() < 0.5}
    pattern = pattern.model_copy(update={"recalls": pattern.recalls | walked})
    (tmp_path / "first.csv").write_text(utdf_text(controller, pattern))
    intergreen.import_files(tmp_path / "first.csv").save(tmp_path / "city")
    network = intergreen.read_network(tmp_path / "city/network.toml")
    plan = intergreen.read_plan(tmp_path / "city/plan.json", network)
    assert settings_of(network, plan) == (controller, pattern)
    assert plan.junctions[controller.id].offset == pattern.offset

    intergreen.export(network, plan, tmp_path / "c.xml", to="controller-xml")
    assert today(tmp_path / "c.xml")[0].model_dump() == network.model_dump()
    assert settings_of(*today(tmp_path / "c.xml")) == (controller, pattern)

    splits = {n: round(split + 5 * (n % 2 == 0), 1) for n, split in pattern.splits.items()}
    sequence = {ring: tuple(sorted(order)) for ring, order in pattern.sequence.items()}
    other = {"cycle": round(pattern.cycle + 10, 1), "offset": 7, "splits": splits, "sequence": sequence}
    other |= {"recalls": dict.fromkeys(splits, "none"), "is_free": rng.random() < 0.3}
    (tmp_path / "other.csv").write_text(utdf_text(controller, Pattern(**other)))
    intergreen.export(network, plan, tmp_path / "back.csv", to="utdf", source=tmp_path / "other.csv")
    back = intergreen.import_files(tmp_path / "back.csv")
    assert settings_of(back.network, back.plans[0]) == (controller, pattern)
    assert not [note for note in back.notes if "Start times" in note]
    rights = [m.groups for m in back.network.junctions[controller.id].movements.values() if m.turn == "right"]
    assert sum(len(groups) == 2 for groups in rights) == sum(number % 2 for number in controller.phases)


def test_an_offset_at_the_end_of_red_is_the_files(tmp_path):
    network, plan = today(source := FILES / "end-of-red.csv")
    assert plan.junctions["1"].offset == 60
    intergreen.export(network, later(plan, 10), tmp_path / "new.csv", to="utdf", source=source)
    assert [row(tmp_path / "new.csv", record) for record in ("Offset", "End")] == ["70", ",70,,20,,70,,20"]


def test_rings_that_are_no_pattern_keep_their_stated_greens(tmp_path):
    """Phase 8 starts while phase 2 is still in its red clearance, and a pattern would hide that."""
    source = edited(FILES / "end-of-red.csv", tmp_path, "Start,1,,10,,60,,10,,60", "Start,1,,10,,60,,10,,58")
    result = intergreen.import_files(source)
    assert not result.plans
    assert "phase 8 starts 5 s after phase 2 ends, but needs 7 s" in result.skipped["plan 1 of 1"]


def test_the_recalls_of_a_plan_are_written(tmp_path):
    network, plan = today(source := FILES / "leading-turns.csv")
    plan = plan.model_copy(update={"recalls": {"1": {4: "minimum", 8: "minimum"}}})
    export = intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert (tmp_path / "new.csv").read_text() == source.read_text().replace(",0,1,,0,0,1,,0", ",0,1,,1,0,1,,1")
    assert export.notes == ("signal 1: new recalls: minimum on phase 4, minimum on phase 8",)


def test_a_pedestrian_recall_is_kept_and_never_lowered(tmp_path):
    source = edited(FILES / "leading-turns.csv", tmp_path, "Recall,1,0,1,,0", "Recall,1,0,1,,2")
    network, plan = today(source)
    assert network.junctions["1"].nema[4].recall == "pedestrian"
    plan = later(plan, 5).model_copy(update={"recalls": {"1": {4: "minimum"}}})
    export = intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert row(tmp_path / "new.csv", "Recall") == row(source, "Recall")
    assert "phase 4 keeps its pedestrian recall" in export.notes[0]


@pytest.mark.parametrize(("coordinated", "cells"), [((), ["2", "60"]), (("1",), ["3", "25"])])
def test_a_free_signal_stays_free_unless_the_plan_coordinates_it(tmp_path, coordinated, cells):
    network, plan = today(source := edited(FILES / "end-of-red.csv", tmp_path, "Type,1,3", "Type,1,2"))
    greens = {"2": ((0, 33),), "6": ((0, 33),), "4": ((40, 73),), "8": ((40, 73),)}
    plan = Plan(junctions={"1": Timing(cycle=80, offset=65, greens=greens)}, coordinated=coordinated)
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert [row(tmp_path / "new.csv", record) for record in ("Control Type", "Offset")] == cells
    assert row(tmp_path / "new.csv", "MaxGreen") == ",33,,33,,33,,33"


def test_split_phasing_moves_a_phase_into_the_other_ring(tmp_path):
    network, _ = today(source := FILES / "end-of-red.csv")
    junction = network.junctions["1"]
    nema = junction.nema | {8: junction.nema[8].model_copy(update={"ring": 1, "position": 2})}
    greens = {"2": ((0, 33),), "6": ((0, 33),), "4": ((40, 53),), "8": ((60, 73),)}
    plan = Plan(junctions={"1": Timing(cycle=80, greens=greens)})
    permitted = tuple(pair for pair in junction.permitted if pair.group in "26")
    intergreens = junction.intergreens | {a: junction.intergreens[a] | {b: 7} for a, b in ("48", "84")}
    network = with_junction(network, "1", nema=nema, permitted=permitted, intergreens=intergreens)
    export = intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert row(tmp_path / "new.csv", "BRP") == "111,112,211,212,121,122,221,213"
    assert row(tmp_path / "new.csv", "MaxGreen") == ",33,,13,,33,,13"
    assert "signal 1: ring 1 now runs phases 4 and 8, one after another" in export.notes


def test_a_longer_clearance_in_the_file_does_not_shorten_a_green_unseen(tmp_path):
    network, plan = today(FILES / "end-of-red.csv")
    source = edited(FILES / "end-of-red.csv", tmp_path, "AllRed,1,,3,", "AllRed,1,,5,")
    with pytest.raises(intergreen.InputError, match=r"phase 2 would have 9 s .* made for 7 s"):
        intergreen.export(network, later(plan, 10), tmp_path / "new.csv", to="utdf", source=source)


def test_a_file_without_a_place_for_the_offset_is_refused(tmp_path):
    network, plan = today(source := edited(FILES / "north-ramp.csv", tmp_path, "Offset,1,0\n", ""))
    with pytest.raises(intergreen.InputError, match="lacks the records for a new offset"):
        intergreen.export(network, later(plan, 10), tmp_path / "new.csv", to="utdf", source=source)


@pytest.mark.parametrize(
    ("has_names", "message"),
    [
        (True, "only the network has NBR, NBT, NBL.*only the file has SBR, SBT, SBL.*EBT goes in phase 6 .* phase 2"),
        (False, "phase 4 serves traffic from the south leg in the network, but SBR, SBT and SBL in the file"),
    ],
)
def test_a_node_with_other_movements_is_refused(tmp_path, has_names, message):
    network, plan = today(FILES / "north-ramp.csv")
    if not has_names:  # as one that was read from SUMO
        text = re.sub(r'"([NSEW]B[LTR]) (\d)"', r'"from \1 lane \2"', network.model_dump_json(exclude_unset=True))
        network = intergreen.Network.model_validate_json(text)
    intergreen.export(network, later(plan, 5), tmp_path / "north.csv", to="utdf", source=FILES / "north-ramp.csv")
    with pytest.raises(intergreen.InputError, match=message):
        intergreen.export(network, plan, tmp_path / "south.csv", to="utdf", source=FILES / "south-ramp.csv")
    assert not (tmp_path / "south.csv").exists()


def test_a_signal_goes_to_the_node_of_its_controllers_id(tmp_path):
    network, plan = today(source := FILES / "north-ramp.csv")
    network = intergreen.Network(junctions={"J8": network.junctions["1"]})
    plan = later(Plan(junctions={"J8": plan.junctions["1"]}), 12)
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert row(tmp_path / "new.csv", "Offset") == "12"
    network = with_junction(network, "J8", controller=ControllerKeys(id="8"))
    with pytest.raises(intergreen.InputError, match=r"node 8 of .* has no such node; it times 1\."):
        intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)


def test_a_released_import_still_exports_with_its_source(tmp_path):
    network = intergreen.read_network(RELEASED / "synchro/network.toml")
    plan = intergreen.read_plan(RELEASED / "synchro/plan.json", network)
    intergreen.export(network, plan, tmp_path / "same.csv", to="utdf", source=SAMPLE)
    assert (tmp_path / "same.csv").read_bytes() == SAMPLE.read_bytes()
    intergreen.export(network, later(plan, 10), tmp_path / "new.csv", to="utdf", source=SAMPLE)
    lines = zip(SAMPLE.read_text().splitlines(), (tmp_path / "new.csv").read_text().splitlines(), strict=True)
    assert {old.split(",")[0] for old, new in lines if old != new} == {"Offset", "Start", "End"}
    assert row(tmp_path / "new.csv", "Offset", "2") == "30.5"


@needs_shared
@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "safe"),
    {
        "utdf/bullhead": 8,
        "utdf/utdf8": 19,
        "counts/chattanooga/synchro": 6,
        "utdf/arizona/67th-avenue": 11,
        "utdf/arizona/kingman": 6,
        "utdf/arizona/sedona": 8,
        "utdf/arizona/us60-bethany-home": 12,
    }.items(),
)
def test_todays_plan_gives_a_real_file_back_unchanged(tmp_path, name, safe):
    network, plan = today(source := SHARED / f"data/{name}.csv")
    assert len(plan.junctions) == safe
    intergreen.export(network, plan, tmp_path / "same.csv", to="utdf", source=source)
    assert (tmp_path / "same.csv").read_bytes() == source.read_bytes()


# A plan for the sample as the first release saved it: with idle time, and with second 0 anywhere.
OLD_GREENS = {
    "1": (4, {"1": (0, 7), "2": (12, 67), "4": (73, 92), "5": (0, 5), "6": (10, 67), "8": (73, 92)}),
    "2": (97, {"1": (0, 6), "2": (36, 92), "4": (11, 30), "5": (0, 6), "6": (36, 92), "8": (11, 30)}),
    "3": (35, {"1": (0, 8), "2": (13, 67), "4": (73, 92), "5": (0, 5), "6": (10, 67), "8": (73, 92)}),
}
OLD_PLAN = Plan(
    junctions={
        signal: Timing(cycle=98, offset=offset, greens={group: (green,) for group, green in greens.items()})
        for signal, (offset, greens) in OLD_GREENS.items()
    }
)
REFERENCE = "last start of green of phases 2 and 6"


def test_the_sheet_has_what_is_keyed_in_and_the_offset_of_the_synchro_file(tmp_path):
    network, _ = today(SAMPLE)
    export = intergreen.export(network, OLD_PLAN, tmp_path / "new.csv", to="utdf", source=SAMPLE)
    assert [row(tmp_path / "new.csv", "Offset", node) for node in "123"] == ["16", "35", "48"]
    assert "by up to 0.5 s" in export.notes[0]
    intergreen.export(network, OLD_PLAN, tmp_path / "timing.xlsx", to="xlsx")
    book = load_workbook(tmp_path / "timing.xlsx")
    sheets = [rows_of(book[name]) for name in "123"]
    assert [(rows["offset (s)"][0], rows["offset refers to"][0]) for rows in sheets] == [
        (offset, REFERENCE) for offset in (16, 35, 48)
    ]
    assert [sheets[1][ring][0] for ring in ("ring 1", "ring 2")] == ["2 1 | 4", "6 5 | 8"]
    expected = {
        "phase": [1, 2, 4, 5, 6, 8],
        **{f"split, phase {n} (s)": [split] for n, split in {1: 12, 2: 61, 4: 25, 5: 10, 6: 63, 8: 25}.items()},
        "minimum green (s)": [5, 15, 6, 5, 15, 6],
        "yellow (s)": [3, 4.3, 3.5, 3, 4.3, 3.5],
        "red clearance (s)": [2, 1.5, 2, 2, 1.5, 2],
        "walk (s)": ["-", "-", 7, "-", "-", "-"],
        "pedestrian clearance (s)": ["-", "-", 12, "-", "-", "-"],
        "passage (s)": ["-"] * 6,
        "maximum recall": ["1, 2, 4, 5, 6, 8"],
    }
    assert {label: sheets[0][label] for label in expected} == expected
    assert [cells[0] for cells in book["1"].values].count("Phases") == 1


def test_a_plan_that_the_rings_cannot_run_gets_no_settings(tmp_path):
    network, _ = today(FILES / "end-of-red.csv")
    twice = {"2": ((0, 15), (60, 75)), "6": ((0, 15), (60, 75)), "4": ((25, 50),), "8": ((25, 50),)}
    groups = {name: group.model_copy(update={"max_greens": 2}) for name, group in network.junctions["1"].groups.items()}
    plan = Plan(junctions={"1": Timing(cycle=100, greens=twice)})
    export = intergreen.export(with_junction(network, "1", groups=groups), plan, tmp_path / "t.xlsx", to="xlsx")
    assert "gets no settings" in export.notes[0]
    labels = [str(cells[0]) for cells in load_workbook(tmp_path / "t.xlsx").active.values]
    assert "split (s)" not in labels and any("cannot run this plan: group 2 has 2 greens" in label for label in labels)


def test_the_terminal_gives_the_controllers_offsets():
    with (console := Console(width=160)).capture() as screen:
        console.print(plan_table(today(SAMPLE)[0], OLD_PLAN))
    assert re.findall(r"\b98\W+(\d+)", screen.get()) == ["16", "35", "48"]
    assert f"Offsets refer to the {REFERENCE}." in screen.get()


@pytest.mark.slow
@pytest.mark.thorough
def test_the_report_gives_the_controllers_offsets(tmp_path):
    network, plan = today(SAMPLE)
    for name, saved in {"today.json": plan, "new.json": OLD_PLAN}.items():
        intergreen.write_plan(tmp_path / name, network, saved)
    intergreen.write_network(tmp_path / "n.toml", network)
    done = command(
        "evaluate", *(tmp_path / n for n in ("n.toml", "today.json", "new.json")), "--report", tmp_path / "r.html"
    )
    assert done.returncode == 0, done.stderr
    text = html.parse(tmp_path / "r.html").getroot().text_content()
    assert re.findall(rf"After: cycle 98 s, offset (\d+) s\s*at the {REFERENCE}", text) == ["16", "35", "48"]
    assert "the offset goes from 20.5 to 35 s" in text
    assert "Phases 2 + 6" in text and text.count("green in the split (s), after") == 3


def test_the_xml_states_each_controller_and_its_pattern_and_refuses_a_contradiction(tmp_path):
    intergreen.export(today(SAMPLE)[0], OLD_PLAN, path := tmp_path / "c.xml", to="controller-xml")
    etree.XMLSchema(etree.parse(ROOT / "exporters/controller/controller.xsd")).assertValid(tree := etree.parse(path))
    assert tree.xpath("/*/controller/@offset-reference") == ["last-green"] * 3
    assert tree.xpath("program/signal/pattern/@offset") == ["16", "35", "48"]
    assert tree.xpath("program/signal[@id='1']/pattern/split/@value") == ["12", "61", "25", "10", "63", "25"]
    text = path.read_text()
    for old, new, message in [
        ('<split id="1" value="12"', '<split id="1" value="13"', "pattern of signal '1' disagrees"),
        ('red-clearance="1.5"', 'red-clearance="1"', "controller of signal '1' disagrees"),
    ]:
        path.write_text(text.replace(old, new, 1))
        with pytest.raises(intergreen.InputError, match=message):
            intergreen.import_files(path)


@pytest.mark.parametrize("greens", ["49,18,28,18,51,6,40", "49.1,18,27.9,18,51.1,6,39.9"])
def test_the_yellow_that_a_standard_needs_does_not_depend_on_the_splits(tmp_path, greens):
    network, plan = today(edited(FILES / "whole-splits.csv", tmp_path, "49,18,28,18,51,6,40", greens))
    needed = {v.groups: v.needed for v in intergreen.check(network, plan, standard="us") if v.rule == "yellow"}
    assert (needed["2",], needed["4",]) == (4.5, 4.1)  # 1 + 1.47 * 47 / 20, and 1 + 1.47 * 42 / 20


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ramp-in-tenths", "flashing-yellow-arrow"])
def test_an_import_under_a_standard_is_saved_fit_and_goes_back(tmp_path, name):
    intergreen.import_files(source := FILES / f"{name}.csv", standard="us").save(tmp_path)
    network = intergreen.read_network(tmp_path / "network.toml")
    plan = intergreen.read_plan(tmp_path / "plan.json", network)
    assert intergreen.check(network, plan, standard="us") == []
    intergreen.export(network, plan, tmp_path / "new.csv", to="utdf", source=source)
    assert intergreen.check(*today(tmp_path / "new.csv"), standard="us") == []
    assert today(tmp_path / "new.csv")[1].junctions == plan.junctions
