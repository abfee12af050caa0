"""The detectors of an actuated design in SUMO, and what they say in the language of its switching conditions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lxml import etree

from designer.display.actuated import right_of
from designer.display.wiring import Wiring, sumo_id
from designer.model.actuation import Actuation, Detector
from designer.model.junction import Junction
from designer.model.traffic import CAR_SPACING
from exporters.common.safe_xml import Element

ALWAYS, NEVER = "1", "0"

_LONGEST_LOOP = 3  # metres; a longer detector is a zone
_STARTING = 7  # seconds of green in which a standing queue is no sign of a blockage
_HELD_UP = 2  # seconds of standing
_BEFORE_THE_LINE = 0.1  # metres


def any_of(terms: Iterable[str]) -> str:
    """Return a condition that holds if one of these does."""
    kept = [term for term in dict.fromkeys(terms) if term != NEVER]
    return ALWAYS if ALWAYS in kept else _joined(kept, "or") or NEVER


def all_of(terms: Iterable[str]) -> str:
    """Return a condition that holds if all of these do."""
    kept = [term for term in dict.fromkeys(terms) if term != ALWAYS]
    return NEVER if NEVER in kept else _joined(kept, "and") or ALWAYS


def negated(term: str) -> str:
    """Return a condition that holds if this one does not."""
    return {ALWAYS: NEVER, NEVER: ALWAYS}.get(term, f"({term} = 0)")


def _joined(terms: list[str], operator: str) -> str:
    return f"({f' {operator} '.join(terms)})" if len(terms) > 1 else "".join(terms)


def loop(name: str, lane: str, distance: float, **more: str) -> Element:
    """Return an induction loop so many metres before the end of a lane, or at the start of a lane that is too short."""
    where = {"lane": lane, "pos": f"{-max(distance, _BEFORE_THE_LINE):g}", "friendlyPos": "true"}
    return etree.Element("inductionLoop", {"id": name, **where, "period": "86400", "file": "NUL", **more})


def _zone(name: str, lane: str, distance: float, length: float, **more: str) -> Element:
    where = {"lane": lane, "endPos": f"{-max(distance, _BEFORE_THE_LINE):g}", "length": f"{length:g}"}
    return etree.Element(
        "laneAreaDetector", {"id": name, **where, "friendlyPos": "true", "period": "86400", "file": "NUL", **more}
    )


@dataclass(frozen=True)
class _Placed:
    """A detector in SUMO's `lane`. `heads` are those of its groups there, and `beside` all of that lane."""

    id: str
    data: Detector
    lane: str
    heads: tuple[int, ...]
    beside: tuple[int, ...]

    @property
    def is_zone(self) -> bool:
        return (self.data.length or 0) > _LONGEST_LOOP

    @property
    def is_active(self) -> str:
        """The condition that it calls and extends, or for a check-in, that it asks for priority."""
        passage, delay = self.data.passage_time, self.data.delay
        if self.data.kind == "check-in":  # the zone counts the vehicles between the check-in and the check-out
            is_due = f"((z:{self.id}.in >= {delay:g}) or (a:{self.id} > 1))" if delay else ALWAYS
            return all_of([f"a:{self.id}", is_due])
        if not self.is_zone:
            return f"(z:{self.id} <= {passage or 0:g})"
        return any_of([f"a:{self.id}", f"(z:{self.id}.end <= {passage:g})" if passage else NEVER])

    @property
    def is_stood_on(self) -> str:
        return f"(w:{self.id} > {_HELD_UP})"


class Detectors:
    """The detectors of a design that have a place in SUMO. A head that none of them watches always calls."""

    def __init__(self, junction: Junction, signal: str, design: Actuation, prefix: str) -> None:
        self._junction, self._design, self._placed = junction, design, list[_Placed]()
        by_lane: dict[str, list[int]] = {}
        for k, head in enumerate(junction.heads):
            for lane in dict(head.links):
                by_lane.setdefault(lane, []).append(k)
        lanes = {lane: lane for lane in by_lane}
        if junction.legs and any(d.lane and d.lane not in lanes for d in design.detectors.values()):
            wiring = Wiring(signal, junction)
            lanes |= {way.queue: wiring.link(way)[0] for way in wiring.ways}
        for number, (name, data) in enumerate(design.detectors.items(), 1):
            beside = tuple(by_lane.get(lane := lanes.get(data.lane or "", ""), ()))
            heads = tuple(k for k in beside if set(data.groups).intersection(junction.heads[k].groups))
            if heads and data.kind in ("vehicle", "check-in"):
                # SUMO's conditions have no quotes, so only a plain name can stand in one.
                plain = name if name.isascii() and name.isalnum() else f"_{number}"
                self._placed.append(_Placed(f"{prefix}.{plain}", data, lane, heads, beside))
        self._loops = [placed for placed in self._placed if placed.data.kind == "vehicle"]
        self._check_ins = [placed for placed in self._placed if placed.data.kind == "check-in"]
        self._buttons = [k for k, head in enumerate(junction.heads) if head.group in design.with_buttons]

    def elements(self) -> Iterator[Element]:
        """Yield the detectors, for an additional file."""
        for placed in self._loops:
            distance, length = placed.data.distance or 0, placed.data.length or 0
            if not placed.is_zone:
                yield loop(placed.id, placed.lane, distance + length, **({"length": f"{length:g}"} if length else {}))
                continue
            yield _zone(placed.id, placed.lane, distance, length)
            if placed.data.passage_time:  # a zone does not know when its last vehicle left
                yield loop(f"{placed.id}.end", placed.lane, distance)
        for placed in self._check_ins:
            priority, check_out = self._design.priority, self._design.check_out(placed.data)
            types = " ".join(map(sumo_id, priority.vehicle_types or [priority.mode])) if priority else "none"
            start, end = placed.data.distance or 0, (check_out and check_out.distance) or 0
            yield _zone(placed.id, placed.lane, end, start - end, vTypes=types)
            if placed.data.delay:
                yield loop(f"{placed.id}.in", placed.lane, start, vTypes=types)

    def calls(self, state: str, heads: Iterable[int], wanted: str) -> str:
        """Return the condition, in a state, that somebody at these heads calls for the state `wanted`."""
        terms = []
        for k in heads:
            terms += [f"p:{k}"] if k in self._buttons else [] if self._watching(k) else [ALWAYS]
            is_gaining = right_of(wanted[k]) > right_of(state[k])
            for placed in self._watching(k):
                # On a lane that is partly open, only a vehicle that stands is one that waits.
                is_open = is_gaining and _open_head(placed, state) is not None
                terms.append(placed.is_stood_on if is_open else placed.is_active)
            terms += [placed.is_active for placed in self._check_ins if k in placed.heads and state[k] not in "Gg"]
        return any_of(terms)

    def is_waited_at(self, heads: Iterable[int]) -> str:
        """Return the condition, in any state, that somebody calls one of these heads while it is red."""
        terms = []
        for k in heads:
            terms += [f"p:{k}"] if k in self._buttons else [] if self._watching(k) else [ALWAYS]
            for placed in self._watching(k):
                groups = self._junction.heads[k].groups
                others = (other for other in placed.beside if self._junction.heads[other].groups != groups)
                is_closed = all_of(f"(g:{other} = 0)" for other in others)
                terms.append(all_of([placed.is_active, any_of([is_closed, placed.is_stood_on])]))
        return any_of(terms)

    def flows(self, state: str, heads: Iterable[int], *, is_overtime: bool = False) -> str:
        """Return the condition that traffic moves towards these green heads. A blocked lane holds no green."""
        by_lane: dict[str, list[_Placed]] = {}
        for k in heads:
            head = self._junction.heads[k]
            if self.is_driven(k) and not self._watching(k) and not is_overtime:
                return ALWAYS
            for placed in self._watching(k):
                if not is_overtime or placed.data.groups[0] in head.groups:
                    by_lane.setdefault(placed.lane, []).append(placed)
        terms = []
        for own in by_lane.values():
            front = min(own, key=lambda placed: placed.data.distance or 0)
            moves = f"((w:{front.id} < {_HELD_UP}) or (g:{_open_head(front, state)} < {_STARTING}))"
            terms.append(all_of([any_of(placed.is_active for placed in own), moves]))
        return any_of(terms)

    def queued(self, state: str, vehicles: float) -> str:
        """Return the condition that so many wait at the closed lanes, or that their detectors are nearly full."""
        terms, room = [], 0
        closed = [placed for placed in self._loops if _open_head(placed, state) is None]
        for lane in dict.fromkeys(placed.lane for placed in closed):
            *nearer, last = sorted((p for p in closed if p.lane == lane), key=lambda placed: placed.data.distance or 0)
            cars = int(((last.data.distance or 0) + (last.data.length or 0)) / CAR_SPACING)
            seen = [placed for placed in (*nearer, last) if placed.is_zone]
            terms += [f"a:{placed.id}" for placed in seen]
            if not last.is_zone:  # a queue that stands on a loop fills the lane up to it
                unseen = cars + 1 - sum(int((placed.data.length or 0) / CAR_SPACING) for placed in seen)
                terms.append(f"({last.is_stood_on} * {max(unseen, 1)})")
            room += max(cars - 1, 1)
        return f"(({' + '.join(terms)}) >= {min(vehicles, room):g})" if terms else ALWAYS

    def approaches(self, heads: Iterable[int]) -> str:
        """Return the condition that a bus or a tram has checked in for one of these heads."""
        wanted = set(heads)
        return any_of(placed.is_active for placed in self._check_ins if wanted.intersection(placed.heads))

    def waits_for_green(self, state: str) -> str:
        """Return the condition that a bus or a tram has checked in, and that none of its heads is green."""
        return any_of(p.is_active for p in self._check_ins if all(state[k] not in "Gg" for k in p.heads))

    def is_driven(self, head: int) -> bool:
        """Whether a head has lanes with vehicles."""
        own = self._junction.heads[head]
        return bool(own.links) and self._junction.groups[own.groups[0]].mode != "pedestrian"

    def _watching(self, head: int) -> list[_Placed]:
        return [placed for placed in self._loops if head in placed.heads]


def _open_head(placed: _Placed, state: str) -> int | None:
    return next((k for k in placed.beside if state[k] in "Gg"), None)
