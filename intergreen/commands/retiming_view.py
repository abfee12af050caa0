"""What the terminal says of a retiming: the report's first page in short, with the verdict last."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from designer.model.wording.clock import clock_time
from designer.model.wording.key import short_ids
from designer.model.wording.names import merged
from designer.model.wording.notes import of_kind
from exporters.drawings.style import short_inside
from exporters.report import first_page
from exporters.report.benefits_table import benefits_sentence
from exporters.report.changes import changes_of_day, main_changes
from exporters.report.findings import Findings, OldProgram
from exporters.report.periods import period_rows
from exporters.report.template import Words
from exporters.sheets.nema_settings import ControllerSettings
from intergreen.commands.terminal import at_most, number, table
from intergreen.commands.views import comparison_table, new_plan_view, route_choice_view, standard_line
from simulation.results.retiming import Retiming

if TYPE_CHECKING:
    from rich.console import RenderableType

_MOST_SIGNALS = 21
_MOST_LINES = 4  # of one kind
_LONGEST_NAME = 44
_MOST_BESIDE_NAMES = 2  # periods; more leave room for the signals' ids alone


def figures_view(result: Retiming, findings: Findings, folder: Path) -> Iterator["RenderableType"]:
    """Yield the first notes, the comparison, a row for each signal, and what timing cannot cure."""
    said_later = {*of_kind(result.notes, "coordination"), *of_kind(result.notes, "unchecked"), *_changes(findings)}
    notes = merged(note for note in (*result.notes, *result.old_fitness.notes) if note not in said_later)
    yield from at_most(findings.practice.dialect.note_lines(notes), _MOST_LINES, "notes")
    if findings.periods:
        yield _periods_table(result, findings)
    if result.comparison and not any(own.delay for own in findings.periods.values()):
        yield comparison_table(result.comparison, is_rejected=not result.is_new)
    if result.is_new and len(result.network.signals) == 1 and not result.periods:
        yield from new_plan_view(result)
    elif result.is_new:
        yield from _signals_table(result, findings)
    yield from route_choice_view(result.route_choice, "seconds per vehicle, the existing timing first")
    commands = {own.text: own.commands for own in result.advice(folder)}
    for text in at_most([own.text for own in findings.advice], _MOST_LINES, "things that timing cannot cure"):
        yield f"{text} To try that in SUMO:" if commands.get(text) else text
        yield from (f"  {command}" for command in commands.get(text, ()))
    yield f"Tried {result.plans_tried} plan{'' if result.plans_tried == 1 else 's'} in {result.runs} SUMO runs."


def verdict_view(result: Retiming, findings: Findings) -> list[str]:
    """Return the bad news, the benefits, and then the verdict."""
    dialect, fitness = findings.practice.dialect, result.fitness
    words = Words(findings.signal_names, dialect)
    lost = [f"Taken away at {words.named(name)}: {what}." for name, own in findings.taken_away.items() for what in own]
    skipped = merged(f"signal {name}: {why}" for name, why in findings.skipped.items())
    unchecked = first_page.unchecked_rules(findings)
    lines = [
        *(f"{change}." for change in _changes(findings)),
        *at_most([f"Out of coordination: {line}." for line in first_page.lost_coordination(findings)], 2),
        *_losses(findings, words),
        *at_most(lost, 2 * _MOST_LINES, "protections that are taken away"),
        *at_most([f"Left out, {line}." for line in skipped], _MOST_LINES, "reasons"),
        *at_most([f"Not checked: {line}." for line in unchecked], _MOST_LINES, "rules that were not checked"),
        fitness.summary if fitness.standard else standard_line(None),
        *([benefits_sentence(findings.benefits, dialect)] if findings.benefits else []),
        *findings.points,
    ]
    if result.only_period is not None and not result.is_of_street:
        lines.append(
            f"SUMO cannot switch these programs, so signals.add.xml has only the period from "
            f"{clock_time(result.only_period)}. Each period's folder has its own."
        )
    return ["", *map(words.sentence, lines), "", words.sentence(findings.verdict)]


def _changes(findings: Findings) -> list[str]:
    return changes_of_day(findings) if findings.periods else main_changes(findings)


def _losses(findings: Findings, words: Words) -> Iterator[str]:
    """Yield the approach and the turn that lose most, and the longest wait on foot, unless the old programs stay."""
    if all(own.is_rejected for own in findings.compared.values()):
        return
    for kind, losses in first_page.losses_by_kind(findings).items():
        for period, place in losses[:1]:
            where = f"{place.approach} at {words.named(place.signal)}"
            yield (
                f"Of the {kind}, {where} loses most{_during(findings, period)}: "
                f"from {place.before:.1f} to {place.after:.1f} s{'' if place.is_worse else ', which may be chance'}."
            )
    if waits := first_page.waits_on_foot(findings):
        longest, before = max(waits, key=lambda wait: wait.after), max(wait.before for wait in waits)
        where = f"{words.named(longest.signal)}{_during(findings, longest.period)}"
        apart = "; signals that are left out do not count" if findings.skipped else ""
        goes = "stays at" if round(before) == round(longest.after) else f"goes from {before:.0f} to"
        yield f"The longest pedestrian wait {goes} {longest.after:.0f} s, at {where}{apart}."


def _during(findings: Findings, period: str) -> str:
    return f" in period {findings.period_number(period)}" if period else ""


def _periods_table(result: Retiming, findings: Findings) -> "RenderableType":
    rows = []
    for k, (row, part) in enumerate(zip(period_rows(findings), result.parts, strict=True), 1):
        found = result.day.design_hours.get(part.slot.start) if result.day and not result.is_of_street else None
        hour = found[0] if found else part.slot.design_hour if result.schedule.has_times else None
        before, after = (row.delay.before, row.delay.after) if row.delay else (None, None)
        rows.append(
            {
                "period": f"{k} {row.name}",
                "design hour": "-" if hour is None else clock_time(hour),
                "delay before": number(before),
                "repaired only": number(row.repaired_delay),
                "after": number(after),
                "outcome": row.outcome if part.comparison or not part.is_new else "-",
            }
        )
    headings = [heading for heading in rows[0] if any(row[heading] != "-" for row in rows)]
    return table(headings, ([row[heading] for heading in headings] for row in rows))


def _signals_table(result: Retiming, findings: Findings) -> Iterator["RenderableType"]:
    """Of many signals, those whose delay grows most or falls least are shown."""
    names, delays = findings.signal_names, findings.by_signal()
    if len(findings.periods) > _MOST_BESIDE_NAMES:
        names = short_ids(names)
    timed = list(zip(findings.timed.values(), result.schedule.entries, strict=True))
    signals = list(dict.fromkeys([*result.schedule.controllers, *(name for own, _ in timed for name in own.new)]))
    worst = sorted(signals, key=lambda name: delays[name][0] - delays[name][1] if name in delays else 0)
    rows = []
    for name in (name for name in signals if name in worst[:_MOST_SIGNALS]):
        before, after = zip(
            *(
                (entry.settings[name].before, entry.settings[name].after)
                if name in entry.settings
                else ((own.old or own.new).get(name), own.new.get(name))
                for own, entry in timed
            ),
            strict=True,
        )
        today = ", ".join(dict.fromkeys(map(_cycle_and_offset, before)))
        figures = () if findings.periods else map(number, delays.get(name, (None, None)))
        rows.append(
            (short_inside(names.get(name, name), _LONGEST_NAME), today, *map(_cycle_and_offset, after), *figures)
        )
    patterns: Sequence[str] = [f"period {entry.number}" for _, entry in timed]
    yield table(
        ("cycle/offset", "before", *(patterns if findings.periods else ("after", "delay before", "after"))), rows
    )
    if left := len(signals) - len(rows):
        yield f"The report has the {left} other signals, which fare better."


def _cycle_and_offset(program: ControllerSettings | OldProgram | None) -> str:
    """A NEMA controller's offset is to its own reference."""
    if program is None:
        return "-"
    if isinstance(program, OldProgram):
        is_free, cycle, offset = program.junction.runs_free, program.timing.cycle, program.timing.offset
    else:
        is_free, cycle, offset = program.pattern.is_free, program.pattern.cycle, program.pattern.offset
    return "free" if is_free else f"{round(cycle, 1):g}/{round(offset, 1):g}"
