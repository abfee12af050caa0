"""A result's SUMO programs, with edited timings in place of some. All others stay just as they are."""

from collections.abc import Collection
from pathlib import Path

from designer.coordination.rounding import in_whole_seconds
from designer.display.wiring import sumo_id
from designer.model.control.day import DayPlan
from designer.model.errors import InputError, MisfitError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import require_safe
from designer.standards.national import as_run
from exporters.common.request import with_signals
from exporters.common.safe_xml import Element, read_tree, to_text
from exporters.sumo.read.dual_ring import DualRing, UnreadableRingsError
from exporters.sumo.read.programs import Program
from exporters.sumo.write.day_plan import day_elements
from exporters.sumo.write.dual_ring import COARSE_STEP
from simulation.scenario.controllers import Actuated, FixedTime, Nema


class ProgramsFile:
    """Each signal keeps its kind of control. `left` has those that the file cannot take, as they follow a scenario."""

    def __init__(self, path: Path) -> None:
        self._path, self._root, self.left = path, read_tree(path), list[str]()

    @property
    def text(self) -> str:
        return to_text(self._root)

    def put_plan(self, network: Network, plan: Plan, signals: Collection[str]) -> None:
        """Give these signals the plan's timings. Raises InputError if a controller cannot run one."""
        network = as_run(network, plan)
        require_safe(network, plan)
        for signal in signals:
            logics = self._having("tlLogic", "id", sumo_id(signal))
            if len(logics) != 1 or self._having("wautJunction", "junctionID", sumo_id(signal)):
                self.left.append(signal)
                continue
            try:
                control = _control(logics[0], network, plan, signal)
                timing = control.runnable(network.junctions[signal], plan.junctions[signal])
                runnable = plan.with_timings({signal: timing})
                new = control.elements(network, runnable, signal, logics[0].attrib["programID"])
            except (MisfitError, UnreadableRingsError) as error:
                raise InputError(f"{self._path}: signal {signal} cannot run the plan: {error}") from error
            detectors = [old for each in new[:-1] for old in self._having(str(each.tag), "id", each.attrib["id"])]
            self._replace([*logics, *detectors], new)

    def put_day(self, network: Network, day: DayPlan, signals: Collection[str]) -> None:
        """Give these signals the day's static programs. Raises UnsafePlanError if a change has no safe bridge."""
        network = as_run(network, *(period.plan for period in day.periods))
        for signal in signals:
            logics = self._having("tlLogic", "id", sumo_id(signal))
            members = self._having("wautJunction", "junctionID", sumo_id(signal))
            wauts = [waut for member in members for waut in self._having("WAUT", "id", member.attrib["wautID"])]
            # A switch just after a whole second overrules one of the scenario's own timetable.
            has_timetable = any("." in switch.attrib["time"] for waut in wauts for switch in waut)
            is_static = {logic.get("type") for logic in logics} == {"static"}
            if has_timetable or not is_static or any(signal not in period.plan.junctions for period in day.periods):
                self.left.append(signal)
                continue
            alone = (with_signals(period, {signal}) for period in day.periods)
            periods = tuple(p.model_copy(update={"plan": in_whole_seconds(network, p.plan)}) for p in alone)
            program_id = logics[0].attrib["programID"].partition(".")[0]
            self._replace([*logics, *wauts, *members], day_elements(network, DayPlan(periods=periods), program_id))

    def _having(self, tag: str, key: str, value: str) -> list[Element]:
        return [element for element in self._root.iterchildren(tag) if element.get(key) == value]

    def _replace(self, old: list[Element], new: list[Element]) -> None:
        for element in new:
            old[0].addprevious(element)
        for element in old:
            self._root.remove(element)


def _control(logic: Element, network: Network, plan: Plan, signal: str) -> FixedTime:
    if logic.get("type") == "NEMA":
        rings = DualRing.read(logic, offset := float(logic.get("offset", 0)))
        return Nema(Program(logic, offset, (), rings=rings), network.junctions[signal], rings, COARSE_STEP)
    design = plan.actuated.get(signal)
    return Actuated(design.coordinated, design) if design else FixedTime()
