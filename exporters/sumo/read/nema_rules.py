"""A NEMA signal's safety rules. Each phase is a signal group, and a link of several phases is an overlap."""

import math
from collections import defaultdict
from collections.abc import Iterator

from designer.model.junction import SHORTEST_YELLOW, Junction
from designer.model.plan import Timing
from designer.model.signals import Head, NemaPhase, Permitted, SignalGroup
from designer.standards.standard import Standard
from exporters.sumo.names import AT_REST
from exporters.sumo.read.clearances import WALKING_SPEED
from exporters.sumo.read.dual_ring import DualRing
from exporters.sumo.read.ground import with_ground, with_pairs_in_force
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import GREEN, Program
from exporters.sumo.read.protections import Protections
from exporters.sumo.read.rules import CannotRetimeError, Signal, check_readable, head_speed, mode_of

_LEAST_GREEN = 1  # second, where a phase has no minimum


def read_nema_signal(program: Program, connections: list[Connection], roads: Roads, standard: Standard) -> Signal:
    """The rules for new splits and sequences. Raises CannotRetimeError if the program gives none."""
    check_readable(program, connections)
    assert program.rings is not None
    for number, phase in program.rings.phases.items():
        served = [link for link in connections if phase.state[link.index] in GREEN]
        if phase.yellow < SHORTEST_YELLOW and served and mode_of(served) == "car":
            raise CannotRetimeError(f"its phase {number} has no yellow")
    reader = _Reader(program.rings, connections)
    junction = Protections(reader.junction(), program, reader.links, roads, standard).for_phases()
    old = timing_of_rings(program.rings, whole_changes=True)
    greens = {name: old.spans(name) for name in junction.groups}
    junction = with_pairs_in_force(with_ground(junction, connections, roads))
    return Signal(junction, old.cycle, old.offset, greens, (), None)


def timing_of_rings(rings: DualRing, *, whole_changes: bool = False) -> Timing:
    """The greens at full splits. With `whole_changes`, each ends a whole number of seconds before its split does."""
    origin, spans = rings.reference(rings.coordinated), {}
    for number, (start, end) in sorted(rings.greens.items()):
        closes = start + rings.phases[number].split
        green = closes - math.ceil(round(closes - end, 3)) - start if whole_changes else end - start
        spans[str(number)] = [(start - origin, max(green, 0))]
    return Timing.from_spans(rings.cycle, spans, rings.offset % rings.cycle if rings.is_coordinated else 0)


class _Reader:
    def __init__(self, rings: DualRing, connections: list[Connection]) -> None:
        self.rings = rings
        self.links: dict[int, list[Connection]] = defaultdict(list)
        for connection in connections:
            self.links[connection.index].append(connection)

    def junction(self) -> Junction:
        rings = self.rings
        width = len(next(iter(rings.phases.values())).state)
        pairs = sorted({pair for index in range(width) for pair in self._giving_way(index) if pair[0] != pair[1]})
        return Junction(
            groups={str(number): self._group(number) for number in rings.phases},
            intergreens={
                str(a): {str(b): phase.change for b in rings.phases if b != a and b not in rings.beside(a)}
                for a, phase in rings.phases.items()
            },
            permitted=tuple(self._permitted(*pair) for pair in pairs),
            heads=tuple(map(self._head, range(width))),
            nema={number: self._place(number) for number in rings.phases},
        )

    def _place(self, number: int) -> NemaPhase:
        side = self.rings.side_of(number)
        is_second = number not in side[0] or (side[0] == side[1] and min(side[0]) > 4)
        return NemaPhase(groups=(str(number),), ring=1 + is_second, barrier=1 + self.rings.sides.index(side))

    def _group(self, number: int) -> SignalGroup:
        """A split keeps the time to walk the phase's crossings, as far as it gives that today."""
        phase = self.rings.phases[number]
        served = [link for k, letter in enumerate(phase.state) if letter in GREEN for link in self.links.get(k, ())]
        crossing = max((link.length for link in served if link.mode == "pedestrian"), default=0)
        walk = math.floor(min(math.ceil(crossing / WALKING_SPEED), phase.max_green))
        return SignalGroup(
            mode=mode_of(served) if served else "car",
            min_green=max(phase.min_green or _LEAST_GREEN, walk, phase.for_pedestrians),
            yellow=phase.yellow,
            min_red=phase.red,
        )

    def _giving_way(self, index: int) -> Iterator[tuple[int, int]]:
        """Each phase in which a link gives way, with each phase of a foe that it meets then."""
        phases = self.rings.phases
        for number in (number for number, phase in phases.items() if phase.state[index] == "g"):
            for own in self.links.get(index, ()):
                foes = (foe for foe in own.foes if foe.signal == own.signal and foe.edge != own.edge)
                for foe in foes:
                    for other in (number, *self.rings.beside(number)):
                        letter = phases[other].state[foe.index]
                        if letter == "G" or (letter == "g" and foe in own.gives_way_to):
                            yield number, other

    def _permitted(self, minor: int, major: int) -> Permitted:
        (_, end), (start, major_end) = self.rings.greens[minor], self.rings.greens[major]
        pair = {"group": str(minor), "gives_way_to": str(major)}
        if not start < end < major_end:
            return Permitted.model_validate(pair)
        # Plans are in whole seconds, with each yellow and red rounded up at the cost of its green.
        phases = self.rings.phases
        cut = {number: math.ceil(round(phases[number].change, 3)) - phases[number].change for number in (minor, major)}
        trap = major_end - end + max(cut[minor] - cut[major], 0)
        return Permitted.model_validate(pair | {"yellow_trap": True, "longest_trap": round(trap, 3)})

    def _head(self, index: int) -> Head:
        letters = {number: phase.state[index] for number, phase in self.rings.phases.items()}
        served = [str(number) for letter in GREEN for number, own in letters.items() if own == letter]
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
            "red_with": [str(number) for number, own in letters.items() if served and at_rest == "s" and own == "r"],
            "links": [connection.link for connection in self.links.get(index, ())],
            "speed": head_speed(self.links.get(index, ())),
        }
        return Head.model_validate({key: value for key, value in fields.items() if value})
