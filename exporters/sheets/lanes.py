"""The traffic in a table of signal groups: each row's lanes, whom it gives way to, and in which groups it also goes."""

import re
from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from designer.model.errors import suggestion
from designer.model.geometry import swing
from designer.model.ground.places import coded
from designer.model.traffic import CAR_SPACING, HCM_GAPS, Conditions, Turn
from exporters.sheets.headings import GROUP_COLUMNS, Table

_MOST_LANES = 8
_MOST_SATURATION = 2400  # of one lane, in practice
_FOOT = 0.3048
_YES, _NO = ("yes", "y", "true", "x", "1"), ("", "no", "n", "false", "0", "-", "none")
_WORDS = ("mode", "may_stay_green", "downtown")


def keys_of(model: type[BaseModel], table: Table, row: int, places: Mapping[str, int]) -> dict[str, Any]:
    """A row's cells for the keys of a model. A length is in metres, unless its heading says feet."""
    sheet = table.sheet
    given: dict[str, Any] = {
        key: sheet.text(row, k).lower()
        if key in _WORDS
        else _metres(table, row, k)
        if key == "width"
        else sheet.number(row, k)
        for key, k in places.items()
        if key in model.model_fields and sheet.text(row, k)
    }
    try:
        model.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        column = places.get(str(first["loc"][0])) if first["loc"] else None
        raise sheet.error(row, column, first["msg"].removeprefix("Value error, ").replace("Input", "it")) from error
    return given


def _metres(table: Table, row: int, column: int) -> float:
    is_in_feet = re.search(r"[(\[\uff08\uff3b]\s*(ft|feet)", table.columns[column], re.IGNORECASE)
    return round((table.sheet.number(row, column) or 0) * (_FOOT if is_in_feet else 1), 2)


class Traffic:
    """A junction's `queues` and `permitted` pairs, and `notes` on what was assumed."""

    def __init__(
        self, table: Table, groups: Mapping[str, dict[str, Any]], intergreens: Mapping[str, Mapping[str, float]]
    ) -> None:
        self._table, self._places, self._intergreens = table, table.named(GROUP_COLUMNS), intergreens
        self._rows, self._modes = (
            dict(zip(groups, table.rows, strict=True)),
            {n: g.get("mode", "car") for n, g in groups.items()},
        )
        self._turns = {name: self._turn(name) for name in groups}
        self.queues: dict[str, Any] = {}
        self.permitted: list[dict[str, str]] = []
        self.notes: list[str] = []
        for name in groups:
            self._add_lanes(name)
        if blank := [
            name for name, mode in self._modes.items() if mode in ("car", "bus") and not self._text(name, "saturation")
        ]:
            self.notes.append(
                f"the saturation flow of {', '.join(blank)} is blank, so it is worked out by the HCM; "
                "evaluate shows the factors"
            )

    def _text(self, name: str, key: str) -> str:
        return self._table.sheet.text(self._rows[name], self._places[key]) if key in self._places else ""

    def _number(self, name: str, key: str) -> float | None:
        return self._table.sheet.number(self._rows[name], self._places[key]) if self._text(name, key) else None

    def _error(self, name: str, key: str, message: str) -> Exception:
        return self._table.sheet.error(self._rows[name], self._places[key], message)

    def _turn(self, name: str) -> str | None:
        if not (text := self._text(name, "movement").lower()):
            return code[1] if (code := coded(name)) else None
        turn = next((turn for turn in get_args(Turn) if text in (turn, turn[0])), None)
        if turn is None and text not in ("thru", "straight", "ahead"):
            raise self._error(name, "movement", f"there is no turn {text!r}{suggestion(text, get_args(Turn))}")
        return turn or "through"

    def _add_lanes(self, name: str) -> None:
        lanes, factor, saturation = (self._number(name, key) for key in ("lanes", "phf", "saturation"))
        if lanes is not None and lanes not in range(1, _MOST_LANES + 1):
            raise self._error(name, "lanes", f"a group has 1 to {_MOST_LANES} lanes, not {lanes:g}")
        if factor is not None and not 0.25 <= factor <= 1:
            raise self._error(name, "phf", f"a peak-hour factor lies between 0.25 and 1, but this is {factor:g}")
        count, is_driven = round(lanes or 1), self._modes[name] in ("car", "bus")
        movement: dict[str, Any] = {"group": name, "flow": (self._number(name, "flow") or 0) / (factor or 1) / count}
        movement |= {"turn": self._turns[name]} if self._turns[name] else {}
        movement |= {} if saturation is None else {"saturation": saturation}
        if is_driven and (saturation or 0) > _MOST_SATURATION:
            self.notes.append(f"group {name}: its saturation flow is very high, and is taken for each of its lanes")
        if (on_red := self._text(name, "turns_on_red").lower()) not in (*_YES, *_NO):
            raise self._error(name, "turns_on_red", f"expected yes or no, but found {on_red[:40]!r}")
        movement |= {"turns_on_red": True} if on_red in _YES else {}
        lane: dict[str, Any] = {"movements": [movement | self._greens(name)]}
        conditions = keys_of(Conditions, self._table, self._rows[name], self._places)
        lane |= {"conditions": conditions} if conditions or (is_driven and saturation is None) else {}
        if self._number(name, "storage"):
            lane["storage"] = round(_metres(self._table, self._rows[name], self._places["storage"]) / CAR_SPACING, 2)
        self.queues |= {f"{name}.{number}": lane for number in range(1, count + 1)}

    def _greens(self, name: str) -> dict[str, Any]:
        """With further groups, a turn gives way in those that can be green with its foe, and keeps its arrow."""
        also, is_unnamed = self._groups_in(name, "also"), self._text(name, "gives_way_to").lower() in _YES
        is_unnamed &= self._text(name, "gives_way_to") not in self._rows
        foes = self._oncoming(name) if is_unnamed else self._groups_in(name, "gives_way_to")
        if is_unnamed and not foes:
            raise self._error(name, "gives_way_to", "name the groups that it gives way to")
        for foe in foes:
            beside = [group for group in (name, *also) if foe not in self._intergreens.get(group, {})]
            pairs = (
                {"group": group, "gives_way_to": foe}
                for group in beside or [also[-1] if also else name]
                if group != foe
            )
            self.permitted += [pair for pair in pairs if pair not in self.permitted]
        for foe in self._oncoming(name):
            if (
                foe not in foes
                and self._turns[foe] != "right"
                and any(foe not in self._intergreens.get(g, {}) for g in (name, *also))
            ):
                self.notes.append(
                    f"{name}, by its name, crosses {foe}; nothing keeps them apart, and it is taken not to give way. "
                    "If it does, say so in a column 'gives way to'; if it must not, give their intergreens"
                )
        is_opposed = any(self._modes[foe] not in ("pedestrian", "cyclist") for foe in foes)
        # Others' pairs may name its group, so it says for itself whom it gives way to.
        has_pairs = "gives_way_to" in self._places
        return (
            ({"also": also} if also else {})
            | ({"gives_way_to": foes} if has_pairs else {})
            | (HCM_GAPS if is_opposed else {})
        )

    def _groups_in(self, name: str, key: str) -> list[str]:
        text, known = self._text(name, key), {group.lower(): group for group in self._rows}
        if text.lower() in _NO and text.lower() not in known:
            return []
        parts = [text] if text.lower() in known else re.split(r"\s*(?:[,;+/&]|\band\b)\s*", text)
        names = [own for part in parts if part for own in ([part] if part.lower() in known else part.split())]
        for own in names:
            if own.lower() not in known:
                raise self._error(name, key, f"there is no group {own!r}{suggestion(own, self._rows)}")
            if known[own.lower()] == name:
                raise self._error(name, key, f"group {name} names itself")
        return list(dict.fromkeys(known[own.lower()] for own in names))

    def _oncoming(self, name: str) -> list[str]:
        """For a left turn or U-turn named like NBL, the groups named like SBT and SBR."""
        own = coded(name)
        if own is None or self._turns[name] not in ("left", "u-turn"):
            return []
        codes = {other: code for other in self._rows if (code := coded(other))}
        facing = (other for other, code in codes.items() if swing(own[0], code[0]) == 0)
        return [other for other in facing if self._turns[other] not in ("left", "u-turn")]
