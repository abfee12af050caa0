"""How good a retiming is each time: several searches of each scenario, each scored on days that no search saw.

The baseline calibrates the model and races its best few plans, with no variants of them. Each search and each day is
stored as it ends, under a label for the code, so the same command resumes and two commits can be compared.

Usage: python benchmarks/reliability.py OUT_FOLDER [SCENARIO ...]; see --help
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

from common import BUDGETS, ROOT, config_of
from rich.console import Console
from rich.table import Table
from scipy.stats import t as student

from designer.files.text import write_files
from simulation.runs.case import Case, days_of
from simulation.runs.comparison import JAMMED
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner, running

FIRST_DAY = 5_000_001  # beyond the seeds of every search, comparison and validation
HEADINGS = ("", "mean", "best", "worst", "spread", "worst day", "jammed", "new plans", "search less this (95%)")

# What each method runs before the command. The baseline goes from the model's plans straight to the choice of a winner.
METHODS = {
    "search": "",
    "baseline": "patch('simulation.optimisation.racing.RacingSearch.refine').start()",
}
COMMAND = "import runpy\nfrom unittest.mock import patch\n{}\nrunpy.run_module('intergreen', run_name='__main__')"


def read_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("scenarios", nargs="*", default=list(BUDGETS), help="names, or .sumocfg files")
    parser.add_argument("--seeds", type=int, default=5, help="searches by each method")
    parser.add_argument("--days", type=int, default=12)
    parser.add_argument("--share", type=float, default=1, help="of each scenario's usual budget")
    parser.add_argument("--runs", type=int, help="SUMO runs in place of the budget")
    parser.add_argument("--workers", type=int, default=1, help="with one, another scenario can run beside this")
    parser.add_argument("--code", type=Path, default=ROOT, help="the checkout that searches; this one scores")
    parser.add_argument("--label", help="under which the results are stored; by default the checkout's commit")
    parser.add_argument("--against", metavar="LABEL", help="stored searches to compare with, in place of the baseline")
    return parser.parse_args()


def commit_of(code: Path) -> str:
    """Results of code that is still being changed would be mixed up under one name, so that needs a label."""
    described = subprocess.check_output(["git", "describe", "--always", "--dirty"], cwd=code, text=True).strip()
    if described.endswith("-dirty"):
        sys.exit(f"{code} has changes that are not committed; commit them, or give a --label")
    return described


def search(config: Path, folder: Path, method: str, options: list[object], code: Path) -> None:
    """Retime in a process of its own. One that was cut short starts afresh, as a resumed search has less time."""
    if (folder / "search.json").exists():
        return
    out, started = folder / f"out-{time.time_ns()}", time.monotonic()
    line = [sys.executable, "-c", COMMAND.format(METHODS[method]), "retime", config, "-o", out, *options, "--json"]
    environment = os.environ | {"PYTHONPATH": str(code)}
    done = subprocess.run(list(map(str, line)), cwd=code, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{folder}: the search failed:\n{done.stdout}{done.stderr}")
    result = json.loads(done.stdout)
    facts = {key: result[key] for key in ("status", "is_new", "runs")} | {"seconds": time.monotonic() - started}
    programs = (out / "signals.add.xml").read_bytes() if result["is_new"] else b"<additional/>"
    write_files({folder / "signals.add.xml": programs, folder / "search.json": json.dumps(facts)})


def score(runner: Runner, case: Case, folder: Path, days: int) -> list[float]:
    """Return the delay on each day with the folder's programs, or else with the scenario's own."""
    programs = [path.read_text(encoding="utf-8") for path in folder.glob("signals.add.xml")]

    def delay(day: int) -> float:
        path = folder / f"day-{day + 1}.json"
        if not path.exists():
            run = runner.measure(programs, FIRST_DAY + day, RunLabel("score"), case=case)
            figures = {key: getattr(run, key) for key in ("delay", "stops", "trips", "teleports", "collisions")}
            write_files({path: json.dumps(figures)})
        return json.loads(path.read_text(encoding="utf-8"))["delay"]

    return list(runner.pool.map(delay, range(days)))


def difference(ours: list[float], theirs: list[float]) -> str:
    """Welch's interval over the searches. All have the same days, so it is the searches' own chance that it covers."""
    mean = statistics.fmean(ours) - statistics.fmean(theirs)
    if len(ours) < 2:
        return f"{mean:+.1f}"
    parts = [(statistics.variance(side) / len(side), len(side) - 1) for side in (ours, theirs) if len(side) > 1]
    variance, margin = sum(part for part, _ in parts), 0.0
    if variance:
        margin = student.ppf(0.975, variance**2 / sum(part**2 / n for part, n in parts)) * variance**0.5
    return f"{mean:+.1f} ({mean - margin:+.1f} to {mean + margin:+.1f})"


def row(delays: dict[Path, list[float]], ours: dict[Path, list[float]]) -> list[str]:
    """From each plan's delay on each day."""
    means, days = [statistics.fmean(plan) for plan in delays.values()], [d for plan in delays.values() for d in plan]
    jammed = sum(delay > JAMMED * statistics.median(plan) for plan in delays.values() for delay in plan)
    searches = [json.loads(path.read_bytes()) for folder in delays for path in folder.glob("search.json")]
    return [
        *(f"{seconds:.1f}" for seconds in (statistics.fmean(means), min(means), max(means))),
        f"{max(means) / min(means) - 1:.1%}",
        f"{max(days):.1f}",
        f"{jammed} of {len(days)}",
        f"{sum(facts['is_new'] for facts in searches)} of {len(searches)}" if searches else "",
        "" if delays is ours else difference([statistics.fmean(plan) for plan in ours.values()], means),
    ]


def measure(scenario: str, given: argparse.Namespace, label: str) -> Table:
    config = config_of(scenario) if scenario in BUDGETS else Path(scenario).resolve()
    name = scenario if scenario in BUDGETS else f"{config.parent.name}-{config.stem}"
    limit = ("runs", given.runs) if given.runs else ("budget", round(given.share * BUDGETS.get(scenario, 300)))
    home, size = given.out.resolve() / name, f"{limit[0]}-{limit[1]}-on-{given.workers}"
    rival = (given.against, "search") if given.against else (label, "baseline")
    folders = {
        side: [home / size / side[0] / f"{side[1]}-{seed}" for seed in range(given.seeds)]
        for side in ((label, "search"), rival)
    }
    if given.against and (missing := [folder for folder in folders[rival] if not (folder / "search.json").exists()]):
        sys.exit(f"{missing[0]} has no result; first run with that code and the same options")
    for seed in range(given.seeds):  # by turns, so that a change in the machine's load falls on both
        options = [f"--{limit[0]}", limit[1], "--seed", seed, "--workers", given.workers]
        for (_, method), searches in folders.items():
            search(config, searches[seed], method, options, given.code.resolve())
    sides = {" ".join(side): searches for side, searches in folders.items()} | {"existing timing": [home / "old"]}
    with running(config, given.workers) as runner:
        case = replace(Case.of(runner.scenario), days=days_of(runner.scenario))
        delays = {side: {f: score(runner, case, f, given.days) for f in searches} for side, searches in sides.items()}
    table = Table(*HEADINGS, title=f"{name}, {limit[0]} {limit[1]}: delay in s a vehicle, over {given.days} days")
    for side, by_plan in delays.items():
        table.add_row(side, *row(by_plan, delays[f"{label} search"]))
    return table


if __name__ == "__main__":
    arguments = read_arguments()
    stored_as = arguments.label or commit_of(arguments.code)
    for each in arguments.scenarios:
        Console(width=140).print(measure(each, arguments, stored_as))
