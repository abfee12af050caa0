"""The junction designer's speed, with start-up, and its lead over the plain MILP at one cycle."""

import time
from unittest.mock import patch

import numpy as np
from common import ROOT, SHARED, json_from, report

import intergreen
from designer.analysis.delay import random_delay
from designer.junction.branching.tension import search
from designer.solvers.milp import Milp
from designer.solvers.solving import minimise

CYCLE = 100
PATIENCE = 10.5  # the plain MILP is stopped after this many times our own time


def timed_design(file, *options):
    started = time.monotonic()
    result = json_from("-m", "intergreen", "design", file, "--json", *options)
    figures = {key: result[key] for key in ("status", "cycle", "delay", "gap")}
    seconds = time.monotonic() - started
    report(junction=file.stem, options=options, seconds=seconds, start_up=seconds - result["seconds"], **figures)


def proof_size(file):
    """The nodes of the branch and bound, and the cycles that the cliques' bound alone cannot rule out."""
    searches = []

    def counted(case, *rest):
        cost, nodes = search(case, *rest)
        if len(case.least) > 1:  # the compiled search is first loaded with a lone group
            searches.append((case, cost, nodes))
        return cost, nodes

    with patch("designer.junction.branching.orders.search", counted):
        intergreen.design(intergreen.read_network(file))
    least = min(cost for _, cost, _ in searches)
    left_open = {case.cycle for case, _, _ in searches if case.bound < least}
    report(junction=file.stem, open_cycles=len(left_open), nodes=sum(nodes for _, _, nodes in searches))


def plain_milp(junction):
    """A binary for each conflict, and each group's delay by its chords between whole seconds."""
    milp, total = Milp("plain"), sum(queue.flow for queue in junction.queues.values())
    starts, greens = {}, {}
    for name, group in junction.groups.items():
        least = max(group.min_green, int(junction.load(name) * CYCLE - group.gain) + 1)
        seconds = np.arange(least, CYCLE - group.yellow - group.min_red + 1)
        starts[name] = milp.variable("start", 0, CYCLE if starts else 0)
        greens[name] = milp.variable("green", seconds[0], seconds[-1], integer=True)
        red, delay = CYCLE - seconds - group.gain, milp.variable("delay", 0)
        milp.objective += delay
        costs = sum(
            (red**2 / (2 * CYCLE * (1 - q.load)) + random_delay("van-den-broek", red / CYCLE, q.flow / 3600, q.load))
            * q.flow
            / total
            for q in junction.queues.values()
            if name in q.groups
        )
        for green, cost, slope in zip(seconds, costs, np.diff(costs), strict=False):
            milp.add_constraint("chord", delay >= cost + slope * (greens[name] - green))
    for a, b in junction.conflicts:
        apart = starts[b] - starts[a] + CYCLE * milp.binary("wraps")
        milp.add_constraint("intergreen", apart >= greens[a] + junction.intergreen(a, b))
        milp.add_constraint("intergreen", CYCLE - apart >= greens[b] + junction.intergreen(b, a))
    return milp


intergreen.design(intergreen.read_network(ROOT / "samples/t-junction.toml"))  # fills the cache of compiled code
timed_design(ROOT / "samples/t-junction.toml")
for stem in ("large-a", "large-b"):
    file = SHARED / f"data/junctions/{stem}.toml"
    timed_design(file)
    timed_design(file, "--time-limit", 1.5)
    proof_size(file)
    data = intergreen.read_network(file).junctions["main"].model_dump(exclude_unset=True)

    network = intergreen.Network.model_validate({"junctions": {"main": data | {"cycle": CYCLE}}})
    ours, started = intergreen.design(network), time.monotonic()
    plain = minimise(plain_milp(network.junctions["main"]), seconds=PATIENCE * ours.seconds)
    seconds = time.monotonic() - started
    figures = {"delay": ours.assessment.delay, "plain_delay": plain.objective, "plain_bound": plain.bound}
    report(
        junction=stem, cycle=CYCLE, seconds=ours.seconds, plain_seconds=seconds, ratio=seconds / ours.seconds, **figures
    )

    for name in sorted(data["groups"], key=network.junctions["main"].load)[-4:]:
        data["groups"][name]["max_greens"] = 2
    several = intergreen.design(intergreen.Network.model_validate({"junctions": {"main": data}}))
    report(junction=stem, two_greens=4, seconds=several.seconds, status=several.status, delay=several.assessment.delay)
