"""One signal in one period, as its controller is to run it: fixed or actuated, with its arrows as heads."""

from dataclasses import dataclass
from typing import Self

from designer.analysis.phasing import PlannedTransition, own_phases
from designer.display.actuated import Lights
from designer.display.states import with_heads
from designer.model.actuation import Actuation
from designer.model.junction import Junction
from designer.model.lights import light_at
from designer.model.network import Network
from designer.model.plan import Timing
from exporters.contract.arrows import Arrow, arrows_of, with_arrows

Phases = dict[str, tuple[str, ...]]
Transitions = dict[tuple[str, str], PlannedTransition]


@dataclass(frozen=True)
class SignalProgram:
    """`junction` and `timing` have the `arrows` among their groups, and so do the `phases` and the `transitions`.

    With a `design`, those are its phases, and every transition that it permits, by origin and target.
    """

    junction: Junction
    timing: Timing
    arrows: dict[str, Arrow]
    design: Actuation | None
    phases: Phases
    transitions: Transitions

    @classmethod
    def of(cls, network: Network, signal: str, timing: Timing, design: Actuation | None = None) -> Self:
        """Return the program of a timing, and of its actuated design if that is complete."""
        junction, design = with_heads(network, signal), design if design and design.phases else None
        lights = design and Lights(junction, design)
        arrows = arrows_of(junction, timing, lights.states.values() if lights else ())
        shown = with_arrows(junction, timing, arrows)
        phases = _actuated(lights, arrows) if lights else _fixed(junction, timing, arrows, *shown)
        return cls(*shown, arrows, design, *phases)

    def has_phases_of(self, other: Self) -> bool:
        """Whether the same diagrams of phases and transitions serve both."""
        return (self.phases, self.transitions) == (other.phases, other.transitions)

    def has_equipment_of(self, other: Self) -> bool:
        """Whether both have the same heads and detectors."""
        detectors = [each.design and each.design.detectors for each in (self, other)]
        return self.junction.groups.keys() == other.junction.groups.keys() and detectors[0] == detectors[1]


def _fixed(
    junction: Junction, timing: Timing, arrows: dict[str, Arrow], shown: Junction, lights: Timing
) -> tuple[Phases, Transitions]:
    diagram, phases, transitions = own_phases(junction, timing), {}, {}
    names = [str(number) for number in range(1, len(diagram.phases) + 1)]
    for k, (name, change) in enumerate(zip(names, diagram.transitions, strict=True)):
        end = diagram.starts[k] + diagram.seconds[k]
        moments = [end + second - 0.5 for second in range(int(change.seconds) + 2)]
        lit = {arrow: [light_at(shown, lights, arrow, at) == "green" for at in moments] for arrow in arrows}
        phases[name] = (*diagram.phases[k], *(arrow for arrow in arrows if lit[arrow][0]))
        if change.ends or change.starts:
            transitions[name, names[(k + 1) % len(names)]] = _with_arrow_switches(change, lit)
    return phases, transitions


def _actuated(lights: Lights, arrows: dict[str, Arrow]) -> tuple[Phases, Transitions]:
    design, transitions = lights.design, {}
    phases = {
        name: (*phase.groups, *(key for key, arrow in arrows.items() if arrow.is_lit(lights.states[name])))
        for name, phase in design.phases.items()
    }
    order = list(design.phases)
    for change in sorted(design.permitted, key=lambda each: (order.index(each.origin), order.index(each.target))):
        pair = (change.origin, change.target)
        states = [lights.states[change.origin], *lights.changes[pair], lights.states[change.target]]
        planned = PlannedTransition(dict(change.ends), dict(change.starts), change.seconds)
        lit = {name: list(map(arrow.is_lit, states)) for name, arrow in arrows.items()}
        transitions[pair] = _with_arrow_switches(planned, lit)
    return phases, transitions


def _with_arrow_switches(change: PlannedTransition, lit: dict[str, list[bool]]) -> PlannedTransition:
    """`lit` has each arrow in the phase before, in each second of the transition, and in the phase after."""
    ends, starts = dict(change.ends), dict(change.starts)
    for name, seconds in lit.items():
        if dark := [second for second, is_lit in enumerate(seconds) if not is_lit]:
            ends |= {name: dark[0] - 1} if seconds[0] else {}
            starts |= {name: dark[-1]} if seconds[-1] else {}
    return PlannedTransition(ends, starts, change.seconds)
