"""Signals that fixed offsets tie together, as one junction for the search and apart again for the plan."""

import math
from collections import defaultdict
from functools import partial
from typing import Any

import networkx as nx

from designer.junction.dual_ring import controller_of
from designer.model.base import LONGEST_CYCLE
from designer.model.control.controller import Controller
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.rules import Offset
from designer.traffic.weights import group_weights


class LinkedSignals:
    """`network` is the one to search. Without fixed offsets it is the original, and plans pass unchanged."""

    def __init__(self, original: Network) -> None:
        self.original = original
        graph = nx.Graph(offset.junctions for offset in original.offsets)
        parts = [[name for name in original.junctions if name in part] for part in nx.connected_components(graph)]
        self.master = {name: name for name in original.junctions} | {name: part[0] for part in parts for name in part}
        self._numbers = {name: k for part in parts for k, name in enumerate(part)}
        if free := original.free_signals & self._numbers.keys():
            raise InputError(
                f"signal {min(free)!r} runs free, so it cannot keep a fixed offset; coordinate it with --join, or "
                "remove that offset"
            )
        self.members: dict[str, list[str]] = defaultdict(list)
        for name in original.signals:
            self.members[self.master[name]].append(name)
        self.network = self._merged_network() if parts else original

    def split(self, plan: Plan) -> Plan:
        """A plan of the merged network, as one for each of the original signals."""
        timings = {}
        for name, junction in self.original.signals.items():
            if timing := plan.junctions.get(self.master[name]):
                greens = {group: timing.greens[self.key(name, group)] for group in junction.groups}
                timings[name] = timing.model_copy(update={"greens": greens})
        return Plan(junctions=timings)

    def merge(self, plan: Plan) -> Plan:
        """Leaves out tied signals that the plan lacks or runs at different cycles."""
        timings = {}
        for master, names in self.members.items():
            own = [plan.junctions[name] for name in names if name in plan.junctions]
            if len(own) == len(names) and len({timing.cycle for timing in own}) == 1:
                spans = {
                    self.key(name, group): [(s + timing.offset - own[0].offset, n) for s, n in timing.spans(group)]
                    for name, timing in zip(names, own, strict=True)
                    for group in timing.greens
                }
                timings[master] = Timing.from_spans(own[0].cycle, spans, own[0].offset)
        return Plan(junctions=timings)

    def offsets_at(self, signal: str) -> list[Offset]:
        """Those that a signal of the merged network holds."""
        return [offset for offset in self.original.offsets if self.master[offset.junctions[0]] == signal]

    def controllers(self, signal: str) -> tuple[Controller, ...]:
        """Return the NEMA controllers within a signal of the merged network, with its names for their groups."""
        return tuple(
            controller_of(self.original.junctions[name]).renamed(partial(self.key, name))
            for name in self.members[signal]
            if self.original.junctions[name].nema
        )

    def member(self, signal: str, group: str) -> int:
        """Which of the linked signals a group of the merged network belongs to."""
        return int(group.partition("/")[0]) if signal in self._numbers else 0

    def key(self, junction: str, name: str) -> str:
        """The name in the merged network of a junction's group, lane or movement."""
        return f"{self._numbers[junction]}/{name}" if junction in self._numbers else name

    def _merged_network(self) -> Network:
        original, weights = self.original, group_weights(self.original)
        merged: dict[str, dict[str, Any]] = {}
        for name, junction in original.junctions.items():
            empty: dict[str, Any] = {"groups": {}, "intergreens": {}, "queues": {}}
            empty |= {"permitted": [], "rules": [], "protected_turns": [], "kept_reds": []}
            target = merged.setdefault(self.master[name], empty | {"cycle": junction.cycle.model_dump()})
            cycle = target["cycle"] = {
                "min": max(target["cycle"]["min"], junction.cycle.min),
                "max": min(target["cycle"]["max"], junction.cycle.max),
                "step": math.lcm(target["cycle"]["step"], junction.cycle.step),
            }
            if cycle["max"] < cycle["min"]:
                raise InputError(
                    f"an offset ties signals {self.master[name]!r} and {name!r}, but they allow no common cycle"
                )
            self._add(name, target, weights)
            if name not in self._numbers:
                target |= {"nema": junction.nema, "controller": junction.controller}
        for offset in original.offsets:
            groups = [self.key(j, g) for j, g in zip(offset.junctions, offset.groups, strict=True)]
            seconds, slack = original.seconds_of(offset), offset.tolerance
            rule: dict[str, Any] = {"kind": "offset", "seconds": seconds}
            if slack:
                least, most = max(seconds - slack, -LONGEST_CYCLE), min(seconds + slack, LONGEST_CYCLE)
                rule = {"kind": "lead", "min": least, "max": most}
            merged[self.master[offset.junctions[0]]]["rules"].append(rule | {"groups": groups})
        return Network.model_validate(
            original.model_dump(include={"period", "dispersion", "capacity_error"}) | {"junctions": merged}
        )

    def _add(self, name: str, target: dict[str, Any], weights: dict[tuple[str, str], float]) -> None:
        junction = self.original.junctions[name]

        def own(item: str) -> str:
            return self.key(name, item)

        target["groups"] |= {
            own(g): group.model_copy(update={"weight": weights[name, g]}) for g, group in junction.groups.items()
        }
        target["intergreens"] |= {
            own(a): {own(b): s for b, s in row.items()} for a, row in junction.intergreens.items()
        }
        target["permitted"] += [
            p.model_copy(update={"group": own(p.group), "gives_way_to": own(p.gives_way_to)})
            for p in junction.permitted
        ]
        target["rules"] += [rule.model_copy(update={"groups": tuple(map(own, rule.groups))}) for rule in junction.rules]
        target["protected_turns"] += [
            turn.model_copy(update={"group": own(turn.group), "clear_of": tuple(map(own, turn.clear_of))})
            for turn in junction.protected_turns
        ]
        target["kept_reds"] += [r.model_copy(update={"groups": tuple(map(own, r.groups))}) for r in junction.kept_reds]
        for lane, queue in junction.queues.items():
            movements = [
                movement.model_dump()
                | {
                    "id": own(movement.id),
                    "to": None,
                    "also": [own(group) for group in movement.also],
                    "group": movement.group and own(movement.group),
                    "gives_way_to": [own(foe.id) for foe in junction.priority_movements(movement)],
                    "onward": [
                        link.model_dump()
                        | {"junction": self.master[link.junction], "queue": self.key(link.junction, link.queue)}
                        for link in movement.onward
                    ],
                }
                for movement in queue.movements
            ]
            target["queues"][own(lane)] = queue.model_dump() | {"leg": None, "movements": movements}
