"""The lanes and signal heads that a junction's geometry has in SUMO."""

import re

from designer.model.ground.shape import Crossing, LaneConnection, Shape
from designer.model.junction import Junction
from designer.model.signals import Head


def sumo_id(name: str) -> str:
    """The name itself if SUMO allows it; else with each forbidden character spelt as a code, so that none collide."""
    return re.sub(r"""[\s|\\'";,<>&\x00-\x1f\ufffe\uffff]|^:""", lambda found: f"~{ord(found[0]):x}~", name) or "~"


class Wiring:
    """Lanes have the ids that their legs give, or else those of a generated scenario, where lane 0 may be a footway."""

    def __init__(self, name: str, junction: Junction) -> None:
        self.name, self.junction, self.shape = name, junction, Shape(junction)
        self.ways = [way for way in self.shape.ways if way.movement.group is not None]
        walked = [
            c
            for c in self.shape.crossings
            if c.movement.group and junction.groups[c.movement.group].mode == "pedestrian"
        ]
        self.crossings = list({(crossing.leg, crossing.half): crossing for crossing in walked}.values())
        divided = {crossing.leg for crossing in self.crossings if crossing.half}
        # SUMO has one crossing over each edge.
        self.crossings = [crossing for crossing in self.crossings if crossing.half or crossing.leg not in divided]
        self.footways = int(bool(self.crossings))

    def edge(self, leg: str, part: str) -> str:
        """The id of an edge or node of a leg, in a generated net."""
        return sumo_id(f"{self.name}.{leg}.{part}")

    def link(self, way: LaneConnection) -> tuple[str, str]:
        """The two lanes that a movement joins."""
        arrivals, exits = self.junction.legs[way.leg].arrival_ids, self.junction.legs[way.to].exit_ids
        if way.lane < len(arrivals) and way.to_lane < len(exits):
            return way.queue if way.queue in arrivals else arrivals[way.lane], exits[way.to_lane]
        return (
            f"{self.edge(way.leg, 'in')}_{way.lane + self.footways}",
            f"{self.edge(way.to, 'out')}_{way.to_lane + self.footways}",
        )

    def head(self, user: LaneConnection | Crossing) -> Head:
        """The signal head of a movement or a crossing."""
        movement, junction = user.movement, self.junction
        allowed = dict.fromkeys(pair.gives_way_to for pair in junction.permitted if pair.group in movement.groups)
        foes = {group for foe in junction.priority_movements(movement) for group in foe.groups}
        head: dict[str, object] = {"group": movement.group, "also": movement.also}
        if isinstance(user, Crossing):
            return Head.model_validate(head)
        # Groups that run together or apart may start together, and their streams then meet as those of one group do.
        joined = [rule.groups for rule in junction.rules if rule.kind == "together-or-apart"]
        together = set(movement.groups).union(*(pair for pair in joined if set(pair) & set(movement.groups)))
        rivals = [r for r in self.shape.users if together.intersection(r.movement.groups) and self.shape.meet(user, r)]
        above = [r for r in rivals if (self.shape.rank(user), user.leg) > (self.shape.rank(r), r.leg)]
        shared = [group for group in movement.groups if any(group in rival.movement.groups for rival in above)]
        # A flashing yellow arrow runs in the oncoming group, and the turn still has priority under its own arrow.
        has_arrow = bool(shared) and movement.group not in shared and together == set(movement.groups)
        gives_way_to = dict.fromkeys([*(foe for foe in allowed if foe in foes), *(shared if has_arrow else ())])
        head |= {"gives_way_to": list(gives_way_to), "always_gives_way": bool(above) and not has_arrow}
        return Head.model_validate(head | {"links": [self.link(user)], "speed": junction.legs[user.leg].speed})


def wired_heads(name: str, junction: Junction) -> tuple[Head, ...]:
    """A head for each movement, then one for each crossing. None unless every vehicle group has a place on the legs."""
    wiring = Wiring(name, junction)
    users: list[LaneConnection | Crossing] = [*wiring.ways, *wiring.crossings]
    placed = {group for user in users for group in user.movement.groups}
    driven = {
        m.group for m in junction.movements.values() if m.group and junction.groups[m.group].mode in ("car", "bus")
    }
    return tuple(map(wiring.head, users)) if driven <= placed else ()
