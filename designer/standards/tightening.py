"""A junction from a file, put under a standard."""

from collections.abc import Sequence
from typing import Any, TypeVar

from designer.model.junction import Junction
from designer.model.signals import Head, Permitted, SignalGroup

_Limit = TypeVar("_Limit", float, float | None)


def under_standard(stated: Junction, wanted: Junction, others: Sequence[Junction]) -> Junction:
    """The stated junction with all rules of the `wanted` one, and with every stricter rule that its user added.

    `others` is the same signal under each built-in standard. A value found there is not the user's, so it gives way.
    All have the same groups and heads.
    """
    rows = {a: dict(stated.intergreens.get(a, {})) for a in stated.groups}
    for a, row in wanted.intergreens.items():
        rows[a] |= {b: max(seconds, rows[a].get(b, seconds)) for b, seconds in row.items()}
    permitted = _permitted(stated, wanted)
    longest = _lower(stated.cycle.max, wanted.cycle.max, [other.cycle.max for other in others])
    rules: dict[str, Any] = {
        "cycle": {"min": min(stated.cycle.min, longest), "max": longest},
        "groups": {
            name: _group(group, wanted.groups[name], [other.groups[name] for other in others])
            for name, group in stated.groups.items()
        },
        "intergreens": {a: row for a, row in rows.items() if row},
        "permitted": permitted,
        "rules": [r for r in stated.rules if r.kind != "together-or-apart" or not _are_foes(wanted, *r.groups)],
        "heads": [_head(own, head, permitted) for own, head in zip(stated.heads, wanted.heads, strict=True)],
        "min_arrow": wanted.min_arrow,
        "arrow_all_red": wanted.arrow_all_red,
    }
    if stated.min_arrow not in (None, *(other.min_arrow for other in others)):
        rules["min_arrow"] = max(stated.min_arrow or 0, wanted.min_arrow or 0)
    for key in ("protected_turns", "kept_reds"):
        added = [rule for rule in getattr(stated, key) if all(rule not in getattr(other, key) for other in others)]
        rules[key] = [*getattr(wanted, key), *added]
    fields = {key: getattr(stated, key) for key in stated.model_fields_set} | rules
    return Junction.model_validate({key: value for key, value in fields.items() if key not in rules or value})


def _lower(stated: _Limit, wanted: _Limit, usual: Sequence[_Limit]) -> _Limit:
    if stated is None or stated in usual:
        return wanted
    return stated if wanted is None else min(stated, wanted)


def _group(stated: SignalGroup, wanted: SignalGroup, others: Sequence[SignalGroup]) -> SignalGroup:
    rules = {key: max(getattr(stated, key), getattr(wanted, key)) for key in ("min_green", "yellow", "red_amber")}
    is_usual = any(stated.min_red == other.min_red for other in others)
    rules["min_red"] = wanted.min_red if is_usual else max(stated.min_red, wanted.min_red)
    rules["max_red"] = _lower(stated.max_red, wanted.max_red, [other.max_red for other in others])
    rules["may_stay_green"] = wanted.may_stay_green
    return SignalGroup.model_validate(stated.model_dump(exclude_unset=True) | rules)


def _are_foes(junction: Junction, a: str, b: str) -> bool:
    return (a, b) in junction.conflicts or (b, a) in junction.conflicts


def _permitted(stated: Junction, wanted: Junction) -> list[Permitted]:
    """Foes that either junction keeps apart stay apart."""
    pairs = {(pair.group, pair.gives_way_to): pair for pair in stated.permitted}
    for pair in wanted.permitted:
        own = pairs.setdefault((pair.group, pair.gives_way_to), pair)
        starts = [seconds for seconds in (own.head_start, pair.head_start) if seconds is not None]
        stricter = {"yellow_trap": own.yellow_trap and pair.yellow_trap, "head_start": max(starts, default=None)}
        if any(getattr(own, key) != value for key, value in stricter.items()):
            pairs[pair.group, pair.gives_way_to] = own.model_copy(update=stricter)
    return [pair for ends, pair in pairs.items() if not _are_foes(stated, *ends) and not _are_foes(wanted, *ends)]


def _head(stated: Head, wanted: Head, permitted: Sequence[Permitted]) -> Head:
    """It gives way as the standard has it, and to the further groups that its user permits."""
    foes = {pair.gives_way_to for pair in permitted if pair.group in stated.groups}
    gives_way_to = dict.fromkeys([*wanted.gives_way_to, *(foe for foe in stated.gives_way_to if foe in foes)])
    rules = {"gives_way_to": tuple(gives_way_to), "always_gives_way": wanted.always_gives_way}
    return stated.model_copy(update={key: value for key, value in rules.items() if value != getattr(stated, key)})
