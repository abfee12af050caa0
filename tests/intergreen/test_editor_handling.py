"""Everyday handling of the editor's page."""

import re
import shutil
import threading
import time
from functools import partial
from pathlib import Path

import pytest
from editor_pages import settled, shown
from helpers import ROOT, SAMPLES, all_foes, lone, plan_of, with_flow
from playwright.sync_api import expect
from test_editor import drag, editor_in, slider

import intergreen
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from intergreen.editor import actions
from intergreen.editor.jobs import Job
from intergreen.editor.periods import Source

pytestmark = pytest.mark.slow


def editor_of(folder, network, plan):
    intergreen.write_network(folder / "network.toml", network)
    intergreen.write_plan(folder / "plan.json", network, plan)
    return editor_in(folder)


def street(metres, cycles=None, **main):
    """Signals A, B and so on, of two groups each, with links of these lengths. None leaves a link out."""
    names, junctions, timings = "ABCD"[: len(metres) + 1], {}, {}
    for k, name in enumerate(names):
        lane = {"flow": 400}
        if k < len(metres) and metres[k]:
            lane["onward"] = [
                {"junction": names[k + 1], "queue": "main.1", "distance": metres[k], "time": metres[k] / 8}
            ]
        groups = {"main": {"queues": [lane], **main}, "side": with_flow(200)}
        junctions[name] = {"groups": groups, "intergreens": all_foes(groups, 5)}
        cycle = cycles[k] if cycles else 60
        timings[name] = Timing(
            cycle=cycle, greens={"main": [(0, cycle * 0.6 - 6)], "side": [(cycle * 0.6 - 1, cycle - 5)]}
        )
    return Network.model_validate({"junctions": junctions}), Plan(junctions=timings)


def optimise_here(page, editor, monkeypatch):
    """Press Optimise, with the search in this process."""
    monkeypatch.setattr(actions.intergreen, "coordinate", partial(intergreen.coordinate, moves=40, workers=1))
    said = []
    monkeypatch.setattr(editor, "_start", lambda _, work, take, **__: said.append(take(work(lambda *_: None))))
    view = editor.view
    monkeypatch.setattr(editor, "view", lambda request, *rest: view(request, *(rest or said[:1])))
    page.locator("#optimise").click()
    page.get_by_role("button", name="Optimise", exact=True).click()


def test_steps_of_the_cycle_add_up_to_what_typing_gives_and_close_bars_stay_apart(page, tmp_path):
    editor = editor_of(tmp_path, *street([900, 8, 900], cycles=[100, 100, 100, 50]))
    with shown(page, editor) as message:
        for name in "BC":
            bar = slider(page, f"Offset of Signal {name}")
            drag(page, bar, 10, bar.locator(".reach").evaluate("e => e.getBBox().width") / 300)
            expect(message).to_have_text(f"The offset is 10 s later at Signal {name}.")
        expect(page.locator("#corridor-key")).to_contain_text("close signals are drawn apart")

        page.locator("#offset").focus()
        for _ in range(10):
            page.keyboard.press("ArrowUp")
        page.keyboard.press("Tab")
        expect(page.locator("#scope")).to_be_focused()
        page.keyboard.press("Tab")
        settled(page)
        expect(page.locator("#offset")).to_have_value("20")
        typed = editor.document.edits.set_cycle("C", 110).plan
        for cycle in range(102, 111, 2):  # D runs at half the cycle
            page.keyboard.press("ArrowUp")
            expect(page.locator("#cycle")).to_have_value(str(cycle))
            settled(page)
        expect(message).to_contain_text("Signal D runs at half the cycle")
        # The greens of 54 and 36 s share the 10 s as 6 and 4.
        assert editor.document.step.plan == typed
        assert typed.junctions["C"].greens == {"main": ((0, 60),), "side": ((65, 105),)}


def test_a_small_window_hides_no_control_and_clips_no_figure(page, tmp_path):
    result = intergreen.import_files([SAMPLES / "synchro.csv"])
    page.set_viewport_size({"width": 1366, "height": 650})
    with shown(page, editor_of(tmp_path, result.network.scaled(2.5), result.plans[0])):
        page.locator("#cycle").fill("240")
        page.keyboard.press("Enter")
        expect(page.locator("#timing .reference")).to_contain_text("offset 0 s, at the last start of green of phases 2")
        expect(page.locator("#timing .row").nth(1)).to_contain_text("+")
        edge = page.locator("#timing").evaluate("e => e.getBoundingClientRect().right")
        rights = page.locator("#timing .row > text").evaluate_all(
            "all => all.map(e => e.getBoundingClientRect().right)"
        )
        assert max(rights) <= edge
        expect(page.locator("#map .delay").first).to_have_text(re.compile(r"\d{3}"))
        spare = "all => all.map(e => e.previousSibling.getBBox().width - e.getBBox().width)"
        assert min(page.locator("#map .delay").evaluate_all(spare)) >= 2

        page.locator("#signals input").last.focus()
        hidden = """() => { const focused = document.activeElement, header = document.querySelector("header");
            return header.contains(focused) ? null : focused.getBoundingClientRect().top < header.offsetHeight; }"""
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        while (is_hidden := page.evaluate(hidden)) is not None:
            assert not is_hidden
            page.keyboard.press("Shift+Tab")
        page.keyboard.press("?")
        expect(page.locator("#help-dialog")).to_be_visible()


def test_only_formats_that_work_are_offered_and_their_warnings_stay(page, tmp_path):
    network, plan = street([None], start_lost=40)
    with shown(page, editor_of(tmp_path, network, plan)) as message:
        expect(page.locator("#time-space")).to_contain_text("no links between its signals")
        expect(page.locator("#from")).to_be_hidden()
        expect(page.locator("#figures dd").first).to_have_text("no capacity")
        expect(page.locator("#no-capacity li").first).to_contain_text("Signal A: ")
        expect(page.locator("#timing .transition + text")).to_have_text(["1→2: 5 s", "2→1: 5 s"])

        page.locator("#export").click()
        reasons, choice = page.locator("#export-dialog .why-not"), page.get_by_label("Format")
        expect(reasons).to_contain_text("Not Synchro (UTDF): this writes into a copy of your Synchro file")
        expect(reasons).to_contain_text("Not SUMO, actuated: signal A: detectors need lanes")
        assert choice.locator(":disabled").evaluate_all("all => all.map(e => e.value)") == ["sumo-actuated", "utdf"]
        choice.select_option("sumo-nema")
        expect(page.locator("#coordinated")).to_be_visible()
        choice.select_option("sumo")
        page.get_by_role("button", name="Export", exact=True).click()
        warnings = page.locator("#messages .warnings li")
        expect(warnings).to_have_count(2)
        page.locator("#offset").fill("7")
        page.keyboard.press("Enter")
        expect(message).to_contain_text("7 s later")
        expect(page.locator("#message-list > li")).to_have_count(2)
        expect(warnings.last).to_be_in_viewport()
        expect(warnings.last).to_contain_text("Signal B: its links are not known")


def test_a_controller_that_states_its_coordination_gets_no_box_for_it(tmp_path):
    result = intergreen.import_files([ROOT / "tests/data/utdf/free-signal.csv"])
    editor = editor_of(tmp_path, result.network, result.plans[0].with_timings({"1": result.plans[0].junctions["1"]}))
    assert editor.offer("sumo-nema") == {"may_run_free": False, "why_not": ""}


def test_a_job_that_fails_while_no_page_is_open_is_shown_with_its_path_as_it_is(page, tmp_path):
    editor = editor_of(tmp_path, *street([200]))
    editor._start("Testing in SUMO", partial(read_missing, Path("city/none.toml")), None, holds_plan=False)
    while "outcome" not in editor.job():
        time.sleep(0.05)
    with shown(page, editor) as message:
        expect(page.locator("#messages .error")).to_contain_text("Testing in SUMO failed: city/none.toml")
        editor.document.source = Source(Path("city/none.toml"), editor.document.plan_file)
        page.keyboard.press("Control+s")
        expect(message).to_contain_text("city/none.toml: ")
        assert message.inner_text().startswith("city/")


def read_missing(path, progress):
    raise InputError(f"{path}: there is no such file")


def tidy_slowly(mark, progress):
    try:
        progress(0.5, "waiting")
        time.sleep(60)
    finally:
        progress(1, "tidying")
        time.sleep(0.5)
        mark.touch()


def test_a_second_click_on_cancel_does_not_break_into_the_tidying(tmp_path):
    job = Job("Testing", partial(tidy_slowly, tmp_path / "tidied"), lambda job: None, holds_plan=False)
    clicks = [threading.Thread(target=job.cancel) for _ in range(2)]
    for click, step in zip(clicks, ("waiting", "tidying"), strict=True):
        while job.step != step:
            time.sleep(0.01)
        click.start()
    for click in clicks:
        click.join()
    assert (tmp_path / "tidied").exists()


def test_optimising_says_that_people_on_foot_wait_longer(page, tmp_path, monkeypatch):
    groups = {"main": with_flow(1100), "walk": {"mode": "pedestrian"}}
    network = lone(groups=groups, intergreens=all_foes(groups, 5))
    editor = editor_of(tmp_path, network, plan_of(60, main=(0, 40), walk=(45, 55)))
    with shown(page, editor) as message:
        optimise_here(page, editor, monkeypatch)
        expect(message).to_contain_text("Optimised. Model delay falls from")
        wait = intergreen.evaluate(network, plan := editor.document.step.plan).plan.junctions["main"].cycle
        wait -= plan.junctions["main"].spans("walk")[0][1]
        expect(page.locator("#messages .warnings")).to_contain_text(f"pedestrian wait rises from 50 to {wait:.0f} s.")


@pytest.mark.thorough
def test_a_network_with_trips_is_optimised_on_held_routes_and_says_so(page, tmp_path, monkeypatch):
    network = intergreen.read_network(SAMPLES / "two-routes.toml")
    plan = intergreen.coordinate(network, moves=5, workers=1).plan
    editor = editor_of(tmp_path, network, plan)
    with shown(page, editor) as message:
        expect(page.locator("#figures dt").first).to_contain_text("routes held")
        slider(page, "End of phase 1").focus()
        page.keyboard.press("Shift+ArrowLeft")
        settled(page)
        optimise_here(page, editor, monkeypatch)
        expect(message).to_contain_text("Once drivers have chosen new routes, model delay")


def test_a_swap_names_the_greens_that_it_cuts(page, tmp_path):
    for name in ("network.toml", "plan.json"):
        shutil.copy(ROOT / "tests/data/format-1" / name, tmp_path)
    with shown(page, editor_in(tmp_path)) as message:
        page.get_by_role("button", name="Swap phases 1 and 2").click()
        expect(message).to_contain_text("Group 5 now has 10 s of green, where it had 24 s.")
