"""Findings as an HTML page, with its drawings inline."""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.evaluate import assessments
from designer.model.errors import InputError
from designer.model.network import Corridor
from designer.model.wording.key import short_ids, signal_names
from designer.model.wording.names import merged
from designer.progression.bandwidth import followed
from designer.safety.doubts import compatible_pairs, doubts
from designer.safety.wording import violation_lines
from designer.standards.remarks import said_once
from exporters.common.full_splits import reference_lines
from exporters.drawings.conflicts import conflict_drawing
from exporters.drawings.cycle_scan import cycle_scan_plot
from exporters.drawings.junction import plain_drawing
from exporters.drawings.network_map import delay_map
from exporters.drawings.phases import phase_drawing
from exporters.drawings.saving import picture
from exporters.drawings.search import search_drawing
from exporters.drawings.time_space import time_space_diagram
from exporters.drawings.timing import timing_drawing
from exporters.report.changes import main_changes
from exporters.report.findings import Findings
from exporters.report.outcomes import road_users, sides
from exporters.report.signals import SignalPart, signal_part
from exporters.sheets.capacity import Figures, results, saturation_factors, working

PictureFormat = Literal["svg", "png"]

_MOST_DRAWN = 25  # signals, the most delayed first; the others get their timing bars alone
_MOST_CORRIDORS = 8
_MOST_LINKS = 15  # in one time-space diagram
_MAP = "Change in delay at each signal"


def drawing_seconds(signals: int, has_working: bool = False) -> float:
    """About how long a report takes, without or with a standard's working."""
    return 1.5 + (0.45 if has_working else 0.05) * signals + 0.4 * min(signals, _MOST_DRAWN)


def report_files(findings: Findings, path: Path, drawings: PictureFormat | None = None) -> dict[Path, str | bytes]:
    """The page; with `drawings`, also each drawing in that format, in a folder beside it."""
    if drawings not in (None, "svg", "png"):
        raise InputError(f"drawings is {drawings!r}; choose svg or png")
    files: dict[Path, str | bytes] = {}

    def inline(name: str, drawing: Axes | Figure) -> str:
        svg = picture(drawing, "svg")
        if drawings:
            file = f"{len(files) + 1:03}-{re.sub(r'[^0-9A-Za-z]+', '-', name)[:60]}.{drawings}"
            files[path.with_name(f"{path.stem}-drawings") / file] = (
                svg if drawings == "svg" else picture(drawing, "png")
            )
        return _as_element(svg.decode())

    names, parts = _names(findings), _parts(findings)
    figures = {title: inline(title, figure) for title, figure in _overview(findings, names)}
    drawn = {part.id for part in sorted(parts, key=lambda part: -part.total_delay)[:_MOST_DRAWN]}
    for part in parts:
        own = _drawings(findings, part, in_full=part.id in drawn, with_timing=drawings is not None)
        part.drawings.update({kind: inline(f"{part.id} {kind}", figure) for kind, figure in own})
    calculated = dict.fromkeys(signal for tables in findings.measured.values() for signal in tables)
    calculated |= {part.id: part.capacity for part in parts}
    capacity = {signal: list(_capacity(findings, signal, own)) for signal, own in calculated.items()}
    gaining, losing = sides(findings.places)
    changes = main_changes(findings)
    notes = [note for note in findings.notes if note not in changes]
    page = _template(names).render(
        findings=findings,
        map=figures.pop(_MAP, None),
        figures=figures,
        parts=parts,
        capacity=capacity,
        said_once=_said_by_all(capacity),
        undrawn=[signal for signal in calculated if all(part.id != signal for part in parts)],
        by_signal=findings.by_signal(),
        places=findings.places_by_signal(),
        gaining=gaining,
        losing=losing,
        road_users=road_users(findings),
        most_drawn=_MOST_DRAWN,
        violations=violation_lines(findings.network, findings.violations),
        changes=changes,
        notes=merged([*notes, *(doubts(findings.network) if findings.network else ())]),
        skipped=merged(f"signal {name}: {reason}" for name, reason in findings.skipped.items()),
        unchecked=said_once(findings.fitness.unchecked) if findings.fitness else [],
        compatible=merged(compatible_pairs(findings.network)) if findings.network else [],
        is_corrected=findings.network and any(junction.corrections for junction in findings.network.signals.values()),
        references=reference_lines({part.id: (part.junction, part.timing) for part in parts}),
        version=version("intergreen"),
    )
    return {path: page} | files


def _template(names: Mapping[str, str]) -> Template:
    shortened = {signal: own for signal, own in short_ids(names).items() if own != signal}

    def sentence(text: str) -> str:
        for signal in sorted(shortened, key=len, reverse=True):
            text = text.replace(signal, shortened[signal])
        return text[:1].upper() + text[1:]

    environment = Environment(
        loader=PackageLoader("exporters.report", "templates"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["figure"] = lambda value, digits=1: f"{value:.{digits}f}" if abs(value) < 1e6 else "-"
    environment.filters["plain"] = lambda value: f"{round(value, 2):g}"
    environment.filters["named"] = lambda signal: names.get(signal, f"Signal {signal}")
    environment.filters["sentence"] = sentence
    return environment.get_template("report.html")


def _as_element(svg: str) -> str:
    """Without its prologue, and without the ids that nothing uses, which would stand in the page many times."""
    svg = re.sub(r"(?s)^.*?(?=<svg)|<metadata>.*?</metadata>|<style.*?</style>", "", svg)
    return re.sub(r">\n\s*<", "><", re.sub(r'<g id="[^"]*"', "<g", svg))


def _names(findings: Findings) -> dict[str, str]:
    return dict(findings.names) | (signal_names(findings.network) if findings.network else {})


def _said_by_all(capacity: Mapping[str, list[Figures]]) -> dict[str, list[str]]:
    """By a table's title, the remarks on method that every signal's would repeat."""
    methods: dict[str, list[tuple[str, ...]]] = {}
    for table in (table for tables in capacity.values() for table in tables):
        methods.setdefault(table.title, []).append(table.method)
    shared = {
        title: [line for line in first if all(line in own for own in others)]
        for title, (first, *others) in methods.items()
        if others
    }
    return {title: lines for title, lines in shared.items() if lines}


def _overview(findings: Findings, names: Mapping[str, str]) -> Iterator[tuple[str, Axes | Figure]]:
    yield from findings.figures.items()
    if len(changes := findings.by_signal()) > 1:
        yield _MAP, delay_map(changes, findings.positions, findings.roads, names)
    network, plan = findings.network, findings.plan
    if network and plan and plan.junctions.keys() == network.signals.keys():
        network = with_flows(network, plan)
        stretches = {
            title: own for name in followed(network) for title, own in _stretches(name, network.corridors[name])
        }
        network = network.model_copy(update={"corridors": dict(itertools.islice(stretches.items(), _MOST_CORRIDORS))})
        for title in network.corridors:
            yield (
                f"Time-space diagram: {title}",
                time_space_diagram(network, plan, title, trajectories=findings.trajectories),
            )
    if any(run.kind == "search" for run in findings.search):
        yield "The search, run by run", search_drawing(findings.search, is_one_search=findings.is_one_search)
    if findings.cycle_scan and findings.cycle_scan.signals:
        cycles = {timing.cycle for timing in plan.junctions.values()} if plan else set()
        yield "Cost against cycle, in the traffic model", cycle_scan_plot(findings.cycle_scan, cycles)


def _stretches(name: str, corridor: Corridor) -> Iterator[tuple[str, Corridor]]:
    """A corridor in parts that fit a page. Each starts with the last signal of the one before."""
    links = len(corridor.junctions) - 1
    count = math.ceil(links / _MOST_LINKS)
    for k in range(count):
        signals = corridor.junctions[k * links // count : (k + 1) * links // count + 1]
        yield (
            name if count == 1 else f"{name}, part {k + 1} of {count}",
            corridor.model_copy(update={"junctions": signals}),
        )


def _parts(findings: Findings) -> list[SignalPart]:
    network, plan = findings.network, findings.plan
    if network is None or plan is None:
        return []
    is_whole = plan.junctions.keys() == network.signals.keys()
    network = with_flows(network, plan if is_whole else None)
    tables = findings.calculated or {
        n: own.capacity for n, own in assessments(network, plan, plan.junctions)[0].items()
    }
    return [
        signal_part(network, name, timing, tables.get(name), findings.old.get(name))
        for name, timing in plan.junctions.items()
    ]


def _capacity(findings: Findings, signal: str, calculated: CapacityTable | None) -> Iterator[Figures]:
    """What SUMO measured, where it ran; and then what the HCM gives."""
    for programs, tables in findings.measured.items():
        if signal in tables:
            yield from (
                replace(own, title=f"{own.title} in SUMO, with {programs}")
                for own in results(tables[signal], findings.practice)
            )
    if calculated:
        yield from (replace(own, title=f"{own.title}, calculated") for own in results(calculated, findings.practice))
        yield from (*saturation_factors(calculated), *working(calculated))


def _drawings(
    findings: Findings, part: SignalPart, *, in_full: bool, with_timing: bool
) -> Iterator[tuple[str, Axes | Figure]]:
    """The page has timing bars of its own, so that drawing is only for a file."""
    assert findings.network is not None and findings.plan is not None
    if in_full and part.junction.legs:
        yield "layout", plain_drawing(part.junction)
    if with_timing:
        yield "timing", timing_drawing(findings.network, findings.plan, part.id)
    if part.needs and part.needs.paths:
        yield "conflicts", conflict_drawing(part.needs)
    if in_full and not any(violation.junction == part.id for violation in findings.violations):
        yield (
            "phases",
            phase_drawing(findings.network, {part.id: part.phases}, titled=False, with_transitions=False),
        )
