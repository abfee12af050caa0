"""The options of a user's SUMO configuration: which our runs keep, override or refuse."""

import re
import shutil
from collections.abc import Mapping
from pathlib import Path

from lxml import etree

from designer.model.errors import InputError
from exporters.common.safe_xml import read_tree
from simulation.scenario.installation import sumo_program
from simulation.scenario.process import SumoError, SumoProcesses

# None of these changes how traffic moves, but for the seed, which each run sets.
_LEFT_OUT_SECTIONS = ("configuration", "output", "report", "random_number", "gui_only", "traci_server")
_LEFT_OUT_ENDINGS = ("output", ".file", "threads")
OBSERVING_DEVICES = ("tripinfo", "vehroute", "emissions", "fcd", "ssm", "btsender", "btreceiver", "example")

_REFUSED = {
    "tls.all-off": "switches every signal off",
    "device.fcd-replay.files": "moves vehicles along recorded paths, whatever the signals show",
}
_IGNORING_LIGHTS = ("meso-junction-control.limited", "meso-tls-penalty", "meso-tls-flow-penalty")
_OFF = ("", "false", "no", "off", "0", "-", "f")

_HIDES_DELAY = "as the delay of the trips that it removes would not count"
_OVERRIDDEN = {
    "max-depart-delay": _HIDES_DELAY,
    "time-to-teleport.remove": _HIDES_DELAY,
    "max-num-persons": "as the delay of the pedestrians that it holds back would not count",
    "max-num-teleports": "as it would end a run early",
}
_IGNORING_FILES = {"ignore.routeelements": "route-files", "ignore.additionalelements": "additional-files"}
_ACTIONS = ("collision.action", "intermodal-collision.action")


def read_options(path: Path, scratch: Path, sumo: SumoProcesses) -> tuple[dict[str, str], list[str]]:
    """The options for our runs under their full names, and a note on each override that can change a result."""
    options, notes = {}, []
    for section in _as_sumo_reads(path, scratch, sumo):
        for option in section:
            name, value = str(option.tag), _expanded(option.get("value", ""))
            if name == "remote-port" and _is_on(value):
                notes.append("no TraCI client takes part in the runs, so whatever yours controls is missing from them")
            if section.tag not in _LEFT_OUT_SECTIONS and not _only_observes(name):
                options[name] = value
    for name, files in _IGNORING_FILES.items():  # it would make SUMO ignore our files too
        if _is_on(options.pop(name, "")):
            options.pop(files, None)
    _refuse_what_ignores_lights(path, options)
    for name, reason in _OVERRIDDEN.items():
        value = options.pop(name, "-1")
        if not value.startswith("-") and (name != "time-to-teleport.remove" or _is_on(value)):
            notes.append(f"the runs leave out {name}, {reason}")
    for name in _ACTIONS:
        if options.get(name) == "remove":
            options[name] = "teleport"
            notes.append(f"the runs set {name} to teleport instead of remove, {_HIDES_DELAY}")
    if options.get("pedestrian.model") == "nonInteracting":
        notes.append(
            "with pedestrian.model nonInteracting, pedestrians ignore the signals, so their waits are not measured"
        )
    return options, notes


def is_on(options: Mapping[str, str], name: str) -> bool:
    """Whether an option is given, and neither false nor zero."""
    return _is_on(options.get(name, ""))


def mesoscopic_option(options: Mapping[str, str]) -> str | None:
    """The option by which SUMO simulates queues on edges in place of single vehicles, if any."""
    return next((name for name in ("mesosim", "meso-ltm") if is_on(options, name)), None)


def _as_sumo_reads(path: Path, scratch: Path, sumo: SumoProcesses) -> etree._Element:
    """SUMO knows the synonyms and sections. It gets a copy, and prints the paths in it as they were written."""
    if read_tree(path).tag in ("net", "routes", "additional"):
        raise InputError(f"{path}: this is not a SUMO configuration; give the scenario's .sumocfg file")
    shutil.copyfile(path, scratch / "given.sumocfg")
    try:
        printed = sumo.run(["-c", "given.sumocfg", "--save-configuration", "stdout"], scratch)
    except SumoError as error:
        raise InputError(f"{path}: {str(error).replace('given.sumocfg', path.name)}") from None
    if b"<?xml" not in printed:
        raise InputError(f"{path}: SUMO would not simulate with this configuration; remove help or version from it")
    return etree.fromstring(printed[printed.index(b"<?xml") :], etree.XMLParser(remove_comments=True))


def _expanded(value: str) -> str:
    """SUMO fills in ${NAME} from the environment, and a ~ that starts a path."""
    environment = sumo_program()[1]
    value = re.sub(r"(^|,)~", lambda found: found[1] + str(Path.home()), value)
    return re.sub(r"\$\{(.+?)\}", lambda found: environment.get(found[1], ""), value)


def _only_observes(name: str) -> bool:
    family, _, rest = name.partition(".")
    is_device = family in ("device", "person-device") and rest.partition(".")[0] in OBSERVING_DEVICES
    return is_device or name.endswith(_LEFT_OUT_ENDINGS)


def _is_on(value: str) -> bool:
    return value.strip().lower() not in _OFF and not re.fullmatch(r"0*\.0*", value.strip())


def _refuse_what_ignores_lights(path: Path, options: Mapping[str, str]) -> None:
    for name, effect in _REFUSED.items():
        if is_on(options, name):
            raise InputError(f"{path}: {name} {effect}; remove it from the configuration")
    if meso := mesoscopic_option(options):
        if not is_on(options, "meso-junction-control"):
            raise InputError(f"{path}: {meso} ignores the signals; remove it from the configuration")
        for name in _IGNORING_LIGHTS:
            if is_on(options, name):
                raise InputError(f"{path}: {meso} with {name} does not stop traffic at the signals; remove them")
