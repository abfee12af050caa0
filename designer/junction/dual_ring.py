"""The rules under which the optimisers search only what a NEMA controller can run.

`within_rings` adds those that hold in any sequence of the phases. A `PhaseSequence` has the rest: no ring stands
idle, so each green ends exactly one clearance before the next one starts. A timing that keeps both differs from the
controller's only by the tenths that whole seconds cut off its greens, and `Constraints` allows for those.
"""

import itertools
import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from designer.junction.phase_numbers import numbered_phases
from designer.junction.windows import Spans
from designer.model.control.controller import Controller
from designer.model.control.pattern import Pattern
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.rules import Rule
from designer.model.signals import Permitted
from designer.safety.plans import check_timing

_Ring = tuple[int, ...]  # one ring's phases between two barriers, in running order


class Handover(NamedTuple):
    """The `starting` group's green begins exactly `clearance` seconds after the `ending` group's ends."""

    ending: str
    starting: str
    clearance: float


@dataclass(frozen=True)
class PhaseSequence:
    """A controller's phases in one running order. `barrier_groups` has the rings of each span between two barriers."""

    controller: Controller
    barrier_groups: tuple[tuple[_Ring, ...], ...]

    @classmethod
    def today(cls, junction: Junction) -> Self:
        """Return the sequence that the junction's positions give. Without them, phases run by number."""
        places = {number: phase.position or 0 for number, phase in junction.nema.items()}
        return cls._ranked(controller_of(junction), dict(places))

    @classmethod
    def shown_by(cls, controller: Controller, spans: Spans, cycle: float) -> Self:
        """Return the sequence in which these greens start. They need not be safe, or keep the barriers."""
        starts = {number: spans[phase.groups[0]][0][0] for number, phase in controller.phases.items()}
        places = {}
        for number, phase in controller.phases.items():
            beyond = [starts[n] for n, other in controller.phases.items() if other.barrier != phase.barrier]
            places[number] = round(starts[number] - (beyond or list(starts.values()))[0], 6) % cycle
        return cls._ranked(controller, places)

    @classmethod
    def _ranked(cls, controller: Controller, places: dict[int, float]) -> Self:
        in_order = sorted(places, key=lambda number: (places[number], number))
        return cls(controller, tuple(map(tuple, controller.barrier_groups(in_order))))

    @property
    def rings(self) -> list[_Ring]:
        return [ring for rings in self.barrier_groups for ring in rings]

    def alternatives(self) -> list[Self]:
        """Return every sequence of these phases, this one first, and then those that change the fewest rings."""
        choices = (itertools.product(*map(itertools.permutations, rings)) for rings in self.barrier_groups)
        sequences = (replace(self, barrier_groups=groups) for groups in itertools.product(*choices))
        return sorted(sequences, key=lambda other: len(set(other.rings) - set(self.rings)))

    def handovers(self) -> Iterator[Handover]:
        """Yield what follows each green. The rings leave for a barrier together, and cross it together."""
        phases = self.controller.phases
        for rings, following in itertools.pairwise([*self.barrier_groups, self.barrier_groups[0]]):
            at_barrier = max(phases[ring[-1]].clearance for ring in rings)
            for ring in rings:
                steps = [(a, b, phases[a].clearance) for a, b in itertools.pairwise(ring)]
                steps += [(ring[-1], next_ring[0], at_barrier) for next_ring in following]
                for ending, starting, clearance in steps:
                    yield from (Handover(g, phases[starting].groups[0], clearance) for g in phases[ending].groups)


def controller_of(junction: Junction) -> Controller:
    """Return the junction's controller. Raises InputError if its NEMA phases leave out a group."""
    try:
        return Controller.of(junction)
    except MisfitError as error:
        raise InputError(f"{error}; add it to a phase under nema") from error


def as_controller_runs(junction: Junction, timing: Timing) -> Timing:
    """Return a timing at full splits, in tenths, with its offset at the controller's reference point.

    A junction without NEMA phases runs it as it is. Raises MisfitError if it does not fit the rings and barriers.
    """
    return Pattern.of(junction, timing).timing(Controller.of(junction)) if junction.nema else timing


def in_controllers(network: Network, plan: Plan) -> Plan:
    """Return the plan with each timing `as_controller_runs` it.

    One that is unsafe stays as it is, so that its faults still show. So does one that does not fit its controller.
    """
    timings = dict(plan.junctions)
    for name in timings.keys() & network.signals.keys():
        if (junction := network.junctions[name]).nema and not check_timing(junction, timings[name]):
            with suppress(MisfitError):
                timings[name] = as_controller_runs(junction, timings[name])
    return plan.with_timings(timings)


def within_nema(network: Network, *, everywhere: bool = False, spared: Collection[str] = ()) -> Network:
    """Return the network with `within_rings` at each signal that has NEMA phases. `everywhere` gives all some."""
    bound = {}
    for name, junction in network.signals.items():
        if name not in spared and (everywhere or junction.nema):
            phases = junction.nema or numbered_phases(name, junction, network.period)
            bound[name] = within_rings(junction.model_copy(update={"nema": phases}))
    return network.model_copy(update={"junctions": network.junctions | bound}) if bound else network


def within_rings(junction: Junction, kept_first: Collection[int] = ()) -> Junction:
    """Return the junction with the rules that its controller keeps in any sequence.

    A phase's groups switch together, once a cycle, and clear for all of its ring and all beyond the barrier.
    The phases under `kept_first` stay directly before those that follow them today.
    """
    today = PhaseSequence.today(junction)
    controller = today.controller
    clearances = controller.intergreens()
    apart = {(ending, starting) for ending, row in clearances.items() for starting in row}
    rules = [rule for rule in junction.rules if rule.kind != "together-or-apart" or rule.groups not in apart]
    for phase in controller.phases.values():
        if len(phase.groups) > 1:
            rules += [Rule(kind="together", groups=phase.groups, edges=(edge, edge)) for edge in ("start", "end")]
    stays_last = phases_that_stay_last(junction)
    for ring in today.rings:
        for first, second in itertools.pairwise(ring):
            if first in kept_first or (second == ring[-1] and second in stays_last):
                leading, following = controller.phases[first], controller.phases[second]
                groups = (leading.groups[0], following.groups[0])
                rules.append(Rule(kind="lead", groups=groups, edges=("end", "start"), max=math.ceil(leading.clearance)))
    once_a_cycle = {"min_greens": 1, "max_greens": 1, "may_stay_green": False}
    changes = {
        "groups": {name: group.model_copy(update=once_a_cycle) for name, group in junction.groups.items()},
        "intergreens": {name: junction.intergreens.get(name, {}) | clearances[name] for name in junction.groups},
        "permitted": tuple(pair for pair in junction.permitted if (pair.group, pair.gives_way_to) not in apart),
        "rules": tuple(dict.fromkeys(rules)),
    }
    return junction.model_copy(update=changes)


def phases_that_stay_last(junction: Junction) -> dict[int, Permitted]:
    """Return the phases with a permissive turn across a concurrent phase, which must not move away from the barrier.

    Elsewhere in its ring, such a phase can end for a call while the oncoming traffic stays green. That is a yellow
    trap, although the full splits do not show it. Each phase comes with the pair that would be trapped.
    """
    controller = controller_of(junction)
    phase_of = {group: number for number, phase in controller.phases.items() for group in phase.groups}
    return {
        phase_of[pair.group]: pair
        for pair in junction.permitted
        if phase_of[pair.gives_way_to] in controller.concurrent(phase_of[pair.group])
        and junction.longest_trap(pair) < math.inf
    }
