"""Other machines than this one: Macs without SUMO's wheel, Windows, and file names from elsewhere."""

import _thread
import os
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import tomllib
import traceback
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import mslex
import pytest
from helpers import ROOT, SAMPLES
from packaging.requirements import Requirement
from scenarios import crossroads, two_phases
from typer.testing import CliRunner

import intergreen
from designer.model.wording.commands import command_line
from designer.solvers.threads import mapped, result_of, wait_for
from intergreen.cli import app
from simulation.scenario.installation import OLDEST_SUMO, sumo_data, sumo_program

posix_only = pytest.mark.skipif(os.name != "posix", reason="the stand-ins for SUMO are links and shell scripts")
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such file names")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def required(name, **machine):
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    wanted = [own for own in map(Requirement, lines) if own.name == name]
    return [str(own.specifier) for own in wanted if not own.marker or own.marker.evaluate(machine)]


@pytest.mark.parametrize(
    ("system", "machine", "version", "has_wheel"),
    [
        ("linux", "x86_64", "#1 SMP PREEMPT_DYNAMIC Debian 6.1.140-1 (2025-05-22)", True),
        ("win32", "AMD64", "10.0.26100", True),
        ("darwin", "arm64", "Darwin Kernel Version 24.1.0: Thu Oct 10 21:03:15 PDT 2024", True),
        ("darwin", "arm64", "Darwin Kernel Version 25.0.0: Mon Aug 25 21:17:51 PDT 2025", True),
        ("darwin", "arm64", "Darwin Kernel Version 23.6.0: Mon Jul 29 21:14:30 PDT 2024", False),
        ("darwin", "x86_64", "Darwin Kernel Version 24.1.0: Thu Oct 10 21:02:27 PDT 2024", False),
    ],
)
def test_sumos_wheel_is_asked_for_only_where_it_exists(system, machine, version, has_wheel):
    found = required("eclipse-sumo", sys_platform=system, platform_machine=machine, platform_version=version)
    assert found == [">={}.{}".format(*OLDEST_SUMO)] * has_wheel
    is_intel_mac = (system, machine) == ("darwin", "x86_64")
    assert ("<0.63" in required("numba", sys_platform=system, platform_machine=machine)) == is_intel_mac


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    """The home of a real SUMO that is neither importable nor on the PATH, which has only the empty folder `bin`."""
    home = Path(sumo_program()[1]["SUMO_HOME"])
    (tmp_path / "bin").mkdir()
    monkeypatch.setitem(sys.modules, "sumo", None)
    monkeypatch.delenv("SUMO_HOME", raising=False)
    monkeypatch.delenv("INTERGREEN_SUMO_HOME", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    return home


@posix_only
@pytest.mark.parametrize("by", ["SUMO_HOME", "PATH"])
def test_without_the_wheel_the_users_own_sumo_runs(elsewhere, tmp_path, monkeypatch, by):
    if by == "PATH":
        (tmp_path / "bin/sumo").symlink_to(elsewhere / "bin/sumo")
    else:
        monkeypatch.setenv("SUMO_HOME", str(elsewhere))
    assert sumo_data("typemap").samefile(elsewhere / "data/typemap")
    assert intergreen.audit(crossroads(tmp_path, two_phases()), standard="uk").signals


@posix_only
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (None, "this needs SUMO, but SUMO_HOME is not set and there is no sumo on the PATH"),
        ("echo Eclipse SUMO sumo Version 1.9.2", "is SUMO 1.9, which is too old"),
        ("echo Eclipse SUMO sumo v1_27_1+0042-abcdef", "is SUMO 1.27, which is too old"),
        ("echo libxerces is missing >&2; exit 1", "does not run (libxerces is missing)"),
    ],
)
def test_without_a_fit_sumo_the_message_says_what_to_install(elsewhere, tmp_path, script, cause):
    if script:
        (tmp_path / "bin/sumo").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin/sumo").chmod(0o755)
    done = run("retime", SAMPLES / "arterial/arterial.sumocfg", "-o", tmp_path / "out")
    assert done.exit_code == 2
    assert f"{cause}; install SUMO 1.28 or later" in done.stderr
    assert run("import", SAMPLES / "synchro.csv", "-o", tmp_path / "city").exit_code == 0


@pytest.mark.parametrize("waiting", ["mapped", "result_of", "wait_for"])
def test_a_wait_ends_on_a_ctrl_c_that_wakes_no_thread(waiting, request):
    """`interrupt_main` only sets Python's flag, which is all that Ctrl-C does on Windows."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background ignores it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    released, ended = threading.Event(), []

    def work(_):
        released.wait(0.05)
        _thread.interrupt_main()
        ended.append(released.wait(10))

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            if waiting == "mapped":
                mapped(pool, work, range(3))
            else:
                task = pool.submit(work, 0)
                result_of(task) if waiting == "result_of" else wait_for([task])
        released.set()
    assert ended == [True]


@pytest.mark.slow
def test_no_long_command_waits_without_a_timeout(tmp_path, monkeypatch):
    endless = []

    def watched(call, place):
        def wait(*arguments, timeout=None):
            timeout = arguments[place] if arguments[place:] else timeout
            callers = [frame.name for frame in traceback.extract_stack(limit=5)]
            if timeout is None and threading.current_thread() is threading.main_thread() and "start" not in callers:
                endless.append(callers)
            return call(*arguments[:place], timeout=timeout)

        return wait

    config = crossroads(tmp_path, two_phases())
    monkeypatch.setattr(threading.Condition, "wait", watched(threading.Condition.wait, 1))
    monkeypatch.setattr(subprocess.Popen, "communicate", watched(subprocess.Popen.communicate, 2))
    assert run("design", SAMPLES / "t-junction.toml").exit_code == 0
    assert run("coordinate", SAMPLES / "corridor.toml", "--moves", 200).exit_code == 0
    assert intergreen.retime(config, runs=10, offsets_only=True).plans_tried
    assert endless == []


def test_a_suggested_command_has_the_quotes_of_the_shell(monkeypatch):
    words = ["intergreen", "retime", r"C:\Jobs\Main St\run.sumocfg", "--junction", "5th&Oak", "-o", "O'Hare 100%"]
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(command_line(words)) == words
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(words[:5]) == r'intergreen retime "C:\Jobs\Main St\run.sumocfg" --junction 5th^&Oak'
    assert mslex.split(command_line(words)) == words


@linux_only
def test_a_file_name_that_is_not_utf8_is_imported(tmp_path):
    source = shutil.copyfile(SAMPLES / "synchro.csv", tmp_path / os.fsdecode(b"z\xe4hlung.csv"))
    assert run("import", source, "-o", tmp_path / "city").exit_code == 0
    assert intergreen.read_network(tmp_path / "city/network.toml").name == "z?hlung"


@linux_only
def test_a_scenario_in_a_folder_whose_name_is_not_utf8_is_read(tmp_path):
    folder = shutil.copytree(SAMPLES / "arterial", tmp_path / os.fsdecode(b"stra\xdfe"))
    assert intergreen.audit(folder / "arterial.sumocfg", standard="uk").signals
