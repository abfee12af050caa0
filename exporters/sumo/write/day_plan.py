"""Plans by time of day, as static programs that a WAUT switches.

SUMO switches at once, so each change runs through a bridge: a short program of its own that starts with the
old program's state, keeps every rule, and ends with the new program's.
"""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from lxml import etree

from designer.display.states import states_by_second, with_heads
from designer.display.transitions import transition_states
from designer.display.wiring import sumo_id
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Timing
from designer.model.wording.clock import clock_time
from designer.phases.ring import stages
from designer.phases.switching import bridges, catching_up
from designer.safety.plans import require_safe
from designer.safety.recordings import check_recording
from exporters.common.safe_xml import Element, text_of, to_text
from exporters.sumo.read.programs import Program
from exporters.sumo.write.static import add_phases, new_logic, static_logic
from exporters.sumo.write.transitions import settled_seconds, shown_arrows, without_new_arrows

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


class Spell(NamedTuple):
    """The program that a signal runs from second `start` on. A new one has its `junction` and its `timing`.

    One that `overrules` starts when the scenario's own WAUT acts, so its switch must come just after that one.
    """

    start: float
    program: Program
    junction: Junction | None = None
    timing: Timing | None = None
    overrules: bool = False

    @classmethod
    def of_timing(
        cls, start: float, program_id: str, junction: Junction, timing: Timing, *, is_static: bool = True
    ) -> Self:
        """Return the spell of a new program."""
        logic = etree.Element("tlLogic", programID=program_id, type="static" if is_static else "actuated")
        phases = tuple((1.0, state) for state in states_by_second(junction, timing)) if is_static else ()
        return cls(start, Program(logic, timing.offset, phases), junction, timing)

    def shown(self, junction: Junction) -> Shown:
        """Return its lights, with its greens by the groups of this junction."""
        states = [state for seconds, state in self.program.phases for _ in range(int(seconds))]
        timing = self.timing if self.junction and self.junction.heads == junction.heads else None
        return Shown(self.program.id, timing or self.program.timing(junction), states)


def day_programs_text(network: Network, day: DayPlan, program_id: str = "intergreen") -> str:
    """Return a day's static programs. Each takes over at the first good moment, and the first also runs before."""
    return text_of("additional", day_elements(network, day, program_id))


def day_elements(network: Network, day: DayPlan, program_id: str) -> list[Element]:
    """Return the same as elements. Raises UnsafePlanError unless each plan and each change is safe."""
    for period in day.periods:
        require_safe(network, period.plan)
    elements = []
    for signal in day.periods[0].plan.junctions:
        junction, spells = with_heads(network, signal), list[Spell]()
        for number, period in enumerate(day.periods, 1):
            timing = period.plan.junctions[signal]
            if not spells or timing != spells[-1].timing:
                spells.append(Spell.of_timing(period.start, f"{program_id}.{number}", junction, timing))
                elements.append(static_logic(junction, signal, timing, spells[-1].program.id))
        elements += switching_elements(signal, spells, program_id)
    return elements


def plans_to_run(network: Network, day: DayPlan) -> tuple[dict[int, int], list[str]]:
    """Return for each period's start that of the period whose plan runs in it, and a note for each that differs.

    Where two plans have no safe switch between them, the one for more traffic runs in both periods.
    """
    plans, notes = {period.start: period.plan for period in day.periods}, []
    traffic = {period.start: sum(sum(flows.values()) for flows in period.flows.values()) for period in day.periods}
    owners, k = [(start, start) for start in plans], 1  # from when, and whose plan
    while k < len(owners):
        (first, earlier), (start, later) = owners[k - 1 : k + 1]
        try:
            pair = (Period(start=first, plan=plans[earlier]), Period(start=start, plan=plans[later]))
            day_programs_text(network, DayPlan(periods=pair))
            k += 1
        except UnsafePlanError as error:
            busier = max(earlier, later, key=traffic.__getitem__)
            notes.append(
                f"the plan of the period from {clock_time(busier)} also runs in that from "
                f"{clock_time(earlier + later - busier)}, as {error}"
            )
            owners[k - 1 : k + 1], k = [(first, busier)], max(k - 1, 1)
    return {start: next(owner for first, owner in reversed(owners) if first <= start) for start in plans}, notes


def switching_elements(signal: str, spells: Sequence[Spell], program_id: str) -> list[Element]:
    """Return the WAUT that runs these spells, with its bridges. A single spell needs none.

    Raises UnsafePlanError if a change has no safe bridge, and InputError if it comes before the last one is over.
    """
    if len(spells) == 1:
        return []
    waut = _Waut(signal, program_id, spells[0].program.id)
    for number, (before, after) in enumerate(itertools.pairwise(spells), 1):
        if junction := _rules_of_bridge(before, after):
            name = f"{after.program.id}.bridge" + (f"-{number}" if after.overrules else "")
            waut.bridge(junction, before.shown(junction), after.shown(junction), after, name)
        else:
            waut.switch(after)
    return waut.elements()


def timetables_text(programs: Mapping[str, Program], program_id: str) -> str:
    """Return the scenario's own timetables with every switch written out, or nothing if there are none."""
    root = etree.Element("additional")
    for signal, program in programs.items():
        spells = [Spell(start, each) for start, each in program.timetable.spells] if program.timetable else []
        root.extend(switching_elements(signal, spells, f"{program_id}.existing") if spells else [])
    return to_text(root) if len(root) else ""


def abrupt_switches(spells: Sequence[Spell]) -> list[float]:
    """Return the seconds at which a new program starts or ends without a bridge."""
    changes = ((before, after) for before, after in itertools.pairwise(spells) if before.junction or after.junction)
    return [after.start for before, after in changes if _is_abrupt(before, after)]


def spans_of_new_programs(spells: Sequence[Spell]) -> list[tuple[float, float]]:
    """Return the begin and end of each time between two abrupt switches in which a new program runs."""
    edges = [after.start for before, after in itertools.pairwise(spells) if _is_abrupt(before, after)]
    spans = itertools.pairwise([-math.inf, *edges, math.inf])
    return [(begin, end) for begin, end in spans if any(s.junction and begin <= s.start < end for s in spells)]


def _is_abrupt(before: Spell, after: Spell) -> bool:
    return before.program.id != after.program.id and _rules_of_bridge(before, after) is None


def _rules_of_bridge(before: Spell, after: Spell) -> Junction | None:
    """A change between two programs that both stay is left as it is."""
    is_bridged = before.program.can_be_bridged and after.program.can_be_bridged
    return (after.junction or before.junction) if is_bridged and before.program.id != after.program.id else None


class _Waut:
    """One signal's WAUT and its bridges."""

    def __init__(self, signal: str, program_id: str, first: str) -> None:
        self._signal = signal
        self._waut = etree.Element("WAUT", id=f"{program_id}.{sumo_id(signal)}", refTime="0", startProg=first)
        self._bridges: list[Element] = []
        self._settled = -math.inf

    def switch(self, spell: Spell) -> None:
        self._require_settled(spell.start)
        self._add_switch(spell.start + _JUST_AFTER * spell.overrules, spell.program.id)

    def bridge(self, junction: Junction, old: Shown, new: Shown, spell: Spell, name: str) -> None:
        start, later = int(spell.start), _JUST_AFTER * spell.overrules
        self._require_settled(start)
        leaves, states = _bridge(junction, self._signal, old, new, start)
        loop = states + _way_back(junction, self._signal, old, new, leaves, leaves + len(states))
        self._bridges.append(new_logic(self._signal, "static", name, leaves % len(loop)))
        add_phases(self._bridges[-1], loop)
        if later and leaves > start:
            self._add_switch(start + later, old.id)
        self._add_switch(leaves + later, name)
        self._add_switch(leaves + len(states) - 1 + later, new.id)
        self._settled = leaves + len(states) + int(new.timing.cycle)

    def elements(self) -> list[Element]:
        member = etree.Element("wautJunction", wautID=self._waut.attrib["id"], junctionID=sumo_id(self._signal))
        return [*self._bridges, self._waut, member]

    def _require_settled(self, start: float) -> None:
        if start < self._settled:
            raise InputError(
                f"the period before second {start:.0f} is too short for signal {self._signal} to complete its "
                "transition"
            )

    def _add_switch(self, second: float, program: str) -> None:
        etree.SubElement(self._waut, "wautSwitch", time=f"{second:.15g}", to=program)


def _bridge(junction: Junction, signal: str, old: Shown, new: Shown, earliest: int) -> tuple[int, list[str]]:
    """The time of the first state, and the states. The first and the last are shown by two programs alike.

    Where waiting for the new offset would make a red too long, the offset is reached over several cycles. A program
    that was not made under these rules may break some by itself; the change is then held to no more than it is.
    """
    reason, cycle = (
        "one of the plans has no steady phase to switch in, or every transition makes somebody wait too long",
        len(new.states),
    )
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
    raise UnsafePlanError(f"signal {signal} has no safe transition to its plan from second {earliest}: {reason}")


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
