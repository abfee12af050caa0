"""What a long retiming has done so far, on disk, so that the same command can take it up again."""

import gzip
import shutil
import threading
import time
import zlib
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from designer.files.claims import checksum
from designer.files.output import set_aside
from designer.files.text import write_files
from designer.files.transaction import remove_scratch_files

_Value = TypeVar("_Value")

BEST_SO_FAR = ("best-so-far.add.xml", "best-so-far.json")

_FOLDER = ".unfinished"
_BEST_CHECKSUMS = "best-so-far"


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _file(folder: Path, key: str) -> Path:
    return folder / f"{key}.json.gz"


def _packed(kind: Any, value: Any) -> bytes:
    return gzip.compress(_adapter(kind).dump_json(value), 1)


def _recall(folder: Path, key: str, kind: Any) -> Any:
    try:
        return _adapter(kind).validate_json(gzip.decompress(_file(folder, key).read_bytes()))
    except (OSError, EOFError, ValueError, zlib.error):
        return None


def _set_edited_best_aside(output: Path) -> None:
    """Someone may have opened the best plan so far in the editor, or have a file of their own by that name."""
    written = _recall(output / _FOLDER, _BEST_CHECKSUMS, list[str]) or []
    for path in (output / name for name in BEST_SO_FAR):
        if path.is_file() and checksum(path.read_bytes()) not in written:
            set_aside(path)


def _drop_best(output: Path) -> None:
    _set_edited_best_aside(output)
    for name in BEST_SO_FAR:
        (output / name).unlink(missing_ok=True)
        remove_scratch_files(output / name)


def _discard(output: Path, fingerprint: str) -> None:
    if _recall(output / _FOLDER, "fingerprint", str) == fingerprint:  # else another retiming has begun here since
        _drop_best(output)
        shutil.rmtree(output / _FOLDER, ignore_errors=True)


class Checkpoint:
    """Without a folder it keeps nothing.

    Runs that were kept under another `fingerprint` of the inputs are dropped, and their best plan is set aside.
    """

    def __init__(self, output: Path | None = None, fingerprint: str = "") -> None:
        self._output, self._folder = output, output and output / _FOLDER
        self._lock, self._opened = threading.Lock(), time.monotonic()
        self._fingerprint, known = fingerprint, self.recall("fingerprint", str)
        self.is_outdated = known not in (None, fingerprint)
        if known != fingerprint and self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)
            self.drop_best()
        self.earlier_seconds: float = self.recall("seconds", float) or 0

    def recall(self, key: str, kind: Any) -> Any:
        """None for what was never kept, or cannot be read."""
        return _recall(self._folder, key, kind) if self._folder else None

    def keep(self, key: str, kind: Any, value: Any) -> None:
        """Saves a value of a type under a key."""
        if self._folder:
            seconds = self.earlier_seconds + time.monotonic() - self._opened
            items = {"fingerprint": (str, self._fingerprint), "seconds": (float, seconds), key: (kind, value)}
            files = {_file(self._folder, name): _packed(form, item) for name, (form, item) in items.items()}
            with self._lock:
                write_files(files)

    def remembered(self, key: str, kind: Any, work: Callable[[], _Value]) -> _Value:
        """The value kept under a key; or else that of the work, which is then kept."""
        value: _Value | None = self.recall(key, kind)
        if value is None:
            self.keep(key, kind, value := work())
        return value

    def keep_best(self, programs: str, plan: str) -> None:
        """Save the leader where the user can find it after a kill."""
        if self._output:
            contents = [programs.encode(), plan.encode()]
            files = {self._output / name: content for name, content in zip(BEST_SO_FAR, contents, strict=True)}
            with self._lock:
                _set_edited_best_aside(self._output)
                # A kill may leave the earlier files or the new ones, so both are known as ours before either changes.
                ours = [*(self.recall(_BEST_CHECKSUMS, list[str]) or []), *map(checksum, contents)]
                write_files({_file(self._output / _FOLDER, _BEST_CHECKSUMS): _packed(list[str], ours)})
                write_files(files)

    def drop_best(self) -> None:
        """Take the saved leader away again."""
        if self._output:
            with self._lock:
                _drop_best(self._output)

    def discarding(self) -> Callable[[], None] | None:
        """Return a function that removes all that was kept, to be called once the result is saved."""
        return partial(_discard, self._output, self._fingerprint) if self._output else None
