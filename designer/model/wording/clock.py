"""Times of day, as users type and read them."""

import re

from designer.model.errors import InputError

QUARTER = 900  # seconds


def clock_seconds(text: str) -> int:
    """Whole seconds, H:MM or H:MM:SS."""
    if re.fullmatch(r"\d{1,9}", text := text.strip()):
        return int(text)
    if found := re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3] or 0)
    raise InputError(f"{text!r} is not a time; give whole seconds, or hours and minutes such as 16:30")


def clock_time(seconds: float) -> str:
    """Seconds since midnight as HH:MM, with seconds if there are any."""
    whole = int(seconds)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}" + (f":{whole % 60:02}" if whole % 60 else "")
