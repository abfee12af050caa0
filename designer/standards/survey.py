"""An engineer's surveyed values, as rows of a table, and the signals and movements to which they belong."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from designer.model.errors import InputError, suggestion
from designer.model.geometry import angle_between
from designer.model.ground.places import coded
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.paths import MovementPath, Surveyed
from designer.model.wording.names import joined
from designer.standards.clearances import Quantity
from designer.standards.ground import TURNS_BY_IMPORTANCE, approach_codes, heading_of, movement_name, paths_of

_SAME_WAY = 45  # degrees between two names of one approach, which a map and a Synchro file may call NE and NB


@dataclass(frozen=True)
class SurveyRow:
    """The `values` of one row, in km/h, percent and metres. `place` names its file and row for a message.

    It names its signal by that one's id or by its agency's. Unless it `names_group`, its `phase` may be a NEMA number.
    """

    place: str
    signal: str
    agency_id: str
    phase: str
    names_group: bool
    movement: str
    values: Mapping[Quantity, float]


def rows_by_signal(rows: Sequence[SurveyRow], agency_ids: Mapping[str, str | None]) -> dict[str, list[SurveyRow]]:
    """Sort the rows by signal. `agency_ids` has every signal. Raises InputError unless each row names exactly one."""
    found: dict[str, list[SurveyRow]] = {}
    for row in rows:
        for signal in _signals(row, agency_ids):
            found.setdefault(signal, []).append(row)
    return found


def surveyed_network(network: Network, rows: Sequence[SurveyRow]) -> Network:
    """Return the network with these values at its signals."""
    ids = {name: own.controller.id if own.controller else None for name, own in network.signals.items()}
    signals = {name: with_survey(network.junctions[name], own) for name, own in rows_by_signal(rows, ids).items()}
    return network.model_copy(update={"junctions": network.junctions | signals})


def with_survey(junction: Junction, rows: Sequence[SurveyRow]) -> Junction:
    """Return the junction with these values in place of any earlier ones. Raises InputError if two rows disagree."""
    if not rows:
        return junction
    paths, surveyed = paths_of(junction), junction.surveyed.model_dump()
    approaches, first = approach_codes(junction, paths), dict[tuple[Quantity, str], SurveyRow]()
    for row in rows:
        groups = _groups(junction, row)
        for quantity, value in row.values.items():
            if quantity == "crossing":
                key = _walking_group(junction, row, groups, paths)
            else:
                movement = _movement(row, [p for p in paths if p.group in groups and p.turn], approaches)
                key = movement if quantity == "width" else movement.split()[0]
            if (earlier := first.setdefault((quantity, key), row)).values[quantity] != value:
                raise InputError(
                    f"{row.place}: the {quantity} of {key} differs from that in {earlier.place.rpartition(': ')[2]}; "
                    "give it once, or the same in both"
                )
            surveyed[f"{quantity}s"][key] = value
    stated = Surveyed.model_validate({key: values for key, values in surveyed.items() if values})
    return junction.model_copy(update={"surveyed": stated})


def _signals(row: SurveyRow, agency_ids: Mapping[str, str | None]) -> list[str]:
    """The agency's id goes first, as it is the same in a Synchro file and on a map. It may drive several signals."""
    by_agency = [name for name, given in agency_ids.items() if given and given == (row.agency_id or row.signal)]
    is_named = row.signal in agency_ids
    if row.agency_id and by_agency:
        return [row.signal] if row.signal in by_agency else by_agency
    if row.agency_id and not (is_named and agency_ids[row.signal] is None):
        known = [given for given in agency_ids.values() if given]
        raise InputError(
            f"{row.place}: no signal has the agency id {row.agency_id!r}{suggestion(row.agency_id, known)}"
        )
    if is_named and by_agency and row.signal not in by_agency:
        raise InputError(
            f"{row.place}: {row.signal} is the id of one signal, and the agency's id of signal {by_agency[0]}; give "
            "the agency's in a column headed 'agency id'"
        )
    if is_named or by_agency:
        return [row.signal] if is_named else by_agency
    if not row.signal and len(agency_ids) == 1:
        return list(agency_ids)
    fault = f"there is no signal {row.signal!r}" if row.signal else "the row names no signal"
    raise InputError(f"{row.place}: {fault}{suggestion(row.signal, agency_ids)}")


def _groups(junction: Junction, row: SurveyRow) -> tuple[str, ...]:
    numbered = {} if row.names_group else {str(number): phase.groups for number, phase in junction.nema.items()}
    known = {name: (name,) for name in junction.groups} | numbered
    if not row.phase and row.movement and "crossing" not in row.values:
        return tuple(junction.groups)
    if row.phase not in known:
        word = "group" if row.names_group else "phase"
        fault = f"this signal has no {word} {row.phase!r}" if row.phase else f"the row names no {word}"
        raise InputError(f"{row.place}: {fault}{suggestion(row.phase, known)}")
    return known[row.phase]


def _walking_group(junction: Junction, row: SurveyRow, groups: Sequence[str], paths: Sequence[MovementPath]) -> str:
    name = max(groups, key=lambda name: (junction.groups[name].mode == "pedestrian", junction.groups[name].walk))
    if junction.groups[name].mode == "pedestrian" and all(path.group != name for path in paths):
        raise InputError(
            f"{row.place}: the crossing of group {name} has no known position; give the junction its legs or paths"
        )
    return name


def _movement(row: SurveyRow, paths: Sequence[MovementPath], approaches: Mapping[str, str]) -> str:
    """A row that names no movement is for its phase's through movement, or else for its only one, or its left turn."""
    names = sorted({movement_name(path, approaches) for path in paths})
    if not names:
        raise InputError(
            f"{row.place}: no vehicle path is known for {row.phase or row.movement}; leave its cells empty"
        )
    node = re.search(r"/\w+", row.movement)
    code = coded(row.movement.replace(node[0], "") if node else row.movement)
    if row.movement and code is None:
        raise InputError(f"{row.place}: {row.movement!r} is not a movement; write one of {', '.join(names)}")
    heading, turn = code or (None, None)
    found = [name for name in names if not node or name.split()[0].endswith(node[0].lower())]
    if heading is not None:
        angles = {name: angle_between(heading_of(name) or 0, heading) for name in found}
        found = [name for name in found if angles[name] == min(angles.values()) <= _SAME_WAY]
    turns = (turn,) if turn else TURNS_BY_IMPORTANCE
    found = next(filter(None, ([name for name in found if name.split()[1] == each] for each in turns)), [])
    if len(found) != 1:
        where = f"phase {row.phase}" if row.phase else "this signal"
        raise InputError(f"{row.place}: {where} has {joined(names)}; name one of them under 'movement'")
    return found[0]
