"""A machine's first run, on which the kernels are compiled."""

import json
import os
from types import SimpleNamespace

import pytest
from helpers import SAMPLES, command
from scenarios import crossroads, two_phases

import intergreen
from designer.junction.compiled import Compilation
from simulation import budget
from simulation.budget import Budget


def test_compiling_is_announced_once_and_only_on_the_first_run(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (command("design", SAMPLES / "t-junction.toml", "--json", env=environment) for _ in range(2))
    assert (first.stderr.count("compiling"), second.stderr) == (1, "")
    assert json.loads(first.stdout)["greens"] == json.loads(second.stdout)["greens"]


def test_the_kernels_run_where_no_folder_can_hold_a_cache(tmp_path):
    (tmp_path / "file").touch()
    nowhere = {
        "NUMBA_CACHE_DIR": str(tmp_path / "file/cache"),
        "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator",
    }
    done = command("design", SAMPLES / "t-junction.toml", "--json", env=os.environ | nowhere)
    assert (json.loads(done.stdout)["cycle"], "compiling" in done.stderr) == (97, True)


def test_time_that_is_left_out_is_given_back_to_a_part_and_to_the_whole(monkeypatch):
    monkeypatch.setattr(budget, "time", SimpleNamespace(monotonic=lambda: 30))
    whole = Budget(SimpleNamespace(workers=2, durations=[1]), started=0, seconds=100, runs=None)
    part = whole.part(0.5, started=22)
    deadlines = (whole.deadline, part.deadline)
    part.leave_out(25)
    assert (whole.deadline - deadlines[0], part.deadline - deadlines[1]) == (25, 8)
    assert (whole.spent, part.spent) == (pytest.approx(0.05), 0)


def test_a_retiming_leaves_the_compiling_out_of_its_budget(tmp_path, monkeypatch):
    left_out = []
    monkeypatch.setattr(Compilation, "wait", lambda self, report: 12.5)
    monkeypatch.setattr(Budget, "leave_out", lambda self, seconds: left_out.append(seconds))
    intergreen.retime(crossroads(tmp_path, two_phases()), runs=10, offsets_only=True)
    assert left_out == [12.5]
