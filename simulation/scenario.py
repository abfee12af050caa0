"""A user's SUMO scenario, set up so that our runs leave its folder as it was."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from designer.model.errors import InputError
from exporters.safe_xml import Element, read_tree, stream, to_text
from exporters.sumo.programs import Program, read_programs, seconds, unused_program_id
from simulation.process import SumoProcesses

_SKIPPED_SECTIONS = ("output", "report", "gui_only", "traci_server", "random_number", "configuration")
_OUTPUT_OPTIONS = ("output", ".file", "-output.compressed")
_OUTPUT_ELEMENTS = ("edgeData", "laneData", "timedEvent", "vTypeProbe", "instantInductionLoop")
_DETECTORS = (
    *("inductionLoop", "laneAreaDetector", "entryExitDetector", "routeProbe"),
    *("e1Detector", "e2Detector", "e3Detector"),
)
_DEPARTING = ("vehicle", "trip", "flow", "person", "personFlow")
_ENDLESS_FLOW = 86_400


@dataclass(frozen=True)
class Scenario:
    """`additional` holds copies of the user's files, without their outputs. Times are simulation seconds."""

    path: Path
    net: Path
    routes: tuple[Path, ...]
    additional: tuple[Path, ...]
    inputs: tuple[Path, ...]
    options: dict[str, str]
    begin: float
    end: float
    programs: dict[str, Program]
    new_program_id: str


def open_scenario(path: Path, scratch: Path, sumo: SumoProcesses) -> Scenario:
    options = _options(path, scratch, sumo)

    def files(option: str) -> list[Path]:
        names = [name.strip() for name in options.pop(option, "").split(",") if name.strip()]
        paths = [scratch / name if (scratch / name).exists() else scratch / unquote(name) for name in names]
        for file in paths:
            if not file.is_file():
                raise InputError(f"{path}: {option} names {file.resolve()}, which does not exist")
        return [file.resolve() for file in paths]

    nets, routes, originals = files("net-file"), files("route-files"), files("additional-files")
    if not nets:
        raise InputError(f"{path}: the configuration names no net-file")
    if options.get("tls.all-off", "false").lower() in ("true", "1", "on", "yes"):
        raise InputError(f"{path}: tls.all-off switches every signal off; remove it from the configuration")
    additional = [scratch / f"scenario-{k}.add.xml" for k in range(len(originals))]
    for original, target in zip(originals, additional, strict=True):
        target.write_text(quiet_text(original), encoding="utf-8")
    try:
        begin, end = seconds(options.pop("begin", "0")), seconds(options.pop("end", "-1"))
    except ValueError as error:
        raise InputError(f"{path}: begin or end is not a time: {error}") from error
    departures = [time for file in (*routes, *additional) for time in _last_departures(file, begin, end)]
    if not departures and "load-state" not in options:
        raise InputError(f"{path}: the scenario has no demand; name route files with trips, flows or vehicles")
    if end < 0:
        end = max(departures, default=begin + 3600) + 1
    if end <= begin:
        raise InputError(f"{path}: no demand departs between begin ({begin:g}) and end ({end:g})")
    programs, taken = read_programs([nets[0], *additional], begin, dict(zip(additional, originals, strict=True)))
    inputs = (path, *nets, *routes, *originals)
    return Scenario(
        path, nets[0], tuple(routes), tuple(additional), inputs, options, begin, end, programs,
        unused_program_id(taken),
    )  # fmt: skip


def quiet_text(additional: Path) -> str:
    """An additional file without its outputs, which SUMO would write beside it."""
    return to_text(_quiet_tree(additional, ()))


def _quiet_tree(path: Path, including: tuple[Path, ...]) -> Element:
    if path.resolve() in including:
        raise InputError(f"{path}: the file includes itself")
    root = read_tree(path)
    for element in list(root.iter("*")):
        parent = element.getparent()
        if parent is None:
            continue
        if element.tag in _OUTPUT_ELEMENTS:
            parent.remove(element)
        elif element.tag == "include":
            included = _quiet_tree(path.parent / element.get("href", ""), (*including, path.resolve()))
            is_wrapper = included.tag in ("additional", "add", "routes") or parent is not root
            place = parent.index(element)
            parent[place : place + 1] = [copy.deepcopy(e) for e in (included if is_wrapper else [included])]
        elif element.tag in _DETECTORS:
            element.set("file", "NUL")
        elif element.tag == "calibrator":
            element.attrib.pop("output", None)
        elif element.tag == "param" and element.get("key") in ("file", "device.ssm.file"):
            element.set("value", "NUL")
        if element.tag not in _DETECTORS and "file" in element.attrib:
            element.set("file", str(path.resolve().parent / element.attrib["file"]))
    return root


def _options(path: Path, scratch: Path, sumo: SumoProcesses) -> dict[str, str]:
    """The configuration as SUMO understands it, under the options' full names, without its outputs."""
    if read_tree(path).tag in ("net", "routes", "additional"):
        raise InputError(f"{path}: this is not a SUMO configuration; give the scenario's .sumocfg file")
    saved = scratch / "scenario.sumocfg"
    # From its own folder, a configuration's relative paths survive any comma or space above it.
    sumo.run(["-c", path.name, "--save-configuration", str(saved)], path.resolve().parent, about=path)
    return {
        str(option.tag): option.get("value", "")
        for section in read_tree(saved)
        if section.tag not in _SKIPPED_SECTIONS
        for option in section
        if not str(option.tag).endswith(_OUTPUT_OPTIONS)
    }


def _last_departures(path: Path, begin: float, end: float) -> Iterator[float]:
    for element in stream(path, *_DEPARTING, "include"):
        if element.tag == "include":
            yield from _last_departures(path.parent / element.get("href", ""), begin, end)
            continue
        parent = element.getparent()
        try:
            yield _last_departure(dict(parent.attrib if parent is not None else {}) | dict(element.attrib), begin, end)
        except ValueError:  # "triggered", "begin" and the like; SUMO reports what is really wrong
            yield begin


def _last_departure(attributes: dict[str, str], begin: float, end: float) -> float:
    if "depart" in attributes or "end" in attributes:
        return seconds(attributes.get("depart") or attributes["end"])
    start = seconds(attributes.get("begin", str(begin)))
    if "number" in attributes:
        rates = {"vehsPerHour": 3600, "personsPerHour": 3600, "perHour": 3600, "probability": 1}
        period = attributes.get("period", "")
        gaps = [scale / float(attributes[key]) for key, scale in rates.items() if float(attributes.get(key, 0))]
        gaps += [1 / float(period[4:-1]) if period.startswith("exp(") else seconds(period)] if period else []
        if gaps:
            return start + gaps[0] * float(attributes["number"])
    return end if end >= 0 else start + _ENDLESS_FLOW
