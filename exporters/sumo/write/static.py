"""A plan as static SUMO programs, and the parts that all written programs share."""

import copy
import itertools
from collections.abc import Iterable, Mapping

from lxml import etree

from designer.display.states import states_by_second, with_heads
from designer.display.wiring import sumo_id
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.safety.plans import require_safe
from exporters.common.safe_xml import Element, to_text, xml_safe
from exporters.sumo.names import AGENCY_ID
from exporters.sumo.read.programs import Program


def programs_text(network: Network, plan: Plan, program_id: str = "intergreen", root_tag: str = "additional") -> str:
    """The plan as static programs. Raises UnsafePlanError unless it passes the safety check."""
    require_safe(network, plan)
    root = etree.Element(root_tag)
    root.extend(static_logic(with_heads(network, name), name, t, program_id) for name, t in plan.junctions.items())
    return to_text(root)


def static_logic(junction: Junction, signal: str, timing: Timing, program_id: str) -> Element:
    """One signal's timing as a static program."""
    logic = new_logic(signal, "static", program_id, timing.offset)
    add_agency_id(logic, junction)
    add_phases(logic, states_by_second(junction, timing))
    return logic


def new_logic(signal: str, kind: str, program_id: str, offset: float) -> Element:
    """A program that has no phases yet."""
    return etree.Element("tlLogic", id=sumo_id(signal), type=kind, programID=program_id, offset=f"{offset:.10g}")


def add_agency_id(logic: Element, junction: Junction) -> None:
    """Note in a program the id that the agency has for its controller, if that is known."""
    if junction.controller and junction.controller.id:
        etree.SubElement(logic, "param", key=AGENCY_ID, value=xml_safe(junction.controller.id))


def add_phases(logic: Element, states: Iterable[str]) -> list[Element]:
    """Appends the phases that show these states, a second each."""
    return [
        etree.SubElement(logic, "phase", duration=str(len(list(spell))), state=state)
        for state, spell in itertools.groupby(states)
    ]


def copies_text(programs: Mapping[str, Program], program_id: str) -> str:
    """The same programs under another id, so that loading them changes nothing. A copy would overrule a WAUT."""
    root = etree.Element("additional")
    for program in (program for program in programs.values() if not program.is_switched):
        logic = copy.deepcopy(program.source)
        logic.attrib.update({"programID": program_id, "offset": f"{program.offset:.10g}"})
        root.append(logic)
    etree.cleanup_namespaces(root)
    return to_text(root)
