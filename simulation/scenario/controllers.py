"""The kinds of control that a signal can get, and a plan as programs of those kinds.

A new kind is a subclass of `FixedTime`, with a branch in `signals._control`.
"""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal, TypeVar

from lxml import etree

from designer.display.states import with_heads
from designer.junction.dual_ring import as_controller_runs, within_rings
from designer.junction.repair import repaired_in_order
from designer.model.actuation import Actuation
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern, recalls_when_free, running_free
from designer.model.errors import MisfitError, UnsafePlanError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.signals import ControllerChoices
from designer.model.wording.names import joined
from designer.safety.plans import check_offsets, check_timing, require_safe
from designer.schedules.held_order import HeldOrder
from exporters.common.safe_xml import Element, to_text
from exporters.sheets.forms.movements import movements_under
from exporters.sheets.nema_settings import ControllerSettings, SettingsChange
from exporters.sumo.actuated.program import actuated_elements
from exporters.sumo.actuated.proposal import with_designs
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.programs import Program
from exporters.sumo.rules.nema import running_rules
from exporters.sumo.write.dual_ring import COARSE_STEP, least_max_green, nema_logic, note_on_offset
from exporters.sumo.write.nema import with_needed_recalls
from exporters.sumo.write.nema_under_rules import split_phases
from exporters.sumo.write.static import static_logic

Control = Literal["same", "fixed", "actuated"]
Kind = TypeVar("Kind", bound="FixedTime")


@dataclass(frozen=True)
class FixedTime:
    """A static program, which shows a timing just as it is. Every other kind says where it differs from this one."""

    can_be_switched: ClassVar[bool] = True  # SUMO can change safely from one such program to the next
    is_reactive: ClassVar[bool] = False  # its lights depend on the traffic, so that only a run shows them
    is_written: ClassVar[bool] = True

    @property
    def has_free_greens(self) -> bool:
        """Whether its greens keep to no cycle, so that the delays seen say little of the fixed plan."""
        return False

    def search_rules(self, junction: Junction) -> Junction:
        """Return the junction with the further rules under which this control can run every timing.

        Its greens never end early, so the traffic model must not take a network file's NEMA phases to be actuated.
        """
        in_full = {n: phase.model_copy(update={"recall": "maximum"}) for n, phase in junction.nema.items()}
        return junction.model_copy(update={"nema": in_full}) if junction.has_actuated_greens else junction

    def runnable(self, junction: Junction, timing: Timing) -> Timing:
        """Return the timing as this control runs it. Raises MisfitError, with the reason, if it cannot."""
        if timing.in_whole_seconds:
            return timing
        # A pretimed controller's phases come with tenths, which the seconds of a static program cannot show.
        whole = repaired_in_order(junction.model_copy(update={"nema": {}}), timing)
        if whole is None:
            raise MisfitError("it has no safe timing in whole seconds")
        return whole

    def as_saved(self, junction: Junction, timing: Timing) -> Timing:
        """Return the timing for the saved plan. A pretimed controller runs the same splits, with no idle time."""
        with suppress(MisfitError):
            if not check_timing(junction, at_full_splits := as_controller_runs(junction, timing)):
                return at_full_splits
        return timing

    def running_rules(self, junction: Junction) -> Junction:
        """Return the rules that its lights keep, whatever the traffic."""
        return junction

    def with_settings(self, plan: Plan, name: str) -> Plan:
        """Return the plan with all that this signal's program holds beyond its timing."""
        return plan

    def with_priority(self, design: Actuation) -> "FixedTime":
        """Return this control with a design's priority and check-ins. Raises MisfitError if it cannot have them."""
        return FixedWithPriority(is_coordinated=True, priority=design.model_copy(update={"follows_traffic": False}))

    def elements(self, network: Network, plan: Plan, name: str, program_id: str) -> list[Element]:
        """Return the program of one signal of a safe plan, with its detectors."""
        return [static_logic(with_heads(network, name), name, plan.junctions[name], program_id)]


@dataclass(frozen=True)
class LeftAlone(FixedTime):
    """A locked signal that keeps its own program. It is in a plan only for the traffic model to know of it."""

    is_written = False

    def elements(self, network: Network, plan: Plan, name: str, program_id: str) -> list[Element]:
        return []


@dataclass(frozen=True)
class Actuated(FixedTime):
    """Phases that end once their traffic has gone. One that `is_coordinated` keeps the plan's cycle and offset.

    `priority` is a design with nothing but the priority and its detectors.
    """

    is_coordinated: bool = False
    priority: Actuation = field(default_factory=Actuation)

    can_be_switched = False
    is_reactive = True

    @property
    def has_free_greens(self) -> bool:
        return True

    def with_settings(self, plan: Plan, name: str) -> Plan:
        given = {key: getattr(self.priority, key) for key in ("follows_traffic", "priority", "detectors")}
        design = plan.actuated.get(name, Actuation())
        if not design.phases:
            design = design.model_copy(update={"coordinated": self.is_coordinated, **given})
        return plan.model_copy(update={"actuated": plan.actuated | {name: design}})

    def with_priority(self, design: Actuation) -> FixedTime:
        return replace(self, priority=design)

    def as_saved(self, junction: Junction, timing: Timing) -> Timing:
        return timing

    def elements(self, network: Network, plan: Plan, name: str, program_id: str) -> list[Element]:
        settings = self.with_settings(plan, name).actuated[name]
        with suppress(UnsafePlanError):  # the fixed plan is safe where its stages cannot vary
            return actuated_elements(network, name, plan.junctions[name], program_id, settings)
        return super().elements(network, plan, name, program_id)


@dataclass(frozen=True)
class FixedWithPriority(Actuated):
    """A fixed plan that gives way only for buses or trams, and then returns to its cycle and offset."""

    @property
    def has_free_greens(self) -> bool:
        return False


@dataclass(frozen=True)
class Nema(FixedTime):
    """The user's NEMA `program`, in a simulation with this `step`.

    `rings` is that program with the settings that the rules ask for, and `junction` has those rules.
    It `is_stand_in` for a controller of a Synchro file, whose settings are what the user gets.
    Where it `rounds_offset`, a new offset is in whole seconds, as many controllers take no other.
    """

    program: Program
    junction: Junction
    rings: DualRing
    step: float
    is_stand_in: bool = False
    rounds_offset: bool = False

    can_be_switched = False
    is_reactive = True

    @property
    def has_free_greens(self) -> bool:
        return self.rings.pattern.is_free

    def search_rules(self, junction: Junction) -> Junction:
        """A phase in which turns give way keeps its place, and each green has the time to spare that SUMO needs."""
        rings, giving_way = self.rings, {int(pair.group) for pair in junction.permitted}
        kept_first = [ring[0] for group in rings.barrier_groups for ring in group if giving_way.intersection(ring)]
        groups = dict(junction.groups)
        for name, group in () if rings.pattern.is_free else junction.groups.items():
            least = least_max_green(rings, int(name), max(self.step, COARSE_STEP))
            groups[name] = group.model_copy(update={"min_green": max(group.min_green, least)})
        return within_rings(junction.model_copy(update={"groups": groups}), kept_first)

    def runnable(self, junction: Junction, timing: Timing) -> Timing:
        at_full_splits = self._running(timing).timing
        if faults := check_timing(self.junction, at_full_splits):
            raise MisfitError(f"at full splits, {faults[0].message}")
        if self.rounds_offset:
            return at_full_splits.model_copy(update={"offset": round(at_full_splits.offset) % at_full_splits.cycle})
        return at_full_splits

    def running_rules(self, junction: Junction) -> Junction:
        return running_rules(junction, self.rings, is_stand_in=self.is_stand_in)

    def with_settings(self, plan: Plan, name: str) -> Plan:
        rings = self._as_in(plan, name)._running(plan.junctions[name])
        stated = rings.controller.keys.stated
        controllers = plan.controllers | ({name: ControllerChoices(**stated)} if stated else {})
        recalls = plan.recalls | {name: rings.pattern.recalls}
        return plan.model_copy(update={"recalls": recalls, "controllers": controllers})

    def elements(self, network: Network, plan: Plan, name: str, program_id: str) -> list[Element]:
        rings = self._as_in(plan, name)._running(self.runnable(self.junction, plan.junctions[name]))
        return [nema_logic(rings, name, program_id, self.program.source)]

    def with_priority(self, design: Actuation) -> FixedTime:
        raise MisfitError(
            "SUMO's NEMA controller does not support priority; --control fixed would give it a fixed-time plan with "
            "priority"
        )

    def under_coordination(self, junction: Junction) -> "Nema":
        """Return the same controller in step with others. This junction names its coordinated phases."""
        pattern = self.rings.pattern.model_copy(update={"is_free": False})
        return replace(self, junction=junction, rings=DualRing(Controller.of(junction), pattern, self.rings.states))

    def _as_in(self, plan: Plan, name: str) -> "Nema":
        """Return the same controller running free, where the plan lets it."""
        if name not in plan.free:
            return self
        recalls = recalls_when_free(self.rings.controller, self.rings.pattern.recalls)
        pattern = self.rings.pattern.model_copy(update={"is_free": True, "recalls": recalls})
        return replace(self, junction=running_free(self.junction), rings=replace(self.rings, pattern=pattern))

    def change(self, plan: Plan, name: str) -> SettingsChange:
        """Return what a technician keys in for this plan, beside today's settings."""
        old, new = self.program.rings, self._as_in(plan, name)._running(plan.junctions[name])
        assert old is not None
        notes = []
        for number, state in new.states.items():
            letters = zip(self.junction.heads, state, old.states[number], strict=True)
            if heads := [head for head, letter, before in letters if letter != before]:
                turns = joined(movements_under(self.junction, heads)) or "a turn"
                notes.append(f"Phase {number} loses a permissive green: {turns} must be made protected-only.")
        if numbers := split_phases(self.junction, old):
            notes.append(
                f"Phase {numbers[1]} moves into the ring of phase {numbers[0]}: the side street is split-phased."
            )
        before, after = (ControllerSettings(rings.controller, rings.pattern) for rings in (old, new))
        return SettingsChange(before, after, " ".join(notes), note_on_offset(new, self.program.source))

    def _running(self, timing: Timing) -> DualRing:
        pattern = Pattern.of(self.junction, timing).model_copy(update={"recalls": self.rings.pattern.recalls})
        return with_needed_recalls(self.junction, replace(self.rings, pattern=pattern))


@dataclass
class Controllers:
    """Each signal's kind of control, and the id that new programs get unless another is given."""

    by_signal: Mapping[str, FixedTime]
    program_id: str = "intergreen"

    def of_kind(self, kind: type[Kind]) -> dict[str, Kind]:
        """Return the signals that have exactly this kind of control."""
        return {name: control for name, control in self.by_signal.items() if type(control) is kind}

    @property
    def reactive(self) -> list[str]:
        return [name for name, control in self.by_signal.items() if control.is_reactive]

    @property
    def has_free_greens(self) -> bool:
        return any(control.has_free_greens for control in self.by_signal.values())

    def searched(self, network: Network, held: Collection[str]) -> Network:
        """Return the network with the rules for the search, at every signal but those whose greens are `held`."""
        free = {name: control for name, control in self.by_signal.items() if name not in held}
        bound = {name: control.search_rules(network.junctions[name]) for name, control in free.items()}
        return network.model_copy(update={"junctions": network.junctions | bound})

    def runnable(self, network: Network, plan: Plan, orders: Mapping[str, Sequence[HeldOrder]]) -> Plan:
        """Return the plan as its controllers run it, with their settings. Raises MisfitError, with the reason."""
        timings = {}
        for name, timing in plan.junctions.items():
            try:
                timings[name] = self.by_signal[name].runnable(network.junctions[name], timing)
            except MisfitError as error:
                raise MisfitError(f"signal {name} cannot run the plan: {error}") from error
            if timings[name] != timing and not all(order.allows(timings[name]) for order in orders.get(name, ())):
                raise MisfitError(f"signal {name} cannot run the plan in the existing phase order")
        runnable = plan.with_timings(timings)
        if timings != plan.junctions and (faults := check_offsets(network, runnable)):
            raise MisfitError(f"as its controllers run it, the plan breaks a rule: {faults[0]}")
        return self._with_settings(runnable)

    def _with_settings(self, plan: Plan) -> Plan:
        for name in plan.junctions:
            plan = self.by_signal[name].with_settings(plan, name)
        return plan

    def running_rules(self, junctions: Mapping[str, Junction]) -> dict[str, Junction]:
        """Return the rules for the lights of those of these signals that depend on the traffic."""
        reactive = [name for name in self.reactive if name in junctions]
        return {name: self.by_signal[name].running_rules(junctions[name]) for name in reactive}

    def text(self, network: Network, plan: Plan, program_id: str | None = None) -> str:
        """Return an additional file. Raises UnsafePlanError unless the plan passes the safety check."""
        require_safe(network, plan)
        root = etree.Element("additional")
        for name in plan.junctions:
            root.extend(self.by_signal[name].elements(network, plan, name, program_id or self.program_id))
        etree.cleanup_namespaces(root)
        return to_text(root)

    def not_actuated(self, network: Network, plan: Plan) -> list[str]:
        """Return the signals that were to be actuated, and whose programs are static as no green can vary safely."""
        timed = {
            name: own for name, own in self.by_signal.items() if isinstance(own, Actuated) and name in plan.junctions
        }
        logics = {name: control.elements(network, plan, name, self.program_id)[-1] for name, control in timed.items()}
        return [name for name, logic in logics.items() if logic.get("type") == "static"]

    def as_proven(self, network: Network, plan: Plan) -> Plan:
        """Return the plan to save, so that any export of it is what SUMO ran."""
        timings = {n: self.by_signal[n].as_saved(network.junctions[n], timing) for n, timing in plan.junctions.items()}
        plan, static = self._with_settings(plan.with_timings(timings)), self.not_actuated(network, plan)
        actuated = {name: settings for name, settings in plan.actuated.items() if name not in static}
        return with_designs(network, plan.model_copy(update={"actuated": actuated}))

    def nema_changes(self, plan: Plan) -> dict[str, SettingsChange]:
        """Return the settings of the plan's NEMA controllers, old beside new."""
        controls = self.of_kind(Nema)
        return {name: controls[name].change(plan, name) for name in plan.junctions if name in controls}
