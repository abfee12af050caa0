"""Designing one junction for several periods, with one set of phases and transitions."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from designer.analysis.assessment import assess
from designer.analysis.delay import Formula
from designer.files.formats import PathLike, read_standard
from designer.junction.design import KEPT_LEAVES, UNSAFE_TO_KEEP, Design, Status, design
from designer.junction.objectives import Objective
from designer.model.control.day import DayPlan
from designer.model.control.periods import Periods
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.model.wording.names import joined
from designer.solvers.interrupts import is_interrupted
from designer.solvers.solving import HIGHS
from designer.standards.national import under_standard

_MOST_ROUNDS = 3  # among which the time is shared; a further one runs only if those leave some
_LEAD_SHARE = 0.55  # of a round, for the plan whose phases the periods then take
_LEAST_SECONDS = 1  # for one plan, even past the deadline
_WORTH_SAYING = 0.05  # seconds of mean delay
_SAME = 1e-6


@dataclass(frozen=True)
class DayDesign:
    """The outcome of `design_day`. `designs` has each period's, whose own status holds within the shared phases.

    optimal: no period has a better plan in any phases. feasible: one may have. overloaded: a period's demand is not
    served. infeasible and unknown are as for one period, and `message` explains the last three.
    `networks` has each period's network under the rules that all of them share.
    """

    status: Status
    designs: dict[str, Design] = field(default_factory=dict)
    day: DayPlan | None = None
    networks: Mapping[str, Network] = field(default_factory=dict, repr=False)
    message: str = ""
    notes: tuple[str, ...] = ()
    seconds: float = 0


def design_day(
    periods: Periods,
    *,
    junction: str | None = None,
    standard: PathLike | None = None,
    objective: Objective = "delay",
    formula: Formula = "van-den-broek",
    continuous: bool = False,
    max_greens: int | None = None,
    cycle_step: int | None = None,
    keep: Plan | None = None,
    keep_phases: bool = False,
    nema: bool = False,
    time_limit: float = 50,
    solver: str = HIGHS,
) -> DayDesign:
    """Gives all periods one set of phases and transitions, and each its own cycle and lengths of phases.

    The phases are those of the best plan for each movement's highest flow, or for one of the periods, whichever serve
    all periods best. The arguments are those of `design`, and `time_limit` is for all periods together.
    """
    if not time_limit > 0:
        raise InputError(f"the time limit is {time_limit:g} s; give a positive number of seconds")
    started, name = time.monotonic(), periods.network().signal_id(junction)
    networks = under_shared_rules(periods.networks, name, standard)
    designer = partial(design, junction=name, standard=standard, objective=objective, formula=formula, nema=nema)
    designer = partial(designer, continuous=continuous, max_greens=max_greens, cycle_step=cycle_step, solver=solver)
    deadline = started + time_limit
    leads = _distinct([_at_highest_flows(list(networks.values()), name), *networks.values()])
    leads = leads[:1] if keep_phases else leads
    rounds, alone = list[dict[str, Design]](), dict[str, Design]()
    for done, lead in enumerate(leads):
        left = deadline - time.monotonic()
        if rounds and (left < _LEAST_SECONDS * len(networks) or is_interrupted()):
            break
        seconds = left / min(len(leads) - done, _MOST_ROUNDS)
        # The first round may take all the time, as one that is finished beats several that are cut short.
        ends = time.monotonic() + seconds if rounds else deadline
        share = _LEAD_SHARE if len(leads) > 1 else 1 / len(_distinct([lead, *networks.values()]))
        found = designer(lead, keep=keep, keep_phases=keep_phases, time_limit=max(share * seconds, _LEAST_SECONDS))
        if found.plan:
            alone |= {period: found for period, network in networks.items() if network == lead}
            rounds.append(_in_phases_of(found, lead, networks, designer, formula, ends))
    if not rounds:
        return DayDesign(found.status, message=found.message, seconds=time.monotonic() - started)
    best = min(rounds, key=lambda designs: _cost(designs, networks, objective))
    result = _result(replace(periods, networks=networks), best, alone, objective)
    of_kept_plan = [note for note in found.notes if note.startswith(UNSAFE_TO_KEEP)]
    notes = (*of_kept_plan, *(note for note in result.notes if UNSAFE_TO_KEEP not in note))
    return replace(result, notes=notes, seconds=time.monotonic() - started)


def under_shared_rules(networks: Mapping[str, Network], name: str, standard: PathLike | None) -> dict[str, Network]:
    """One controller runs all periods. So a turn that a standard protects at one period's flows is protected in all."""
    national, ruled = read_standard(standard), next(iter(networks.values()))
    asked = national or ruled.standard
    if asked is None or not asked.giving_way.needs_flows:
        return dict(networks)
    for network in networks.values():
        ruled = under_standard(_with_flows_of(ruled, network, name), national, only=name)
    return {period: _with_flows_of(ruled, network, name) for period, network in networks.items()}


def _with_flows_of(network: Network, other: Network, name: str) -> Network:
    flows = {key: {"flow": own.flow, "mix": own.mix} for key, own in other.junctions[name].movements.items()}
    return network.with_movements(name, lambda movement: movement.model_copy(update=flows[movement.id]))


def _at_highest_flows(networks: list[Network], name: str) -> Network:
    """Phases that serve this serve every period."""
    movements = [network.junctions[name].movements for network in networks]
    return networks[0].with_movements(name, lambda m: max((own[m.id] for own in movements), key=lambda m: m.flow))


def _distinct(networks: list[Network]) -> list[Network]:
    return [network for k, network in enumerate(networks) if network not in networks[:k]]


def _in_phases_of(
    found: Design,
    lead: Network,
    networks: Mapping[str, Network],
    designer: Callable[..., Design],
    formula: Formula,
    deadline: float,
) -> dict[str, Design]:
    """Each period's best plan in the phases that were found for `lead`. Without time for one, it runs that plan."""
    assert found.plan is not None
    designs, waiting = {}, sum(network != lead for network in networks.values())
    for period, network in networks.items():
        if network == lead:
            designs[period] = found
            continue
        seconds, waiting = max((deadline - time.monotonic()) / waiting, _LEAST_SECONDS), waiting - 1
        own = designer(network, keep=found.plan, keep_phases=True, time_limit=seconds)
        designs[period] = own if own.plan else as_it_serves(found, network, formula)
    return designs


def as_it_serves(found: Design, network: Network, formula: Formula = "van-den-broek") -> Design:
    """A plan that was designed for other flows, with its figures at this network's."""
    assert found.plan is not None
    signal = under_standard(network, found.plan.standard, only=found.junction).junctions[found.junction]
    figures = assess(signal, found.plan.junctions[found.junction], network.period, formula)
    message = "no plan that serves the demand was found within the time limit" if figures.overloaded else ""
    return Design("overloaded" if figures.overloaded else "feasible", found.junction, found.plan, figures, 1, message)


def _measure(found: Design, objective: Objective) -> float:
    assert found.plan is not None and found.assessment is not None
    if objective == "cycle":
        return found.plan.junctions[found.junction].cycle
    return found.assessment.weighted_delay if objective == "delay" else -found.assessment.growth


def _cost(designs: Mapping[str, Design], networks: Mapping[str, Network], objective: Objective) -> tuple[float, float]:
    """The worst overload counts first. Delay is that of all road users, and growth that of the worst period."""
    growth = min(found.assessment.growth for found in designs.values() if found.assessment)
    if objective == "capacity" or growth <= 1:
        return -min(growth, 1), -growth
    flows = {
        period: sum(queue.flow for queue in networks[period].junctions[found.junction].queues.values())
        for period, found in designs.items()
    }
    weights = flows if objective == "delay" else dict.fromkeys(flows, 1)
    return -1, sum(weights[period] * _measure(found, objective) for period, found in designs.items())


def _result(
    periods: Periods, designs: dict[str, Design], alone: Mapping[str, Design], objective: Objective
) -> DayDesign:
    losses = {period: _measure(designs[period], objective) - _measure(own, objective) for period, own in alone.items()}
    is_best = all(
        period in alone and alone[period].status == "optimal" and losses[period] < _SAME for period in designs
    )
    overloaded = [
        f"in period {name}, {own.message.replace(KEPT_LEAVES, 'the phases that all periods share leave')}"
        for name, own in designs.items()
        if own.status == "overloaded"
    ]
    day = periods.day({period: found.plan for period, found in designs.items() if found.plan})
    notes = [
        f"with phases of its own, period {period} would have {loss:.1f} s less delay per road user"
        for period, loss in losses.items()
        if objective == "delay" and loss >= _WORTH_SAYING and designs[period].status != "overloaded"
    ]
    if len(designs) > 1 and not periods.starts:
        times = joined([clock_time(period.start) for period in day.periods])
        notes.append(f"the periods have no start times, so the day plan switches at {times}")
    for period, found in designs.items():
        for note in found.notes:
            is_shared = all(note in other.notes for other in designs.values() if other.notes)
            notes.append(note if is_shared else f"in period {period}, {note}")
    status: Status = "overloaded" if overloaded else "optimal" if is_best else "feasible"
    return DayDesign(status, designs, day, periods.networks, "; ".join(overloaded), tuple(dict.fromkeys(notes)))
