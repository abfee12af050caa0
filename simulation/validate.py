"""Anyone's programs against a scenario's own."""

import random
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from designer.model.errors import InputError, suggestion
from designer.model.files import PathLike
from designer.model.network import Network
from designer.model.safety import Violation
from designer.network.coordinate import Progress
from designer.standards.standard import standard_named
from exporters.sumo.names import sumo_id
from exporters.sumo.net import Roads, read_roads
from exporters.sumo.programs import Program, read_programs
from simulation.audit import Audit, Breaches, fixed_cycles, read_recordings, recorder_text
from simulation.comparison import Change, Comparison
from simulation.corridors import CorridorOutcome, corridor_outcomes, find_corridors, read_routes, signals_passed
from simulation.evidence import Evidence, evidence_of
from simulation.outcome import Outcome
from simulation.runner import IN_DETAIL, WITH_ROUTES, Runner, finished, running
from simulation.scenario import quiet_text

CORRIDOR_MEASURES = {
    "delay": ("delay (s a vehicle)", 1),
    "stops": ("stops a vehicle", 2),
    "stops_per_km": ("stops a km", 2),
    "metres_between_stops": ("metres between stops", 0),
}


@dataclass(frozen=True)
class CorridorChange:
    """`changes` is by the names in CORRIDOR_MEASURES."""

    signals: tuple[str, ...]
    trips: int
    changes: dict[str, Change]

    def rows(self, prefix: str = "") -> list[tuple[str, ...]]:
        return [self.changes[key].row(prefix + label, digits) for key, (label, digits) in CORRIDOR_MEASURES.items()]


@dataclass(frozen=True)
class Validation:
    """`other_demands` holds the same comparison with the demand multiplied by each key.

    `violations` are the safety rules that the lights broke in any run; `unchecked` says why a signal has no rules.
    """

    comparison: Comparison
    corridors: dict[str, CorridorChange]
    other_demands: dict[float, Comparison]
    violations: tuple[Violation, ...]
    unchecked: dict[str, str]
    notes: tuple[str, ...]
    name: str
    evidence: Evidence = field(repr=False)

    @property
    def status(self) -> str:
        """better, worse or not-better, whether or not the programs are safe."""
        return (
            "better"
            if self.comparison.is_better
            else "worse"
            if self.comparison.change("cost").low > 0
            else "not-better"
        )

    @property
    def summary(self) -> str:
        compared = self.status.replace("not-better", "not clearly better or worse")
        return f"These programs are {compared} than the scenario's own. {self.comparison.mode_summary()}".strip()


class _Side(NamedTuple):
    runner: Runner
    roads: Roads
    added: list[str]


class _Run(NamedTuple):
    outcome: Outcome
    corridors: dict[str, CorridorOutcome]
    breaches: Breaches


def validate(
    scenario: PathLike,
    programs: Sequence[PathLike],
    *,
    seeds: int = 5,
    seed: int = 0,
    demand_change: float = 0.15,
    network: Network | None = None,
    standard: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda share, step: None,
) -> Validation:
    """Runs a scenario without and with these additional files, loaded together, on the same seeds.

    In their place, a second configuration compares two whole scenarios, such as two layouts.
    The lights of every run go through the safety check. Its rules and the corridors come from `network`
    where that has them, and else from the scenario's own programs and the routes driven. `standard` says which
    of those programs' protections must be kept, as in `retime`.
    """
    if seeds < 2:
        raise InputError(f"a confidence interval needs at least 2 seeds, not {seeds}")
    if not 0 <= demand_change < 1:
        raise InputError(f"the demand change is {demand_change:g}; give a share from 0 to below 1, such as 0.15")
    standard_named(standard)
    paths = [Path(programs)] if isinstance(programs, str | Path) else [Path(path) for path in programs]
    chosen = tuple(random.Random(f"validate {seed}").sample(range(1_000_000, 2_000_000), seeds))
    scales = [1.0, *([round(1 - demand_change, 6), round(1 + demand_change, 6)] if demand_change else [])]
    with ExitStack() as stack:
        runner = stack.enter_context(running(Path(scenario), workers, scheduler))
        old = _Side(runner, read_roads(runner.scenario.net), [])
        if len(paths) == 1 and paths[0].suffix.lower() == ".sumocfg":
            other = stack.enter_context(running(paths[0], workers, scheduler))
            new, programs_run = _Side(other, read_roads(other.scenario.net), []), other.scenario.programs
        else:
            new, programs_run = old._replace(added=[quiet_text(path) for path in paths]), _programs(paths, old)
        audited = sorted(programs_run.keys() - new.roads.rail_signals)
        audit = Audit(new.runner.scenario, new.roads, audited, network, standard if new.runner is runner else None)
        if new.runner is not runner:
            audit.drop_implied("its own program is no measure of it; give its rules with a network file")
        progress(0, "finding corridors")
        corridors = _corridors(old, network, chosen[0])

        def run(side: _Side, seed: int, scale: float) -> _Run:
            loaded, is_audited = side.runner.scenario, side.runner is new.runner
            roads, end = side.roads, loaded.end

            def read(folder: Path, outcome: Outcome) -> _Run:
                along = corridor_outcomes(folder, roads, corridors, end) if scale == 1 else {}
                return _Run(outcome, along, audit.breaches(read_recordings(folder)))

            scaled = {"scale": str(scale * float(loaded.options.get("scale", 1)))}
            options = IN_DETAIL | WITH_ROUTES if scale == 1 else scaled
            return side.runner.run([*side.added, recorder_text(audit.rules if is_audited else ())], seed, options, read)

        tasks = {
            (scale, side is new, seed): runner.pool.submit(run, side, seed, scale)
            for scale in scales
            for seed in chosen
            for side in (new, old)
        }
        for done, task in enumerate(tasks.values()):
            progress(done / len(tasks), "running SUMO")
            finished([task])
    # A seed counts only if all its runs did, so that every comparison is of pairs.
    chosen = tuple(s for s in chosen if not any(task.exception() for key, task in tasks.items() if key[2] == s))
    notes = (*runner.failure_notes(), *(new.runner.failure_notes() if new.runner is not runner else ()))
    if len(chosen) < 2:
        raise InputError(f"{scenario}: too few runs finished: {'; '.join(notes)}")

    def sides(scale: float) -> list[list[_Run]]:
        return [[tasks[scale, is_new, seed].result() for seed in chosen] for is_new in (False, True)]

    def outcomes(scale: float, side: int) -> tuple[Outcome, ...]:
        return tuple(run.outcome for run in sides(scale)[side])

    comparisons = {s: Comparison(chosen, outcomes(s, 0), outcomes(s, 1)) for s in scales}
    along = {
        name: CorridorChange(
            tuple(signals),
            sides(1)[0][0].corridors[name].trips,
            {
                m: Change.between(*([getattr(run.corridors[name], m) for run in side] for side in sides(1)))
                for m in CORRIDOR_MEASURES
            },
        )
        for name, signals in corridors.items()
    }
    before, after = ([run.breaches for scale in scales for run in sides(scale)[side]] for side in (0, 1))
    violations = audit.violations(before, after, fixed_cycles(programs_run))
    main = comparisons.pop(1)
    evidence = evidence_of(new.roads, main)
    return Validation(
        main, along, comparisons, tuple(violations), audit.unchecked, notes, Path(scenario).stem, evidence
    )


def _programs(paths: list[Path], side: _Side) -> dict[str, Program]:
    programs, known = read_programs(paths)[0], side.runner.scenario.programs
    if not programs:
        raise InputError(f"{', '.join(map(str, paths)) or 'the list of programs'}: there is no tlLogic in it")
    for signal in programs.keys() - known.keys() - side.roads.rail_signals:
        raise InputError(f"{paths[-1]}: the scenario has no signal {signal!r}{suggestion(signal, known)}")
    return programs


def _corridors(side: _Side, network: Network | None, seed: int) -> dict[str, tuple[str, ...]]:
    loaded = side.runner.scenario
    if network and network.corridors:
        return {name: tuple(map(sumo_id, corridor.junctions)) for name, corridor in network.corridors.items()}
    if len(loaded.programs) < 2:
        return {}
    routes = side.runner.run([], seed, WITH_ROUTES, lambda folder, _: read_routes(folder / "routes.xml"))
    return find_corridors(signals_passed(routes.values(), side.roads), (loaded.end - loaded.begin) / 3600)
