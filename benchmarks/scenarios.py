"""Retimes real scenarios within their budgets, and has the independent referee score and audit the result.

Usage: python benchmarks/scenarios.py OUT_FOLDER STANDARD [SCENARIO ...]
"""

import sys
import time
from pathlib import Path

from common import BUDGETS, SHARED, config_of, json_from, referee, report

from designer.model.plan import Plan
from simulation.pipeline.request import Request
from simulation.pipeline.study import read_study
from simulation.runs.runner import running


def repaired_programs(scenario):
    with running(config_of(scenario)) as runner:
        [period] = read_study(Request(standard=sys.argv[2]), runner).periods
        return period.signals.controllers.text(period.rules, Plan(junctions=period.signals.repaired))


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
    rules = (
        ("--standard", sys.argv[2], "--assume-crossings") if sys.argv[2] in ("de", "us") else ("--standard", "existing")
    )
    street = json_from(SHARED / "tools/street.py", config_of(name), out / "signals.add.xml", *rules)
    plain = json_from(SHARED / "tools/plain.py", config_of(name), out / "signals.add.xml")
    facts = {"status": result["status"], "runs": result["runs"], "cycles": cycles, "street_faults": street["counts"]}
    facts |= {"taken_away": sum(map(len, result["taken_away"].values())), "costs": result["protection_costs"]}
    facts |= {"not_plain": plain["faults"], "notes": result["notes"]}
    if result["mended"]:
        (out / "mended.add.xml").write_text(repaired_programs(name), encoding="utf-8")
        facts["mended"] = referee("score", name, out / "mended.add.xml")["delay"]
    report(scenario=name, seconds=seconds, **facts, **score, **audit)
