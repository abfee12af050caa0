"""A run that gives the event logs of its signals."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import polars as pl

from designer.model.errors import InputError
from exporters.logs.detectors import Detector
from exporters.logs.events import Events
from exporters.logs.performance.measures import travel_time
from exporters.logs.performance.signal import SignalPerformance
from exporters.sumo.outputs.cabinet import Cabinet
from exporters.sumo.outputs.event_log import EventRecorder, Switch
from exporters.sumo.read.net import read_roads
from exporters.sumo.read.rules import CannotRetimeError
from simulation.runs.case import Case
from simulation.runs.lights import recorded_switches
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner
from simulation.scenario.added_programs import added_programs
from simulation.scenario.configuration import quiet_text
from simulation.scenario.options import mesoscopic_option

_FILLING = 600  # seconds before the window, in which the roads fill
_DRAIN = 600  # seconds; a vehicle that waits in a presence zone at the end is known only once it has left


class SimulatedLogs(NamedTuple):
    """Each signal's events and detectors, by the agency's id where its program has one. `notes` names the others.

    The signals `by_groups` have no NEMA phases, and log their signal groups instead.
    """

    events: dict[str, Events]
    detectors: dict[str, list[Detector]]
    by_groups: list[str]
    notes: list[str]

    def later_by(self, seconds: float) -> "SimulatedLogs":
        """Return the same at a later time of day."""
        time = pl.col("time") + datetime.timedelta(seconds=seconds)
        return self._replace(events={signal: log.with_columns(time) for signal, log in self.events.items()})

    def measured(self, like: Mapping[str, Sequence[Detector]]) -> dict[str, SignalPerformance]:
        """Measure each signal. Arrivals are timed at the detector where the table `like` allows no more."""
        measured = {}
        for signal, events in self.events.items():
            untimed = {d.phase for d in like.get(signal, ()) if d.function == "advance" and not travel_time(d)}
            detectors = [d._replace(speed=None) if d.phase in untimed else d for d in self.detectors[signal]]
            measured[signal] = SignalPerformance.of(events, detectors)
        return measured


def logged_run(
    runner: Runner,
    window: tuple[float, float],
    like: Mapping[str, Sequence[Detector]],
    *,
    files: Sequence[Path] = (),
    seed: int = 0,
    only: Mapping[str, str] | None = None,
) -> SimulatedLogs:
    """Log a window of a scenario, with the programs in these `files`. Advance detectors lie as in the table `like`.

    With `only`, just the NEMA controllers that it names are logged, each under the id that it gives.
    """
    scenario, roads, cabinets, notes = runner.scenario, read_roads(runner.scenario.net), {}, []
    if option := mesoscopic_option(scenario.options):
        raise InputError(
            f"{scenario.path}: its mesoscopic model has no lanes, and so no detectors to log; remove {option}"
        )
    added, links = [quiet_text(file) for file in files], roads.by_signal()
    running = scenario.programs | (added_programs(files, added, scenario, roads.rail_signals) if files else {})
    ids = {name: (program.rings and program.rings.controller.id) or name for name, program in running.items()}
    if only is not None:
        ids = {name: only[own] for name, own in ids.items() if own in only and running[name].rings}
    for name in sorted(ids.keys() & links.keys() - roads.rail_signals, key=lambda name: (len(name), name)):
        advance = [d for d in like.get(ids[name], ()) if d.function == "advance"]
        setbacks = {detector.phase: detector.setback for detector in advance if detector.phase and detector.setback}
        try:
            cabinets[name] = Cabinet.of(running[name], links[name], roads, setbacks)
        except CannotRetimeError as error:
            notes.append(f"signal {name} is not logged: {error}")
    if not cabinets:
        wanted = "signal to log" if only is None else "NEMA controller at a logged signal"
        raise InputError(f"{scenario.path}: it has no {wanted}" + "".join(f"; {note}" for note in notes[:1]))
    case = replace(Case.of(scenario).between(max(window[0] - _FILLING, scenario.begin), window[1]), drain=_DRAIN)
    recorder = EventRecorder(cabinets, *window, case.step)

    def read(folder: Path, _: RunMeasures) -> dict[str, Events]:
        switches: dict[str, list[Switch]] = {name: [] for name in running}
        for switch in recorded_switches(folder):
            at = switch.attrib
            switches[at["id"]].append(Switch(float(at["time"]), at["state"], at.get("name", "")))
        return recorder.read(folder, switches)

    events = runner.run([*added, recorder.additional], seed, RunLabel("event log"), recorder.options, read, case=case)
    return SimulatedLogs(
        {ids[name]: log for name, log in events.items()},
        {ids[name]: [channel.detector for channel in cabinet.channels] for name, cabinet in cabinets.items()},
        [ids[name] for name in cabinets if not running[name].rings],
        notes,
    )
