"""A transition between two stages, and what the signal heads display during it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from designer.display.states import states_by_second
from designer.model.junction import Junction
from designer.model.plan import Timing

Ages = Mapping[str, float]  # seconds since each group's green last started or ended; one left out did so long ago


@dataclass(frozen=True)
class Transition:
    """The second at which each green ends and starts. It lasts until the last start, or the last yellow."""

    ends: dict[str, int]
    starts: dict[str, int]
    seconds: int

    def ages_after(self, ages: Ages, seconds: float) -> dict[str, float]:
        """The ages so many seconds after the transition began."""
        switched = self.ends | self.starts
        return {g: age + seconds for g, age in ages.items()} | {g: seconds - at for g, at in switched.items()}


def resting_state(junction: Junction, groups: Collection[str]) -> str:
    return states_by_second(junction, Timing(cycle=1, greens=dict.fromkeys(groups, ((0, 1),))))[0]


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
