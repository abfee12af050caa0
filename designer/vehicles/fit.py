"""Bends the queue model of single vehicles until it gives the times that were seen for the same trips and plans."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from designer.model.plan import Plan
from designer.solvers.arrays import Floats, Ints
from designer.solvers.threads import mapped
from designer.vehicles.kernel import PASSED, TIME
from designer.vehicles.model import VehicleModel
from designer.vehicles.tables import Day, Trips

# How far each kind of figure is likely to be from its usual value, as the spread of its logarithm.
_DRIVING_SPREADS = {"pace": 0.05, "acceleration": 0.2, "into_yellow": 0.5, "start_lag": 0.5}
_REACTION, _GAP = range(2)
_LINK_SPREADS = np.array([[0.25], [0.35]])

_STEPS = (1.2, 0.6)  # of those spreads, from coarse to fine
_FURTHEST = 2.4  # spreads; a turn that needs more has some other fault
_TURNS_FITTED = 8  # at each signal, in each step
_NOISE, _FLOOR = 0.1, 5.0  # a turn's time differs by chance by this share, of itself with so many seconds added
_FULL_SAMPLE = 3000  # vehicle-seconds on a turn; with fewer it is weaker evidence, and matters less


class Replay(NamedTuple):
    """A plan that ran on a day. By turn, so many `vehicles` took so many `seconds` from the stop line before."""

    plan: Plan
    trips: Trips
    day: Day
    seconds: Floats
    vehicles: Floats


def fitted(model: VehicleModel, replays: Sequence[Replay], turns: Ints, areas: Ints, workers: int) -> VehicleModel:
    """Return the model with other drivers, and with other reactions and gaps on its busiest turns.

    `turns` has each link's turn, and `areas` each turn's area. One run tries a change in every area at once.
    """
    if not replays:
        return model
    with ThreadPoolExecutor(workers) as pool:
        fit = _Fit(model, replays, turns, areas, pool)
        for step in _STEPS:
            fit.fit_drivers(step)
            fit.fit_turns(step)
    return fit.model(fit.drivers, fit.links)


class _Fit:
    """Changes are counted in spreads. `drivers` has one for each of `Driving`'s, then for all reactions and gaps."""

    def __init__(
        self, model: VehicleModel, replays: Sequence[Replay], turns: Ints, areas: Ints, pool: ThreadPoolExecutor
    ) -> None:
        self._model, self._replays, self._turns, self._areas, self._pool = model, replays, turns, areas, pool
        self._lights = [model.lights(replay.plan) for replay in replays]
        self.drivers, self.links = np.zeros(len(_DRIVING_SPREADS) + 2), np.zeros((2, len(areas)))
        self._misfit = self._misfits(self.drivers, self.links)

    def model(self, drivers: Floats, links: Floats) -> VehicleModel:
        ways, driving = self._model.ways, self._model.driving
        pairs = zip(_DRIVING_SPREADS.items(), drivers, strict=False)
        changed = {name: float(getattr(driving, name) * np.exp(spread * change)) for (name, spread), change in pairs}
        factors = np.exp(_LINK_SPREADS * (links + drivers[-2:, None] / 2))[:, self._turns]
        ways = ways._replace(reaction=ways.reaction * factors[_REACTION], gap=ways.gap * factors[_GAP])
        return replace(self._model, ways=ways, driving=driving._replace(**changed))

    def fit_drivers(self, step: float) -> None:
        for change in step * np.eye(len(self.drivers)):
            for tried in (self.drivers + change, self.drivers - change):
                misfit = self._misfits(tried, self.links)
                if misfit.sum() + tried @ tried < self._misfit.sum() + self.drivers @ self.drivers:
                    self.drivers, self._misfit = tried, misfit
                    break

    def fit_turns(self, step: float) -> None:
        for kinds, turns in self._rounds():
            options, areas = [self.links], self._areas[turns]
            for change in (step, -step, 2 * step):
                options.append(self.links.copy())
                options[-1][kinds, turns] = np.clip(self.links[kinds, turns] + change, -_FURTHEST, _FURTHEST)
            misfits = [self._misfit, *(self._misfits(self.drivers, option) for option in options[1:])]
            losses = [m[areas] + option[kinds, turns] ** 2 for m, option in zip(misfits, options, strict=True)]
            self.links[kinds, turns] = np.choose(np.argmin(losses, axis=0), [each[kinds, turns] for each in options])
            self._misfit = self._misfits(self.drivers, self.links)

    def _rounds(self) -> list[tuple[Ints, Ints]]:
        """Return one turn of each area for each round, those that hold up most first, with what to change there."""
        ways, held = self._model.ways, np.zeros(len(self._areas))
        free = np.bincount(self._turns, ways.length[ways.lane] / ways.speed[ways.lane]) / np.bincount(self._turns)
        for replay in self._replays:
            held += np.sqrt(np.maximum(replay.seconds - replay.vehicles * free, 0) * replay.vehicles)
        gives_way = np.bincount(self._turns, np.diff(ways.foes_start)) > 0
        is_control = gives_way | (np.bincount(self._turns, np.diff(ways.groups_start)) > 0)
        held *= np.where(gives_way, 3, np.where(is_control, 1, 0.3))
        order = np.argsort(-held)[: np.count_nonzero(held)]
        by_area = [order[self._areas[order] == area] for area in np.unique(self._areas)]
        rounds = [np.array([own[k] for own in by_area if k < len(own)], np.int64) for k in range(_TURNS_FITTED)]
        return [(np.where(gives_way[turns], _GAP, _REACTION), turns) for turns in rounds if len(turns)]

    def _misfits(self, drivers: Floats, links: Floats) -> Floats:
        """Return each area's. One wild run must not outvote the rest, so large errors count less than squared."""
        model, total = self.model(drivers, links), np.zeros(len(self._areas))
        results = mapped(
            self._pool,
            lambda replay, lights: replace(model, trips=replay.trips).run(lights, replay.day),
            self._replays,
            self._lights,
        )
        for replay, result in zip(self._replays, results, strict=True):
            seconds, vehicles = (np.bincount(self._turns, result[row]) for row in (TIME, PASSED))
            seen, modelled = replay.seconds / np.maximum(replay.vehicles, 1), seconds / np.maximum(vehicles, 1)
            errors = np.log((np.maximum(seen, 0) + _FLOOR) / (modelled + _FLOOR)) / _NOISE
            weights = np.sqrt(np.maximum(replay.seconds, 0) / _FULL_SAMPLE)
            total += weights * 2 * (np.sqrt(1 + errors**2) - 1)
        return np.bincount(self._areas, total).astype(np.float64)
