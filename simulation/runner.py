"""Runs of a scenario, on all cores or on a cluster."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from designer.network.executor import Executor, WorkLostError, executor_for
from simulation.job import Bundle, Job, Result, digest, perform_on_worker
from simulation.journal import Journal
from simulation.outcome import Outcome, Window, read_outcome
from simulation.process import CrashError, StoppedError, SumoProcesses, TimeUpError
from simulation.scenario import Scenario, file_list, open_scenario
from simulation.weighting import Weights

DRAIN = 3600  # seconds simulated after the end, so that every queued trip is counted
IN_DETAIL = {"device.emissions.probability": "1", "edgedata-output": "edges.xml"}
WITH_ROUTES = {
    "vehroute-output": "routes.xml",
    "vehroute-output.last-route": "true",
    "vehroute-output.write-unfinished": "true",
}

_HUNG = 25  # times the usual run; a plan that jams the network makes a run several times as long
_LEAST_PATIENCE = 60  # seconds
_TRIES = 2


class Runner:
    """Runs one scenario with other programs on top.

    `durations` lists the seconds that each run took, and `failures` the runs that crashed or hung. With `routes`,
    that text replaces the scenario's route files. With `weights`, outcomes have a weighted delay.
    """

    def __init__(self, scenario: Scenario, scratch: Path, sumo: SumoProcesses, executor: Executor) -> None:
        self.scenario, self.scratch, self.executor, self.workers = scenario, scratch, executor, executor.workers
        self.durations: list[float] = []
        self.failures: list[str] = []
        self.routes: str | None = None
        self.weights: Weights | None = None
        self.journal, self.pool, self._sumo = Journal(), ThreadPoolExecutor(executor.workers), sumo
        self._bundle = executor.shared(Bundle.of(scenario)) if executor.is_remote else None

    def submit(
        self, programs: Sequence[str], seed: int, *, in_detail: bool = False, deadline: float | None = None
    ) -> Future[Outcome]:
        return self.pool.submit(self.outcome, programs, seed, in_detail=in_detail, deadline=deadline)

    def outcome(
        self, programs: Sequence[str], seed: int, *, in_detail: bool = False, deadline: float | None = None
    ) -> Outcome:
        """One run with these additional files, given as XML text."""
        options = IN_DETAIL if in_detail else {}
        return self.run(programs, seed, options, lambda _, outcome: outcome, deadline, kept_as=Outcome)

    def run(
        self,
        programs: Sequence[str],
        seed: int,
        options: Mapping[str, str],
        read: Callable[[Path, Outcome], Result],
        deadline: float | None = None,
        *,
        kept_as: Any = None,
        routes: str | None = None,
        is_whole: bool = True,
    ) -> Result:
        """`read` gets the run's folder, maybe on another machine. A result `kept_as` a type goes into the journal."""
        scenario, routes = self.scenario, routes or self.routes
        files = {f"added-{k}.add.xml": text for k, text in enumerate(programs)}
        own = {
            "begin": str(scenario.begin),
            "end": str(scenario.end + DRAIN),
            "seed": str(seed),
            "tripinfo-output": "trips.xml",
            "tripinfo-output.write-unfinished": "true",
            "tripinfo-output.write-undeparted": "true",
            "statistic-output": "statistics.xml",
            "xml-validation": "never",
            "no-warnings": "true",
            **options,
        }
        if self.weights:
            own |= WITH_ROUTES | {"vehroute-output.exit-times": "true"}
        additional = ",".join(filter(None, [file_list(scenario.additional, self.scratch), *files]))
        settings = scenario.options | own | {"additional-files": additional}
        if routes:
            settings["route-files"], files["given.rou.xml"] = "given.rou.xml", routes
        window = Window(scenario.path, scenario.begin, scenario.end, float(own["end"]), scenario.modes, self.weights)
        job = Job(settings, files, partial(_read_with_outcome, read, window), scenario.path, None)

        def timed() -> tuple[float, Result]:
            started = time.monotonic()
            result = self.perform(job, deadline)
            return time.monotonic() - started, result

        key = digest(text.encode() for text in (str(own), str(window[1:4]), *files.values()))
        kind: Any = tuple[float, kept_as]
        seconds, result = self.journal.remembered(key, kind, timed) if kept_as else timed()
        self.durations += [seconds] * is_whole
        return result

    def perform(self, job: Job[Result], deadline: float | None) -> Result:
        """A run that crashes or hangs gets a second try. Raises StoppedError if time or tries run out."""
        for _ in range(_TRIES):
            patience = max(_HUNG * statistics.median(self.durations), _LEAST_PATIENCE) if self.durations else None
            left = None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise StoppedError
            limited = replace(job, seconds=min(filter(None, (patience, left)), default=None))
            try:
                if self._bundle is None:
                    return limited.perform(self._sumo, self.scratch)
                return cast(Result, self.executor.call(perform_on_worker, limited, self._bundle))
            except TimeUpError:
                if limited.seconds == left:
                    raise
                self.failures.append(f"it hung for {patience:.0f} s")
            except (CrashError, WorkLostError) as error:
                self.failures.append(str(error))
        raise StoppedError(self.failures[-1])

    def failure_notes(self) -> list[str]:
        if not self.failures:
            return []
        return [f"SUMO failed {len(self.failures)} times, last as {self.failures[-1]}; each run got a second try"]


def _read_with_outcome(read: Callable[[Path, Outcome], Result], window: Window, folder: Path) -> Result:
    return read(folder, read_outcome(folder, window))


def finished(tasks: Sequence[Future[Result]]) -> list[Result | None]:
    """None for each run that failed, or that the deadline cut short."""
    return [None if isinstance(task.exception(), StoppedError) else task.result() for task in tasks]


@contextmanager
def running(path: Path, workers: int | None = None, scheduler: str | None = None) -> Iterator[Runner]:
    """A runner for a scenario. On the way out, no SUMO is left running here and no file is left behind."""
    sumo = SumoProcesses()
    with tempfile.TemporaryDirectory(prefix="intergreen-") as name, executor_for(workers, scheduler) as executor:
        scratch = Path(name).resolve()
        runner = Runner(open_scenario(path, scratch, sumo), scratch, sumo, executor)
        try:
            yield runner
        finally:
            sumo.stop()
            executor.close()
            runner.pool.shutdown(cancel_futures=True)
