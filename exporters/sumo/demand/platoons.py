"""Whether the traffic that enters at one place comes in platoons, and other departures of the same kind."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_SLICE = 300  # seconds; on average, every day has the scenario's own traffic in each such time
_BIN = 30  # seconds, about a green
_BEYOND_CHANCE = 3  # standard deviations
_CYCLES = (30, 180)  # seconds, of a signal beyond the net's edge
_CLEAR_RHYTHM = 10  # times the power of noise, which random traffic reaches in about one hour of a hundred
_LEAST_PLATOON = 1.5  # vehicles a cycle; single ones that are evenly spaced have a rhythm too
_PADDING = 8  # times the length, for the spectrum to show a cycle to a fraction of a second

_Times = NDArray[np.float64]


@dataclass(frozen=True)
class Arrivals:
    """Traffic is random or evenly spaced, unless it `has_platoons`. Those come once a `cycle`, if there is one."""

    has_platoons: bool = False
    cycle: float | None = None

    @property
    def slice_seconds(self) -> float:
        """The time within which departures are drawn anew."""
        return self.cycle * round(_SLICE / self.cycle) if self.cycle else _SLICE

    def redrawn(self, times: _Times, begin: float, end: float, rng: np.random.Generator) -> _Times:
        """Return other departures for one slice.

        Platoons keep their headways: all move on together, and those that pass the end come in at the begin. With a
        cycle they move by whole cycles, so they still meet the same second of a signal that is in step with them.
        """
        if not self.has_platoons:
            return rng.uniform(begin, end, len(times))
        if self.cycle is None:
            return begin + (times - begin + rng.uniform(0, end - begin)) % (end - begin)
        cycles = max(math.floor(round((end - begin) / self.cycle, 6)), 1)
        span, shift = cycles * self.cycle, self.cycle * int(rng.integers(cycles))
        return np.where(times < begin + span, begin + (times - begin + shift) % span, times)


def arrivals_of(times: _Times, begin: float, end: float) -> Arrivals:
    """Judge the departures of up to an hour.

    They come in platoons if their counts in each half minute vary about their slice's mean more than random ones would
    (a chi-squared test), or if they have a rhythm.
    """
    counts = np.histogram(times, max(round((end - begin) / _BIN), 1), (begin, end))[0]
    slices = [part for part in np.array_split(counts, max(round((end - begin) / _SLICE), 1)) if part.any()]
    freedom = max(sum(len(part) - 1 for part in slices), 1)
    dispersion = sum(len(part) * part.var() / part.mean() for part in slices) / freedom
    cycle = _cycle(times - begin, end - begin, max(dispersion, 1))
    return Arrivals(cycle is not None or bool(dispersion > 1 + _BEYOND_CHANCE * math.sqrt(2 / freedom)), cycle)


def _cycle(times: _Times, seconds: float, dispersion: float) -> float | None:
    """The period of the highest peak in the spectrum, if that stands out. It may be a harmonic of a longer one."""
    by_second = np.bincount(times.astype(int), minlength=math.ceil(seconds))
    size = _PADDING * max(len(by_second), _CYCLES[1])
    power = np.abs(np.fft.rfft(by_second - by_second.mean(), size)) ** 2 / len(times) / dispersion
    lowest, highest = math.ceil(size / _CYCLES[1]), size // _CYCLES[0]
    peak = lowest + int(power[lowest : highest + 1].argmax())
    cycles = [n * size / peak for n in range(1, peak // lowest + 1) if power[round(peak / n)] >= _CLEAR_RHYTHM]
    return cycles[-1] if cycles and len(times) * cycles[-1] / seconds >= _LEAST_PLATOON else None
