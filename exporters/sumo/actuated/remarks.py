"""What the engineer should know about an actuated design: what is not on demand, and why."""

from collections.abc import Iterator

from designer.display.actuated import Lights, with_every_head
from designer.display.states import with_heads
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan
from designer.model.wording.names import each_signal, joined


def remarks(network: Network, plan: Plan) -> list[str]:
    """Return notes on a plan whose designs are complete."""
    notes = []
    for signal, design in plan.actuated.items():
        found = (
            _on_demand(Lights(with_every_head(with_heads(network, signal)), design)) if design.follows_traffic else ()
        )
        if text := "; ".join(found):
            notes.append(text if signal == LONE_JUNCTION else f"signal {signal}: {text}")
    if static := [signal for signal in plan.junctions if signal not in plan.actuated]:
        notes.append(f"{each_signal(static)} stays fixed-time, as no green of its plan can vary")
    asked = {signal: design.priority.mode for signal, design in plan.actuated.items() if design.priority}
    if idle := [s for s in asked if all(d.kind != "check-in" for d in plan.actuated[s].detectors.values())]:
        notes.append(
            f"{each_signal(idle)} gets no priority, as no {asked[idle[0]]} is known to pass; give its movement a "
            "group of that mode, or a flow by class, or name a scenario"
        )
    return notes


def _on_demand(lights: Lights) -> Iterator[str]:
    design, junction = lights.design, lights.junction
    skipped = {name for pair in lights.changes for name in design.skipped(*pair)}
    assumed = "an assumed crossing has no push button to call it"
    if passing := design.without_phase(junction.groups):
        yield f"group {joined(passing)} gets green in every cycle, as its green lies within a transition"
    for name in design.ring:
        phase = design.phases[name]
        if name == design.rest:
            if phase.is_limited:
                yield (
                    f"the controller cannot rest in phase {name}, as "
                    f"{assumed if junction.kept_reds else 'a rule limits its length'}"
                )
        elif unheard := lights.unheard(name):
            noun, verb = ("group", "has") if len(unheard) == 1 else ("groups", "have")
            yield f"phase {name} runs in every cycle, as {noun} {joined(unheard)} {verb} no detector or push button"
        elif phase.on_demand and name not in skipped and lights.callers(name) and len(design.ring) > 2:
            reason = "no transition that skips it both saves time and meets every rule"
            if junction.kept_reds:
                reason += ", including the time to cross at assumed crossings"
            yield f"phase {name} runs whenever another is called, as {reason}"
