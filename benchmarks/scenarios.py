"""Retimes public scenarios on one core, each within its budget, and scores the existing and the new timing.

Usage: python benchmarks/scenarios.py OUT_FOLDER [SCENARIO ...] [OPTIONS OF RETIME]
"""

import sys
from itertools import takewhile
from pathlib import Path

from common import BUDGETS, config_of, json_from, report
from score import score

names = list(takewhile(BUDGETS.__contains__, sys.argv[2:]))
options = sys.argv[2 + len(names) :]
for name in names or BUDGETS:
    config, out = config_of(name), Path(sys.argv[1], name).resolve()
    limits = ("--budget", BUDGETS[name], "--workers", 1)
    result = json_from("-m", "intergreen", "retime", config, "-o", out, *limits, *options, "--json")
    report(scenario=name, timing="existing", **score(config))
    if result["is_new"]:
        report(scenario=name, timing="new", **score(config, out / "signals.add.xml"))
    report(scenario=name, status=result["status"], runs=result["runs"])
