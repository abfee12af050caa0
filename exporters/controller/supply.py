"""Our vendor-neutral supply data: all of a network, its programs with their phases, and the day plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

from pydantic import Field

from designer.files.formats import FORMAT, validated, without_version
from designer.model.base import Frozen, NonNegative, Number
from designer.model.errors import InputError
from designer.model.lights import walk_intervals
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.phases.diagram import phase_diagram
from exporters.common.safe_xml import Element, to_text
from exporters.common.xml_records import from_element, schema_of, to_element

ROOT = "intergreen-supply"


class _Green(Frozen):
    group: str
    start: NonNegative
    end: NonNegative


class _Walk(Frozen):
    group: str
    start: NonNegative
    walk: NonNegative
    clearance: NonNegative


class _Switch(Frozen):
    group: str
    second: NonNegative


class _Transition(Frozen):
    """To the next phase, at the least."""

    seconds: NonNegative
    ends: tuple[_Switch, ...] = ()
    starts: tuple[_Switch, ...] = ()


class _Phase(Frozen):
    groups: tuple[str, ...] = ()
    transition: _Transition | None = None


class _Timing(Frozen):
    """The walks and the phases follow from the greens, so a reader needs only those."""

    cycle: Number
    offset: Number = 0
    greens: tuple[_Green, ...] = ()
    walks: tuple[_Walk, ...] = ()
    phases: tuple[_Phase, ...] = ()


class _Program(Frozen):
    signals: dict[str, _Timing] = {}


class _DaySwitch(Frozen):
    time: Annotated[int, Field(ge=0)]
    program: str


class _Supply(Frozen):
    format: int
    network: Network
    programs: dict[str, _Program] = {}
    day_plan: tuple[_DaySwitch, ...] = ()


def supply_text(network: Network, plans: Mapping[int, Plan]) -> str:
    """The network and its plans as controller XML. `plans` is by the second from which each runs."""
    programs = {
        str(number): _Program(signals={name: _timing(network, name, t) for name, t in plan.junctions.items()})
        for number, plan in enumerate(plans.values(), 1)
    }
    day = tuple(_DaySwitch(time=time, program=name) for time, name in zip(plans, programs, strict=True))
    return to_text(to_element(ROOT, _Supply(format=FORMAT, network=network, programs=programs, day_plan=day)))


def _timing(network: Network, signal: str, timing: Timing) -> _Timing:
    def switches(times: Mapping[str, int]) -> tuple[_Switch, ...]:
        return tuple(_Switch(group=group, second=second) for group, second in times.items())

    diagram = phase_diagram(network.junctions[signal], timing)
    changes = [
        t and _Transition(seconds=t.seconds, ends=switches(t.ends), starts=switches(t.starts))
        for t in diagram.transitions
    ]
    return _Timing(
        cycle=timing.cycle,
        offset=timing.offset,
        greens=tuple(_Green(group=g, start=a, end=b) for g, greens in timing.greens.items() for a, b in greens),
        walks=tuple(
            _Walk(group=group, start=start, walk=walk, clearance=clearance)
            for group in network.junctions[signal].groups
            for start, walk, clearance in walk_intervals(network.junctions[signal], timing, group)
        ),
        phases=tuple(_Phase(groups=g, transition=t) for g, t in zip(diagram.phases, changes, strict=True)),
    )


def read_supply(root: Element, path: Path) -> tuple[Network, list[tuple[int | None, Plan]]]:
    """The network, and each plan with the second from which it runs; None for one that the day plan leaves out."""
    try:
        data = from_element(root, _Supply)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    supply = validated(_Supply, without_version(data, path) | {"format": FORMAT}, path)
    plans = {}
    for name, program in supply.programs.items():
        timings = {}
        for signal, timing in program.signals.items():
            greens = {g.group: [(o.start, o.end) for o in timing.greens if o.group == g.group] for g in timing.greens}
            timings[signal] = {"cycle": timing.cycle, "offset": timing.offset, "greens": greens}
        plans[name] = validated(Plan, {"junctions": timings}, path)
    for switch in supply.day_plan:
        if switch.program not in plans:
            raise InputError(f"{path}: the day plan switches to program {switch.program!r}, which the file lacks")
    unused = [(None, plan) for name, plan in plans.items() if all(s.program != name for s in supply.day_plan)]
    return supply.network, [*((switch.time, plans[switch.program]) for switch in supply.day_plan), *unused]


def schema_text() -> str:
    """What controller.xsd, beside this module, holds."""
    return to_text(schema_of(ROOT, _Supply))
