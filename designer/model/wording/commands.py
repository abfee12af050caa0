"""Commands that are suggested to the user, ready to be pasted."""

import shlex
import sys
from collections.abc import Iterable


def command_line(words: Iterable[object]) -> str:
    """Return a command with the quotes of this system's shell. Windows' cmd takes single quotes as part of a name."""
    texts = [str(word) for word in words]
    if sys.platform == "win32":
        import mslex

        return mslex.join(texts)
    return shlex.join(texts)
