"""A junction from a file, with the rules that a standard takes from the program in force."""

from collections.abc import Iterator, Sequence
from typing import Any

from designer.model.junction import Junction
from designer.model.protections import ProtectedTurn
from designer.model.signals import Head, Permitted, SignalGroup


def with_stated_rules(stated: Junction, wanted: Junction, unedited: Junction) -> Junction:
    """The stated junction with all rules of the `wanted` one, and with every stricter rule that its user added.

    `unedited` is the signal under the standard that the file was written for. A value found there is not the user's,
    so it gives way. All three have the same groups and heads.
    """
    dropped = (_pairs(stated) & _pairs(unedited)) - _pairs(wanted)  # foes that only the file's standard knows
    rows = {
        a: {b: s for b, s in stated.intergreens.get(a, {}).items() if frozenset((a, b)) not in dropped}
        for a in stated.groups
    }
    for a, row in wanted.intergreens.items():
        rows[a] |= {b: max(seconds, rows[a].get(b, seconds)) for b, seconds in row.items()}
    permitted = [
        pair for pair in _permitted(stated, wanted) if frozenset((pair.group, pair.gives_way_to)) not in dropped
    ]
    heads = [_head(*alike, permitted) for alike in zip(stated.heads, wanted.heads, unedited.heads, strict=True)]
    longest = _stricter(min, stated.cycle, wanted.cycle, unedited.cycle, "max")
    rules: dict[str, Any] = {
        "cycle": stated.cycle.model_copy(update={"min": min(stated.cycle.min, longest), "max": longest}),
        "groups": {
            name: _group(own, wanted.groups[name], unedited.groups[name]) for name, own in stated.groups.items()
        },
        "intergreens": {a: row for a, row in rows.items() if row},
        "permitted": permitted,
        "rules": [r for r in stated.rules if r.kind != "together-or-apart" or not _are_foes(wanted, *r.groups)],
        "heads": heads,
        "compatible": list(dict.fromkeys([*stated.compatible, *wanted.compatible])),
        "protected_turns": list(_protected_turns(stated, wanted, unedited, heads)),
        "kept_reds": [*wanted.kept_reds, *(red for red in stated.kept_reds if red not in unedited.kept_reds)],
    }
    rules |= {key: _stricter(max, stated, wanted, unedited, key) for key in ("min_arrow", "arrow_all_red")}
    fields = {key: getattr(stated, key) for key in stated.model_fields_set} | rules
    return Junction.model_validate({key: value for key, value in fields.items() if key not in rules or value})


def _stricter(choose: Any, stated: object, wanted: object, unedited: object, key: str) -> Any:
    """The wanted value of a key, or else the user's if `choose` prefers that. None sets no limit."""
    own, value = getattr(stated, key), getattr(wanted, key)
    if own is None or own == getattr(unedited, key):
        return value
    return own if value is None else choose(own, value)


def _group(stated: SignalGroup, wanted: SignalGroup, unedited: SignalGroup) -> SignalGroup:
    rules = {key: max(getattr(stated, key), getattr(wanted, key)) for key in ("min_green", "yellow", "red_amber")}
    for key, choose in (("min_red", max), ("max_red", min), ("may_stay_green", min)):
        rules[key] = _stricter(choose, stated, wanted, unedited, key)
    if stated.shortest_red is not None:  # else the file is too old to say what today's program allows
        unchanged = (key for key in ("max_greens", "shortest_red") if getattr(stated, key) == getattr(unedited, key))
        rules |= {key: getattr(wanted, key) for key in unchanged}
    return SignalGroup.model_validate(stated.model_dump(exclude_unset=True) | rules)


def _pairs(junction: Junction) -> set[frozenset[str]]:
    return {frozenset((pair.group, pair.gives_way_to)) for pair in junction.permitted}


def _are_foes(junction: Junction, a: str, b: str) -> bool:
    return (a, b) in junction.conflicts or (b, a) in junction.conflicts


def _permitted(stated: Junction, wanted: Junction) -> list[Permitted]:
    """Foes that either junction keeps apart stay apart."""
    pairs = {(pair.group, pair.gives_way_to): pair for pair in (*wanted.permitted, *stated.permitted)}
    for pair in wanted.permitted:
        own = pairs[pair.group, pair.gives_way_to]
        starts = [seconds for seconds in (own.head_start, pair.head_start) if seconds is not None]
        stricter = {"yellow_trap": own.yellow_trap and pair.yellow_trap, "head_start": max(starts, default=None)}
        traps = [seconds for seconds in (own.longest_trap, pair.longest_trap) if seconds is not None]
        stricter["longest_trap"] = min(traps, default=None)
        if any(getattr(own, key) != value for key, value in stricter.items()):
            pairs[pair.group, pair.gives_way_to] = own.model_copy(update=stricter)
    return [pair for ends, pair in pairs.items() if not _are_foes(stated, *ends) and not _are_foes(wanted, *ends)]


def _head(stated: Head, wanted: Head, unedited: Head, permitted: Sequence[Permitted]) -> Head:
    """It gives way as the standard has it, and to the further groups that are still permitted with it."""
    foes = {pair.gives_way_to for pair in permitted if pair.group in stated.groups}
    rules = {
        "gives_way_to": tuple(dict.fromkeys([*wanted.gives_way_to, *(f for f in stated.gives_way_to if f in foes)])),
        "always_gives_way": _stricter(max, stated, wanted, unedited, "always_gives_way"),
    }
    return stated.model_copy(update={key: value for key, value in rules.items() if value != getattr(stated, key)})


def _protected_turns(
    stated: Junction, wanted: Junction, unedited: Junction, heads: Sequence[Head]
) -> Iterator[ProtectedTurn]:
    """The standard's, clear of all that their heads now give way to, and the user's; the strictest of any two alike."""
    turns = [turn for turn in stated.protected_turns if turn not in unedited.protected_turns]
    for usual, head in zip(wanted.heads, heads, strict=True):
        if turn := wanted.protection_of(usual):
            turns.append(turn.model_copy(update={"clear_of": head.gives_way_to}))
    alike: dict[tuple[str, frozenset[str]], list[ProtectedTurn]] = {}
    for turn in turns:
        alike.setdefault((turn.group, frozenset(turn.clear_of)), []).append(turn)
    for own in alike.values():
        drops = [turn.drop_before for turn in own if turn.drop_before is not None]
        rules = {key: max(getattr(turn, key) for turn in own) for key in ("min_green", "all_red")}
        rules["drop_before"] = max(drops) if len(drops) == len(own) else None
        yield own[0].model_copy(update={key: value for key, value in rules.items() if value != getattr(own[0], key)})
