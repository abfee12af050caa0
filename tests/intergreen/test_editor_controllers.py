"""The editor on a Synchro import: what it shows and scores is what the controllers get."""

import json
import random
from functools import partial

import pytest
from helpers import ROOT, SAMPLES, command
from playwright.sync_api import expect
from random_controllers import ruled_junction
from test_editor import editor_in, serving, slider

import intergreen
from designer.model.control.pattern import Pattern
from designer.model.network import Network
from designer.model.plan import Plan
from intergreen.editor import actions, requests

pytestmark = pytest.mark.slow


def imported(folder, path=SAMPLES / "synchro.csv"):
    assert command("import", path, "-o", folder).returncode == 0
    return intergreen.read_network(folder / "network.toml")


@pytest.mark.thorough
def test_the_export_has_the_splits_and_the_offset_that_the_page_shows(page, tmp_path):
    network = imported(tmp_path, ROOT / "tests/data/utdf/free-signal.csv")
    with serving(tmp_path) as (address, _):
        page.goto(address)
        message = page.locator("#message")
        expect(page.locator("#reference")).to_have_text("at the last start of green of phases 2 and 6")
        slider(page, "End of the green of phase 2").focus()
        page.keyboard.press("Shift+ArrowLeft")
        for box in ("2: 40.5 s", "6: 40.5 s", "4: 35 s"):
            expect(page.locator("#timing text", has_text=box)).to_be_visible()

        page.get_by_role("button", name="Swap phases 1 and 2").click()
        expect(message).to_contain_text("Stopped by the rule “yellow trap”")
        page.get_by_role("button", name="Swap phases 5 and 6").click()
        expect(message).to_contain_text("Phases 5 and 6 trade places")
        # Phase 2 is now the later of the two to start, and the offset moves with it.
        slider(page, "End of phase 1").focus()
        page.keyboard.press("ArrowRight")
        expect(message).to_contain_text("The offset is now 1 s")
        expect(page.locator("#offset")).to_have_value("1")
        delay = page.locator("#figures dd").first.inner_text()

        page.locator("#export").click()
        page.get_by_label("Format").select_option("utdf")
        page.get_by_role("button", name="Export", exact=True).click()
        expect(message).to_contain_text("Wrote")
        page.locator("#signal").select_option("3")
        expect(page.locator("#reference")).to_have_text("runs free")
        expect(page.locator("#offset")).to_be_disabled()
    exported = tmp_path / "plan-utdf-1/plan.csv"
    assert "Offset,1,1" in exported.read_text(encoding="utf-8").splitlines()
    [plan] = intergreen.import_files([exported]).plans
    pattern = Pattern.of(network.junctions["1"], plan.junctions["1"])
    assert pattern.splits == {1: 15.5, 2: 39.5, 4: 35, 5: 14.5, 6: 40.5, 8: 35}
    assert pattern.sequence == {1: (1, 2, 4), 2: (6, 5, 8)}
    assert delay.startswith(f"{intergreen.evaluate(network, plan).estimate.delay:.2f}")


def optimised(editor, monkeypatch, freedom="all"):
    """Press Optimise, with the search in this process and a fixed number of moves. Returns the message."""
    monkeypatch.setattr(actions.intergreen, "coordinate", partial(intergreen.coordinate, moves=80, workers=1))
    monkeypatch.setattr(editor, "_start", lambda _, work, take, **__: said.append(take(work(lambda *_: None))))
    said = []
    editor.optimise(requests.OptimiseRequest(revision=editor.document.revision, freedom=freedom))
    return said[0].text


@pytest.mark.parametrize("freedom", ["all", "keep-order", "offsets-only"])
def test_the_others_are_optimised_round_a_locked_signal_in_tenths(tmp_path, monkeypatch, freedom):
    result = intergreen.import_files([SAMPLES / "synchro.csv"])
    intergreen.write_network(tmp_path / "network.toml", result.network)
    intergreen.write_plan(tmp_path / "plan.json", result.network, result.plans[0])
    editor = editor_in(tmp_path)
    editor.edit(requests.EditRequest(revision=0, edit={"kind": "offset", "signal": "3", "seconds": 30}))
    editor.lock(requests.LockRequest(revision=1, signal="2", is_locked=True))
    assert optimised(editor, monkeypatch, freedom).startswith("Optimised")
    old, new = result.plans[0].junctions, editor.document.step.plan.junctions
    assert new["2"] == old["2"]
    assert (new["3"].greens == old["3"].greens) == (freedom == "offsets-only")


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(2))
def test_the_editor_takes_its_own_optimisers_plan(tmp_path, monkeypatch, seed):
    (first, timing), (second, other) = (ruled_junction(random.Random(seed + k)) for k in (0, 10))
    network = Network(junctions={"A": first.model_copy(update={"max_change": 4}), "B": second})
    intergreen.write_network(tmp_path / "network.toml", network)
    intergreen.write_plan(tmp_path / "plan.json", network, Plan(junctions={"A": timing, "B": other}))
    editor = editor_in(tmp_path)
    assert optimised(editor, monkeypatch).startswith("Optimised")
    # The limit on change still counts from the opened plan.
    assert "not taken" not in optimised(editor, monkeypatch)


def test_a_released_plan_with_idle_time_opens_at_full_splits(tmp_path):
    result = intergreen.import_files([SAMPLES / "synchro.csv"])
    intergreen.write_network(tmp_path / "network.toml", result.network)
    saved = result.plans[0].model_dump()
    saved["junctions"]["1"]["greens"]["4"] = [(45.5, 66)]
    saved["junctions"]["1"]["greens"]["8"] = [(45.5, 66)]
    (tmp_path / "plan.json").write_text(json.dumps(saved), encoding="utf-8")
    assert editor_in(tmp_path).document.shown.opened == result.plans[0]
    idle = intergreen.read_plan(tmp_path / "plan.json", result.network)
    assert intergreen.evaluate(result.network, idle) == intergreen.evaluate(result.network, result.plans[0])
    # A signal that is not edited is saved as it was.
    editor = editor_in(tmp_path)
    editor.edit(requests.EditRequest(revision=0, edit={"kind": "offset", "signal": "2", "seconds": 3}))
    editor.save(requests.SaveRequest(revision=1))
    assert intergreen.read_plan(tmp_path / "plan.json", result.network).junctions["1"] == idle.junctions["1"]
