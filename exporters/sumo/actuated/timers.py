"""The timers by which a SUMO program keeps its deadlines."""

import math
from collections.abc import Iterator

from lxml import etree

from designer.display.actuated import Lights
from designer.safety.deadlines import Deadline, served_on_call, watches
from exporters.common.safe_xml import Element
from exporters.sumo.actuated.conditions import Detectors, all_of, any_of, loop, negated
from exporters.sumo.names import CALL, SHOWN_CONDITIONS


class Timers:
    """SUMO's conditions have no clock. A loop that sees no vehicle is one, as it tells the time since it saw the last.

    Each timer is a variable with the time at which it last stood at 0. SUMO updates those at the end of each of its
    phases, and in each second in which one may end. So a timer may start early, but never late.
    """

    def __init__(self, lights: Lights, detectors: Detectors, links: int, clock: str) -> None:
        """Only the first `links` heads are in SUMO."""
        self._lights, self._detectors, self._clock, rounds = lights, detectors, clock, lights.rounds()
        self._watches = [watch for watch in watches(lights, rounds) if max(watch.deadline.heads, default=links) < links]
        groups = lights.junction.groups
        self._called = [  # for the check of a maximum red, and for the table of waits
            heads
            for name, heads in served_on_call(lights, rounds).items()
            if max(heads) < links
            and (groups[name].max_red is not None or groups[name].mode in ("pedestrian", "cyclist"))
        ]

    def detectors(self) -> Iterator[Element]:
        """Yield the clock, if there is anything to time."""
        if self._watches:
            lane = next(lane for head in self._lights.junction.heads for lane, _ in head.links if lane[0] != ":")
            yield loop(self._clock, lane, 0, vTypes=self._clock)

    def is_due(self, phase: str) -> str:
        """Return the condition that a phase has to end now, for some deadline to be kept."""
        return any_of(
            f"((now - since{number}) >= {math.floor(watch.deadline.limit - watch.to_go[phase])})"
            for number, watch in enumerate(self._watches)
            if phase in watch.to_go
        )

    def add_to(self, logic: Element) -> None:
        """Add the variables to a program, and name the calls from which reds count, so that a run can record them."""
        if self._called:
            etree.SubElement(logic, "param", key=SHOWN_CONDITIONS, value=" ".join(map(_call, self._called)))
        for heads in self._called:
            etree.SubElement(logic, "condition", id=_call(heads), value=self._detectors.is_waited_at(heads))
        updates = {"now": ("1", f"z:{self._clock}")} if self._watches else {}
        for number, watch in enumerate(self._watches):
            updates |= self._updates(watch.deadline, f"since{number}")
        for name in updates:
            etree.SubElement(logic, "condition", id=name, value="0")
        for name, (check, value) in updates.items():
            is_new = f"({name} = 0)" if name.startswith("since") else "0"
            etree.SubElement(logic, "assignment", id=name, check=any_of([check, is_new]), value=value)

    def _updates(self, deadline: Deadline, name: str) -> dict[str, tuple[str, str]]:
        """Return when each variable of a timer is set, and to what."""
        first, heads = deadline.heads[0], self._lights.junction.heads
        if deadline.kind == "green":
            return {name: (f"(g:{first} = 0)", "now")}
        if deadline.kind == "red":
            is_quiet = negated(_call(deadline.heads)) if deadline.is_from_call else "0"
            return {name: (any_of([f"g:{first}", is_quiet]), f"now + ((g:{first} > 0) * {self._yellow(first)})")}
        own = {next(j for j, head in enumerate(heads) if head.groups == heads[k].groups) for k in deadline.heads}
        closed = {f"closed{k}": (f"g:{k}", f"now + {self._yellow(k)}") for k in sorted(own)}
        return closed | {name: (all_of(f"((now - {since}) >= {deadline.min_red:g})" for since in closed), "now")}

    def _yellow(self, head: int) -> int:
        junction = self._lights.junction
        return math.ceil(max(junction.groups[group].yellow for group in junction.heads[head].groups))


def _call(heads: tuple[int, ...]) -> str:
    return CALL + "_".join(map(str, heads))
