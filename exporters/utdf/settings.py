"""What one node of a UTDF file must hold to run a plan: its controller's settings, and its pattern."""

import math
from collections.abc import Mapping

from designer.model.control.controller import Controller, Phase
from designer.model.control.pattern import Pattern
from designer.model.errors import MisfitError
from designer.model.junction import Junction
from designer.model.parts import JunctionParts
from designer.model.plan import Timing
from designer.model.signals import NemaPhase, Recall
from designer.model.standard import NationalStandard
from designer.standards.requirements import Requirements
from exporters.utdf.timeplan import HALF_A_TENTH, Timeplan, keys_of

SAFETY_TIMES = {
    "MinGreen": "min_green",
    "Yellow": "yellow",
    "AllRed": "red_clearance",
    "Walk": "walk",
    "DontWalk": "pedestrian_clearance",
}

_TENTH = 0.1


def controller_for(timeplan: Timeplan, junction: Junction, standard: NationalStandard | None) -> Controller:
    """Return the file's controller with the junction's groups, and with each safety time the longer of the two.

    The offset's reference stays the file's. So do the rings, unless the junction's keep more phases apart, as split
    phasing does. Raises MisfitError if the file's times would shorten a green.
    """
    today = timeplan.controller
    nema = {number: _completed(phase, number, timeplan) for number, phase in junction.nema.items()}
    asked = Controller.of(junction.model_copy(update={"nema": nema}))
    needs, phases = standard and Requirements(standard, junction), {}
    has_new_rings = _concurrent_pairs(asked) < _concurrent_pairs(today)
    for number, old in today.phases.items():
        new = asked.phases[number]
        by_standard = [needs.groups[group].green_without_walk for group in new.groups] if needs else []
        yellow = _raised(old.yellow, new.yellow)
        changes = {
            "groups": new.groups,
            "min_green": _raised(old.min_green, max([new.min_green, *by_standard])),
            "planned_green": new.planned_green,
            "passage": old.passage if new.passage is None or _stays_pretimed(timeplan, junction) else new.passage,
            "yellow": yellow,
            "red_clearance": _raised(old.red_clearance, new.clearance - yellow),
            "walk": _raised(old.walk, new.walk),
            "pedestrian_clearance": _raised(old.pedestrian_clearance, new.pedestrian_clearance),
        }
        changes |= {"ring": new.ring, "barrier": new.barrier} if has_new_rings else {}
        phases[number] = old.model_copy(update=changes)
        if phases[number].clearance > new.clearance + _TENTH:
            raise MisfitError(
                f"phase {number} would have {phases[number].clearance:g} s of Yellow and AllRed, but the plan was made "
                f"for {new.clearance:g} s, so its green would be shorter than planned; the file's times are never "
                "lowered, so give them to the network and plan again"
            )
    is_coordinated = any(phase.coordinated for phase in junction.nema.values())
    force_off = (asked if is_coordinated else today).force_off
    return today.model_copy(update={"phases": phases, "force_off": force_off, **asked.keys.stated})


def pattern_for(timeplan: Timeplan, junction: Junction, controller: Controller, timing: Timing) -> Pattern:
    """Return the pattern in which the controller runs the timing, in tenths.

    Where the junction has no recalls, the file's stay, and so does its kind of control.
    """
    control, recalls = timeplan.pattern, {n: phase.recall for n, phase in junction.nema.items() if phase.recall}
    recalls = {} if _stays_pretimed(timeplan, junction) else recalls
    merged = {number: _recall(timeplan, number, recalls) for number in controller.phases if recalls or control.recalls}
    control = control.model_copy(
        update={"recalls": merged, "is_free": junction.runs_free if recalls else control.is_free}
    )
    return Pattern.of(JunctionParts.model_validate(keys_of(controller, control)), _in_tenths(timing))


def split_records(
    timeplan: Timeplan, controller: Controller, pattern: Pattern, offset: float
) -> dict[tuple[str, str], float]:
    """Return the seconds that a pattern's splits give the records of [Phases], by record and column."""
    timing, phases, found = pattern.timing(controller), timeplan.utdf.phases, {}
    for number, phase in controller.phases.items():
        column, split = f"D{number}", pattern.splits[number]
        (start, _), max_green = timing.spans(phase.groups[0])[0], split - phase.clearance
        found["MaxGreen", column] = max_green
        yields_early = phases.text("Yield170", timeplan.name, column) != phases.text("Yield", timeplan.name, column)
        moments = {"Start": 0, "End": split, "Yield": max_green}
        moments["Yield170"] = max_green - phase.pedestrian_clearance * yields_early
        for record, seconds in moments.items():
            found[record, column] = round(offset + start + seconds, 1) % pattern.cycle
            found[f"Local{record}", column] = round(start + seconds, 1) % pattern.cycle
    return found


def require_least_splits(timeplan: Timeplan, controller: Controller, pattern: Pattern) -> None:
    """Raise MisfitError for a split that is shorter than the file allows, unless it is as long as today.

    A MinSplit covers the pedestrians, so it need not hold where their call may leave coordination.
    """
    junction = JunctionParts.model_validate(keys_of(controller, pattern))
    for number, phase in controller.phases.items():
        split, old = pattern.splits[number], timeplan.controller.phases[number]
        green, min_split = round(split - phase.clearance, 3), timeplan.time("MinSplit", number) or 0
        if green < phase.min_green - HALF_A_TENTH:
            raise MisfitError(f"phase {number} has {green:g} s of green, below its MinGreen of {phase.min_green:g} s")
        if phase.walk + phase.pedestrian_clearance and junction.walk_may_outlast_split(phase.groups[0]):
            continue
        if green < (to_walk := _green_for_pedestrians(old)) - HALF_A_TENTH:
            raise MisfitError(f"phase {number} has {green:g} s of green, but its pedestrians need {to_walk:g} s")
        if split < min(min_split, timeplan.pattern.splits[number]) - HALF_A_TENTH:
            raise MisfitError(
                f"phase {number} has a split of {split:g} s, below its MinSplit of {min_split:g} s; import the file "
                "again, so that the network has that rule"
            )


def _stays_pretimed(timeplan: Timeplan, junction: Junction) -> bool:
    """A coordinated controller with every phase on maximum recall is a pretimed one."""
    has_only_maximum_recalls = all(phase.recall == "maximum" for phase in junction.nema.values())
    return not timeplan.pattern.recalls and has_only_maximum_recalls and not junction.runs_free


def _concurrent_pairs(controller: Controller) -> set[tuple[int, int]]:
    return {(number, other) for number in controller.phases for other in controller.concurrent(number)}


def _green_for_pedestrians(phase: Phase) -> float:
    return min(round(phase.walk + phase.pedestrian_clearance, 3), phase.planned_green)


def _completed(phase: NemaPhase, number: int, timeplan: Timeplan) -> NemaPhase:
    """Take from the file what a network leaves out, so that time for pedestrians is not mistaken for a MinGreen."""
    today = timeplan.controller.phases[number]
    is_recalled = timeplan.pattern.recalls.get(number) == "pedestrian"
    is_unknown = phase.min_green is None or (is_recalled and phase.min_green == _green_for_pedestrians(today))
    return phase.model_copy(
        update={
            "min_green": today.min_green if is_unknown else phase.min_green,
            "planned_green": today.planned_green if phase.planned_green is None else phase.planned_green,
        }
    )


def _raised(old: float, asked: float) -> float:
    return old if asked <= old + 1e-6 else math.ceil(asked * 10 - 1e-6) / 10


def _recall(timeplan: Timeplan, number: int, recalls: Mapping[int, Recall]) -> Recall:
    """A pedestrian recall is never lowered, as its crossing may have no push button."""
    today = timeplan.pattern.recalls.get(number, "none")
    asked = recalls.get(number, today)
    return today if today == "pedestrian" and asked != "maximum" else asked


def _in_tenths(timing: Timing) -> Timing:
    """Halves all go up, so that no time between two moments falls below a limit in tenths."""

    def rounded(seconds: float) -> float:
        return math.floor(seconds * 10 + 0.5 + 1e-6) / 10

    greens = {
        group: tuple((rounded(start), rounded(end)) for start, end in found) for group, found in timing.greens.items()
    }
    return Timing(cycle=rounded(timing.cycle), offset=rounded(timing.offset), greens=greens)
