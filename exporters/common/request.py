"""What an export is asked to write: a network, the plans of its day, and the traffic of each period."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from designer.assignment.loading import with_flows
from designer.model.control.day import DayPlan, Period
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.wording.clock import clock_time
from designer.safety.plans import require_safe
from designer.standards.national import as_run


class Request(NamedTuple):
    """The `network` has the plans' standard, but not their recalls, which may differ from period to period.

    A period of the `day` lacks the signals that keep today's programs in it. `traffic` has the network of each period
    whose flows are known, by its start.
    """

    network: Network
    day: DayPlan
    traffic: dict[int, Network]


def request_of(
    network: Network, plans: Plan | DayPlan | Mapping[int, Plan], networks: Mapping[int, Network], junction: str | None
) -> Request:
    """Return the request, of one `junction` if that is named. Raises UnsafePlanError unless each plan is safe."""
    periods = _periods_of(plans)
    if strays := networks.keys() - {period.start for period in periods}:
        raise InputError(f"there is a network for second {min(strays)}, but no plan starts then")
    # Recalls and coordination differ from period to period, but the rules are those of the whole day.
    rules = [
        Plan(junctions=p.plan.junctions, standard=p.plan.standard, controllers=p.plan.controllers) for p in periods
    ]
    network = as_run(network, *rules)
    networks = {start: as_run(other, *rules) for start, other in networks.items()}
    periods = [_with_flows_of(networks[p.start], p, network) if p.start in networks else p for p in periods]
    if junction is not None:
        periods = [with_signals(period, {network.signal_id(junction)}) for period in periods]
        if not any(period.plan.junctions for period in periods):
            raise InputError(f"the plan has no timing for signal {junction!r}")
    day = DayPlan(periods=tuple(periods))
    traffic = traffic_of(network, day) | networks
    for period in periods:
        require_safe(network, period.plan)
        if period.flows:  # under a standard, the flows decide which turns need an arrow
            require_safe(as_run(traffic[period.start], period.plan), period.plan)
    return Request(network, day, traffic)


def traffic_of(network: Network, day: DayPlan) -> dict[int, Network]:
    """Return the network of each period whose flows are known, by its start. The first has at least the network's."""
    counted = network.model_copy(update={"trips": {}})  # trips would replace a period's flows
    return {day.periods[0].start: network} | {p.start: p.loaded(counted) for p in day.periods if p.flows}


def _periods_of(plans: Plan | DayPlan | Mapping[int, Plan]) -> list[Period]:
    if isinstance(plans, Plan):
        plans = DayPlan.all_day(plans)
    if isinstance(plans, DayPlan):
        periods = list(plans.periods)
    elif min(plans, default=-1) < 0:
        raise InputError("give at least one plan, each with its start time in seconds, beginning at 0")
    else:
        periods = [Period(start=start, plan=plan) for start, plan in sorted(plans.items())]
        if len({frozenset(plan.junctions) for plan in plans.values()}) > 1:
            raise InputError("every plan must time the same signals")
    if not any(period.plan.junctions for period in periods):
        raise InputError(
            "the plan has no timing for any signal, as the existing timing was kept; there is nothing to export"
        )
    return periods


def _with_flows_of(other: Network, period: Period, network: Network) -> Period:
    for signal, junction in network.signals.items():
        if signal not in other.signals or other.signals[signal].movements.keys() != junction.movements.keys():
            raise InputError(
                f"the network of the plan from {clock_time(period.start)} does not have the movements of signal "
                f"{signal!r} in the first; the networks of a day may differ only in their traffic"
            )
    is_whole = period.plan.junctions.keys() == other.signals.keys()
    return Period.of(with_flows(other, period.plan if is_whole else None), period.plan, period.start, period.name)


def with_signals(period: Period, signals: Collection[str]) -> Period:
    """Return the period with the timings of these signals alone."""
    timings = {signal: timing for signal, timing in period.plan.junctions.items() if signal in signals}
    return period.model_copy(update={"plan": period.plan.with_timings(timings)})


def signals_of(day: DayPlan) -> list[str]:
    """Return the signals that any period times."""
    return list(dict.fromkeys(signal for period in day.periods for signal in period.plan.junctions))
