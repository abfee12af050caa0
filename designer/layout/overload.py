"""Signals that no timing can serve, and what new arrows on today's lanes would give."""

import time
from dataclasses import dataclass, replace

from designer.junction.formulation import cliques
from designer.junction.problem import problem_of
from designer.junction.solve import prepared, solve
from designer.layout.layout import layout
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.wording.key import Key, signal_names
from designer.solvers.interrupts import is_interrupted

_SUSPECT = 0.85  # of the longest cycle; giving way and shared lanes, which the quick test leaves out, take more
_CRITICAL = 0.98  # of the highest degree of saturation
_WORTH_REPAINTING = 1.02
_MOST_NAMED = 5  # lanes


@dataclass(frozen=True)
class Overload:
    """The best plan serves only `growth` times the demand, in the `critical` lanes. Unless `is_proven`, time ran out.

    `repainted` is the same for the best arrows, or else `obstacle` says why that is not known. Unless
    `are_arrows_proven`, those are only the best that were found.
    """

    growth: float
    critical: tuple[str, ...]
    is_proven: bool
    repainted: float | None = None
    obstacle: str = ""
    are_arrows_proven: bool = False

    @property
    def gains_by_repainting(self) -> bool:
        return self.repainted is not None and self.repainted > self.growth * _WORTH_REPAINTING


def suspects(network: Network) -> list[str]:
    """The signals whose conflicting groups need most of the longest cycle, the worst first. It takes no time."""
    needs = {name: _need(junction) for name, junction in network.signals.items()}
    return sorted((name for name in needs if needs[name] >= _SUSPECT), key=lambda name: -needs[name])


def _need(junction: Junction) -> float:
    def lost(group: str, others: list[str]) -> float:
        return (
            min((junction.intergreen(group, foe) for foe in others if foe != group), default=0)
            - junction.groups[group].gain
        )

    loads, found = {group: junction.load(group) for group in junction.groups}, cliques(junction)
    found += [[group] for group in loads if not any(group in clique for clique in found)]
    return max(sum(loads[g] + lost(g, clique) / junction.cycle.max for g in clique) for clique in found)


def overloads(network: Network, signals: list[str], seconds: float) -> dict[str, Overload]:
    """Those of these signals that are overloaded, each on its own, as far as these seconds go."""
    found, deadline = {}, time.monotonic() + seconds
    for done, name in enumerate(signals):
        if (left := deadline - time.monotonic()) <= 0 or is_interrupted():
            break
        share = left / min(len(signals) - done, 2)
        if overload := _overload(network, name, share / 2):
            found[name] = _with_repainting(overload, network, name, share / 2)
    return found


def _overload(network: Network, name: str, seconds: float) -> Overload | None:
    try:
        problem = prepared(replace(problem_of(network, name, "van-den-broek", False, 1, seconds), traffic="overloaded"))
    except InputError:  # a signal that the exact designer cannot take
        return None
    best = solve(problem, "capacity")
    if best.timing is None or (figures := problem.assess(best.timing)).growth >= 1:
        return None
    key, highest = Key(network.junctions[name]), max(lane.saturation for lane in figures.queues.values())
    critical = [key.lane(lane) for lane, own in figures.queues.items() if own.saturation >= _CRITICAL * highest]
    return Overload(figures.growth, tuple(critical), best.is_proven)


def _with_repainting(overload: Overload, network: Network, name: str, seconds: float) -> Overload:
    try:
        result = layout(network, junction=name, keep="lanes", growth=overload.growth / 2, time_limit=seconds)
    except InputError as error:
        return replace(overload, obstacle=str(error))
    if result.best is None or result.today is None:
        return replace(overload, obstacle="no layout was found within the time limit")
    # A layout shares a turn's traffic between its lanes anew, so only its gain carries over.
    repainted = overload.growth * result.best.growth / result.today.growth
    return replace(overload, repainted=repainted, are_arrows_proven=result.gap == 0)


def overload_sentences(network: Network, found: dict[str, Overload]) -> dict[str, str]:
    """By signal: how far it is overloaded and where, and what repainting would give."""
    names, sentences = signal_names(network), {}
    for signal, own in found.items():
        plans = "any plan" if own.is_proven else "every plan that was found"
        more = [f"{len(own.critical) - _MOST_NAMED} more"] if len(own.critical) > _MOST_NAMED else []
        lanes = "; ".join([*own.critical[:_MOST_NAMED], *more])
        if own.repainted is None:
            cure = f"Other lane arrows were not tried: {own.obstacle}."
        elif own.gains_by_repainting:
            cure = f"With other arrows on the same lanes, it would serve {own.repainted:.0%}."
        elif own.are_arrows_proven:
            cure = "Other arrows on the same lanes would not help, so it needs more lanes or less traffic."
        else:
            cure = "No arrows were found that help on the same lanes, so it may need more lanes or less traffic."
        sentences[signal] = (
            f"{names[signal]} is overloaded under {plans}: at best it serves {own.growth:.0%} of its demand. Critical "
            f"lanes: {lanes}. {cure}"
        )
    return sentences
