"""Recording the lights that a run shows, and making sure that they come from the programs that were loaded."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from lxml import etree

from designer.safety.lights import UNCALLED, Recording
from designer.safety.plans import Violation
from exporters.common.safe_xml import Element, one_line_elements, root_of, text_of
from exporters.sumo.names import CALL, SHOWN_CONDITIONS
from exporters.sumo.read.programs import Program
from simulation.scenario.process import SumoError

FaultFinder = Callable[[Mapping[str, Recording]], list[Violation]]  # in the lights of one run

_FILE = "switches.xml"
_CALLS = "calls-{}.xml"


class ExpectedLights:
    """What should run once the `added` files are loaded over a scenario's `own` programs. Its own WAUT may run any."""

    def __init__(self, own: Mapping[str, Program], added: Sequence[str]) -> None:
        root = etree.Element("all")
        root.extend(etree.fromstring(text.encode()) for text in added)
        logics = [*(program.source for program in own.values()), *root.iter("tlLogic")]
        self._lit = {logic.get("id", "") for logic in logics if logic.find("phase") is not None}
        last = {logic.get("id", ""): logic for logic in logics}
        shown = {signal: logic.find(f"param[@key='{SHOWN_CONDITIONS}']") for signal, logic in last.items()}
        self._calling = [s for s, own in shown.items() if own is not None and own.get("value", "").startswith(CALL)]
        ids = {signal: {program.id} for signal, program in own.items() if not program.is_switched}
        ids |= {logic.get("id", ""): {logic.get("programID", "")} for logic in root.iter("tlLogic")}
        switched_to = {
            waut.get("id"): {waut.get("startProg", ""), *(switch.get("to", "") for switch in waut.iter("wautSwitch"))}
            for waut in root.iter("WAUT")
        }
        ids |= {m.get("junctionID", ""): switched_to.get(m.get("wautID"), {""}) for m in root.iter("wautJunction")}
        self._ids = {signal: programs for signal, programs in ids.items() if "" not in programs}

    def recorder_text(self) -> str:
        """An additional file that records every change of state, at each signal that has a program with phases.

        Where a program counts its reds from calls, those are recorded too.
        """
        events = [{"type": "SaveTLSSwitchStates", "source": signal, "dest": _FILE} for signal in sorted(self._lit)]
        events += [
            {"type": "SaveTLSStates", "source": signal, "dest": _CALLS.format(number), "saveConditions": "true"}
            for number, signal in enumerate(self._calling)
        ]
        return text_of("additional", (etree.Element("timedEvent", event) for event in events))

    def check_they_ran(self, folder: Path) -> None:
        """Raises SumoError if any other program ran, or none, as the run then says nothing of those loaded."""
        unseen = set(self._lit)
        for switch in recorded_switches(folder):
            signal, ran = switch.attrib["id"], switch.attrib["programID"]
            unseen.discard(signal)
            if signal in self._ids and ran not in self._ids[signal]:
                loaded = " or ".join(map(repr, sorted(self._ids[signal])))
                raise SumoError(
                    f"from second {float(switch.attrib['time']):g}, signal {signal!r} ran program {ran!r} in place of "
                    f"{loaded}; a WAUT may be switching it, or the program loaded last may have no phases"
                )
        if unseen:
            raise SumoError(
                f"SUMO recorded no signal states for signal {min(unseen)!r}, so it is unknown which program ran there"
            )


def read_recordings(folder: Path) -> dict[str, Recording]:
    """Each signal's changes of state in a run."""
    recordings: dict[str, list[tuple[float, str]]] = {}
    for switch in recorded_switches(folder):
        recordings.setdefault(switch.attrib["id"], []).append((float(switch.attrib["time"]), switch.attrib["state"]))
    return dict(recordings)


def read_with_calls(folder: Path) -> dict[str, Recording]:
    """The same for the safety check, with each red marked at which the detectors show that nobody waits."""
    return with_calls(folder, read_recordings(folder))


def with_calls(folder: Path, switches: Mapping[str, Recording]) -> dict[str, Recording]:
    """Return a run's `switches`, where they have been read already, with those marks."""
    recordings = dict(switches)
    for path in folder.glob(_CALLS.format("*")):
        links = [
            [int(k) for k in name.removeprefix(CALL).split("_")] for name in root_of(path).get("conditions", "").split()
        ]
        signal, recording = "", list[tuple[float, str]]()
        for step in one_line_elements(path, b"<tlsState "):
            signal, letters = step.attrib["id"], list(step.attrib["state"])
            for own, value in zip(links, step.get("conditions", "").split(), strict=False):
                for k in own if float(value) == 0 else ():
                    letters[k] = UNCALLED if letters[k] in "rs" else letters[k]
            if not recording or recording[-1][1] != "".join(letters):
                recording.append((float(step.attrib["time"]), "".join(letters)))
        recordings[signal] = recording
    return recordings


def recorded_switches(folder: Path) -> Iterable[Element]:
    """Every change of state in a run, as SUMO wrote it."""
    return one_line_elements(folder / _FILE, b"<tlsState ") if (folder / _FILE).exists() else ()
