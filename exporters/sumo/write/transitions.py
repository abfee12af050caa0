"""Where a plan's signal heads are at rest or show arrows, which a switch between two plans must respect."""

from collections.abc import Sequence

import numpy as np

from designer.display.states import spells_of, states_by_second
from designer.display.transitions import resting_state
from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.ring import Arrow, green_at


def settled_seconds(junction: Junction, timing: Timing) -> list[bool]:
    """For each second of the cycle, whether no change is under way."""
    junction = junction.model_copy(update={"min_arrow": None})  # a green that stands in for an arrow is at rest too
    greens = [green_at(timing, second) for second in range(int(timing.cycle))]
    resting = {groups: resting_state(junction, groups) for groups in set(greens)}
    return [state == resting[groups] for state, groups in zip(states_by_second(junction, timing), greens, strict=True)]


def shown_arrows(junction: Junction, timing: Timing) -> list[Arrow]:
    """Each spell of priority of a head that gives way at other times, where the junction has a least length for it."""
    states, arrows = states_by_second(junction, timing), []
    for index, head in enumerate(junction.heads):
        if junction.min_arrow and head.gives_way_to:
            for start, length in spells_of(np.array([state[index] == "G" for state in states])):
                arrows.append(Arrow(start, start + length, junction.shortest_arrow(head)))
    return arrows


def without_new_arrows(junction: Junction, before: str, states: Sequence[str]) -> list[str]:
    """After the state `before`, a head that gives way keeps the priority that it has, but gains none."""
    shown = [before]
    for state in states:
        letters = list(state)
        for index, head in enumerate(junction.heads):
            if junction.min_arrow and head.gives_way_to and state[index] == "G" != shown[-1][index]:
                letters[index] = "g"
        shown.append("".join(letters))
    return shown[1:]
