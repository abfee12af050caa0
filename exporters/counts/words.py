"""What a heading says: an approach, a turn and a class of vehicle, in any order and spelling."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache
from typing import Literal, NamedTuple

from designer.model.geometry import turn_between
from designer.model.traffic import Turn

Sense = Literal["from", "towards"]  # what a bare compass point means
PEDESTRIAN = "pedestrian"
SLIGHT, SHARP = -1, 1  # how much a turn bends, where an approach has several to one side


def _spelt(meanings: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in meanings.items() for word in words.split()}


_POINTS = {"n": 0, "ne": 45, "e": 90, "se": 135, "s": 180, "sw": 225, "w": 270, "nw": 315}
_COMPASS = _spelt(
    {"n": "north nord norden", "e": "east ost osten est", "s": "south sud suden", "w": "west westen ouest"}
    | {"ne": "northeast", "se": "southeast", "sw": "southwest", "nw": "northwest"}
)
_TURNS: dict[str, Turn] = {
    **dict.fromkeys(("l", "lt", "left", "lefts", "lft", "links"), "left"),
    **dict.fromkeys(("t", "th", "thr", "thru", "through", "straight", "str", "ahead", "geradeaus"), "through"),
    **dict.fromkeys(("r", "rt", "right", "rights", "rgt", "rtor", "rechts"), "right"),
    **dict.fromkeys(("u", "ut", "uturn", "uturns", "wender"), "u-turn"),
}
CLASS_WORDS = _spelt(
    {
        "car": "car cars auto autos light lights passenger pc lv lgv lgvs van vans taxi taxis pickup pickups pkw lfw "
        "unshifted",
        "truck": "truck trucks heavy heavies hv hvs hgv hgvs ogv medium mediums lorry lorries sut ht lkw camions",
        "articulated": "articulated artic artics semi semis trailer trailers lastzug",
        "bus": "bus buses busses busse coach coaches psv",
        "motorcycle": "motorcycle motorcycles motorbike motorbikes moped mopeds mc mcl krad motos",
        "bicycle": "bicycle bicycles bike bikes cycle cycles cyclist cyclists pcl rad velos",
        PEDESTRIAN: "ped peds pedestrian pedestrians people crosswalk crosswalks xwalk crossing crossings fussganger "
        "pietons",
    }
)
# Of several classes that were counted as one, the first of these is by far the most common.
_USUAL_ORDER = ("car", "truck", "articulated", "bus", "motorcycle", "bicycle", PEDESTRIAN)
_BENDS = dict.fromkeys(("bear", "slight", "soft", "half"), SLIGHT) | dict.fromkeys(("hard", "sharp"), SHARP)
_SECOND_TURN = re.compile(r"(?<![a-z])(?:[nsew][bew] ?)?[lr]2(?!\d)", re.IGNORECASE)  # Synchro's NBL2 is the sharper
_TOTALS = frozenset(("total", "totals", "tot", "subtotal", "sum", "summe", "all", "gesamt", "combined"))
_UNASSIGNED = frozenset(("unassigned", "unknown", "unallocated", "none"))
_FILLING = """turn turns turning movement movements vehicle vehicles veh vehs vph volume volumes vol count counts flow
    traffic approach app appr int intersection grand per min mins minute minutes h hr hour hourly on road red the and
    lane single unit goods cw ccw kfz demand in of at only going motor classes quantity qty value"""
_FILLERS = frozenset(_FILLING.split())
_COUNT_WORDS = "vehicles veh vph volume volumes vol count counts flow demand kfz quantity qty value"
_COUNTS = frozenset(_COUNT_WORDS.split())
_OTHER_FIGURES = """note notes comment comments remark remarks description weather temperature temp rain speed speeds
    occupancy headway queue queues delay percent percentage pct share ratio factor phf average avg mean rolling running
    cumulative id index row rank year month week weekday duration length size seconds seconde code uid lanes"""
_NO_TRAFFIC = frozenset(_OTHER_FIGURES.split())
_POINT = "|".join(sorted(_POINTS, key=len, reverse=True))
_PIECES = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]+")
_SHORT_TURN = "|".join(sorted(_TURNS, key=len, reverse=True))
_PHRASES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(north|south) (east|west)(?=bound\b|\b)", r"\1\2"),
        (r"(?<=[a-z])bound", " bound "),
        (r"\bu turns?\b", "uturn"),
        (r"\b(articulated|semi) (trucks?|lorry|lorries)\b|\b(tractor|truck) trailers?\b", "articulated"),
        (r"\b(articulated|heavy|light|school|transit|mini) (bus|buses)\b", "buses"),
        (r"\blight trucks?\b|\bcamions legers\b|\baxles? long\b", "vans"),
        (r"\bcamions articules\b", "articulated"),
        (r"\bcamions (lourds|porteurs)\b|\b(large )?axles?\b(?! tire)", "trucks"),
        (r"\bmicromobility\b|\be scooters?\b|\bscooter(?= volumes\b)", "bicycles"),
        (r"\bstr(eet)? (?=tot(al)?\b)|\bdirection (?=left|thr|right|u\b|uturn)", ""),
        (r"^([nsew]b) st$", r"\1 thru"),
        (r"\bapproche (\w+)", r"\1 approach"),
        (r"\b([nsew]x) others?\b", r"\1"),
        (r"\b(motor|m) (cycle|bike)s?\b", "motorcycles"),
        (r"\b(pedal|push|p) (cycle|bike)s?\b", "bicycles"),
        (r"\bnumber of\b|\bclass breakdown\b", ""),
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
    `classes` has the words that name classes of vehicles, and `kind` is the class that they count as.
    """

    heading: int | None = None
    turn: Turn | None = None
    kind: str | None = None
    hint: int | None = None
    point: int | None = None
    bend: int | None = None
    classes: str | None = None
    is_total: bool = False
    is_unassigned: bool = False
    rest: str = ""

    @property
    def is_known(self) -> bool:
        """Whether every word is understood, and says something."""
        return not self.rest and self != Parts()

    def within(self, outer: "Parts") -> "Parts":
        """With what a heading above it or a label beside it adds."""
        stated = (b if a is None else a for a, b in zip(self[:7], outer[:7], strict=True))
        flags = (self.is_total or outer.is_total, self.is_unassigned or outer.is_unassigned)
        return Parts._make((*stated, *flags, self.rest))


def words_of(text: str) -> list[str]:
    """In lower case, without accents and digits. "NBLeft_2" has two."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text.replace("ß", "ss")) if not unicodedata.combining(c))
    return [piece.lower() for piece in _PIECES.findall(plain)]


@lru_cache(maxsize=4096)
def parts_of(text: str, sense: Sense | None = None) -> Parts:
    """Of a heading such as "SB_cars_r", "Left Turn (HGV)" or "Elm St From North"."""
    joined = " ".join(words_of(re.sub(r"-?>|(?<=\b[NESW]):(?=[NESW]\b)", " to ", text[:200])))
    if not sense and (code := re.fullmatch("([nsew])([ltru])|s", joined)):  # ST and S may also mean straight on
        return Parts(turn=_TURNS[code[2] or "t"], hint=_POINTS[code[1]] if code[1] else None)
    for pattern, replacement in _PHRASES:
        joined = pattern.sub(replacement, joined)
    joined = " ".join(_COMPASS.get(word, word) for word in joined.split())
    for pattern, replacement in _APPROACHES:
        joined = pattern.sub(replacement, joined)
    found, rest, classes = Parts(bend=SHARP if _SECOND_TURN.search(text[:200]) else None), [], []
    for word in joined.split():
        way, _, point = word.partition(":")
        if way == "to" and point and found.heading is not None:
            turn = turn_between(found.heading + 180, _POINTS[point])
            rest += [point] if found.turn not in (None, turn) else []  # the words and the legs disagree
            found = found._replace(turn=turn)
        elif point and found.heading not in (None, _heading(way, point)):
            rest.append(point)  # a count of two approaches together
        elif point:
            found = found._replace(heading=_heading(way, point))
        elif word in _POINTS and found.point is None:
            found = found._replace(point=_POINTS[word])
        elif word in _TURNS and found.turn in (None, _TURNS[word]):
            found = found._replace(turn=_TURNS[word])
        elif word in _BENDS:
            found = found._replace(bend=_BENDS[word])
        elif word in CLASS_WORDS:
            classes.append(word)
        elif word in _TOTALS or word in _UNASSIGNED:
            found = found._replace(is_total=word in _TOTALS, is_unassigned=word in _UNASSIGNED)
        elif word not in _FILLERS:
            rest.append(word)
    if sense and not rest and found.heading is None and found.point is not None:
        found = found._replace(heading=found.point if sense == "towards" else (found.point + 180) % 360, point=None)
    kind = main_kind({CLASS_WORDS[word] for word in classes}, has_turn=found.turn is not None)
    return found._replace(kind=kind, classes=" ".join(classes) or None, rest=" ".join(rest))


def main_kind(kinds: Collection[str], *, has_turn: bool) -> str | None:
    """The class that a count of several is taken for. Beside vehicles, people are those who make no turn."""
    if PEDESTRIAN in kinds and not has_turn:
        return PEDESTRIAN
    return next((kind for kind in _USUAL_ORDER if kind in kinds), None)


def _heading(way: str, point: str) -> int:
    return _POINTS[point] if way == "towards" else (_POINTS[point] + 180) % 360


def is_plain_count(text: str) -> bool:
    """Whether a heading only says that counts stand below it, as "Volume (veh/h)" does."""
    return parts_of(text) == Parts() and not _COUNTS.isdisjoint(words_of(text))


def is_no_traffic(text: str) -> bool:
    """Whether a heading or a title says that its numbers are something other than vehicles or people."""
    return "%" in text or not _NO_TRAFFIC.isdisjoint(words_of(text))


def street_in(text: str) -> str:
    """What is left of a heading such as "Elm St Northbound" without its approach."""
    rest = re.sub(r"(?i)\b(from (the )?\w+|(north|south|east|west)+[ -]?bound|[nsew]{1,2}/?b|approach)\b", " ", text)
    return " ".join(rest.split()).strip(" -:,/()") if parts_of(text).rest else ""
