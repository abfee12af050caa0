"""The editor on a result's folder: its periods, today's plan, and the files that follow a save."""

import csv
import re
import shutil

import pytest
from editor_pages import settled, shown
from helpers import ROOT, SAMPLES, command
from openpyxl import load_workbook
from playwright.sync_api import expect
from test_editor import slider
from test_editor_handling import street

import intergreen
from designer.files.formats import day_plan_text
from designer.model.actuation import Actuation
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.read.programs import read_programs
from exporters.sumo.write.static import programs_text
from intergreen.commands.edit import _opened
from intergreen.editor import requests
from intergreen.editor.editor import Editor

pytestmark = pytest.mark.slow

MARK = "This report is of an earlier plan"


@pytest.fixture(scope="module")
def repaired(tmp_path_factory):
    """The sample street's two periods. Without volumes, retime only repairs their clearances, and runs no SUMO."""
    folder = tmp_path_factory.mktemp("street")
    text = re.sub(r"(?m)^(Volume,\d).*", r"\1" + ",0" * 12, (SAMPLES / "synchro.csv").read_text())
    for name in ("am.csv", "pm.csv"):
        (folder / name).write_text(text)
    intergreen.retime(folder / "am.csv", folder / "pm.csv", standard="us").save(folder / "out")
    return folder / "out"


@pytest.fixture
def out(repaired, tmp_path):
    return shutil.copytree(repaired, tmp_path / "out")


def editor_on(path, plan_file=None):
    return Editor(_opened(path, plan_file, None, None), None)


def asked(editor, route, kind=requests.ChangeRequest, **keys):
    return getattr(editor, route)(kind(revision=editor.document.revision, **keys))


def turn(editor, signal, seconds):
    return asked(editor, "edit", requests.EditRequest, edit={"kind": "offset", "signal": signal, "seconds": seconds})


def save(editor):
    return asked(editor, "save", requests.SaveRequest)["message"]


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def sheet_rows(out, place):
    rows = (
        [cell for cell in row if cell is not None]
        for row in load_workbook(out / "timing.xlsx").worksheets[place].values
    )
    return {row[0]: row[1:] for row in rows if row}


def test_one_period_is_edited_and_saving_brings_just_its_files_up_to_date(page, out):
    before = contents(out)
    with shown(page, editor_on(out)) as message:
        expect(page.locator("#behind-text")).to_have_text("existing: cycle 90 s, offset 0 s")
        page.get_by_label("Period").select_option(index=1)
        settled(page)
        page.locator("#offset").fill("17")
        page.keyboard.press("Enter")
        slider(page, "End of phase 2, at the barrier").focus()
        page.keyboard.press("Shift+ArrowLeft")
        expect(page.locator("#timing text", has_text=re.compile(r"^4: .* \(existing 30\)"))).to_be_visible()
        split = float(page.locator("#timing text", has_text=re.compile("^4: ")).text_content().split()[1])
        assert split >= 35 and page.locator("#timing .behind").count() >= 6
        page.get_by_label("the existing timing").uncheck()
        expect(page.locator("#timing .behind")).to_have_count(0)

        page.get_by_label("Period").select_option(index=0)
        expect(page.locator("#offset")).not_to_have_value("17")
        page.keyboard.press("Control+z")
        expect(page.get_by_label("Period")).to_have_value("1")
        page.keyboard.press("Control+y")
        page.keyboard.press("Control+s")
        expect(message).to_contain_text("The report is marked")
        page.goto((out / "report.html").as_uri())
        expect(page.get_by_text(MARK)).to_be_in_viewport()

    after = contents(out)
    assert {name for name in before if before[name] != after[name]} == {
        *("day.json", "timing.xlsx", "report.html", "synchro/pm.csv", ".intergreen-retime.result"),
        *(f"period-2/{name}" for name in ("plan.json", "signals.add.xml", "report.html")),
    }
    programs = read_programs([out / "period-2/signals.add.xml"])[0]
    earlier = read_programs([out / "period-2/signals.add.replaced-1.xml"])[0]
    assert (programs["1"].rings.pattern.offset, programs["1"].rings.pattern.splits[4]) == (17, split)
    assert programs["2"].rings == earlier["2"].rings
    assert ["Offset", "1", "17"] in [row[:3] for row in csv.reader(after["synchro/pm.csv"].decode().splitlines())]
    first, second = sheet_rows(out, -3), sheet_rows(out, -2)
    assert (first["offset (s)"][-2:], first["split, phase 4 (s)"][-2:]) == ([17, "was 0"], [split, "was 30"])
    assert [any("were edited" in str(label) for label in rows) for rows in (first, second)] == [True, False]


@pytest.mark.thorough
def test_the_mark_goes_when_the_timings_are_the_reports_again(out):
    before, editor = contents(out), editor_on(out / "period-2")
    assert editor.document.step.period == 1
    turn(editor, "2", 9)
    save(editor)
    assert MARK in (out / "report.html").read_text(encoding="utf-8")
    asked(editor, "undo")
    save(editor)
    after = contents(out)
    assert {name for name in before if before[name] != after[name]} <= {"timing.xlsx"}  # which has its time of writing


def test_a_file_that_cannot_take_the_plan_leaves_all_as_they_were_and_the_draft_has_both_periods(out):
    (out / "synchro/pm.csv").write_text("not a Synchro file")
    before, editor = contents(out), editor_on(out)
    for place in range(2):
        asked(editor, "period", requests.PeriodRequest, period=place)
        turn(editor, "2", 5 + place)
    with pytest.raises(InputError, match=r"pm\.csv"):
        save(editor)
    assert {name: data for name, data in contents(out).items() if not name.endswith(".draft")} == before
    second = editor_on(out)
    asked(second, "restore", requests.DraftRequest, draft=editor.document.draft_file.name)
    assert second.document.step.plans == editor.document.step.plans


@pytest.mark.thorough
def test_a_plan_that_was_saved_alone_lets_its_folder_catch_up(out):
    alone = editor_on(out / "network.toml", out / "day.json")
    turn(alone, "1", 11)
    assert "unchanged" in save(alone)["text"] and MARK not in (out / "report.html").read_text(encoding="utf-8")
    editor = editor_on(out)
    view = editor.view(requests.ViewRequest())
    assert view["messages"]["must_be_read"] and not view["is_saved"]
    assert "synchro/am.csv" in save(editor)["text"]
    assert editor_on(out).view(requests.ViewRequest())["is_saved"]


def test_a_days_switches_are_worked_out_again_also_without_a_manifest(tmp_path):
    network, plan = street([300])
    day = DayPlan(periods=tuple(Period(start=start, plan=plan) for start in (0, 3600)))
    intergreen.write_network(tmp_path / "network.toml", network)
    (tmp_path / "day.json").write_text(day_plan_text(network, day))
    intergreen.export(network, day, tmp_path / "signals.add.xml", to="sumo")
    editor = editor_on(tmp_path)
    asked(editor, "period", requests.PeriodRequest, period=1)
    turn(editor, "B", 20)
    save(editor)
    saved = intergreen.read_day_plan(tmp_path / "day.json", network)
    assert [period.plan.junctions["B"].offset for period in saved.periods] == [0, 20]
    intergreen.export(network, saved, tmp_path / "expected.add.xml", to="sumo")
    programs = (tmp_path / "signals.add.xml").read_text()
    assert "<WAUT" in programs and programs == (tmp_path / "expected.add.xml").read_text()


@pytest.mark.parametrize("text_of", [programs_text, actuated_text])
def test_an_edited_signal_keeps_its_kind_of_program(tmp_path, text_of):
    network = intergreen.read_network(shutil.copy(ROOT / "tests/data/format-1/network.toml", tmp_path))
    plan = intergreen.read_plan(ROOT / "tests/data/format-1/plan.json", network)
    if text_of is actuated_text:
        plan = plan.model_copy(update={"actuated": dict.fromkeys(plan.junctions, Actuation(coordinated=True))})
    intergreen.write_plan(tmp_path / "plan.json", network, plan)
    (tmp_path / "signals.add.xml").write_text(text_of(network, plan), encoding="utf-8")
    editor = editor_on(tmp_path)
    asked(editor, "edit", requests.EditRequest, edit={"kind": "cycle", "signal": "B", "cycle": 60, "scope": "signal"})
    save(editor)
    saved = intergreen.read_plan(tmp_path / "plan.json", network)
    assert saved.junctions["B"].cycle == 60
    assert (tmp_path / "signals.add.xml").read_text(encoding="utf-8") == text_of(network, saved)


def test_a_sequence_in_which_a_ring_could_back_up_gets_its_recalls(tmp_path):
    groups = {name: {"queues": [{"flow": 200}, {"flow": 20, "turn": "left"}]} for name in "1246"}
    foes = {"1": "24", "2": "14", "6": "4", "4": "126"}
    junction = {"groups": groups, "intergreens": {a: dict.fromkeys(others, 5) for a, others in foes.items()}}
    junction["nema"] = {int(n): {"groups": [n], "position": 1 + (n == "1"), "recall": "none"} for n in groups}
    junction["permitted"] = [{"group": "2", "gives_way_to": "6", "yellow_trap": True}]
    network = intergreen.Network.model_validate({"junctions": {"A": junction}})
    greens = {"2": [(0, 30)], "1": [(35, 45)], "6": [(0, 45)], "4": [(50, 75)]}
    intergreen.write_network(tmp_path / "network.toml", network)
    intergreen.write_plan(
        tmp_path / "plan.json", network, intergreen.Plan(junctions={"A": {"cycle": 80, "greens": greens}})
    )
    editor = editor_on(tmp_path)
    view = asked(editor, "edit", requests.EditRequest, edit={"kind": "swap", "signal": "A", "ring": 0, "phase": 0})
    assert "minimum recall" in view["message"]["warnings"][0]
    save(editor)
    recalls = intergreen.read_plan(tmp_path / "plan.json", network).recalls["A"]
    assert recalls == {1: "none", 2: "minimum", 4: "minimum", 6: "minimum"}


@pytest.mark.parametrize(("name", "why"), [(".", "has no network.toml"), ("network.toml", "this is not a folder")])
def test_what_is_no_result_is_named(tmp_path, name, why):
    done = command("edit", tmp_path / name, "--no-browser")
    assert (done.returncode, why in done.stderr) == (2, True)
