"""The kind of control that each signal gets, and a plan as programs of those kinds."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lxml import etree

from designer.model.errors import UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import check, require_safe
from designer.schedules.held_order import HeldOrder
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.net import Connection
from exporters.sumo.read.programs import Program, Timetable
from exporters.sumo.read.rules import CannotRetimeError
from exporters.sumo.write.actuated import Actuation, actuated_elements
from exporters.sumo.write.day_plan import Switching
from exporters.sumo.write.dual_ring import dual_ring_logic, with_timing
from exporters.sumo.write.states import with_heads
from exporters.sumo.write.static import static_logic
from simulation.scenario.nema import backup_traps, lagging_traps
from simulation.scenario.splits import for_search, in_whole_phases

Control = Literal["same", "fixed", "actuated"]
Settings = Mapping[str, Actuation]  # by signal


class NemaController(NamedTuple):
    """The user's program, and its rings with the safety times that the rules ask for."""

    source: Element
    rings: DualRing


@dataclass
class Controllers:
    """By signal. `actuated` says of each whether it is coordinated. Those that are `untouched` are in a plan only
    for the traffic model to know of them. Any other signal gets a static program.
    """

    program_id: str = "intergreen"
    step: float = 1
    nema: dict[str, NemaController] = field(default_factory=dict)
    actuated: dict[str, bool] = field(default_factory=dict)
    switched: dict[str, Timetable] = field(default_factory=dict)
    untouched: set[str] = field(default_factory=set)

    @property
    def reactive(self) -> list[str]:
        """The signals whose lights depend on the traffic, so that only a run shows them."""
        return [*self.nema, *self.actuated]

    @property
    def has_free_greens(self) -> bool:
        """Whether some greens keep to no cycle, so that the delays seen say little of the fixed plan."""
        return bool(self.actuated) or any(not own.rings.is_coordinated for own in self.nema.values())

    def searched(self, network: Network, held: Collection[str]) -> Network:
        """The network with the further rules that its controllers need, but for those whose greens are `held`."""
        bound = {
            n: for_search(network.junctions[n], own.rings, self.step) for n, own in self.nema.items() if n not in held
        }
        return network.model_copy(update={"junctions": network.junctions | bound}) if bound else network

    def as_run(self, searched: Network, plan: Plan, orders: Mapping[str, Sequence[HeldOrder]]) -> Plan | None:
        """The plan as the NEMA controllers would run it at full splits. None if none near it keeps all limits."""
        if not self.nema:
            return plan
        timings = dict(plan.junctions)
        for name in self.nema.keys() & timings.keys():
            if (whole := in_whole_phases(searched.junctions[name], self.nema[name].rings, timings[name])) is None:
                return None
            if whole.cycle != timings[name].cycle or not all(order.allows(whole) for order in orders.get(name, ())):
                return None
            timings[name] = whole
        return None if check(searched, Plan(junctions=timings)) else Plan(junctions=timings)

    def text(self, network: Network, plan: Plan, settings: Settings | None = None) -> str:
        """An additional file. Raises UnsafePlanError unless the plan passes the safety check.

        At a signal under a WAUT, the plan runs all day.
        """
        require_safe(network, plan)
        root = etree.Element("additional")
        for name, timing in plan.junctions.items():
            root.extend(self._elements(network, name, timing, (settings or {}).get(name, Actuation())))
        etree.cleanup_namespaces(root)
        return to_text(root)

    def _elements(self, network: Network, name: str, timing: Timing, settings: Actuation) -> list[Element]:
        if name in self.untouched:
            return []
        if name in self.nema:
            source, rings = self.nema[name]
            return [dual_ring_logic(source, with_timing(rings, timing), self.program_id)]
        if name in self.actuated:
            with suppress(UnsafePlanError):  # the fixed plan is safe where its phases cannot vary
                return actuated_elements(
                    network, name, timing, self.program_id, settings, coordinated=self.actuated[name]
                )
        logic = static_logic(with_heads(network, name), name, timing, self.program_id)
        if name not in self.switched:
            return [logic]
        switching = Switching(name, self.program_id, self.program_id, overrules=True)
        for second in self.switched[name].switches:
            switching.switch(second, self.program_id)
        return [logic, *switching.elements()]


class NoControlError(CannotRetimeError):
    """A signal is retimed only if a kind of control is asked for."""


def check_control(program: Program, connections: list[Connection], control: Control | None) -> None:
    """Raises CannotRetimeError if this kind of control leaves the program alone."""
    if control is None and not program.obstacle and (program.rings or program.timetable):
        kind = "it is a NEMA controller" if program.rings else "a WAUT switches its programs"
        raise NoControlError(f"{kind}; give --control same to retime it too")
    is_actuated = program.kind != "static" and not program.rings
    if control == "same" and is_actuated and (logic := program.own_logic({link.lane for link in connections})):
        raise CannotRetimeError(
            f"it has logic of its own, with {logic}; --control actuated or fixed would replace that"
        )


def control_notes(
    controllers: Controllers,
    junctions: Mapping[str, Junction],
    programs: Mapping[str, Program],
    control: Control | None,
) -> list[str]:
    """What the user should know of the kinds of control that these junctions get."""
    notes = []
    if control is None and any(programs[name].kind != "static" for name in junctions):
        notes.append("actuated programs compete with a fixed plan here; --control same keeps them actuated")
    if control == "actuated" and controllers.switched:
        notes.append("signals under a WAUT stay fixed-time, as only such programs can be switched safely")
    old = {name: rings for name in controllers.nema if (rings := programs[name].rings)}
    if any(own.is_coordinated and not own.min_recall.issuperset(own.coordinated) for own in old.values()):
        notes.append("coordinated phases get a minimum recall, as on the street; else SUMO can cut their minimum green")
    if trapped := [name for name, own in old.items() if backup_traps(junctions[name], own)]:
        notes.append(
            f"at signal{'s' if len(trapped) > 1 else ''} {', '.join(trapped)}, a ring can back up to its leading turn "
            "today while nobody calls across the barrier, which is a yellow trap; new programs prevent that with a "
            "minimum recall on the phases before the barriers"
        )
    if kept := [name for name, own in controllers.nema.items() if lagging_traps(junctions[name], own.rings)]:
        notes.append(
            f"at signal{'s' if len(kept) > 1 else ''} {', '.join(kept)}, a turn lags behind a phase in which others "
            "give way; that is a yellow trap, and it stays as it is today, unless a national standard is named"
        )
    return notes
