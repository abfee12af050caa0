"""The lights that SUMO really showed, put through the safety check."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from lxml import etree

from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.recording import Breach, Recording, check_recording
from designer.model.safety import Violation
from exporters.safe_xml import stream, to_text
from exporters.sumo.names import sumo_id
from exporters.sumo.net import Roads
from exporters.sumo.rules import CannotRetimeError, read_signal
from exporters.sumo.states import with_heads
from simulation.scenario import Scenario

Breaches = dict[tuple[str, str, tuple[str, ...]], Breach]  # the worst of each signal, rule and groups

_FILE = "switches.xml"


def recorder_text(signals: Iterable[str]) -> str:
    """An additional file that records every change of these signals' states."""
    root = etree.Element("additional")
    for signal in sorted(signals):
        etree.SubElement(root, "timedEvent", type="SaveTLSSwitchStates", source=signal, dest=_FILE)
    return to_text(root)


def read_recordings(folder: Path) -> dict[str, Recording]:
    recordings: dict[str, list[tuple[float, str]]] = {}
    for switch in stream(folder / _FILE, "tlsState") if (folder / _FILE).exists() else ():
        recordings.setdefault(switch.attrib["id"], []).append((float(switch.attrib["time"]), switch.attrib["state"]))
    return dict(recordings)


class Audit:
    """Holds programs to a network's rules, or else to those that the scenario's own programs imply."""

    def __init__(self, scenario: Scenario, roads: Roads, signals: Iterable[str], network: Network | None) -> None:
        self.unchecked: dict[str, str] = {}
        self.rules: dict[str, Junction] = {}
        self._implied: set[str] = set()
        stated, controlled = {sumo_id(name): name for name in network.signals} if network else {}, roads.by_signal()
        for signal in signals:
            if network and signal in stated:
                junction = with_heads(network, stated[signal])
                if len(junction.heads) > max((link.index for link in controlled.get(signal, [])), default=0):
                    self.rules[signal] = junction
                    continue
            try:
                if signal not in scenario.programs:
                    raise CannotRetimeError("it has no program")
                self.rules[signal] = read_signal(scenario.programs[signal], controlled.get(signal, [])).junction
                self._implied.add(signal)
            except CannotRetimeError as reason:
                self.unchecked[signal] = f"the old program gives no rules, as {reason}; give them with a network file"

    def drop_implied(self, reason: str) -> None:
        self.unchecked |= dict.fromkeys(sorted(self._implied), reason)
        self.rules = {signal: rules for signal, rules in self.rules.items() if signal not in self._implied}

    def breaches(self, folder: Path) -> Breaches:
        found: Breaches = {}
        for signal, recording in read_recordings(folder).items():
            junction = self.rules[signal]
            served = {k for state in {state for _, state in recording} for k, c in enumerate(state) if c in "Gg"}
            unserved = [
                Breach("service", (head.group,), 0, 1, f"a link of group {head.group} never gets green")
                for k, head in enumerate(junction.heads)
                if head.group is not None and k not in served
            ]
            found |= {(signal, *breach[:2]): breach for breach in check_recording(junction, recording) + unserved}
        return found

    def violations(self, old: Iterable[Breaches], new: Iterable[Breaches], fixed_time: set[str]) -> list[Violation]:
        """Implied rules can be stricter than the old program itself, so only what is worse than it counts.

        Only a fixed-time program is faulted for a link without green: any other may never have been called.
        """
        before, after = _worst(old), _worst(new)
        return [
            breach.at(key[0])
            for key, breach in after.items()
            if key[0] not in self._implied or key not in before or breach.by > before[key].by + 1e-3
            if breach.rule != "service" or key[0] in fixed_time
        ]


def _worst(runs: Iterable[Mapping[tuple[str, str, tuple[str, ...]], Breach]]) -> Breaches:
    return dict(sorted((item for run in runs for item in run.items()), key=lambda item: item[1].by))
