"""The faults in a table of many junctions. Each matters only if its junction turns out to be in the network."""

from collections.abc import Iterator
from contextlib import contextmanager

from designer.model.errors import InputError


class Faults:
    """`first` has each junction's first fault, by the names in its rows."""

    def __init__(self) -> None:
        self.first: dict[tuple[str, ...], InputError] = {}

    @contextmanager
    def kept_for(self, names: tuple[str, ...]) -> Iterator[None]:
        """Keep an InputError for this junction. That of a row which names no junction is raised."""
        try:
            yield
        except InputError as error:
            if not any(names):
                raise
            self.first.setdefault(names, error)
