"""The rules that a junction's geometry and its stated times imply, added to those that its file spells out.

A forgotten pair or a mistyped intergreen must not make a plan unsafe. Rules only get stricter here, and doing it twice
changes nothing more.
"""

import itertools
from typing import Any

from designer.model.ground.clearance import worked_out_intergreen
from designer.model.ground.islands import with_progression, with_time_over_islands
from designer.model.ground.streams import Streams, described
from designer.model.parts import JunctionParts
from designer.model.signals import Permitted, SignalGroup

_TOLERANCE = 1e-6


def implied_rules(junction: JunctionParts) -> dict[str, Any]:
    """The fields that change. Raises ValueError where a missing rule cannot be worked out."""
    rules = _Rules(junction)
    if junction.clearance or (junction.legs and not junction.intergreens and not junction.heads):
        rules.work_out_all_intergreens()
    rules.keep_unruled_streams_apart()
    rules.drop_idle_permitted_pairs()
    rules.cover_yellows()
    rules.cover_pedestrian_clearances()
    fields = {
        "groups": with_time_over_islands(
            junction, {name: with_time_to_walk(junction, name) for name in junction.groups}
        ),
        "intergreens": _in_order(junction, rules.intergreens),
        "worked_out": _in_order(junction, rules.worked_out),
        "permitted": tuple(rules.permitted),
        "rules": tuple(with_progression(junction, rules.relations)),
        "corrections": tuple(dict.fromkeys(rules.corrections)),
    }
    if rules.intergreens == _by_pair(junction.intergreens):
        del fields["intergreens"]  # they keep the file's order
    return {key: value for key, value in fields.items() if value != getattr(junction, key)}


class _Rules:
    def __init__(self, junction: JunctionParts) -> None:
        self.junction, self.streams = junction, Streams(junction)
        self.intergreens, self.worked_out = _by_pair(junction.intergreens), _by_pair(junction.worked_out)
        self.permitted, self.relations = list(junction.permitted), list(junction.rules)
        self.corrections = list(junction.corrections)

    def _work_out(self, ending: str, starting: str) -> None:
        """Add an intergreen from the geometry, unless the pair has one or never meets."""
        if (ending, starting) not in self.intergreens:
            seconds = worked_out_intergreen(self.streams, ending, starting)
            if seconds is not None:
                self.intergreens[ending, starting] = self.worked_out[ending, starting] = seconds

    def _keep_apart(self, a: str, b: str) -> None:
        self.permitted = [pair for pair in self.permitted if {pair.group, pair.gives_way_to} != {a, b}]
        self.relations = [
            rule for rule in self.relations if rule.kind != "together-or-apart" or set(rule.groups) != {a, b}
        ]

    def work_out_all_intergreens(self) -> None:
        groups = self.junction.groups
        unplaced = [name for name in groups if not self.streams.are_placed(name)]
        if unplaced and not self.intergreens and len(groups) > 1:
            raise ValueError(
                f"group {min(unplaced)!r} serves no movement between the legs, so its intergreens cannot be calculated"
            )
        for a, b in itertools.permutations(groups, 2):
            if not self.junction.are_compatible(a, b):
                self._work_out(a, b)
        # What follows asks which groups are apart by now.
        self.junction = self.junction.model_copy(update={"intergreens": _in_order(self.junction, self.intergreens)})
        self.streams.junction = self.junction

    def keep_unruled_streams_apart(self) -> None:
        """Two groups conflict if their streams meet and neither really gives way."""
        for (a, b), meeting in self.streams.unruled_pairs().items():
            if self._is_run_today(a, b):
                continue
            if a == b:
                raise ValueError(
                    f"{described(meeting)} and neither gives way, but both are in group {a!r}; give one of them a "
                    "group of its own, or else list the group twice under compatible"
                )
            self._keep_apart(a, b)
            self._work_out(a, b)
            self._work_out(b, a)
            self.corrections.append(
                f"the file lets groups {a} and {b} be green together, but {described(meeting)} and neither gives "
                "way, so they are kept apart; if they may run together, list them under compatible"
            )

    def _is_run_today(self, a: str, b: str) -> bool:
        """Heads are read from a program in force, and so are the groups and the rings that they show."""
        places = {group: phase.place(n) for n, phase in self.junction.nema.items() for group in phase.groups}
        are_concurrent = a in places and b in places and places[a][0] == places[b][0] and places[a] != places[b]
        return bool(self.junction.heads) and (a == b or are_concurrent)

    def drop_idle_permitted_pairs(self) -> None:
        """Without geometry, a permitted pair counts only if its group has traffic that can give way."""
        for pair in list(self.permitted):
            a, b = pair.group, pair.gives_way_to
            if self.junction.heads or self.streams.are_placed(a, b) or self.junction.are_compatible(a, b):
                continue
            both_ways = [other for other in self.permitted if {other.group, other.gives_way_to} == {a, b}]
            if not both_ways or any(self._has_turn_that_gives_way(other) for other in both_ways):
                continue
            why = f"group {a} is permitted with group {b}, but has no turn that gives way to it"
            if (a, b) not in self.intergreens:
                raise ValueError(f"permitted: {why}; give the pair intergreens instead, or give the group its turn")
            self._keep_apart(a, b)
            self.corrections.append(f"{why}, so they are kept apart")

    def _has_turn_that_gives_way(self, pair: Permitted) -> bool:
        """A group whose traffic the file does not list is taken at its word."""
        junction, mode = self.junction, self.junction.groups[pair.group].mode
        movements = [movement for movement in junction.movements.values() if pair.group in movement.groups]
        if mode == "pedestrian":
            return False
        if mode == "cyclist" and junction.groups[pair.gives_way_to].mode == "pedestrian":
            return True
        return not movements or any(movement.turn != "through" for movement in movements)

    def cover_yellows(self) -> None:
        """Where streams meet, no foe gets green during a yellow. So short a time is most likely the all-red alone."""
        for (ending, starting), stated in list(self.intergreens.items()):
            yellow = self.junction.groups[ending].yellow
            if stated < yellow - _TOLERANCE and (meeting := next(self.streams.meetings(ending, starting), None)):
                del self.intergreens[ending, starting]
                self._work_out(ending, starting)
                self.corrections.append(
                    f"the file gives {stated:g} s from group {ending} to {starting}, which is less than the yellow of "
                    f"{yellow:g} s, although {described(meeting)}; so that intergreen is worked out"
                )

    def cover_pedestrian_clearances(self) -> None:
        """No foe starts within a stated clearance, unless the geometry shows that it stays clear of the crossing."""
        permitted = {frozenset((pair.group, pair.gives_way_to)) for pair in self.permitted}
        for (walk, foe), seconds in list(self.intergreens.items()):
            group = self.junction.groups[walk]
            if group.mode != "pedestrian" or not group.walk_clearance or frozenset((walk, foe)) in permitted:
                continue
            if seconds > group.walk_clearance - _TOLERANCE:
                continue
            if not self.streams.are_placed(walk, foe) or any(self.streams.meetings(walk, foe)):
                self.intergreens[walk, foe] = group.walk_clearance
                if self.worked_out.pop((walk, foe), None) is None:
                    self.corrections.append(
                        f"the file gives {seconds:g} s from group {walk} to {foe}, which is less than the pedestrian "
                        f"clearance, so that intergreen is {group.walk_clearance:g} s"
                    )


def with_time_to_walk(junction: JunctionParts, name: str) -> SignalGroup:
    """A green holds its group's walk, and beside vehicles the pedestrian clearance too.

    At a push button, the group's minimum green stays as it is, unless the engineer has chosen how to time pedestrians.
    """
    group, choice = junction.groups[name], junction.controller and junction.controller.pedestrians
    if junction.walk_may_outlast_split(name):
        phase = next(phase for phase in junction.nema.values() if name in phase.groups)
        is_for_people = group.time_to_walk and group.min_green in (phase.planned_green, group.time_to_walk)
        return group.model_copy(update={"min_green": phase.min_green}) if is_for_people and phase.min_green else group
    if group.min_green > group.time_to_walk - _TOLERANCE or (junction.has_push_button(name) and not choice):
        return group
    if group.max_green is not None and group.max_green < group.time_to_walk:
        raise ValueError(
            f"group {name!r} has a max_green of {group.max_green:g} s, but its pedestrians need "
            f"{group.time_to_walk:g} s"
        )
    return group.model_copy(update={"min_green": group.time_to_walk})


def _by_pair(rows: dict[str, dict[str, float]]) -> dict[tuple[str, str], float]:
    return {(a, b): seconds for a, row in rows.items() for b, seconds in row.items()}


def _in_order(junction: JunctionParts, seconds: dict[tuple[str, str], float]) -> dict[str, dict[str, float]]:
    rows = {a: {b: seconds[a, b] for b in junction.groups if (a, b) in seconds} for a in junction.groups}
    return {a: row for a, row in rows.items() if row}
