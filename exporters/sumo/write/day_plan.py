"""Plans by time of day, as static programs that a WAUT switches.

SUMO switches at once, so each change runs through a bridge: a short program of its own that starts with the
old program's state, keeps every rule, and ends with the new program's.
"""

import itertools
from collections.abc import Mapping

from lxml import etree

from designer.model.errors import InputError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.ring import stages
from designer.phases.switching import bridges, catching_up
from designer.safety.plans import require_safe
from designer.safety.recordings import check_recording
from exporters.common.safe_xml import to_text
from exporters.sumo.names import sumo_id
from exporters.sumo.write.states import states_by_second, with_heads
from exporters.sumo.write.static import add_phases, new_logic, static_logic
from exporters.sumo.write.transitions import settled_seconds, shown_arrows, transition_states, without_new_arrows

_CYCLES_CHECKED = 2  # on either side of a bridge
_STRETCH = 1.3  # of a green, while an offset is caught up


def day_plan_text(network: Network, plans: Mapping[int, Plan], program_id: str = "intergreen") -> str:
    """Each plan takes over at the first good moment from its second on. The first also runs before its own."""
    for plan in plans.values():
        require_safe(network, plan)
    root, first = etree.Element("additional"), next(iter(plans.values()))
    for signal in first.junctions:
        junction, timings = with_heads(network, signal), {s: plan.junctions[signal] for s, plan in plans.items()}
        names = {start: f"{program_id}.{number}" for number, start in enumerate(timings, 1)}
        root.extend(static_logic(junction, signal, timing, names[start]) for start, timing in timings.items())
        waut = etree.Element("WAUT", id=f"{program_id}.{sumo_id(signal)}", refTime="0", startProg=f"{program_id}.1")
        settled = 0
        for (_, old), (start, new) in itertools.pairwise(timings.items()):
            if start < settled:
                raise InputError(f"the period before second {start} is too short for signal {signal} to settle in it")
            leaves, states = _bridge(junction, signal, old, new, start)
            loop = states + _way_back(junction, signal, old, new, leaves, leaves + len(states))
            root.append(logic := new_logic(signal, "static", f"{names[start]}.bridge", leaves % len(loop)))
            add_phases(logic, loop)
            etree.SubElement(waut, "wautSwitch", time=str(leaves), to=f"{names[start]}.bridge")
            etree.SubElement(waut, "wautSwitch", time=str(leaves + len(states) - 1), to=names[start])
            settled = leaves + len(states) + int(new.cycle)
        root.extend([waut, etree.Element("wautJunction", wautID=waut.attrib["id"], junctionID=sumo_id(signal))])
    return to_text(root)


def _bridge(junction: Junction, signal: str, old: Timing, new: Timing, earliest: int) -> tuple[int, list[str]]:
    """The time of the first state, and the states. The first and the last are shown by two programs alike.

    Where waiting for the new offset would make a red too long, the offset is reached over several cycles.
    """
    reason = "one of the plans never rests, or every change makes somebody wait too long"
    settled = (settled_seconds(junction, old), settled_seconds(junction, new))
    old_states, new_states = states_by_second(junction, old), states_by_second(junction, new)
    ring = stages(junction, new, settled[1], _STRETCH, shown_arrows(junction, new))
    for bridge in bridges(junction, old, new, settled, earliest + 1):
        cycles = catching_up(ring, len(new_states), bridge.late)
        if cycles is None:
            continue
        before = _between(old_states, old, bridge.leaves - _CYCLES_CHECKED * len(old_states), bridge.leaves)
        place = bridge.joins - bridge.late
        after = _between(new_states, new, place - 1, place + _CYCLES_CHECKED * len(new_states))
        states = without_new_arrows(junction, before[-1], transition_states(junction, bridge.groups, bridge.steps))
        states += after[:1] * (bridge.joins - bridge.leaves - len(states))
        if states[-1:] not in ([], after[:1]) or len(states) > bridge.joins - bridge.leaves:
            continue
        seconds = [(place + k - int(new.offset)) % len(new_states) for k in range(len(new_states))]
        states += [new_states[second] for shown in cycles for second in seconds for _ in range(shown[second])]
        breaches = check_recording(junction, list(enumerate(before + states + after[1:])))
        if not breaches:
            return bridge.leaves - 1, [before[-1], *states] if states else before[-1:] * 2
        reason = breaches[0].message
    raise UnsafePlanError(f"signal {signal} has no safe way to its plan from second {earliest}: {reason}")


def _way_back(junction: Junction, signal: str, old: Timing, new: Timing, left: int, joined: int) -> list[str]:
    """What closes a bridge into a cycle. It never runs, but SUMO expects every program to be a safe cycle."""
    leaves, states = _bridge(junction, signal, new, old, joined + int(new.cycle))
    back = leaves + len(states)
    rest = _shown(junction, old, back, back + (left - back) % int(old.cycle))
    return _shown(junction, new, joined, leaves) + states + rest


def _shown(junction: Junction, timing: Timing, begin: int, end: int) -> list[str]:
    return _between(states_by_second(junction, timing), timing, begin, end)


def _between(states: list[str], timing: Timing, begin: int, end: int) -> list[str]:
    return [states[(time - int(timing.offset)) % len(states)] for time in range(begin, end)]
