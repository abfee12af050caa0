"""Our own two formats: networks in TOML and plans in JSON."""

import difflib
import json
import os
import re
import tomllib
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

import tomli_w
from pydantic import BaseModel, ValidationError

from designer.files.output import save_file
from designer.files.period_flows import in_period, with_all_flows
from designer.files.text import as_name, read_text
from designer.model.control.day import DayPlan
from designer.model.control.periods import Periods, Timetable
from designer.model.errors import InputError, suggestion
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan, Timing
from designer.model.standard import NATIONAL, NationalStandard, built_in
from designer.safety.plans import require_safe
from designer.standards.national import as_run, under_standard
from designer.standards.standard import BUILT_IN

FORMAT = 1
OF_A_LONE_JUNCTION = ("standard", "units", "period", "dispersion", "capacity_error")  # a network's keys in its file

_NAMED = {"intergreens": 2, "worked_out": 2, "flows": 2, "trips": 2, "surveyed": 2} | dict.fromkeys(
    ("junctions", "groups", "queues", "legs", "corridors", "greens", "turns", "zones"), 1
)
_NAMED |= dict.fromkeys(("arrival_rates", "queue_lengths", "greenyellow_intervals"), 1)  # Swift's
_NAMED |= dict.fromkeys(("assumed_crossings", "protected_only", "recalls", "actuated"), 1)
_NAMED |= dict.fromkeys(("detectors", "phases", "ends", "starts"), 1)  # of an actuated design
_MOST_KEY_PARTS = 50  # tomllib's memory grows with the square of their number
_DEEP_KEY = re.compile(rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{_MOST_KEY_PARTS}}}""")
_CHOICES: tuple[str, ...] = (
    "mode",
    "turn",
    "kind",
    "edges",
    "at_rest",
    "units",
    "analysis",
    "recall",
    "offset_reference",
)
_CHOICES += ("cycleway", "crosses")

PathLike = str | os.PathLike[str]
_Model = TypeVar("_Model", bound=BaseModel)


def _composed_text(path: Path) -> str:
    """A Mac may store an accent apart from its letter, and the name would then not be that of another file."""
    return unicodedata.normalize("NFC", read_text(path))


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file of ours, with its keys in lower case and its format checked."""
    text = _composed_text(path)
    if _DEEP_KEY.search(text):
        raise InputError(f"{path}: a key has more than {_MOST_KEY_PARTS} parts")
    try:
        return without_version(_in_lower_case(tomllib.loads(text), path), path)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from error


def read_json(path: Path) -> Any:
    """A JSON file, with our keys in lower case. A key that stands twice is an error."""
    try:
        return _in_lower_case(
            json.loads(_composed_text(path), object_pairs_hook=lambda p: _without_repeats(p, path)), path
        )
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}") from error


def _in_lower_case(data: Any, path: Path, names: int = 0, is_choice: bool = False) -> Any:
    """Our own words in any letter case. The next so many levels hold the user's `names`, which stay as they are."""
    if isinstance(data, list):
        return [_in_lower_case(item, path, 0, is_choice) for item in data]
    if not isinstance(data, dict):
        return data.strip().lower() if is_choice and isinstance(data, str) else data
    if names:
        return {key: _in_lower_case(value, path, names - 1) for key, value in data.items()}
    pairs = _without_repeats([(key.strip().lower(), value) for key, value in data.items()], path)
    return {key: _in_lower_case(value, path, _NAMED.get(key, 0), key in _CHOICES) for key, value in pairs.items()}


def is_site(data: dict[str, Any]) -> bool:
    """Whether a file describes a junction whose lanes are still to be chosen."""
    return "legs" in data and not data.keys() & {"groups", "queues", "junctions"}


def read_standard(name: PathLike | None, folder: Path = Path()) -> NationalStandard | None:
    """A national standard by its name, or from a file in or below a folder. None for "existing" and "simulation"."""
    text = os.fspath(name or "existing").strip()
    if text.lower() in BUILT_IN:
        return None
    if text.lower() in NATIONAL:
        return built_in(text.lower())
    if not text.lower().endswith(".toml"):
        hint = suggestion(text, (*NATIONAL, *BUILT_IN))
        raise InputError(f"there is no standard {text!r}{hint}; a file's name must end in .toml")
    standard = validated(NationalStandard, {"name": as_name(Path(text).stem)} | read_toml(folder / text), folder / text)
    if standard.name in NATIONAL and standard != built_in(standard.name):  # no report may pass it off as that one
        return standard.model_copy(update={"name": f"{standard.name}, as changed in {Path(text).name}"[:100]})
    return standard


def with_standard_read(data: dict[str, Any], path: Path) -> dict[str, Any]:
    """A file's data, with the standard that it names in place of the name."""
    if not isinstance(name := data.get("standard"), str):
        return data
    try:
        standard = read_standard(name, path.parent)
    except InputError as error:
        raise InputError(f"{path}: standard: {error}") from error
    return {key: value for key, value in data.items() if key != "standard"} | (
        {"standard": standard} if standard else {}
    )


def read_network(path: PathLike, *, period: str | None = None) -> Network:
    """Reads a network file, or a junction file as a network of one. A standard that it names is applied.

    Of a file with several periods, it has the flows of the one named, or of the first.
    """
    path = Path(path)
    timetable, data = _with_timetable(path)
    if period is not None and period not in timetable.periods:
        raise InputError(f"{path}: there is no period {period!r}{suggestion(period, timetable.periods)}")
    return _network(in_period(data, timetable, period or timetable.periods[0], path), path)


def read_periods(path: PathLike) -> Periods:
    """Reads a junction or network file with the flows of each of its periods. Most files have one."""
    path = Path(path)
    timetable, data = _with_timetable(path)
    networks = {name: _network(in_period(data, timetable, name, path), path) for name in timetable.periods}
    return Periods(networks, timetable.starts)


def period_names(path: PathLike) -> tuple[str, ...]:
    """The periods for which a junction or network file has flows."""
    return _with_timetable(Path(path))[0].periods


def _with_timetable(path: Path) -> tuple[Timetable, dict[str, Any]]:
    data = with_standard_read(read_toml(path), path)
    if is_site(data):
        raise InputError(f"{path}: this gives turning counts but no lanes or groups; run intergreen layout on it first")
    return validated(Timetable, {key: data.pop(key) for key in Timetable.model_fields if key in data}, path), data


def _network(data: dict[str, Any], path: Path) -> Network:
    if "junctions" not in data:
        if not data:
            raise InputError(f"{path}: the file holds no junction; add signal groups under [groups]")
        shared = {key: data.pop(key) for key in OF_A_LONE_JUNCTION if key in data}
        data = shared | {"name": data.get("name", ""), "junctions": {LONE_JUNCTION: data}}
    elif isinstance(data["junctions"], dict):
        default = {key: data.pop(key) for key in ("cycle", "left_hand", "clearance") if key in data}
        data["junctions"] = {k: default | j if isinstance(j, dict) else j for k, j in data["junctions"].items()}
    network = validated(Network, data, path)
    try:
        return under_standard(network)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def read_plan(path: PathLike, network: Network, *, junction: str | None = None, period: str | None = None) -> Plan:
    """Reads a plan for a network, or that of a day plan's `period`.

    A bare timing belongs to the signal named, or to the only one.
    """
    path = Path(path)
    data = _plan_data(path)
    if "periods" in data and "status" not in data:
        plans = {own.name: own.plan for own in validated(DayPlan, data, path).periods if own.name}
        if period in plans:
            return plans[period]
        if period is not None:
            raise InputError(f"{path}: there is no period {period!r}{suggestion(period, plans)}")
        cure = f", or choose one with --period {next(iter(plans))}" if plans else ""
        raise InputError(
            f"{path}: this holds the plans of a whole day; give the plan.json in one period's folder{cure}"
        )
    return _plan(data, path, network, junction)


def read_day_plan(path: PathLike, network: Network, *, junction: str | None = None) -> DayPlan:
    """Reads the plans of a day. A file with a single plan is a day of one period."""
    path = Path(path)
    data = _plan_data(path)
    if "periods" not in data or "status" in data:
        return DayPlan.all_day(_plan(data, path, network, junction))
    return validated(DayPlan, data, path)


def _plan_data(path: Path) -> dict[str, Any]:
    if path.suffix == ".draft":
        raise InputError(
            f"{path}: this is an unchecked draft that the editor saved; open its plan with intergreen edit to restore "
            "it"
        )
    data = read_json(path)
    if not isinstance(data, dict):
        raise InputError(f"{path}: a plan is a JSON object with a cycle and greens")
    return without_version(data, path)


def _plan(data: dict[str, Any], path: Path, network: Network, junction: str | None) -> Plan:
    if "status" in data:  # what a command printed with --json: a plan with its figures around it
        data = _without_figures(data, path)
    data = with_standard_read(data, path)
    if "junctions" in data:
        return validated(Plan, data, path)
    if len(network.signals) > 1 and junction is None:
        raise InputError(f"{path}: the network has several signals, so the plan must list its junctions")
    settings = {key: data.pop(key) for key in Plan.model_fields if key in data}
    timing = validated(Timing, data, path)
    return validated(Plan, {"junctions": {network.signal_id(junction): timing}} | settings, path)


def _without_figures(data: dict[str, Any], path: Path) -> dict[str, Any]:
    """The plan's own keys. One that is missing while another resembles it was misspelt, and must not be passed over."""
    keys = (*Plan.model_fields, *Timing.model_fields)
    for missing in ("offset", "standard", "recalls", "actuated", "coordinated"):  # a plan is refused without any other
        if missing not in data and (misspelt := difflib.get_close_matches(missing, data.keys(), cutoff=0.7)):
            raise InputError(f"{path}: unknown key {misspelt[0]!r}; did you mean {missing!r}?")
    return {key: data[key] for key in keys if key in data}


def network_text(network: Network, comments: Sequence[str] = ()) -> str:
    """A network as TOML, under these comments. Values that were never given stay out."""
    return _toml_text(_keys_of(network), comments)


def periods_text(periods: Periods) -> str:
    """The same for several periods, with a list wherever their flows differ."""
    timetable = Timetable(periods=tuple(periods.networks), starts=periods.starts).model_dump(exclude_defaults=True)
    return _toml_text(timetable | with_all_flows([_keys_of(network) for network in periods.networks.values()]), ())


def _keys_of(network: Network) -> Any:
    return plain_numbers(network.model_dump(exclude_unset=True, exclude_none=True))


def _toml_text(keys: dict[str, Any], comments: Sequence[str]) -> str:
    data = {"format": FORMAT} | keys
    header = "".join(f"# {re.sub(r'[^ -~¡-ÿ]', '?', line)}".rstrip() + "\n" for line in comments)
    return header + tomli_w.dumps(data)


def plan_text(network: Network, plan: Plan) -> str:
    """The plan as JSON. Raises UnsafePlanError unless it passes the safety check."""
    require_safe(as_run(network, plan), plan)
    data = plain_numbers(plan.model_dump())
    if list(plan.junctions) == [LONE_JUNCTION] == list(network.signals):
        data = data.pop("junctions")[LONE_JUNCTION] | data
    return _json_text(data)


def day_plan_text(network: Network, day: DayPlan) -> str:
    """The plans of a day as JSON. Raises UnsafePlanError unless each passes the safety check."""
    for period in day.periods:
        require_safe(as_run(period.loaded(network), period.plan), period.plan)
    return _json_text(plain_numbers(day.model_dump()))


def _json_text(data: dict[str, Any]) -> str:
    return _indented({"format": FORMAT} | data, "") + "\n"


def _indented(value: Any, indent: str, *, has_rows: bool = False) -> str:
    """Return JSON in which a list of numbers, and each detector, phase and transition, takes one line."""
    line, inner = json.dumps(value, ensure_ascii=False), indent + "  "
    if not isinstance(value, dict | list) or not value or (isinstance(value, list) and '"' not in line):
        return line
    items = []
    for key, own in value.items() if isinstance(value, dict) else ((None, own) for own in value):
        is_table = key in ("detectors", "phases", "transitions")
        text = json.dumps(own, ensure_ascii=False) if has_rows else _indented(own, inner, has_rows=is_table)
        items.append(inner + (text if key is None else f"{json.dumps(key, ensure_ascii=False)}: {text}"))
    return "\n".join([line[0], ",\n".join(items), indent + line[-1]])


def write_network(path: PathLike, network: Network) -> None:
    """Saves a network as TOML."""
    save_file(Path(path), network_text(network))


def plain_numbers(data: Any) -> Any:
    """The same data with 5 in place of 5.0, as people write it."""
    if isinstance(data, dict):
        return {str(key): plain_numbers(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [plain_numbers(value) for value in data]
    return int(data) if isinstance(data, float) and data.is_integer() else data


def without_version(data: dict[str, Any], path: Path) -> dict[str, Any]:
    """A file's data without its `format`. Raises InputError unless this version reads that format."""
    version = data.pop("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)):
        cure = "upgrade it" if isinstance(version, int) and version > FORMAT else "correct the number"
        raise InputError(f"{path}: format is {version!r}, but this Intergreen reads format {FORMAT}; {cure}")
    return data


def _without_repeats(pairs: list[tuple[str, Any]], path: Path) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(f"{path}: the key {key!r} appears twice; keep one")
        data[key] = value
    return data


def validated(model: type[_Model], data: dict[str, Any], path: Path) -> _Model:
    """A file's data as a record. Raises InputError with the place of the first fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        steps = list(first["loc"])
        if steps[:2] == ["junctions", LONE_JUNCTION]:
            steps = steps[2:]
        place = "".join(f"[{s + 1}]" if isinstance(s, int) else f".{s}" for s in steps).lstrip(".")
        message = first["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if first["type"] == "missing":
            message = "this is missing"
        elif first["type"] != "value_error":
            message += f", but is {first['input']!r:.60}"
        raise InputError(f"{path}: {place + ': ' if place else ''}{message}") from error
