import errno
import logging
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, SAMPLES

from designer.files.output import save_file, writing
from designer.files.sealed import add_network
from intergreen import InputError, read_network

RESULT = {"plan.json": "plan", "signals.add.xml": "programs", "capacity.xlsx": "sheet", "report.html": "page"}


def visible(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and not path.name.endswith(".record"))
    return {path.relative_to(folder).as_posix(): path.read_text() for path in found}


def run(folder, files, command="retime", inputs=()):
    with writing(inputs) as output:
        output.claim_folder(folder, command, writes=["plan.json"], may_write=["timing.xlsx", "period-*/plan.json"])
        output.add_all({folder / name: text for name, text in files.items()})
    return output


def newer(files):
    return {name: f"new {text}" for name, text in files.items()}


def test_a_rerun_keeps_the_whole_earlier_result_under_one_number_and_says_so(tmp_path, caplog):
    caplog.set_level(logging.INFO, "intergreen.files")
    run(tmp_path, RESULT | {"timing.xlsx": "day", "period-1/plan.json": "morning"})
    (tmp_path / "report.html").write_text("signed page")
    (tmp_path / "notes.txt").write_text("mine")
    run(tmp_path, newer(RESULT))
    assert visible(tmp_path) == newer(RESULT) | {
        "plan.replaced-1.json": "plan",
        "signals.add.replaced-1.xml": "programs",
        "report.replaced-1.html": "signed page",
        "replaced-1/capacity.xlsx": "sheet",
        "replaced-1/timing.xlsx": "day",
        "replaced-1/period-1/plan.json": "morning",
        "notes.txt": "mine",
    }
    assert not (tmp_path / "period-1").exists()
    assert all(word in caplog.text for word in ("plan.replaced-1.json", "capacity.xlsx", "timing.xlsx", "period-1"))
    before = visible(tmp_path)
    assert not run(tmp_path, newer(RESULT)).moved and visible(tmp_path) == before
    assert run(tmp_path, RESULT).moved[tmp_path / "plan.json"].name == "plan.replaced-2.json"


def test_a_folder_without_a_record_loses_nothing_and_its_stale_files_are_known_by_name(tmp_path):
    for name in ("plan.json", "report.html", "timing.xlsx", "notes.txt"):
        (tmp_path / name).write_text(f"old {name}")
    run(tmp_path, RESULT)
    assert visible(tmp_path) == RESULT | {
        "plan.replaced-1.json": "old plan.json",
        "report.replaced-1.html": "old report.html",
        "replaced-1/timing.xlsx": "old timing.xlsx",
        "notes.txt": "old notes.txt",
    }


def test_only_the_commands_earlier_files_are_stale(tmp_path, caplog):
    caplog.set_level(logging.INFO, "intergreen.files")
    (tmp_path / "timing.xlsx").write_text("mine")
    run(tmp_path, RESULT | {"routes.rou.xml": "routes"})
    run(tmp_path, {"scenario.sumocfg": "other"}, command="scenario")
    assert not run(tmp_path, RESULT, inputs=[tmp_path / "routes.rou.xml"]).moved
    assert "may be out of date" in caplog.text and (tmp_path / "timing.xlsx").read_text() == "mine"


def test_an_edited_network_is_kept_and_one_that_is_right_stays_with_its_comments(tmp_path):
    path, (one, other) = tmp_path / "network.toml", (read_network(SAMPLES / n) for n in ("junction.toml", "grid.toml"))

    def save(network):
        with writing() as output:
            output.claim_folder(tmp_path, "import")
            add_network(output, path, network)

    save(one)
    path.write_text(edited := path.read_text() + "# seen on site\n")
    save(one)
    assert visible(tmp_path) == {"network.toml": edited}
    save(other)
    assert read_network(path) == other and (tmp_path / "network.edited-1.toml").read_text() == edited


@pytest.mark.parametrize(
    ("name", "text"), [("n.toml", 'Standard = "a/own.toml"'), ("p.json", '{"standard": "a/own.toml"}')]
)
def test_no_input_is_overwritten_nor_a_standard_that_it_names(tmp_path, name, text):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/own.toml").write_text("rules")
    (tmp_path / name).write_text(text)
    for target in (tmp_path / name, tmp_path / "a/../a/own.toml"):
        with pytest.raises(InputError, match="overwrite an input"), writing([tmp_path / name, None, "us"]):
            save_file(target, "plan")
    assert visible(tmp_path) == {name: text, "a/own.toml": "rules"}


def test_a_block_within_another_writes_with_it_or_not_at_all(tmp_path):
    with pytest.raises(KeyboardInterrupt), writing():
        save_file(tmp_path / "new/folder/plan.json", "plan")
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())
    with writing():
        save_file(tmp_path / "plan.json", "plan")
    assert [path.name for path in tmp_path.iterdir()] == ["plan.json"]


@pytest.mark.parametrize("method", ["replace", "write_bytes"])
def test_a_failure_at_any_step_leaves_all_files_as_they_were(tmp_path, monkeypatch, method):
    run(tmp_path, RESULT | {"period-1/plan.json": "morning"})
    before, real = {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}, getattr(Path, method)
    for failing in range(100):
        calls, done = iter(range(1000)), []

        def unreliable(path, argument, calls=calls, failing=failing):
            if next(calls) == failing:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(path, argument)

        monkeypatch.setattr(Path, method, unreliable)
        try:
            with writing() as output:
                output.after_saving(lambda done=done: done.append(True))
                run(tmp_path, newer(RESULT) | {"more/new.csv": "new"})
            break
        except InputError as error:
            assert "No space left" in str(error) and not done
            assert {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")} == before
    assert failing > len(RESULT) and done and (tmp_path / "plan.json").read_text() == "new plan"


def test_ctrl_c_between_two_renames_waits_until_all_files_are_new(tmp_path, monkeypatch, request):
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    run(tmp_path, RESULT)
    real = Path.replace

    def interrupted(path, target):
        if path.name.endswith(".part"):
            os.kill(os.getpid(), signal.SIGINT)
        return real(path, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        run(tmp_path, newer(RESULT))
    assert visible(tmp_path).items() >= newer(RESULT).items()


def test_a_workbook_that_is_open_in_excel_is_refused_at_the_start(tmp_path, monkeypatch):
    run(tmp_path, RESULT)
    real = Path.replace

    def as_on_windows(path, target):
        if path.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match=r"capacity\.xlsx: .*Excel"), writing() as output:
        output.claim_folder(tmp_path, "retime")
    assert visible(tmp_path) == RESULT


def test_a_second_run_is_kept_out_until_the_first_is_killed_but_other_files_can_be_written(tmp_path):
    holding = f"""
from pathlib import Path
from designer.files.output import writing
with writing() as output:
    output.claim_folder(Path({str(tmp_path)!r}), "import")
    output.claim_file(Path({str(tmp_path / "one.json")!r}))
    print(flush=True)
    input()
"""
    with subprocess.Popen([sys.executable, "-c", holding], cwd=ROOT, stdin=-1, stdout=-1) as first:
        first.stdout.readline()
        with pytest.raises(InputError, match="another run"):
            run(tmp_path, RESULT)
        with pytest.raises(InputError, match="another run"):
            save_file(tmp_path / "one.json", "one")
        save_file(tmp_path / "two.json", "two")
        first.kill()
    run(tmp_path, RESULT)
    save_file(tmp_path / "one.json", "one")
    assert visible(tmp_path) == RESULT | {"one.json": "one", "two.json": "two"}


def test_an_unfinished_result_replaces_only_another_that_nobody_has_edited(tmp_path):
    def interrupted(text):
        with writing() as output:
            output.claim_folder(tmp_path, "retime", writes=["plan.json"])
            output.add((place := output.place_for_unfinished(tmp_path)) / "plan.json", text)
        return place

    assert interrupted("first") == interrupted("second") == tmp_path
    (tmp_path / "plan.json").write_text("edited")
    assert interrupted("third") == tmp_path / "interrupted-1"
    run(tmp_path, RESULT)
    assert interrupted("fourth") == tmp_path / "interrupted-2"
    assert visible(tmp_path).items() >= (RESULT | {"interrupted-2/plan.json": "fourth"}).items()
