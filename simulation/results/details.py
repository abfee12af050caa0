"""What SUMO saw, place by place: the delay on each approach, and vehicles' paths along the corridors."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from designer.analysis.change import Change
from designer.analysis.table import CapacityTable, Row
from exporters.common.safe_xml import stream
from exporters.drawings.network_map import Point
from exporters.drawings.time_space import Trajectory
from exporters.report.findings import ApproachDelay
from exporters.sumo.read.key import approach_names, signal_names_in
from exporters.sumo.read.net import Roads
from simulation.results.capacity import measured_tables
from simulation.runs.approaches import Approaches, bearable_delay, vehicles_through
from simulation.runs.case import Case
from simulation.runs.comparison import Comparison
from simulation.runs.measures import RunMeasures
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner

_NOTICEABLE = 1  # second
_MOST_NAMED = 3
_WARM_UP, _WATCHED = 420, 480  # seconds

_Tables = Mapping[str, CapacityTable]  # by signal
_Runs = Sequence[tuple[_Tables, _Tables]]  # each seed's, before and after
_RowsOf = Callable[[CapacityTable], Iterable[Row]]
_Place = tuple[str, str, str]  # a signal, an approach, and a movement or none


@dataclass(frozen=True)
class ComparisonDetails:
    """`before` and `after` have each signal's table, as measured under the two sets of programs.

    `places` are the approaches, and `turns` their movements. The runs had the traffic of so many `hours`.
    """

    places: tuple[ApproachDelay, ...] = ()
    positions: dict[str, Point] | None = None
    roads: tuple[tuple[Point, Point], ...] = ()
    trajectories: tuple[Trajectory, ...] = ()
    before: dict[str, CapacityTable] = field(default_factory=dict)
    after: dict[str, CapacityTable] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)  # of the signals
    turns: tuple[ApproachDelay, ...] = ()
    hours: float = 0

    @property
    def signal_delays(self) -> dict[str, tuple[float, float]]:
        """Each signal's delay before and after, as the last row of its tables has it."""
        rows = {
            name: (self.before[name].junction, own.junction) for name, own in self.after.items() if name in self.before
        }
        return {name: (old.delay or 0, new.delay or 0) for name, (old, new) in rows.items() if old and new}

    def approach_warning(self) -> str:
        """Names the approaches whose delay grows to minutes, which a better mean would hide."""
        losing = [own for own in self.places if own.is_worse and own.after > bearable_delay(own.before)]
        losing.sort(key=lambda own: own.before - own.after)
        named = [
            f"{own.approach} at signal {own.signal}, from {own.before:.0f} to {own.after:.0f} s"
            for own in losing[:_MOST_NAMED]
        ]
        named += [f"{len(losing) - _MOST_NAMED} more"] if len(losing) > _MOST_NAMED else []
        return f"Delay more than doubles on {'; on '.join(named)}." if named else ""


def details_of(
    roads: Roads,
    comparison: Comparison | None,
    trajectories: Collection[Trajectory] = (),
    old_roads: Roads | None = None,
    *,
    hours: float,
) -> ComparisonDetails:
    """The delay on each approach before and after, with the map to draw it on. `old_roads` are another net's."""
    by_signal = {s: [roads.positions[c.node] for c in links] for s, links in roads.by_signal().items()}
    positions = {
        s: (sum(x for x, _ in own) / len(own), sum(y for _, y in own) / len(own)) for s, own in by_signal.items()
    }
    lines = {tuple(sorted((edge.start, edge.end))) for edge in roads.edges.values()}
    drawn = tuple((roads.positions[a], roads.positions[b]) for a, b in sorted(lines))
    details = ComparisonDetails((), positions, drawn, tuple(trajectories), names=signal_names_in(roads), hours=hours)
    if comparison is None:
        return details
    before, after = measured_tables(old_roads or roads, comparison.before), measured_tables(roads, comparison.after)
    details = replace(details, before=before, after=after)
    runs = [
        (measured_tables(old_roads or roads, [old]), measured_tables(roads, [new]))
        for old, new in zip(comparison.before, comparison.after, strict=True)
    ]
    details = replace(details, places=tuple(_places(details, roads, comparison, runs)))
    return replace(details, turns=tuple(_turns(details, runs)))


def _places(details: ComparisonDetails, roads: Roads, comparison: Comparison, runs: _Runs) -> Iterator[ApproachDelay]:
    """An approach that nobody passes in some run has no row in its table, so the time lost on its edges stands in."""
    names, approaches = approach_names(roads), Approaches(roads)
    measured = _changes(details, runs, lambda table: table.approaches, len(runs))
    volumes = {place: row.volume for place, row in _rows(details.after, lambda table: table.approaches).items()}
    for edge, signal in approaches.signals.items():
        vehicles = sum(vehicles_through(run, edge) for run in comparison.after) / len(comparison.after)
        on_edges = ([approaches.delay(run, edge) for run in side] for side in (comparison.before, comparison.after))
        if vehicles >= 1:
            place = (signal, names[edge], "")
            change = measured.get(place) or Change.between(*on_edges)
            yield _place(signal, names[edge], volumes.get(place) or vehicles / details.hours, change)


def _place(signal: str, name: str, volume: float, change: Change) -> ApproachDelay:
    is_worse = change.low > 0 and change.after - change.before >= _NOTICEABLE
    is_better = change.high < 0 and change.before - change.after >= _NOTICEABLE
    return ApproachDelay(signal, name, volume, change.before, change.after, is_worse, is_better)


def _turns(details: ComparisonDetails, runs: _Runs) -> Iterator[ApproachDelay]:
    rows = _rows(details.after, lambda table: table.movements)
    for turn, change in _changes(details, runs, lambda table: table.movements, 1).items():
        (signal, approach, movement), volume = turn, rows[turn].volume or 0
        if volume * details.hours >= 1:
            yield _place(signal, f"{approach} {movement}", volume, change)


def _changes(details: ComparisonDetails, runs: _Runs, rows_of: _RowsOf, least_runs: int) -> dict[_Place, Change]:
    """The delays are those of the capacity tables. Each run's own tables say whether a change is sure."""
    before, after = _rows(details.before, rows_of), _rows(details.after, rows_of)
    each, changes = [(_rows(old, rows_of), _rows(new, rows_of)) for old, new in runs], {}
    for key in (key for key in after if key in before):
        pairs = [(old[key].delay or 0, new[key].delay or 0) for old, new in each if key in old and key in new]
        if len(pairs) >= least_runs:
            change = Change.between(*zip(*pairs, strict=True))
            changes[key] = replace(change, before=before[key].delay or 0, after=after[key].delay or 0)
    return changes


def _rows(tables: _Tables, rows_of: _RowsOf) -> dict[_Place, Row]:
    return {(signal, row.approach, row.movement): row for signal, table in tables.items() for row in rows_of(table)}


def trajectories(
    runner: Runner, roads: Roads, case: Case, programs: str, seed: int, deadline: float | None
) -> list[Trajectory]:
    """Record in a short run the paths of the vehicles that pass two signals or more."""
    begin = case.begin + min(_WARM_UP, (case.end - case.begin) / 3)
    options = {"device.fcd.begin": str(begin), "device.fcd.period": "2"}
    options |= {"fcd-output": "paths.xml", "fcd-output.attributes": "odometer,lane,pos"}
    stop_lines = {
        c.lane: (c.signal, roads.edges[c.edge].length) for c in roads.connections if c.signal and c.edge in roads.edges
    }
    short, read = replace(case, drain=begin + _WATCHED - case.end), partial(_read_paths, stop_lines)
    return runner.run([programs], seed, RunLabel("trajectories"), options, read, deadline, case=short, is_whole=False)


def _read_paths(stop_lines: dict[str, tuple[str, float]], folder: Path, _: RunMeasures) -> list[Trajectory]:
    found: dict[str, Trajectory] = defaultdict(lambda: Trajectory([], [], {}))
    for step in stream(folder / "paths.xml", "timestep"):
        for vehicle in step.iter("vehicle"):
            own, metres = found[vehicle.attrib["id"]], float(vehicle.attrib["odometer"])
            own.times.append(float(step.attrib["time"]))
            own.metres.append(metres)
            if line := stop_lines.get(vehicle.get("lane", "")):
                own.stop_lines.setdefault(line[0], metres + line[1] - float(vehicle.attrib["pos"]))
    return [own for own in found.values() if len(own.stop_lines) > 1]
