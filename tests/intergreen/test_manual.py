import json
import os
import re
import shlex
import subprocess
import sys

import pytest
from helpers import ROOT
from typer.main import get_command
from typer.testing import CliRunner

import intergreen
from intergreen.cli import app

DOCS = ROOT / "docs"
TUTORIALS = [
    pytest.param(page, id=page.stem, marks=[pytest.mark.thorough] * (page.stem != "lanes"))
    for page in sorted(DOCS.glob("tutorials/*.md"))
]


@pytest.mark.slow
@pytest.mark.parametrize("page", TUTORIALS)
def test_a_tutorial_runs_in_an_empty_folder(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    lines = re.findall(r"(?m)^    intergreen (.*)", page.read_text(encoding="utf-8"))
    assert len(lines) > 3
    for words in map(shlex.split, lines):
        hurry = ["--time-limit", "3"] * (page.stem == "junction" and words[0] in ("layout", "design"))
        result = CliRunner().invoke(app, [*words, *hurry, "--json"], catch_exceptions=False)
        assert result.exit_code == 0, (words, result.output)
        assert isinstance(json.loads(result.stdout), dict)
        written = [words[k + 1] for k, word in enumerate(words) if word in ("-o", "--report", "--drawing")]
        assert all((tmp_path / name).exists() for name in written)


@pytest.mark.slow
@pytest.mark.thorough
def test_the_python_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (DOCS / "python.md").read_text(encoding="utf-8")
    exec(re.search(r"(?s)```python\n(.*?)```", text)[1], {})
    assert (tmp_path / "out/signals.add.xml").exists()
    exec(re.findall(r"(?s)```python\n(.*?)```", text)[1], names := {})
    assert [period.flows["main"]["north"] for period in names["result"].day.periods] == [160, 400]


def test_the_python_page_lists_every_public_name():
    text = (DOCS / "python.md").read_text(encoding="utf-8")
    assert [name for name in intergreen.__all__ if f"`{name}`" not in text or not getattr(intergreen, name)] == []


def test_the_fields_on_the_python_page_exist():
    table = (DOCS / "python.md").read_text(encoding="utf-8").partition("Its main fields")[2].partition("\n\n")[0]
    rows = re.findall(r"(?m)\| [^|`]*`([A-Z]\w+)`[^|]*\|([^|]*)\|$", table)
    assert len(rows) > 15
    for name, cell in rows:
        result = getattr(intergreen, name)
        fields = re.findall(r"`(\w+)", re.sub(r" \(.*?\)(?=,|\s*$)", "", cell))
        assert [field for field in fields if field not in {*dir(result), *result.__annotations__}] == [], name


def test_the_options_on_the_commands_page_exist():
    options = {name for command in get_command(app).commands.values() for own in command.params for name in own.opts}
    shown = re.findall(r"[ `](--[a-z-]+)", (DOCS / "commands.md").read_text(encoding="utf-8"))
    assert set(shown) - options == {"--help"}


def test_every_command_has_an_example_and_a_section():
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    for name, command in get_command(app).commands.items():
        assert f"Example: intergreen {name} " in command.help
        assert f"    intergreen {name} " in page


def test_the_architecture_page_names_every_folder():
    page = (DOCS / "architecture.md").read_text(encoding="utf-8")
    for package in ("designer", "exporters", "simulation", "intergreen"):
        folders = {file.parent.name for file in (ROOT / package).glob("*/**/*.py")}
        assert [name for name in sorted(folders) if f"`{name}`" not in page] == []


def test_links_lead_to_files():
    for page in (ROOT / "README.md", *DOCS.rglob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_a_users_own_simulation_script_is_named_and_not_run(tmp_path):
    (tmp_path / "simulation.py").write_text("raise SystemExit('ran')")
    line, environment = [sys.executable, "-c", "from intergreen import retime"], os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert "simulation.py hides" in run.stderr
