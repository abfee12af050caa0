"""The key to a network: its signals, groups and lanes as engineers name them, such as "Main St northbound left"."""

from collections import Counter
from collections.abc import Iterable, Mapping

from designer.model.ground.places import Places, bound, coded
from designer.model.ground.saturation import turn_of
from designer.model.junction import Junction
from designer.model.lights import Bars
from designer.model.network import LONE_JUNCTION, Network
from designer.model.traffic import Movement, Queue, Turn
from designer.model.wording.names import joined, turn_place

_LONGEST_ID = 20  # letters; netconvert joins the ids of all the nodes that it merges
_MOST_STREETS = 3


class Key:
    """That of one junction. Names such as NBL in the file tell the direction before the legs' bearings do."""

    def __init__(self, junction: Junction) -> None:
        self._junction, self._places = junction, Places(junction)
        self._order = list(dict.fromkeys(self.approach(q) for q in junction.queues.values() if q.groups))

    def approach(self, queue: Queue) -> str:
        """Such as "Main St northbound"; its groups, where nothing tells the direction."""
        return self._direction(queue) or f"group {', '.join(queue.groups)}"

    def _direction(self, queue: Queue) -> str:
        if queue.leg and queue.leg in self._places.approaches:
            return self._places.approaches[queue.leg].name
        code = coded(queue.groups[0]) if queue.groups else None
        return bound(code[0]) if code else ""

    def place(self, approach: str) -> int:
        return self._order.index(approach)

    def turn(self, queue: Queue, movement: Movement) -> str:
        """Such as "left", and with its exit where the approach has two of those."""
        junction, turn = self._junction, self._plain_turn(queue, movement)
        if turn is None:
            return movement.id if len(queue.movements) > 1 else "all"
        name = self._places.turn(queue.leg, turn, movement.to) if queue.leg and movement.to else turn
        mode = junction.mode_of(movement)
        return name if mode == "car" else f"{name}, {mode}"

    def _plain_turn(self, queue: Queue, movement: Movement) -> Turn | None:
        code = coded(movement.group or "")
        return turn_of(self._junction, queue, movement) or (code[1] if code else None)

    def group(self, name: str) -> str:
        """The traffic that a group serves. Empty where the file says no more than the group's name does."""
        traffic, mode = self._served_by(name), self._junction.groups[name].mode
        if mode == "pedestrian":
            return traffic or "pedestrians"
        return traffic if mode == "car" else ", ".join(filter(None, (traffic, mode)))

    def row(self, bars: Bars) -> str:
        """The traffic in a row of a timing diagram."""
        return "pedestrians beside it" if bars.is_walk else self.group(bars.group)

    def titled(self, group: str) -> str:
        """Such as "Main St northbound left (group 3)"; or the group alone, if its name says as much."""
        traffic, name = "" if coded(group) else self._served_by(group), f"{group_noun(self._junction)} {group}"
        return f"{traffic} ({name})" if traffic else name

    def _served_by(self, group: str) -> str:
        queues = self._junction.queues.values()
        return self._traffic((queue, m) for queue in queues for m in queue.movements if group in m.groups)

    def lane(self, name: str) -> str:
        """Its traffic and any reserved use, and its place from the kerb where another lane has the same."""
        queues = self._junction.queues
        uses = {lane: self._use(queue) for lane, queue in queues.items() if queue.leg == queues[name].leg}
        beside = [lane for lane in uses if lane == name or not uses[lane].startswith("cycle")]
        traffic = {lane: self._traffic((queues[lane], m) for m in queues[lane].movements) for lane in beside}
        traffic |= {lane: f"{traffic[lane]}, {uses[lane]}" for lane in beside if traffic[lane] and uses[lane]}
        if not traffic[name]:
            return f"lane {name}"
        if list(traffic.values()).count(traffic[name]) == 1:
            return traffic[name]
        return f"{traffic[name]}, lane {beside.index(name) + 1 if queues[name].leg else name}"

    def _use(self, queue: Queue) -> str:
        """Such as "bus lane". Empty for a lane for all traffic, and for a crossing."""
        modes = {self._junction.mode_of(movement) for movement in queue.movements if movement.to}
        cycleway = self._junction.legs[queue.leg].cycleway if queue.leg else None
        uses = {"bus": "bus lane", "tram": "tram track", "cyclist": f"cycle {cycleway or 'lane'}"}
        return uses.get(modes.pop(), "") if len(modes) == 1 else ""

    def _traffic(self, movements: Iterable[tuple[Queue, Movement]]) -> str:
        turns: dict[str, set[str | None]] = {}
        crossed: dict[str, None] = {}
        for queue, movement in movements:
            if queue.leg and not any(own.to for own in queue.movements):
                crossed[self._places.crossing(queue.leg, queue.crosses)] = None
            elif direction := self._direction(queue):
                turns.setdefault(direction, set()).add(self._plain_turn(queue, movement))
        parts = [f"{way} {joined(sorted(filter(None, own), key=turn_place))}".strip() for way, own in turns.items()]
        return "; ".join([*parts, *crossed])

    def explained(self, text: str, groups: Iterable[str]) -> str:
        """A message about some groups, with what each of them is."""
        known = ((name, self.group(name)) for name in dict.fromkeys(groups) if name in self._junction.groups)
        said = [f"{name}: {traffic}" for name, traffic in known if traffic and not coded(name)]
        return f"{text} [{' | '.join(said)}]" if said else text


def group_noun(junction: Junction) -> str:
    """Return "phase" for a signal whose groups are the phases of its NEMA controller, and else "group"."""
    phases = {str(number): phase.groups for number, phase in junction.nema.items()}
    return "phase" if phases and phases == {name: (name,) for name in junction.groups} else "group"


def signal_title(junction: Junction) -> str:
    """Return a signal's own name, or else its streets. Empty if it has neither."""
    return junction.name or _of_streets(leg.name for leg in junction.legs.values())


def _of_streets(streets: Iterable[str]) -> str:
    return " & ".join(list(dict.fromkeys(filter(None, streets)))[:_MOST_STREETS])


def signal_names(network: Network) -> dict[str, str]:
    """Each signal by its own name, or else by its streets, or else by its id alone."""
    return titled({signal: [signal_title(junction)] for signal, junction in network.signals.items()})


def titled(streets: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """Signals by the names of their streets, each with its id."""
    ids, names = short_ids(streets), {}
    for signal, own in streets.items():
        name = _of_streets(own)
        if signal == LONE_JUNCTION:
            names[signal] = name or "The junction"
        else:
            names[signal] = f"{name} ({ids[signal]})" if name and name != signal else f"Signal {ids[signal]}"
    return names


def short_ids(signals: Iterable[str]) -> dict[str, str]:
    """A long id loses its middle, unless that is what tells it apart."""
    ids = {own: own if len(own) <= _LONGEST_ID else f"{own[: _LONGEST_ID - 7]}…{own[-4:]}" for own in signals}
    uses = Counter(ids.values())
    return {signal: own if uses[own] == 1 else signal for signal, own in ids.items()}
