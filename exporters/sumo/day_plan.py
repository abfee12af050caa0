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
from designer.model.recording import check_recording
from designer.model.safety import require_safe
from designer.phases.switching import bridges
from exporters.safe_xml import to_text
from exporters.sumo.names import sumo_id
from exporters.sumo.programs import add_phases, new_logic, static_logic
from exporters.sumo.states import states_by_second, with_heads
from exporters.sumo.transitions import settled_seconds, transition_states

_CYCLES_CHECKED = 2  # on either side of a bridge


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
    """The time of the first state, and the states. The first and the last are shown by two programs alike."""
    reason = "one of the plans never rests"
    settled = (settled_seconds(junction, old), settled_seconds(junction, new))
    for bridge in bridges(junction, old, new, settled, earliest + 1):
        before = _shown(junction, old, bridge.leaves - _CYCLES_CHECKED * int(old.cycle), bridge.leaves)
        after = _shown(junction, new, bridge.joins - 1, bridge.joins + _CYCLES_CHECKED * int(new.cycle))
        states = transition_states(junction, bridge.groups, bridge.steps)
        states += after[:1] * (bridge.joins - bridge.leaves - len(states))
        breaches = check_recording(junction, list(enumerate(before + states + after[1:])))
        if not breaches and states[-1:] in ([], after[:1]):
            return bridge.leaves - 1, [before[-1], *states] if states else before[-1:] * 2
        reason = breaches[0].message if breaches else reason
    raise UnsafePlanError(f"signal {signal} has no safe way to its plan from second {earliest}: {reason}")


def _way_back(junction: Junction, signal: str, old: Timing, new: Timing, left: int, joined: int) -> list[str]:
    """What closes a bridge into a cycle. It never runs, but SUMO expects every program to be a safe cycle."""
    leaves, states = _bridge(junction, signal, new, old, joined + int(new.cycle))
    back = leaves + len(states)
    rest = _shown(junction, old, back, back + (left - back) % int(old.cycle))
    return _shown(junction, new, joined, leaves) + states + rest


def _shown(junction: Junction, timing: Timing, begin: int, end: int) -> list[str]:
    states = states_by_second(junction, timing)
    return [states[(time - int(timing.offset)) % len(states)] for time in range(begin, end)]
