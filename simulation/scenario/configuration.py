"""A user's SUMO scenario, set up so that our runs leave its folder as it was."""

import copy
import hashlib
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from designer.model.errors import InputError
from designer.model.signals import Mode
from exporters.common.safe_xml import Element, read_tree, stream, to_text
from exporters.sumo.read.programs import Program, read_programs, seconds, unused_program_id
from simulation.scenario.process import SumoProcesses

_SKIPPED_SECTIONS = ("output", "report", "gui_only", "traci_server", "random_number", "configuration")
_OUTPUT_OPTIONS = ("output", ".file", "-output.compressed")
_OUTPUT_ELEMENTS = ("edgeData", "laneData", "timedEvent", "vTypeProbe", "instantInductionLoop")
_DETECTORS = (
    *("inductionLoop", "laneAreaDetector", "entryExitDetector", "routeProbe"),
    *("e1Detector", "e2Detector", "e3Detector"),
)
_DEPARTING = ("vehicle", "trip", "flow", "person", "personFlow")
_ENDLESS_FLOW = 86_400
_MODES: dict[str, Mode] = {"bus": "bus", "coach": "bus", "bicycle": "cyclist", "scooter": "cyclist"}
_MODES |= dict.fromkeys(("tram", "rail_urban", "rail", "rail_electric", "rail_fast", "subway"), "tram")


@dataclass(frozen=True)
class Scenario:
    """`additional` holds copies of the user's files, without their outputs. Times are simulation seconds.

    `inputs` are the user's files, and `needed` all that a run reads. `modes` is by vehicle type, and leaves out cars.
    """

    path: Path
    net: Path
    additional: tuple[Path, ...]
    inputs: tuple[Path, ...]
    options: dict[str, str]
    begin: float
    end: float
    programs: dict[str, Program]
    new_program_id: str
    needed: tuple[Path, ...]
    modes: dict[str, Mode]


def open_scenario(path: Path, scratch: Path, sumo: SumoProcesses) -> Scenario:
    """Reads a configuration as SUMO does. Copies of its additional files go into `scratch`."""
    options = _options(path, scratch, sumo)

    def files(option: str) -> list[Path]:
        paths = _named_files(options.pop(option, ""), path)
        for file in paths:
            if not file.is_file():
                raise InputError(f"{path}: {option} names {file}, which does not exist")
        return paths

    nets, routes, originals = files("net-file"), files("route-files"), files("additional-files")
    others: list[Path] = []
    for option, value in options.items():  # any other input, such as a saved state
        if (named := _named_files(value, path)) and all(file.is_file() for file in named):
            options[option] = file_list(named, scratch)
            others += named
    options |= {"net-file": file_list(nets, scratch), "route-files": file_list(routes, scratch)}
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
    others += [file for source in (*routes, *additional) for file in _named_within(source)]
    inputs, read = (path, *nets, *routes, *originals, *others), (*nets, *routes, *additional, *others)
    needed = tuple(Path(unquote(file_list([file], scratch))) for file in read)
    return Scenario(
        path, nets[0], tuple(additional), inputs, options, begin, end, programs,
        unused_program_id(taken), needed, _modes([*additional, *routes]),
    )  # fmt: skip


def file_list(paths: Iterable[Path], scratch: Path) -> str:
    """Paths as the value of a SUMO option. SUMO splits at every comma, so a path with one is given as a copy."""
    names = []
    for path in paths:
        if "," in str(path):
            plain_name = hashlib.sha256(bytes(path)).hexdigest()[:12] + "".join(path.suffixes).replace(",", "")
            path = shutil.copyfile(path, scratch / plain_name)
        names.append(str(path).replace("%", "%25"))
    return ",".join(names)


def _named_files(value: str, configuration: Path) -> list[Path]:
    names = [unquote(name.strip()) for name in value.split(",") if name.strip()]
    return [(configuration.parent / name).resolve() for name in names]


def _named_within(path: Path) -> Iterator[Path]:
    for element in stream(path, "include", "rerouter", "variableSpeedSign", "calibrator"):
        if (named := (path.parent / (element.get("href") or element.get("file", ""))).resolve()).is_file():
            yield from (named, *(_named_within(named) if element.tag == "include" else ()))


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
    # Printed from its own folder, a configuration keeps its paths as the user wrote them.
    saved.write_bytes(sumo.run(["-c", path.name, "--save-configuration", "stdout"], path.absolute().parent, about=path))
    return {
        str(option.tag): option.get("value", "")
        for section in read_tree(saved)
        if section.tag not in _SKIPPED_SECTIONS
        for option in section
        if not str(option.tag).endswith(_OUTPUT_OPTIONS)
    }


def _modes(paths: Iterable[Path]) -> dict[str, Mode]:
    classes = {"DEFAULT_BIKETYPE": "bicycle", "DEFAULT_RAILTYPE": "rail"}

    def read(path: Path) -> None:
        for element in stream(path, "vType", "include"):
            if element.tag == "include":
                read(path.parent / element.get("href", ""))
            else:
                name = element.get("id", "")
                classes[name] = element.get("vClass") or classes.get(element.get("refId", name), "")

    for path in paths:
        read(path)
    return {name: _MODES[kind] for name, kind in classes.items() if kind in _MODES}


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
