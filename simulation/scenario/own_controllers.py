"""A saved plan, written into copies of a scenario's own controllers as `retime` writes it."""

from designer.display.states import with_heads
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.unlit import without_lights
from designer.model.wording.names import listed, signals_listed
from designer.schedules.restrictions import Restrictions
from exporters.sumo.read.net import Connection, read_roads
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import Nema
from simulation.scenario.signals import Rules, read_signals


def programs_in(scenario: Scenario, network: Network, plan: Plan, program_id: str) -> tuple[str, list[str]]:
    """Return an additional file and the notes on it.

    The plan's recalls and coordination hold. Detectors stay, and every signal keeps its kind of control.
    Raises InputError if one cannot take the plan.
    """
    roads = read_roads(scenario.net)
    timed = without_lights(with_settings_of(network, plan), network.signals.keys() - plan.junctions.keys())
    wired = {name: _wired(timed, name, roads.by_signal().get(name, [])) for name in timed.signals}
    timed = timed.model_copy(update={"junctions": timed.junctions | wired})
    signals = read_signals(scenario, roads, Rules(timed, None, network.standard), Restrictions())
    if left_out := plan.junctions.keys() & signals.skipped.keys():
        name = min(left_out)
        raise InputError(f"{scenario.path}: signal {name} cannot take a plan: {signals.skipped[name]}")
    controllers, ruled = signals.controllers, with_settings_of(signals.applied_to(timed), plan)
    if not (nema := controllers.of_kind(Nema)):
        raise InputError(f"{scenario.path}: none of the plan's signals has a NEMA controller; leave the scenario out")
    in_step = {name: nema[name].under_coordination(ruled.junctions[name]) for name in nema.keys() & plan.coordinated}
    controllers.by_signal = {**controllers.by_signal, **in_step}
    try:
        runnable = controllers.runnable(ruled, plan, {})
    except MisfitError as error:
        raise InputError(f"{scenario.path}: {error}") from error
    notes = ["the scenario's controllers keep their detectors" + ("" if in_step else " and coordination")]
    if moved := [
        n for n, timing in plan.junctions.items() if _on_the_clock(timing) != _on_the_clock(runnable.junctions[n])
    ]:
        notes.append(f"green times were adjusted to fit the controller, at {signals_listed(moved)}")
    if added := [
        f"phase {number} of signal {name}"
        for name, recalls in runnable.recalls.items()
        for number, recall in recalls.items()
        if recall != (ruled.junctions[name].nema[number].recall or "none")
    ]:
        notes.append(f"for safety, a minimum recall is added to the plan's recalls, at {listed(added)}")
    # The usual id gives way to one that the scenario does not use yet.
    return controllers.text(ruled, runnable, program_id=None if program_id == "intergreen" else program_id), notes


def _wired(network: Network, name: str, connections: list[Connection]) -> Junction:
    """Return the junction with the heads that its legs give, if the scenario was built from those legs."""
    wired = with_heads(network, name)
    links = {(index, link) for index, head in enumerate(wired.heads) for link in head.links}
    is_built_from_it = links == {(c.index, c.link) for c in connections if c.mode != "pedestrian"}
    return wired if is_built_from_it else network.junctions[name]


def _on_the_clock(timing: Timing) -> dict[str, list[tuple[float, float]]]:
    """Return each group's greens, from wherever the timing counts its seconds."""
    return {
        group: sorted((round((start + timing.offset) % timing.cycle, 3), round(green, 3)) for start, green in spans)
        for group in timing.greens
        for spans in [timing.spans(group)]
    }
