"""Recording the lights that a run shows, and making sure that they come from the programs that were loaded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from lxml import etree

from designer.safety.lights import Recording
from designer.safety.plans import Violation
from exporters.common.safe_xml import Element, one_line_elements, to_text
from exporters.sumo.read.programs import Program
from simulation.scenario.process import SumoError

ProgramIds = Mapping[str, frozenset[str]]  # by signal
FaultFinder = Callable[[Mapping[str, Recording]], list[Violation]]  # in the lights of one run

_FILE = "switches.xml"


def lit_signals(own: Mapping[str, Program], added: Sequence[str]) -> frozenset[str]:
    """Those that have a program with phases, in the scenario or in these additional files."""
    logics = [program.source for program in own.values()]
    logics += [logic for text in added for logic in etree.fromstring(text.encode()).iter("tlLogic")]
    return frozenset(logic.get("id", "") for logic in logics if logic.find("phase") is not None)


def recorder_text(signals: Iterable[str]) -> str:
    """An additional file that records every change of these signals' states."""
    root = etree.Element("additional")
    for signal in sorted(signals):
        etree.SubElement(root, "timedEvent", type="SaveTLSSwitchStates", source=signal, dest=_FILE)
    return to_text(root)


def read_recordings(folder: Path) -> dict[str, Recording]:
    """Each signal's changes of state in a run."""
    recordings: dict[str, list[tuple[float, str]]] = {}
    for switch in _switches(folder):
        recordings.setdefault(switch.attrib["id"], []).append((float(switch.attrib["time"]), switch.attrib["state"]))
    return dict(recordings)


def _switches(folder: Path) -> Iterable[Element]:
    return one_line_elements(folder / _FILE, b"<tlsState ") if (folder / _FILE).exists() else ()


def programs_to_run(own: Mapping[str, Program], added: Sequence[str]) -> ProgramIds:
    """The programs that should run once these additional files are loaded. A scenario's own WAUT may run any."""
    expected = {signal: frozenset([program.id]) for signal, program in own.items() if not program.is_switched}
    roots = [etree.fromstring(text.encode()) for text in added]
    for logic in (logic for root in roots for logic in root.iter("tlLogic")):
        expected[logic.get("id", "")] = frozenset([logic.get("programID", "")])
    switched_to = {
        waut.get("id"): frozenset([waut.get("startProg", ""), *(s.get("to", "") for s in waut.iter("wautSwitch"))])
        for root in roots
        for waut in root.iter("WAUT")
    }
    for member in (member for root in roots for member in root.iter("wautJunction")):
        expected[member.get("junctionID", "")] = switched_to.get(member.get("wautID"), frozenset([""]))
    return {signal: ids for signal, ids in expected.items() if "" not in ids}


def check_programs_ran(folder: Path, expected: ProgramIds, lit: Iterable[str]) -> None:
    """Raises SumoError if any other program ran, or none, as the run then says nothing of those that were loaded."""
    unseen = set(lit)
    for switch in _switches(folder):
        signal, ran = switch.attrib["id"], switch.attrib["programID"]
        unseen.discard(signal)
        if signal in expected and ran not in expected[signal]:
            loaded = " or ".join(map(repr, sorted(expected[signal])))
            raise SumoError(
                f"from second {float(switch.attrib['time']):g}, signal {signal!r} ran program {ran!r} in place of "
                f"{loaded}; a WAUT may be switching it, or the program loaded last may have no phases"
            )
    if unseen:
        raise SumoError(f"SUMO recorded no lights of signal {min(unseen)!r}, so it is unknown which program ran there")
