"""Plans by time of day, as static programs that a WAUT switches.

SUMO switches at once, so each change runs through a bridge: a short program of its own that starts with the
old program's state, keeps every rule, and ends with the new program's.
"""

import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

from lxml import etree

from designer.model.clock import clock_time
from designer.model.errors import InputError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.ring import stages
from designer.phases.switching import bridges, catching_up
from designer.safety.plans import require_safe
from designer.safety.recordings import check_recording
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.names import sumo_id
from exporters.sumo.write.states import states_by_second, with_heads
from exporters.sumo.write.static import add_phases, new_logic, static_logic
from exporters.sumo.write.transitions import settled_seconds, shown_arrows, transition_states, without_new_arrows

_CYCLES_CHECKED = 2  # on either side of a bridge
_STRETCH = 1.3  # of a green, while an offset is caught up
_JUST_AFTER = 0.001  # seconds; in the same step as a scenario's own switch, but sure to come after it


class Shown(NamedTuple):
    """A fixed-time program: its id, its greens, and its state in each second of the cycle."""

    id: str
    timing: Timing
    states: list[str]

    def between(self, begin: int, end: int) -> list[str]:
        """Its states from one second of the simulation up to another."""
        return [self.states[(time - int(self.timing.offset)) % len(self.states)] for time in range(begin, end)]


def day_plan_text(network: Network, plans: Mapping[int, Plan], program_id: str = "intergreen") -> str:
    """Each plan takes over at the first good moment from its second on. The first also runs before its own."""
    for plan in plans.values():
        require_safe(network, plan)
    root, first = etree.Element("additional"), next(iter(plans.values()))
    for signal in first.junctions:
        junction, timings = with_heads(network, signal), {s: plan.junctions[signal] for s, plan in plans.items()}
        programs = {
            start: Shown(f"{program_id}.{number}", timing, states_by_second(junction, timing))
            for number, (start, timing) in enumerate(timings.items(), 1)
        }
        root.extend(static_logic(junction, signal, own.timing, own.id) for own in programs.values())
        switching = Switching(signal, program_id, f"{program_id}.1")
        for (_, old), (start, new) in itertools.pairwise(programs.items()):
            switching.bridge(junction, old, new, start, f"{new.id}.bridge")
        root.extend(switching.elements())
    return to_text(root)


def switchable(
    network: Network, plans: Mapping[int, Plan], traffic: Mapping[int, float], notes: list[str]
) -> dict[int, Plan]:
    """Where two plans have no safe switch between them, the one for more `traffic` runs in both periods."""
    for plan in plans.values():
        require_safe(network, plan)
    owners, k = [(start, start) for start in plans], 1  # from when, and whose plan
    while k < len(owners):
        (first, earlier), (start, later) = owners[k - 1 : k + 1]
        try:
            day_plan_text(network, {first: plans[earlier], start: plans[later]})
            k += 1
        except UnsafePlanError as error:
            busier = max(earlier, later, key=traffic.__getitem__)
            notes.append(
                f"the plan of the period from {clock_time(busier)} also runs in that from "
                f"{clock_time(earlier + later - busier)}, as {error}"
            )
            owners[k - 1 : k + 1], k = [(first, busier)], max(k - 1, 1)
    return {start: plans[owner] for start, owner in owners}


class Switching:
    """One signal's WAUT and its bridges. One that `overrules` acts just after a scenario's own does."""

    def __init__(self, signal: str, program_id: str, first: str, *, overrules: bool = False) -> None:
        self._signal, self._later = signal, _JUST_AFTER if overrules else 0
        self._waut = etree.Element("WAUT", id=f"{program_id}.{sumo_id(signal)}", refTime="0", startProg=first)
        self._bridges: list[Element] = []
        self._settled = -math.inf

    def switch(self, second: int, program: str) -> None:
        """Switches at once. Raises InputError if the last change is still under way."""
        self._require_settled(second)
        self._add_switch(second, program)

    def bridge(self, junction: Junction, old: Shown, new: Shown, start: int, name: str) -> None:
        """Changes programs from second `start` on. Raises UnsafePlanError if there is no safe way."""
        self._require_settled(start)
        leaves, states = _bridge(junction, self._signal, old, new, start)
        loop = states + _way_back(junction, self._signal, old, new, leaves, leaves + len(states))
        self._bridges.append(new_logic(self._signal, "static", name, leaves % len(loop)))
        add_phases(self._bridges[-1], loop)
        if self._later and leaves > start:
            self._add_switch(start, old.id)
        self._add_switch(leaves, name)
        self._add_switch(leaves + len(states) - 1, new.id)
        self._settled = leaves + len(states) + int(new.timing.cycle)

    def elements(self) -> list[Element]:
        """All that an additional file needs beside the programs themselves."""
        member = etree.Element("wautJunction", wautID=self._waut.attrib["id"], junctionID=sumo_id(self._signal))
        return [*self._bridges, self._waut, member]

    def _require_settled(self, start: int) -> None:
        if start < self._settled:
            raise InputError(f"the period before second {start} is too short for signal {self._signal} to settle in it")

    def _add_switch(self, second: int, program: str) -> None:
        etree.SubElement(self._waut, "wautSwitch", time=f"{second + self._later:.15g}", to=program)


def _bridge(junction: Junction, signal: str, old: Shown, new: Shown, earliest: int) -> tuple[int, list[str]]:
    """The time of the first state, and the states. The first and the last are shown by two programs alike.

    Where waiting for the new offset would make a red too long, the offset is reached over several cycles. A program
    that was not made under these rules may break some by itself; the change is then held to no more than it is.
    """
    reason, cycle = "one of the plans never rests, or every change makes somebody wait too long", len(new.states)
    settled = (settled_seconds(junction, old.timing), settled_seconds(junction, new.timing))
    ring = stages(junction, new.timing, settled[1], _STRETCH, shown_arrows(junction, new.timing))
    usual = [own for shown in (old, new) for own in check_recording(junction, list(enumerate(shown.states * 3)))]
    for bridge in bridges(junction, old.timing, new.timing, settled, earliest + 1):
        cycles = catching_up(ring, cycle, bridge.late)
        if cycles is None:
            continue
        before = old.between(bridge.leaves - _CYCLES_CHECKED * len(old.states), bridge.leaves)
        place = bridge.joins - bridge.late
        after = new.between(place - 1, place + _CYCLES_CHECKED * cycle)
        states = without_new_arrows(junction, before[-1], transition_states(junction, bridge.groups, bridge.steps))
        states += after[:1] * (bridge.joins - bridge.leaves - len(states))
        if states[-1:] not in ([], after[:1]) or len(states) > bridge.joins - bridge.leaves:
            continue
        seconds = [(place + k - int(new.timing.offset)) % cycle for k in range(cycle)]
        states += [new.states[second] for shown in cycles for second in seconds for _ in range(shown[second])]
        breaches = check_recording(junction, list(enumerate(before + states + after[1:])))
        breaches = [own for own in breaches if not any(own[:2] == other[:2] and own.by <= other.by for other in usual)]
        if not breaches:
            return bridge.leaves - 1, [before[-1], *states] if states else before[-1:] * 2
        reason = breaches[0].message
    raise UnsafePlanError(f"signal {signal} has no safe way to its plan from second {earliest}: {reason}")


def _way_back(junction: Junction, signal: str, old: Shown, new: Shown, left: int, joined: int) -> list[str]:
    """What closes a bridge into a cycle. It never runs, but SUMO expects every program to be a safe cycle.

    As nobody waits in it, it need not keep the longest reds.
    """
    try:
        leaves, states = _bridge(junction, signal, new, old, joined + len(new.states))
    except UnsafePlanError:
        groups = {name: group.model_copy(update={"max_red": None}) for name, group in junction.groups.items()}
        unlimited = junction.model_copy(update={"groups": groups})
        leaves, states = _bridge(unlimited, signal, new, old, joined + len(new.states))
    back = leaves + len(states)
    return new.between(joined, leaves) + states + old.between(back, back + (left - back) % len(old.states))
