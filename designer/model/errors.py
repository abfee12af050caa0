"""The errors that a user can cause."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the place and what to do."""


class ClusterLostError(InputError):
    """The Dask cluster has lost its scheduler or its last worker."""


class UnsafePlanError(ValueError):
    """A plan failed the safety check, so it was not written."""


class MisfitError(Exception):
    """A timing has no place in a controller's rings and barriers. The message says why."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A hint to append to a message about an unknown name."""
    names = list(known)
    by_lower_case = {name.lower(): name for name in names}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if close:
        return f"; did you mean {by_lower_case[close[0]]!r}?"
    return f"; expected one of {', '.join(names[:12])}{', ...' if len(names) > 12 else ''}" if names else ""
