"""What each limit on change costs, and what stops as the objective give. The limits are checked on SUMO's own files.

Usage: python benchmarks/limits.py OUT_FOLDER --budget=SECONDS|--runs=N SCENARIO...
"""

import itertools
import sys
from pathlib import Path

from common import config_of, json_from, referee, report
from lxml import etree

CASES = {
    "default": (),
    "keep-order": ("--keep-order",),
    "max-change": ("--max-change", 10),
    "stops": ("--objective", "stops"),
}


def seconds_of(logic):
    """Each second's links that are green, with or without priority."""
    states = ((phase.get("state"), round(float(phase.get("duration")))) for phase in logic.iter("phase"))
    return [tuple(letter in "Gg" for letter in state) for state, seconds in states for _ in range(seconds)]


def spells(values):
    """Each value with its seconds, joined round the cycle's end."""
    found = [(value, len(list(run))) for value, run in itertools.groupby(values)]
    if len(found) > 1 and found[0][0] == found[-1][0]:
        found = [(found[0][0], found[0][1] + found[-1][1]), *found[1:-1]]
    return found


def changes(old, new):
    """Whether the phases are the same, and the largest change of a green, the offset or the cycle."""
    before, after = seconds_of(old), seconds_of(new)
    same = [state for state, _ in spells(before)] == [state for state, _ in spells(after)]
    differences = [len(after) - len(before), float(new.get("offset")) - float(old.get("offset"))]
    for links in zip(zip(*before, strict=True), zip(*after, strict=True), strict=True):
        greens = ([seconds for is_green, seconds in spells(link) if is_green] for link in links)
        differences += [b - a for a, b in zip(*greens, strict=False)]
    return same, max(map(abs, differences))


for scenario, (case, options) in itertools.product(sys.argv[3:], CASES.items()):
    out, config = Path(sys.argv[1]).resolve() / f"{scenario}-{case}", config_of(scenario)
    result = json_from("-m", "intergreen", "retime", config, "-o", out, sys.argv[2], "--json", *options)
    old = {logic.get("id"): logic for logic in etree.parse(next(config.parent.glob("*.net.xml"))).iter("tlLogic")}
    found = [changes(old[logic.get("id")], logic) for logic in etree.parse(out / "signals.add.xml").iter("tlLogic")]
    facts = {"status": result["status"], "same_phases": all(s for s, _ in found), "change": max(c for _, c in found)}
    scores = (referee(action, scenario, out / "signals.add.xml") for action in ("score", "audit"))
    report(scenario=scenario, case=case, **facts, **{key: value for own in scores for key, value in own.items()})
