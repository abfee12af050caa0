"""What the user must be told: the rules that could not be checked, and what a standard assumes or changes."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping

from designer.model.ground.places import Places
from designer.model.network import LONE_JUNCTION, Network
from designer.model.paths import MovementPath
from designer.model.wording.dialect import Dialect
from designer.model.wording.notes import unchecked_note
from designer.standards.ground import approach_codes, crossing_beside, movement_name
from designer.standards.requirements import Requirements
from designer.standards.times import USUAL_SPEED

_MOST_NAMED = 6

_UPHILL = 3  # percent

_Gap = tuple[str, str, list[str], str]  # the rule, a noun, what it concerns, and what is lacking


def unchecked_rules(needs: Requirements) -> tuple[str, ...]:
    """Each rule for which the file lacks something, and what that is."""
    gaps = itertools.chain(_of_yellows(needs), _of_intergreens(needs), _of_crossings(needs), _of_turns(needs))
    return tuple(f"{rule} of {_listed(noun, names)}: {why}" for rule, noun, names, why in gaps if names)


def said_once(by_signal: Mapping[str, Iterable[str]]) -> list[str]:
    """The signals' unchecked rules as a line for each kind, however many signals share it."""
    kinds: dict[tuple[str, str], dict[str, str]] = {}
    for signal, lines in by_signal.items():
        for line in lines:
            kinds.setdefault((line.partition(" of ")[0], line.rpartition(": ")[2]), {})[signal] = line
    return [
        f"{rule} at {_signals(list(own))}: {why}" if len(own) > 1 else _at(*own.popitem())
        for (rule, why), own in kinds.items()
    ]


def _signals(names: list[str]) -> str:
    return _listed("signal", names) if len(names) <= _MOST_NAMED else f"{len(names)} signals"


def notes_of(by_signal: Mapping[str, Requirements]) -> list[str]:
    """The crossings that are assumed and those that are not, and each turn that loses or gains a right."""
    notes = []
    if assumed := [name for name, own in by_signal.items() if any(c.exists for c in own.crossings.values())]:
        where = "the junction" if assumed == [LONE_JUNCTION] else _listed("signal", assumed)
        notes.append(
            f"crossings are assumed at {where}: one over each approach and each exit, with an island between them; "
            "under assumed_crossings, exists = false removes a crossing, and a length removes its island"
        )
    if any(own.paths and not own.junction.paths for own in by_signal.values()):
        notes.append(
            "vehicle paths and crossings are taken from a schematic layout, with default lane widths where none is "
            "given"
        )
    for signal, needs in by_signal.items():
        struck_out = {name for name, own in needs.junction.assumed_crossings.items() if own.exists is False}
        if left_out := [name for name, own in needs.crossings.items() if not own.exists and name not in struck_out]:
            roads = _listed("road", [Places(needs.junction).side(name) for name in left_out])
            why = "the traffic is too fast, or pedestrians are not allowed"
            notes.append(_at(signal, f"no crossing is assumed on {roads}, as {why}"))
        if unused := _unused_survey(needs):
            notes.append(
                _at(
                    signal,
                    f"the surveyed values for {', '.join(unused)} are not used, as the signal has no such approach or "
                    "movement",
                )
            )
        for name, reason in needs.junction.protected_only.items():
            notes.append(_at(signal, f"the {name} must be protected-only, as {reason}"))
        notes += (_at(signal, note) for note in _of_own_lights(needs))
        for turn in needs.turns:
            if needs.lacks_phase(turn) and (limit := turn.barred or turn.arrow):
                lack = f"the {turn} needs a protected phase, as {limit.reason}"
                notes.append(_at(signal, f"{lack}; retiming cannot correct that, so add a phase and a signal head"))
            elif turn.arrow and not needs.has_other_group(turn) and not needs.lacks_arrow(turn):
                notes.append(_at(signal, f"the {turn} gets a green arrow, as {turn.arrow.reason}"))
    return list(dict.fromkeys(notes))


def _of_own_lights(needs: Requirements) -> Iterator[str]:
    """Where a file has heads, its groups are sets of links, and say nothing of the lights in the street."""
    junction = needs.junction
    if needs.standard.giving_way.own_light or junction.heads or junction.nema:
        return
    driven = [path for path in needs.paths if path.turn and path.mode == "car"]
    ahead = {path.group: path.road for path in driven if path.turn == "through"}
    giving_way = {pair.group for pair in junction.permitted} - ahead.keys()
    for group, road in {path.group: path.road for path in driven if path.group in giving_way}.items():
        if main := next((name for name, own in ahead.items() if own == road), None):
            yield (
                f"group {group} must give way but has its own signal head, which drivers will take for a protected "
                f"turn; give its lanes to group {main}, or remove its permitted pairs"
            )


def _unused_survey(needs: Requirements) -> list[str]:
    surveyed, approaches = needs.junction.surveyed, approach_codes(needs.junction, needs.paths)
    known = {*approaches.values(), *(movement_name(path, approaches) for path in needs.paths if path.turn)}
    return [name for name in surveyed.speeds | surveyed.grades | surveyed.widths if name not in known]


def remarks_on(network: Network, signals: Iterable[str] | None = None) -> tuple[str, ...]:
    """All that is to be said of a network that is under its standard; of all its signals, or of these."""
    if network.standard is None:
        return ()
    names = network.signals if signals is None else signals
    needs = {name: Requirements(network.standard, network.junctions[name]) for name in names}
    unchecked = said_once({name: unchecked_rules(own) for name, own in needs.items()})
    return Dialect.of(network.standard, network).notes([*notes_of(needs), *map(unchecked_note, unchecked)])


def _at(signal: str, text: str) -> str:
    return text if signal == LONE_JUNCTION else f"signal {signal}: {text}"


def _listed(noun: str, names: list[str]) -> str:
    """Such as "groups 1, 2 and 4 more"."""
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"{noun}{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMED])}{more}"


def _groups_where(needs: Requirements, holds: Callable[[MovementPath], object]) -> list[str]:
    return [name for name in needs.junction.groups if any(map(holds, needs.driven(name)))]


def _of_yellows(needs: Requirements) -> Iterator[_Gap]:
    standard, junction = needs.standard, needs.junction
    vehicles = [name for name, group in junction.groups.items() if group.mode not in ("pedestrian", "cyclist")]
    unplaced = [name for name in vehicles if not needs.paths_by_group[name]]
    if standard.yellow.by_speed or standard.yellow.braking or standard.green.ahead:
        with_speed = {name for head in junction.heads if "speed" in head.model_fields_set for name in head.groups}
        unknown = [name for name in unplaced if name not in with_speed]
        unknown += _groups_where(needs, lambda path: path.speed is None)
        usual = Dialect.of(standard).speed_text(USUAL_SPEED)
        yield "yellow and minimum green", "group", unknown, f"no speed is given, so {usual} was assumed"
        guessed = _groups_where(needs, lambda path: path.is_speed_guessed)
        yield "yellow and minimum green", "group", guessed, "the map gives no speed limit, so the speed was estimated"
    if standard.yellow.braking:
        unknown = unplaced + _groups_where(needs, lambda path: path.grade is None)
        yield "yellow", "group", unknown, "no grade is given, so the road was assumed to be level"
    if table := standard.yellow.by_speed:
        too_fast = _groups_where(needs, lambda path: standard.road_speed(path.speed or 0) > table[-1].up_to)
        yield (
            "yellow",
            "group",
            too_fast,
            f"the standard gives no yellow time for speeds above {table[-1].up_to:g} {standard.speed_unit}",
        )


def _of_intergreens(needs: Requirements) -> Iterator[_Gap]:
    groups = needs.junction.groups
    pairs = list(itertools.combinations(groups, 2))
    blind = [f"{a}/{b}" for a, b in pairs if (a, b) in needs.conflicts and not needs.is_calculated(a, b)]
    yield "intergreens", "pair", blind, "the paths are not given, or lie at different nodes"
    in_force = ["/".join(p.groups) for p in needs.junction.compatible if p.in_force and p.groups not in needs.conflicts]
    yield "intergreens", "pair", in_force, "their paths conflict, but the existing program runs them together"
    trams = [name for name, group in groups.items() if group.mode == "tram" and not needs.paths_by_group[name]]
    yield "trams' intergreens", "group", trams, "their paths are not given"
    if needs.standard.distance_table:
        cyclists = [name for name, group in groups.items() if group.mode == "cyclist"]
        uphill = [name for name in cyclists if any((p.grade or 0) >= _UPHILL for p in needs.paths_by_group[name])]
        if needs.standard.cyclists_distance_table:
            yield "cyclists' intergreens", "group", uphill, "they ride uphill, and the table is for level roads"
        else:
            yield "cyclists' intergreens", "group", cyclists, "the table gives them no more time than cars"
    elif not needs.standard.cyclists_in_every_lane:
        mixed = _groups_where(needs, lambda path: path.cyclists is None and path.mode != "tram")
        yield "cyclists' intergreens", "group", mixed, "the file does not say whether they ride among the cars"


def _of_crossings(needs: Requirements) -> Iterator[_Gap]:
    junction = needs.junction
    walked = [name for name, group in junction.groups.items() if group.mode == "pedestrian"]
    beside = [name for name, group in junction.groups.items() if group.walk]
    unknown = [name for name in walked if not needs.paths_by_group[name]]
    has_widths = all(leg.width for leg in junction.legs.values())
    unknown += [name for name in beside if not (has_widths and crossing_beside(junction, needs.driven(name)))]
    unknown = [n for n in unknown if n in walked or n not in junction.surveyed.crossings]
    yield "walk and pedestrian clearance", "group", unknown, "the crossing's length is not given"
    if not (walked or beside or needs.crossings):
        yield "time to cross", "group", list(junction.groups), "there are no crossings, and no legs to assume them on"


def _of_turns(needs: Requirements) -> Iterator[_Gap]:
    blind = [pair.group for pair in needs.junction.permitted if not needs.is_calculated(pair.group, pair.gives_way_to)]
    yield "permissive turns", "group", blind, "the lanes are not given"
    if needs.standard.giving_way.most_opposing_speed:
        yield "permissive turns", "group", [t.group for t in needs.turns if t.lacks_speed], "no opposing speed is given"
    if needs.standard.giving_way.needs_flows:
        yield (
            "permissive turns",
            "group",
            [turn.group for turn in needs.turns if turn.lacks_flows],
            "the flows are not given",
        )
