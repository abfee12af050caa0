"""Retimes with `--control actuated`, and has the referee score the result and the fixed plan behind it.

Usage: python benchmarks/actuated.py OUT_FOLDER STANDARD [SCENARIO ...]
"""

import sys
from pathlib import Path

from common import BUDGETS, config_of, json_from, referee, report

import intergreen

for name in sys.argv[3:] or ("cologne1", "ingolstadt1", "cologne3", "ingolstadt7"):
    out, options = Path(sys.argv[1], name).resolve(), ("--standard", sys.argv[2], "--control", "actuated", "--json")
    result = json_from("-m", "intergreen", "retime", config_of(name), "-o", out, "--budget", BUDGETS[name], *options)
    network = intergreen.read_network(out / "network.toml")
    intergreen.export(network, intergreen.read_plan(out / "plan.json", network), out / "fixed.add.xml", to="sumo")
    fixed = referee("score", name, out / "fixed.add.xml")["delay"]
    facts = {key: result[key] for key in ("status", "veto", "runs")}
    report(scenario=name, **facts, **referee("score", name, out / "signals.add.xml"), fixed=fixed)
