"""What a plan keeps of the programs in force: the standards "existing" and "simulation"."""

import tomllib
from functools import cache

from designer.model.base import Frozen, Seconds
from designer.model.standard import built_in_text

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
    """The default keeps all that the programs in force give, and so does every national standard."""
    name = "simulation" if name is not None and name.strip().lower() == "simulation" else "existing"
    return Standard(name=name, **tomllib.loads(built_in_text(name)))
