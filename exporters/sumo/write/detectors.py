"""The detectors of an actuated program, and what they say in the language of SUMO's switching conditions."""

from collections.abc import Iterable
from dataclasses import dataclass

from lxml import etree

from designer.model.junction import Junction
from exporters.common.safe_xml import Element

ALWAYS, NEVER = "1", "0"

_SHORTEST, _LONGEST = 12, 90  # metres
_SPACING = 7.5  # metres that a standing car takes
_STARTING = 7  # seconds of green in which a standing queue is no sign of a blockage
_HELD_UP = 2  # seconds of standing at a green light
_RIGHTS = {"G": 2, "g": 1, "s": 1, "o": 1, "O": 2}


@dataclass(frozen=True)
class Detector:
    """Covers a lane up to its stop line, and the lanes before a short one. `heads` has their shares of its flow."""

    id: str
    lane: str
    length: float
    heads: dict[int, float]

    def element(self) -> Element:
        """The detector, for an additional file."""
        where = {"lane": self.lane, "endPos": "-0.1", "length": f"{self.length:.0f}", "friendlyPos": "true"}
        return etree.Element("laneAreaDetector", {"id": self.id, **where, "period": "86400", "file": "NUL"})

    def share_gaining(self, now: str, then: str) -> float:
        """The share of its traffic that has more right of way in the second state."""
        return sum(share for k, share in self.heads.items() if _RIGHTS.get(then[k], 0) > _RIGHTS.get(now[k], 0))

    def open_head(self, state: str) -> int | None:
        return next((k for k in self.heads if state[k] in "Gg"), None)


class Detectors:
    """One for each lane of a signal, as long as `passage_time` seconds of driving."""

    def __init__(self, junction: Junction, prefix: str, passage_time: float) -> None:
        heads: dict[str, list[int]] = {}
        for index, head in enumerate(junction.heads):
            if head.group is not None and junction.groups[head.group].mode != "pedestrian":
                for lane, _ in head.links:
                    heads.setdefault(lane, []).append(index)
        self.all = [
            Detector(
                f"{prefix}.{number}",
                lane,
                min(max(passage_time * junction.heads[own[0]].speed / 3.6, _SHORTEST), _LONGEST),
                _shares(junction, lane, own),
            )
            for number, (lane, own) in enumerate(heads.items(), 1)
        ]
        watched = {index for own in heads.values() for index in own}
        self._unwatched = [k for k, head in enumerate(junction.heads) if head.group and k not in watched]

    def calls(self, now: str, later: Iterable[str], unless: str | None = None) -> str:
        """Somebody waits for one of the later states, and gets nothing as good from the state `unless`.

        Crossings have no detector, so they always call.
        """
        best = "".join(
            max(letters, key=lambda letter: _RIGHTS.get(letter, 0)) for letters in zip(now, *later, strict=True)
        )
        served = "".join(
            max(pair, key=lambda letter: _RIGHTS.get(letter, 0)) for pair in zip(now, unless or now, strict=True)
        )
        if any(best[k] in "Gg" and served[k] not in "Gg" for k in self._unwatched):
            return ALWAYS
        return any_of(
            # On a lane that is partly open, only a vehicle that stands is one that waits.
            f"a:{d.id}" if d.open_head(now) is None else f"(w:{d.id} > {_HELD_UP})"
            for d in self.all
            if d.share_gaining(served, best)
        )

    def flows(self, now: str, then: str, least_share: float) -> str:
        """Traffic moves on a lane of which the change would stop this share. A blocked lane holds no green."""
        losing = [d for d in self.all if d.share_gaining(then, now) > least_share and d.open_head(now) is not None]
        return any_of(
            f"(a:{d.id} and ((w:{d.id} < {_HELD_UP}) or (g:{d.open_head(now)} < {_STARTING})))" for d in losing
        )

    def queued(self, now: str, vehicles: float) -> str:
        """So many wait at the closed lanes, or their detectors are nearly full."""
        closed = [d for d in self.all if d.open_head(now) is None]
        room = sum(max(int(d.length / _SPACING) - 1, 1) for d in closed)
        return f"(({' + '.join(f'a:{d.id}' for d in closed)}) >= {min(vehicles, room):g})" if closed else ALWAYS


def any_of(terms: Iterable[str]) -> str:
    """A condition that holds if one of these does."""
    kept = [term for term in terms if term != NEVER]
    return ALWAYS if ALWAYS in kept else _joined(kept, "or") or NEVER


def all_of(terms: Iterable[str]) -> str:
    """A condition that holds if all of these do."""
    kept = [term for term in terms if term != ALWAYS]
    return NEVER if NEVER in kept else _joined(kept, "and") or ALWAYS


def negated(term: str) -> str:
    """A condition that holds if this one does not."""
    return {ALWAYS: NEVER, NEVER: ALWAYS}.get(term, f"({term} = 0)")


def _joined(terms: list[str], operator: str) -> str:
    return f"({f' {operator} '.join(terms)})" if len(terms) > 1 else "".join(terms)


def _shares(junction: Junction, lane: str, heads: list[int]) -> dict[int, float]:
    """By the counts, where the lane has a queue of its name; a turn that nobody was seen to take may yet come."""
    flows = dict.fromkeys(heads, 1.0)
    if lane in junction.queues:
        for movement in junction.queues[lane].movements:
            own = [k for k in heads if junction.heads[k].group == movement.group]
            named = [
                k
                for k in own
                if any(movement.id.endswith(f"> {to.rpartition('_')[0]}") for _, to in junction.heads[k].links)
            ]
            for k in named or own:
                flows[k] += movement.flow / len(named or own)
    return {k: flow / sum(flows.values()) for k, flow in flows.items()}
