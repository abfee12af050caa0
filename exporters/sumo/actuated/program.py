"""An actuated design as a SUMO program, in switching conditions alone.

Each phase is a chain of SUMO's phases with the same lights: its minimum green, and then each part that it may add. A
part goes on for as long as its condition holds. Once none does, the first transition whose condition holds is taken.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from lxml import etree

from designer.display.actuated import Lights, Pair, right_of
from designer.display.states import with_heads
from designer.model.actuation import Actuation
from designer.model.errors import InputError, MisfitError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import require_safe
from exporters.common.safe_xml import Element, to_text, xml_safe
from exporters.sumo.actuated.conditions import ALWAYS, NEVER, Detectors, all_of, any_of, negated
from exporters.sumo.actuated.proposal import designed
from exporters.sumo.actuated.timers import Timers
from exporters.sumo.write.static import add_agency_id, add_phases, new_logic, static_logic

_ENDLESS = 1_000_000  # seconds

# Each of SUMO's phases, with those in which it may stay, and itself again if it is the entry of a part.
_Chain = list[tuple[Element, list[Element], Element | None]]


def actuated_text(network: Network, plan: Plan, program_id: str = "intergreen") -> str:
    """Return an additional file with the plan's designs, and a proposed one for each signal that has none.

    Raises UnsafePlanError unless the plan, and each way through the phases, pass the check.
    """
    require_safe(network, plan)
    root = etree.Element("additional")
    for signal, timing in plan.junctions.items():
        root.extend(actuated_elements(network, signal, timing, program_id, plan.actuated.get(signal, Actuation())))
    return to_text(root)


def actuated_elements(
    network: Network, signal: str, timing: Timing, program_id: str, design: Actuation
) -> list[Element]:
    """Return one signal's detectors and program, which is static if no green can vary. Raises as `actuated_text`."""
    junction = with_heads(network, signal)
    if not any(head.links for head in junction.heads):
        raise InputError(
            f"signal {signal}: detectors need lanes; give the junction legs, or give its signal heads their links"
        )
    try:
        lights = designed(network, signal, timing, design)
    except MisfitError:
        return [static_logic(junction, signal, timing, program_id)]
    plain_id = "".join(letter if letter.isascii() and letter.isalnum() else "." for letter in program_id)
    prefix, links = f"{plain_id}.{list(network.signals).index(signal) + 1}", len(junction.heads)
    detectors = Detectors(junction, signal, lights.design, prefix)
    timers = Timers(lights, detectors, links, f"{prefix}..clock")
    logic = new_logic(signal, "actuated", program_id, timing.offset % timing.cycle if design.coordinated else 0)
    add_agency_id(logic, junction)
    if design.coordinated:
        etree.SubElement(logic, "param", key="coordinated", value="true")
        etree.SubElement(logic, "param", key="cycleTime", value=f"{timing.cycle:g}")
    etree.SubElement(logic, "param", key="build-all-detectors", value="false")
    timers.add_to(logic)
    _Program(lights, detectors, timers, links, int(timing.cycle)).add_phases_to(logic)
    return [*detectors.elements(), *timers.detectors(), logic]


class _Part(NamedTuple):
    name: str
    seconds: int
    condition: str


class _Program:
    """Only the first `links` heads are in SUMO. Windows refer to the `cycle`."""

    def __init__(self, lights: Lights, detectors: Detectors, timers: Timers, links: int, cycle: int) -> None:
        self._lights, self._design, self._detectors, self._timers = lights, lights.design, detectors, timers
        self._links, self._cycle = links, cycle
        self._following: list[tuple[Element, list[Element | Pair]]] = []  # a pair stands for its transition's target
        self._starts: dict[tuple[str, bool], Element] = {}  # by phase, and whether it takes over time

    def add_phases_to(self, logic: Element) -> None:
        for name in self._design.phases:
            self._add_phase(logic, name)
        places = {phase: str(k) for k, phase in enumerate(logic.iterfind("phase"))}
        for phase, following in self._following:
            steps = (
                self._starts[own[1], self._takes_over(own)] if isinstance(own, tuple) else own for own in following
            )
            phase.set("next", " ".join(places[step] for step in steps))

    def _takes_over(self, pair: Pair) -> bool:
        return bool(self._design.phases[pair[1]].continues and self._design.skipped(*pair))

    def _add_phase(self, logic: Element, name: str) -> None:
        phase, state = self._design.phases[name], self._lights.states[name][: self._links]

        def add(title: str, usual: int, least: int, most: int, **conditions: str) -> Element:
            times = {"duration": str(usual), "minDur": str(least), "maxDur": str(most)}
            return etree.SubElement(logic, "phase", times | conditions, state=state, name=xml_safe(title))

        in_time = negated(self._timers.is_due(name))
        resting = NEVER if phase.is_limited else all_of([negated(self._others_call(name)), in_time])

        def chain_of(takes_over: bool) -> _Chain:
            start = add(f"phase {name}", phase.max_green, phase.min_green, _ENDLESS, earlyTarget=resting)
            self._starts[name, takes_over] = start
            chain: _Chain = [(start, [start], None)]
            for part in self._parts(name, self._design.taken_over(name) if takes_over else 0):
                if part.seconds > 0 and (holds := all_of([part.condition, in_time])) != NEVER:
                    # A phase that can be entered by a final condition never ends, so the first second stands alone.
                    title = f"phase {name}, {part.name}"
                    first = add(title, 1, 1, _ENDLESS, earlyTarget=holds, finalTarget=holds)
                    rest = [add(title, 1, 1, part.seconds - 1, earlyTarget=holds)] if part.seconds > 1 else []
                    chain += [(first, rest, first), *((own, rest, None) for own in rest)]
            return chain

        ways_in = {self._takes_over(pair) for pair in self._lights.changes if pair[1] == name}
        chains = [chain_of(takes_over) for takes_over in sorted(ways_in)]
        exits = []
        for target, condition in self._choices(name):
            steps = add_phases(logic, (state[: self._links] for state in self._lights.changes[name, target]))
            steps[0].attrib.update({"earlyTarget": condition, "finalTarget": condition})
            steps[0].set("name", xml_safe(f"phase {name} to {target}"))
            self._following.append((steps[-1], [(name, target)]))
            exits.append(steps[0])
        for chain in chains:
            for k, (own, staying, _) in enumerate(chain):
                later = [entry for _, _, entry in chain[k + 1 :] if entry is not None]
                self._following.append((own, [*staying, *later, *exits]))

    def _parts(self, name: str, taken_over: int) -> Iterator[_Part]:
        """Yield what may follow the minimum green, in order, if the phase has `taken_over` so many seconds."""
        design, detectors, state = self._design, self._detectors, self._lights.states[name]
        phase, nobody = design.phases[name], negated(self._others_call(name))
        is_held = design.coordinated and phase.is_held
        in_use = any_of([nobody, self._for_ending(name, lambda own: detectors.flows(state, own))])
        bus = self._for_ending(name, detectors.approaches) if design.priority else NEVER
        no_other_bus = negated(detectors.waits_for_green(state)) if design.priority else ALWAYS
        goes_on = all_of(
            [self._in_window(name, 0), any_of([bus, all_of([ALWAYS if is_held else in_use, no_other_bus])])]
        )
        kept = max(phase.kept_green or 0, phase.min_green) + taken_over if design.priority else phase.min_green
        is_wanted = any_of([in_use, goes_on]) if is_held else any_of([in_use, all_of([self._in_window(name, 0), bus])])
        yield _Part("kept green", kept - phase.min_green, is_wanted)
        most = _ENDLESS if is_held and not phase.is_limited else phase.max_green + taken_over
        yield _Part("green", most - kept, goes_on)
        flowing = self._for_ending(name, lambda own: detectors.flows(state, own, is_overtime=True))
        worth = any_of([nobody, all_of([negated(detectors.queued(state, design.queue_threshold)), flowing])])
        yield _Part("overtime", phase.overtime, all_of([self._in_window(name, 0), worth, no_other_bus]))
        yield _Part("extension", phase.extension or 0, all_of([self._in_window(name, phase.extension or 0), bus]))

    def _for_ending(self, name: str, condition: Callable[[list[int]], str]) -> str:
        """Return a condition on the heads that lose their green next. If the next phase is skipped, all may."""
        state, following = self._lights.states[name], self._design.following(name)
        following = self._design.following(following) if self._design.is_continued(following) else following
        green = [k for k in range(self._links) if state[k] in "Gg" and self._lights.junction.heads[k].group]
        ending = [k for k in green if right_of(self._lights.states[following][k]) < right_of(state[k])]
        if not any(map(self._detectors.is_driven, ending)):
            return condition(green)
        is_skipped = negated(self._is_called(name, following))
        return any_of([condition(ending), all_of([is_skipped, condition([k for k in green if k not in ending])])])

    def _in_window(self, name: str, beyond: int) -> str:
        window = self._design.phases[name].window
        if not self._design.coordinated or window is None:
            return ALWAYS
        opens, closes = window
        length = (closes - opens) % self._cycle or self._cycle
        return f"(((c: + {self._cycle - opens}) % {self._cycle}) < {length + beyond})"

    def _is_called(self, now: str, name: str) -> str:
        """Return the condition, during one phase, that another of the ring is called."""
        if not self._design.phases[name].on_demand:
            return ALWAYS
        return self._calls(now, self._lights.callers(name), name)

    def _calls(self, now: str, heads: list[int], wanted: str) -> str:
        if any(k >= self._links for k in heads):  # nobody can call a light that SUMO does not have
            return ALWAYS
        return self._detectors.calls(self._lights.states[now], heads, self._lights.states[wanted])

    def _others_call(self, name: str) -> str:
        """Return the condition that somebody waits for more than this phase gives."""
        design, states, terms = self._design, self._lights.states, []
        for other in (other for other in design.ring if other != name):
            gaining = [k for k in self._lights.callers(other) if right_of(states[other][k]) > right_of(states[name][k])]
            terms.append(self._calls(name, gaining, other) if design.phases[other].on_demand else ALWAYS)
        return any_of(terms)

    def _choices(self, name: str) -> list[tuple[str, str]]:
        """Return each target with its condition, which is that it leaves out no call. The farthest comes first."""
        design, lights, choices = self._design, self._lights, {}
        for target in (target for origin, target in lights.changes if origin == name):
            calls = [self._is_called(name, other) for other in design.skipped(name, target)]
            if (condition := negated(any_of(calls))) != NEVER:
                choices[target] = condition
        ordered = sorted(choices.items(), key=lambda item: len(design.skipped(name, item[0])), reverse=True)
        # A phase of rest that has to end although nobody calls goes to the longest phase, not to some rare one.
        usual = max(choices, key=lambda own: design.phases[own].max_green + design.taken_over(own))
        if name == design.rest and usual != ordered[0][0] and (nobody := negated(self._others_call(name))) != NEVER:
            ordered.insert(0, (usual, nobody))
        return ordered
