"""The timings of a Synchro file as the programs that a SUMO net runs today."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from lxml import etree

from designer.coordination.rounding import in_whole_seconds
from designer.display.wiring import sumo_id
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.ground.places import coded
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.signals import Head
from designer.model.traffic import Movement, Turn
from designer.model.wording.names import listed, signals_listed
from exporters.common.imported import Imported
from exporters.common.safe_xml import Element
from exporters.counts.matching import Match
from exporters.counts.places import Place, code_of
from exporters.counts.study import Moment, Study, Subject
from exporters.counts.words import parts_of
from exporters.sumo.build.detector_links import detector_links
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.write.dual_ring import COARSE_STEP, nema_logic, with_time_to_spare
from exporters.sumo.write.nema import rings_of
from exporters.sumo.write.static import static_logic


def nema_controllers(network: Network, plan: Plan, notes: list[str], program_id: str = "NEMA") -> Element:
    """An additional file with the controller of each signal whose phases have recalls."""
    root, eased = etree.Element("additional"), []
    for name, junction in network.signals.items():
        if not any(phase.recall for phase in junction.nema.values()):
            continue
        try:
            given = rings_of(junction, plan.junctions[name])
        except MisfitError as error:
            notes.append(f"signal {name} runs as fixed time, although it is actuated: {error}")
            continue
        rings = with_time_to_spare(given, COARSE_STEP)
        eased += [name] if rings.pattern.splits != given.pattern.splits else []
        root.append(nema_logic(rings, name, program_id))
    if eased:
        notes.append(
            "SUMO skips a phase whose split only just covers its minimum green, so such phases get 1 s from an "
            f"adjacent phase, at signals {', '.join(eased)}"
        )
    return root


def movements_by_subject(junction: Junction) -> dict[Subject, list[Movement]]:
    """Return those movements that have names such as NBL. NBL2 is the sharper of two left turns."""
    found: dict[Subject, list[Movement]] = {}
    for movement in junction.movements.values():
        if (code := coded(movement.id)) and code[1]:
            bend = (parts_of(movement.id).bend or 0) if code[1] in ("left", "right") else 0
            found.setdefault(Subject(code_of(code[0], code[1], bend), *code, bend=bend), []).append(movement)
    return found


def studies_of(synchro: Imported, path: Path, *, label: str) -> list[Study]:
    """Each signal's flows as an hour's counts, named by the `label` and its id. They are matched as counts are."""
    studies = []
    for name, junction in synchro.network.signals.items():
        streets = " & ".join(dict.fromkeys(leg.name for leg in junction.legs.values() if leg.name)) or junction.name
        counts = {
            subject: sum(own.flow for own in movements) for subject, movements in movements_by_subject(junction).items()
        }
        names = tuple(filter(None, (name, streets)))
        studies.append(Study(f"{label}{name}", str(path), path, names, None, None, {Moment("", None, None): counts}))
    return studies


def controllers_and_whole_plan(network: Network, plan: Plan, notes: list[str]) -> tuple[Element, Plan]:
    """Return the NEMA controllers of a network's own scenario, and the plan in whole seconds for its net.

    A pretimed signal whose cycle would grow in whole seconds would drift against its neighbours, so it gets one too.
    """
    whole = in_whole_seconds(network, plan)
    grown = [name for name, timing in plan.junctions.items() if whole.junctions[name].cycle != timing.cycle]
    held = {
        name: pretimed_on_recall(network.junctions[name], plan.junctions[name])
        for name in grown
        if network.junctions[name].nema and float(plan.junctions[name].cycle).is_integer()
    }
    controllers = nema_controllers(network.model_copy(update={"junctions": network.junctions | held}), plan, notes)
    running = {logic.get("id") for logic in controllers}
    if static := [name for name in grown if sumo_id(name) not in running]:
        cycles = listed(f"{whole.junctions[name].cycle:g} s at signal {name}" for name in static)
        notes.append(f"a fixed-time program needs whole seconds, so the cycle is {cycles}")
    return controllers, whole


def wired_signals(
    synchro: Imported, matches: Sequence[Match], roads: Roads, notes: list[str]
) -> dict[str, tuple[str, Junction]]:
    """Return, for each matched signal whose links all have a phase, the file's signal with the heads of those links."""
    timings, links, wired = synchro.plans[0].junctions if synchro.plans else {}, roads.by_signal(), {}
    for match in matches:
        name, signal = match.day.study.names[0], match.place.id
        controllers = [signal] if signal in links else match.place.signals  # a user's net keeps its own
        try:
            if name not in timings:
                raise MisfitError("the file has no safe timing for it")
            junction = synchro.network.junctions[name]
            groups = _groups_of_links(junction, match, [link for own in controllers for link in links[own]])
            heads = {own: _heads(junction, {link: groups[link] for link in links[own]}) for own in controllers}
        except MisfitError as error:
            notes.append(f"signal {signal} keeps the net's program in place of Synchro's {name}, as {error}")
            continue
        for own in controllers:
            wired[own] = name, pretimed_on_recall(junction.model_copy(update={"heads": heads[own]}), timings[name])
    return wired


def street_programs(
    synchro: Imported, wired: Mapping[str, tuple[str, Junction]], roads: Roads, program_id: str, notes: list[str]
) -> Element:
    """Return an additional file in which the wired signals run the file's timings."""
    junctions, links = {signal: junction for signal, (_, junction) in wired.items()}, roads.by_signal()
    plan = {signal: synchro.plans[0].junctions[name] for signal, (name, _) in wired.items()}
    if not junctions:
        return etree.Element("additional")
    network = Network.model_construct(junctions=junctions)
    root = nema_controllers(network, Plan(junctions=plan), notes, program_id)
    notes += _notes_on_undetected_lanes(root, links)
    fixed = {name: own for name, own in plan.items() if name not in {logic.get("id") for logic in root}}
    whole = in_whole_seconds(network, Plan(junctions=fixed)).junctions if fixed else {}
    root.extend(static_logic(junctions[name], name, timing, program_id) for name, timing in whole.items())
    notes.append(
        f"the given timings run all day as the existing programs at {signals_listed(junctions)}; turns on red are not "
        "simulated"
    )
    if any(link.mode == "pedestrian" for name in junctions for link in links[name]):
        notes.append("in those programs a crossing is green for as long as the phase beside it, without a clearance")
    return root


def _notes_on_undetected_lanes(controllers: Element, links: Mapping[str, list[Connection]]) -> Iterator[str]:
    """netconvert cannot add a connection to a finished net without changing who gives way there."""
    signals = []
    for logic in controllers:
        places = {own.link: own.index for own in links[logic.attrib["id"]] if own.mode != "pedestrian"}
        signals += [logic.attrib["id"]] if detector_links(logic, places) else []
    if signals:
        yield (
            f"on this net, a lane of permissive turns cannot call its phase in SUMO, at {signals_listed(signals)}; its "
            "delay may be far too high, and so may a gain. A scenario from the Synchro file alone has no such fault"
        )


def pretimed_on_recall(junction: Junction, timing: Timing) -> Junction:
    """Return a pretimed controller as one with every phase on maximum recall, which shows the same lights.

    A static program would lose its phases, and a map's scenario has no network file to keep them for the way back.
    """
    with suppress(MisfitError):
        if not any(phase.recall for phase in junction.nema.values()) and rings_of(junction, timing):
            pattern = Pattern.of(junction, timing)
            recalled = pattern.model_copy(update={"recalls": dict.fromkeys(pattern.splits, "maximum")})
            return junction.model_copy(update={"nema": recalled.nema(Controller.of(junction))})
    return junction


def _groups_of_links(junction: Junction, match: Match, links: list[Connection]) -> dict[Connection, tuple[str, ...]]:
    """Return each link's phases. Raises MisfitError unless it has one."""
    movements = {
        (turning.start, turning.end): own[0]
        for subject, own in movements_by_subject(junction).items()
        if (turning := match.turning_of(subject)) and (subject.turn != "u-turn" or turning.is_u_turn)
    }
    groups: dict[Connection, tuple[str, ...]] = {}
    passing = {link: _passing(link, match.place, movements) for link in links if link.mode != "pedestrian"}
    for link, own in passing.items():
        groups[link] = own[0] if own else _groups(link, match.place, movements)
    for link in passing:
        # Within a wide junction, a link is also green for the turns that pass it, if that meets no other stream.
        for group in (group for own in passing[link][1:] for group in own if group not in groups[link]):
            foes = {other for foe in link.foes if foe.edge != link.edge for other in groups.get(foe, ())}
            groups[link] += (group,) * foes.issubset(junction.intergreens.get(group, {}))
    for link in (own for own in links if own.mode == "pedestrian"):
        groups[link] = _beside(link, match.place, groups, junction)
    return groups


def _passing(link: Connection, place: Place, movements: Mapping[tuple[str, str], Movement]) -> list[tuple[str, ...]]:
    """Return the phases of each movement whose route takes a link, the straightest first, or else its slip lane."""
    ways = [way for way in place.turnings if (link.edge, link.to_edge) in itertools.pairwise(way.path)]
    ways = ways or [way for way in place.turnings if way.start not in way.path and link.edge == way.path[-2]]
    found = (movements.get((way.start, way.end)) for way in sorted(ways, key=lambda own: abs(own.swing)))
    return [own.groups for own in found if own and own.groups]


def _heads(junction: Junction, groups: Mapping[Connection, tuple[str, ...]]) -> tuple[Head, ...]:
    """Raises MisfitError unless one of any two links that can be green together gives way."""
    heads: dict[int, Head] = {}
    for link, own in groups.items():
        foes = list(_foes_together(link, groups, junction))
        if clash := next(
            (foe for foe, _ in foes if foe not in link.gives_way_to and link not in foe.gives_way_to), None
        ):
            raise MisfitError(f"its phases let lanes {link.lane} and {clash.lane} go together, and neither gives way")
        above = dict.fromkeys(group for foe, group in foes if foe in link.gives_way_to)
        head = Head(
            group=own[0],
            also=own[1:],
            gives_way_to=tuple(group for group in above if len(own) > 1 or group not in own),
            always_gives_way=above.keys() >= set(own) or any(foe.signal is None for foe in link.gives_way_to),
        )
        if heads.setdefault(link.index, head).groups != head.groups:
            raise MisfitError(f"the net's link {link.index} serves movements of different phases")
        heads[link.index] = max(heads[link.index], head, key=lambda h: (h.always_gives_way, len(h.gives_way_to)))
    return tuple(heads.get(index, Head()) for index in range(max(heads) + 1))


def _groups(link: Connection, place: Place, movements: Mapping[tuple[str, str], Movement]) -> tuple[str, ...]:
    """Return the phases for a turn that the file lacks: a U-turn goes with the turn across, others with the through."""
    # A slip lane or the road across a median belongs to the approach that leads straightest into it.
    ways = sorted((way for way in place.turnings if link.edge in way.path[1:-1]), key=lambda own: abs(own.swing))
    approach = ways[0].start if ways and all(way.start != link.edge for way in ways) else link.edge
    by_turn = {m.turn: m for (start, _), m in movements.items() if start == approach and m.groups}
    is_across = link.turn in ("u-turn", place.across)
    order = (place.across, "through") if is_across else ("through", _kerbside(place), place.across)
    found = next((by_turn[turn] for turn in order if turn in by_turn), None)
    if found is None:
        raise MisfitError(f"no phase serves the movement from {link.edge} to {link.to_edge}")
    return found.groups


def _kerbside(place: Place) -> Turn:
    return "left" if place.left_hand else "right"


def _beside(
    crossing: Connection, place: Place, groups: Mapping[Connection, tuple[str, ...]], junction: Junction
) -> tuple[str, ...]:
    """A phase that never runs with traffic that goes straight over the crossing, best one that turns across it."""
    straight = {group for foe in crossing.foes if foe.turn == "through" for group in groups.get(foe, ())}
    apart = [
        (
            link.turn != "through",
            not any(foe.edge == link.edge and foe.turn == _kerbside(place) for foe in crossing.foes),
            own[-1],
        )
        for link, own in groups.items()
        if link.mode != "pedestrian" and all(other in junction.intergreens.get(own[-1], {}) for other in straight)
    ]
    if not apart:
        raise MisfitError(f"no phase can serve the crossing {crossing.edge}")
    return (min(apart)[2],)


def _foes_together(
    link: Connection, groups: Mapping[Connection, tuple[str, ...]], junction: Junction
) -> Iterator[tuple[Connection, str]]:
    """Each foe with each of its phases that can run beside one of this link's."""
    for foe in (own for own in link.foes if own in groups and own.edge != link.edge):
        for group in groups[foe]:
            if any(group not in junction.intergreens.get(own, {}) for own in groups[link]):
                yield foe, group
