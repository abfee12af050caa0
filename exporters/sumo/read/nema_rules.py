"""A NEMA signal's safety rules. Each phase is a signal group, and a link of several phases is an overlap."""

import math
from collections import defaultdict
from collections.abc import Iterator

from designer.display.states import AT_REST
from designer.model.control.controller import Controller, Phase
from designer.model.junction import SHORTEST_YELLOW, Junction
from designer.model.signals import Head, Permitted, SignalGroup
from designer.standards.standard import Standard
from exporters.sumo.read.clearances import WALKING_SPEED
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.ground import with_ground, with_pairs_in_force
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import GREEN, Program
from exporters.sumo.read.protections import Protections
from exporters.sumo.read.rules import CannotRetimeError, Signal, check_readable, head_speed, mode_of


def read_nema_signal(program: Program, connections: list[Connection], roads: Roads, standard: Standard) -> Signal:
    """Return the controller, with the rules for new splits. Raises CannotRetimeError if the program gives none."""
    check_readable(program, connections)
    assert program.rings is not None
    reader = _Reader(program.rings, connections)
    junction = Protections(reader.junction(), program, reader.links, roads, standard).for_phases()
    timing = DualRing(Controller.of(junction), program.rings.pattern, program.rings.states).timing
    greens = {name: timing.spans(name) for name in junction.groups}
    junction = with_pairs_in_force(with_ground(junction, connections, roads))
    return Signal(junction, timing.cycle, timing.offset, greens, (), None)


class _Reader:
    def __init__(self, rings: DualRing, connections: list[Connection]) -> None:
        self.rings, self.greens = rings, rings.pattern.greens(rings.controller)
        self.links: dict[int, list[Connection]] = defaultdict(list)
        for connection in connections:
            self.links[connection.index].append(connection)

    def junction(self) -> Junction:
        phases = {number: self._phase(number) for number in self.rings.controller.phases}
        controller = self.rings.controller.model_copy(update={"phases": phases})
        width = len(next(iter(self.rings.states.values())))
        pairs = sorted({pair for index in range(width) for pair in self._giving_way(index) if pair[0] != pair[1]})
        return Junction(
            groups={str(number): self._group(number, phase) for number, phase in phases.items()},
            intergreens=controller.intergreens(),
            permitted=tuple(self._permitted(*pair) for pair in pairs),
            heads=tuple(map(self._head, range(width))),
            nema=self.rings.pattern.nema(controller),
            controller=controller.keys,
        )

    def _served(self, number: int) -> list[Connection]:
        state = self.rings.states[number]
        return [link for index, letter in enumerate(state) if letter in GREEN for link in self.links.get(index, ())]

    def _phase(self, number: int) -> Phase:
        """A split keeps the time to walk the phase's crossings, as far as it gives that today."""
        phase, (start, end) = self.rings.controller.phases[number], self.greens[number]
        crossing = max((link.length for link in self._served(number) if link.mode == "pedestrian"), default=0)
        walk = math.floor(min(math.ceil(crossing / WALKING_SPEED), round(end - start, 3)))
        return phase.model_copy(update={"planned_green": max(phase.planned_green, walk)})

    def _group(self, number: int, phase: Phase) -> SignalGroup:
        served = self._served(number)
        mode = mode_of(served) if served else "car"
        if phase.yellow < SHORTEST_YELLOW and served and mode == "car":
            raise CannotRetimeError(f"its phase {number} has no yellow")
        times = {"min_green": phase.planned_green, "yellow": phase.yellow, "min_red": phase.red_clearance}
        walking = {"walk": phase.walk, "walk_clearance": phase.pedestrian_clearance}
        return SignalGroup.model_validate({"mode": mode} | times | (walking if any(walking.values()) else {}))

    def _giving_way(self, index: int) -> Iterator[tuple[int, int]]:
        """Yield each phase in which a link gives way, with each phase of a foe that it meets then."""
        states = self.rings.states
        for number in (number for number, state in states.items() if state[index] == "g"):
            for link in self.links.get(index, ()):
                for foe in (foe for foe in link.foes if foe.signal == link.signal and foe.edge != link.edge):
                    for other in (number, *self.rings.controller.concurrent(number)):
                        letter = states[other][foe.index]
                        if letter == "G" or (letter == "g" and foe in link.gives_way_to):
                            yield number, other

    def _permitted(self, minor: int, major: int) -> Permitted:
        (_, end), (start, major_end) = self.greens[minor], self.greens[major]
        trap = {"yellow_trap": True, "longest_trap": round(major_end - end, 3)} if start < end < major_end else {}
        return Permitted.model_validate({"group": str(minor), "gives_way_to": str(major)} | trap)

    def _head(self, index: int) -> Head:
        letters = {number: state[index] for number, state in self.rings.states.items()}
        served = [str(number) for letter in GREEN for number, shows in letters.items() if shows == letter]
        pairs, shown = set(self._giving_way(index)), set(letters.values())
        foes = sorted({str(major) for minor, major in pairs if minor != major})
        resting = shown - set(GREEN)
        at_rest = "s" if "s" in resting else resting.pop() if len(resting) == 1 and not served else "r"
        fields = {
            "group": served[0] if served else None,
            "also": served[1:],
            "gives_way_to": foes,
            "always_gives_way": "g" in shown and ("G" not in shown or not foes or any(a == b for a, b in pairs)),
            "at_rest": next((rest for rest, letter in AT_REST.items() if letter == at_rest != "r"), None),
            "red_with": [
                str(number) for number, shows in letters.items() if served and at_rest == "s" and shows == "r"
            ],
            "links": [connection.link for connection in self.links.get(index, ())],
            "speed": head_speed(self.links.get(index, ())),
        }
        return Head.model_validate({key: value for key, value in fields.items() if value})
