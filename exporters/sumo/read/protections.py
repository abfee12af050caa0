"""The arrows, reds and waits that the program in force gives, as rules that a standard keeps."""

import itertools
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from designer.model.base import LONGEST_CYCLE, CycleRange
from designer.model.junction import Junction
from designer.model.protections import KeptRed, ProtectedTurn
from designer.model.signals import SignalGroup
from designer.standards.standard import Standard
from exporters.sumo.read.clearances import WALKING_SPEED
from exporters.sumo.read.key import SignalKey
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import GREEN, YELLOW, Program

_SHORTEST_CYCLE = 30
_LONGEST_SEARCHED = 150  # seconds of cycle, where a standard sets no limit
_MOST_ARROW_ALL_RED = 3  # seconds; a longer one is for a longer way than a turn's
_ALL_RED_STAGE = 10  # seconds; so long an all-red is time for somebody whom the net does not show


@dataclass(frozen=True)
class Protections:
    """`junction` has the signal's groups, heads and intergreens. `links` is by position in the state."""

    junction: Junction
    program: Program
    links: Mapping[int, Sequence[Connection]]
    roads: Roads
    standard: Standard

    def applied(self) -> Junction:
        """The junction with the standard's limits, protected turns and kept reds."""
        turns = list(self._protected_turns())
        leading = {turn.group for turn in turns if turn.clear_of}
        groups = {name: self._limited(name, name in leading) for name in self.junction.groups}
        rules = {
            "cycle": self._cycles(),
            "groups": groups,
            "min_arrow": self.standard.min_arrow,
            "arrow_all_red": self._usual_all_red() if self.standard.min_arrow else 0,
            "protected_turns": tuple(turns),
            "kept_reds": _without_implied(list(self._kept_reds()), groups),
        }
        return self.junction.model_copy(update={key: rule for key, rule in rules.items() if rule})

    def for_phases(self) -> Junction:
        """Return the same for a junction whose groups are NEMA phases, to the tenth. These protect their own turns."""
        assert self.program.rings is not None
        timing, phases = self.program.rings.timing, self.program.rings.controller.phases.values()
        groups = {name: self._limited(name, may_lead=True) for name in self.junction.groups}
        for name, group in groups.items():  # a phase waits longer than a link that is also green in another
            if group.max_red and (red := timing.cycle - timing.spans(name)[0][1] - group.yellow) > group.max_red:
                groups[name] = group.model_copy(update={"max_red": round(red, 3)})
        # A red that only lasts from one phase to the next is a clearance, which no split can change.
        handover = max(phase.clearance for phase in phases) - min(phase.yellow for phase in phases)
        given = [(red, max(self._reds(self._positions(red.groups)))) for red in self._kept_reds()]
        reds = [
            red.model_copy(update={"min_red": min(red.min_red, seconds)})
            for red, seconds in given
            if seconds > round(handover, 3)
        ]
        cycles = self._cycles()
        cycles = cycles.model_copy(update={"max": max(cycles.max, timing.cycle)})
        rules = {"cycle": cycles, "groups": groups, "kept_reds": _without_implied(reds, groups)}
        return self.junction.model_copy(update={key: rule for key, rule in rules.items() if rule})

    def _positions(self, groups: Collection[str]) -> list[int]:
        return [k for k, head in enumerate(self.junction.heads) if any(own in groups for own in head.groups)]

    def _reds(self, positions: Collection[int]) -> list[float]:
        """The spells in which all these positions stop their traffic."""
        closed = self.program.runs(lambda state: all(state[k] not in GREEN + YELLOW for k in positions))
        return [length for _, length in closed]

    def _cycles(self) -> CycleRange:
        # Once round a program that branches is a walk over every branch, which no real cycle takes.
        old = min(self.program.cycle, self.program.listed_seconds)
        longest = self._limit(self.standard.max_cycle or _LONGEST_SEARCHED, old)
        return CycleRange(min=max(min(_SHORTEST_CYCLE, int(old)), 1), max=longest)

    @property
    def _is_timed(self) -> bool:
        """False where phases last for ever, as they do when something else is meant to switch them."""
        return self.program.listed_seconds <= LONGEST_CYCLE

    def _limit(self, usual: float, old: float) -> float:
        return max(usual, math.floor(min(old, LONGEST_CYCLE))) if self._is_timed else usual

    def _limited(self, name: str, may_lead: bool) -> SignalGroup:
        """A group that `may_lead` keeps its short red, to part a leading arrow from the green that follows it."""
        group, standard, positions = self.junction.groups[name], self.standard, self._positions([name])
        reds, limits = self._reds(positions), dict[str, float | bool]()
        if reds and standard.min_red:
            limits["may_stay_green"] = False
            if group.min_red and not may_lead:
                limits["min_red"] = max(group.min_red, math.floor(min(standard.min_red, *reds)))
        is_for_people = any(not any(link.is_for_cars for link in self.links.get(k, ())) for k in positions)
        longest = standard.max_red_for_people if is_for_people else standard.max_red
        if reds and longest:
            limits["max_red"] = self._limit(longest, max(reds))
        return group.model_copy(update=limits)

    def _protected_turns(self) -> Iterator[ProtectedTurn]:
        """One for the heads of a group that give way to the same foes, since those show the same arrow."""
        alike: dict[tuple[str, tuple[str, ...]], list[int]] = {}
        for index, head in enumerate(self.junction.heads):
            links = self.links.get(index, ())
            if head.group is None or head.always_gives_way or not self.standard.min_arrow:
                continue
            if self.junction.groups[head.group].mode == "pedestrian":
                continue
            is_turn = any(link.turn != "through" for link in links)
            if is_turn or (head.gives_way_to and self.program.showing(index, "g")):
                alike.setdefault((head.group, head.gives_way_to), []).append(index)
        for (group, foes), positions in alike.items():
            arrows = {index: self._longest_arrow(index, foes) for index in positions}
            protected = [index for index in positions if arrows[index]]
            seconds = math.ceil(min(self.standard.min_arrow or 0, max(arrows.values())))
            if protected and (foes or seconds > self.junction.groups[group].min_green):
                drops = [self._drop_before(index, foes) for index in protected]
                turn = {"name": self._named(protected), "group": group, "clear_of": foes, "min_green": seconds}
                if math.inf not in drops:
                    turn["drop_before"] = max(drops)
                if foes and (all_red := min(self._all_red_round(index, group, foes) for index in protected)):
                    turn["all_red"] = all_red
                yield ProtectedTurn.model_validate(turn)

    def _usual_all_red(self) -> float:
        return min(self._least_all_red(), _MOST_ARROW_ALL_RED)

    def _least_all_red(self) -> float:
        """The least that any two conflicting groups have, after a vehicle's yellow."""
        junction = self.junction
        pairs = [pair for a, b in junction.conflicts for pair in ((a, b), (b, a))]
        driven = [(a, b) for a, b in pairs if junction.groups[a].mode != "pedestrian"]
        return min((junction.intergreen(a, b) - junction.groups[a].yellow for a, b in driven), default=0)

    def _all_red_round(self, index: int, group: str, foes: Collection[str]) -> float:
        """The usual all-red, or the least that the program shows before or after this head's arrows."""
        cycle, groups, found = self.program.cycle, self.junction.groups, [self._usual_all_red()]
        yellows = {start for start, _ in self.program.showing(index, YELLOW)}
        for (start, length), foe in itertools.product(self.program.showing(index, "G"), foes):
            end = round((start + length) % cycle, 3)
            for foe_start, green in self.program.showing(self._positions([foe])[0], GREEN):
                found.append(round(start - foe_start - green, 3) % cycle - groups[foe].yellow)
                if end in yellows:
                    found.append(round(foe_start - end, 3) % cycle - groups[group].yellow)
        return max(math.floor(min(found)), 0)

    def _longest_arrow(self, index: int, foes: Collection[str]) -> float:
        """A link that never gives way has priority only in name while its foes run too."""
        if not all(self._reds(self._positions([foe])) for foe in foes):
            return 0  # no plan can give an arrow against a foe that never stops
        rivals = [] if self.program.showing(index, "g") else self._positions(foes)
        arrows = self.program.runs(lambda state: state[index] == "G" and all(state[k] not in GREEN for k in rivals))
        return max((length for _, length in arrows), default=0)

    def _drop_before(self, index: int, foes: Collection[str]) -> float:
        """The least time from a drop to giving way until a foe starts. Infinite if the arrow never drops."""
        cycle, minor = self.program.cycle, {start for start, _ in self.program.showing(index, "g")}
        ends = (round((start + length) % cycle, 3) for start, length in self.program.showing(index, "G"))
        starts = [start for k in self._positions(foes) for start, _ in self.program.showing(k, GREEN)]
        gaps = [round(start - end, 3) % cycle for end in ends if end in minor for start in starts]
        longest = max((self.junction.intergreen(self.junction.heads[index].group or "", f) for f in foes), default=0)
        return min(math.ceil(min(gaps)), longest) if gaps else math.inf

    @cached_property
    def _key(self) -> SignalKey:
        return SignalKey(self.roads, [link for links in self.links.values() for link in links])

    @cached_property
    def _sides(self) -> dict[str, dict[str, str]]:
        """The name of each approach's road and each exit's, as its leg has it."""
        named = self._key.roads.items()
        return {"approach": {r.edge_in: side for side, r in named}, "exit": {r.edge_out: side for side, r in named}}

    def _named(self, positions: Sequence[int]) -> str:
        links = (link for index in positions for link in self.links.get(index, ()))
        # A crossing may share the position.
        names = (f"the {self._key.movement(link)}" for link in links if link.edge in self._key.approaches)
        return " and ".join(dict.fromkeys(names))

    def _kept_reds(self) -> Iterator[KeptRed]:
        wanted = list(self._assumed_crossings()) if self.standard.assumed_walk else []
        if self.standard.min_red:
            wanted += [("", self._positions([name]), self.standard.min_red) for name in self.junction.groups]
            everything = self._positions(self.junction.groups)
            all_red = max(self._reds(everything), default=0)
            if self._is_timed and all_red >= _ALL_RED_STAGE and self._is_a_stage(all_red):
                wanted.append(("the all-red stage", everything, all_red))
        for name, positions, seconds in wanted:
            groups = dict.fromkeys(group for k in positions for group in self.junction.heads[k].groups)
            if groups and (reds := self._reds(self._positions(groups))):
                yield KeptRed(name=name, groups=tuple(groups), min_red=math.ceil(min(seconds, max(reds)) - 1e-6))

    def _is_a_stage(self, all_red: float) -> bool:
        """Whether the intergreens leave an all-red unexplained, in some order or other."""
        return all_red > self._least_all_red() and all(g.mode != "pedestrian" for g in self.junction.groups.values())

    def _assumed_crossings(self) -> Iterator[tuple[str, list[int], float]]:
        """Each approach and exit, its positions, and the time to cross it: first its cars' lanes, then all.

        Traffic that turns into an exit gives way to people, so only what drives straight into it counts.
        """
        driven = [(k, link) for k, links in self.links.items() for link in links if link.mode != "pedestrian"]
        for is_cars_only in (True, False):
            roads: dict[tuple[str, str], list[int]] = {}
            for index, link in driven:
                if link.is_for_cars or not is_cars_only:
                    roads.setdefault(("approach", link.edge), []).append(index)
                    if link.turn == "through":
                        roads.setdefault(("exit", link.to_edge), []).append(index)
            for (kind, name), positions in roads.items():
                edge = self.roads.edges[name]
                side = self._sides[kind].get(name, name)
                crossing = (edge.car_width if is_cars_only else edge.width) / WALKING_SPEED
                yield f"the {side} {kind}", positions, (self.standard.assumed_walk or 0) + crossing


def _without_implied(reds: list[KeptRed], groups: Mapping[str, SignalGroup]) -> tuple[KeptRed, ...]:
    """Leaves out each red that follows from another one, or from its one group's least red."""
    kept: list[KeptRed] = []
    for red in sorted(reds, key=lambda red: (-red.min_red, -len(red.groups))):
        is_usual = len(red.groups) == 1 and groups[red.groups[0]].least_red >= red.min_red
        if not is_usual and not any(set(red.groups) <= set(other.groups) for other in kept):
            kept.append(red)
    return tuple(sorted(kept, key=reds.index))
