"""The patterns of a retiming with the days and times at which they run: what its sheets and reports read."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from designer.model.control.day import DayPlan, Period
from designer.model.control.pattern import with_settings_of
from designer.model.errors import MisfitError
from designer.model.network import Network
from exporters.sheets.nema_settings import ControllerSettings, SettingsChange


@dataclass(frozen=True)
class ScheduleEntry:
    """Pattern `number`, which runs on the `period`'s days from its start until the next entry of those days starts.

    It was made for the traffic up to second `end`, which `network` has. `settings` has each NEMA controller, today's
    beside the new; both are the same for one that stays as it is.
    """

    number: int
    period: Period
    end: int
    network: Network
    settings: Mapping[str, SettingsChange]


@dataclass(frozen=True)
class Schedule:
    """The entries by their days and then by their starts, and the Synchro files that gave today's timings, if any.

    Unless it `has_times`, the traffic is a design hour whose time of day is not known, and the starts are assumed.
    For the signals under `unknown_today`, the new settings stand in for today's.
    """

    entries: tuple[ScheduleEntry, ...]
    synchro_files: tuple[Path, ...] = ()
    has_times: bool = True
    unknown_today: frozenset[str] = frozenset()

    @property
    def controllers(self) -> list[str]:
        """The signals that have a NEMA controller's settings."""
        return list(dict.fromkeys(signal for entry in self.entries for signal in entry.settings))


def schedule_of(network: Network, day: DayPlan, today: Mapping[str, ControllerSettings]) -> Schedule:
    """Return the schedule of a day's plans, for the NEMA controllers that can run them all."""
    settings, misfits = list[dict[str, SettingsChange]](), set[str]()
    for period in day.periods:
        running = with_settings_of(network, period.plan)
        settings.append({})
        for signal, timing in period.plan.junctions.items():
            try:
                new = ControllerSettings.of(running.junctions[signal], timing)
                existing = today.get(signal, new)
                settings[-1][signal] = SettingsChange(existing, new.in_place_of(existing))
            except MisfitError:
                misfits.add(signal)
    entries = tuple(
        ScheduleEntry(number, period, period.start, network, {s: each[s] for s in each if s not in misfits})
        for number, (period, each) in enumerate(zip(day.periods, settings, strict=True), 1)
    )
    return Schedule(entries, unknown_today=frozenset(network.junctions.keys() - today.keys()))
