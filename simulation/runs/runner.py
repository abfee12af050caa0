"""Runs of a scenario, on all cores or on a cluster."""

import math
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, cast

from designer.model.errors import InputError
from designer.safety.plans import Violation
from designer.solvers.workers import Workers, workers_for
from exporters.common.safe_xml import isolate_thread
from exporters.sumo.read.net import Roads
from simulation.runs.arrivals import StopLineMeter
from simulation.runs.checkpoint import Checkpoint
from simulation.runs.job import Job, Result, ScenarioFiles, digest, perform_on_worker
from simulation.runs.lights import (
    FaultFinder,
    ProgramIds,
    check_programs_ran,
    lit_signals,
    programs_to_run,
    read_recordings,
    recorder_text,
)
from simulation.runs.lost import SUMMARY, LossCheck
from simulation.runs.measures import RunMeasures, Window, read_measures
from simulation.runs.record import Run, RunLabel, RunResult
from simulation.runs.stops import StopCounter
from simulation.runs.weighting import Weights
from simulation.scenario.configuration import Scenario, open_scenario
from simulation.scenario.copies import from_a_run
from simulation.scenario.options import is_on, mesoscopic_option
from simulation.scenario.process import CrashError, LostError, StoppedError, SumoError, SumoProcesses, TimeUpError

DRAIN = 3600  # seconds simulated after the end, so that every queued trip is counted
IN_DETAIL = {"device.emissions.probability": "1"}
WITH_ROUTES = {
    "vehroute-output": "routes.xml",
    "vehroute-output.last-route": "true",
    "vehroute-output.write-unfinished": "true",
}

_ALWAYS = {
    "tripinfo-output": "trips.xml",
    "tripinfo-output.write-unfinished": "true",
    "tripinfo-output.write-undeparted": "true",
    "statistic-output": "statistics.xml",
    "collision-output": "collisions.xml",
    "edgedata-output": "edges.xml",
    **SUMMARY,
    "xml-validation": "never",
    "no-warnings": "true",
}

_HUNG = 25  # times the usual run; a plan that jams the network makes a run several times as long
_LEAST_PATIENCE = 60  # seconds
_TRIES = 2


class Runner:
    """Runs one scenario with other programs on top.

    `record` lists the runs that finished or had lost, and `durations` the seconds of those of the whole window.
    `failures` are runs that crashed or hung. With `routes`, that text replaces the scenario's route files. With
    `weights`, runs have a weighted delay, and with `stops` the measures of those. With a `meter`, runs in detail
    measure each signal.
    """

    def __init__(self, scenario: Scenario, sumo: SumoProcesses, workers: Workers) -> None:
        self.scenario, self.workers = scenario, workers.count
        self.record: list[Run] = []
        self.durations: list[float] = []
        self.failures: list[str] = []
        self.routes: str | None = None
        self.weights: Weights | None = None
        self.stops: StopCounter | None = None
        self.meter: StopLineMeter | None = None
        self.checkpoint = Checkpoint()
        self.pool = ThreadPoolExecutor(workers.count, initializer=isolate_thread)
        self._sumo, self._cluster, self.drain = sumo, workers.cluster, DRAIN
        self._files = self._cluster.shared(ScenarioFiles.of(scenario.folder)) if self._cluster else None

    def measure_signals(self, roads: Roads) -> None:
        """From now on, runs in detail have detectors at the stop lines. The mesoscopic model has no lanes for them."""
        if not mesoscopic_option(self.scenario.options):
            self.meter = StopLineMeter.of(roads, not is_on(self.scenario.options, "no-internal-links"))

    def measure(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        deadline: float | None = None,
        *,
        in_detail: bool = False,
        routes: str | None = None,
    ) -> RunMeasures:
        """One run with these additional files, given as XML text. `in_detail` adds emissions and lane measures."""
        options = IN_DETAIL if in_detail else {}
        return self.run(programs, seed, label, options, _measures_alone, deadline, kept_as=RunMeasures, routes=routes)

    def measure_and_check(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        faults_in: FaultFinder | None,
        deadline: float | None,
        *,
        in_detail: bool = False,
        routes: str | None = None,
        has_lost: LossCheck | None = None,
    ) -> tuple[RunMeasures, list[Violation]]:
        """As `measure`, with the rules that the run's lights broke, if there is anything to check."""

        def read(folder: Path, measures: RunMeasures) -> tuple[RunMeasures, list[Violation]]:
            return measures, faults_in(read_recordings(folder)) if faults_in else []

        kind, options = tuple[RunMeasures, list[Violation]], IN_DETAIL if in_detail else {}
        return self.run(programs, seed, label, options, read, deadline, kept_as=kind, routes=routes, has_lost=has_lost)

    def run(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        options: Mapping[str, str],
        read: Callable[[Path, RunMeasures], Result],
        deadline: float | None = None,
        *,
        kept_as: Any = None,
        routes: str | None = None,
        is_whole: bool = True,
        has_lost: LossCheck | None = None,
    ) -> Result:
        """`read` gets the run's folder, maybe on another machine. A result `kept_as` a type is checkpointed.

        Raises LostError as soon as the run `has_lost`.
        """
        scenario, routes = self.scenario, routes or self.routes
        lit = lit_signals(scenario.programs, programs)
        files = {f"added-{k}.add.xml": text for k, text in enumerate([*programs, recorder_text(lit)])}
        own = {
            "begin": str(scenario.begin),
            "end": str(scenario.end + self.drain),
            "seed": str(seed),
            **_ALWAYS,
            **options,
        }
        meter = self.meter if IN_DETAIL.keys() <= options.keys() else None
        if meter:
            files["stop-lines.add.xml"] = meter.detectors
        if self.weights or self.stops or meter:
            own |= WITH_ROUTES | {"vehroute-output.exit-times": "true"}
        additional = ",".join(filter(None, [from_a_run(*scenario.additional), *files]))
        settings = scenario.options | own | {"additional-files": additional}
        if routes:
            settings["route-files"], files["given.rou.xml"] = "given.rou.xml", routes
        window = Window(
            begin=scenario.begin,
            end=scenario.end,
            run_end=float(own["end"]),
            due_before=math.inf if scenario.is_open_ended else scenario.end,
            weights=self.weights,
            stops=self.stops,
            modes=scenario.modes,
            reactive=scenario.reactive,
            arrived_before=scenario.arrived_before,
            step=scenario.step,
            meter=meter,
        )
        checked = partial(_checked, read, window, programs_to_run(scenario.programs, programs), lit)
        job = Job(settings, files, checked, has_lost=has_lost)

        def timed() -> tuple[float, RunResult, Result]:
            started = time.monotonic()
            try:
                summary, result = self.perform(job, deadline)
            except LostError:
                self._note(Run(label, None, seed, time.monotonic() - started))
                raise
            return time.monotonic() - started, summary, result

        span = (window.begin, window.end, scenario.step)
        key = digest(text.encode() for text in (str(own), str(span), str(kept_as), *files.values()))
        kind: Any = tuple[float, RunResult, kept_as]
        seconds, summary, result = self.checkpoint.remembered(key, kind, timed) if kept_as else timed()
        if is_whole:
            self.durations.append(seconds)
        self._note(Run(label, summary, seed, seconds))
        return result

    def _note(self, run: Run) -> None:
        self.record.append(run)
        run.log()

    @contextmanager
    def at_step(self, seconds: float) -> Iterator[None]:
        """Meanwhile, runs have this step length in place of the scenario's."""
        scenario, durations = self.scenario, self.durations
        self.scenario = replace(scenario, options=scenario.options | {"step-length": f"{seconds:g}"})
        self.durations = []
        try:
            yield
        finally:
            self.scenario, self.durations = scenario, durations

    @contextmanager
    def draining_for(self, seconds: int) -> Iterator[None]:
        """Meanwhile, runs go on for so long after the scenario's end."""
        usual, self.drain = self.drain, seconds
        try:
            yield
        finally:
            self.drain = usual

    def call(self, work: Callable[[], Result]) -> Result:
        """Does a piece of work that is shorter than a run, in this thread or on the cluster if there is one."""
        return self._cluster.call(work, seconds=self._patience() or math.inf) if self._cluster else work()

    def perform(self, job: Job[Result], deadline: float | None) -> Result:
        """A run that crashes or hangs gets a second try. Raises StoppedError if time or tries run out."""
        for _ in range(_TRIES):
            patience, left = self._patience(), None if deadline is None else deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeUpError(None)
            limited = replace(job, seconds=min(filter(None, (patience, left)), default=None))
            try:
                if self._cluster is None:
                    return limited.perform(self._sumo, self.scenario.folder.parent)
                seconds = limited.seconds or math.inf
                return cast(Result, self._cluster.call(perform_on_worker, limited, self._files, seconds=seconds))
            except SumoError as error:
                raise InputError(self.scenario.in_users_words(str(error))) from None
            except TimeUpError:
                if limited.seconds == left:
                    raise
                self.failures.append(f"it hung for {patience:.0f} s")
            except (CrashError, BrokenExecutor) as error:
                self.failures.append(str(error))
        raise StoppedError(self.failures[-1])

    def _patience(self) -> float | None:
        if not self.durations:
            return None
        longest = max(run.seconds for run in self.record) if self.record else 0
        return max(_HUNG * statistics.median(self.durations), _TRIES * longest, _LEAST_PATIENCE)

    def notes(self) -> list[str]:
        """What to tell the user: how the runs differ from their own, and whether any failed."""
        notes = list(self.scenario.notes)
        if self.failures:
            notes.append(
                f"SUMO failed {len(self.failures)} times, last as {self.failures[-1]}; each run got a second try"
            )
        return notes


def _measures_alone(_: Path, measures: RunMeasures) -> RunMeasures:
    return measures


def _checked(
    read: Callable[[Path, RunMeasures], Result], window: Window, programs: ProgramIds, lit: frozenset[str], folder: Path
) -> tuple[RunResult, Result]:
    check_programs_ran(folder, programs, lit)
    run = read_measures(folder, window)
    return RunResult(run.objective, run.delay, run.stops, run.teleports, run.collisions), read(folder, run)


def finished(tasks: Sequence[Future[Result]]) -> list[Result | None]:
    """None for each run that failed, or that the deadline cut short."""
    return [None if isinstance(task.exception(), StoppedError) else task.result() for task in tasks]


@contextmanager
def running(path: Path, workers: int | None = None, scheduler: str | None = None) -> Iterator[Runner]:
    """A runner for a scenario. On the way out, no SUMO is left running here and no file is left behind."""
    sumo = SumoProcesses()
    with tempfile.TemporaryDirectory(prefix="intergreen-") as name, workers_for(workers, scheduler) as where:
        runner = Runner(open_scenario(path, Path(name).resolve(), sumo), sumo, where)
        try:
            yield runner
        finally:
            sumo.stop()
            if where.cluster:
                where.cluster.close()
            runner.pool.shutdown(cancel_futures=True)
