"""Two stages in each other's places: a turn that led now lags."""

import itertools
import math
from collections.abc import Iterator, Sequence

from designer.editing.sequence import Stage, stages_in_turn
from designer.model.junction import Junction
from designer.model.leading import leading_arrow_of
from designer.model.lights import light_at
from designer.model.plan import Timing
from designer.model.wording.names import joined

_Spans = dict[str, list[tuple[float, float]]]

_NOTABLE_LOSS = 3  # seconds of green


def side_effects(before: Timing, after: Timing) -> list[str]:
    """Say which greens a swap has cut in two, or made clearly shorter."""
    notes = []
    for group in before.greens:
        old, new = ([length for _, length in timing.spans(group)] for timing in (before, after))
        if len(new) > len(old):
            notes.append(f"group {group} now has {len(new)} greens, of {joined([f'{green:g}' for green in new])} s")
        elif sum(new) <= sum(old) - _NOTABLE_LOSS:
            notes.append(f"group {group} now has {sum(new):g} s of green, where it had {sum(old):g} s")
    return notes


class Swap:
    """Stage `first` and the next, each with the time from its start to that of its follower.

    `rough` has the new order, but may break rules. A group that runs in two stages in a row stays green between them.
    """

    def __init__(self, junction: Junction, timing: Timing, stages: Sequence[Stage], first: int) -> None:
        self._junction, self._timing = junction, timing
        old = [*stages[first:], *stages[:first]]
        self._stages, self._changes = [old[1], old[0], *old[2:]], [stage.change for stage in (old[-1], *old)]
        opens = [self._opening(before, stage) for before, stage in itertools.pairwise([old[-1], *old])]
        self._opens = [opens[0] + (second - opens[0]) % timing.cycle for second in opens] + [opens[0] + timing.cycle]
        self._opens[1] = self._opens[0] + self._opens[2] - self._opens[1]
        groups = {group for stage in stages for group in stage.groups if not timing.stays_green(group)}
        spans: _Spans = {g: self._greens(g) if g in groups else timing.spans(g) for g in timing.greens}
        self.rough = Timing.from_spans(timing.cycle, spans, timing.offset)

    def with_leading_arrows(self) -> Timing:
        """Return the rough timing with a break after each arrow that now leads, before its turn gives way."""
        spans = {group: self.rough.spans(group) for group in self.rough.greens}
        cycle, (first, second, *_) = self._timing.cycle, self._stages
        for group in set(first.groups) & set(second.groups):
            arrow = leading_arrow_of(self._junction, group)
            if arrow and len(spans[group]) == 1 and arrow.precedes in set(second.groups) - set(first.groups):
                [(start, length)] = spans[group]
                lead = (self._opens[1] - start) % cycle
                seconds = max(math.floor(lead - arrow.longest_break), math.ceil(arrow.seconds))
                if (again := seconds + math.ceil(arrow.longest_break)) < length:
                    spans[group] = [(start, seconds), (start + again, length - again)]
        return Timing.from_spans(cycle, spans, self._timing.offset)

    def _opening(self, before: Stage, stage: Stage) -> float:
        """Return the first start of a green that leads to it, or its own start where greens only end before it."""
        return next((edge.second for edge in before.change if not edge.is_end), stage.start)

    def _greens(self, group: str) -> list[tuple[float, float]]:
        """If the swap splits a green that must be one, the longer part stays."""
        most = max(self._junction.groups[group].max_greens, len(self._timing.spans(group)))
        most = 1 if group in self._junction.ruled_groups else most
        return sorted(self._runs(group), key=lambda span: -span[1])[:most] or self._timing.spans(group)

    def _runs(self, group: str) -> Iterator[tuple[float, float]]:
        runs, count = [group in stage.groups for stage in self._stages], len(self._stages)
        for k in (k for k in range(count) if runs[k] and not runs[k - 1]):
            beyond = next(n % count for n in range(k, k + count) if not runs[n % count])
            start, end = self._edge(group, False, k), self._edge(group, True, beyond)
            length, room = (end - start) % self._timing.cycle, (self._opens[beyond] - start) % self._timing.cycle
            yield start, length if 0 < length <= room or beyond > 2 else 1

    def _edge(self, group: str, is_end: bool, k: int) -> float:
        """In the change that leads to stage k. Only the three changes round the pair are new."""
        kept = (edge.second for edge in self._changes[k] if k > 2 and edge[:2] == (group, is_end))
        starting = set(self._stages[k].groups) - set(self._stages[k - 1].groups)
        intergreens = self._junction.intergreens.get(group, {})
        foes = starting & intergreens.keys()
        clearance = max([self._junction.groups[group].yellow, *(intergreens[foe] for foe in foes)])
        return next(kept, self._opens[k] - is_end * math.ceil(clearance))

    def is_shown_by(self, timing: Timing) -> bool:
        """Whether a timing, such as the rough one after repair, has the two stages in their new places."""

        def seconds_like(k: int) -> bool:
            wanted, other = (set(self._stages[n].groups) for n in (k, 1 - k))
            for second in range(math.ceil(self._opens[k]), math.floor(self._opens[k + 1])):
                green = {g for g in wanted ^ other if light_at(self._junction, timing, g, second) == "green"}
                if not green - wanted and (green or wanted <= other):
                    return True
            return False

        is_in_place = timing.cycle == self._timing.cycle and seconds_like(0) and seconds_like(1)
        order, was = self._order_in(timing), (self._stages[1].number, self._stages[0].number)
        is_undone = was in itertools.pairwise([*order, *order[:1]]) or not set(was) <= set(order)  # by the repair
        return is_in_place and not is_undone

    def _order_in(self, timing: Timing) -> list[int]:
        """Return the numbers of the stages that a timing's stages are most like. A part of a stage counts as that."""

        def unlikeness(stage: Stage, shown: Stage) -> tuple[int, int]:
            return len(set(stage.groups) ^ set(shown.groups)), len(set(shown.groups) - set(stage.groups))

        groups = [group for group in timing.greens if any(group in stage.groups for stage in self._stages)]
        return [
            min(self._stages, key=lambda stage: unlikeness(stage, shown)).number
            for shown in stages_in_turn(self._junction, timing, groups)
        ]
