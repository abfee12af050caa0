"""A copy of a scenario in which one junction has new arrows, so that SUMO can judge them."""

import shutil
import tempfile
from pathlib import Path

from designer.files.output import writing
from designer.model.errors import InputError
from exporters.common.safe_xml import configuration_text, read_tree, to_text
from exporters.layout_files import REPAINTED
from simulation.scenario.configuration import open_scenario
from simulation.scenario.copies import FOLDER, from_a_run
from simulation.scenario.process import SumoError, SumoProcesses

CONFIGURATION = f"{REPAINTED}.sumocfg"

_SIGNAL_KEYS = {"tlLogic": "id", "wautJunction": "junctionID"}


def write_repainted(path: Path, signal: str, folder: Path) -> Path:
    """`folder` holds the patch that `write_layout` saved, and gets the copy. Returns its configuration.

    The signal runs the layout's plan, as its old programs do not fit the new arrows. All else stays.
    """
    links, lights = (folder.resolve() / name for name in ("patch.con.xml", "patch.tll.xml"))
    with tempfile.TemporaryDirectory(prefix="intergreen-") as name:
        scratch, sumo = Path(name).resolve(), SumoProcesses()
        scenario = open_scenario(path, scratch, sumo)
        if signal not in scenario.programs or "load-state" in scenario.options:
            fault = (
                "a saved state fits only its own net" if signal in scenario.programs else f"it has no signal {signal!r}"
            )
            raise InputError(f"{path}: {fault}")
        for file in scenario.additional:
            _drop_programs(file, signal)
        net = Path(scenario.options["net-file"]).name
        for file in (links, lights):
            shutil.copy(file, scratch)
        try:
            patch = ["-x", links.name, "-i", lights.name, "--offset.disable-normalization"]
            sumo.run(["-s", f"{FOLDER}/{net}", *patch, "-o", f"{FOLDER}/{net}"], scratch, name="netconvert")
        except SumoError as error:
            raise InputError(f"{path}: the new lane arrows do not fit its net: {error}") from None
        copies = (file for file in scenario.folder.rglob("*") if file.is_file())
        files: dict[Path, str | bytes] = {
            folder / REPAINTED / own.relative_to(scenario.folder): own.read_bytes() for own in copies
        }
    options = scenario.options | {
        "additional-files": from_a_run(*scenario.additional),
        "begin": f"{scenario.begin:.10g}",
    }
    options |= {} if scenario.is_open_ended else {"end": f"{scenario.end:.10g}"}
    here = {key: value.replace(f"../{FOLDER}/", f"{REPAINTED}/") for key, value in options.items()}
    files[folder / CONFIGURATION] = configuration_text(here)
    with writing([path, *scenario.inputs]) as output:
        output.add_all(files)
    return folder / CONFIGURATION


def _drop_programs(file: Path, signal: str) -> None:
    root = read_tree(file)
    old = [own for own in root if own.tag in _SIGNAL_KEYS and own.get(_SIGNAL_KEYS[own.tag]) == signal]
    for element in old:
        root.remove(element)
    if old:
        file.write_text(to_text(root), encoding="utf-8")
