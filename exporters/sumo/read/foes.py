"""Which of a signal's links stay apart and which give way, from the net's foes and the program's evidence."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from exporters.sumo.read.clearances import Pair
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import GREEN, Program

_LONGEST_CHANGE = 5  # seconds of giving way that may be no more than a foe's clearance


class Foes:
    """`links` and `group_of` are by position in the state; the latter has the positions that ever get green.

    The pairs of groups under `apart` are foes in the net. The net cannot show whether those under `hidden` are, and
    the program never ran them together; those under `head_on` also drive towards each other, as over a bridge.
    `yields` has the groups that each position gives way to, and `always_minor`
    the positions that never have priority. With `keeps_arrows`, a turn's letters count as evidence too.
    """

    def __init__(
        self,
        program: Program,
        links: Mapping[int, Sequence[Connection]],
        group_of: Mapping[int, str],
        roads: Roads,
        keeps_arrows: bool,
    ) -> None:
        self._program, self._links, self._group_of = program, links, group_of
        self._letters = [set(column) for column in zip(*(state for _, state in program.phases), strict=True)]
        self._far_turns = ("left", "u-turn", "right") if roads.left_hand else ("left", "u-turn")
        self._keeps_arrows = keeps_arrows
        self.apart: set[Pair] = set()
        self.hidden: set[Pair] = set()
        self.head_on: set[Pair] = set()
        driven = [link for own in links.values() for link in own if link.mode != "pedestrian"]
        nodes = {link.node for link in driven}
        self._bound_for = {link: roads.next_of(nodes, link.to_edge) for link in driven if len(nodes) > 1}
        self.yields: dict[int, set[str]] = defaultdict(set)
        self.always_minor: set[int] = set()
        self._rivals: set[tuple[int, int]] = set()  # positions that meet, from different roads
        self._unexplained: list[int] = []
        for index in group_of:
            if links.get(index):
                self._sort_known_foes(index)
            else:
                self._sort_spare(index)
        for i, j in itertools.permutations((index for index in group_of if links.get(index)), 2):
            self._sort_unknown_pair(i, j)
        for index, group in group_of.items():
            if group in self.yields.get(index, ()):
                self.yields[index].remove(group)
                self.always_minor.add(index)
            if keeps_arrows and "g" in self._letters[index]:
                self._keep_letters(index)

    def unknown_purpose(self) -> str | None:
        """Why the net does not explain the program, if it does not. A ramp meter, say, stops nobody for a foe."""
        states = [state for _, state in self._program.phases]

        def takes_turns(i: int, j: int) -> bool:
            change = not self._letters[i] <= set(GREEN) and not self._letters[j] <= set(GREEN)
            return change and any((state[i] in GREEN) != (state[j] in GREEN) for state in states)

        if not any(takes_turns(i, j) for i, j in self._rivals):
            return "nothing in the net shows what it is for, as with a ramp meter or a crossing that the net lacks"
        if self._unexplained:
            index = self._unexplained[0]
            return f"nothing in the net shows why link {index} has priority at some times and gives way at others"
        return None

    def _together(self, i: int, j: int) -> Counter[str]:
        """The seconds of each pair of green letters that two positions show at once."""
        seconds: Counter[str] = Counter()
        for duration, state in self._program.phases:
            if state[i] in GREEN and state[j] in GREEN:
                seconds[state[i] + state[j]] += math.ceil(duration)
        return seconds

    def _both_ways(self, i: int, j: int) -> set[Pair]:
        return {(self._group_of[i], self._group_of[j]), (self._group_of[j], self._group_of[i])}

    def _sort_known_foes(self, index: int) -> None:
        for own in self._links[index]:
            for foe in own.foes:
                is_ours = foe.signal == own.signal
                if is_ours and foe.index in self._group_of:
                    self._sort_known_pair(own, foe)
                elif foe in own.gives_way_to and "g" in self._letters[index]:
                    is_closed = is_ours and self._letters[foe.index] <= set("ruR")
                    if not is_closed:
                        self.always_minor.add(index)

    def _sort_known_pair(self, own: Connection, foe: Connection) -> None:
        """Decides whether two foes stay apart or, if not, whether `own` is the one that gives way."""
        if own.edge != foe.edge:
            self._rivals.add((own.index, foe.index))
        together = self._together(own.index, foe.index)
        if not together:
            self.apart |= self._both_ways(own.index, foe.index)
            return
        obliged, entitled = foe in own.gives_way_to, own in foe.gives_way_to
        minor, major = together["gG"], together["Gg"]
        turns_far = any(link.turn in self._far_turns for link in self._links[own.index])
        has_arrow = self._keeps_arrows and (turns_far or "g" in self._letters[own.index])
        shares_arrow = has_arrow and together["GG"] and not minor  # as opposite left turns do, whose paths only graze
        are_equals = set(together) == {"GG"} and (own.edge == foe.edge or not obliged)
        if own.index == foe.index or are_equals or shares_arrow:
            gives_way = False
        elif minor and major:
            gives_way = obliged if obliged != entitled else minor >= major
        elif minor or major:
            gives_way = bool(minor)
        elif "pedestrian" in (own.mode, foe.mode):
            gives_way = own.mode != "pedestrian"
        else:
            gives_way = obliged or not entitled
        if gives_way:
            self.yields[own.index].add(self._group_of[foe.index])

    def _sort_spare(self, index: int) -> None:
        """A position that drives no link has unknown foes, so all that it never ran with count as foes."""
        for other in self._group_of:
            together = self._together(index, other)
            if not together:
                self.apart |= self._both_ways(index, other)
                self._rivals.add((index, other))
            elif "Gg" in together:
                self.yields[other].add(self._group_of[index])

    def _sort_unknown_pair(self, i: int, j: int) -> None:
        """The net says nothing of links at different nodes, or at an unregulated one."""
        unknown = [
            (a, b)
            for a, b in itertools.product(self._links[i], self._links[j])
            if a.lane != b.lane and not (a.node == b.node and a.are_foes_known and b.are_foes_known)
        ]
        together = self._together(i, j) if unknown else None
        from_two_roads = [(a, b) for a, b in unknown if a.edge != b.edge]
        if unknown and not together:
            self.hidden |= self._both_ways(i, j)
            if any(self._bound_for.get(a) == b.node != a.node == self._bound_for.get(b) for a, b in unknown):
                self.head_on |= self._both_ways(i, j)
            if from_two_roads:
                self._rivals.add((i, j))
        elif together and together["gG"] and "GG" not in together and any(a.node == b.node for a, b in from_two_roads):
            self.yields[i].add(self._group_of[j])

    def _keep_letters(self, index: int) -> None:
        """A link that gave way goes on doing so, even to a foe that the net lacks; and one with an arrow keeps it."""
        if "G" not in self._letters[index]:
            if not self.yields.get(index):
                self.always_minor.add(index)
            return
        if max(length for _, length in self._program.showing(index, "g")) <= _LONGEST_CHANGE:
            if not self.yields.get(index):  # it starts early, while a foe still clears; we start it after that
                self.always_minor.discard(index)
                return
        elif not self.yields.get(index):
            with_minor, with_priority = (self._green_with(index, letter) for letter in "gG")
            self.yields[index] = with_minor - with_priority
        if self.yields[index]:
            self.always_minor.discard(index)
        else:
            self.always_minor.add(index)
            self._unexplained.append(index)

    def _green_with(self, index: int, letter: str) -> set[str]:
        states = [state for _, state in self._program.phases if state[index] == letter]
        return {group for k, group in self._group_of.items() if any(state[k] in GREEN for state in states)}
