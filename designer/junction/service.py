"""The MILP's view of each queue: the red that it suffers on a shared lane, giving way, or with several groups."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

from pulp import lpSum

from designer.analysis.demand import Demand, Opposition, Service
from designer.analysis.runs import Run
from designer.junction.constraints import END, START, Event
from designer.junction.formulation import Formulation
from designer.solvers.milp import Expression, Variable


class _Spell(NamedTuple):
    """The time in which one service moves a lane, and the part of it in which no foe is green."""

    first: Expression
    last: Expression
    protected: Expression = 0


class LaneService:
    """A lane's spells of green. They do not depend on the opposing flows, so they serve at any growth."""

    def __init__(self, form: Formulation, demand: Demand) -> None:
        self._form, self._lane, self._spells = form, demand.queue, list[list[_Spell]]()
        if demand.is_plain:
            return
        for service in demand.services:
            spells = self._spells_of(demand, service)
            for place in service.overlaps:
                for earlier, spell in itertools.product(self._spells[place], spells):
                    self._keep_apart(earlier, spell, demand)
            if service.opposition and not demand.has_arrow_in(service):
                spells = [own._replace(protected=self._protected(own, service.opposition.groups)) for own in spells]
            self._spells.append(spells)
        pairs = itertools.permutations(demand.groups, 2) if demand.is_bridged else ()
        self._bridges = lpSum(self._bridge(a, b) for a, b in pairs)
        self._runs = [lpSum(self._run(run, k) for k in range(len(form.reds[run.group]) or 1)) for run in demand.runs]

    def reds(self, demand: Demand) -> list[Variable]:
        """The variables for the lane's effective reds. A lane that is not plain has one equivalent red."""
        form = self._form
        if demand.is_plain:
            return form.reds[demand.groups[0]]
        joined = (_Spell(*map(lpSum, zip(*spells, strict=True))) for spells in self._spells)
        green = self._bridges + lpSum(
            self._giving_way(spell, service.opposition) if service.opposition else spell.last - spell.first
            for spell, service in zip(joined, demand.services, strict=True)
        )
        if demand.runs:
            green = self._with_runs(green, demand)
        red = form.milp.variable(f"lane red {self._lane}", 0, form.size)
        form.milp.add_constraint(f"red outside spell {self._lane}", red >= (1 - demand.on_red) * (form.size - green))
        return [red]

    def _spells_of(self, demand: Demand, service: Service) -> list[_Spell]:
        """A service has one spell, and a second if one of its groups has a leading arrow."""
        form, place = self._form, demand.services.index(service)
        is_overlapped = bool(service.overlaps) or any(place in other.overlaps for other in demand.services)
        if len(service.groups) == 1 and not service.opposition and not is_overlapped:
            return [_Spell(0, form.size - lpSum(form.reds[service.groups[0]]))]  # all its greens, wherever they lie
        count = max(1, *(len(form.reds[group]) for group in service.groups))
        has_other_green = len(demand.services) > 1 or bool(demand.runs) or count > 1
        may_go_unused = has_other_green and (is_overlapped or len(service.groups) > 1)
        return [self._spell(service, green, may_go_unused) for green in range(count)]

    def _spell(self, service: Service, green: int, may_go_unused: bool) -> _Spell:
        """The first and the last moment at which all groups of a service are green, if the lane uses it at all."""
        form, milp, lane = self._form, self._form.milp, self._lane
        reach = form.size * (2 * len(form.problem.counts) + 2)
        first, last = (milp.variable(f"spell {edge} {lane}", -reach, reach) for edge in ("start", "end"))
        unused = form.size * milp.binary(f"spell is unused {lane}") if may_go_unused else 0
        milp.add_constraint(f"spell length {lane}", last - first >= 0)
        milp.add_constraint(f"spell length {lane}", last - first <= form.size - unused)
        for k, group in enumerate(group for group in service.groups if form.reds[group]):
            laps = form.lap_count(group, *service.groups) * form.size if k else 0
            start, end = (form.effective(group, edge, min(green, len(form.reds[group]) - 1)) for edge in (START, END))
            milp.add_constraint(f"spell within {lane} {group}", first >= start + laps - unused)
            milp.add_constraint(f"spell within {lane} {group}", last <= end + laps + unused)
        return _Spell(first, last)

    def _keep_apart(self, a: _Spell, b: _Spell, demand: Demand) -> None:
        """No second counts twice."""
        form = self._form
        laps = form.lap_count(*demand.groups, *demand.groups) * form.size
        form.milp.add_constraint(f"spells in turn {self._lane}", b.first + laps >= a.last)
        form.milp.add_constraint(f"spells in turn {self._lane}", b.last + laps <= a.first + form.size)

    def _run(self, run: Run, k: int) -> Variable:
        """The time for which the lane moves while only one of its lights is green, as in `Run.used`."""
        form, group = self._form, run.group
        green = _Spell(0, 2 * form.size)  # a light that stays green has no start or end
        if form.reds[group]:
            green = _Spell(form.effective(group, START, k), form.effective(group, END, k))
        alone, used = self._protected(green, run.clear_of), form.milp.variable(f"run {self._lane}", 0, form.size)
        for seconds, slope in run.tangents(form.problem.cycles[1]):
            form.milp.add_constraint(f"run ends {self._lane} {group}", used <= seconds * form.second + slope * alone)
        return used

    def _with_runs(self, for_all: Expression, demand: Demand) -> Variable:
        """The better of the two ways in `run_spells`: runs that take turns, or runs beside the green for all."""
        milp, size, lane = self._form.milp, self._form.size, self._lane
        green, takes_turns = milp.variable(f"green with runs {lane}", 0, size), milp.binary(f"runs take turns {lane}")
        beside = lpSum(run.share * used for run, used in zip(demand.runs, self._runs, strict=True))
        milp.add_constraint(f"runs in turns {lane}", green <= lpSum(self._runs) + size * (1 - takes_turns))
        milp.add_constraint(f"runs beside {lane}", green <= for_all + beside + size * takes_turns)
        return green

    def _protected(self, spell: _Spell, foes: Collection[str]) -> Variable:
        """The length of a part of the spell that lies in the red of every foe."""
        form, milp, lane, size = self._form, self._form.milp, self._lane, self._form.size
        protected, begin = milp.variable(f"protected {lane}", 0, size), milp.variable(f"protected from {lane}")
        can_be_protected = all(form.reds[group] for group in foes)
        is_protected = milp.variable(f"is protected {lane}", 0, int(can_be_protected), integer=True)
        milp.add_constraint(f"protected at all {lane}", protected <= size * is_protected)
        milp.add_constraint(f"protected within spell {lane}", begin >= spell.first)
        milp.add_constraint(f"protected within spell {lane}", begin + protected <= spell.last)
        for group, k in ((foe, k) for foe in foes for k in range(len(form.reds[foe]))):
            laps = form.lap_count(group, *form.problem.counts) * size
            ended, starts_again = form.effective(group, END, k) + laps, form.effective(group, START, k) + laps + size
            milp.add_constraint(f"protected after {lane} {group}", begin >= ended - size * (1 - is_protected))
            milp.add_constraint(f"protected before {lane} {group}", begin + protected <= starts_again)
        return protected

    def _giving_way(self, spell: _Spell, opposition: Opposition) -> Variable:
        """The lane leaves freely while it is protected, and more slowly in the rest of its spell; so do its turners."""
        form, milp, lane = self._form, self._form.milp, self._lane
        green, late = milp.variable(f"green giving way {lane}", 0, form.size), opposition.late * form.second
        opposed = opposition.lane_rate * (spell.last - spell.first - spell.protected)
        milp.add_constraint(f"green within spell {lane}", green <= spell.last - spell.first)
        milp.add_constraint(f"lane gives way {lane}", green <= spell.protected + opposed + late)
        for group, load in opposition.groups.items():
            turners = spell.protected + opposition.turn_rate * self._gaps(group, load) + late
            milp.add_constraint(f"turners give way {lane} {group}", opposition.turning * green <= turners)
        return green

    def _gaps(self, group: str, load: float) -> Expression:
        """The part of a foe's green in which its queue has gone. Where that is overloaded, there is none."""
        form, milp, lane = self._form, self._form.milp, self._lane
        if load >= 1:
            return 0
        gaps, has_gaps = milp.variable(f"gaps {lane} {group}", 0, form.size), milp.binary(f"has gaps {lane} {group}")
        spare = form.size - lpSum(form.reds[group]) * (1 / (1 - load))
        milp.add_constraint(f"gaps at all {lane} {group}", gaps <= form.size * has_gaps)
        waived = form.size * load / (1 - load) * (1 - has_gaps)
        milp.add_constraint(f"gaps after queue {lane} {group}", gaps <= spare + waived)
        return gaps

    def _bridge(self, a: str, b: str) -> Variable:
        """The lost time that an overlap saves, if b follows a closely enough for it to stay green."""
        form, milp, lane, size = self._form, self._form.milp, self._lane, self._form.size
        saved, is_bridged = milp.variable(f"bridge {lane}", 0, size), milp.binary(f"is bridged {lane}")
        laps, waived = form.lap_count(a, b) * size, form.big_m * (1 - is_bridged)
        gap = form.times[Event(b, 0, START)] + laps - form.times[Event(a, 0, END)]
        milp.add_constraint(f"bridge at all {lane}", saved <= size * is_bridged)
        milp.add_constraint(f"bridge ahead {lane}", gap >= 0)
        milp.add_constraint(
            f"bridge is short {lane}", gap <= form.problem.junction.longest_bridge((a, b)) * form.second + waived
        )
        lost = form.effective(b, START) + laps - form.effective(a, END)
        milp.add_constraint(f"bridge saves lost time {lane}", saved <= lost + waived)
        return saved
