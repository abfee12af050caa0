"""Anyone's programs against a scenario's own."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from designer.model.errors import InputError, suggestion
from designer.model.files import PathLike
from designer.model.network import Network
from designer.network.coordinate import Progress
from exporters.sumo.net import read_roads
from exporters.sumo.programs import read_programs
from simulation.comparison import Change, Comparison
from simulation.corridors import CorridorOutcome, corridor_outcomes, find_corridors, read_routes, signals_passed
from simulation.outcome import Outcome
from simulation.runner import WITH_EMISSIONS, WITH_ROUTES, running
from simulation.scenario import quiet_text

CORRIDOR_MEASURES = ("delay", "stops", "stops_per_km", "metres_between_stops")


@dataclass(frozen=True)
class CorridorChange:
    """`changes` is by the names in CORRIDOR_MEASURES."""

    signals: tuple[str, ...]
    trips: int
    changes: dict[str, Change]


@dataclass(frozen=True)
class Validation:
    """`other_demands` holds the same comparison with the demand multiplied by each key."""

    comparison: Comparison
    corridors: dict[str, CorridorChange]
    other_demands: dict[float, Comparison]


def validate(
    scenario: PathLike,
    programs: Sequence[PathLike],
    *,
    seeds: int = 5,
    seed: int = 0,
    demand_change: float = 0.15,
    network: Network | None = None,
    workers: int | None = None,
    progress: Progress = lambda share, step: None,
) -> Validation:
    """Runs a scenario without and with these additional files, loaded together, on the same seeds.

    Corridors come from `network` if it names any, and else from the routes driven.
    """
    if seeds < 2:
        raise InputError(f"a confidence interval needs at least 2 seeds, not {seeds}")
    if not 0 <= demand_change < 1:
        raise InputError(f"the demand change is {demand_change:g}; give a share from 0 to below 1, such as 0.15")
    paths = [Path(programs)] if isinstance(programs, str | Path) else [Path(path) for path in programs]
    texts, (new, _) = [quiet_text(path) for path in paths], read_programs(paths)
    if not new:
        raise InputError(f"{', '.join(map(str, paths)) or 'the list of programs'}: there is no tlLogic in it")
    chosen = tuple(random.Random(f"validate {seed}").sample(range(1_000_000, 2_000_000), seeds))
    scales = [1.0, *([round(1 - demand_change, 6), round(1 + demand_change, 6)] if demand_change else [])]
    with running(Path(scenario), workers) as runner:
        loaded, roads = runner.scenario, read_roads(runner.scenario.net)
        for signal in new.keys() - loaded.programs.keys() - roads.rail_signals:
            raise InputError(f"{paths[-1]}: the scenario has no signal {signal!r}{suggestion(signal, loaded.programs)}")
        progress(0, "finding corridors")
        corridors = {name: corridor.junctions for name, corridor in network.corridors.items()} if network else {}
        if not corridors and len(loaded.programs) > 1:
            routes = runner.run([], chosen[0], WITH_ROUTES, lambda folder, _: read_routes(folder / "routes.xml"))
            corridors = find_corridors(signals_passed(routes.values(), roads), (loaded.end - loaded.begin) / 3600)

        def run(added: list[str], seed: int, scale: float) -> tuple[Outcome, dict[str, CorridorOutcome]]:
            if scale != 1:
                return runner.run(
                    added, seed, {"scale": str(scale * float(loaded.options.get("scale", 1)))}, lambda _, o: (o, {})
                )
            options = WITH_EMISSIONS | WITH_ROUTES
            return runner.run(
                added, seed, options, lambda folder, o: (o, corridor_outcomes(folder, roads, corridors, loaded.end))
            )

        tasks = {
            (scale, is_new, seed): runner.pool.submit(run, texts if is_new else [], seed, scale)
            for scale in scales
            for seed in chosen
            for is_new in (True, False)
        }
        for done, task in enumerate(tasks.values()):
            progress(done / len(tasks), "running SUMO")
            task.result()

    def sides(scale: float) -> list[list[tuple[Outcome, dict[str, CorridorOutcome]]]]:
        return [[tasks[scale, is_new, seed].result() for seed in chosen] for is_new in (False, True)]

    comparisons = {s: Comparison(chosen, *(tuple(outcome for outcome, _ in side) for side in sides(s))) for s in scales}
    along = {
        name: CorridorChange(
            tuple(signals),
            sides(1)[0][0][1][name].trips,
            {
                m: Change.between(*([getattr(run[name], m) for _, run in side] for side in sides(1)))
                for m in CORRIDOR_MEASURES
            },
        )
        for name, signals in corridors.items()
    }
    return Validation(comparisons.pop(1), along, comparisons)
