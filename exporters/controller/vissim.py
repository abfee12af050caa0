"""Vissim's .sig files: one controller's signal groups, intergreen matrix and programs. Times are milliseconds."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from designer.files.formats import validated
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import SignalGroup
from exporters.common.safe_xml import Element, to_text, xml_safe

_RED, _RED_AMBER, _GREEN, _AMBER = "1234"
_DISPLAYS = {
    _RED: ("Red", "RED", "MINUS", "#FF0000"),
    _RED_AMBER: ("Red/Amber", "REDAMBER", "SLASH", "#CC0000"),
    _GREEN: ("Green", "GREEN", "SOLID", "#00CC00"),
    _AMBER: ("Amber", "AMBER", "SLASH", "#CCCC00"),
}
_ALWAYS_RED, _ALWAYS_GREEN = "1", "2"
_SEQUENCES = {
    _ALWAYS_GREEN: (_GREEN,),
    "3": (_RED, _RED_AMBER, _GREEN, _AMBER),
    "4": (_RED, _GREEN),
    "7": (_RED, _GREEN, _AMBER),
    "8": (_RED, _RED_AMBER, _GREEN),
}


def sig_text(junction: Junction, signal: str, number: int, timings: Sequence[Timing]) -> str:
    """One signal's timings as a Vissim controller of this number."""
    root = etree.Element("sc", version="201602", id=str(number), name=xml_safe(junction.name or signal), frequency="1")
    root.attrib.update({"steps": "0", "defaultIntergreenMatrix": "1", "interstagesUsingMinDurations": "true"})
    _add_catalogue(root)
    is_numbered = all(name.isascii() and name.isdigit() and name[0] != "0" for name in junction.groups)
    ids = {name: name if is_numbered else str(k) for k, name in enumerate(junction.groups, 1)}
    groups = etree.SubElement(root, "sgs")
    for name, group in junction.groups.items():
        element = etree.SubElement(
            groups, "sg", id=ids[name], name=xml_safe(name), defaultSignalSequence=_sequence(group)
        )
        durations = etree.SubElement(element, "defaultDurations")
        for display, seconds in _durations(group).items():
            etree.SubElement(durations, "defaultDuration", display=display, duration=_ms(seconds))
    matrix = etree.SubElement(
        etree.SubElement(root, "intergreenmatrices"), "intergreenmatrix", id="1", name="Intergreens"
    )
    for pair in junction.conflicts:
        for a, b in (pair, pair[::-1]):
            etree.SubElement(
                matrix, "intergreen", clearingsg=ids[a], enteringsg=ids[b], value=_ms(junction.intergreen(a, b))
            )
    programs = etree.SubElement(root, "progs")
    programs.extend(_program(junction, timing, k, ids) for k, timing in enumerate(timings, 1))
    root.extend(map(etree.Element, ("stages", "interstageProgs", "stageProgs", "dailyProgLists")))
    return to_text(root)


def _ms(seconds: float) -> str:
    return str(round(1000 * seconds))


def _durations(group: SignalGroup) -> dict[str, float]:
    durations = {_RED: group.least_red - group.red_amber, _RED_AMBER: group.red_amber}
    durations |= {_GREEN: group.min_green, _AMBER: group.yellow}
    return {display: seconds for display, seconds in durations.items() if seconds or display == _RED}


def _sequence(group: SignalGroup) -> str:
    return next(key for key, displays in _SEQUENCES.items() if displays == tuple(_durations(group)))


def _add_catalogue(root: Element) -> None:
    displays, sequences = etree.SubElement(root, "signaldisplays"), etree.SubElement(root, "signalsequences")
    for key, (name, state, pattern, colour) in _DISPLAYS.items():
        patterns = etree.SubElement(etree.SubElement(displays, "display", id=key, name=name, state=state), "patterns")
        etree.SubElement(patterns, "pattern", pattern=pattern, color=colour, isBold="true")
    for key, shown in _SEQUENCES.items():
        sequence = etree.SubElement(sequences, "signalsequence", id=key, name="-".join(_DISPLAYS[d][0] for d in shown))
        for display in shown:
            flags = {"isFixedDuration": display in (_RED_AMBER, _AMBER), "isClosed": display != _GREEN}
            step = etree.SubElement(sequence, "state", {k: str(v).lower() for k, v in flags.items()}, display=display)
            step.set("defaultDuration", {_GREEN: "5000", _AMBER: "3000"}.get(display, "1000"))


def _program(junction: Junction, timing: Timing, number: int, ids: dict[str, str]) -> Element:
    times = {"cycletime": _ms(timing.cycle), "switchpoint": "0", "offset": _ms(timing.offset % timing.cycle)}
    program = etree.Element("prog", {"id": str(number), **times}, intergreens="1", name=f"Program {number}")
    groups = etree.SubElement(program, "sgs")
    for name, group in junction.groups.items():
        is_steady = timing.stays_green(name)
        element = etree.SubElement(
            groups, "sg", sg_id=ids[name], signal_sequence=_ALWAYS_GREEN if is_steady else _sequence(group)
        )
        commands, fixed = etree.SubElement(element, "cmds"), etree.SubElement(element, "fixedstates")
        switches = [(start, _GREEN) for start, _ in timing.spans(name)]
        switches += [((s + n + group.yellow) % timing.cycle, _RED) for s, n in timing.spans(name) if not is_steady]
        for second, display in sorted(switches):
            etree.SubElement(commands, "cmd", display=display, begin=_ms(second))
        for display, seconds in _durations(group).items():
            if display in (_RED_AMBER, _AMBER) and not is_steady:
                etree.SubElement(fixed, "fixedstate", display=display, duration=_ms(seconds))
    return program


def read_sig(root: Element, path: Path) -> tuple[str, Junction, list[Timing], list[str]]:
    """The controller's name, its junction, its programs, and what was dropped or assumed."""
    reader = _Reader(root, path)
    timings = [reader.timing(program) for program in root.iterfind("progs/prog")]
    notes = ["a .sig file holds no traffic and no permitted turns; add counts before optimising"]
    if root.find("stageProgs/stageProg") is not None:
        notes.append("stage-based programs were not read")
    return root.get("name") or root.get("id", "main"), reader.junction(timings, notes), timings, notes


class _Reader:
    def __init__(self, root: Element, path: Path) -> None:
        self.root, self.path = root, path
        self.states = {display.get("id"): display.get("state", "") for display in root.iterfind("signaldisplays/*")}
        self.sequences = {
            sequence.get("id"): {self.states.get(s.get("display")): s for s in sequence.iterfind("state")}
            for sequence in root.iterfind("signalsequences/*")
        }
        elements = root.findall("sgs/sg")
        labels = [group.get("name", "") for group in elements]
        has_names = all(labels) and len(set(labels)) == len(labels)
        self.groups = {group.get("id", ""): group for group in elements}
        self.names = {key: group.get("name", "") if has_names else key for key, group in self.groups.items()}
        if not elements or len(self.groups) < len(elements):
            raise InputError(f"{path}: the file needs signal groups, each with an id of its own")

    def seconds(self, element: Element, key: str) -> float:
        try:
            return int(element.get(key, "")) / 1000
        except (ValueError, OverflowError):
            where = f"{self.path}: line {element.sourceline}"
            raise InputError(f"{where}: {key} is {element.get(key)!r}; expected milliseconds") from None

    def name(self, element: Element, key: str) -> str:
        if element.get(key) not in self.names:
            raise InputError(f"{self.path}: line {element.sourceline}: there is no signal group {element.get(key)!r}")
        return self.names[element.attrib[key]]

    def state(self, command: Element) -> str:
        if (display := command.get("display")) not in self.states:
            raise InputError(f"{self.path}: line {command.sourceline}: there is no signal display {display!r}")
        return self.states[display]

    def durations(self, elements: list[Element]) -> dict[str | None, float]:
        return {self.states.get(element.get("display")): self.seconds(element, "duration") for element in elements}

    def timing(self, program: Element) -> Timing:
        cycle, spans = self.seconds(program, "cycletime"), {}
        if cycle <= 0:
            raise InputError(f"{self.path}: line {program.sourceline}: the cycle must be longer than 0")
        for group in program.iterfind("sgs/sg"):
            fixed = self.durations(group.findall("fixedstates/*"))
            closing = sum(seconds for state, seconds in fixed.items() if state not in ("REDAMBER", "FLASHING_GREEN"))
            switches = sorted((self.seconds(c, "begin"), self.state(c)) for c in group.iterfind("cmds/*"))
            ends = [*switches[1:], *switches[:1]]
            greens = [
                (a, (b - closing - a) % cycle) for (a, s), (b, _) in zip(switches, ends, strict=True) if s == "GREEN"
            ]
            is_steady = group.get("signal_sequence") == _ALWAYS_GREEN or [s for _, s in switches] == ["GREEN"]
            spans[self.name(group, "sg_id")] = [
                (0, cycle) if is_steady else (a, (a + n) % cycle) for a, n in greens or ([(0, 0)] if is_steady else [])
            ]
        offset = self.seconds(program, "offset") if program.get("offset") else 0
        greens_by_group = {g: [(round(a, 3), round(b, 3)) for a, b in found] for g, found in spans.items()}
        return validated(Timing, {"cycle": cycle, "offset": offset, "greens": greens_by_group}, self.path)

    def junction(self, timings: list[Timing], notes: list[str]) -> Junction:
        groups: dict[str, dict[str, Any]] = {}
        for key, element in self.groups.items():
            states, name = self.sequences.get(element.get("defaultSignalSequence"), {}), self.names[key]
            times = {
                state: self.seconds(s, "defaultDuration") for state, s in states.items() if s.get("defaultDuration")
            }
            times |= self.durations(element.findall("defaultDurations/*"))
            if "AMBER" not in times and "RED" not in times:  # an arrow that is green or dark, or a steady green
                times["AMBER"] = SignalGroup().yellow
                if not all(timing.stays_green(name) for timing in timings):
                    notes.append(f"group {name} has no amber and no red; {times['AMBER']:g} s of yellow are assumed")
            groups[name] = {
                "mode": "car" if "AMBER" in times else "pedestrian",
                "min_green": times.get("GREEN") or 5,
                "yellow": times.get("AMBER", 0),
                "red_amber": times.get("REDAMBER", 0),
                "min_red": times.get("RED", 0) + times.get("REDAMBER", 0),
                "max_greens": min(max([1, *(len(timing.spans(name)) for timing in timings)]), 4),
                "may_stay_green": any(timing.stays_green(name) for timing in timings),
            }
        matrices = self.root.findall("intergreenmatrices/*")
        rows: dict[str, dict[str, float]] = {}
        for entry in (entry for matrix in matrices for entry in matrix.iterfind("intergreen")):
            row, entering = rows.setdefault(self.name(entry, "clearingsg"), {}), self.name(entry, "enteringsg")
            row[entering] = max(self.seconds(entry, "value"), row.get(entering, -600))
        for a, b in [(a, b) for a, row in rows.items() for b in row if a not in rows.get(b, {})]:
            rows.setdefault(b, {})[a] = max(rows[a][b], groups[b]["yellow"])
            notes.append(f"the intergreen from {b} to {a} is missing; {rows[b][a]:g} s is assumed, so check it")
        if len(matrices) > 1:
            notes.append("the file has several intergreen matrices, so the longest time of each pair is used")
        if not rows:
            notes.append("the file has no intergreens, so no conflict is known; add them before optimising")
        cycles = [timing.cycle for timing in timings]
        cycle = {"min": min([30, *cycles]), "max": max([120, *cycles])}
        return validated(Junction, {"cycle": cycle, "groups": groups, "intergreens": rows}, self.path)
