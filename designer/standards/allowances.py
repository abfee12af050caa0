"""What the optimisers may do beyond a plain plan: what today's plan does, and what the user's options allow."""

from collections.abc import Mapping

from designer.model.base import LONGEST_CYCLE
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.signals import MOST_GREENS, SHORTEST_RED
from designer.safety.plainness import plain_reds, services

_LEAST_GAIN, _LEAST_SHARE = 1, 0.03  # seconds, and of the delay
_WRITTEN_GREENS = 2  # the first release gave every group of a SUMO signal so many


def check_allowances(max_greens: int | None = None, cycle_step: int | None = None) -> None:
    """Raise InputError for values of these options that make no sense."""
    if max_greens is not None and max_greens not in range(1, MOST_GREENS + 1):
        raise InputError(f"--max-greens is {max_greens}; give 1 to {MOST_GREENS}")
    if cycle_step is not None and cycle_step not in range(1, LONGEST_CYCLE + 1):
        raise InputError(f"--cycle-step is {cycle_step}; give whole seconds, 1 to {LONGEST_CYCLE}")


def with_allowances(
    network: Network, today: Plan | None = None, max_greens: int | None = None, cycle_step: int | None = None
) -> Network:
    """Return the network as the optimisers see it. Under a national standard, today's short reds are faults."""
    check_allowances(max_greens, cycle_step)
    signals = {}
    for name, junction in network.signals.items():
        timing = today.junctions.get(name) if today else None
        junction = with_todays_greens(without_written_greens(junction), timing)
        junction = junction if network.standard else with_todays_reds(junction, timing)
        signals[name] = with_options(junction, max_greens, cycle_step)
    return network.model_copy(update={"junctions": network.junctions | signals})


def with_options(junction: Junction, max_greens: int | None = None, cycle_step: int | None = None) -> Junction:
    """Return the junction with these in place of its own values."""
    if max_greens is not None:
        most = {name: max(max_greens, group.min_greens) for name, group in junction.groups.items()}
        junction = _with_each(junction, "max_greens", most)
    if cycle_step is not None:
        junction = junction.model_copy(update={"cycle": junction.cycle.model_copy(update={"step": cycle_step})})
    if has_written_greens(junction):  # these second greens are asked for, so they must not look like that default
        junction = _with_each(junction, "shortest_red", dict.fromkeys(junction.groups, SHORTEST_RED))
    return junction


def is_worth_second_greens(gain: float, delay: float) -> bool:
    """Whether they save so much of a signal's delay, in seconds a road user, that the engineer should know."""
    return gain >= max(_LEAST_GAIN, _LEAST_SHARE * delay)


def with_todays_greens(junction: Junction, today: Timing | None) -> Junction:
    """Let each group have as many greens as it has today."""
    counts = {name: min(services(junction, today, name), MOST_GREENS) for name in junction.groups} if today else {}
    return _with_each(junction, "max_greens", {g: n for g, n in counts.items() if n > junction.groups[g].max_greens})


def with_todays_reds(junction: Junction, today: Timing | None) -> Junction:
    """Let each group's reds be as short as its shortest today."""
    shortest = {}
    for name, group in junction.groups.items() if today else ():
        assert today is not None
        if reds := [red for _, red in plain_reds(junction, today, name) if red < group.plain_red]:
            shortest[name] = max(min(reds), 0)
    return _with_each(junction, "shortest_red", shortest)


def as_plain_as(stated: Junction, as_read: Junction | None) -> Junction:
    """Return a file's junction with what the program in force allows, for each group that states no shortest red.

    `as_read` is the program's junction, if it has the same groups.
    """
    stated = without_written_greens(stated)
    if as_read is None:
        return stated
    unstated = {name: as_read.groups[name] for name, group in stated.groups.items() if group.shortest_red is None}
    most = {
        name: group.max_greens for name, group in unstated.items() if group.max_greens > stated.groups[name].max_greens
    }
    shortest = {name: group.shortest_red for name, group in unstated.items() if group.shortest_red is not None}
    return _with_each(_with_each(stated, "max_greens", most), "shortest_red", shortest)


def with_any_greens(junction: Junction) -> Junction:
    """Return the junction for greens that are given, whose number and reds are not an optimiser's to limit."""
    free = {"min_greens": 1, "max_greens": 1000, "shortest_red": 0}
    return junction.model_copy(update={"groups": {n: g.model_copy(update=free) for n, g in junction.groups.items()}})


def has_written_greens(junction: Junction) -> bool:
    """Whether its second greens are the first release's default. Since then, a `shortest_red` is written too."""
    groups = junction.groups.values()
    return bool(junction.heads) and all(g.max_greens >= _WRITTEN_GREENS and g.shortest_red is None for g in groups)


def without_written_greens(junction: Junction) -> Junction:
    """Take back the second greens that no user asked for. A higher number was today's, and stays."""
    if not has_written_greens(junction):
        return junction
    least = {name: group.min_greens for name, group in junction.groups.items() if group.max_greens == _WRITTEN_GREENS}
    return _with_each(junction, "max_greens", least)


def written_greens_notes(network: Network | None, max_greens: int | None) -> list[str]:
    """Tell the user where `without_written_greens` has overruled the file."""
    if max_greens is not None or network is None or not any(map(has_written_greens, network.signals.values())):
        return []
    return [
        (
            "the network file has max_greens = 2 for every group, as earlier versions wrote it; a group still gets one "
            "green, or as many as in the existing plan, unless you give --max-greens 2"
        )
    ]


def _with_each(junction: Junction, key: str, values: Mapping[str, float]) -> Junction:
    groups = {name: junction.groups[name].model_copy(update={key: value}) for name, value in values.items()}
    return junction.model_copy(update={"groups": junction.groups | groups}) if groups else junction
