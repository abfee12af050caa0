"""A latitude or a longitude, as people and spreadsheets write it."""

import re
import unicodedata
from collections.abc import Iterable

_NUMBER = r"\d+(?:\.\d+)?"
_DECIMAL = re.compile(rf"({_NUMBER}(?:E[+-]?\d\d?)?) ?°?")
_WITH_MINUTES = re.compile(rf"(\d{{1,3}}) ?[° ] ?([0-5]?\d(?:\.\d+)?) ?['\u2032\u2019 ]? ?(?:({_NUMBER}) ?\W{{0,2}})?")
_SIGNED = re.compile(r"([-+(NSEW]?) ?(\d.*?) ?([-)NSEW]?)")
_PLAIN = r"\d{1,3}[.,]\d{3,}"
_ANGLE = rf"(?:\d{{1,3}}[°\u00ba] ?[\d.]+['\u2032\u2019](?: ?[\d.]+[^\w\s,;/-]{{1,2}})?|{_PLAIN}°?)"
_IN_A_LINE = re.compile(rf"\({_PLAIN}\)|\b[NSEW] ?{_ANGLE}|[-\u2212\u2013]?{_ANGLE}(?: ?[NSEW]\b|-(?!\d))?")
_NEGATIVE = {"-", "(", "S", "W"}


def degrees_in(text: str) -> float | None:
    """Return the signed number, or None if the text is not one. Brackets are a spreadsheet's way to show a minus."""
    plain = unicodedata.normalize("NFKC", text[:60].replace("\u00ba", "°")).strip().upper().replace(",", ".")
    found = _SIGNED.fullmatch(re.sub("[\u2212\u2013]", "-", plain))
    if not found or (found[1] == "(") != (found[3] == ")"):
        return None
    sign = -1 if _NEGATIVE.intersection((found[1], found[3])) else 1
    if decimal := _DECIMAL.fullmatch(found[2]):
        return sign * float(decimal[1])
    if parts := _WITH_MINUTES.fullmatch(found[2]):
        return sign * sum(float(part or 0) / 60**place for place, part in enumerate(parts.groups()))
    return None


def all_degrees_in(cells: Iterable[str]) -> list[float]:
    """Return those that stand in the cells of a title, among other words."""
    found = (degrees_in(text) for cell in cells for text in _IN_A_LINE.findall(cell[:200]))
    return [degrees for degrees in found if degrees is not None]
