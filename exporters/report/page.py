"""Findings as an HTML page, with its drawings inline."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.analysis.table import CapacityTable
from designer.assignment.loading import with_flows
from designer.coordination.bandwidth import followed
from designer.coordination.evaluate import assessments
from designer.model.errors import InputError
from designer.model.network import LONE_JUNCTION
from designer.phases.diagram import phase_diagram
from designer.standards.remarks import said_once
from exporters.drawings.conflicts import conflict_drawing
from exporters.drawings.cycle_scan import cycle_scan_plot
from exporters.drawings.junction import junction_drawing
from exporters.drawings.network_map import delay_map
from exporters.drawings.phases import phase_drawing
from exporters.drawings.saving import picture
from exporters.drawings.time_space import time_space_diagram
from exporters.drawings.timing import timing_drawing
from exporters.report.findings import Findings
from exporters.report.signals import SignalPart, signal_part
from exporters.sheets.capacity import Figures, results, saturation_factors, working

PictureFormat = Literal["svg", "png"]

_MOST_DRAWN = 25  # signals, the most delayed first; the others get their timing diagram alone
_MOST_CORRIDORS = 6
_MOST_WORSE_OFF = 12


def drawing_seconds(signals: int, has_working: bool = False) -> float:
    """About how long a report takes, without or with a standard's working."""
    return 1.5 + (0.6 if has_working else 0.2) * signals + 0.6 * min(signals, _MOST_DRAWN)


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
        return re.sub(r"(?s)^.*?(?=<svg)|<metadata>.*?</metadata>|<style.*?</style>", "", svg.decode())

    figures, parts = {title: inline(title, figure) for title, figure in _overview(findings)}, _parts(findings)
    drawn = {part.id for part in sorted(parts, key=lambda part: -part.total_delay)[:_MOST_DRAWN]}
    for part in parts:
        part.drawings.update({k: inline(f"{part.id} {k}", f) for k, f in _drawings(findings, part, part.id in drawn)})
    environment = Environment(loader=PackageLoader("exporters.report", "."), autoescape=True, undefined=StrictUndefined)
    environment.filters["figure"] = lambda value, digits=1: f"{value:.{digits}f}" if abs(value) < 1e6 else "-"
    environment.filters["plain"] = lambda value: f"{round(value, 2):g}"
    worse = sorted((p for p in findings.places if p.is_worse), key=lambda p: p.vehicles * (p.before - p.after))
    calculated = dict.fromkeys(signal for tables in findings.measured.values() for signal in tables)
    calculated |= {part.id: part.capacity for part in parts}
    page = environment.get_template("report.html").render(
        findings=findings,
        figures=figures,
        parts=parts,
        capacity={signal: list(_capacity(findings, signal, own)) for signal, own in calculated.items()},
        undrawn=[signal for signal in calculated if all(part.id != signal for part in parts)],
        by_signal=findings.by_signal(),
        worse=worse[:_MOST_WORSE_OFF],
        worse_count=len(worse),
        worse_share=sum(p.vehicles for p in worse) / (sum(p.vehicles for p in findings.places) or math.inf),
        most_drawn=_MOST_DRAWN,
        unchecked=said_once(findings.fitness.unchecked) if findings.fitness else [],
        lone=LONE_JUNCTION,
        version=version("intergreen"),
        today=datetime.date.today().isoformat(),
    )
    return {path: page} | files


def _overview(findings: Findings) -> Iterator[tuple[str, Axes | Figure]]:
    yield from findings.figures.items()
    if len(changes := findings.by_signal()) > 1:
        yield "Change in delay at each signal", delay_map(changes, findings.positions, findings.roads)
    network, plan = findings.network, findings.plan
    if network and plan and plan.junctions.keys() == network.signals.keys():
        network = with_flows(network, plan)
        for name in followed(network)[:_MOST_CORRIDORS]:
            yield (
                f"Time-space diagram: {name}",
                time_space_diagram(network, plan, name, trajectories=findings.trajectories),
            )
    if findings.cycle_scan and findings.cycle_scan.signals:
        cycles = {timing.cycle for timing in plan.junctions.values()} if plan else set()
        yield "Cost against cycle, in the traffic model", cycle_scan_plot(findings.cycle_scan, cycles)


def _parts(findings: Findings) -> list[SignalPart]:
    network, plan = findings.network, findings.plan
    if network is None or plan is None:
        return []
    is_whole = plan.junctions.keys() == network.signals.keys()
    network = with_flows(network, plan if is_whole else None)
    tables = findings.calculated or {
        n: own.capacity for n, own in assessments(network, plan, plan.junctions)[0].items()
    }
    return [signal_part(network, name, timing, tables.get(name)) for name, timing in plan.junctions.items()]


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


def _narrowed(ax: Axes, height: float | None = None) -> Axes:
    """For half a page's width, where shrinking would leave the labels too small to read."""
    figure = ax.get_figure(root=True)
    assert figure is not None
    figure.set_size_inches(4.2, height or figure.get_figheight())
    return ax


def _drawings(findings: Findings, part: SignalPart, in_full: bool) -> Iterator[tuple[str, Axes | Figure]]:
    assert findings.network is not None and findings.plan is not None
    timing = timing_drawing(findings.network, findings.plan, part.id)
    if in_full and part.junction.legs:
        yield "layout", _narrowed(junction_drawing(findings.network, part.id), 4.2)
        timing = _narrowed(timing)
    yield "timing", timing
    if part.needs and part.needs.paths:
        yield "conflicts", conflict_drawing(part.needs)
    if in_full and not any(violation.junction == part.id for violation in findings.violations):
        yield (
            "phases",
            phase_drawing(findings.network, {part.id: phase_diagram(part.junction, part.timing)}, titled=False),
        )
