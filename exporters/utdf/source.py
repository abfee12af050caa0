"""A user's Synchro file through a retiming: as it came, with a period's volumes, and with new timings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import WEEK, Weekday
from exporters.common.imported import Imported
from exporters.common.tables import read_sheets
from exporters.counts.times import HOUR
from exporters.sheets.nema_settings import ControllerSettings
from exporters.utdf.reader import read_utdf
from exporters.utdf.records import Utdf
from exporters.utdf.timeplan import Timeplan
from exporters.utdf.volumes import Hour, stated_volumes
from exporters.utdf.writer import edited, retimed_utdf

_USUAL_STARTS = {  # the hour at which a plan of this name commonly starts
    6: ("am", "morning"),
    9: ("md", "mid", "midday", "noon", "op", "off", "offpeak"),
    15: ("pm", "afternoon"),
    19: ("eve", "evening"),
    22: ("night", "overnight"),
}
_DAYS = {WEEK[5:6]: ("sat", "saturday"), WEEK[6:]: ("sun", "sunday"), WEEK[5:]: ("weekend", "wknd")}


@dataclass(frozen=True)
class SynchroFile:
    """A combined UTDF file in CSV at `path`, as it is `imported`. `name` is the user's, without its suffix."""

    path: Path
    name: str
    imported: Imported

    @classmethod
    def of(cls, imported: Imported, scratch: Path) -> Self:
        """Return the file of an import. One that came as separate files or a workbook is combined in this folder."""
        given = imported.inputs[0]
        if not imported.plans:
            raise InputError(f"{given}: no signal has a safe existing timing; intergreen import lists the violations")
        if imported.source is None:
            scratch.mkdir(parents=True)
            (scratch / "combined.csv").write_bytes(imported.converted or b"")
        return cls(imported.source or scratch / "combined.csv", given.stem, imported)

    @property
    def network(self) -> Network:
        return self.imported.network

    @property
    def plan(self) -> Plan:
        """Today's timings."""
        return self.imported.plans[0]

    @cached_property
    def utdf(self) -> Utdf:
        return Utdf(read_sheets(self.path)[0], left_hand=any(own.left_hand for own in self.network.signals.values()))

    @cached_property
    def volumes(self) -> Hour:
        return stated_volumes(self.utdf, self.network)

    @property
    def usual_start(self) -> int | None:
        """The second at which its plan would start, if its name has a word such as AM."""
        return next((HOUR * hour for hour, words in _USUAL_STARTS.items() if self._is_named(words)), None)

    @property
    def days(self) -> tuple[Weekday, ...]:
        """Those that its name gives; the working days, if it names none."""
        return next((days for days, words in _DAYS.items() if self._is_named(words)), WEEK[:5])

    def _is_named(self, words: Sequence[str]) -> bool:
        return not {word.lower() for word in re.findall("[A-Z]+(?![a-z])|[A-Z]?[a-z]+", self.name)}.isdisjoint(words)

    def settings(self, signal: str) -> ControllerSettings:
        """Return a controller and its pattern, as the file states them."""
        timeplan = Timeplan(self.utdf, signal)
        return ControllerSettings(timeplan.controller, timeplan.pattern)

    def has_outlasted_split(self, signal: str) -> bool:
        """Whether a pedestrian call at this controller outlasts its split today."""
        return bool(Timeplan(self.utdf, signal).outlasted_phases)

    def with_volumes(self, hour: Hour, path: Path) -> Self:
        """Return a copy at this path, in which the lane groups have these volumes."""
        cells: dict[tuple[int, int], float | None] = {}
        for (node, column), volume in hour.items():
            if volume != self.volumes.get((node, column), volume):
                values = {"Volume": round(volume.vehicles), "PHF": volume.factor, "Growth": 100}
                cells |= {c: value for key, value in values.items() if (c := self.utdf.lanes.cell(key, node, column))}
        return self._copy(edited(self.path, read_sheets(self.path)[0], cells), path) if cells else self

    def with_timings(self, network: Network, plan: Plan, path: Path, notes: list[str]) -> Self:
        """Return a copy at this path with the plan's timings. A signal that the file cannot take keeps its own."""
        try:
            content = retimed_utdf(self.path, network, plan)[0]
        except InputError:  # a finished search is not lost for the sake of one signal
            fitting = {}
            for signal, timing in plan.junctions.items():
                try:
                    retimed_utdf(self.path, network, plan.with_timings({signal: timing}))
                    fitting[signal] = timing
                except InputError as error:
                    reason = str(error).replace(str(self.path), "the Synchro file")
                    notes.append(f"{reason}; it keeps its existing timing there and on its timing sheet")
            content = retimed_utdf(self.path, network, plan.with_timings(fitting))[0]
        return self._copy(content, path)

    def _copy(self, content: bytes, path: Path) -> Self:
        path.write_bytes(content)
        imported = read_utdf(read_sheets(path)[0], path, left_hand=self.utdf.left_hand)
        network = imported.network.model_copy(update={"name": self.network.name})  # not that of the copy's path
        return type(self)(path, self.name, replace(imported, network=network))
