"""A signal's phases and transitions as a table, for the terminal, the report and the timing sheet."""

from collections.abc import Collection, Mapping

from designer.analysis.phasing import PhaseDiagram
from designer.model.junction import Junction
from exporters.sheets.working import Cell, Table

ALL_RED = "all red"

_METHOD = (
    "Each transition follows its phase, and its seconds count from the end of that phase. An end is the end of green, "
    "and the yellow follows it."
)


def phase_table(junction: Junction, diagram: PhaseDiagram) -> Table:
    """Return a row for each phase and the transition after it. The lengths of all add up to the cycle."""
    word = phase_word(junction)
    headings = [word, "green", "from second", "length (s)", "transition (s)", "greens end", "greens start"]
    parts = zip(diagram.phases, diagram.starts, diagram.seconds, diagram.transitions, strict=True)
    rows: list[list[Cell]] = [
        [number, green_text(groups), start, seconds, t.seconds, switches_text(t.ends), switches_text(t.starts)]
        for number, (groups, start, seconds, t) in enumerate(parts, 1)
    ]
    return Table(headings, rows, _METHOD.replace("phase", word))


def phase_word(junction: Junction) -> str:
    """A NEMA controller's phases are its own, so what runs together there is called a stage."""
    return "stage" if junction.nema else "phase"


def green_text(groups: Collection[str]) -> str:
    """Return the groups of a phase as text."""
    return ", ".join(groups) or ALL_RED


def switches_text(seconds: Mapping[str, float]) -> str:
    """Return a transition's ends or starts in order of time, such as "F1 at 0 s; K1, K3 at 10 s"."""
    return "; ".join(
        f"{', '.join(group for group in seconds if seconds[group] == second)} at {round(second, 3):g} s"
        for second in sorted(set(seconds.values()))
    )
