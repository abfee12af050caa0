"""How fast each lane's queue can leave in each part of the cycle, by chapter 31 of the HCM."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from designer.analysis.greens import Spells, bridges, covers, effective, pieces, total, where
from designer.analysis.polygon import Step, green_share, polygon, served
from designer.analysis.runs import run_spells, runs_of
from designer.model.ground.giving_way import gap_capacity
from designer.model.ground.saturation import (
    IDEAL_FLOW,
    conditions_of,
    is_kerb_turn,
    occupancy,
    turn_of,
    with_cyclists,
    worked_out,
)
from designer.model.junction import Junction
from designer.model.lights import clearance_of
from designer.model.plan import Timing
from designer.model.traffic import HCM_GAPS, Conditions, Movement, Queue

_PLATOON_RATIOS = (0.33, 0.67, 1, 1.33, 1.67, 2)  # by arrival type
_MORE_EXITS = 0.6  # of the hindrance remains where a turn can drive round people


class Platoon(NamedTuple):
    """A lane's arrivals in each second from time 0, and the degree of saturation of the signals that send them."""

    profile: Sequence[float]
    upstream: float


class Discharge(NamedTuple):
    """`saturation_flow` is the lane's while it has priority.

    Its turn has `permitted_flow` in `unblocked` seconds of gaps. `for_people` is the factor for those who cross.
    It `is_in_runs` if its turns have so little green together that they mostly leave apart.
    """

    steps: list[Step]
    saturation_flow: float
    permitted_flow: float | None
    unblocked: float | None
    for_people: float
    is_in_runs: bool = False


@dataclass
class _Turn:
    """One movement's spells. It is `opposed` while any of its `foes`, each with its greens, can come."""

    movement: Movement
    saturation: float
    green: Spells
    foes: list[tuple[Movement, Spells]] = field(default_factory=list)
    opposed: Spells = field(default_factory=list)
    blocked: Spells = field(default_factory=list)
    crossed: Spells = field(default_factory=list)
    for_people: float = 1
    gap_factor: float = 1

    def flow_at(self, moment: float, cycle: float) -> float:
        if not covers(self.green, moment, cycle) or covers(self.blocked, moment, cycle):
            return 0
        flow = self.saturation
        if covers(self.opposed, moment, cycle):
            flow = self.in_gaps(sum(foe.flow for foe, green in self.foes if covers(green, moment, cycle)))
        return flow * (self.for_people if covers(self.crossed, moment, cycle) else 1)

    def in_gaps(self, opposing: float) -> float:
        return min(gap_capacity(self.movement, opposing) * self.gap_factor, self.saturation)


def green_of(junction: Junction, timing: Timing, movement: Movement) -> Spells:
    """A movement's effective greens in all its groups. Unless it gives way, it goes on between them too."""
    if not movement.also:
        return effective(junction, timing, movement.group) if movement.group else [(0, timing.cycle)]
    spells = [spell for group in movement.groups for spell in effective(junction, timing, group)]
    for pair in () if junction.priority_movements(movement) else itertools.permutations(movement.groups, 2):
        spells += bridges(junction, timing, *pair)
    return where([spells], [], timing.cycle)


class Lanes:
    """A junction's lanes under a timing."""

    def __init__(self, junction: Junction, timing: Timing, platoons: Mapping[str, Platoon]) -> None:
        self._junction, self._timing, self._cycle, self._platoons = junction, timing, timing.cycle, platoons
        self.factors = worked_out(junction)
        self._lane_of = {m.id: name for name, queue in junction.queues.items() for m in queue.movements}
        self._widths = Counter((q.leg, m.to) for q in junction.queues.values() for m in q.movements if m.to)

    def on_green(self, lane: str, steps: Sequence[Step]) -> float:
        """The share of a lane's vehicles that arrive in its green."""
        kind, timing, share = self._junction.queues[lane].arrival_type, self._timing, green_share(steps)
        if kind is not None and share < 1:
            return min(_PLATOON_RATIOS[kind - 1] * share, 1)
        profile = self._platoons[lane].profile if lane in self._platoons else ()
        if sum(profile) <= 0:
            return share
        stretch, green = timing.cycle / round(timing.cycle), [(s.start, s.length) for s in steps if s.is_green]
        moments = (((second + 0.5) * stretch - timing.offset) for second in range(len(profile)))
        lit = [covers(green, moment, timing.cycle) for moment in moments]
        # The profile has whole seconds, so only its ratio to even arrivals carries over.
        ratio = sum(itertools.compress(profile, lit)) / sum(profile) / max(sum(lit) / len(lit), 1e-9)
        return min(ratio * share, 1)

    def discharge(self, lane: str) -> Discharge:
        queue, cycle = self._junction.queues[lane], self._cycle
        turns = [self._turn(queue, movement) for movement in queue.used]
        green = where([turn.green for turn in turns], [], cycle)
        giving_way = [turn for turn in turns if turn.opposed]
        opposed = where([green, [spell for turn in giving_way for spell in turn.opposed]], [], cycle)
        others = [turn for turn in turns if not turn.opposed]
        turning = sum(turn.movement.flow for turn in giving_way) / queue.flow
        head_start = [self._before_first_turner(queue, turning, spell) for spell in opposed] if others else []
        sneakers = max((turn.movement.waiting_places for turn in giving_way), default=0)
        sneakers = min(sneakers, 1 + turning) if others else sneakers

        cuts = [*green, *opposed, *head_start]
        for turn in turns:
            cuts += [*turn.blocked, *turn.crossed, *(spell for _, spells in turn.foes for spell in spells)]
        steps = []
        for start, length in pieces(cuts, cycle):
            middle, end = start + length / 2, start + length
            is_green = covers(green, middle, cycle)
            moving = others if covers(head_start, middle, cycle) else turns
            rate = _mixed([(turn.movement.flow, turn.flow_at(middle, cycle)) for turn in moving]) if is_green else 0
            is_last = any(abs((end - sum(spell) + 1) % cycle - 1) < 1e-5 for spell in opposed if spell[1] < cycle)
            steps.append(Step(start, length, rate / 3600, is_green, sneakers if is_last else 0))

        with_priority = _mixed([(t.movement.flow, t.saturation * (1 if t.opposed else t.for_people)) for t in turns])
        for_people = min(turn.for_people for turn in turns)
        if runs := runs_of(self._junction, queue):
            in_turns, beside_others = run_spells(runs, self._junction, self._timing)
            steps = _with_runs(steps, beside_others, with_priority, cycle)
            in_runs = _with_runs([Step(0, cycle, 0, is_green=False)], in_turns, with_priority, cycle)
            if served(in_runs) > served(steps):
                return Discharge(in_runs, with_priority, None, None, for_people, is_in_runs=True)
        if not giving_way:
            return Discharge(steps, with_priority, None, None, for_people)
        turn = max(giving_way, key=lambda turn: turn.movement.flow)
        in_gaps = turn.in_gaps(sum(foe.flow for foe, _ in turn.foes)) * turn.for_people
        return Discharge(steps, with_priority, in_gaps, total(where([opposed], turn.blocked, cycle)), for_people)

    def _turn(self, queue: Queue, movement: Movement, *, has_priority: bool = False) -> _Turn:
        junction, timing, cycle = self._junction, self._timing, self._cycle
        usual = {key: value for key, value in HCM_GAPS.items() if key not in movement.model_fields_set}
        saturation = movement.saturation / self.factors.get(movement.id, {}).get("pedestrians", 1)
        turn = _Turn(movement, saturation, green_of(junction, timing, movement))
        foes = [foe for foe in junction.priority_movements(movement) if foe.flow and foe.group]
        people = [foe for foe in foes if junction.mode_of(foe) in ("pedestrian", "cyclist")]
        is_near = is_kerb_turn(junction, turn_of(junction, queue, movement))
        if vehicles := [foe for foe in foes if foe not in people and not has_priority]:
            turn.movement = movement.model_copy(update=usual)
            turn.gap_factor = min(saturation * (1.18 if is_near else 1.05) / IDEAL_FLOW, 1)
            turn.foes = [(foe, green_of(junction, timing, foe)) for foe in vehicles]
            arrow = self._arrow(movement, vehicles)
            turn.opposed = where([turn.green, [spell for _, green in turn.foes for spell in green]], arrow, cycle)
            queues = [spell for lane in {self._lane_of[foe.id] for foe in vehicles} for spell in self._queued(lane)]
            turn.blocked = where([turn.opposed, queues], [], cycle) + self._changes(turn, arrow)
        stated = conditions_of(junction, queue) if movement.id in self.factors and (is_near or turn.opposed) else None
        if people or stated:
            self._with_people(turn, queue, people, stated or Conditions())
        return turn

    def _arrow(self, movement: Movement, foes: list[Movement]) -> Spells:
        """The greens of those of its groups that run with no foe."""
        theirs = {group for foe in foes for group in foe.groups}
        own = (group for group in movement.groups if all(self._junction.are_apart(group, foe) for foe in theirs))
        return [spell for group in own for spell in effective(self._junction, self._timing, group)]

    def _changes(self, turn: _Turn, arrow: Spells) -> Spells:
        """The lost time between an arrow and the oncoming green, although the turn's other group may be green then."""
        if not arrow:
            return []
        lost = max(group.start_lost + group.end_lost - group.yellow for group in self._junction.groups.values())
        longest = math.ceil(self._junction.longest_change) + max(lost, 0) + 1e-6
        between = [spell for spell in where([], arrow + turn.opposed, self._cycle) if spell[1] <= longest]
        return [
            (s, n) for s, n in between if any(covers(arrow, edge, self._cycle) for edge in (s - 0.01, s + n + 0.01))
        ]

    def _queued(self, lane: str) -> Spells:
        """While an opposing lane's queue is leaving, it has no gaps."""
        queue, cycle = self._junction.queues[lane], self._cycle
        turns = [self._turn(queue, movement, has_priority=True) for movement in queue.used]
        green = where([turn.green for turn in turns], [], cycle)
        rate = _mixed([(turn.movement.flow, turn.saturation * turn.for_people) for turn in turns]) / 3600
        lit = [(start, length, covers(green, start + length / 2, cycle)) for start, length in pieces(green, cycle)]
        steps = [Step(start, length, rate if is_on else 0, is_on) for start, length, is_on in lit]
        return polygon(steps, queue.flow / 3600, self.on_green(lane, steps)).discharging

    def _with_people(self, turn: _Turn, queue: Queue, people: list[Movement], stated: Conditions) -> None:
        """Equations 31-74 to 31-88, for crossings that are groups and for those that the conditions give."""
        junction, timing, cycle, movement = self._junction, self._timing, self._cycle, turn.movement
        theirs = [foe.groups[0] for foe in people]
        beside = [g for g in movement.groups if not theirs or not all(junction.are_apart(g, foe) for foe in theirs)]
        if not beside:
            return
        group = max(beside, key=lambda g: (junction.groups[g].walk > 0, total(timing.spans(g))))
        turn.crossed = turn.opposed or effective(junction, timing, group)
        green, lights = max(total(turn.crossed), 1e-6), junction.groups[group]
        walked = [foe for foe in people if junction.mode_of(foe) == "pedestrian"]
        walks = [(s, n + clearance_of(junction, f.groups[0])) for f in walked for s, n in timing.spans(f.groups[0])]
        walk = total(walks) if walked else min(lights.walk + lights.walk_clearance or green, green)
        walking = total(where([turn.crossed, walks], [], cycle)) if walked else walk
        occupied = occupancy((sum(foe.flow for foe in walked) or stated.pedestrians) * cycle / max(walk, 1e-6))
        if turn.opposed:
            queued = total(where([turn.opposed, turn.blocked], [], cycle))
            in_gaps = math.exp(-5 * sum(foe.flow for foe, _ in turn.foes) / 3600)
            share = (1 - queued / walking / 2) * (walking - queued) / (green - queued) if queued < walking else 0
            occupied *= share * in_gaps
        else:
            cycled = [
                foe
                for foe in people
                if foe not in walked and where([turn.crossed, green_of(junction, timing, foe)], [], cycle)
            ]
            cyclists = sum(foe.flow for foe in cycled) or stated.cyclists
            occupied = with_cyclists(occupied * walking / green, cyclists * cycle / green)
        exits = max([count for (_, to), count in self._widths.items() if to == movement.to], default=0)
        exits = (junction.legs[movement.to].exits or exits) if movement.to else 0
        turn.for_people = 1 - occupied * (_MORE_EXITS if exits > self._widths[queue.leg, movement.to or ""] else 1)

    def _before_first_turner(self, queue: Queue, turning: float, opposed: tuple[float, float]) -> tuple[float, float]:
        """The start of a shared lane's green, until a turner blocks it (equations 31-96 to 31-99)."""
        start, green = opposed
        lanes = sum(
            other.leg == queue.leg and other.movements[0].to is not None for other in self._junction.queues.values()
        )
        factor, power = (0.882, 0.717) if queue.leg and lanes > 1 else (0.860, 0.629)
        lights = self._junction.groups[queue.groups[0]]
        expected = (green - lights.gain) * math.exp(-factor * (turning * queue.flow * self._cycle / 3600) ** power)
        most = (1 - turning) / max(0.5 * turning, 1e-9) * (1 - (1 - turning) ** (0.5 * green))
        return start, min(max(min(expected, most) - lights.start_lost, 0), green)


def _with_runs(steps: list[Step], runs: Spells, flow: float, cycle: float) -> list[Step]:
    """The steps, with the lane leaving at this flow during its runs as well."""
    found = []
    for start, length in pieces([*((step.start, step.length) for step in steps), *runs], cycle):
        middle = start + length / 2
        step = next(step for step in steps if covers([(step.start, step.length)], middle, cycle))
        is_last = not covers([(step.start, step.length)], start + length + 1e-6, cycle)
        part = Step(start, length, step.rate, step.is_green, step.sneakers if is_last else 0)
        found.append(part._replace(rate=flow / 3600, is_green=True) if covers(runs, middle, cycle) else part)
    return found


def _mixed(flows_and_rates: list[tuple[float, float]]) -> float:
    """The rate of a lane whose movements leave first in, first out."""
    if not all(rate for _, rate in flows_and_rates):
        return 0
    return sum(flow for flow, _ in flows_and_rates) / sum(flow / rate for flow, rate in flows_and_rates)
