"""The default actuated export against the fixed plan: the referee's delay, and a check of the lights that ran.

Usage: python benchmarks/actuated.py OUT_FOLDER [SCENARIO ...], after scenarios.py has filled that folder.
"""

import sys
from pathlib import Path

from common import config_of, referee, report

import intergreen

for name in sys.argv[2:] or ("cologne1", "ingolstadt1", "cologne3", "ingolstadt7"):
    out = Path(sys.argv[1], name).resolve()
    network, programs = intergreen.read_network(out / "network.toml"), out / "actuated.add.xml"
    intergreen.export(network, intergreen.read_plan(out / "plan.json", network), programs, to="sumo-actuated")
    audit = intergreen.validate(config_of(name), [programs], seeds=2, demand_change=0)
    report(scenario=name, **referee("score", name, programs), violations=len(audit.violations), **audit.unchecked)
