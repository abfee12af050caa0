"""A SUMO net from OpenStreetMap, with one controller for each junction, its turn lanes and its crossings."""

import shutil
from pathlib import Path

from designer.model.errors import InputError
from exporters.common.safe_xml import configuration_text
from exporters.sumo.build.osm.extract import as_xml, read_extract
from exporters.sumo.build.osm.junctions import signalised
from exporters.sumo.build.osm.net import FirstNet, correct_programs, first_net, write_first_inputs
from exporters.sumo.build.osm.side import side_of_road
from simulation.scenario.installation import sumo_data
from simulation.scenario.process import CrashError, SumoError, SumoProcesses

_TYPES = "osmNetconvert.typ.xml"


def net_from_osm(path: Path, scratch: Path, notes: list[str], *, left_hand: bool) -> FirstNet:
    """Traffic keeps left if `left_hand` or the map says so."""
    extract = read_extract(source := as_xml(path, scratch))
    if not extract.roads:
        raise InputError(f"{path}: the extract has no roads")
    side, clue = side_of_road(extract) or ("right", "")
    if not left_hand:
        why = f", as the map's {clue} show" if clue else "; where it does not, give --left-hand"
        notes.append(f"traffic keeps to the {side}{why}")
    elif clue and side == "right":
        notes.append(f"traffic keeps to the left, as --left-hand says, although the map's {clue} show the right")
    options = write_first_inputs(source, extract, signals := signalised(extract), scratch)
    shutil.copyfile(sumo_data(f"typemap/{_TYPES}"), scratch / _TYPES)  # netconvert splits names at commas
    options |= {"type-files": _TYPES, "lefthand": str(left_hand or side == "left").lower()}
    return first_net(_netconvert(options, scratch / "roads.net.xml", path), extract, signals)


def finished_net(first: Path, options: dict[str, str], slips: dict[str, str], source: Path) -> Path:
    """Return the net with its last changes, and with marked programs."""
    return correct_programs(_netconvert(options, first.with_name("finished.net.xml"), source), slips)


def _netconvert(options: dict[str, str], net: Path, source: Path) -> Path:
    settings = options | {"output-file": net.name, "xml-validation": "never", "no-warnings": "true"}
    net.with_name("map.netccfg").write_text(configuration_text(settings), encoding="utf-8")
    try:
        SumoProcesses().run(["-c", "map.netccfg"], net.parent, name="netconvert")
    except (SumoError, CrashError) as error:
        raise InputError(f"{source}: no net could be built from it: {error}") from None
    return net
