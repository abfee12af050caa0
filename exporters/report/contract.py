"""The contractor's set in a report: what each signal's part shows of its heads, phases, transitions and actuation."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from designer.model.wording.dialect import Dialect
from exporters.contract.pictures import layout_picture, phase_pictures, phases_title, transition_pictures
from exporters.contract.program import SignalProgram
from exporters.contract.tables import actuated_phase_table, detector_table, head_table, transition_table
from exporters.report.findings import Findings
from exporters.sheets.working import Table


class Block(NamedTuple):
    """A title, with its drawings as SVG and its table."""

    title: str
    drawings: Sequence[str] = ()
    table: Table | None = None


def program_of(findings: Findings, signal: str) -> SignalProgram | None:
    """Return a signal's program where the report shows it: for one junction, or for an actuated design."""
    network, plan = findings.network, findings.plan
    assert network is not None and plan is not None
    is_safe = all(violation.junction != signal for violation in findings.violations)
    is_wanted = signal in plan.actuated or (findings.is_one_junction and not network.junctions[signal].nema)
    return (
        SignalProgram.of(network, signal, plan.junctions[signal], plan.actuated.get(signal))
        if is_safe and is_wanted
        else None
    )


def contract_blocks(
    findings: Findings, programs: Mapping[str, SignalProgram | None], inline: Callable[[str, Figure], str]
) -> dict[str, list[Block]]:
    """Return what each part of a report adds for the contractor. `inline` gives a named drawing as an element."""
    blocks, earlier, dialect = dict[str, list[Block]](), list[SignalProgram](), findings.practice.dialect
    for part, program in programs.items():
        if program and findings.is_one_junction:
            blocks[part] = list(_whole_set(program, earlier, dialect, inline))
            earlier.append(program)
        else:
            blocks[part] = list(_actuation_tables(program, dialect)) if program and program.design else []
    return blocks


def _whole_set(
    program: SignalProgram, earlier: Sequence[SignalProgram], dialect: Dialect, inline: Callable[[str, Figure], str]
) -> Iterator[Block]:
    """Yield the set of one period, without what the `earlier` periods of the same junction have shown."""

    def drawn(subject: str, figures: Iterable[Figure | None]) -> list[str]:
        return [inline(subject, figure) for figure in figures if figure]

    if not any(program.has_equipment_of(other) for other in earlier):
        yield Block("Signal heads", drawn("heads", [layout_picture(program, dialect)]), head_table(program))
        if program.design and program.design.detectors:
            yield Block("Detectors", table=detector_table(program, dialect))
    if program.design:
        yield Block("Actuation", table=actuated_phase_table(program))
    if any(program.has_phases_of(other) for other in earlier):
        return
    if program.design:  # a fixed plan's phases and their table are in every report
        yield Block(phases_title(program), drawn("actuated phases", phase_pictures(program)))
    table = transition_table(program) if program.design else None
    if program.transitions:
        yield Block("Permitted transitions", drawn("transitions", transition_pictures(program)), table)


def _actuation_tables(program: SignalProgram, dialect: Dialect) -> Iterator[Block]:
    """Yield the tables of an actuated design, for a signal that is one of many."""
    yield Block("Actuation", table=actuated_phase_table(program))
    yield Block("Permitted transitions", table=transition_table(program))
    if program.design and program.design.detectors:
        yield Block("Detectors", table=detector_table(program, dialect))
