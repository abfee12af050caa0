"""The tuning numbers of the search in SUMO."""

from dataclasses import dataclass
from typing import NamedTuple


class WideSearch(NamedTuple):
    """A search from scratch: its shares of all moves and at most of the seconds, and the runs that must be left.

    A small budget so gives more of its time to the model, which finds more in it than a few runs would.
    """

    moves: float
    seconds: float
    runs_needed: int


@dataclass(frozen=True)
class RaceParameters:
    """How runs are shared between new candidates and more seeds for old ones. A z is in standard errors."""

    search_seeds: int = 12  # the most that any candidate gets; the comparison has seeds of its own
    usual_noise: float = 0.04  # of the delay, between seeds; it stands in until candidates have several
    mishap_penalty: float = 0.03  # of the delay, for each teleport, collision or removal beyond the old programs'
    most_mishaps: int = 5  # beyond this, the delay itself shows a jam, and collisions get their signal held
    cap_penalty: float = 4  # of the delay, for a stop a vehicle beyond a cap: more than a cap can save, in proportion
    colliding_runs: int = 2  # a signal is held if so many of the leader's runs have more collisions there...
    colliding_share: float = 1 / 3  # ...and this share of them; one now and then is chance
    screening_z: float = 0.3  # while new candidates are still made, only close rivals get another seed
    final_z: float = 1.5  # at the end, all do that may well be the best
    runs_per_screening_seed: int = 30  # a larger budget screens with more seeds...
    screening_seeds: tuple[int, int] = (2, 6)  # ...within these
    final_part: int = 8  # one run in so many is kept for choosing the winner
    least_lag: float = 0.03  # of the delay; a new plan's run ends once it lags by the noise, but by this at least
    least_gain: float = 0.005  # of the leader's delay; less is no progress
    patience: tuple[int, int] = (30, 12)  # new plans without progress that end a search, and more for each signal

    def screening_seeds_for(self, runs: int) -> int:
        """The most seeds that a candidate gets before the final stage, in a race of so many runs."""
        return min(max(runs // self.runs_per_screening_seed, self.screening_seeds[0]), self.screening_seeds[1])


@dataclass(frozen=True)
class OptimiserParameters:
    """How the traffic model makes candidates for the race."""

    # Each has a better calibrated model. The first only has to find plans that are good enough to measure.
    wide_searches: tuple[WideSearch, ...] = (
        WideSearch(0.06, 0.05, 0),
        WideSearch(0.07, 0.2, 24),
        WideSearch(0.05, 0.12, 30),
    )
    few_runs: int = 100  # a race with fewer cuts its wide searches short, and fits the model after each survey
    # A wide search then ends after so many moves a signal, for each signal in it...
    moves_a_signal: int = 1500
    fewest_moves: int = 3000  # ...or after these. On cologne3, five times as many gain about 5% in the model.
    low_margin: float = 0.2  # of the model's margins against a jam: SUMO often gets away with it
    overloaded: float = 0.97  # a lane's degree of saturation, from which the search with narrow margins comes early
    old_order_share: float = 1 / 3  # of the first search again, for a plan that keeps the old phases
    old_order_runs: float = 1  # the same search at the end, in SUMO runs' worth of time
    runs_per_first_candidate: int = 12  # a larger budget races more plans of each wide search...
    first_candidates: tuple[int, int] = (2, 6)  # ...within these
    screening_tolerance_per_run: float = 0.002  # of the best model cost: few runs are not spent on poor plans
    new_cycle: float = 0.08  # a cycle this share away is worth racing before a second plan at a known one
    other_cycles: tuple[float, ...] = (1.25, 0.8, 1.55)  # times the leader's; each is raced once...
    other_cycle_tolerance: float = 0.25  # ...unless the model finds it this much worse
    runs_at_own_step: int = 150  # a budget that buys fewer races at a coarser step, if the scenario's is fine
    calibration_ends: float = 0.7  # of the budget; after it, runs go without detectors, which is quicker
    runs_after_survey: int = 6  # with fewer left, no plan could profit from it
    surveys_per_fit: int = 6  # a fit takes about as long as a run
    most_surveys_at_once: int = 4  # one thread takes them all in, however many cores run them
    model_variants: tuple[int, int] = (2, 3)  # so many in so many variants are the model's; the rest are random
    parent_rate: float = 1.2  # the parent's rank is drawn from an exponential law: 70% are the leader
    variant_runs: float = 0.4  # the model search for a variant, in SUMO runs' worth of time
    variant_temperature: float = 0.004  # low, to stay near the parent
    variant_freedom: float = 0.5  # the chance that a variant may change its order, and likewise its cycle

    def enough_moves_for(self, signals: int) -> int:
        """The most that a wide search makes for each signal, in a race of few runs."""
        return max(self.moves_a_signal * signals, self.fewest_moves)

    def first_candidates_for(self, runs: int) -> int:
        """How many plans of a wide search to race, in a race of so many runs. Even, to keep two cores busy."""
        count = min(max(runs // self.runs_per_first_candidate, self.first_candidates[0]), self.first_candidates[1])
        return count + count % 2


@dataclass(frozen=True)
class MutationParameters:
    """How a variant's objective differs from its parent's. Spreads are of logarithms."""

    mutation_sd: float = 0.4  # of a queue's weight: about the model's error in one queue's delay
    sd_factors: tuple[float, float] = (0.3, 1.5)  # some variants stay near, and some go far
    inherited: float = 0.7  # of the parent's weights, so that luck fades
    margin_sd: float = 0.8
    margins: tuple[float, float] = (0.02, 1.5)
    other_model_chance: float = 0.2  # of swapping measured and calibrated capacities


@dataclass(frozen=True)
class ComparisonParameters:
    """The seeds on which the winner meets the old programs. No search sees them."""

    most_seeds: int = 20
    runs_per_seed: int = 18  # so about a ninth of all runs go to the comparison
    fewest_seeds: int = 3  # with two, Student's t is 12.7, and hardly any gain is clear
    runs_for_another_seed: int = 24  # a fourth seed narrows the interval by a third

    def seeds_for(self, runs: int) -> int:
        """How many seeds to compare on, where so many runs are left."""
        least = self.fewest_seeds + 1 if runs > self.runs_for_another_seed else self.fewest_seeds
        return min(max(runs // self.runs_per_seed, least), self.most_seeds)


@dataclass(frozen=True)
class TuningParameters:
    """Random steps in the settings of actuated programs, and the range of each."""

    passage_time: tuple[float, float] = (1.0, 5.0)  # seconds; a shorter one cuts a moving queue
    max_green_factor: tuple[float, float] = (1.0, 4.0)
    queue_threshold: tuple[float, float] = (2.0, 30.0)
    step_sd: float = 0.3  # of a setting's logarithm; a smaller step is lost in the noise between seeds
    step_chance: float = 0.6  # for each setting
    all_signals_chance: float = 0.5  # else one signal alone changes
    variant_chance: float = 0.3  # that a retiming's variant changes these settings, and not the plan


@dataclass(frozen=True)
class RoundParameters:
    """Retimings that search several times: for each period, or for each round of route choice."""

    shortest_period: int = 600  # seconds, for the offsets to settle and a few cycles to follow
    period_seconds: float = 150  # of search for each period that is found, unless a budget is given...
    search_per_day_run: float = 3  # ...and for all together, at least so many times a side of the day's comparison
    design_hour_drain: int = 600  # seconds run after a design hour; the day's comparison counts every trip in full
    most_day_seeds: int = 4  # where the periods are found from the demand
    steady_trips: int = 30_000  # a day with so many varies so little between seeds that the first two will do
    day_share: float = 0.1  # of the budget, for each side of the comparison of the whole day
    most_rounds: int = 3  # of route choice; later ones seldom gain
    least_round_runs: int = 40  # a round with fewer finds no better plan, so there are fewer rounds instead
    first_assignment_share: float = 0.25  # of the budget at the most, for the equilibrium under the old programs
    assignment_share: float = 0.06  # of the runs, for each equilibrium; these run one at a time
    assignment_steps: tuple[int, int] = (3, 20)


RACE = RaceParameters()
OPTIMISER = OptimiserParameters()
MUTATION = MutationParameters()
COMPARISON = ComparisonParameters()
TUNING = TuningParameters()
ROUNDS = RoundParameters()
