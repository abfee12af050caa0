"""A user's own NEMA program with a plan's cycle, splits, sequence and offset. All else in it stays as it was."""

import copy
import itertools
from dataclasses import replace

from lxml import etree

from designer.model.plan import Timing
from exporters.common.safe_xml import Element
from exporters.sheets.nema_settings import NemaChange, NemaSettings, PhaseSettings
from exporters.sumo.names import ON_STREET
from exporters.sumo.read.dual_ring import DualRing, Side, phase_element


def with_timing(old: DualRing, timing: Timing) -> DualRing:
    """A split runs from its phase's start to the next one's. The timing's groups are the phases' numbers."""
    starts = _from_first_barrier(old, timing)
    barriers = [0, min(starts[number] for ring in old.sides[1] for number in ring), timing.cycle]
    phases, sides = dict(old.phases), list[Side]()
    for side, (opens, closes) in zip(old.sides, itertools.pairwise(barriers), strict=True):
        first, second = (tuple(sorted(ring, key=starts.__getitem__)) for ring in side)
        sides.append((first, second))
        for ring in sides[-1]:
            edges = [opens, *(starts[number] for number in ring[1:]), closes]
            for number, (start, end) in zip(ring, itertools.pairwise(edges), strict=True):
                phases[number] = replace(phases[number], max_green=round(end - start - phases[number].change, 3))
    new = with_sequence(replace(old, phases=phases), (sides[0], sides[1]))
    first_start = min(starts, key=starts.__getitem__)
    offset = timing.offset + timing.spans(str(first_start))[0][0] + new.reference(new.coordinated)
    return replace(new, offset=round(offset % timing.cycle, 3) if old.is_coordinated else 0)


def _from_first_barrier(rings: DualRing, timing: Timing) -> dict[int, float]:
    """Each phase's start, counted from the first of those on the first side."""
    first = {number for ring in rings.sides[0] for number in ring}
    starts = {number: timing.spans(str(number))[0][0] for number in rings.phases}
    across = starts[rings.sides[1][0][0]]
    origin = min((starts[number] for number in first), key=lambda start: (start - across) % timing.cycle)
    return {number: (start - origin) % timing.cycle for number, start in starts.items()}


def with_sequence(old: DualRing, sides: tuple[Side, Side]) -> DualRing:
    """SUMO needs the phases before the barriers named, and coordinates those.

    A coordinated phase that now leads gets a maximum recall, so that it still runs up to its force-off.
    """

    def ends(place: int, named: tuple[int, ...]) -> tuple[int, ...]:
        rings = zip(named, old.sides[place], sides[place], strict=True)
        return tuple(number if before == after else after[-1] for number, before, after in rings)

    coordinated, barrier = ends(old.main_side, old.coordinated), ends(1 - old.main_side, old.barrier)
    leading = set(old.on_street) - set(coordinated) if old.is_coordinated else set()
    return replace(old, sides=sides, coordinated=coordinated, barrier=barrier, max_recall=old.max_recall | leading)


def with_time_to_spare(old: DualRing, step: float) -> DualRing:
    """Each phase that SUMO would skip gets what it lacks from the other one of its ring and side, if that has it."""
    phases = dict(old.phases)
    for ring in dict.fromkeys(ring for side in old.sides for ring in side if len(ring) > 1):
        spare = {number: phases[number].max_green - old.least_max_green(number, step) for number in ring}
        short, long = sorted(ring, key=spare.__getitem__)
        moved = max(min(-spare[short], spare[long]), 0)
        for number, more in ((short, moved), (long, -moved)):
            phases[number] = replace(phases[number], max_green=round(phases[number].max_green + more, 3))
    new = replace(old, phases=phases)
    offset = old.offset + new.reference(new.coordinated) - old.reference(old.coordinated)
    return replace(new, offset=round(offset % new.cycle, 3))


def dual_ring_logic(source: Element, rings: DualRing, program_id: str) -> Element:
    """A copy of a program, with every setting changed in which these rings differ from its own."""
    logic, old = copy.deepcopy(source), DualRing.read(source, 0)
    logic.attrib.update({"programID": program_id, "offset": f"{rings.offset:.10g}"})
    before, after = _params(old), _params(rings)
    for key, value in after.items():
        given = logic.find(f"param[@key='{key}']")
        if given is not None and value != before[key]:
            given.set("value", value)
        elif value != before[key] and key not in ("coordinatePhases", "cycle-length", "cycleTime"):
            logic.insert(0, etree.Element("param", key=key, value=value))
    for number, phase in rings.phases.items():
        element = phase_element(logic, number)
        assert element is not None
        for key, field in (("minDur", "min_green"), ("maxDur", "max_green"), ("yellow", "yellow"), ("red", "red")):
            if getattr(phase, field) != getattr(old.phases[number], field):
                element.set(key, f"{getattr(phase, field):.10g}")
        element.set("state", phase.state)
    return logic


def _params(rings: DualRing) -> dict[str, str]:
    listed = {
        f"ring{k + 1}": [number for side in rings.sides for number in (0, *side[k])[-2:]]
        for k in range(len(rings.sides))
    }
    listed |= {key: list(rings.coordinated) for key in ("barrier2Phases", "coordinatePhases")}
    listed |= {"barrierPhases": list(rings.barrier)}
    listed |= {ON_STREET: list(rings.on_street) if rings.on_street != rings.coordinated else []}
    listed |= {"minRecall": sorted(rings.min_recall), "maxRecall": sorted(rings.max_recall)}
    params = {key: ",".join(map(str, numbers)) for key, numbers in listed.items()}
    return params | dict.fromkeys(("total-cycle-length", "cycle-length", "cycleTime"), f"{rings.cycle:.10g}")


def change_between(old: DualRing, new: DualRing) -> NemaChange:
    """What a technician types in. A real controller keeps its coordinated phases, whether they lead or lag."""
    notes = [
        f"Phase {number} loses a permitted green, whose turn may no longer give way."
        for number, phase in new.phases.items()
        if phase.state != old.phases[number].state
    ]
    if new.is_coordinated and set(new.coordinated) != set(old.on_street):
        notes.append(
            f"SUMO coordinates the phases before the barrier. So its file names {_phases(new.coordinated)}, with an "
            f"offset of {new.offset:g} s."
        )
    return NemaChange(_settings(old, old.on_street), _settings(new, old.on_street), " ".join(notes))


def _settings(rings: DualRing, coordinated: tuple[int, ...]) -> NemaSettings:
    def recall(number: int) -> str:
        if rings.is_coordinated and number in coordinated:
            return "coordinated"
        return "maximum" if number in rings.max_recall else "minimum" if number in rings.min_recall else "none"

    phases = {
        number: PhaseSettings(own.split, own.max_green, own.min_green, own.yellow, own.red, recall(number))
        for number, own in rings.phases.items()
    }
    sequence = tuple(" | ".join(" ".join(map(str, side[k])) for side in rings.sides) for k in (0, 1))
    if not rings.is_coordinated:
        return NemaSettings(None, None, None, None, sequence, phases)
    offset = (rings.offset + rings.reference(coordinated) - rings.reference(rings.coordinated)) % rings.cycle
    moment = "first end of red" if rings.is_type_170 else "first start of green"
    force_off = "fixed" if rings.has_fixed_force_offs else "floating"
    return NemaSettings(
        rings.cycle, round(offset, 3), f"{moment} of {_phases(coordinated)}", force_off, sequence, phases
    )


def _phases(numbers: tuple[int, ...]) -> str:
    first, *others = dict.fromkeys(numbers)
    return f"phases {first} and {others[0]}" if others else f"phase {first}"
