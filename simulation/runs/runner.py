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
from designer.solvers.threads import result_of
from designer.solvers.workers import Workers, workers_for
from exporters.common.safe_xml import isolate_thread
from simulation.runs.case import Case
from simulation.runs.checkpoint import Checkpoint
from simulation.runs.job import Job, Result, ScenarioFiles, digest, perform_on_worker
from simulation.runs.lights import ExpectedLights, FaultFinder, read_with_calls
from simulation.runs.measures import DemandFacts, RunMeasures, read_measures
from simulation.runs.record import Run, RunLabel, RunResult
from simulation.scenario.configuration import Scenario, open_scenario
from simulation.scenario.copies import from_a_run
from simulation.scenario.process import CrashError, StoppedError, SumoError, SumoProcesses, TimeUpError

IN_DETAIL = {"device.emissions.probability": "1", "emissions.volumetric-fuel": "true"}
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
    "xml-validation": "never",
    "no-warnings": "true",
}
_EDGES = '<additional><edgeData id="intergreen.edges" file="edges.xml" end="{end}"/></additional>'

_HUNG = 25  # times the usual run; a plan that jams the network makes a run several times as long
_LEAST_PATIENCE = 60  # seconds
_TRIES = 2


class Runner:
    """Runs one scenario with other programs on top. What differs from run to run is in its `Case`.

    `record` lists the runs that finished, and `durations` the seconds of those of a whole window.
    `failures` are runs that crashed or hung.
    """

    def __init__(self, scenario: Scenario, sumo: SumoProcesses, workers: Workers) -> None:
        self.scenario, self.workers = scenario, workers.count
        self.record: list[Run] = []
        self.durations: list[float] = []
        self.failures: list[str] = []
        self.checkpoint = Checkpoint()
        self.pool = ThreadPoolExecutor(workers.count, initializer=isolate_thread)
        self._sumo, self._cluster = sumo, workers.cluster
        self._files = self._cluster.shared(ScenarioFiles.of(scenario.folder)) if self._cluster else None

    def measure(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        deadline: float | None = None,
        *,
        case: Case | None = None,
        in_detail: bool = False,
    ) -> RunMeasures:
        """Run these additional files, given as XML text. `in_detail` adds emissions and the measures of each lane."""
        return self.measure_and_check(programs, seed, label, None, deadline, case=case, in_detail=in_detail)[0]

    def measure_and_check(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        faults_in: FaultFinder | None,
        deadline: float | None,
        *,
        case: Case | None = None,
        in_detail: bool = False,
    ) -> tuple[RunMeasures, list[Violation]]:
        """Return a run's measures, with the rules that its lights broke, if there is anything to check."""

        def read(folder: Path, measures: RunMeasures) -> tuple[RunMeasures, list[Violation]]:
            return measures, faults_in(read_with_calls(folder)) if faults_in else []

        kind, options = tuple[RunMeasures, list[Violation]], IN_DETAIL if in_detail else {}
        return self.run(programs, seed, label, options, read, deadline, case=case, kept_as=kind)

    def run(
        self,
        programs: Sequence[str],
        seed: int,
        label: RunLabel,
        options: Mapping[str, str],
        read: Callable[[Path, RunMeasures], Result],
        deadline: float | None = None,
        *,
        case: Case | None = None,
        kept_as: Any = None,
        is_whole: bool = True,
    ) -> Result:
        """Run a case, or else the scenario as it stands.

        `read` gets the run's folder, maybe on another machine. A result `kept_as` a type is checkpointed.
        """
        scenario, case = self.scenario, case or Case.of(self.scenario)
        if not IN_DETAIL.keys() <= options.keys():
            case = replace(case, meter=None)
        programs = [*case.added, *programs]
        lights = ExpectedLights(scenario.programs, programs)
        files = {f"added-{k}.add.xml": text for k, text in enumerate([*programs, lights.recorder_text()])}
        # After one of several periods comes the next one's traffic, which its programs were not made for.
        counted_until = case.end if case.end < scenario.end else case.end + case.drain
        files["edges.add.xml"] = _EDGES.format(end=counted_until)
        if case.meter:
            files["stop-lines.add.xml"] = case.meter.detectors
        if case.junctions:
            files["junctions.add.xml"] = case.junctions.detectors
        changed = _ALWAYS | self._options_of(case) | {"seed": str(seed), **options}
        additional = ",".join(filter(None, [from_a_run(*scenario.additional), *files]))
        settings = scenario.options | changed | {"additional-files": additional}
        if routes := case.routes or (case.days and case.days.draw(seed)):
            settings["route-files"], files["given.rou.xml"] = "given.rou.xml", routes
        demand = DemandFacts(scenario.modes, scenario.reactive, scenario.arrived_before)
        measures = partial(read_measures, case=replace(case, routes=None, days=None), demand=demand)
        checked = partial(_checked, read, measures, lights)
        job = Job(settings, files, checked)

        def timed() -> tuple[float, RunResult, Result]:
            started = time.monotonic()
            summary, result = self.perform(job, deadline)
            return time.monotonic() - started, summary, result

        key = digest(text.encode() for text in (str(changed), str(case.end), str(kept_as), *files.values()))
        kind: Any = tuple[float, RunResult, kept_as]
        seconds, summary, result = self.checkpoint.remembered(key, kind, timed) if kept_as else timed()
        if is_whole:
            self.durations.append(seconds)
        self._note(Run(label, summary, seed, seconds))
        return result

    def _note(self, run: Run) -> None:
        self.record.append(run)
        run.log()

    def _options_of(self, case: Case) -> dict[str, str]:
        options = {"begin": str(case.begin), "end": str(case.end + case.drain), "step-length": f"{case.step:g}"}
        if case.demand != 1:
            options["scale"] = str(case.demand * float(self.scenario.options.get("scale", 1)))
        if case.weights or case.stops or case.meter:
            options |= WITH_ROUTES | {"vehroute-output.exit-times": "true"}
        return options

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
                f"SUMO failed {len(self.failures)} times (last time: {self.failures[-1]}); each failed run "
                "was tried again"
            )
        return notes


def _checked(
    read: Callable[[Path, RunMeasures], Result],
    measures: Callable[[Path], RunMeasures],
    lights: ExpectedLights,
    folder: Path,
) -> tuple[RunResult, Result]:
    lights.check_they_ran(folder)
    run = measures(folder)
    result = RunResult(run.objective, run.delay, run.stops, run.teleports, run.collisions, run.stranded, run.blocking)
    return result, read(folder, run)


def finished(tasks: Sequence[Future[Result]]) -> list[Result | None]:
    """None for each run that failed, or that the deadline cut short."""
    results: list[Result | None] = []
    for task in tasks:
        try:
            results.append(result_of(task))
        except StoppedError:
            results.append(None)
    return results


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
