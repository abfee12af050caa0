"""The side of the road on which traffic keeps, as far as an extract tells."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from exporters.sumo.build.osm.extract import Extract, directions_of

_LEFT = (
    "AG AI AU BB BD BM BN BS BT BW CY DM FJ FK GB GD GG GY HK ID IE IM IN JE JM JP KE KI KN KY LC LK LS MO MS MT MU "
    "MV MW MY MZ NA NP NR NZ PG PK SB SC SG SR SZ TC TH TL TO TT TV TZ UG VC VG VI WS ZA ZM ZW"
)
_MEDIANS = (4, 60)  # metres between the two carriageways of a road
_STEP = 20  # metres between the points at which a carriageway is looked at
_OPPOSED = -0.95  # the cosine between the two carriageways
_AGREED, _FEWEST = 0.9, 5  # the share of the points that must agree, and their number


def side_of_road(extract: Extract) -> tuple[str, str] | None:
    """Return "left" or "right", and what in the map shows that."""
    if extract.country:
        return "left" if extract.country in _LEFT.split() else "right", "tags"
    if extract.sides in ({"left"}, {"right"}):
        return min(extract.sides), "tags"
    for clue, votes in (("roundabouts", _round(extract)), ("divided roads", _divided(extract))):
        for side, count in (counts := Counter(votes)).items():
            if count >= max(_AGREED * counts.total(), _FEWEST):
                return side, clue
    return None


def _round(extract: Extract) -> Iterator[str]:
    """Traffic that keeps left bends to the right all the way round."""
    for way, tags in extract.roads.items():
        if tags.get("junction") == "roundabout" and directions_of(tags) == ("forward",):
            steps = [complex(*extract.points[b]) - complex(*extract.points[a]) for a, b in _pairs(extract, way)]
            yield from ("left" if (b * a.conjugate()).imag < 0 else "right" for a, b in itertools.pairwise(steps))


def _pairs(extract: Extract, way: str) -> Iterator[tuple[str, str]]:
    return itertools.pairwise(extract.paths[way][:: -1 if directions_of(extract.roads[way]) == ("backward",) else 1])


def _divided(extract: Extract) -> Iterator[str]:
    """Traffic that keeps left has its street's other carriageway to the right."""
    streets = defaultdict[str, list[tuple[complex, complex]]](list)
    for way, tags in extract.roads.items():
        is_carriageway = tags["highway"] in ("motorway", "trunk", "primary", "secondary", "tertiary")
        if is_carriageway and len(directions_of(tags)) == 1 and (name := tags.get("name") or tags.get("ref")):
            for pair in _pairs(extract, way):
                start, end = (complex(*extract.points[node]) for node in pair)
                points = np.linspace(start, end, math.ceil(abs(end - start) / _STEP), endpoint=False)
                streets[name] += [(point, (end - start) / abs(end - start)) for point in points]
    for samples in filter(None, streets.values()):
        places = [(point.real, point.imag) for point, _ in samples]
        for (point, ahead), near in zip(samples, KDTree(places).query_ball_point(places, _MEDIANS[1]), strict=True):
            opposite = [samples[k][0] for k in near if (samples[k][1] / ahead).real < _OPPOSED]
            offset = min(((other - point) / ahead for other in opposite), key=abs, default=0j)
            if abs(offset.imag) >= _MEDIANS[0]:
                yield "left" if offset.imag < 0 else "right"
