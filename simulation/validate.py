"""Anyone's programs against a scenario's own."""

import itertools
import math
import random
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from designer.analysis.change import Change
from designer.coordination.coordinate import Progress
from designer.display.wiring import sumo_id
from designer.files.formats import PathLike, read_standard
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.wording.names import signals_listed
from designer.model.wording.notes import unchecked_note
from designer.standards.remarks import said_once
from exporters.sheets.capacity import Practice
from exporters.sumo.outputs.trips import read_routes
from exporters.sumo.read.net import Roads, read_roads
from simulation.results.audit import Audit, Breaches, fixed_cycles
from simulation.results.details import details_of
from simulation.results.light_check import breaches_within
from simulation.results.validation import CORRIDOR_MEASURES, CorridorChange, Validation
from simulation.results.vetoes import veto_of
from simulation.runs.case import DAYS_NOTE, Case, days_of
from simulation.runs.comparison import Comparison
from simulation.runs.corridors import CorridorMeasures, corridor_measures, find_corridors, signals_passed
from simulation.runs.lights import read_with_calls
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import IN_DETAIL, WITH_ROUTES, Runner, finished, running
from simulation.runs.volumes import design_volumes
from simulation.scenario.added_programs import added_programs
from simulation.scenario.configuration import quiet_text


class _Side(NamedTuple):
    runner: Runner
    roads: Roads
    case: Case
    added: list[str]


class _Run(NamedTuple):
    measures: RunMeasures
    corridors: dict[str, CorridorMeasures]
    breaches: list[Breaches]


def validate(
    scenario: PathLike,
    programs: Sequence[PathLike],
    *,
    seeds: int = 5,
    seed: int = 0,
    demand_change: float = 0.15,
    exact_trips: bool = False,
    network: Network | None = None,
    standard: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda share, step: None,
) -> Validation:
    """Runs a scenario without and with these additional files, loaded together, on the same seeds.

    Each seed is another day, with departures drawn afresh around the scenario's, unless `exact_trips` are asked for.
    In the files' place, a second configuration compares two whole scenarios, such as two layouts.
    The lights of every run go through the safety check. Its rules and the corridors come from `network`
    where that has them, and else from the scenario's own programs and the routes driven. `standard` says which
    of those programs' protections must be kept, as in `retime`.
    """
    if seeds < 2:
        raise InputError(f"a confidence interval needs at least 2 simulation runs, but --seeds is {seeds}")
    if not 0 <= demand_change < 1:
        raise InputError(f"the demand change is {demand_change:g}; give a share from 0 to below 1, such as 0.15")
    national = read_standard(standard) or (network.standard if network else None)
    paths = [Path(programs)] if isinstance(programs, str | Path) else [Path(path) for path in programs]
    chosen = tuple(random.Random(f"validate {seed}").sample(range(1_000_000, 2_000_000), seeds))
    scales = [1.0, *([round(1 - demand_change, 6), round(1 + demand_change, 6)] if demand_change else [])]
    with ExitStack() as stack:
        runner = stack.enter_context(running(Path(scenario), workers, scheduler))
        old = _side(runner, exact_trips)
        if len(paths) == 1 and paths[0].suffix.lower() == ".sumocfg":
            if standard is not None:
                raise InputError(
                    "--standard compares programs with those of the same scenario; leave it out when you compare two "
                    "scenarios"
                )
            other = stack.enter_context(running(paths[0], workers, scheduler))
            new, programs_run = _side(other, exact_trips), other.scenario.programs
        else:
            new = old._replace(added=[quiet_text(path) for path in paths])
            programs_run = added_programs(paths, new.added, runner.scenario, new.roads.rail_signals)
        are_two = new.runner is not runner
        audited = sorted(programs_run.keys() - new.roads.rail_signals)
        flows = design_volumes(runner) if national and national.giving_way.needs_flows else None
        own = new.runner.scenario.programs
        as_rings = [name for name in audited if programs_run[name].rings and name in own and own[name].rings]
        audit = Audit(new.runner.scenario, new.roads, audited, network, standard, flows, as_rings)
        if are_two:
            audit.drop_implied(
                "its safety rules cannot be derived from the first scenario's program; give them in a network file "
                "with --network"
            )
        lit = {name: program.timetable.spans_with_lights for name, program in own.items() if program.timetable}
        progress(0, "finding corridors")
        corridors = _corridors(old, network, chosen[0])

        def run(side: _Side, scale: float, seed: int) -> _Run:
            roads, end, is_audited = side.roads, side.case.end, side.runner is new.runner

            def read(folder: Path, measures: RunMeasures) -> _Run:
                along = corridor_measures(folder, roads, corridors, end) if scale == 1 else {}
                if are_two:  # two scenarios may well differ in their demand
                    measures = replace(measures, fixed_trips=0)
                return _Run(measures, along, breaches_within(audit, read_with_calls(folder), lit) if is_audited else [])

            options = IN_DETAIL | WITH_ROUTES if scale == 1 else {}
            label = RunLabel(
                f"{scale:.0%} of the demand", origin="proposed timing" if side is new else "existing timing"
            )
            return side.runner.run(side.added, seed, label, options, read, case=replace(side.case, demand=scale))

        cases, pairs = list(itertools.product(scales, chosen)), dict[tuple[float, int], tuple[_Run, _Run]]()
        tasks = [[runner.pool.submit(run, side, *case) for side in (old, new)] for case in cases]
        for done, both in enumerate(map(finished, tasks)):
            progress((done + 1) / len(tasks), "running SUMO")
            if both[0] and both[1]:
                pairs[cases[done]] = both[0], both[1]
    # A seed counts only if all its runs did, so that all demands are compared on the same seeds.
    chosen = tuple(s for s in chosen if all((scale, s) in pairs for scale in scales))
    notes = tuple(dict.fromkeys([*runner.notes(), *new.runner.notes()]))
    if len(chosen) < 2:
        raise InputError(f"{scenario}: too few runs finished: {'; '.join(notes)}")
    comparisons = {
        scale: Comparison.of({s: (pairs[scale, s][0].measures, pairs[scale, s][1].measures) for s in chosen})
        for scale in scales
    }
    along = {
        name: _corridor_change(name, signals, [pairs[1, s] for s in chosen]) for name, signals in corridors.items()
    }
    before, after = ([found for pair in pairs.values() for found in pair[side].breaches] for side in (0, 1))
    violations = (*audit.violations(before, after, fixed_cycles(programs_run)), *audit.split_violations(programs_run))
    main = comparisons.pop(1)
    details = details_of(new.roads, main, old_roads=old.roads, hours=(new.case.end - new.case.begin) / 3600)
    name, veto = runner.scenario.title, veto_of(main, new.roads)
    notes += (*audit.notes, *([DAYS_NOTE] if old.case.days or new.case.days else []))
    if abrupt := [name for name, spans in lit.items() if spans != [(-math.inf, math.inf)] and name in audit.rules]:
        notes += (
            unchecked_note(
                f"the scenario's switches to and from dark or actuated programs, at {signals_listed(abrupt)}"
            ),
        )
    notes += tuple(map(unchecked_note, said_once(audit.unchecked_rules)))
    if are_two and (trips := main.change("trips")).before != trips.after:
        notes += (f"the scenarios differ in demand: {trips.before:g} and {trips.after:g} trips per run were measured",)
    practice = Practice.of(national, network)
    return Validation(
        main,
        along,
        comparisons,
        violations,
        audit.unchecked,
        notes,
        name,
        details,
        veto,
        audit.fitness(violations),
        practice,
        runner.scenario.made_up,
    )


def _side(runner: Runner, exact_trips: bool) -> _Side:
    roads = read_roads(runner.scenario.net)
    case = replace(Case.of(runner.scenario, roads), days=None if exact_trips else days_of(runner.scenario))
    return _Side(runner, roads, case, [])


def _corridor_change(name: str, signals: Sequence[str], pairs: Sequence[tuple[_Run, _Run]]) -> CorridorChange:
    before, after = ([pair[side].corridors[name] for pair in pairs] for side in (0, 1))
    changes = {
        measure: Change.between([getattr(run, measure) for run in before], [getattr(run, measure) for run in after])
        for measure in CORRIDOR_MEASURES
    }
    return CorridorChange(tuple(signals), before[0].trips, changes)


def _corridors(side: _Side, network: Network | None, seed: int) -> dict[str, tuple[str, ...]]:
    loaded = side.runner.scenario
    if network and network.corridors:
        return {name: tuple(map(sumo_id, corridor.junctions)) for name, corridor in network.corridors.items()}
    if len(loaded.programs) < 2:
        return {}
    routes = side.runner.run([], seed, RunLabel("corridors"), WITH_ROUTES, lambda folder, _: read_routes(folder))
    return find_corridors(signals_passed(routes.values(), side.roads), (loaded.end - loaded.begin) / 3600)
