"""Recording the lights that a run shows."""

from collections.abc import Iterable
from pathlib import Path

from lxml import etree

from designer.safety.lights import Recording
from exporters.common.safe_xml import stream, to_text

_FILE = "switches.xml"


def recorder_text(signals: Iterable[str]) -> str:
    """An additional file that records every change of these signals' states."""
    root = etree.Element("additional")
    for signal in sorted(signals):
        etree.SubElement(root, "timedEvent", type="SaveTLSSwitchStates", source=signal, dest=_FILE)
    return to_text(root)


def read_recordings(folder: Path) -> dict[str, Recording]:
    """Each signal's changes of state in a run that had the recorder."""
    recordings: dict[str, list[tuple[float, str]]] = {}
    if (folder / _FILE).exists():
        for switch in stream(folder / _FILE, "tlsState"):
            recordings.setdefault(switch.attrib["id"], []).append(
                (float(switch.attrib["time"]), switch.attrib["state"])
            )
    return dict(recordings)
