"""The movements of a logged signal, each with its phases and its counts, from a Synchro file or from a map."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from designer.model.errors import MisfitError
from designer.model.geometry import angle_between
from designer.model.ground.places import bound
from designer.model.junction import Junction
from designer.model.traffic import Turn
from designer.model.wording.clock import QUARTER
from designer.model.wording.names import listed
from exporters.counts.places import Place, Turning, code_of
from exporters.counts.study import Subject
from exporters.counts.times import HOUR
from exporters.logs.detectors import THROUGH_BESIDE
from exporters.logs.health import Counts
from exporters.logs.signals import LoggedSignal
from exporters.logs.volumes import Volume
from exporters.sumo.build.street_programs import movements_by_subject

_USUAL_SHARES: dict[Turn, float] = {"left": 0.1, "through": 0.8, "right": 0.1}
_SAME_APPROACH, _STRAIGHT = 50, 40  # degrees
_LITTLE = 1e-3


class Served(NamedTuple):
    """The `phases` of a movement, its own first. Its `weight` is a Synchro file's flow, or else a usual share."""

    phases: tuple[int, ...]
    weight: float


def served_in(junction: Junction) -> dict[Subject, Served]:
    """Return the movements of a Synchro file's signal."""
    numbers = {group: number for number, phase in junction.nema.items() for group in phase.groups}
    return {
        subject: Served(tuple(numbers[g] for g in lanes[0].groups if g in numbers), sum(lane.flow for lane in lanes))
        for subject, lanes in movements_by_subject(junction).items()
    }


def served_at(place: Place, signal: LoggedSignal) -> dict[Subject, Served]:
    """Return the movements of a map's signal, by the detector table. Raises MisfitError if that lacks an approach."""
    approaches: dict[str, list[Turning]] = {}
    for turning in (turning for turning in place.turnings if not turning.is_u_turn):
        approaches.setdefault(turning.start, []).append(turning)
    phases, turns, found = _phases_by_heading(signal), dict[int, set[Turn]](), dict[Subject, Served]()
    for turnings in approaches.values():
        heading = min(phases, key=lambda own: angle_between(own, turnings[0].heading), default=None)
        if heading is None or angle_between(heading, turnings[0].heading) > _SAME_APPROACH:
            raise MisfitError(
                f"the detector table gives no phase for its {bound(turnings[0].heading)} approach. A map has no "
                "phases, so add a column Direction, with NB, SB, EB or WB for a detector of each approach"
            )
        turns.setdefault(heading, set()).update(_turn_of(turning) for turning in turnings)
    for heading, made in turns.items():
        own = phases[heading]
        through = own.get("through") or own.get("right") or own["left"]
        for turn in (turn for turn in _USUAL_SHARES if turn in made):
            phase = own.get(turn, through)
            served = dict.fromkeys((phase, signal.permitted.get(phase, phase)))
            found[Subject(code_of(heading, turn), heading, turn)] = Served(tuple(served), _USUAL_SHARES[turn])
    return found


def _turn_of(turning: Turning) -> Turn:
    return "through" if abs(turning.swing) <= _STRAIGHT else "right" if turning.swing > 0 else "left"


def _phases_by_heading(signal: LoggedSignal) -> dict[int, dict[Turn, int]]:
    """What the table leaves out follows the usual numbers: an odd phase is the left turn beside its through phase."""
    stated = [(d.heading, d.phase, d.turns) for d in signal.detectors if d.heading is not None and d.phase]
    found: dict[int, dict[Turn, int]] = {}
    for heading, phase, turns in sorted(stated, key=lambda own: (own[1] % 2, not own[2])):
        own = found.setdefault(heading, {})
        usual: Turn = "left" if phase % 2 and own else "through"
        for turn in turns or (usual,):
            # A shared lane's left turn may have an arrow too.
            own[turn] = phase if turn == "left" and phase % 2 else own.get(turn, phase)
    for own in found.values():
        for left, through in THROUGH_BESIDE.items():
            is_unplaced = left in signal.controller.phases and all(phase != left for _, phase, _ in stated)
            own |= {"left": left} if is_unplaced and own.get("through") == through else {}
    return found


def counted_by(volume: Volume, served: Mapping[Subject, Served]) -> list[Subject]:
    """Return the movements that a volume counts."""
    subjects = list(served)
    if volume.heading is not None:
        heading = min({own.heading or 0 for own in served}, key=lambda own: angle_between(own, volume.heading or 0))
        is_there = angle_between(heading, volume.heading) <= _SAME_APPROACH
        subjects = [own for own in subjects if own.heading == heading and is_there]
    if volume.turns:
        turns = {*volume.turns, *(["u-turn"] if "left" in volume.turns else [])}
        subjects = [own for own in subjects if own.turn in turns]
    if volume.turns and volume.heading is not None:
        return subjects
    in_phase = [own for own in subjects if served[own].phases[:1] == (volume.phase,)]
    return in_phase or [own for own in subjects if volume.phase in served[own].phases]


def turning_counts(
    signal: LoggedSignal, served: Mapping[Subject, Served], notes: list[str], *, are_flows: bool
) -> dict[Subject, Counts]:
    """Return each movement's vehicles by the quarter-hour, and none if nothing was counted.

    The weights share out a lane with several turns, and stand in for a movement without a working detector. They
    `are_flows` in a Synchro file. Raises MisfitError if nothing can stand in.
    """
    lanes = [(volume, counted_by(volume, served)) for volume in signal.volumes if not np.isnan(volume.vehicles).all()]
    if strays := [" ".join(map(str, volume.channels)) for volume, subjects in lanes if not subjects]:
        notes.append(f"no movement has the phase or the direction of channels {listed(strays)}, so they are left out")
    lanes = [(volume, subjects) for volume, subjects in lanes if subjects]
    found: dict[Subject, Counts] = {}
    for volume, subjects in lanes:
        weights = [_weight_in_shared_lanes(subject, subjects, lanes, served) for subject in subjects]
        for subject, weight in zip(subjects, weights, strict=True):
            found[subject] = found.get(subject, 0) + volume.vehicles * weight / sum(weights)
    found = _with_holes_filled(found, notes)
    source = "Synchro's volumes" if are_flows else "default turning shares of 10% left and 10% right"
    if any(len(subjects) > 1 for _, subjects in lanes):
        notes.append(f"a detector cannot tell the turns of a shared lane apart, so they are split by {source}")
    if lacking := [subject for subject in served if subject not in found and served[subject].weight and found]:
        found |= {subject: _estimate(subject, found, served, are_flows=are_flows) for subject in lacking}
        notes.append(
            f"no working detector counts {listed(own.label for own in lacking)}; their volumes are estimated from "
            f"{source}"
        )
    return found


def _with_holes_filled(found: dict[Subject, Counts], notes: list[str]) -> dict[Subject, Counts]:
    """While its detectors fail, a movement keeps its share of the others' traffic."""
    holed = {subject: counts for subject, counts in found.items() if np.isnan(counts).any()}
    if not holed or len(holed) == len(found):
        return found
    others = np.sum([counts for subject, counts in found.items() if subject not in holed], axis=0)
    notes.append(
        f"where the detectors of {listed(own.label for own in holed)} failed, volumes are estimated from the other "
        "counts"
    )
    shares = {own: np.nansum(counts) / max(others[~np.isnan(counts)].sum(), 1) for own, counts in holed.items()}
    return found | {own: np.where(np.isnan(counts), shares[own] * others, counts) for own, counts in holed.items()}


def _weight_in_shared_lanes(
    subject: Subject,
    sharing: list[Subject],
    lanes: list[tuple[Volume, list[Subject]]],
    served: Mapping[Subject, Served],
) -> float:
    """Return what is left of a movement's part of the traffic beside it, after the lanes that it has to itself."""
    beside = [(volume, subjects) for volume, subjects in lanes if not set(subjects).isdisjoint(sharing)]
    weights = {own: served[own].weight + _LITTLE for _, subjects in beside for own in subjects}
    part = sum(np.nanmean(volume.vehicles) for volume, _ in beside) * weights[subject] / sum(weights.values())
    alone = sum(np.nanmean(volume.vehicles) for volume, subjects in beside if subjects == [subject])
    shared = sum(subject in subjects and len(subjects) > 1 for _, subjects in beside)
    return float(max(part - alone, _LITTLE * part, _LITTLE) / max(shared, 1))


def _estimate(
    subject: Subject, found: Mapping[Subject, Counts], served: Mapping[Subject, Served], *, are_flows: bool
) -> Counts:
    """A file's flow is taken for that of the signal's busiest hour, and a usual share is one of its approach."""
    beside = [own for own in found if are_flows or own.heading == subject.heading]
    if not beside:
        raise MisfitError(
            f"no working detector counts its {bound(subject.heading or 0)} approach; give turning counts for it too, "
            "or a Synchro file"
        )
    total: Counts = np.sum([found[own] for own in beside], axis=0)
    if not are_flows:
        return total * served[subject].weight / sum(served[own].weight for own in beside)
    quarters = min(HOUR // QUARTER, len(total))
    busiest = np.convolve(np.nan_to_num(total), np.ones(quarters) / quarters, "valid").max()
    return total / max(float(busiest), _LITTLE) * served[subject].weight * QUARTER / HOUR
