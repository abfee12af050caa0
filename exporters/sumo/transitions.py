"""The states that SUMO shows during rests and transitions that are no part of a plan."""

import math
from collections.abc import Collection, Sequence

from designer.model.junction import Junction
from designer.model.plan import Timing
from designer.phases.ring import green_at
from designer.phases.transitions import Transition
from exporters.sumo.states import states_by_second


def resting_state(junction: Junction, groups: Collection[str]) -> str:
    return states_by_second(junction, Timing(cycle=1, greens=dict.fromkeys(groups, ((0, 1),))))[0]


def settled_seconds(junction: Junction, timing: Timing) -> list[bool]:
    """For each second of the cycle, whether no change is under way."""
    greens = [green_at(timing, second) for second in range(int(timing.cycle))]
    resting = {groups: resting_state(junction, groups) for groups in set(greens)}
    return [state == resting[groups] for state, groups in zip(states_by_second(junction, timing), greens, strict=True)]


def transition_states(junction: Junction, groups: Collection[str], steps: Sequence[Transition]) -> list[str]:
    """A state for each second, from a rest of these groups until nothing changes any more."""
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
