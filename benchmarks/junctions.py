"""The time that the junction designer takes to prove the least delay, with start-up."""

import time

from common import ROOT, SHARED, json_from, report

import intergreen


def timed_design(file, *options):
    started = time.monotonic()
    result = json_from("-m", "intergreen", "design", file, "--json", *options)
    figures = {key: result[key] for key in ("status", "cycle", "delay", "gap")}
    seconds = time.monotonic() - started
    report(junction=file.stem, options=options, seconds=seconds, start_up=seconds - result["seconds"], **figures)


intergreen.design(intergreen.read_network(ROOT / "samples/t-junction.toml"))  # fills the cache of compiled code
timed_design(ROOT / "samples/t-junction.toml")
for stem in ("large-a", "large-b"):
    file = SHARED / f"data/junctions/{stem}.toml"
    timed_design(file)
    timed_design(file, "--time-limit", 1.5)
