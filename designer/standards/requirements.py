"""All that a national standard asks of one junction, with the working."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from designer.model.control.controller import Controller
from designer.model.ground.places import Places
from designer.model.junction import Junction
from designer.model.paths import AssumedCrossing, MovementPath
from designer.model.protections import KeptRed
from designer.model.standard import NationalStandard
from designer.standards.crossing_rules import barred_pairs, barred_turns_on_red, lead_at_conflict
from designer.standards.ground import assumed_crossings_of, crossing_beside, paths_of
from designer.standards.intergreens import Conflict, conflict_of, least_intergreen, road_users, without_meeting
from designer.standards.times import (
    USUAL_SPEED,
    after_clearance,
    clearance_time,
    looked_up,
    tenths,
    walk_time,
    whole_seconds,
    yellow_time,
)
from designer.standards.turns import GivingWayTurn, Limit, Pair, giving_way_turns

_LEAST_CLEARANCE = 3  # seconds, for a crossing of unknown length


@dataclass(frozen=True)
class GroupTimes:
    """The least that a group needs, and its longest red. `walk` is for people who go with a vehicles' phase."""

    min_green: float
    max_red: float
    yellow: float = 0
    red_amber: float = 0
    walk: float = 0
    walk_clearance: float = 0
    green_without_walk: float = 0
    basis: str = ""


class Requirements:
    """`rounded` turns each calculated time into one that the controller can show: tenths, if it has NEMA phases."""

    def __init__(self, standard: NationalStandard, junction: Junction, *, in_tenths: bool = False) -> None:
        self.standard, self.junction = standard, junction
        self.rounded = tenths if in_tenths or junction.nema else whole_seconds
        self.paths = paths_of(junction)
        self.paths_by_group = {name: [path for path in self.paths if path.group == name] for name in junction.groups}

    def at_least(self, stated: float, needed: float) -> float:
        """The longer of a stated time and a rounded one, as the controller can show it. It is never below either."""
        longer = round(max(stated, needed), 6)
        return max(self.rounded(longer), longer)

    @cached_property
    def turns(self) -> list[GivingWayTurn]:
        return list(giving_way_turns(self.standard, self.junction, self.paths))

    @cached_property
    def barred_pairs(self) -> dict[Pair, Limit]:
        """The groups that the file lets run together and the standard does not."""
        return barred_pairs(self.standard, self.junction)

    @cached_property
    def barred_turns_on_red(self) -> dict[str, str]:
        """By movement, the bicycle signal that it may not cross on red."""
        return barred_turns_on_red(self.standard, self.junction)

    def has_other_group(self, turn: GivingWayTurn) -> bool:
        """Whether a turn also goes in a group in which it meets no oncoming traffic."""
        own, giving_way = turn.paths[0], {(t.group, t.paths[0].road, t.paths[0].exit) for t in self.turns if t.oncoming}
        # Elsewhere, heads of two groups for one turn are two lights, and not one that goes in both.
        has_overlaps = self.junction.nema or not self.junction.heads
        same = (path for path in self.paths if (path.lane, path.exit) == (own.lane, own.exit) and has_overlaps)
        return any(path.group != own.group and (path.group, own.road, own.exit) not in giving_way for path in same)

    def split_phases(self, turn: GivingWayTurn) -> tuple[int, ...]:
        """The two phases of a side street that protect a barred turn by running in turn, if it has just those."""
        if not self.junction.is_in_the_street or not turn.barred:
            return ()
        controller = Controller.of(self.junction)
        own = next(number for number, phase in controller.phases.items() if turn.group in phase.groups)
        beside = [n for n, phase in controller.phases.items() if phase.barrier == controller.phases[own].barrier]
        foes = {group for number in controller.concurrent(own) for group in controller.phases[number].groups}
        is_side_street = len(beside) == 2 and set(beside).isdisjoint(controller.reference_phases)
        return tuple(beside) if is_side_street and foes.issuperset(turn.foes) else ()

    def lacks_phase(self, turn: GivingWayTurn) -> bool:
        """Whether a turn needs a protection for which its controller has no phase, so that no timing can give it."""
        is_unprotected = (turn.barred or turn.arrow) and turn.oncoming and not self.has_other_group(turn)
        return bool(is_unprotected and self.junction.is_in_the_street and not self.split_phases(turn))

    def lacks_arrow(self, turn: GivingWayTurn) -> bool:
        """Whether the file's rules let a turn go without a protected green as long as the standard's least."""
        has_rule = any(
            own.group == turn.group and set(own.clear_of) >= set(turn.oncoming)
            for own in self.junction.protected_turns
            if own.min_green >= self.standard.green.least
        )
        return not has_rule and not self.has_other_group(turn)

    @cached_property
    def pairs(self) -> list[Pair]:
        """Every two foes, in both orders."""
        junction = self.junction
        foes = {(a, b) for a, row in junction.intergreens.items() for b in row}
        for own in junction.permitted:
            foes |= {(own.group, own.gives_way_to), (own.gives_way_to, own.group)}
        return [pair for pair in itertools.permutations(junction.groups, 2) if pair in foes]

    @cached_property
    def conflicts(self) -> dict[Pair, list[Conflict]]:
        """For each two foes, every conflict of their paths, the longest first."""
        return {pair: sorted(self._conflicts(*pair), key=lambda row: -row.exact) for pair in self.pairs}

    def _conflicts(self, ending: str, starting: str) -> Iterator[Conflict]:
        yellow = self.yellow_shown(ending)
        for path in self.paths_by_group[ending]:
            for clearing in road_users(self.standard, path):
                rows = [
                    conflict_of(self.standard, clearing, entering, yellow) for entering in self.paths_by_group[starting]
                ]
                if not any(rows) and self.paths_by_group[starting]:
                    rows = [without_meeting(self.standard, clearing, self.paths_by_group[starting][0], yellow)]
                yield from filter(None, rows)

    def yellow_shown(self, name: str) -> float:
        """A yellow that is longer than the standard asks stays, and the intergreens follow it."""
        return max(self.junction.groups[name].yellow, self._yellows[name])

    @cached_property
    def intergreens(self) -> dict[Pair, float]:
        found = {}
        for (ending, starting), rows in self.conflicts.items():
            is_walked = self.junction.groups[ending].mode == "pedestrian"
            least = 0 if is_walked else least_intergreen(self.standard, self.yellow_shown(ending))
            stated = self.junction.groups[ending].walk_clearance
            if is_walked and stated and self.standard.walking.all_red and self._waits_for_clearance(ending, starting):
                least = stated + after_clearance(self.standard)
            found[ending, starting] = self.rounded(max([least, *(row.exact for row in rows)]))
        return found

    def _waits_for_clearance(self, walk: str, foe: str) -> bool:
        """Every foe does, unless the paths show that it stays clear of the crossing."""
        are_placed = self.paths_by_group[walk] and self.paths_by_group[foe]
        return self.junction.are_apart(walk, foe) and bool(self.conflicts[walk, foe] or not are_placed)

    def is_calculated(self, ending: str, starting: str) -> bool:
        """Whether the paths of two foes are known, and lie at one node."""
        return any(
            a.node == b.node for a, b in itertools.product(self.paths_by_group[ending], self.paths_by_group[starting])
        )

    @cached_property
    def _yellows(self) -> dict[str, float]:
        return {name: self.rounded(self._yellow(name)) for name in self.junction.groups}

    def _yellow(self, name: str) -> float:
        mode, standard = self.junction.groups[name].mode, self.standard
        if mode in ("pedestrian", "cyclist"):
            return standard.yellow.cyclists if mode == "cyclist" else 0
        unplaced = yellow_time(standard, self.limit_of_heads(name), 0)
        return max(map(self.yellow_of, self.driven(name)), default=unplaced)

    def yellow_of(self, path: MovementPath) -> float:
        """Return the yellow that a driven path needs, not yet rounded."""
        # A turn that runs with the oncoming traffic obeys its approach's main light, and so has its yellow.
        is_permitted = any(turn.group == path.group and turn.oncoming for turn in self.turns)
        has_main_light = any(other.road == path.road and other.turn == "through" for other in self.paths)
        is_own_turn = path.turn != "through" and has_main_light and not is_permitted
        return yellow_time(self.standard, self.limit(path), path.grade or 0, is_own_turn=is_own_turn)

    def crossing_of(self, name: str) -> float | None:
        """Return the metres of the longest crossing on which people walk with a group, if that is known."""
        group = self.junction.groups[name]
        if name in self.junction.surveyed.crossings:
            return self.junction.surveyed.crossings[name]
        if group.mode == "pedestrian":
            return max((path.length for path in self.paths_by_group[name]), default=None)
        return crossing_beside(self.junction, self.driven(name)) if group.walk else None

    def driven(self, name: str) -> list[MovementPath]:
        """The paths of a group's motor vehicles and trams."""
        return [path for path in self.paths_by_group[name] if path.turn and path.mode != "cyclist"]

    def limit(self, path: MovementPath) -> float:
        """Return a path's speed limit, in the standard's units."""
        return self.standard.road_speed(path.speed or USUAL_SPEED)

    def limit_of_heads(self, name: str) -> float:
        """Return the speed limit of a group without paths, in the standard's units."""
        speeds = [head.speed for head in self.junction.heads if name in head.groups]
        return self.standard.road_speed(max(speeds, default=USUAL_SPEED))

    @cached_property
    def groups(self) -> dict[str, GroupTimes]:
        return {
            name: self._for_people(name) if group.mode == "pedestrian" else self._for_vehicles(name)
            for name, group in self.junction.groups.items()
        }

    def _for_vehicles(self, name: str) -> GroupTimes:
        standard, group, driven = self.standard, self.junction.groups[name], self.driven(name)
        limits = [self.limit(path) for path in driven if path.turn == "through"]
        if not self.paths_by_group[name] and group.mode != "cyclist" and not self._only_turns(name):
            limits = [self.limit_of_heads(name)]
        green = max([standard.green.least, *(looked_up(standard.green.ahead, limit) for limit in limits)])
        basis = [f"{max(map(self.limit, driven)):g} {standard.speed_unit}"] if driven else []
        basis += [f"grade {grade:g}%" for grade in [min((path.grade or 0 for path in driven), default=0)] if grade]
        walk, clearance, alone = 0.0, 0.0, self.rounded(green)
        if group.walk or name in self.junction.surveyed.crossings:
            # The yellow and the all-red are the last part of the pedestrian clearance.
            change = min((s for (a, _), s in self._apart().items() if a == name), default=self.yellow_shown(name))
            length = standard.length(self.crossing_of(name) or 0)
            whole = max(clearance_time(standard, length), group.walk_clearance + change)
            clearance = whole_seconds(max(clearance_time(standard, length) + after_clearance(standard) - change, 0))
            walk = whole_seconds(walk_time(standard, length, whole))
            if not self.junction.walk_may_outlast_split(name):
                green = max(green, max(walk, group.walk) + max(clearance, group.walk_clearance))
            basis += [f"a crossing of {length:.0f} {standard.length_unit}"] if length else []
        wait = standard.longest_wait if group.mode == "car" else standard.longest_wait_for_people
        if self.junction.nema:
            wait = standard.longest_wait_in_nema or wait
        yellow, red_amber = self._yellows[name], self.rounded(standard.yellow.red_amber)
        return GroupTimes(self.rounded(green), wait, yellow, red_amber, walk, clearance, alone, ", ".join(basis))

    def _only_turns(self, name: str) -> bool:
        turns = {movement.turn for movement in self.junction.movements.values() if name in movement.groups}
        return bool(turns) and not turns & {None, "through"}

    def _apart(self) -> dict[Pair, float]:
        """The intergreens that will hold between groups that are never green together."""
        pairs = (pair for a, b in self.junction.conflicts for pair in ((a, b), (b, a)))
        return {pair: max(self.intergreens[pair], self.junction.intergreen(*pair)) for pair in pairs}

    def _for_people(self, name: str) -> GroupTimes:
        standard, rules = self.standard, self.standard.walking
        walks, clearances = [rules.least_walk], [0.0]
        for path in self.paths_by_group[name]:
            length, button = standard.length(path.length), path.button and standard.length(path.button)
            clearances.append(self.rounded(clearance_time(standard, length)))
            walks.append(walk_time(standard, length, clearances[-1], button))
        if leads := [seconds for (_, walked), seconds in self.leading_intervals.items() if walked == name and seconds]:
            walks.append(max(leads) + rules.walk_after_leading_interval)
        own = {b: seconds for (a, b), seconds in self.intergreens.items() if a == name}
        until_foes = min((own[b] for b in own if self.conflicts[name, b]), default=max(own.values(), default=math.inf))
        # The buffer begins no later than the red clearance of the traffic beside it.
        apart, groups = self._apart(), self.junction.groups
        beside = [a for a in groups if (a, name) not in apart and groups[a].mode != "pedestrian"]
        all_reds = [seconds - self.yellow_shown(a) for (a, _), seconds in apart.items() if a in beside]
        buffer = max([rules.buffer, *all_reds]) if rules.buffer else 0
        shown = max(min(max(clearances), until_foes) - buffer, 0)
        if rules.all_red and not self.paths_by_group[name] and not groups[name].walk_clearance:
            # Its length is unknown, so the clearance is what its intergreens leave before the all-red.
            until_green = min((seconds for (a, _), seconds in apart.items() if a == name), default=0)
            shown = max(until_green - after_clearance(standard), _LEAST_CLEARANCE if until_green else 0)
        longest = max((standard.length(path.length) for path in self.paths_by_group[name]), default=0)
        basis = f"a crossing of {longest:.1f} {standard.length_unit}" if longest else ""
        return GroupTimes(self.rounded(max(walks)), standard.longest_wait_for_people, walk_clearance=shown, basis=basis)

    @cached_property
    def leading_intervals(self) -> dict[Pair, float]:
        """By the group that gives way and the crossing's, wherever the standard or the file asks for one."""
        rules, found = self.standard.walking, {}
        for pair in self.junction.permitted:
            lead = max(rules.leading_interval, pair.head_start or 0)
            leads = [lead_at_conflict(self.standard, self.junction, pair, self.paths)]
            if lead and self.junction.groups[pair.gives_way_to].mode == "pedestrian":
                leads.append(max(lead, rules.least_leading_interval))
            if asked := [seconds for seconds in leads if seconds is not None]:
                found[pair.group, pair.gives_way_to] = self.rounded(max([*asked, pair.head_start or 0]))
        return found

    @cached_property
    def crossings(self) -> dict[str, AssumedCrossing]:
        """Each assumed crossing, with `exists` filled in."""
        found = {}
        for name, own in assumed_crossings_of(self.junction).items():
            is_fast = self.standard.road_speed(own.speed or USUAL_SPEED) > self.standard.walking.assumed_up_to
            is_usual = own.length is not None or not (is_fast or own.is_closed)
            found[name] = own.model_copy(update={"exists": is_usual if own.exists is None else own.exists})
        return found

    @cached_property
    def kept_reds(self) -> list[KeptRed]:
        """Time to walk each assumed crossing: half by half, or without an island all at once."""
        standard, places, reds = self.standard, Places(self.junction), []
        wait = (standard.longest_wait_in_nema if self.junction.nema else None) or standard.longest_wait_for_people
        for name, own in self.crossings.items():
            entering = own.exit if standard.walking.turns_give_way else own.exit + own.turning
            parts = [("approach", own.approach, own.approach_width), ("exit", entering, own.exit_width)]
            for part, groups, metres in [("road", own.approach + entering, own.length)] if own.length else parts:
                if own.exists and groups and metres:
                    clearance = clearance_time(standard, standard.length(metres))
                    walk = walk_time(standard, standard.length(metres), clearance)
                    clearance += after_clearance(standard)
                    times = {"min_red": self.rounded(walk + clearance), "clearance": self.rounded(clearance)}
                    groups = tuple(dict.fromkeys(groups))
                    reds.append(KeptRed(name=f"the {places.side(name)} {part}", groups=groups, max_wait=wait, **times))
        return reds
