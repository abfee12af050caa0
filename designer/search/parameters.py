"""The tuning numbers of the network search. Temperatures are shares of a cluster's own cost."""

from dataclasses import dataclass
from typing import NamedTuple


class Round(NamedTuple):
    """So many solutions are annealed, in this share of the search, from this temperature."""

    solutions: int
    share: float
    temperature: float


@dataclass(frozen=True)
class SearchParameters:
    """How a search divides its moves and seconds."""

    isolated_share: float = 0.2  # for each junction on its own; good starts are cheap, and matter most
    # Many solutions briefly and hot, then the best few for longer: the best cycle shows early, the best times late.
    rounds: tuple[Round, ...] = (Round(6, 0.24, 0.02), Round(4, 0.26, 0.012), Round(2, 0.3, 0.006))
    # Over many junctions chance evens out, so the best cycle shows at once and a second try finds the same cost.
    large: int = 30  # clusters
    large_isolated_share: float = 0.02
    large_rounds: tuple[Round, ...] = (Round(4, 0.02, 0.02), Round(2, 0.17, 0.01))
    # An annealing then makes too few sweeps to move its cycle, so the best one's neighbours join after the first round.
    between_share: float = 0.01
    between_temperature: float = 0.02
    near_cycles: tuple[float, float] = (0.85, 1.6)  # times a known good one; another order may need a longer
    alignment_share: float = 0.03  # of the seconds, to give each start its offsets
    banding_share: float = 0.01  # of the seconds, for the widest bands before that
    most_banded: int = 25  # signals; beyond this the bands' MILP takes longer than it saves
    band_nodes: int = 20  # a start need not be proven, and a limit on nodes is repeatable
    releases_tried: int = 8  # signals that may leave the common cycle; each try costs a whole evaluation
    programs_tried: int = 25  # signals that may keep their program among new ones; each try costs two evaluations
    todays_order_share: float = 0.2  # of the search again, for the best plan that keeps today's phases
    cap_rounds: int = 4  # searches with ever dearer stops, while a corridor is beyond its cap
    lone_share: float = 0.8  # of the search, for signals that turn out to have no cycle in common
    restart_signals: int = 18  # a network is searched until so many signals have been, as it may end at a wrong cycle
    most_restarts: int = 6
    maximum_greens: tuple[float, ...] = (1.25, 1.5, 2, 3)  # times the pretimed greens; practice has the first two
    band_widths: tuple[float, ...] = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)  # of the narrowest green
    sections_widened: int = 4  # the longest; each width of each costs a whole evaluation


@dataclass(frozen=True)
class Prices:
    """What a change or a complication has to gain. These are an engineer's preferences, and are not tuned."""

    other_order: float = 0.03  # of the signal's delay, to leave today's phases or their order
    other_times: float = 0.01  # of the signal's delay, to change its program at all
    leaving_repair: float = 0.03  # of all delay, for a new plan in place of the least repair of unfit programs
    leaving: float = 0.05  # of both signals' delay, to take neighbours out of step
    band: float = 0.1  # of a street's delay for a band as wide as the cycle, so 1% for each tenth of it
    phase: float = 0.25  # seconds for each vehicle, for each change of phase
    second_of_cycle: float = 1 / 60  # seconds for each vehicle, so a minute more must save everybody a second
    least_flow: float = 1  # an hour


@dataclass(frozen=True)
class IsolatedParameters:
    """The search of one junction on its own, at each cycle of a scan."""

    cycle_step: float = 1.17  # delay is flat near the best cycle, so a coarse scan misses little
    fresh_orders: int = 4  # at the first cycle; later ones start from its best, and one fresh order
    fresh_tries: int = 39  # at a short cycle, most random sequences do not fit
    narrow_every: int = 4  # one sequence in so many may protect its turns
    tuning_share: float = 0.25  # of the moves, to tune each start before the best one is searched from
    temperature: float = 0.02
    tuning_temperature: float = 0.004
    solver_seconds: float = 5  # for an order that no random sequence finds


@dataclass(frozen=True)
class AnnealingParameters:
    """One run of simulated annealing."""

    final_temperature: float = 0.0003  # well below the cost of a second's change
    order_chance: float = 0.45  # that a cluster's turn is spent on a new order, not on its times
    cycle_chance: float = 0.08  # after each sweep; a change retunes every cluster, so it is dear
    last_cycle_change: float = 0.95  # of the run; a later one could not be tuned
    cycle_steps: tuple[int, ...] = (-4, -2, -2, -1, 1, 2, 2, 4)  # mostly even, which keeps double cycles possible
    shift_chance: float = 0.25  # that a move of times turns the whole cluster, where it has neighbours
    offsets_scanned: int = 7  # a green wave is often half a cycle away, where no small move leads
    most_offsets_aligned: int = 16
    offsets_descended: int = 8  # at once by the surrogate method; a step costs an evaluation for each
    offset_steps: int = 3
    least_moves: int = 12  # to tune a cluster, and for each of its events...
    moves_per_event: int = 2
    order_tries: int = 6  # for a new order that the rules allow
    order_moves: int = 3  # what making an order takes, in moves
    todays_order_chance: float = 0.1  # that a new order is today's, where the cluster has left that
    returning_tunes: int = 6  # for today's order at the end, as it then competes with well tuned times
    near_misses: tuple[float, ...] = (0.25, 0.1, 0.04)  # of a cluster's cost: a new order this close is tuned again


@dataclass(frozen=True)
class OrderParameters:
    """New orders. Each kind of change is drawn where a random number falls below its value, and above the last."""

    add_phase: float = 0.25
    split_phase: float = 0.32  # rare, as a second green seldom pays
    drop_phase: float = 0.55
    replace_phase: float = 0.7
    widen_phase: float = 0.85  # in the rest of the cases, a phase moves
    changes: tuple[int, ...] = (1, 1, 1, 2)  # at once; a swap of lead and lag needs two
    new_phase_seconds: float = 9  # a least green and its intergreen
    neighbour: float = 0.85  # else the cluster starts afresh, to leave a poor family of orders...
    isolated_best: float = 0.93  # ...from its best order on its own, or in the rest of the cases from a random one
    least_preference: float = 0.4  # a random sequence prefers wide phases, but by a factor from this to 1
    most_phases: int = 400  # a large junction has thousands of compatible sets
    longest_change: float = 6  # seconds; a spell that lasts longer is a phase, not a part of a change


@dataclass(frozen=True)
class PolishParameters:
    """The descent in the queue model of single vehicles. Margins are in standard errors of a step's mean gain."""

    most_days: int = 4  # on which a step meets the present plan; more steps gain more than surer ones
    usual_noise: float = 0.01  # of a day's cost; it stands in until a step has several days
    patience: int = 150  # steps for each cluster without a gain, after which the descent ends
    reach_part: int = 8  # the longest small step is this part of the cycle
    order_tries: int = 2  # at each signal of a large step
    cycle_factors: tuple[float, ...] = (0.8, 0.88, 0.94, 1.06, 1.13, 1.25)
    tuning_moves: int = 150  # for each cluster, at another cycle
    days_per_large_step: int = 12  # about what it takes to draw one


SEARCH = SearchParameters()
PRICES = Prices()
POLISH = PolishParameters()
ISOLATED = IsolatedParameters()
ANNEALING = AnnealingParameters()
ORDERS = OrderParameters()
