"""What a ring-and-barrier controller runs in one period, and the only arithmetic on splits and offsets."""

import itertools
from collections.abc import Collection, Iterable, Mapping
from typing import Self

from designer.model.base import Frozen, Number, Seconds
from designer.model.control.choices import with_choices
from designer.model.control.controller import Controller
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.parts import JunctionParts
from designer.model.plan import Plan, Timing
from designer.model.signals import NemaPhase, Recall

_TOLERANCE = 1e-4

Span = tuple[float, float]  # a start and an end


class Pattern(Frozen):
    """A split holds its phase's green, yellow and red clearance. `sequence` has each ring's phases in running order.

    The `offset` is the time at which the controller's reference point falls. Without `recalls`, the controller is
    pretimed. One that `is_free` keeps to no cycle: its splits give its maximum greens, and its offset is 0.
    """

    cycle: Seconds
    offset: Number = 0
    splits: dict[int, Seconds]
    sequence: dict[int, tuple[int, ...]]
    recalls: dict[int, Recall] = {}
    is_free: bool = False

    @classmethod
    def of(cls, junction: JunctionParts, timing: Timing) -> Self:
        """Return the pattern that starts each phase as the timing does. Time that it leaves idle joins a split.

        Raises MisfitError, with the reason, if the timing has no place in the junction's rings and barriers.
        """
        controller, cycle = Controller.of(junction), timing.cycle
        leading = [group for phase in junction.nema.values() if phase.position == 1 for group in phase.groups]
        origin, starts = _starts_from_first_barrier(controller, timing, leading)
        in_order = sorted(starts, key=starts.__getitem__)
        opens = [min(starts[n] for n in starts if controller.phases[n].barrier == b) for b in controller.barriers]
        splits: dict[int, float] = {}
        barrier_times = itertools.pairwise([*opens, cycle])
        for rings, (first, last) in zip(controller.barrier_groups(in_order), barrier_times, strict=True):
            for ring in rings:
                edges = [first, *(starts[number] for number in ring[1:]), last]
                splits |= {n: round(b - a, 3) for n, (a, b) in zip(ring, itertools.pairwise(edges), strict=True)}
        pattern = cls(
            cycle=cycle,
            splits=dict(sorted(splits.items())),
            sequence={r: tuple(n for n in in_order if controller.phases[n].ring == r) for r in controller.rings},
            recalls={number: phase.recall for number, phase in sorted(junction.nema.items()) if phase.recall},
            is_free=junction.runs_free,
        )
        offset = 0 if pattern.is_free else _within(timing.offset + origin + pattern.reference(controller), cycle)
        return pattern.model_copy(update={"offset": offset})

    def timing(self, controller: Controller) -> Timing:
        """Return the lights at full splits. Second 0 is the reference point, so both have the same offset."""
        origin = self.reference(controller)
        spans = {
            group: [(start - origin, max(end - start, 0))]
            for number, (start, end) in sorted(self.greens(controller).items())
            for group in controller.phases[number].groups
        }
        return Timing.from_spans(self.cycle, spans, self.offset)

    def barrier_groups(self, controller: Controller) -> list[list[tuple[int, ...]]]:
        """Return, for each span between two barriers, the phases of each ring that has any there."""
        return controller.barrier_groups([number for ring in self.sequence.values() for number in ring])

    def slots(self, controller: Controller) -> dict[int, Span]:
        """Return each split's start and end, from the first barrier. A ring that is early waits in its last phase."""
        slots, opens = dict[int, Span](), 0.0
        for rings in self.barrier_groups(controller):
            closes = round(opens + max(sum(self.splits[number] for number in ring) for ring in rings), 3)
            for ring in rings:
                starts = itertools.accumulate((self.splits[number] for number in ring[:-1]), initial=opens)
                edges = [*(round(start, 3) for start in starts), closes]
                slots |= dict(zip(ring, itertools.pairwise(edges), strict=True))
            opens = closes
        return slots

    def greens(self, controller: Controller) -> dict[int, Span]:
        """Return each green's start and end at full splits, from the first barrier.

        The rings leave for a barrier together, as soon as the longest clearance needs. Only a phase that would lose
        its planned green by that stays on, for as long as its own clearance allows.
        """
        slots, phases = self.slots(controller), controller.phases
        greens = {number: (start, round(end - phases[number].clearance, 3)) for number, (start, end) in slots.items()}
        for rings in self.barrier_groups(controller):
            last_phases = [ring[-1] for ring in rings]
            together = min(greens[number][1] for number in last_phases)
            for number in last_phases:
                start, latest = greens[number]
                greens[number] = (start, round(min(max(together, start + phases[number].planned_green), latest), 3))
        return greens

    def reference(self, controller: Controller) -> float:
        """Return the second, from the first barrier, to which the offset refers."""
        moments = self.reference_points(controller).values()
        return max(moments) if controller.offset_reference == "last-green" else min(moments)

    def reference_points(self, controller: Controller) -> dict[int, float]:
        """Return that point in each of the reference phases. The first of them counts, or the last."""
        slots, moments = self.slots(controller), {}
        for number in controller.reference_phases:
            (start, end), phase = slots[number], controller.phases[number]
            points = {
                "first-yellow": end - phase.clearance,
                "first-end-of-red": end,
                "first-dont-walk": end - phase.clearance - phase.pedestrian_clearance,
            }
            moments[number] = round(points.get(controller.offset_reference, start), 3)
        return moments

    def with_planned_greens(self, controller: Controller) -> Self:
        """Return the pattern with each split long enough for its planned green, as a controller holds that anyway.

        The time comes from the phases with the most to spare, or lengthens the cycle of one that runs free.
        Raises MisfitError if the cycle has too little.
        """
        least = {n: round(phase.planned_green + phase.clearance, 3) for n, phase in controller.phases.items()}
        groups, splits = self.barrier_groups(controller), dict(self.splits)
        lengths = {k: max(sum(splits[n] for n in ring) for ring in rings) for k, rings in enumerate(groups)}
        needed = {k: max(sum(least[n] for n in ring) for ring in rings) for k, rings in enumerate(groups)}
        if self.is_free:
            splits = {number: max(split, least[number]) for number, split in splits.items()}
            lengths = {k: max(sum(splits[n] for n in ring) for ring in rings) for k, rings in enumerate(groups)}
        elif sum(needed.values()) > self.cycle + _TOLERANCE:
            raise MisfitError(f"its phases need {sum(needed.values()):g} s, but the cycle has {self.cycle:g} s")
        cycle = round(sum(lengths.values()), 3) if self.is_free else self.cycle
        for rings, length in zip(groups, _shared_out(cycle, lengths, needed).values(), strict=True):
            for ring in rings:
                splits |= _shared_out(length, {number: splits[number] for number in ring}, least)
        return self.model_copy(update={"cycle": cycle, "splits": splits})

    def nema(self, controller: Controller) -> dict[int, NemaPhase]:
        """Return what a junction's file holds under `nema`, for a controller that runs this pattern today."""
        rings = (ring for group in self.barrier_groups(controller) for ring in group)
        positions = {number: position for ring in rings for position, number in enumerate(ring, 1)}
        phases = {}
        for number, phase in controller.phases.items():
            keys = phase.model_dump(include={"groups", "ring", "barrier", "min_green", "planned_green", "passage"})
            keys |= {"position": positions[number], "recall": self.recalls.get(number)}
            keys |= {"pedestrian_calls": phase.pedestrian_calls}
            if self.recalls and not self.is_free:
                keys |= {
                    "force_off": controller.force_off,
                    "coordinated": number in controller.reference_phases or None,
                }
            phases[number] = NemaPhase.model_validate({key: value for key, value in keys.items() if value is not None})
        return phases


def with_settings_of(network: Network, plan: Plan) -> Network:
    """Return the network with the plan's recalls and choices, and with each signal as free as the plan has it."""
    junctions = dict(network.junctions)

    def change(signal: str, number: int, keys: dict[str, object]) -> None:
        phases = junctions[signal].nema
        changed = phases | {number: phases[number].model_copy(update=keys)}
        junctions[signal] = junctions[signal].model_copy(update={"nema": changed})

    for signal, recalls in plan.recalls.items():
        for number, recall in recalls.items():
            if signal not in junctions or number not in junctions[signal].nema:
                raise InputError(
                    f"the plan has a recall for phase {number} of signal {signal!r}, but the signal has no such phase"
                )
            change(signal, number, {"recall": recall})
    for signal in plan.coordinated:
        if junctions[network.signal_id(signal)].runs_free:
            for number in Controller.of(junctions[signal]).reference_phases:
                change(signal, number, {"coordinated": True})
    for signal in map(network.signal_id, plan.free):
        if not any(phase.recall for phase in junctions[signal].nema.values()):
            raise InputError(f"the plan lets signal {signal!r} run free, which needs NEMA phases with recalls")
        junctions[signal] = running_free(junctions[signal])
    for signal, choices in plan.controllers.items():
        junctions[signal] = with_choices(junctions[network.signal_id(signal)], choices)
    has_settings = plan.recalls or plan.coordinated or plan.free or plan.controllers
    return network.model_copy(update={"junctions": junctions}) if has_settings else network


def coordinated_sets(junctions: Mapping[str, JunctionParts], today: Plan) -> list[list[str]]:
    """Return the NEMA controllers that run in step today, in sets of two or more. A new plan keeps them so."""
    names = [n for n, own in junctions.items() if n in today.junctions and own.is_in_the_street and not own.runs_free]
    return [signals for signals in today.in_step(names).values() if len(signals) > 1]


def running_free(junction: Junction) -> Junction:
    """Return the junction with no phase coordinated. Its controller keeps the point to which its offsets refer."""
    nema = {number: phase.model_copy(update={"coordinated": None}) for number, phase in junction.nema.items()}
    return junction.model_copy(update={"nema": nema, "controller": Controller.of(junction).keys})


def running_pretimed(junction: Junction, stated: Controller) -> Junction:
    """Return the junction without recalls and force-offs, and with only the passage times that are `stated`."""
    pretimed = {}
    for number, phase in junction.nema.items():
        keys = phase.model_dump(exclude={"recall", "coordinated", "force_off", "passage"}, exclude_none=True)
        passage = stated.phases[number].passage if number in stated.phases else None
        pretimed[number] = NemaPhase.model_validate(keys | ({} if passage is None else {"passage": passage}))
    return junction.model_copy(update={"nema": pretimed, "controller": Controller.of(junction).keys})


def recalls_when_free(controller: Controller, recalls: Mapping[int, Recall]) -> dict[int, Recall]:
    """Return a coordinated controller's recalls for running free: its main street rests in green, and may gap out.

    Coordination gave the people beside it their time in every cycle, so they may have no push button.
    """
    resting = dict(recalls)
    for number in controller.reference_phases:
        has_walk = controller.phases[number].walk or recalls.get(number) == "pedestrian"
        resting[number] = "pedestrian" if has_walk else "minimum"
    return resting


def at_full_splits(network: Network, plan: Plan) -> Plan:
    """Return the plan as its controllers run it: without idle time, and with each offset at its reference point.

    Signals without NEMA phases stay as they are. Raises MisfitError, with the signal, for a timing that does not fit.
    The result may break a rule that the plan keeps, so it must pass the safety check itself.
    """
    timings, network = dict(plan.junctions), with_settings_of(network, plan)
    for signal, timing in plan.junctions.items():
        if (junction := network.junctions[signal]).nema:
            try:
                timings[signal] = Pattern.of(junction, timing).timing(Controller.of(junction))
            except MisfitError as error:
                raise MisfitError(f"signal {signal} does not fit its controller: {error}") from error
    return plan.model_copy(update={"junctions": timings})


def single_greens(timing: Timing, groups: Iterable[str]) -> dict[str, tuple[float, float]]:
    """Return each group's start and length of green. Raises MisfitError unless it has one green and one red."""
    spans = {}
    for group in groups:
        if timing.stays_green(group) or len(timing.spans(group)) != 1:
            has = "stays green" if timing.stays_green(group) else f"has {len(timing.spans(group))} greens"
            raise MisfitError(f"group {group} {has}, but a phase has one green and one red per cycle")
        spans[group] = timing.spans(group)[0]
    return spans


def _shared_out(total: float, wanted: dict[int, float], least: dict[int, float]) -> dict[int, float]:
    """Return parts of a total that are no less than their least. Those with the most to spare give or take the rest."""
    parts = {key: max(seconds, least[key]) for key, seconds in wanted.items()}
    for key in sorted(parts, key=lambda key: least[key] - parts[key]):
        parts[key] = round(max(parts[key] + total - sum(parts.values()), least[key]), 3)
    return parts


def _within(seconds: float, cycle: float) -> float:
    return round(round(seconds, 3) % cycle, 3) % cycle


def _starts_from_first_barrier(
    controller: Controller, timing: Timing, leading: Collection[str]
) -> tuple[float, dict[int, float]]:
    """Return the timing's second at which the first barrier group opens, and each phase's start from then.

    With one barrier group alone, several phases may be able to open it. Those that are `leading` today come first.
    """
    spans = single_greens(timing, (group for phase in controller.phases.values() for group in phase.groups))
    opening = [phase for phase in controller.phases.values() if phase.barrier == controller.barriers[0]]
    for _, origin in sorted({(group not in leading, spans[group][0]) for phase in opening for group in phase.groups}):
        greens = {}
        for number, phase in controller.phases.items():
            shifted = [(_within(spans[group][0] - origin, timing.cycle), spans[group][1]) for group in phase.groups]
            greens[number] = (min(start for start, _ in shifted), max(start + length for start, length in shifted))
        if _keeps_rings_and_barriers(controller, greens, timing.cycle):
            return origin, {number: start for number, (start, _) in greens.items()}
    raise MisfitError("its phases do not run in the sequence that its rings and barriers require")


def _keeps_rings_and_barriers(controller: Controller, greens: dict[int, Span], cycle: float) -> bool:
    for number, (start, end) in greens.items():
        barrier = controller.phases[number].barrier
        for other in controller.conflicting(number):
            is_later = controller.phases[other].barrier > barrier or greens[other][0] >= start
            if is_later and greens[other][0] < end - _TOLERANCE:
                return False
        if end > cycle + _TOLERANCE:
            return False
    return True
