import json
import re

import pytest
from helpers import SAMPLES
from typer.testing import CliRunner

from intergreen.cli import app

T_JUNCTION = SAMPLES / "t-junction.toml"


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_design_saves_a_plan_that_check_accepts_until_it_is_broken(tmp_path):
    plan = tmp_path / "plan.json"
    printed = json.loads(run("design", T_JUNCTION, "-o", plan, "--json").stdout)
    assert (printed["status"], printed["cycle"], round(printed["delay"], 4)) == ("optimal", 97, 26.4576)
    assert printed["greens"] == json.loads(plan.read_text())["greens"]
    assert run("check", T_JUNCTION, plan).exit_code == 0
    printed["greens"]["5"][0][0] -= 1
    plan.write_text(json.dumps(printed))
    checked = run("check", T_JUNCTION, plan)
    assert checked.exit_code == 1
    assert (
        f"at second {printed['greens']['5'][0][0]}, intergreen: group 5 starts 4 s after group 1 ends, but needs 5 s"
        in checked.stdout
    )


def test_the_diagram_has_a_mark_for_each_second_and_names_stay_text(tmp_path):
    (tmp_path / "j.toml").write_text(
        'name = "[bold]x"\ncycle = 40\n[groups."[red]a"]\nmax_green = 12\nqueues = [{ flow = 9 }]'
    )
    output = run("design", tmp_path / "j.toml").stdout
    assert output.startswith("[bold]x: cycle 40 s")
    assert "[red]a " + "█" * 12 + "▒" * 3 + "·" * 25 + "  0-12" in output


def test_no_plan_is_exit_1_and_an_overload_only_a_warning(tmp_path):
    tight = tmp_path / "tight.toml"
    tight.write_text(T_JUNCTION.read_text().replace("max = 120", "max = 50"))
    assert run("design", tight, "--objective", "cycle", "-o", tmp_path / "plan.json").exit_code == 1
    assert not (tmp_path / "plan.json").exists()
    overloaded = run("design", tight, "--json")
    assert (overloaded.exit_code, json.loads(overloaded.stdout)["status"]) == (0, "overloaded")
    assert "groups 3, 5 and 12" in overloaded.stderr
    assert re.search(r"no steady-state delay.*\d s by the time-dependent formula", run("design", tight).stdout)


def test_one_junction_of_a_network_with_alternatives(tmp_path):
    network, plan = SAMPLES / "corridor.toml", tmp_path / "plan.json"
    assert run("design", network).exit_code == 2
    assert run("design", network, "--junction", "Park", "-o", plan).exit_code == 0
    assert [run("check", network, plan, *option).exit_code for option in (["--junction", "Park"], [])] == [0, 1]
    run("design", T_JUNCTION, "--alternatives", 2, "-o", plan)
    assert run("check", T_JUNCTION, tmp_path / "plan-2.json").exit_code == 0


def test_coordinate_and_sensitivity_write_their_drawings(tmp_path):
    printed = json.loads(
        run(
            "coordinate", SAMPLES / "corridor.toml", "--moves", 200, "--json", "--drawing", tmp_path / "wave.svg"
        ).stdout
    )
    assert list(printed["junctions"]) == ["Mill", "Market", "Church", "Park"]
    assert "Critical path: 3 -> " in run("sensitivity", T_JUNCTION, "--drawing", tmp_path / "limits.png").stdout
    assert b"<svg" in (tmp_path / "wave.svg").read_bytes()
    assert (tmp_path / "limits.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["design", "gone.toml", "-o", "kept"], "gone.toml: cannot read"),
        (["design", "kept", "-o", "kept"], "would overwrite an input"),
        (["design", "kept", "--keep-groups", "1"], "give the plan"),
        (["design", T_JUNCTION, "--keep", "kept", "-o", "kept"], "would overwrite an input"),
        (["design", T_JUNCTION, "--keep", "kept", "--report", "kept"], "must end in .html"),
        (["coordinate", T_JUNCTION, "--plan", "kept", "-o", "kept"], "would overwrite an input"),
        (["design", "kept", "-o", "a.html", "--report", "a.html"], "a plan is a JSON file"),
        (["check", "kept", "kept"], "not valid JSON"),
        (["coordinate", "kept", "--drawing", "a.doc"], "must end in"),
        (["retime", "gone.sumocfg"], "gone.sumocfg: cannot read"),
        (["retime", "gone.sumocfg", "-o", "kept"], "this is a file"),
        (["retime", "gone.sumocfg", "--budget", "0"], "positive"),
        (["validate", SAMPLES / "arterial/arterial.sumocfg", "gone.xml"], "gone.xml: cannot read"),
    ],
)
def test_bad_input_is_one_message_and_exit_2_and_overwrites_nothing(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "kept").write_bytes(T_JUNCTION.read_bytes())
    result = run(*arguments)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert cause in result.stderr
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"kept": T_JUNCTION.read_bytes()}
