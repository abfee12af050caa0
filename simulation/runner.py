"""Runs of a scenario, on all cores."""

import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from designer.network.coordinate import available_cores
from exporters.safe_xml import configuration_text
from simulation.outcome import Outcome, read_outcome
from simulation.process import StoppedError, SumoProcesses
from simulation.scenario import Scenario, file_list, open_scenario

DRAIN = 3600  # seconds simulated after the end, so that every queued trip is counted
WITH_EMISSIONS = {"device.emissions.probability": "1"}
WITH_ROUTES = {
    "vehroute-output": "routes.xml",
    "vehroute-output.last-route": "true",
    "vehroute-output.write-unfinished": "true",
}

_Result = TypeVar("_Result")


class Runner:
    """Runs one scenario with other programs on top. `durations` lists the seconds that each run took."""

    def __init__(self, scenario: Scenario, scratch: Path, sumo: SumoProcesses, workers: int) -> None:
        self.scenario, self.scratch, self.workers = scenario, scratch, workers
        self.durations: list[float] = []
        self.pool = ThreadPoolExecutor(workers)
        self._sumo = sumo

    def submit(
        self, programs: Sequence[str], seed: int, *, emissions: bool = False, deadline: float | None = None
    ) -> Future[Outcome]:
        return self.pool.submit(self.outcome, programs, seed, emissions=emissions, deadline=deadline)

    def outcome(
        self, programs: Sequence[str], seed: int, *, emissions: bool = False, deadline: float | None = None
    ) -> Outcome:
        """One run with these additional files, given as XML text."""
        return self.run(programs, seed, WITH_EMISSIONS if emissions else {}, lambda _, outcome: outcome, deadline)

    def run(
        self,
        programs: Sequence[str],
        seed: int,
        options: dict[str, str],
        read: Callable[[Path, Outcome], _Result],
        deadline: float | None = None,
    ) -> _Result:
        """One run in a folder of its own, which `read` gets before it is removed."""
        scenario, started = self.scenario, time.monotonic()
        with tempfile.TemporaryDirectory(dir=self.scratch) as name:
            folder = Path(name)
            added = [folder / f"added-{k}.add.xml" for k in range(len(programs))]
            for path, text in zip(added, programs, strict=True):
                path.write_text(text, encoding="utf-8")
            settings = scenario.options | {
                "additional-files": file_list([*scenario.additional, *added], folder),
                "begin": str(scenario.begin),
                "end": str(scenario.end + DRAIN),
                "seed": str(seed),
                "tripinfo-output": "trips.xml",
                "tripinfo-output.write-unfinished": "true",
                "tripinfo-output.write-undeparted": "true",
                "statistic-output": "statistics.xml",
                "xml-validation": "never",
                "no-step-log": "true",
                "no-warnings": "true",
            }
            settings |= options
            (folder / "run.sumocfg").write_text(configuration_text(settings), encoding="utf-8")
            self._sumo.run(["-c", "run.sumocfg"], folder, scenario.path, deadline)
            result = read(folder, read_outcome(folder, scenario, float(settings["end"])))
        self.durations.append(time.monotonic() - started)
        return result


def finished(tasks: list[Future[Outcome]]) -> list[Outcome]:
    """The outcomes up to the first run that the deadline cut short."""
    outcomes = []
    with suppress(StoppedError):
        for task in tasks:
            outcomes.append(task.result())
    return outcomes


@contextmanager
def running(path: Path, workers: int | None = None) -> Iterator[Runner]:
    """A runner for a scenario. On the way out, no SUMO is left running and no file is left behind."""
    sumo = SumoProcesses()
    with tempfile.TemporaryDirectory(prefix="intergreen-") as name:
        scratch = Path(name).resolve()
        runner = Runner(open_scenario(path, scratch, sumo), scratch, sumo, workers or available_cores())
        try:
            yield runner
        finally:
            sumo.stop()
            runner.pool.shutdown(cancel_futures=True)
