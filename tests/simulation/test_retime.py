import csv
import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, SHARED, command, needs_shared, own_process
from scenarios import crossroads, two_phases

from designer.analysis.change import Change
from designer.search.search import NetworkSearch
from intergreen import InputError, check, read_network, read_plan, retime, validate
from simulation.runs.budget import Budget
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures

POOR = two_phases(north_south=60, east_west=20)


@pytest.fixture(scope="module")
def poorly_timed(tmp_path_factory):
    return crossroads(tmp_path_factory.mktemp("poor"), POOR)


def assert_every_run_is_on_record(path, printed, log):
    rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
    raced = [row for row in rows if row["purpose"] == "race"]
    assert len(rows) == printed["runs"] == log.count("s of delay")
    assert len({row["plan"] for row in raced}) == printed["plans_tried"]
    assert {"wide search 1", "wide search 2"} <= {row["origin"] for row in raced}
    assert all(float(row["model_cost"]) > 0 and float(row["seconds"]) > 0 for row in raced)
    winner = [row for row in rows if row["purpose"] == "comparison" and row["plan"]]
    assert sorted(int(row["seed"]) for row in winner) == sorted(printed["comparison"]["seeds"])
    assert not {row["seed"] for row in winner} & {row["seed"] for row in raced}
    mean = sum(float(row["delay"]) for row in winner) / len(winner)
    assert mean == pytest.approx(printed["comparison"]["delay"]["after"], abs=0.001)


@pytest.mark.slow
def test_a_poor_program_is_beaten_and_a_seed_always_gives_the_same_plan(poorly_timed, tmp_path):
    done = own_process("retime", poorly_timed, "-o", tmp_path, "--runs", 24, "--seed", 3, "--json", "--verbose")
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["status"]) == (0, "better"), done.stderr
    assert printed["comparison"]["delay"]["after"] < printed["comparison"]["delay"]["before"] / 2
    assert_every_run_is_on_record(tmp_path / "runs.csv", printed, done.stderr)
    network = read_network(tmp_path / "network.toml")
    plan = read_plan(tmp_path / "plan.json", network)
    assert check(network, plan) == []
    assert retime(poorly_timed, runs=24, seed=3, workers=1).plan == plan

    checked = validate(poorly_timed, [tmp_path / "signals.add.xml"], seeds=3)
    assert checked.comparison.is_better
    assert checked.comparison.change("co2").high < 0
    trips = {scale: other.change("trips").after for scale, other in checked.other_demands.items()}
    assert trips[1.15] / trips[0.85] == pytest.approx(1.15 / 0.85, rel=0.1)


@pytest.mark.slow
def test_the_calibrated_search_is_raced_even_with_few_runs_and_little_time(poorly_timed, tmp_path, monkeypatch):
    searches, search = [], NetworkSearch.search

    def counted(self, *arguments, **options):
        searches.extend([self] * (not self.moves.bands))  # the wide searches go without bands
        return search(self, *arguments, **options)

    monkeypatch.setattr(NetworkSearch, "search", counted)
    monkeypatch.setattr(Budget, "longest_search", 0)
    assert command("retime", poorly_timed, "-o", tmp_path, "--runs", 12).returncode == 0
    rows = csv.DictReader((tmp_path / "runs.csv").read_text(encoding="utf-8").splitlines())
    first, second, *_ = (row["origin"].split(",")[0] for row in rows if row["purpose"] == "race")
    assert (first, second, len(searches)) == ("wide search 1", "wide search 2", 2)


@pytest.mark.slow
@pytest.mark.thorough
def test_a_timed_retiming_runs_to_its_end_and_saves_a_proven_plan(poorly_timed, tmp_path):
    done = command("retime", poorly_timed, "-o", tmp_path, "--budget", 30, "--json")
    printed = json.loads(done.stdout)
    assert (done.returncode, printed["status"]) == (0, "better"), done.stderr
    assert printed["comparison"]["delay"]["after"] < printed["comparison"]["delay"]["before"] / 2
    names = {"signals.add.xml", "network.toml", "plan.json", "report.html", "runs.csv", "capacity.xlsx"}
    assert {Path(file).name for file in printed["files"]} == names
    assert {path.name for path in tmp_path.iterdir()} == names | {
        ".intergreen-retime.record",
        ".intergreen-retime.result",
    }
    network = read_network(tmp_path / "network.toml")
    plan = read_plan(tmp_path / "plan.json", network)
    assert check(network, plan) == [] and plan.junctions["c"].cycle == printed["junctions"]["c"]["cycle"]
    rows = list(csv.DictReader((tmp_path / "runs.csv").read_text(encoding="utf-8").splitlines()))
    raced, compared = ({row["seed"] for row in rows if row["purpose"] == part} for part in ("race", "comparison"))
    assert len(rows) == printed["runs"] and raced and compared and not raced & compared
    checked = validate(poorly_timed, [tmp_path / "signals.add.xml"], seeds=3, demand_change=0)
    assert checked.comparison.is_better and not checked.violations


@pytest.mark.slow
def test_an_edited_network_rules_the_next_run_and_is_never_lost(poorly_timed, tmp_path):
    retime(poorly_timed, runs=12).save(tmp_path)
    file = tmp_path / "network.toml"
    edits = file.read_text(encoding="utf-8").replace("min_green = 5", "min_green = 17")
    file.write_text(edits, encoding="utf-8")
    again = retime(poorly_timed, runs=12, network=read_network(file), cycle=70)
    again.save(tmp_path)
    timing = again.plan.junctions["c"]
    assert (timing.cycle, file.read_text(encoding="utf-8")) == (70, edits)
    assert min(length for group in timing.greens for _, length in timing.spans(group)) >= 17
    retime(poorly_timed, runs=12).save(tmp_path)
    assert (tmp_path / "network.edited-1.toml").read_text(encoding="utf-8") == edits


@pytest.mark.slow
def test_the_old_programs_stay_when_nothing_beats_them(tmp_path):
    config = crossroads(tmp_path, two_phases(north_south=8, east_west=28))
    result = retime(config, runs=12, offsets_only=True)  # a lone signal has nothing to gain from its offset
    result.save(tmp_path / "out")
    assert (result.verdict, result.is_new) == ("not-better", False)
    same = validate(config, [tmp_path / "out/signals.add.xml"], seeds=2, demand_change=0).comparison
    assert same.before == same.after


@pytest.mark.slow
@needs_shared
@pytest.mark.thorough
def test_a_real_junction_passes_the_independent_audit(tmp_path):
    config = SHARED / "data/scenarios/ingolstadt1/ingolstadt1.sumocfg"
    result = retime(config, runs=14)
    result.save(tmp_path)
    audit = subprocess.run(
        [sys.executable, SHARED / "tools/referee.py", "audit", config, tmp_path / "signals.add.xml"],
        capture_output=True,
        check=False,
    )
    assert (result.verdict, json.loads(audit.stdout)["faults"]) == ("better", [])


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="looks for processes in /proc")
def test_ctrl_c_keeps_the_best_so_far_and_leaves_no_sumo(poorly_timed, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    script = (
        "import signal, tempfile; from intergreen.cli import main; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"tempfile.tempdir = {str(scratch)!r}; main()"
    )
    line = [sys.executable, "-c", script, "retime", poorly_timed, "-o", tmp_path, "--runs", "300"]
    with subprocess.Popen(line, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        next(progress for progress in process.stderr if "best so far" in progress)
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate()
    assert (process.returncode, "best plan so far is saved" in output) == (130, True)
    network = read_network(tmp_path / "network.toml")
    assert check(network, read_plan(tmp_path / "plan.json", network)) == []
    assert not [folder for folder in Path("/proc").glob("[0-9]*") if str(scratch) in working_folder(folder)]
    assert not list(scratch.iterdir())


def working_folder(process):
    try:
        return str((process / "cwd").readlink())
    except OSError:
        return ""


def test_programs_for_another_scenario_are_refused(poorly_timed, tmp_path):
    (tmp_path / "other.xml").write_text(f"<additional>{two_phases(signal='elsewhere')}</additional>")
    with pytest.raises(InputError, match="no signal 'elsewhere'"):
        validate(poorly_timed, [tmp_path / "other.xml"])


def test_the_interval_is_students_for_paired_runs():
    change = Change.between([10, 20, 30], [9, 18, 27])
    assert (change.low, change.high) == pytest.approx((-2 - 4.303 / 3**0.5, -2 + 4.303 / 3**0.5), abs=1e-3)


def test_a_gain_within_chance_is_not_better():
    def runs(*delays):
        return tuple(RunMeasures(100, delay, 1, 1, 0, 0, 0, 0, 0, 0, 0, 60) for delay in delays)

    # Both gain 2 s on average. The intervals are 2 +- 2.5 s and 2 +- 1.2 s.
    assert not Comparison((1, 2, 3), runs(10, 20, 30), runs(10, 16, 28)).is_better
    assert Comparison((1, 2, 3), runs(10, 20, 30), runs(8.5, 18, 27.5)).is_better


def test_less_delay_does_not_outweigh_more_collisions():
    def runs(delay, collisions):
        return tuple(RunMeasures(100, delay + k, 1, 1, 0, 0, 0, 0, collisions, 0, 0, 60) for k in range(3))

    assert Comparison((1, 2, 3), runs(40, 0), runs(20, 0)).is_better
    assert not Comparison((1, 2, 3), runs(40, 0), runs(20, 2)).is_better
