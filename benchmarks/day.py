"""Chattanooga's day from its counts: the fit of the scenario, and the day's plans against a busy one run all day.

Usage: python benchmarks/day.py OUT_FOLDER
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import SHARED, json_from, report

SIGNALS = {"Amin": 12, "I75S": 9, "I75N": 8, "Napier": 10, "Gunbarrel": 2, "Lifestyle": 3}
BUSY_PERIODS = (2, 3)  # the morning and the afternoon; the others are for far lighter traffic

out = Path(sys.argv[1]).resolve()
config, plans = out / "site" / "scenario.sumocfg", out / "plans"
if not config.exists():
    out.mkdir(parents=True, exist_ok=True)
    (out / "match.csv").write_text("counts,signal\n" + "".join(f"{name},{own}\n" for name, own in SIGNALS.items()))
    given = [SHARED / "data/scenarios/chattanooga/chattanooga.net.xml", *SHARED.glob("data/counts/chattanooga/*.xls")]
    started = time.monotonic()
    built = json_from(
        "-m", "intergreen", "scenario", *given, "--match", out / "match.csv", "-o", config.parent, "--json"
    )
    report(seconds=time.monotonic() - started, movement_hours=len(built["hours"]), good_share=built["good_share"])
if not (plans / "signals.add.xml").exists():
    started = time.monotonic()
    day = json_from(
        "-m",
        "intergreen",
        "retime",
        config,
        "--periods",
        "auto",
        "--standard",
        "us",
        "--control",
        "fixed",
        "-o",
        plans,
        "--json",
    )
    report(seconds=time.monotonic() - started, periods=day["day"]["design_hours"], summary=day["summary"])


def score(programs):
    scored = json_from(SHARED / "tools/referee.py", "score", config, programs, "--seeds", 101)
    report(programs=str(programs.relative_to(out)), **scored)


with ThreadPoolExecutor(2) as pool:  # one seed is one run of SUMO, on one core
    list(pool.map(score, [plans / "signals.add.xml", *(plans / f"period-{k}/signals.add.xml" for k in BUSY_PERIODS)]))
