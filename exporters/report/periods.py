"""A report's periods: how they join its findings, and their rows on its first page."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from designer.analysis.change import Change
from designer.model.wording.clock import clock_time, days_text
from designer.model.wording.names import joined
from exporters.report.findings import Advice, Findings, OldProgram
from exporters.report.streets import Street, Travel
from exporters.sheets.schedule import Schedule

_MOST_CYCLES = 3


class PeriodRow(NamedTuple):
    """A period's cycles before and after, its delay if it was compared on its own, and its main street's `travel`."""

    name: str
    cycles: tuple[str, str]
    delay: Change | None
    repaired_delay: float | None
    outcome: str
    travel: dict[str, Travel]


def period_names(schedule: Schedule) -> list[str]:
    """Return such as "AM Mon-Fri 06:30-09:00" for each entry. Times that are only assumed are left out."""
    names = []
    for entry in schedule.entries:
        period = entry.period
        times = f"{clock_time(period.start)}-{clock_time(entry.end)}" if schedule.has_times else ""
        names.append(" ".join(filter(None, (period.name, days_text(period.days) if period.days else "", times))))
    return [
        name if name and names.count(name) == 1 else f"Period {k} {name}".strip() for k, name in enumerate(names, 1)
    ]


def with_periods(findings: Findings, periods: Mapping[str, Findings]) -> Findings:
    """Return the findings of a day, with the faults and the advice of all its periods."""
    lost: dict[str, list[str]] = {}
    advice: dict[str, Advice] = {}
    for name, own in periods.items():
        for signal, protections in own.taken_away.items():
            lost.setdefault(signal, []).extend(f"{name}: {what}" for what in protections)
        advice |= {each.text: Advice(f"{name}: {each.text}") for each in own.advice if each.text not in advice}
    are_apart = any(own.delay for own in periods.values())
    return replace(
        findings,
        periods=periods,
        violations=list(dict.fromkeys(fault for own in (findings, *periods.values()) for fault in own.violations)),
        skipped={signal: why for own in (*periods.values(), findings) for signal, why in own.skipped.items()},
        taken_away=lost if are_apart else findings.taken_away,
        advice=[
            *findings.advice,
            *(own for text, own in advice.items() if all(a.text != text for a in findings.advice)),
        ],
    )


def main_street(findings: Findings) -> Street | None:
    """Return the street with the most signals of those whose travel times were measured."""
    measured = (street for own in findings.timed.values() for street in own.streets if street.travel)
    return max(measured, key=lambda street: len(street.signals), default=None)


def period_rows(findings: Findings) -> list[PeriodRow]:
    """Return a row for each period."""
    street = main_street(findings)
    return [
        PeriodRow(
            name,
            (_cycles((own.old or own.staying or own.new).values()), _cycles((own.staying or own.new).values())),
            None if own.is_rejected else own.delay,
            own.repaired_delay,
            _outcome(own),
            {
                way.direction: way
                for each in own.streets
                if street and each.corridor == street.corridor
                for way in each.travel
            },
        )
        for name, own in findings.periods.items()
    ]


def day_verdict(periods: Mapping[str, Findings]) -> str:
    """Return the verdict on periods that were compared one by one."""
    changes = [own.delay for own in periods.values() if own.old and own.delay]
    if not changes:
        return f"In none of the {len(periods)} periods is a plan shown to be better, so the existing timing stays."
    lower, higher = sum(own.high < 0 for own in changes), sum(own.low > 0 for own in changes)
    counts = {"clearly lower": lower, "not clearly changed": len(changes) - lower - higher, "clearly higher": higher}
    how = joined([words if n == len(changes) else f"{words} in {n}" for words, n in counts.items() if n])
    which = "every period" if len(changes) == len(periods) else f"{len(changes)} of {len(periods)} periods"
    return f"There is a proposed timing for {which}. With it, delay is {how}."


def _cycles(programs: Iterable[OldProgram]) -> str:
    own = list(programs)
    cycles = [f"{cycle:g}" for cycle in sorted({p.timing.cycle for p in own if not p.junction.runs_free})]
    if len(cycles) > _MOST_CYCLES:
        cycles = [f"{cycles[0]} to {cycles[-1]}"]
    return ", ".join([*cycles, *(["free"] if any(p.junction.runs_free for p in own) else [])]) or "-"


def _outcome(findings: Findings) -> str:
    if not findings.old:
        return "the existing timing stays"
    if findings.delay is None:
        return "not compared on its own"
    return "better" if findings.delay.high < 0 else "worse" if findings.delay.low > 0 else "no clear change"
