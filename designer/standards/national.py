"""A network put under a national standard. Rules only get stricter, so doing it twice changes nothing more."""

import itertools
from collections.abc import Collection
from typing import Any

import networkx as nx
from pydantic import ValidationError

from designer.model.base import CycleRange
from designer.model.control.backing_up import recalls_against_backing_up
from designer.model.control.pattern import with_settings_of
from designer.model.errors import InputError
from designer.model.geometry import Clearance
from designer.model.ground.places import Places
from designer.model.junction import Junction
from designer.model.network import LONE_JUNCTION, Network
from designer.model.plan import Plan
from designer.model.protections import KeptRed, ProtectedTurn
from designer.model.signals import SHORTEST_RED, Head, NemaPhase, Permitted, Recall, SignalGroup
from designer.model.standard import NationalStandard
from designer.standards.crossing_rules import barred_pairs, barred_turns_on_red
from designer.standards.requirements import GroupTimes, Requirements
from designer.standards.turns import GivingWayTurn

_LEAST_OVERLAP = 1  # second with a walk, which a leading interval may have nearly used up
_LEAST_PLAIN_RED = 1  # second before a red-amber


class SharedGroupError(InputError):
    """No timing can protect a turn, as it shares a group with those that it must be kept from."""


def under_standard(network: Network, *standards: NationalStandard | None, only: str | None = None) -> Network:
    """The network, or `only` one signal, under its own standard and then under these; it names the last.

    Raises InputError where a signal's own limits leave no room for that.
    """
    for standard in filter(None, dict.fromkeys((network.standard, *standards))):
        names = network.signals if only is None else [network.signal_id(only)]
        signals = {name: junction_under(standard, network.junctions[name], name) for name in names}
        network = network.model_copy(update={"junctions": network.junctions | signals, "standard": standard})
    return network


def as_run(network: Network, *plans: Plan) -> Network:
    """The network with the rules, the yellows and the recalls under which these plans run."""
    for plan in plans:
        network = with_settings_of(network, plan)
    timed = {name for plan in plans for name in plan.junctions}
    only = timed.pop() if len(timed) == 1 and timed <= network.signals.keys() else None
    network = under_standard(network, *(plan.standard for plan in plans), only=only)
    return with_settings_of(network, Plan(junctions={}, recalls=needed_recalls(network)))


def needed_recalls(network: Network) -> dict[str, dict[int, Recall]]:
    """By signal, the recalls that keep its rings from backing up into a yellow trap, if the standard allows none."""
    if network.standard is None or network.standard.giving_way.yellow_trap:
        return {}
    needed = {name: recalls_against_backing_up(junction) for name, junction in network.signals.items()}
    return {name: recalls for name, recalls in needed.items() if recalls}


def junction_under(standard: NationalStandard, junction: Junction, name: str = LONE_JUNCTION) -> Junction:
    """One signal with the standard's rules added to its own."""
    where, own, cycle = "the junction" if name == LONE_JUNCTION else f"signal {name}", junction.cycle, standard.cycle
    if own.min > cycle.max or own.max < cycle.min:
        raise InputError(
            f"{where} allows cycles of {own.min:g} to {own.max:g} s, and the standard {standard.name} only "
            f"{cycle.min:g} to {cycle.max:g} s"
        )
    try:
        junction = _with_crossings_protected(standard, junction)
        junction = _with_turns(Requirements(standard, junction))
        needs = Requirements(standard, _without_default_intergreens(standard, junction))
        partners = _ending_together(needs)
        junction = _with_times(Requirements(standard, _with_equal_yellows(needs, partners)))
        return with_shortest_reds(standard, _with_equal_changes(junction, partners))
    except SharedGroupError as error:
        raise SharedGroupError(f"{where}: {error}") from error
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"{where} has limits that the standard {standard.name} rules out: {reason}") from error


def with_shortest_reds(standard: NationalStandard, junction: Junction) -> Junction:
    """Give the standard's shortest red to each group that has the usual one. Another is today's, or the user's."""
    if standard.shortest_red == SHORTEST_RED:
        return junction
    usual = {name: group for name, group in junction.groups.items() if group.shortest_red in (None, SHORTEST_RED)}
    groups = {name: group.model_copy(update={"shortest_red": standard.shortest_red}) for name, group in usual.items()}
    return junction.model_copy(update={"groups": junction.groups | groups})


def _without_default_intergreens(standard: NationalStandard, junction: Junction) -> Junction:
    """An intergreen that the default speeds gave makes way for the standard's own, unless it was edited."""
    if not junction.worked_out or (junction.clearance and junction.clearance != Clearance()):
        return junction
    needs = Requirements(standard, junction)
    rows, remaining = {name: dict(row) for name, row in junction.intergreens.items()}, dict[str, dict[str, float]]()
    for a, b, seconds in ((a, b, seconds) for a, row in junction.worked_out.items() for b, seconds in row.items()):
        if rows.get(a, {}).get(b) != seconds:
            continue
        if needs.conflicts[a, b] and not junction.nema:
            rows[a][b] = junction.groups[a].yellow
        else:
            remaining.setdefault(a, {})[b] = seconds
    return junction.model_copy(update={"intergreens": rows, "worked_out": remaining})


def _with_times(needs: Requirements) -> Junction:
    """The junction with the standard's times, and without its yellow traps. Which turns give way stays as it is."""
    junction, cycle = needs.junction, needs.standard.cycle
    rows = {name: dict(junction.intergreens.get(name, {})) for name in junction.groups}
    for (a, b), seconds in needs.intergreens.items():
        # The all-red must not shrink as the yellow grows: not unless it is worked out, and never where it is a setting.
        keeps_all_red = junction.nema or not needs.is_calculated(a, b)
        more = needs.yellow_shown(a) - junction.groups[a].yellow if keeps_all_red else 0
        rows[a][b] = needs.at_least(junction.intergreen(a, b) + more, seconds)
    changes = {
        "cycle": _cycles(junction.cycle, cycle),
        "groups": {name: _group(own, needs.groups[name], needs) for name, own in junction.groups.items()},
        "intergreens": {name: row for name, row in rows.items() if row},
        "permitted": [permitted_under(pair, needs) for pair in junction.permitted],
        "protected_turns": [arrow_under(turn, needs) for turn in junction.protected_turns],
        "kept_reds": _kept_reds(needs),
        "nema": {number: _phase(phase, needs) for number, phase in junction.nema.items()},
    }
    return _changed(junction, changes)


def _cycles(own: CycleRange, needed: CycleRange) -> CycleRange:
    """A step that the junction states goes before the standard's."""
    limits = {"min": max(own.min, needed.min), "max": min(own.max, needed.max)}
    step = {"step": needed.step} if needed.step > 1 and "step" not in own.model_fields_set else {}
    return own.model_copy(update=limits | step)


def _ending_together(needs: Requirements) -> list[set[str]]:
    """NEMA phases that meet the barrier together. With unequal changes, one green would end early: a yellow trap."""
    pairs = nx.Graph([(turn.group, foe) for turn in needs.turns for foe in turn.oncoming if needs.junction.nema])
    return list(nx.connected_components(pairs))


def _with_equal_yellows(needs: Requirements, partners: list[set[str]]) -> Junction:
    groups, rows = dict(needs.junction.groups), dict(needs.junction.intergreens)
    for names in partners:
        yellow = max(map(needs.yellow_shown, names))
        for name in names:
            more = yellow - groups[name].yellow
            rows[name] = {foe: round(seconds + more, 3) for foe, seconds in rows.get(name, {}).items()}
            groups[name] = _group(groups[name], GroupTimes(0, needs.groups[name].max_red, yellow), needs)
    return needs.junction.model_copy(update={"groups": groups, "intergreens": rows})


def _with_equal_changes(junction: Junction, partners: list[set[str]]) -> Junction:
    rows = {name: dict(row) for name, row in junction.intergreens.items()}
    apart = [pair for a, b in junction.conflicts for pair in ((a, b), (b, a))]
    for names in partners:
        own = [(a, b) for a, b in apart if a in names]
        longest = max((rows[a][b] for a, b in own), default=0)
        for a, b in own:
            rows[a][b] = longest
    return junction.model_copy(update={"intergreens": rows}) if partners else junction


def _changed(junction: Junction, changes: dict[str, Any]) -> Junction:
    """Keys that were never given stay out of the file."""
    fields = {key: getattr(junction, key) for key in junction.model_fields_set}
    return Junction.model_validate(fields | {key: new for key, new in changes.items() if new or key in fields})


def _group(own: SignalGroup, needed: GroupTimes, needs: Requirements) -> SignalGroup:
    keys = ("min_green", "yellow", "red_amber", "walk", "walk_clearance")
    times = {key: needs.at_least(getattr(own, key), getattr(needed, key)) for key in keys}
    times["max_red"] = min(needed.max_red, needed.max_red if own.max_red is None else own.max_red)
    if times["red_amber"]:
        times["min_red"] = max(own.min_red, times["red_amber"] + _LEAST_PLAIN_RED)
    # Drivers use no more of a longer yellow, so it is lost time.
    times["end_lost"] = round(own.end_lost + times["yellow"] - own.yellow, 3)
    changes = {key: seconds for key, seconds in times.items() if seconds != getattr(own, key)}
    return SignalGroup.model_validate(own.model_dump(exclude_unset=True) | changes)


def _phase(phase: NemaPhase, needs: Requirements) -> NemaPhase:
    """An actuated green may end as soon as its own minimum has run, so that must meet the standard too."""
    if phase.min_green is None:
        return phase
    times = {"min_green": max(phase.min_green, *(needs.groups[name].green_without_walk for name in phase.groups))}
    if phase.planned_green is not None:
        times["planned_green"] = max(phase.planned_green, times["min_green"])
    return phase.model_copy(update=times)


def permitted_under(pair: Permitted, needs: Requirements) -> Permitted:
    """A permitted pair without a yellow trap, and with any leading pedestrian interval.

    A turn that starts as the traffic before it turns yellow looks protected. So it joins that green, or waits.
    """
    is_walked = needs.junction.groups[pair.gives_way_to].mode == "pedestrian"
    overlap = _LEAST_OVERLAP if is_walked else needs.standard.green.least
    changes: dict[str, Any] = {"overlap": max(pair.overlap or 0, overlap)}
    is_oncoming = any(turn.group == pair.group and pair.gives_way_to in turn.oncoming for turn in needs.turns)
    is_unknown = not needs.is_calculated(pair.group, pair.gives_way_to)
    if pair.yellow_trap and (is_oncoming or is_unknown) and not needs.standard.giving_way.yellow_trap:
        changes["yellow_trap"] = False
    if (lead := needs.leading_intervals.get((pair.group, pair.gives_way_to))) is not None:
        changes["head_start"] = lead
    return pair.model_copy(update=changes)


def arrow_under(turn: ProtectedTurn, needs: Requirements) -> ProtectedTurn:
    """An arrow that drops to giving way does so a whole intergreen before its foes start."""
    if turn.drop_before is None:
        return turn
    needed = (needs.intergreens.get((turn.group, foe), 0) for foe in turn.clear_of)
    return turn.model_copy(update={"drop_before": max([turn.drop_before, *needed])})


def _kept_reds(needs: Requirements) -> list[KeptRed]:
    """The file's own stay, unless they are for a crossing that the user has struck out, or a new one covers them."""
    struck_out = [name for name, own in needs.junction.assumed_crossings.items() if own.exists is False]
    gone = {
        f"the {side} {part}"
        for side in map(Places(needs.junction).side, struck_out)
        for part in ("approach", "exit", "road")
    }
    kept = [red for red in needs.junction.kept_reds if red.name not in gone]
    for red in needs.kept_reds:
        if not any(_covers(other, red) for other in kept):
            kept = [*(other for other in kept if not _covers(red, other)), red]
    return kept


def _covers(red: KeptRed, other: KeptRed) -> bool:
    comes_as_soon = other.longest_gap is None or (red.longest_gap is not None and red.longest_gap <= other.longest_gap)
    return set(red.groups) >= set(other.groups) and red.min_red >= other.min_red and comes_as_soon


def _with_crossings_protected(standard: NationalStandard, junction: Junction) -> Junction:
    """Traffic that may not run with a crossing or a bicycle signal is kept apart from it, on red too."""
    reasons, not_on_red = dict(junction.protected_only), barred_turns_on_red(standard, junction)
    for (group, foe), limit in barred_pairs(standard, junction).items():
        junction = _kept_apart(junction, group, [foe])
        reasons.setdefault(f"traffic of group {group} across group {foe}", limit.reason)
    queues = dict(junction.queues)
    for name, queue in junction.queues.items():
        movements = []
        for movement in queue.movements:
            if signal := not_on_red.get(movement.id):
                movement = movement.model_copy(update={"turns_on_red": False, "saturation_on_red": None})
                reasons.setdefault(f"turn on red of {movement.id}", f"it crosses the bicycle signal of group {signal}")
            movements.append(movement)
        queues[name] = queue.model_copy(update={"movements": tuple(movements)})
    if reasons == junction.protected_only and queues == junction.queues:
        return junction
    return _changed(junction, {"protected_only": reasons, "queues": queues})


def _with_turns(needs: Requirements) -> Junction:
    """Turns that may not give way are kept apart from their foes, and those that need an arrow get one.

    One whose controller has no phase for that stays as it is. Its signal can still be timed, and stays unfit.
    """
    junction, reasons = needs.junction, dict(needs.junction.protected_only)
    for turn in itertools.filterfalse(needs.lacks_phase, needs.turns):
        if (limit := turn.barred or turn.arrow) and turn.group in turn.foes and not needs.has_other_group(turn):
            raise SharedGroupError(
                f"the {turn} needs protection, as {limit.reason}; but it shares group {turn.group!r} with the traffic "
                "that it crosses, so give it a group of its own"
            )
        if turn.barred is None:
            continue
        reason = turn.barred.reason
        if needs.has_other_group(turn):
            junction = _without_green(junction, turn)
        else:
            junction = _one_after_the_other(_kept_apart(junction, turn.group, turn.foes), needs.split_phases(turn))
            if any(path.turn == "through" for path in needs.paths_by_group[turn.group]):
                reason += "; it has no signal head of its own, so the adjacent through traffic must wait too"
                if junction.nema and not junction.is_in_the_street:
                    reason += ", and the plan fits its controller only once you add a phase for the turn"
        reasons.setdefault(str(turn), reason)
    junction = _changed(junction, {"protected_only": reasons})
    remaining = Requirements(needs.standard, junction)
    for turn in remaining.turns:
        if turn.arrow and remaining.lacks_arrow(turn) and not remaining.lacks_phase(turn):
            junction = with_arrow(junction, turn, needs.standard.green.least)
    return junction


def _one_after_the_other(junction: Junction, numbers: tuple[int, ...]) -> Junction:
    """Split phasing: the phases all move into the ring of the first."""
    if not numbers:
        return junction
    _, ring = junction.nema[numbers[0]].place(numbers[0])
    moved = {n: junction.nema[n].model_copy(update={"ring": ring, "position": k}) for k, n in enumerate(numbers, 1)}
    return junction.model_copy(update={"nema": junction.nema | moved})


def _without_green(junction: Junction, turn: GivingWayTurn) -> Junction:
    """A protected-permitted turn keeps its protected green alone."""
    queues, lanes = dict(junction.queues), {path.lane for path in turn.paths}
    way_out = turn.paths[0].exit  # a leg, or in a SUMO net an edge
    exits = {way_out, *(name for name, leg in junction.legs.items() if way_out in map(_edge_of, leg.exit_ids))}
    for name in lanes & queues.keys():
        movements = []
        for movement in queues[name].movements:
            if movement.to in exits and (rest := [g for g in movement.groups if g != turn.group]):
                changes = {"group": rest[0], "also": tuple(rest[1:])} | ({} if rest[1:] else {"gives_way_to": ()})
                movement = movement.model_copy(update=changes)
            movements.append(movement)
        queues[name] = queues[name].model_copy(update={"movements": tuple(movements)})
    heads = tuple(_head_without(head, turn) for head in junction.heads)
    gone = {(path.group, path.shape) for path in turn.paths}
    paths = tuple(path for path in junction.paths if (path.group, path.shape) not in gone)
    junction = _changed(junction, {"queues": queues, "paths": paths}).model_copy(
        update={"heads": heads} if heads else {}
    )
    own = [movement for movement in junction.movements.values() if turn.group in movement.groups]
    needed = {group for movement in own for foe in junction.priority_movements(movement) for group in foe.groups}
    if heads:  # these say it exactly
        needed = {foe for head in heads if turn.group in head.groups for foe in head.gives_way_to}
    idle = [p for p in junction.permitted if p.group == turn.group and p.gives_way_to in set(turn.foes) - needed]
    # A pair with intergreens of its own would turn into a conflict.
    idle = [pair for pair in idle if pair.gives_way_to not in junction.intergreens.get(pair.group, {})]
    return _changed(junction, {"permitted": [pair for pair in junction.permitted if pair not in idle]})


def _edge_of(lane: str) -> str:
    return lane.rpartition("_")[0]


def _head_without(head: Head, turn: GivingWayTurn) -> Head:
    ways = {(path.lane, path.exit) for path in turn.paths}
    rest = [group for group in head.groups if group != turn.group]
    if not rest or not any((lane, _edge_of(to)) in ways for lane, to in head.links):
        return head
    alone = {} if rest[1:] else {"gives_way_to": (), "always_gives_way": False}
    return head.model_copy(update={"group": rest[0], "also": tuple(rest[1:])} | alone)


def _kept_apart(junction: Junction, group: str, foes: Collection[str]) -> Junction:
    apart = {(group, foe) for foe in foes} | {(foe, group) for foe in foes}

    def still(own: str | None, others: Collection[str]) -> tuple[str, ...]:
        return tuple(other for other in others if (own, other) not in apart)

    rows = {name: dict(row) for name, row in junction.intergreens.items()}
    for a, b in sorted(apart):
        rows.setdefault(a, {})[b] = junction.intergreen(a, b)
    turns = [t.model_copy(update={"clear_of": still(t.group, t.clear_of)}) for t in junction.protected_turns]
    heads = [
        head.model_copy(update={"gives_way_to": still(head.group, head.gives_way_to)}) if head.gives_way_to else head
        for head in junction.heads
    ]
    changes = {
        "intergreens": rows,
        "permitted": [pair for pair in junction.permitted if (pair.group, pair.gives_way_to) not in apart],
        "protected_turns": list(dict.fromkeys(turns)),
        "heads": heads,
        "rules": [r for r in junction.rules if r.kind != "together-or-apart" or r.groups not in apart],
        "compatible": [pair for pair in junction.compatible if pair.groups not in apart],
    }
    return _changed(junction, changes)


def with_arrow(junction: Junction, turn: GivingWayTurn, seconds: float) -> Junction:
    """A head shows an arrow only when all that it gives way to is clear."""
    heads = [head for head in junction.heads if head.group == turn.group]
    minor = {pair.gives_way_to for pair in junction.permitted if pair.group == turn.group}
    foes = next((head.gives_way_to for head in heads if set(head.gives_way_to) >= set(turn.oncoming)), None)
    foes = foes or tuple(foe for foe in turn.foes if foe in minor or foe in turn.oncoming)
    same = [own for own in junction.protected_turns if own.group == turn.group and set(own.clear_of) == set(foes)]
    arrow = same[0] if same else ProtectedTurn(name=f"the {turn}", group=turn.group, clear_of=foes)
    others = [own for own in junction.protected_turns if own not in same[:1]]
    return _changed(junction, {"protected_turns": [*others, arrow.model_copy(update={"min_green": seconds})]})
