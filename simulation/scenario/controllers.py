"""The kind of control that each signal gets, and a plan as programs of those kinds."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from lxml import etree

from designer.model.errors import UnsafePlanError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import check, require_safe
from exporters.common.safe_xml import Element, to_text
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.programs import Timetable
from exporters.sumo.write.actuated import Actuation, actuated_elements
from exporters.sumo.write.day_plan import Switching
from exporters.sumo.write.dual_ring import dual_ring_logic, with_timing
from exporters.sumo.write.states import with_heads
from exporters.sumo.write.static import static_logic
from simulation.scenario.splits import for_search, in_whole_phases

Control = Literal["same", "fixed", "actuated"]
Settings = Mapping[str, Actuation]  # by signal


class NemaController(NamedTuple):
    """The user's program, and its rings with the safety times that the rules ask for."""

    source: Element
    rings: DualRing


@dataclass
class Controllers:
    """By signal. `actuated` says of each whether it is coordinated. A signal in none of these gets a static program."""

    program_id: str = "intergreen"
    step: float = 1
    nema: dict[str, NemaController] = field(default_factory=dict)
    actuated: dict[str, bool] = field(default_factory=dict)
    switched: dict[str, Timetable] = field(default_factory=dict)

    @property
    def reactive(self) -> list[str]:
        """The signals whose lights depend on the traffic, so that only a run shows them."""
        return [*self.nema, *self.actuated]

    @property
    def tunable(self) -> list[str]:
        """The signals that have settings beside their plan."""
        return [*(name for name, own in self.nema.items() if not own.rings.is_coordinated), *self.actuated]

    def searched(self, network: Network, held: Collection[str]) -> Network:
        """The network with the further rules that its controllers need, but for those whose greens are `held`."""
        bound = {
            n: for_search(network.junctions[n], own.rings, self.step) for n, own in self.nema.items() if n not in held
        }
        return network.model_copy(update={"junctions": network.junctions | bound}) if bound else network

    def as_run(self, searched: Network, plan: Plan) -> Plan | None:
        """The plan as the NEMA controllers would run it at full splits. None if no such plan near it is safe."""
        if not self.nema:
            return plan
        timings = dict(plan.junctions)
        for name in self.nema.keys() & timings.keys():
            if (whole := in_whole_phases(searched.junctions[name], self.nema[name].rings, timings[name])) is None:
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
        if name in self.nema:
            source, rings = self.nema[name]
            stretch = max(min(settings.max_green_factor, network.junctions[name].cycle.max / timing.cycle), 1)
            return [dual_ring_logic(source, with_timing(rings, timing, stretch), self.program_id)]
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
