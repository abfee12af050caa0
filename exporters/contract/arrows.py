"""Green arrows as heads of their own. A plan has only the green of a turn's group, in part of which it has priority."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from designer.analysis.phasing import SHORTEST_ARROW
from designer.display.states import spells_of, states_by_second
from designer.model.ground.saturation import turn_of
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.model.signals import Head, SignalGroup
from designer.model.traffic import Turn


class Arrow(NamedTuple):
    """The arrow of a `group`'s turn, lit for these `spans` of the cycle, while the groups in `clear_of` have cleared.

    `heads` are the places of that turn among the junction's heads.
    """

    group: str
    heads: tuple[int, ...]
    clear_of: tuple[str, ...]
    spans: list[tuple[float, float]]

    def is_lit(self, state: str) -> bool:
        """Whether it is lit in one of SUMO's states."""
        return all(state[head] == "G" for head in self.heads)


def arrows_of(junction: Junction, timing: Timing, actuated: Collection[str] = ()) -> dict[str, Arrow]:
    """Return, by name, each turn that gives way to vehicles in one part of its green and has priority in another.

    The junction must have its heads. `actuated` has the states of a design's phases, in which a short arrow can grow.
    A NEMA controller's arrows are phases already, and a plan in fractions of a second is for no controller.
    """
    turns: dict[tuple[str, str], list[int]] = {}
    for place, head in enumerate(junction.heads):
        if head.group and not head.also and _vehicles_among(junction, head.gives_way_to):
            turns.setdefault((head.group, _name(junction, head)), []).append(place)
    if not turns or junction.nema or not timing.in_whole_seconds:
        return {}
    states, arrows = states_by_second(junction, timing), {}
    for (group, name), heads in turns.items():
        foes = tuple(dict.fromkeys(foe for head in heads for foe in junction.heads[head].gives_way_to))
        arrow = Arrow(group, tuple(heads), foes, [])
        lit = spells_of(np.array([arrow.is_lit(state) for state in states]))
        can_grow = any(map(arrow.is_lit, actuated))
        arrow.spans.extend((start, length) for start, length in lit if length >= SHORTEST_ARROW or can_grow)
        if (arrow.spans or can_grow) and any(state[head] == "g" for state in states for head in heads):
            arrows[name] = arrow
    return arrows


def with_arrows(junction: Junction, timing: Timing, arrows: dict[str, Arrow]) -> tuple[Junction, Timing]:
    """Return both with each arrow as a group after its own, which has intergreens and no yellow. They are for show."""
    groups: dict[str, SignalGroup] = {}
    for name, group in junction.groups.items():
        groups[name] = group
        for arrow_name, arrow in arrows.items():
            if arrow.group == name:
                least = min(junction.shortest_arrow(junction.heads[head]) for head in arrow.heads)
                groups[arrow_name] = SignalGroup(mode=group.mode, yellow=0).model_copy(update={"min_green": least})
    rows = {name: dict(junction.intergreens.get(name, {})) for name in groups}
    for name, arrow in arrows.items():
        turn = junction.protection_of(junction.heads[arrow.heads[0]])
        for foe in junction.groups:
            if foe in arrow.clear_of:
                rows[name][foe], rows[foe][name] = junction.arrow_clearances(arrow.group, foe, turn)
            elif junction.are_apart(arrow.group, foe):
                rows[name][foe], rows[foe][name] = rows[arrow.group][foe], rows[foe][arrow.group]
    lit = Timing.from_spans(timing.cycle, {name: arrow.spans for name, arrow in arrows.items()})
    return (
        junction.model_copy(update={"groups": groups, "intergreens": rows}),
        timing.model_copy(update={"greens": timing.greens | lit.greens}),
    )


def _vehicles_among(junction: Junction, groups: tuple[str, ...]) -> set[str]:
    return {name for name in groups if junction.groups[name].mode not in ("pedestrian", "cyclist")}


def _name(junction: Junction, head: Head) -> str:
    """Return such as "K1 left arrow", or "K1L arrow" for a group that has only that turn."""
    foes, yields = _vehicles_among(junction, head.gives_way_to), dict[Turn | None, bool]()
    for queue in junction.queues.values():
        for movement in (movement for movement in queue.movements if movement.group == head.group):
            has_foe = any(foe.group in foes for foe in junction.priority_movements(movement))
            turn = turn_of(junction, queue, movement)
            yields[turn] = has_foe or yields.get(turn, False)
    turns = [turn for turn in yields if yields[turn]]
    name = " ".join(filter(None, (head.group, turns[0] if len(turns) == 1 < len(yields) else None, "arrow")))
    return f"{name} head" if name in junction.groups else name
