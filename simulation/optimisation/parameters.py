"""The tuning numbers of the search in SUMO."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RaceParameters:
    """How runs are shared between new candidates and more days for old ones."""

    search_seeds: int = 12  # the most that any candidate gets; the comparison has seeds of its own
    screening_seeds: int = 3  # the most while new candidates are still made
    noise_of_a_trip: float = 2  # over the root of a day's trips: chance parts two plans by 4% at 2500 trips
    least_model_error: float = 0.015  # of the delay; no model is trusted further
    rivals: int = 3  # that get more days beside the leader
    final_part: int = 6  # one run in so many is kept for choosing the winner
    least_gain: float = 0.005  # of the leader's delay; less is no progress
    patience: int = 12  # new plans without progress that end a search, for each signal and for two more

    # What counts against a plan. These are an engineer's preferences, and are not tuned.
    stranded_price: float = 20  # vehicle-seconds, for each turner who is still in a junction at a foe's green
    blocking_price: float = 2  # for each vehicle-second that a queue stands in a junction
    mishap_penalty: float = 0.03  # of the delay, for each teleport, collision or removal beyond the old programs'
    most_mishaps: int = 5  # beyond this, the delay itself shows a jam, and collisions get their signal held
    cap_penalty: float = 4  # of the delay, for a stop a vehicle beyond a cap: more than a cap can save, in proportion
    colliding_runs: int = 2  # a signal is held if so many of the leader's runs have more collisions there...
    colliding_share: float = 1 / 3  # ...and this share of them; one now and then is chance


@dataclass(frozen=True)
class OptimiserParameters:
    """How the models make candidates for the race."""

    # Of the budget. The first only has to find plans that are good enough to measure.
    wide_searches: tuple[float, float] = (0.04, 0.12)
    runs_for_second_search: int = 3  # it gains more than any variant, and needs only one plan raced
    first_plans: int = 2  # of each wide search, unless they would take over a quarter of the runs that are left
    low_margin: float = 0.2  # of the flow profiles' margins against a jam; the single vehicles judge whether it comes
    new_cycle: float = 0.08  # a cycle this share away is worth racing before a second plan at a known one
    other_cycles: tuple[float, ...] = (1.25, 0.8, 1.55)  # times the leader's; each is tried once
    variant_temperature: float = 0.01  # low, so that the annealing stays near the plan that it starts from
    trips_judged: int = 120_000  # by the single vehicles, for a plan's cost to be within about 0.6%
    plans_to_rank: int = 8  # before the flow profiles can become the judge
    most_surveys_at_once: int = 4  # one thread takes them all in, however many cores run them
    runs_at_own_step: int = 150  # a budget that buys fewer races at a coarser step, if the scenario's is fine


@dataclass(frozen=True)
class ComparisonParameters:
    """The days on which the winner meets the old programs. No search sees them."""

    most_seeds: int = 20
    runs_per_seed: int = 10  # so about a fifth of all runs go to the comparison
    fewest_seeds: int = 3  # with two, Student's t is 12.7, and hardly any gain is clear

    def seeds_for(self, runs: int) -> int:
        """How many seeds to compare on, where so many runs are left. The first few narrow the interval most."""
        least = min(max(runs // 4, self.fewest_seeds), 2 * self.fewest_seeds)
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
COMPARISON = ComparisonParameters()
TUNING = TuningParameters()
ROUNDS = RoundParameters()
