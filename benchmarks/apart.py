"""What it costs to keep apart the links that the old programs never run together, though the net shows no conflict.

Usage: python benchmarks/apart.py SCENARIO BUDGET

The plan that is found without that rule may be unsafe, so it is scored and thrown away.
"""

import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from common import config_of, referee, report

import intergreen
from exporters.sumo.read.foes import Foes
from simulation.pipeline.request import Request
from simulation.pipeline.study import read_study
from simulation.runs.runner import running


class KnownFoes(Foes):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.hidden, self.head_on = set(), set()


def usual_rules(scenario):
    with running(config_of(scenario)) as runner:
        study = read_study(Request(standard="simulation"), runner)
        study.compilation.wait()  # else the script may end while that thread still works
        return study.periods[0].signals.junctions


scenario, budget = sys.argv[1], float(sys.argv[2])
with patch("exporters.sumo.read.rules.Foes", KnownFoes), tempfile.TemporaryDirectory() as folder:
    loose = intergreen.retime(config_of(scenario), standard="simulation", budget=budget)
    Path(folder, "signals.add.xml").write_text(loose.programs, encoding="utf-8")
    report(scenario=scenario, runs=loose.runs, **referee("score", scenario, Path(folder, "signals.add.xml")))

usual = usual_rules(scenario)
pairs = {name: len(own.conflicts) - len(loose.network.junctions[name].conflicts) for name, own in usual.items()}
report(pairs=sum(pairs.values()), signals=sum(count > 0 for count in pairs.values()))
