"""Retimes real scenarios within their budgets, and has the independent referee score and audit the result.

Usage: python benchmarks/scenarios.py OUT_FOLDER STANDARD [SCENARIO ...]
"""

import sys
import time
from pathlib import Path

from common import BUDGETS, SHARED, config_of, json_from, referee, report

for name in sys.argv[3:] or BUDGETS:
    out, started = Path(sys.argv[1]).resolve() / name, time.monotonic()
    result = json_from(
        "-m",
        "intergreen",
        "retime",
        config_of(name),
        "-o",
        out,
        "--budget",
        BUDGETS[name],
        "--standard",
        sys.argv[2],
        "--json",
    )
    seconds = time.monotonic() - started
    score, audit = (referee(action, name, out / "signals.add.xml") for action in ("score", "audit"))
    cycles = [timing["cycle"] for timing in result["junctions"].values()]
    street = json_from(SHARED / "tools/street.py", config_of(name), out / "signals.add.xml", "--standard", "existing")
    facts = {"status": result["status"], "runs": result["runs"], "cycles": cycles, "street_faults": street["counts"]}
    facts |= {"taken_away": sum(map(len, result["taken_away"].values())), "costs": result["protection_costs"]}
    report(scenario=name, seconds=seconds, **facts, **score, **audit)
