"""Retimes one real scenario with `--standard simulation` from several seeds, and has the referee judge each plan.

Usage: python benchmarks/budgets.py OUT_FOLDER SCENARIO BUDGET SEED...
"""

import sys
import time
from pathlib import Path

from common import config_of, json_from, referee, report

folder, name, budget, *seeds = sys.argv[1:]
for seed in seeds:
    out, started = Path(folder).resolve() / f"{name}-{budget}-{seed}", time.monotonic()
    options = ("--budget", budget, "--seed", seed, "--standard", "simulation", "--json")
    result = json_from("-m", "intergreen", "retime", config_of(name), "-o", out, *options)
    facts = {"seed": seed, "seconds": time.monotonic() - started, "status": result["status"], "runs": result["runs"]}
    score, audit = (referee(action, name, out / "signals.add.xml") for action in ("score", "audit"))
    report(scenario=name, **facts, **score, **audit)
