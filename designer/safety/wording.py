"""Broken rules in words, with the key to the groups that they name."""

from collections.abc import Iterable, Sequence

from designer.model.network import LONE_JUNCTION, Network
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import Key
from designer.model.wording.names import listed
from designer.safety.plans import Violation

_MOST_LINES = 30


def violation_lines(network: Network | None, violations: Iterable[Violation]) -> list[str]:
    """A line for each."""
    junctions, dialect = (
        network.junctions if network else {},
        Dialect.of(network.standard if network else None, network),
    )
    return [
        Key(junctions[own.junction]).explained(text, own.groups) if own.junction in junctions else text
        for own in violations
        for text in [dialect.say(str(own))]
    ]


def violation_summary(network: Network | None, violations: Sequence[Violation]) -> list[str]:
    """Return a line for each. Of many, each rule at each signal gets one: its worst case, and the other groups."""
    if len(violations) <= _MOST_LINES:
        return violation_lines(network, violations)
    alike: dict[tuple[str, str], list[Violation]] = {}
    for violation in violations:
        alike.setdefault((violation.junction, violation.rule), []).append(violation)
    lines = []
    for (signal, rule), cases in alike.items():
        worst = max(cases, key=lambda case: abs((case.needed or 0) - (case.found or 0)))
        others = listed("/".join(case.groups) for case in cases if case.groups != worst.groups)
        place = "" if signal == LONE_JUNCTION else f"signal {signal}, "
        also = f"; also {'group' if len(worst.groups) < 2 else 'pair'}{'s' * (',' in others)} {others}"
        lines.append(f"{place}{rule}: {worst.message}{also if others else ''}")
    dialect = Dialect.of(network.standard if network else None, network)
    return [
        *dialect.notes(lines),
        f"Each line gives the worst case of one rule at one signal. --json lists all {len(violations)}.",
    ]
