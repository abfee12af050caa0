import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import pytest
from helpers import ROOT, SAMPLES, all_foes, command, lone, own_process, plan_of, with_flow
from playwright.sync_api import expect
from scenarios import short_arterial

import intergreen
from designer.model.errors import InputError, UnsafePlanError
from designer.model.plan import Plan, Timing
from intergreen.editor import requests
from intergreen.editor.document import Document
from intergreen.editor.editor import Editor, OutOfDateError

pytestmark = pytest.mark.slow
expect.set_options(timeout=120_000)  # a first run compiles

NASTY = "<img src=x onerror=alert(1)> & \"'"


@contextmanager
def serving(folder, *options):
    line = [sys.executable, "-m", "intergreen", "edit", folder / "network.toml", folder / "plan.json", "--no-browser"]
    with subprocess.Popen([*line, *options], stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            yield re.search(r"http://\S+", process.stdout.readline())[0], process
        finally:
            process.send_signal(signal.SIGTERM)
            process.said = process.communicate(timeout=60)[0]
    assert process.returncode == 0


def high_street(folder):
    """The sample corridor at a cycle of 60 s, with 30 s of main green at Mill."""
    network = intergreen.read_network(SAMPLES / "corridor.toml")
    plan = intergreen.coordinate(network, cycle=60, moves=5).plan
    mill = Timing(cycle=60, greens={"main": [(0, 30)], "side": [(35, 55)], "walk": [(36, 51)]})
    plan = Plan(junctions=plan.junctions | {"Mill": mill})
    intergreen.write_network(folder / "network.toml", network)
    intergreen.write_plan(folder / "plan.json", network, plan)
    return network, plan


def box_of(handle):
    """A drawing that is made anew between finding the handle and measuring it gives no box."""
    return next(filter(None, (handle.bounding_box() for _ in range(20))))


def drag(page, handle, seconds, pixels, *, release=True):
    box = box_of(handle)
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + seconds * pixels, y, steps=4)
    if release:
        page.mouse.up()
        page.wait_for_selector("body[aria-busy=false]")


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def test_drag_see_the_figures_hit_a_rule_undo_save_and_check(page, tmp_path):
    network, plan = high_street(tmp_path)
    opened = (tmp_path / "plan.json").read_bytes()
    with serving(tmp_path) as (address, _):
        page.goto(address, wait_until="networkidle")
        delay, message = page.locator("#figures dd").first, page.locator("#message")
        was = intergreen.evaluate(network, plan).estimate.delay
        expect(delay).to_have_text(f"{was:.2f}")

        offset = slider(page, "Offset of Signal Mill")
        drag(page, offset, 20, offset.locator(".reach").evaluate("e => e.getBBox().width") / 180, release=False)
        turned = Plan(junctions=plan.junctions | {"Mill": plan.junctions["Mill"].model_copy(update={"offset": 20})})
        now = intergreen.evaluate(network, turned).estimate.delay
        expect(delay).to_have_text(f"{now:.2f}{round(now, 2) - round(was, 2):+.2f}")  # before the button is let go
        page.keyboard.press("Escape")
        page.mouse.up()
        expect(delay).to_have_text(f"{was:.2f}")

        # The crossing needs 7 s of green and intergreens of 6 and 9 s, which leaves 38 s.
        end, start = slider(page, "End of the green of group main"), slider(page, "Start of the green of group main")
        pixels = (box_of(end)["x"] - box_of(start)["x"]) / 30
        drag(page, end, 15, pixels)
        expect(end).to_have_attribute("aria-valuenow", "38")
        expect(message).to_contain_text("“minimum green”")
        expect(message).to_contain_text("group walk has 6 s of green, but needs 7 s")
        page.get_by_role("button", name="Undo").click()
        expect(end).to_have_attribute("aria-valuenow", "30")
        expect(page.locator("#save")).to_be_disabled()

        end.focus()
        for key in ("Shift+ArrowRight", "ArrowLeft", "ArrowLeft", "Control+z", "Control+z", "Control+y"):
            page.keyboard.press(key)
        page.wait_for_selector("body[aria-busy=false]")
        page.reload()
        expect(end).to_have_attribute("aria-valuenow", "34")
        expect(page.locator("#file")).to_contain_text("not saved")
        page.locator("#save").click()
        expect(message).to_contain_text("kept as plan.replaced-1.json")
        assert command("check", tmp_path / "network.toml", tmp_path / "plan.json").returncode == 0
        saved = intergreen.read_plan(tmp_path / "plan.json", network).junctions["Mill"]
        assert saved.greens == {"main": ((0, 34),), "side": ((40, 55),), "walk": ((41, 51),)}
        assert (tmp_path / "plan.replaced-1.json").read_bytes() == opened

        page.locator("#cycle").fill("80")
        page.keyboard.press("Enter")
        expect(message).to_contain_text("The cycle is 80 s")
        (tmp_path / "plan.json").write_bytes(opened)
        page.keyboard.press("Control+s")
        page.get_by_role("button", name="Do nothing").click()
        assert (tmp_path / "plan.json").read_bytes() == opened
        page.keyboard.press("Control+s")
        page.get_by_role("button", name="Save over it").click()
        expect(message).to_contain_text("plan.replaced-2.json")
        assert {own.cycle for own in intergreen.read_plan(tmp_path / "plan.json", network).junctions.values()} <= {
            40,
            80,
        }


@pytest.mark.thorough
def test_arrows_light_up_and_the_buttons_optimise_test_cancel_and_export(page, tmp_path):
    released = ROOT / "tests/data/format-1"
    network = intergreen.read_network(shutil.copy(released / "network.toml", tmp_path))
    plan = intergreen.read_plan(shutil.copy(released / "plan.json", tmp_path), network)
    with serving(tmp_path, "--scenario", short_arterial(tmp_path)) as (address, process):
        page.goto(address)
        message = page.locator("#message")
        page.locator("#timing .row", has_text="southbound left, through and right").hover()
        expect(page.locator("#drawing .arrow.lit")).to_have_count(3)

        turned = plan.junctions["A"].model_copy(
            update={"offset": (plan.junctions["A"].offset + 20) % plan.junctions["A"].cycle}
        )
        page.locator("#offset").fill(f"{turned.offset:g}")
        page.keyboard.press("Enter")
        expect(page.locator("#figures .worse").first).to_be_visible()
        page.locator("#locked").check()
        page.locator("#optimise").click()
        page.get_by_label("Search for at most").fill("2")
        page.get_by_role("button", name="Optimise", exact=True).click()
        expect(message).to_contain_text("Optimised")

        page.locator("#test").click()
        page.get_by_label("Simulation runs").fill("50")
        page.get_by_role("button", name="Test", exact=True).click()
        expect(page.locator("#job-step")).to_contain_text("running SUMO")
        runs = psutil.Process(process.pid).children(recursive=True)
        page.locator("#cancel").click()
        expect(message).to_contain_text("cancelled")
        assert not [own for own in runs if own.is_running() and "sumo" in own.name()]

        page.locator("#test").click()
        page.get_by_label("Simulation runs").fill("2")
        page.get_by_role("button", name="Test", exact=True).click()
        expect(page.locator("#tests")).to_contain_text("the plan after 3 edits")
        before, after = map(float, page.locator("#tests tbody tr").first.locator("td").all_inner_texts()[1:3])
        assert after < before

        page.locator("#export").click()
        page.get_by_label("Format").select_option("controller-xml")
        page.get_by_role("button", name="Export", exact=True).click()
        expect(message).to_contain_text("Wrote")
    kept = intergreen.read_plan(tmp_path / "plan.unsaved-1.json", network)
    assert "plan.unsaved-1.json" in process.said
    assert kept.junctions["A"] == turned and kept.junctions["B"] != plan.junctions["B"]
    assert intergreen.import_files([tmp_path / "plan-controller-xml-1/plan.xml"]).plans[0].junctions == kept.junctions


def two_groups(folder, first="a", end=25):
    groups = {first: with_flow(360), "b": with_flow(360)}
    network = lone(name=NASTY, groups=groups, intergreens=all_foes(groups, 5))
    intergreen.write_network(folder / "network.toml", network)
    timing = plan_of(60, **{first: (0, end), "b": (30, 55)}).junctions["main"]
    (folder / "plan.json").write_text(timing.model_dump_json(), encoding="utf-8")


def test_names_stay_text_an_unsafe_plan_is_not_saved_and_strangers_are_refused(page, tmp_path):
    two_groups(tmp_path, NASTY, end=28)
    opened = (tmp_path / "plan.json").read_bytes()
    with serving(tmp_path) as (address, process):
        page.goto(address)
        expect(page.locator("#violations")).to_contain_text(f"starts 2 s after group {NASTY} ends, but needs 5 s")
        expect(page.locator("#capacity")).to_contain_text(NASTY)
        assert page.locator("img").count() == 0
        page.keyboard.press("Control+s")
        expect(page.locator("#message")).to_contain_text("not safe")
        assert (tmp_path / "plan.json").read_bytes() == opened

        url = urlsplit(address)

        def status(path, **headers):
            connection = http.client.HTTPConnection(url.hostname, url.port)
            connection.request("POST", path, "{}", {"Content-Type": "application/json", **headers})
            return connection.getresponse().status

        view = f"{url.path}api/view"
        assert status(view) == status(view, Origin=f"http://{url.netloc}") == 200
        assert status("/api/view") == status("/wrong/api/view") == 403
        assert status(view, Host="example.org") == status(view, Host=f"localhost:{url.port}@example.org") == 403
        assert status(view, Origin="http://example.org") == status(view, Origin="http://127.0.0.1:1") == 403
        listening = [own.laddr.ip for own in psutil.Process(process.pid).net_connections() if own.status == "LISTEN"]
        assert listening == ["127.0.0.1"]

        page.locator("#mend").click()
        page.locator("#save").click()
        expect(page.locator("#message")).to_contain_text("Saved")
    assert command("check", tmp_path / "network.toml", tmp_path / "plan.json").returncode == 0


def editor_in(folder):
    network = intergreen.read_network(folder / "network.toml")
    return Editor(Document(folder / "network.toml", folder / "plan.json", network), None)


def shortened(editor):
    edit = {"kind": "edge", "signal": "main", "group": "a", "is_end": True, "second": 25, "seconds": -15}
    return editor.edit(requests.EditRequest(revision=0, edit=edit))


def test_a_second_window_cannot_change_what_it_has_not_seen(tmp_path):
    two_groups(tmp_path)
    shortened(editor := editor_in(tmp_path))
    with pytest.raises(OutOfDateError):
        editor.undo(requests.ChangeRequest(revision=0))


def test_a_plan_is_saved_by_the_rules_that_are_on_disk_now(tmp_path):
    two_groups(tmp_path)
    shortened(editor := editor_in(tmp_path))
    text = (tmp_path / "network.toml").read_text(encoding="utf-8")
    stricter = text.replace("[junctions.main.groups.a]", "[junctions.main.groups.a]\nmin_green = 20")
    (tmp_path / "network.toml").write_text(stricter, encoding="utf-8")
    with pytest.raises(UnsafePlanError, match=r"network\.toml as it now is.*minimum green"):
        editor.save(requests.SaveRequest(revision=1))


def test_a_signal_without_a_timing_is_left_out_and_said(tmp_path):
    network, plan = high_street(tmp_path)
    del plan.junctions["Church"]
    intergreen.write_plan(tmp_path / "plan.json", network, plan)
    editor = editor_in(tmp_path)
    assert any("Church has no timing" in note for note in editor.network()["notes"])
    view = editor.edit(requests.EditRequest(revision=0, edit={"kind": "offset", "signal": "Mill", "seconds": 9}))
    assert {name for name, _ in view["corridor"]["places"]} == {"Mill", "Market", "Park"}
    editor.save(requests.SaveRequest(revision=1))
    assert list(json.loads((tmp_path / "plan.json").read_text())["junctions"]) == ["Mill", "Market", "Park"]


def test_bad_input_is_named(tmp_path):
    two_groups(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        done = own_process("edit", tmp_path / "network.toml", tmp_path / "plan.json", "--port", port)
    assert (done.returncode, f"cannot listen on port {port}" in done.stderr) == (2, True)
    (tmp_path / "plan.json").write_text('{"cycle": 60, "greens": {"a": [[0, 25]]}}')
    with pytest.raises(InputError, match="group 'b' of signal 'main' has no green"):
        editor_in(tmp_path)
