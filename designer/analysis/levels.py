"""Levels of service: the HCM's, and those of the German HBS."""

import math

from designer.model.signals import Mode

HCM_LIMITS = (10, 20, 35, 55, 80)  # the most seconds of levels A to E
_HBS: dict[Mode, tuple[float, ...]] = {
    "car": (20, 35, 50, 70, math.inf),
    "bus": (5, 15, 25, 40, 60),
    "tram": (5, 15, 25, 40, 60),
    "cyclist": (30, 40, 55, 70, 85),
    "pedestrian": (30, 40, 55, 70, 85),
}


def level_of_service(delay: float, degree: float = 0) -> str:
    """The HCM's letter for a control delay; any overloaded lane gets F."""
    return _letter(HCM_LIMITS, delay, degree)


def hbs_level(mode: Mode, wait: float, degree: float = 0) -> str:
    """The HBS's letter for a mean wait, or for people on foot and cyclists their longest."""
    return _letter(_HBS[mode], wait, degree)


def _letter(limits: tuple[float, ...], seconds: float, degree: float) -> str:
    return (
        "F"
        if degree > 1
        else next((letter for letter, most in zip("ABCDE", limits, strict=True) if seconds <= most), "F")
    )
