"""Each command writes through the one writer, and says what it kept, moved or left out."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_args

import pytest
from helpers import ROOT, SAMPLES, all_foes, lone, own_process, with_flow
from typer.testing import CliRunner

import intergreen
from designer.files.output import writing
from exporters.write import Format
from intergreen.cli import app

JUNCTION = SAMPLES / "junction.toml"

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="the full disk is played by Linux's means")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """The Synchro sample, and part.json, a plan that lacks its signal 2."""
    folder = tmp_path_factory.mktemp("city")
    intergreen.import_files([SAMPLES / "synchro.csv"]).save(folder)
    plan = json.loads((folder / "plan.json").read_text())
    del plan["junctions"]["2"]
    (folder / "part.json").write_text(json.dumps(plan))
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("design {samples}/junction.toml --objective cycle -o", "mine.json"),
        ("design {samples}/junction.toml --objective cycle --write-model", "mine.lp"),
        ("design {samples}/junction.toml --objective cycle --report", "mine.html"),
        ("coordinate {samples}/corridor.toml --moves 1 -o", "mine.json"),
        ("phases {city}/network.toml {city}/plan.json --junction 1 --drawing", "mine.svg"),
        ("export {city}/network.toml {city}/plan.json --to sumo -o", "mine.xml"),
    ],
)
def test_a_named_output_keeps_the_file_that_was_there_and_says_where(city, line, name):
    Path(name).write_text("my work")
    done = run(*(word.format(samples=SAMPLES, city=city) for word in line.split()), name, "--json")
    copy = name.replace("mine", "mine.replaced-1")
    assert (done.exit_code, f"Kept the earlier file as {copy}." in done.stderr) == (0, True)
    assert json.loads(done.stdout) and {path.name for path in Path().iterdir()} == {name, copy}
    assert Path(copy).read_text() == "my work" != Path(name).read_text()


def test_no_output_overwrites_a_standard_that_is_given_or_that_a_file_names():
    run("init", "agency.toml", "--standard", "us")
    rules = Path("agency.toml").read_bytes()
    Path("named.toml").write_text('standard = "agency.toml"\n' + JUNCTION.read_text(encoding="utf-8"), encoding="utf-8")
    assert run("design", "named.toml", "-o", "plan.json").exit_code == 0
    for line in (
        ["design", JUNCTION, "--standard", "agency.toml"],
        ["coordinate", SAMPLES / "corridor.toml", "--standard", "agency.toml"],
        ["design", "named.toml"],
        ["export", "named.toml", "plan.json", "--to", "sumo"],
    ):
        done = run(*line, "-o", "agency.toml")
        assert (done.exit_code, "would overwrite an input" in done.stderr) == (2, True)
    assert Path("agency.toml").read_bytes() == rules


def test_an_alternative_of_an_earlier_run_is_moved_but_a_plan_that_the_user_named_so_is_not():
    junction, groups = "four.toml", {name: with_flow(200) for name in "abcd"}
    intergreen.write_network(junction, lone(groups=groups, intergreens=all_foes(groups, 4)))
    run("design", junction, "--objective", "cycle", "-o", "plan.json", "--alternatives", 3)
    third = Path("plan-3.json").read_bytes()
    Path("plan-4.json").write_text("mine")
    done = run("design", junction, "--objective", "cycle", "-o", "plan.json", "--alternatives", 2)
    assert (Path("replaced-1/plan-3.json").read_bytes(), Path("plan-3.json").exists()) == (third, False)
    assert "earlier result to replaced-1: plan-3.json" in done.stderr and "out of date: plan-4.json" in done.stderr
    assert Path("plan-4.json").read_text() == "mine"


def test_ctrl_c_while_the_report_is_drawn_saves_the_plan_and_names_it(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("simulation.report.report_files", interrupt)
    Path("plan.json").write_text("OLD")
    done = run("design", JUNCTION, "-o", "plan.json", "--report", "report.html")
    assert (done.exit_code, "wrote only plan.json" in done.stderr) == (130, True)
    assert Path("plan.replaced-1.json").read_text() == "OLD" and not Path("report.html").exists()
    assert run("check", JUNCTION, "plan.json").exit_code == 0


def test_a_file_that_another_run_has_reserved_is_refused():
    with writing() as output:
        output.claim_file(Path("plan.json").absolute())
        done = own_process("design", JUNCTION, "-o", Path("plan.json").absolute())
    assert (done.returncode, "another run" in done.stderr) == (2, True)


def test_the_writer_does_not_slow_the_start_of_every_command():
    program = "import sys, intergreen.cli; print({'pydantic', 'filelock'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).strip() == "set()"


@pytest.mark.parametrize("to", get_args(Format))
def test_every_export_names_the_signal_that_it_leaves_out(city, to):
    line = ("export", city / "network.toml", city / "part.json", "--to", to, "-o", "exported.txt")
    done = run(*line)
    assert (done.exit_code, "signal 2 (Elm Avenue / Main Street) is left out" in done.stdout) == (0, True)
    assert "left out" not in run(*line, "--junction", "1").stdout


def test_the_file_of_a_signal_that_is_no_longer_exported_is_moved_away(city):
    run("export", city / "network.toml", city / "plan.json", "--to", "csv", "-o", "s.csv")
    done = run("export", city / "network.toml", city / "part.json", "--to", "csv", "-o", "s.csv", "--json")
    assert json.loads(done.stdout)["left_out"] == ["2"]
    assert sorted(path.name for path in Path().glob("*.csv")) == ["s-1-1.csv", "s-2-3.csv"]
    assert sorted(path.name for path in Path("replaced-1").iterdir()) == ["s-2-2.csv", "s-3-3.csv"]


@pytest.mark.slow
@linux_only
@pytest.mark.parametrize(
    ("shell", "said"),
    [
        ('ulimit -f 4; "$@" export network.toml plan.json --to xlsx -o timing.xlsx', "File too large"),
        ('"$@" check network.toml plan.json > /dev/full', "standard output: No space left"),
        ('"$@" check network.toml plan.json --json > /dev/full', "standard output: No space left"),
    ],
)
def test_a_write_error_is_one_line_and_exit_code_2(city, shell, said):
    network = intergreen.read_network(city / "network.toml")
    intergreen.evaluate(network, intergreen.read_plan(city / "plan.json", network))  # so that nothing has to compile
    for name in ("network.toml", "plan.json"):
        shutil.copy(city / name, name)
    line = ["sh", "-c", shell, "sh", sys.executable, "-B", "-m", "intergreen"]
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}, check=False)
    assert (done.returncode, done.stderr.count("\n"), said in done.stderr) == (2, 1, True), done.stderr
    assert {path.name for path in Path().iterdir()} == {"network.toml", "plan.json"}
