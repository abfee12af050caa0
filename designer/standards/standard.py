"""A standard's values, and the built-in ones."""

import tomllib
from functools import cache
from importlib.resources import files

from designer.model.base import Frozen, Seconds
from designer.model.errors import InputError, suggestion

BUILT_IN = ("existing", "simulation")


class Standard(Frozen):
    """Seconds; existing.toml explains each. A value that is left out is a protection that is not kept."""

    name: str
    max_cycle: Seconds | None = None
    min_arrow: Seconds | None = None
    min_red: Seconds | None = None
    assumed_walk: Seconds | None = None
    max_red: Seconds | None = None
    max_red_for_people: Seconds | None = None


@cache
def standard_named(name: str | None = None) -> Standard:
    """A built-in standard. The default keeps all that the programs in force give."""
    name = "existing" if name is None else name.strip().lower()
    if name not in BUILT_IN:
        raise InputError(f"there is no standard {name!r}{suggestion(name, BUILT_IN)}")
    text = files("designer.standards").joinpath(f"{name}.toml").read_text(encoding="utf-8")
    return Standard(name=name, **tomllib.loads(text))
