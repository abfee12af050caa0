"""The report of each kind of result."""

import glob
from dataclasses import replace
from pathlib import Path

from designer.coordination.coordinate import Coordination
from designer.coordination.evaluate import Evaluation
from designer.files.formats import PathLike, read_standard
from designer.files.output import writing
from designer.junction.day import DayDesign
from designer.junction.design import Design
from designer.layout.layout import Layout
from designer.model.control.day import DayPlan
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.notes import without_kind
from exporters.report.modelled import day_findings, day_plan_findings, design_findings, layout_findings, plan_findings
from exporters.report.page import report_files
from exporters.report.pictures import PictureFormat
from exporters.report.rates import Rates
from exporters.sheets.capacity import Practice
from simulation.results.retiming import Retiming, retiming_findings
from simulation.results.validation import Validation, validation_findings


def write_report(
    path: PathLike,
    result: Retiming | Validation | Layout | DayDesign | Design | Coordination | Evaluation | DayPlan,
    network: Network | None = None,
    *,
    before: Plan | None = None,
    drawings: PictureFormat | None = None,
    standard: PathLike | None = None,
    rates: Rates | None = None,
) -> list[Path]:
    """Writes one HTML file. With `drawings`, each drawing is saved in that format too, in a folder beside it.

    A day plan, a design, a coordination and an evaluation need their `network`; the last two take a plan `before`.
    `standard` chooses the measures and units of the capacity tables, where they are not to be the result's own.
    `rates` price a retiming's benefits.
    """
    if isinstance(result, Retiming):
        findings = retiming_findings(result, rates)
    elif isinstance(result, Validation):
        findings = validation_findings(result)
    elif isinstance(result, Layout):
        findings = layout_findings(result)
    elif isinstance(result, DayDesign):
        findings = day_findings(result)
    elif isinstance(result, DayPlan):
        if network is None:
            raise InputError("a report needs a plan and its network")
        findings = day_plan_findings(network, result)
    elif network is None or result.plan is None:
        raise InputError("a report needs a plan and its network")
    elif isinstance(result, Design):
        findings = design_findings(network, result)
    elif isinstance(result, Evaluation):
        (first, score), *others = result.junctions.items()
        findings = plan_findings(network, result.plan, before, score.formula, None if others else first)
    else:
        findings = plan_findings(network, result.plan, before)
        points = [*findings.points, *(f"On {name}, {cap}." for name, cap in result.caps.items())]
        own = (note for note in without_kind(result.notes, "unchecked") if note not in findings.notes)
        notes = ["the search is a heuristic, so its plan is not proven optimal", *own, *findings.notes]
        findings = replace(findings, points=points, notes=notes, cycle_scan=result.cycle_scan)
    if national := read_standard(standard):
        findings = replace(findings, practice=Practice.of(national, findings.network))
    with writing([standard]) as output:
        output.claim_file(Path(path), may_write=[f"{glob.escape(Path(path).stem)}-drawings/*"])
        output.add_all(files := report_files(findings, Path(path), drawings))
    return list(files)
