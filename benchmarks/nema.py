"""Retimes Chattanooga's NEMA controllers, and has the referee score the old programs and the new.

Usage: python benchmarks/nema.py OUT_FOLDER
"""

import sys
import time
from pathlib import Path

from common import SHARED, config_of, json_from, referee, report

out, config, started = Path(sys.argv[1]).resolve(), config_of("chattanooga"), time.monotonic()
result = json_from("-m", "intergreen", "retime", config, "-o", out, "--budget", 900, "--json")
cycles = {name: change["after"]["cycle"] for name, change in result["nema"].items()}
report(seconds=time.monotonic() - started, cycles=cycles, **{key: result[key] for key in ("status", "veto", "runs")})
report(programs="new", **referee("score", "chattanooga", out / "signals.add.xml"))
report(programs="old", **json_from(SHARED / "tools/referee.py", "score", config))
