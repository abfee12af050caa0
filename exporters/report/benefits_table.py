"""Benefits as a table and as a sentence, in the reader's units."""

import math
from typing import NamedTuple

from designer.model.wording.dialect import Dialect, Unit
from designer.model.wording.names import joined
from exporters.report.benefits import Benefits, Quantity, Saving

_DIGITS = 3  # significant ones; the intervals bear no more


class SavingCell(NamedTuple):
    text: str = ""
    interval: str = ""
    is_loss: bool = False


def benefits_headings(benefits: Benefits) -> list[str]:
    """Return the headings of the table's columns of figures."""
    days = [f"A day, {day.days} ({_hours(day.hours)})" for day in benefits.days]
    return [*days, "A year", *([f"{benefits.rates.currency} a year"] if benefits.total else [])]


def benefits_rows(benefits: Benefits, dialect: Dialect) -> dict[str, list[SavingCell]]:
    """Return each quantity's cells by its label, and last the sum of the money."""
    rows = {}
    for key, year in benefits.year.items():
        unit = _unit(key, dialect)
        cells = [_cell(own.times(1 / unit.size)) for own in (*(day.savings[key] for day in benefits.days), year)]
        money = _cell(benefits.money[key]) if key in benefits.money else SavingCell("not priced")
        rows[unit.name] = [*cells, *([money] if benefits.total else [])]
    if benefits.total:
        rows["all together"] = [*[SavingCell()] * (len(benefits.days) + 1), _cell(benefits.total)]
    return rows


def benefits_sentence(benefits: Benefits, dialect: Dialect) -> str:
    """Return what a year brings, for a first page or a terminal."""
    amounts: dict[str, list[str]] = {"saves": [], "adds": [], "may add": []}
    for key, own in benefits.year.items():
        if own.amount < 0 or (own.amount and key != "stops"):
            verb, unit = "saves" if own.amount > 0 else "adds" if own.is_clear else "may add", _unit(key, dialect)
            amounts[verb].append(f"{_rounded(abs(unit.of(own.amount)))} {unit.name}")
    effects = "; it ".join(f"{verb} {joined(own)}" for verb, own in amounts.items() if own)
    hours = joined([f"{_hours(day.hours)} a day on {day.days}" for day in benefits.days])
    sentences = [f"In a year, this {effects or 'brings no clear saving'}."]
    sentences += [_money_sentence(benefits.total, benefits.rates.currency)] if benefits.total and effects else []
    return " ".join([*sentences, f"Only the simulated time counts: {hours}."])


def _money_sentence(total: Saving, currency: str) -> str:
    if not total.amount:
        return "In money, no benefit is clear."
    verb = "is worth" if total.amount > 0 else "costs" if total.is_clear else "may cost"
    sign = math.copysign(1, total.amount)
    low, high = (_rounded(end) for end in sorted((sign * total.low, sign * total.high)))
    return f"At the stated rates, that {verb} {currency} {_rounded(abs(total.amount))} (95% interval {low} to {high})."


def _unit(quantity: Quantity, dialect: Dialect) -> Unit:
    return {
        "vehicle_hours": Unit("vehicle-hours of delay", 1),
        "hours_on_foot": Unit("hours of pedestrian delay", 1),
        "stops": Unit("stops", 1),
        "fuel_litres": Unit(f"{dialect.fuel.name} of fuel", dialect.fuel.size),
        "co2_tonnes": Unit(dialect.say("tonnes of CO2"), 1),
    }[quantity]


def _cell(saving: Saving) -> SavingCell:
    if not (saving.low or saving.high):
        return SavingCell("0")
    interval = f"{_rounded(saving.low)} to {_rounded(saving.high)}" if saving.amount else ""
    return SavingCell(_rounded(saving.amount) if saving.amount else "no clear gain", interval, saving.amount < 0)


def _hours(hours: float) -> str:
    return f"{round(hours, 2):g} hour{'' if round(hours, 2) == 1 else 's'}"


def _rounded(value: float) -> str:
    decimals = min(_DIGITS - 1 - math.floor(math.log10(abs(value))), 3) if value else 0
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}"
