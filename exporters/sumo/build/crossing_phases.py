"""The crossings in netconvert's programs, made more like those of a street."""

import itertools
import math

from exporters.common.safe_xml import Element
from exporters.sumo.read.net import Connection

_WALKING = 1.2  # m/s
_YELLOW = 3  # seconds, netconvert's shortest


def correct_crossings(logic: Element, links: list[Connection]) -> None:
    """Changes a made-up tlLogic in place."""
    _without_scramble(logic, links)
    _with_time_to_cross(logic, links)


def _with_time_to_cross(logic: Element, links: list[Connection]) -> None:
    """netconvert gives 5 s after each walk, however wide the road."""
    for walk, clearance in itertools.pairwise(logic.iterfind("phase")):
        now, then = walk.attrib["state"], clearance.attrib["state"]
        ending = [own.length for own in links if own.mode == "pedestrian" and now[own.index] + then[own.index] == "Gr"]
        if ending and "y" not in then:
            needed = math.ceil(max(ending) / _WALKING) - _YELLOW
            clearance.set("duration", f"{max(float(clearance.attrib['duration']), needed):g}")


def _without_scramble(logic: Element, links: list[Connection]) -> None:
    """Beside a divided road, netconvert may find no phase for a crossing, and stops all traffic for it.

    A retiming would keep that as a protection. So the crossing goes with its parallel traffic, as the others do.
    """
    walks = {own.index: own for own in links if own.mode == "pedestrian"}
    phases = {phase: list(phase.attrib["state"]) for phase in logic.iterfind("phase")}
    driven = {p: state for p, state in phases.items() if any(c != "r" for k, c in enumerate(state) if k not in walks)}
    longest = sorted(driven, key=lambda phase: -float(phase.attrib["duration"]))
    for index, walk in walks.items():
        if any(state[index] == "G" for state in driven.values()):
            continue
        foes = [own for own in walk.foes if own.signal]
        barred = [own for own in foes if own.turn == "through" or walk not in own.gives_way_to]
        beside = next((p for p in longest[:2] if all(driven[p][own.index] == "r" for own in barred)), None)
        if beside is None:
            return
        driven[beside][index], following = "G", beside.getnext()
        for state in (driven[own] for own in (beside, following) if own in driven):
            for own in foes:
                state[own.index] = state[own.index].replace("G", "g")
    scramble = [phase for phase, state in phases.items() if phase not in driven and "G" in state]
    for phase in (*scramble, *(own.getnext() for own in scramble if own.getnext() not in driven)):
        if phase is not None:
            logic.remove(phase)
    for phase, state in driven.items():
        phase.set("state", "".join(state))
