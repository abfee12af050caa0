"""The signals of a scenario, sorted into those that can be retimed and those that keep their programs."""

from collections.abc import Collection
from dataclasses import dataclass, field

from designer.model.errors import InputError, suggestion
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.safety import check_timing
from exporters.sumo.net import Roads
from exporters.sumo.rules import CannotRetimeError, read_signal
from simulation.scenario import Scenario


@dataclass
class Signals:
    """`old` has each program's order and times, and `unchanged` those that are safe plans as they stand."""

    junctions: dict[str, Junction] = field(default_factory=dict)
    old: dict[str, Timing] = field(default_factory=dict)
    unchanged: dict[str, Timing] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def old_plan(self) -> Plan:
        return Plan(junctions=self.old)


def read_signals(scenario: Scenario, roads: Roads, edited: Network | None, locked: Collection[str]) -> Signals:
    """With an edited network, its rules replace those that the old programs imply."""
    signals, controlled = Signals(), roads.by_signal()
    if not controlled and not roads.rail_signals:
        raise InputError(f"{scenario.net}: the net has no traffic signals")
    for name in [*locked, *(edited.signals if edited else ())]:
        if name not in controlled:
            raise InputError(f"{scenario.path}: there is no signal {name!r}{suggestion(name, controlled)}")
    signals.skipped = dict.fromkeys(sorted(roads.rail_signals), "it is a rail signal or a rail crossing")
    for name, connections in sorted(controlled.items()):
        try:
            if name in signals.skipped:
                continue
            if name not in scenario.programs:
                raise CannotRetimeError("it has no program")
            if edited and name not in edited.signals:
                raise CannotRetimeError("the network file does not list it")
            signal = read_signal(scenario.programs[name], connections)
            junction = edited.signals[name] if edited else signal.junction
            if len(junction.heads) != len(signal.junction.heads):
                raise InputError(
                    f"junction {name!r} of the network file has {len(junction.heads)} heads, "
                    f"but the signal has {len(signal.junction.heads)} links"
                )
            is_same = [head.group for head in junction.heads] == [head.group for head in signal.junction.heads]
            old = signal.old_timing if is_same and junction.groups.keys() == signal.junction.groups.keys() else None
            is_static = scenario.programs[name].kind == "static"
            if old and is_static and old.in_whole_seconds and not check_timing(junction, old):
                signals.unchanged[name] = old
            elif name in locked:
                raise CannotRetimeError("it is locked")
        except CannotRetimeError as reason:
            signals.skipped[name] = str(reason)
            continue
        signals.junctions[name] = junction
        signals.old |= {name: old} if old else {}
        signals.notes += [] if edited else [f"signal {name}: {note}" for note in signal.notes]
    if not signals.junctions.keys() - set(locked):
        reasons = signals.skipped | dict.fromkeys(locked, "it is locked")
        listed = "; ".join(f"{name}: {reason}" for name, reason in list(reasons.items())[:5])
        raise InputError(f"{scenario.path}: no signal can be retimed ({listed})")
    return signals
