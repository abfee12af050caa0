"""The field's measures from controllers' logs and from SUMO's: as they are, before and after, or side by side."""

import datetime
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from designer.files.formats import PathLike
from designer.model.errors import InputError
from designer.model.wording.clock import DAY, clock_time
from designer.model.wording.names import each_signal
from exporters.logs.performance.result import BEFORE_AND_AFTER, LOG_FILES, STREET_AND_SUMO, Performance
from exporters.logs.performance.sides import Street, between, compared, read_street, split, within
from exporters.logs.reading.forms import LogFiles, sort_files
from exporters.logs.writing import detectors_text, log_text


def evaluate_logs(
    files: PathLike | Sequence[PathLike],
    *,
    before: PathLike | Sequence[PathLike] = (),
    changed: datetime.datetime | None = None,
    begin: float | None = None,
    end: float | None = None,
    seed: int = 0,
) -> Performance:
    """Measures arrivals on green, split failures, how phases ended and waits on foot.

    `files` are event logs and detector tables, or folders of them. They are compared with the logs from `before`, or
    with their own part from before the timing was `changed`. `begin` and `end` are seconds since midnight.
    A .sumocfg among the files, with any additional files of programs, is run on this `seed` and logged likewise. Beside
    the street's logs, that shows how near the scenario is. One without a time of day stands for the time `begin`.
    """
    given, earlier, notes = _sorted(files), _sorted(before), list[str]()
    _check(given, earlier, changed)
    hours = between(begin, end)
    street = read_street(given.logs, given.detectors or earlier.detectors, hours, notes)
    if given.others:
        result = _simulated(given.others, street, seed, (begin, end), notes)
    elif earlier.logs:
        old = read_street(earlier.logs, earlier.detectors or given.detectors, hours, notes)
        result = compared(old.measured, street.measured, BEFORE_AND_AFTER, notes)
    elif changed:
        result = compared(*split(street.measured, changed), BEFORE_AND_AFTER, notes)
    else:
        result = Performance(street.measured)
    return replace(result, notes=tuple(dict.fromkeys(notes)))


def _sorted(files: PathLike | Sequence[PathLike]) -> LogFiles:
    paths = [Path(files)] if isinstance(files, str | os.PathLike) else [Path(file) for file in files]
    if missing := [path for path in paths if not path.exists()]:
        raise InputError(f"{missing[0]}: cannot read the file, as it does not exist")
    return sort_files(paths)


def _check(given: LogFiles, earlier: LogFiles, changed: datetime.datetime | None) -> None:
    scenarios = [path for path in given.others if path.suffix.lower() == ".sumocfg"]
    if strays := earlier.others or ([] if scenarios else given.others):
        raise InputError(
            f"{strays[0]}: this is neither an event log (CSV or a controller's own format) nor a detector table"
        )
    if len(scenarios) > 1 or (scenarios and (earlier.logs or changed)):
        raise InputError("evaluate one scenario at a time; write its log with -o, and compare that like any other")
    if not given.logs and not scenarios:
        raise InputError("there are no event logs to evaluate")
    if earlier.logs and changed:
        raise InputError("give either the logs from before or the time of the change, but not both")


def _simulated(
    files: Sequence[Path], street: Street, seed: int, hours: tuple[float | None, float | None], notes: list[str]
) -> Performance:
    # Logs alone need no SUMO, and should not wait for it to load.
    from simulation.runs.event_log import logged_run
    from simulation.runs.runner import running

    (config, *programs), (begin, end) = sorted(files, key=lambda path: path.suffix.lower() != ".sumocfg"), hours
    with running(config, workers=1) as runner:
        scenario = runner.scenario
        # A scenario that starts at second 0, and ends before the time asked for, knows no time of day.
        later = begin if begin and not scenario.begin and scenario.end <= begin else 0
        first, last = max((begin or 0) - later, scenario.begin), min((end or DAY) - later, scenario.end)
        window = (first, last) if first < last and (begin or end) else (scenario.begin, scenario.end)
        run = logged_run(runner, window, street.detectors, files=programs, seed=seed).later_by(later)
    notes += [*run.notes, *([f"the scenario's second 0 stands for {clock_time(later)}"] if later else [])]
    log = dict(zip(LOG_FILES, (log_text(run.events), detectors_text(run.detectors)), strict=True))
    measured = within(run.measured(street.detectors), between(begin, end), notes)
    if not street.measured:
        return Performance(measured, sides=("SUMO",), simulated_files=log)
    if by_groups := [signal for signal in run.by_groups if signal in street.measured]:
        notes.append(
            f"{each_signal(by_groups)} has no NEMA program in the scenario, so each of its signal groups is "
            "compared with the phase of the same number; check that they control the same movements"
        )
    return replace(compared(street.on_days().measured, measured, STREET_AND_SUMO, notes), simulated_files=log)
