"""The mark on programs that netconvert made up. It holds only as long as their phases are not edited."""

import hashlib
from collections.abc import Mapping

from lxml import etree

from exporters.common.safe_xml import Element
from exporters.sumo.read.programs import Program

_KEY = "made-up"


def mark_as_made_up(logic: Element) -> None:
    """Adds the mark to a tlLogic."""
    etree.SubElement(logic, "param", key=_KEY, value=_digest(logic))


def made_up_signals(programs: Mapping[str, Program]) -> tuple[str, ...]:
    """Those whose programs bear the mark."""
    return tuple(name for name, own in programs.items() if own.settings.get(_KEY) == _digest(own.source))


def _digest(logic: Element) -> str:
    phases = [(phase.get("duration"), phase.get("state")) for phase in logic.iterfind("phase")]
    return hashlib.sha256(repr(phases).encode()).hexdigest()[:12]
