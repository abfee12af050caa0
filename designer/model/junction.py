"""A junction: its lights, their rules and its traffic."""

from collections.abc import Iterator
from typing import Any, Self

from pydantic import model_validator

from designer.model.errors import suggestion
from designer.model.ground.implied import implied_rules
from designer.model.ground.saturation import with_saturation_flows
from designer.model.parts import JunctionParts
from designer.model.traffic import SATURATION, Movement, Queue

SHORTEST_YELLOW = 1  # second, for cars

_QUEUE_KEYS = frozenset(Queue.model_fields)


class Junction(JunctionParts):
    """All that one controller drives. Without groups it is a priority junction.

    `intergreens[a][b]` is the least time from the end of a's green to the start of b's. `position` is in
    metres east and north, and `nema` numbers the phases of a dual-ring controller. With a `clearance`, or
    with legs but no intergreens at all, the geometry gives every intergreen that is not stated. In any case, it
    keeps apart two groups whose streams meet with neither giving way, unless they are declared `compatible`.
    `worked_out` has the intergreens that it gave, and `corrections` says where the file's own rules fell short.
    With a `min_arrow`, a turn that gives way shows priority only for so long or longer, and up to its yellow.
    Unless it is a protected turn, it also needs `arrow_all_red` between its yellow and a foe, and the other way round.
    `paths` and `assumed_crossings` serve a national standard; without them, it goes by the legs.
    What is `surveyed` goes before either.
    `protected_only` records why a standard has barred a turn from giving way.
    `keep_order` and `max_change` limit how far `retime` and `coordinate` may move from today's plan.
    `phases` lists the groups that `design` is to show together, in running order unless `keep_order` is false.
    `conditions` hold for all its lanes. With a `peak_hour_factor`, the capacity analysis divides the flows by it.
    """

    @model_validator(mode="before")
    @classmethod
    def _gather_queues(cls, data: Any) -> Any:
        """Moves the queues written inside groups to the junction, and fills in the movements."""
        if not isinstance(data, dict):
            return data
        groups, queues = data.get("groups", {}), data.get("queues", {})
        if not isinstance(groups, dict) or not isinstance(queues, dict):
            return data
        groups, queues = dict(groups), dict(queues)
        for name, group in groups.items():
            if isinstance(group, dict) and "queues" in group:
                groups[name] = {key: value for key, value in group.items() if key != "queues"}
                queues = queues | _queues_of_group(name, group["queues"], queues)
        filled = {name: _with_movement_defaults(name, queue, groups) for name, queue in queues.items()}
        return data | {"groups": groups, "queues": filled}

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        for place, group in self._group_references():
            if group not in self.groups:
                raise ValueError(f"{place} names the unknown group {group!r}{suggestion(group, self.groups)}")
        self._check_intergreens()
        self._check_yellows()
        self._check_rules()
        self._check_movements()
        self._check_heads()
        self._check_ground()
        for number in self.controller.reference_phases if self.controller else ():
            if number not in self.nema:
                raise ValueError(f"controller: the reference phase {number} is not among the NEMA phases")
        # A validator of a frozen model has no other way to fill in a field.
        for key, value in implied_rules(self).items():
            object.__setattr__(self, key, value)
            self.model_fields_set.add(key)
        object.__setattr__(self, "queues", with_saturation_flows(self))
        return self

    def _group_references(self) -> Iterator[tuple[str, str]]:
        for ending, row in self.intergreens.items():
            yield from (("intergreens", group) for group in (ending, *row))
        for pair in self.permitted:
            yield from (("permitted", group) for group in (pair.group, pair.gives_way_to))
        for compatible in self.compatible:
            yield from (("compatible", group) for group in compatible.groups)
        for rule in self.rules:
            yield from ((f"a rule of kind {rule.kind!r}", group) for group in rule.groups)
        for number, groups in enumerate(self.phases, 1):
            yield from ((f"phase {number}", group) for group in groups)
        for turn in self.protected_turns:
            yield from (("a protected turn", group) for group in turn.groups)
        for red in self.kept_reds:
            yield from (("kept_reds", group) for group in red.groups)
        for name, queue in self.queues.items():
            yield from ((f"queue {name!r}", g) for m in queue.movements for g in m.groups)
        for index, head in enumerate(self.heads):
            named = (head.group, *head.also, *head.gives_way_to, *head.red_with)
            yield from ((f"head {index}", group) for group in named if group is not None)
        for path in self.paths:
            yield "a path", path.group
        yield from (("a surveyed crossing", group) for group in self.surveyed.crossings)
        for name, crossing in self.assumed_crossings.items():
            yield from ((f"crossing {name!r}", g) for g in (*crossing.approach, *crossing.exit, *crossing.turning))
        for number, phase in self.nema.items():
            yield from ((f"NEMA phase {number}", group) for group in phase.groups)

    def _check_intergreens(self) -> None:
        for a, row in self.intergreens.items():
            for b in row:
                if a == b:
                    raise ValueError(f"group {a!r} has an intergreen to itself; remove it")
                if a not in self.intergreens.get(b, {}):
                    raise ValueError(
                        f"there is an intergreen from group {a!r} to {b!r} but none in the other direction; add the "
                        f"one from {b!r} to {a!r}"
                    )
        for pair in self.permitted:
            if pair.group == pair.gives_way_to:
                raise ValueError(f"permitted: group {pair.group!r} cannot give way to itself")

    def _check_yellows(self) -> None:
        """A controller's phase without traffic of its own may be one for people on foot."""
        driven = {movement.group for movement in self.movements.values()}
        idle = {name for phase in self.nema.values() for name in phase.groups} - driven
        for name, group in self.groups.items():
            if group.mode == "car" and group.yellow < SHORTEST_YELLOW and name not in idle:
                raise ValueError(
                    f"group {name!r} has {group.yellow:g} s of yellow, which is too short for a driver to stop; give "
                    "it a yellow, or its mode if it is not for cars"
                )

    def _check_rules(self) -> None:
        ordered = [group for rule in self.rules if rule.kind == "order" for group in rule.groups]
        for group in ordered:
            if ordered.count(group) > 1:
                raise ValueError(f"group {group!r} appears in two order rules; merge them into one")
        for group in sorted(self.ruled_groups):
            if self.groups[group].min_greens > 1:
                raise ValueError(
                    f"group {group!r} appears in a rule, so it can have only one green per cycle; remove min_greens"
                )
        for rule in self.rules:
            if rule.kind == "together-or-apart" and rule.groups[1] not in self.intergreens.get(rule.groups[0], {}):
                raise ValueError(f"{rule}, but they have no intergreens; add them")

    def _check_movements(self) -> None:
        movements: dict[str, Movement] = {}
        for name, queue in self.queues.items():
            for leg in (queue.leg, *(movement.to for movement in queue.movements)):
                if leg is not None and leg not in self.legs:
                    raise ValueError(f"queue {name!r} names the unknown leg {leg!r}{suggestion(leg, self.legs)}")
            for movement in queue.movements:
                if movement.id in movements:
                    raise ValueError(f"two movements have the id {movement.id!r}")
                movements[movement.id] = movement
        for movement in movements.values():
            for name in movement.gives_way_to or ():
                if name not in movements and name not in self.groups:
                    hint = suggestion(name, [*movements, *self.groups])
                    raise ValueError(f"movement {movement.id!r} gives way to the unknown {name!r}{hint}")
                if name in movements and name in self.groups and movements[name].group != name:
                    raise ValueError(f"{name!r} names both a group and another group's movement; rename one")

    def _check_ground(self) -> None:
        for name, queue in self.queues.items():
            if queue.crosses and (queue.leg is None or any(movement.to for movement in queue.movements)):
                raise ValueError(f"queue {name!r}: crosses is for a crossing, which has a leg and leads to none")
            if queue.crosses and not self.legs[queue.leg or ""].island:
                raise ValueError(
                    f"queue {name!r} crosses only the {queue.crosses} of leg {queue.leg!r}, which has no island; "
                    "give the leg its width in metres, such as island = 2.5"
                )
        for name, crossing in self.assumed_crossings.items():
            if name not in self.legs and not (crossing.approach_width or crossing.exit_width or crossing.approach):
                known = [*self.legs, *(other for other in self.assumed_crossings if other != name)]
                raise ValueError(f"assumed_crossings names the unknown leg {name!r}{suggestion(name, known)}")

    def _check_heads(self) -> None:
        if not self.heads:
            return
        shown = {(own, foe) for head in self.heads for own in head.groups for foe in head.gives_way_to}
        always = {head.group for head in self.heads if head.always_gives_way}
        for pair in self.permitted:
            if (pair.group, pair.gives_way_to) not in shown and pair.group not in always:
                raise ValueError(
                    f"group {pair.group!r} gives way to {pair.gives_way_to!r}, but none of its signal heads does; add "
                    f"{pair.gives_way_to!r} to gives_way_to for the signal heads of the turn"
                )


def _queues_of_group(group: str, entries: Any, taken: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(entries, list | tuple) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError(f"the queues of group {group!r} must be a list such as [{{ flow = 300 }}]")
    queues = {}
    for number, entry in enumerate(entries, 1):
        name = f"{group}.{number}"
        if name in taken:
            raise ValueError(f"queue {name!r} is given both in group {group!r} and under queues")
        movement = {key: value for key, value in entry.items() if key not in _QUEUE_KEYS}
        own = {key: value for key, value in entry.items() if key in _QUEUE_KEYS}
        queues[name] = {"movements": [{"group": group} | movement]} | own
    return queues


def _with_movement_defaults(name: str, queue: Any, groups: dict[str, Any]) -> Any:
    if isinstance(queue, Queue):
        queue = queue.model_dump(exclude_unset=True)
    if not isinstance(queue, dict) or not isinstance(queue.get("movements"), list | tuple):
        return queue
    movements = []
    for number, movement in enumerate(queue["movements"], 1):
        if isinstance(movement, Movement):
            movement = movement.model_dump(exclude_unset=True)
        if isinstance(movement, dict):
            group = groups.get(str(movement.get("group")))
            mode = group.get("mode") if isinstance(group, dict) else getattr(group, "mode", None)
            default_id = name if len(queue["movements"]) == 1 else f"{name}.{number}"
            usual = {"saturation": SATURATION[str(mode)]} if str(mode) in SATURATION else {}
            movement = {"id": default_id} | usual | movement
            if mode == "cyclist" and isinstance(flow := movement.get("flow"), dict) and flow.keys() == {"bicycle"}:
                movement["flow"] = flow["bicycle"]  # their saturation flow is in cyclists too
        movements.append(movement)
    return queue | {"movements": movements}
