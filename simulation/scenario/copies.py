"""Private copies of a scenario's files. SUMO reads only these, so it never writes beside the user's own."""

import copy
import re
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

from lxml import etree

from designer.model.errors import InputError
from exporters.common.safe_xml import Element, read_tree, root_of, top_level
from exporters.sumo.demand.elements import FLOWS, SINGLES
from simulation.scenario.options import OBSERVING_DEVICES

FOLDER = "scenario"  # beside the folder of each run, on whichever machine

_OUTPUTS = ("edgeData", "laneData", "timedEvent", "vTypeProbe", "instantInductionLoop")
# Actuated programs and calibrators may read these, so they stay, and write to nowhere.
_DETECTORS = (
    *("inductionLoop", "laneAreaDetector", "entryExitDetector", "routeProbe"),
    *("e1Detector", "e2Detector", "e3Detector"),
)
_READING_A_FILE = ("variableSpeedSign", "calibrator")
_DEVICE_KEY = re.compile(rf"(has|device)\.({'|'.join(OBSERVING_DEVICES)})\.")
_DEEPEST = 30  # includes within includes
_MOST_INCLUDES = 100_000
_EMISSION_TABLES = (".veh", ".csv")


class Copies:
    """`originals` has the user's file for each copy's name, and `inputs` every file that was read."""

    def __init__(self, scratch: Path) -> None:
        self.folder = scratch / FOLDER
        self.folder.mkdir()
        self.originals: dict[str, Path] = {}
        self.inputs: list[Path] = []

    def of_xml(self, path: Path, keeps: Callable[[Element], bool] = lambda element: True) -> Path:
        """A copy with all that the file includes, and without its outputs. `keeps` may also change an element."""
        target, root = self._name_for(path, ".xml"), root_of(path)
        wrapper = etree.Element(etree.QName(root).localname, _own_attributes(root))
        if _is_demand(root):
            wrapper = etree.Element("routes")
        with etree.xmlfile(str(target), encoding="UTF-8") as file, file.element(wrapper.tag, dict(wrapper.attrib)):
            for element in quiet_elements(path, self.inputs):
                if keeps(element):
                    file.write(element, "\n")
        return target

    def of_other(self, path: Path) -> Path:
        """A copy of a file that names no other, or of a folder of emission tables."""
        target = self._name_for(path, path.suffix)
        files = [file for file in path.rglob("*") if file.suffix in _EMISSION_TABLES] if path.is_dir() else [path]
        try:
            for file in files:
                place = target / file.relative_to(path)
                place.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, place)
        except OSError as error:
            raise InputError(f"{path}: cannot read the file: {error.strerror}") from error
        self.inputs += files
        return target

    def _name_for(self, path: Path, suffix: str) -> Path:
        """SUMO reads a meaning into commas, colons and per cent signs, so a name keeps only plain characters."""
        name = re.sub(r"[^A-Za-z0-9._-]", "_", f"{len(self.originals)}-{path.stem[:80]}{suffix}")
        self.originals[name] = path
        return self.folder / name


def from_a_run(*copies: Path) -> str:
    """Copies as the value of a SUMO option, for a run in a folder beside theirs."""
    return ",".join(f"../{FOLDER}/{own.name}" for own in copies)


def quiet_elements(path: Path, inputs: list[Path], including: tuple[Path, ...] = ()) -> Iterator[Element]:
    """The elements below a file's root, with its includes in place and no outputs. Adds each file read to `inputs`."""
    if path.resolve() in including or len(including) > _DEEPEST or len(inputs) > _MOST_INCLUDES:
        raise InputError(f"{path}: the file includes itself, or its includes have no end")
    inputs.append(path)
    root = root_of(path)
    # SUMO reads an included file's root like any element. One without attributes only holds the others.
    is_content = bool(_own_attributes(root)) if including else _is_demand(root)
    for element in [read_tree(path)] if is_content else top_level(path):
        holder = etree.Element("holder")
        holder.append(copy.deepcopy(element))
        holder[0].tail = None
        if None in element.nsmap:  # SUMO knows no namespaces
            for own in holder.iter("*"):
                own.tag = etree.QName(own).localname
            etree.cleanup_namespaces(holder)
        if holder[0].tag == "include":  # as a stream, since it may be large
            yield from quiet_elements(path.parent / element.get("href", ""), inputs, (*including, path.resolve()))
            continue
        _silence(holder)
        _include(holder, path, inputs, (*including, path.resolve()))
        yield from list(holder)


def _is_demand(root: Element) -> bool:
    return root.tag in ("interval", *SINGLES, *FLOWS)


def _own_attributes(root: Element) -> dict[str, str]:
    return {key: value for key, value in root.attrib.items() if not key.startswith("{")}


def _silence(holder: Element) -> None:
    for element in list(holder.iter("param", "calibrator", *_OUTPUTS, *_DETECTORS)):
        key, parent = element.get("key", ""), element.getparent()
        if parent is not None and (element.tag in _OUTPUTS or _DEVICE_KEY.match(key)):
            parent.remove(element)
        elif element.tag in _DETECTORS:
            element.set("file", "NUL")
        elif element.tag == "calibrator":
            element.attrib.pop("output", None)
        elif key == "file" or key.endswith((".file", ".output")):
            element.set("value", "NUL")


def _include(holder: Element, path: Path, inputs: list[Path], including: tuple[Path, ...]) -> None:
    for element in list(holder.iter("include", *_READING_A_FILE)):
        parent = element.getparent()
        if element.tag == "include" and parent is not None:
            place = parent.index(element)
            parent[place : place + 1] = list(quiet_elements(path.parent / element.get("href", ""), inputs, including))
        elif name := element.attrib.pop("file", ""):
            for inner in quiet_elements(path.parent / name, inputs, including):
                element.extend(list(inner) if inner.tag == element.tag else [inner])
