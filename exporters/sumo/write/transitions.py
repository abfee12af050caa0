"""The states that SUMO shows during stages and transitions that are no part of a plan."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.ring import Arrow, green_at
from designer.phases.transitions import Transition
from exporters.sumo.write.states import spells_of, states_by_second


def resting_state(junction: Junction, groups: Collection[str]) -> str:
    return states_by_second(junction, Timing(cycle=1, greens=dict.fromkeys(groups, ((0, 1),))))[0]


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


def transition_states(junction: Junction, groups: Collection[str], steps: Sequence[Transition]) -> list[str]:
    """A state for each second, from a stage of these groups until nothing changes any more.

    It has every spell of priority that the foes allow; `without_new_arrows` takes out those that may be too short.
    """
    junction = junction.model_copy(update={"min_arrow": None})
    margin = 2 * math.ceil(junction.longest_change) + 2  # keeps the ends of the made-up cycle from meeting
    clock, since = margin, dict.fromkeys(groups, 0)
    spans: dict[str, list[tuple[float, float]]] = {name: [] for name in junction.groups}
    for step in steps:
        for name, second in step.ends.items():
            spans[name].append((since[name], clock + second - since.pop(name)))
        since |= {name: clock + second for name, second in step.starts.items()}
        clock += step.seconds
    cycle = clock + 2 * margin
    for name, start in since.items():
        spans[name].append((start, cycle - start))
    greens = {name: tuple((start, start + length) for start, length in found) for name, found in spans.items()}
    states = states_by_second(junction, Timing.model_construct(cycle=cycle, offset=0, greens=greens))[margin:-margin]
    final = resting_state(junction, since)
    while len(states) > clock - margin and states[-1] == final:
        states.pop()
    return states
