"""Findings as an HTML page, with its drawings inline."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from designer.analysis.table import CapacityTable, Row
from designer.assignment.loading import with_flows
from designer.coordination.evaluate import assessments
from designer.model.network import Corridor
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import merged
from designer.model.wording.notes import without_kind
from designer.progression.time_space import TimeSpace
from designer.safety.doubts import compatible_pairs, doubts
from designer.safety.wording import violation_lines
from exporters.common.full_splits import reference_lines
from exporters.contract.pictures import timing_picture
from exporters.drawings.conflicts import conflict_drawing
from exporters.drawings.cycle_scan import cycle_scan_plot
from exporters.drawings.junction import plain_drawing
from exporters.drawings.network_map import delay_map
from exporters.drawings.phases import phase_drawing
from exporters.drawings.search import search_drawing
from exporters.drawings.time_space import time_space_panels
from exporters.drawings.timing import timing_drawing
from exporters.report import first_page
from exporters.report.benefits_table import benefits_headings, benefits_rows, benefits_sentence
from exporters.report.changes import changes_of_day, main_changes
from exporters.report.contract import contract_blocks, program_of
from exporters.report.findings import Findings
from exporters.report.periods import main_street, period_rows
from exporters.report.pictures import PictureFormat, Pictures
from exporters.report.signals import SignalPart, signal_part
from exporters.report.streets import Street
from exporters.report.template import Words, report_template
from exporters.sheets.capacity import Figures, results, saturation_factors, working
from exporters.sumo.outputs.arrivals import STOPPED

_MOST_DRAWN = 25  # signals, the most delayed first; the others get their timing bars alone
_MOST_LINKS = 11  # in one time-space diagram
_MAP = "Change in delay at each signal"


class _Capacity(NamedTuple):
    """A signal's `main` tables are those of this plan, by SUMO where it ran. Many signals have the rest folded away."""

    main: list[Figures]
    further: list[Figures]


def drawing_seconds(signals: int, has_working: bool = False) -> float:
    """About how long a report takes, without or with a standard's working."""
    return 1.3 + (0.25 if has_working else 0.04) * signals + 0.22 * min(signals, _MOST_DRAWN)


def report_files(findings: Findings, path: Path, drawings: PictureFormat | None = None) -> dict[Path, str | bytes]:
    """The page; with `drawings`, also each drawing in that format, in a folder beside it."""
    pictures = Pictures(path, drawings)
    names, parts, dialect = findings.signal_names, _parts(findings), findings.practice.dialect
    figures = {title: pictures.inline(title, figure) for title, figure in _overview(findings, names)}
    diagrams = {
        (period, street.corridor): [
            pictures.inline(f"Time-space diagram {street.corridor} {period}".strip(), figure)
            for figure in _time_space(own, street, names, dialect)
        ]
        for period, own in findings.timed.items()
        for street in own.streets
    }
    drawn = {part.id for part in sorted(parts, key=lambda part: -part.total_delay)[:_MOST_DRAWN]}
    for part in parts:
        own = _drawings(findings, part, in_full=part.id in drawn, with_timing=drawings is not None)
        part.drawings.update({kind: pictures.inline(f"{part.id} {kind}", figure) for kind, figure in own})
    contract = contract_blocks(findings, {part.id: part.program for part in parts}, pictures.inline)
    calculated = dict.fromkeys(signal for tables in findings.measured.values() for signal in tables)
    calculated |= {part.id: part.capacity for part in parts}
    capacity = {signal: _capacity(findings, signal, own) for signal, own in calculated.items()}
    gaining, losing = first_page.sides(findings.places)
    changes = {period: main_changes(own) for period, own in findings.timed.items()}
    notes = [note for note in without_kind(findings.notes, "unchecked") if all(note not in c for c in changes.values())]
    page = report_template().render(
        words=Words(names, dialect),
        **_first_page(findings),
        findings=findings,
        dialect=dialect,
        diagrams=diagrams,
        stopped=STOPPED,
        has_signals=len(names) > 1,
        map=figures.pop(_MAP, None),
        figures=figures,
        parts=parts,
        contract=contract,
        capacity=capacity,
        totals=_totals(findings, parts),
        is_folded=len(calculated) > 1 and not findings.is_one_junction,
        said_once=_said_by_all(capacity),
        undrawn=[signal for signal in calculated if all(part.id != signal for part in parts)],
        by_signal=findings.by_signal(),
        places=findings.places_by_signal(),
        gaining=gaining,
        losing=losing,
        most_drawn=_MOST_DRAWN,
        violations=violation_lines(findings.network, findings.violations),
        changes=changes_of_day(findings) if findings.periods else changes[""],
        period_changes=changes,
        notes=merged([*notes, *(doubts(findings.network) if findings.network else ())]),
        skipped=merged(f"signal {name}: {reason}" for name, reason in findings.skipped.items()),
        compatible=merged(compatible_pairs(findings.network)) if findings.network else [],
        is_corrected=findings.network and any(junction.corrections for junction in findings.network.signals.values()),
        references=reference_lines({part.id: (part.junction, part.timing) for part in parts}),
        version=version("intergreen"),
    )
    return {path: page} | pictures.files


def _first_page(findings: Findings) -> dict[str, Any]:
    waits, benefits, dialect = first_page.waits_on_foot(findings), findings.benefits, findings.practice.dialect
    return {
        "periods": period_rows(findings),
        "main_street": main_street(findings),
        "benefits": benefits
        and {
            "sentence": benefits_sentence(benefits, dialect),
            "headings": benefits_headings(benefits),
            "rows": benefits_rows(benefits, dialect),
        },
        "broken": first_page.broken_rules(findings),
        "unchecked": first_page.unchecked_rules(findings),
        "lost_coordination": (lost := first_page.lost_coordination(findings)),
        "first_lost": first_page.first_lines(lost),
        "is_rejected": all(own.is_rejected for own in findings.compared.values()),
        "has_places": any(own.places for own in findings.compared.values()),
        "has_periods": any(findings.compared),
        "losses": first_page.losses_by_kind(findings),
        "road_users": first_page.road_users(findings, waits),
        "longest_wait": max(waits, key=lambda wait: wait.after, default=None),
        "worst_wait": max(waits, key=lambda wait: wait.after - wait.before, default=None),
    }


def _totals(findings: Findings, parts: Sequence[SignalPart]) -> tuple[str, dict[str, Row | None]]:
    """The method, and the last row of each signal's main capacity table: SUMO's with this plan, or else the HCM's."""
    measured = [tables for tables in findings.measured.values() if tables]
    if measured:
        return "sumo", {signal: table.junction for signal, table in measured[-1].items()}
    return "hcm", {part.id: part.capacity.junction if part.capacity else None for part in parts}


def _said_by_all(capacity: Mapping[str, _Capacity]) -> dict[str, list[str]]:
    """By a table's title, the remarks on method that every signal's would repeat."""
    methods: dict[str, list[tuple[str, ...]]] = {}
    for table in (table for tables in capacity.values() for table in (*tables.main, *tables.further)):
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
    if any(run.kind == "search" for run in findings.search):
        yield "The search, run by run", search_drawing(findings.search, is_one_search=findings.is_one_search)
    if findings.cycle_scan and findings.cycle_scan.signals:
        cycles = {own.timing.cycle for own in findings.new.values()}
        yield "Cost against cycle, in the traffic model", cycle_scan_plot(findings.cycle_scan, cycles)


def _time_space(findings: Findings, street: Street, names: Mapping[str, str], dialect: Dialect) -> Iterator[Figure]:
    """A street in parts that fit a page. Each starts with the last signal of the one before."""
    assert findings.network is not None and findings.plan is not None
    is_whole = findings.plan.junctions.keys() == findings.network.signals.keys()
    network = with_flows(findings.network, findings.plan if is_whole else None)
    sides = {"Existing": findings.staying} if findings.staying else {"Plan": findings.new}
    if findings.old:
        sides = {"Before": findings.old, "After": {**findings.old, **findings.new}}
    panels = {title: {name: (own.junction, own.timing) for name, own in side.items()} for title, side in sides.items()}
    links = len(street.signals) - 1
    count = math.ceil(links / _MOST_LINKS)
    for k in range(count):
        part = Corridor(junctions=street.signals[k * links // count : (k + 1) * links // count + 1])
        diagram = TimeSpace(network.model_copy(update={"corridors": {street.corridor: part}}), street.corridor)
        yield time_space_panels(diagram, panels, names, dialect, findings.trajectories)


def _parts(findings: Findings) -> list[SignalPart]:
    network, plan = findings.network, findings.plan
    if network is None or plan is None:
        return []
    is_whole = plan.junctions.keys() == network.signals.keys()
    network = with_flows(network, plan if is_whole else None)
    tables = findings.calculated or {
        n: own.capacity for n, own in assessments(network, plan, plan.junctions)[0].items()
    }
    parts = [
        signal_part(network, name, timing, tables.get(name), findings.old.get(name), program_of(findings, name))
        for name, timing in plan.junctions.items()
    ]
    # The periods of one junction share its working, which runs to many pages.
    later = parts[1:] if findings.is_one_junction else []
    repeating = {part.id for part in later if part.working == parts[0].working}
    return [replace(part, needs=None) if part.id in repeating else part for part in parts]


def _capacity(findings: Findings, signal: str, calculated: CapacityTable | None) -> _Capacity:
    def titled(table: CapacityTable, ending: str) -> list[Figures]:
        return [replace(own, title=own.title + ending) for own in results(table, findings.practice)]

    sides = [titled(own[signal], f" in SUMO, with {name}") for name, own in findings.measured.items() if signal in own]
    by_hcm = titled(calculated, ", calculated") if calculated else []
    main, *further = [*reversed(sides), by_hcm]
    terms = [*saturation_factors(calculated), *working(calculated)] if calculated else []
    return _Capacity(main, [*(table for tables in further for table in tables), *terms])


def _drawings(
    findings: Findings, part: SignalPart, *, in_full: bool, with_timing: bool
) -> Iterator[tuple[str, Axes | Figure]]:
    """The page has timing bars of its own, so that drawing is only for a file."""
    assert findings.network is not None and findings.plan is not None
    if in_full and part.junction.legs:
        yield "layout", plain_drawing(part.junction)
    if with_timing:
        program = part.program
        yield "timing", timing_picture(program) if program else timing_drawing(findings.network, findings.plan, part.id)
    if part.needs and part.needs.paths and not findings.is_part:
        yield "conflicts", conflict_drawing(part.needs)
    if in_full and not part.is_actuated and not any(violation.junction == part.id for violation in findings.violations):
        yield (
            "phases",
            phase_drawing(findings.network, {part.id: part.phases}, titled=False, with_transitions=False),
        )
