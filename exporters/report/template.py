"""The report's template, and the words in which it names signals."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import cache
from itertools import accumulate
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template, pass_context

from designer.model.wording.dialect import Dialect
from designer.model.wording.key import short_ids
from designer.model.wording.names import joined
from exporters.drawings.phases import arrow_key
from exporters.drawings.style import short_inside

_MOST_NAMED = 3  # signals in a sentence; more go by their ids
_LINE = 100  # characters


class Words:
    """One report's signals by their `names`, and our sentences in its dialect. The template has each as a filter."""

    def __init__(self, names: Mapping[str, str], dialect: Dialect) -> None:
        self._names, self.say = names, dialect.say
        self._ids = {signal: own for signal, own in short_ids(names).items() if own != signal}

    def named(self, signal: str) -> str:
        return self._names.get(signal, f"Signal {signal}")

    def signals(self, signals: Collection[str]) -> str:
        """Return their names; or else their ids, as many as a line holds."""
        if len(signals) <= _MOST_NAMED and len(named := joined([self.named(name) for name in signals])) <= _LINE:
            return named
        if len(signals) > _MOST_NAMED and set(signals) == set(self._names):
            return f"all {len(signals)} signals"
        ids = [self._ids.get(signal, signal) for signal in signals]
        count = max(sum(length <= _LINE for length in accumulate(len(name) + 2 for name in ids)), 1)
        more = [f"{len(ids) - count} more"] if ids[count:] else []
        return f"signal{'s' if ids[1:] else ''} {joined([*ids[:count], *more])}"

    def sentence(self, text: str) -> str:
        """Return a sentence with long ids shortened, and with a capital letter unless it starts with a path."""
        for signal in sorted(self._ids, key=len, reverse=True):
            text = text.replace(signal, self._ids[signal])
        starts_with_path = re.match(r"\S*(/|\\|\.\w)", text)
        return self.say(text if starts_with_path else text[:1].upper() + text[1:])


@cache
def report_template() -> Template:
    """Return the template, which is rendered with its `words`. It is compiled once, as that takes a while."""
    loader = PackageLoader("exporters.report", "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    environment.filters |= {name: _filter_of_words(name) for name in ("named", "signals", "sentence", "say")}
    environment.filters["figure"] = lambda value, digits=1: f"{value:.{digits}f}" if abs(value) < 1e6 else "-"
    environment.filters["plain"] = lambda value: f"{round(value, 2):g}"
    environment.filters["interval"] = lambda change, digits=1: f"{change.low:+.{digits}f} to {change.high:+.{digits}f}"
    environment.filters |= {"short_inside": short_inside, "arrow_key": arrow_key}
    return environment.get_template("report.html")


def _filter_of_words(name: str) -> Callable[..., Any]:
    return pass_context(lambda context, value: getattr(context["words"], name)(value))
