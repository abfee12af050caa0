"""What a heading says: an approach, a turn and a class of vehicle, in any order and spelling."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from designer.model.geometry import turn_between
from designer.model.traffic import Turn

Sense = Literal["from", "towards"]  # what a bare compass point means
PEDESTRIAN = "pedestrian"


def _spelt(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_POINTS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_COMPASS = _spelt(
    {"n": "north nord norden", "e": "east ost osten", "s": "south sud suden", "w": "west westen"}
    | {"ne": "northeast", "se": "southeast", "sw": "southwest", "nw": "northwest"}
)
_TURNS: dict[str, Turn] = {
    **dict.fromkeys(("l", "lt", "left", "lefts", "lft", "links"), "left"),
    **dict.fromkeys(("t", "th", "thr", "thru", "through", "straight", "str", "ahead", "geradeaus"), "through"),
    **dict.fromkeys(("r", "rt", "right", "rights", "rgt", "rtor", "rechts"), "right"),
    **dict.fromkeys(("u", "ut", "uturn", "uturns", "wender"), "u-turn"),
}
_CLASSES = _spelt(
    {
        "car": "car cars auto autos light lights passenger pc lv lgv van vans taxi taxis pkw lfw",
        "truck": "truck trucks heavy heavies hv hvs hgv hgvs ogv medium mediums lorry lorries sut lkw",
        "articulated": "articulated artic artics semi semis trailer trailers lastzug",
        "bus": "bus buses busses coach coaches psv",
        "motorcycle": "motorcycle motorcycles motorbike motorbikes mc mcl krad",
        "bicycle": "bicycle bicycles bike bikes cycle cycles cyclist cyclists pcl rad",
        PEDESTRIAN: "ped peds pedestrian pedestrians crosswalk xwalk crossing fussganger",
    }
)
_TOTALS = frozenset(("total", "totals", "tot", "sum", "summe", "all", "gesamt"))
_UNASSIGNED = frozenset(("unassigned", "unknown", "unallocated"))
_FILLING = """turn turns turning movement vehicle vehicles veh vph volume volumes vol count counts flow traffic approach
    app appr int intersection grand per min mins minute minutes h hr hour hourly on road red the and bear hard slight
    sharp lane single unit goods cw ccw kfz demand"""
_FILLERS = frozenset(_FILLING.split())
_POINT = "|".join(sorted(_POINTS, key=len, reverse=True))
_PIECES = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+")
_SHORT_TURN = "|".join(sorted(_TURNS, key=len, reverse=True))
_PHRASES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(north|south) (east|west)(?=bound\b|\b)", r"\1\2"),
        (r"(?<=[a-z])bound", " bound "),
        (r"\bu turns?\b", "uturn"),
        (r"\b(articulated|semi) trucks?\b", "articulated"),
        (r"\b(bi)?(cycles?|kes?) (on|in) (crosswalk|crossing)\b", "peds"),
    )
]
_APPROACHES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"\b({_POINT}) ?(?:bound|bd|b)\b", r"towards:\1"),
        (rf"\b({_POINT})b({_SHORT_TURN})\b", r"towards:\1 \2"),
        (r"\b(ne|se|sw|nw)([ltru])\b", r"towards:\1 \2"),
        (rf"\b(?:from (?:the )?|von )?({_POINT}) to ({_POINT})\b", r"from:\1 to:\2"),
        (rf"\b(?:from (?:the )?|von )({_POINT})\b", r"from:\1"),
        (rf"(?<!:)\b({_POINT}) (?:leg|arm|approach|appr|side)\b", r"from:\1"),
        (r"\b([nsew])x\b", r"from:\1 crossing"),
    )
]


class Parts(NamedTuple):
    """`heading` is that of travel, in degrees. A `hint` is one that counts only where nothing else gives it.

    `point` is a bare compass point, which may mean from there or towards it. `rest` has the words not understood.
    """

    heading: int | None = None
    turn: Turn | None = None
    kind: str | None = None
    hint: int | None = None
    point: int | None = None
    is_total: bool = False
    is_unassigned: bool = False
    rest: str = ""

    @property
    def is_known(self) -> bool:
        """Whether every word is understood, and says something."""
        return not self.rest and self != Parts()

    def within(self, outer: "Parts") -> "Parts":
        """With what a heading above it or a label beside it adds."""
        heading, turn, kind, hint, point = (b if a is None else a for a, b in zip(self[:5], outer[:5], strict=True))
        flags = (self.is_total or outer.is_total, self.is_unassigned or outer.is_unassigned)
        return Parts(heading, turn, kind, hint, point, *flags, self.rest)  # type: ignore[arg-type]


def words_of(text: str) -> list[str]:
    """In lower case, without accents and digits. "NBLeft_2" has two."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.replace("ß", "ss")) if not unicodedata.combining(c))
    return [piece.lower() for piece in _PIECES.findall(plain)]


@lru_cache(maxsize=4096)
def parts_of(text: str, sense: Sense | None = None) -> Parts:
    """Of a heading such as "SB_cars_r", "Left Turn (HGV)" or "Elm St From North"."""
    joined = " ".join(words_of(re.sub(r"-?>", " to ", text[:200])))
    if not sense and (code := re.fullmatch("([nsew])([ltru])|s", joined)):  # ST and S may also mean straight on
        return Parts(turn=_TURNS[code[2] or "t"], hint=_POINTS[code[1]] if code[1] else None)
    for pattern, replacement in _PHRASES:
        joined = pattern.sub(replacement, joined)
    joined = " ".join(_COMPASS.get(word, word) for word in joined.split())
    for pattern, replacement in _APPROACHES:
        joined = pattern.sub(replacement, joined)
    found, rest = Parts(), []
    for word in joined.split():
        way, _, point = word.partition(":")
        if way == "to" and point and found.heading is not None:
            found = found._replace(turn=turn_between(found.heading + 180, _POINTS[point]))
        elif point:
            found = found._replace(heading=_heading(way, point))
        elif word in _POINTS and found.point is None:
            found = found._replace(point=_POINTS[word])
        elif word in _TURNS and found.turn is None:
            found = found._replace(turn=_TURNS[word])
        elif word in _CLASSES:
            found = found._replace(kind=found.kind if found.kind == PEDESTRIAN else _CLASSES[word])
        elif word in _TOTALS or word in _UNASSIGNED:
            found = found._replace(is_total=word in _TOTALS, is_unassigned=word in _UNASSIGNED)
        elif word not in _FILLERS:
            rest.append(word)
    if sense and not rest and found.heading is None and found.point is not None:
        found = found._replace(heading=found.point if sense == "towards" else (found.point + 180) % 360, point=None)
    return found._replace(rest=" ".join(rest))


def _heading(way: str, point: str) -> int:
    return _POINTS[point] if way == "towards" else (_POINTS[point] + 180) % 360


def is_plain_count(text: str) -> bool:
    """Whether a heading only says that counts stand below it, as "Volume (veh/h)" does."""
    counts = {"vehicles", "veh", "vph", "volume", "volumes", "vol", "count", "counts", "flow", "demand", "kfz"}
    return parts_of(text) == Parts() and not counts.isdisjoint(words_of(text))


def street_in(text: str) -> str:
    """What is left of a heading such as "Elm St Northbound" without its approach."""
    rest = re.sub(r"(?i)\b(from (the )?\w+|(north|south|east|west)+[ -]?bound|[nsew]{1,2}/?b|approach)\b", " ", text)
    return " ".join(rest.split()).strip(" -:,/()") if parts_of(text).rest else ""
