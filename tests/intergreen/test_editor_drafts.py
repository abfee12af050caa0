"""The editor loses no edit, however it ends, and no value that was typed."""

import re
import signal
import subprocess
import sys

import pytest
from helpers import ROOT
from playwright.sync_api import expect
from test_editor import editor_in, serving, shortened, two_groups

import intergreen
from designer.model.errors import InputError
from intergreen.editor import requests

pytestmark = pytest.mark.slow


def timing_in(folder, name="plan.json"):
    return intergreen.read_plan(folder / name, intergreen.read_network(folder / "network.toml")).junctions["main"]


def restored(folder):
    """The plan that the next editor has, once the draft that it offers is taken."""
    editor = editor_in(folder)
    offer = editor.view(requests.ViewRequest())["draft"]
    editor.restore(requests.DraftRequest(revision=0, draft=offer["name"]))
    return editor.document.step.plan.junctions["main"]


def type_into(page, field, text):
    page.locator(field).focus()
    page.keyboard.press("Control+a")
    page.keyboard.type(text)


def test_saving_applies_what_was_typed_or_says_that_it_has_not_saved(page, tmp_path):
    two_groups(tmp_path)
    with serving(tmp_path) as (address, _):
        page.goto(address)
        message = page.locator("#message")
        expect(page.locator("#cycle")).to_have_value("60")
        type_into(page, "#cycle", "70")
        page.set_viewport_size({"width": 1200, "height": 700})  # which draws the page again
        page.keyboard.press("Control+s")
        expect(message).to_contain_text("Saved")
        assert timing_in(tmp_path).cycle == 70

        type_into(page, "#offset", "12")
        page.keyboard.press("Tab")
        page.wait_for_selector("body[aria-busy=false]")
        page.keyboard.type("80")
        page.locator("#save").click()
        expect(message).to_contain_text("plan.replaced-2.json")
        assert (timing_in(tmp_path).offset, timing_in(tmp_path).cycle) == (12, 80)

        type_into(page, "#offset", "33")
        page.keyboard.press("Control+z")
        page.wait_for_selector("body[aria-busy=false]")
        expect(page.locator("#offset")).to_have_value("12")
        expect(page.locator("#file")).to_have_text("plan.json")  # the edit before is not undone

        for text, why in (("", "the cycle cannot be used"), ("10", "the cycle did not become 10 s")):
            page.locator("#cycle").fill(text)
            page.keyboard.press("Control+s")
            expect(message).to_contain_text(f"Not saved: {why}")
        assert timing_in(tmp_path).cycle == 80


@pytest.mark.thorough
@pytest.mark.skipif(sys.platform == "win32", reason="Windows has neither signal")
def test_edits_outlive_a_kill_and_a_closed_terminal(page, tmp_path):
    two_groups(tmp_path)
    line = [sys.executable, "-m", "intergreen", "edit", tmp_path / "network.toml", tmp_path / "plan.json"]
    for ending in (signal.SIGKILL, signal.SIGHUP):
        with subprocess.Popen([*line, "--no-browser"], stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
            try:
                page.goto(re.search(r"http://\S+", process.stdout.readline())[0])
                expect(page.locator("#cycle")).to_have_value("60")
                if ending == signal.SIGKILL:
                    expect(page.locator("#draft")).to_be_hidden()
                    page.locator("#cycle").fill("70")
                    page.keyboard.press("Enter")
                    expect(page.locator("#message")).to_contain_text("The cycle is 70 s")
                else:
                    expect(page.locator("#draft")).to_contain_text("the cycle is 70 s")
                    page.get_by_role("button", name="Restore them").click()
                    expect(page.locator("#cycle")).to_have_value("70")
                    expect(page.locator("#draft")).to_be_hidden()
            finally:
                process.send_signal(ending)
                process.communicate(timeout=60)
    assert (timing_in(tmp_path).cycle, timing_in(tmp_path, "plan.unsaved-1.json").cycle) == (60, 70)
    assert restored(tmp_path).cycle == 70


def test_an_unsafe_edit_is_kept_as_a_draft_that_is_no_plan(tmp_path):
    two_groups(tmp_path, end=29)
    editor = editor_in(tmp_path)
    view = editor.edit(requests.EditRequest(revision=0, edit={"kind": "offset", "signal": "main", "seconds": 9}))
    assert view["violations"] and editor.document.keep_unsaved() is None
    assert not list(tmp_path.glob("plan.*.json"))
    with pytest.raises(InputError):
        timing_in(tmp_path, editor.document.draft_file.name)
    assert restored(tmp_path).offset == 9


@pytest.mark.parametrize(("added", "is_plan"), [("min_green = 20", False), ("not TOML", True)])
def test_edits_outlive_a_network_that_became_stricter_or_unreadable(tmp_path, added, is_plan):
    two_groups(tmp_path)
    shortened(editor := editor_in(tmp_path))
    file, group = tmp_path / "network.toml", "[junctions.main.groups.a]"
    text = file.read_text(encoding="utf-8")
    file.write_text(text.replace(group, f"{group}\n{added}"), encoding="utf-8")
    assert editor.document.keep_unsaved() == (tmp_path / "plan.unsaved-1.json" if is_plan else None)
    if is_plan:
        file.write_text(text, encoding="utf-8")
    assert restored(tmp_path).greens["a"] == ((0, 10),)


def test_saving_removes_the_draft_and_an_undo_after_it_makes_another(tmp_path):
    two_groups(tmp_path)
    shortened(editor := editor_in(tmp_path))
    editor.save(requests.SaveRequest(revision=1))
    assert not list(tmp_path.glob("*.draft"))
    editor.undo(requests.ChangeRequest(revision=1))
    assert (
        restored(tmp_path).greens["a"] == timing_in(tmp_path, editor.document.keep_unsaved()).greens["a"] == ((0, 25),)
    )


def test_a_draft_that_is_not_taken_outlives_later_edits_until_it_is_deleted(tmp_path):
    two_groups(tmp_path)
    shortened(editor_in(tmp_path))
    second = editor_in(tmp_path)
    second.edit(requests.EditRequest(revision=0, edit={"kind": "cycle", "signal": "main", "cycle": 70}))
    offer = second.save(requests.SaveRequest(revision=1))["draft"]
    assert "plan.json has changed since" in offer["text"] and (tmp_path / offer["name"]).exists()
    assert second.discard(requests.DraftRequest(revision=1, draft=offer["name"]))["draft"] is None
    assert not list(tmp_path.glob("*.draft"))


def test_the_page_is_told_when_no_draft_can_be_written(tmp_path):
    two_groups(tmp_path)
    editor = editor_in(tmp_path)
    editor.document.draft_file.mkdir()
    view = shortened(editor)
    assert not view["is_saved"] and "cannot write the file" in view["draft_error"]
