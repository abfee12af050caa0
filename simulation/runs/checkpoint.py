"""What a long retiming has done so far, on disk, so that the same command can take it up again."""

import gzip
import shutil
import threading
import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from designer.files.text import write_files

_Value = TypeVar("_Value")

BEST_SO_FAR = ("best-so-far.add.xml", "best-so-far.json")

_FOLDER = ".unfinished"


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


class Checkpoint:
    """Without a folder it keeps nothing. What was kept under another `fingerprint` of the inputs is dropped."""

    def __init__(self, output: Path | None = None, fingerprint: str = "") -> None:
        self._output, self._folder = output, output and output / _FOLDER
        self._lock, self._opened = threading.Lock(), time.monotonic()
        self._fingerprint, known = fingerprint, self.recall("fingerprint", str)
        self.is_outdated = known not in (None, fingerprint)
        if known != fingerprint:
            self.discard()
        self.earlier_seconds: float = self.recall("seconds", float) or 0

    def recall(self, key: str, kind: Any) -> Any:
        """None for what was never kept, or cannot be read."""
        try:
            content = (self._folder / f"{key}.json.gz").read_bytes() if self._folder else b""
            return _adapter(kind).validate_json(gzip.decompress(content))
        except (OSError, EOFError, ValueError, zlib.error):
            return None

    def keep(self, key: str, kind: Any, value: Any) -> None:
        """Saves a value of a type under a key."""
        if self._folder:
            seconds = self.earlier_seconds + time.monotonic() - self._opened
            items = {"fingerprint": (str, self._fingerprint), "seconds": (float, seconds), key: (kind, value)}
            files = {
                self._folder / f"{name}.json.gz": gzip.compress(_adapter(form).dump_json(item), 1)
                for name, (form, item) in items.items()
            }
            with self._lock:
                write_files(files)

    def remembered(self, key: str, kind: Any, work: Callable[[], _Value]) -> _Value:
        """The value kept under a key; or else that of the work, which is then kept."""
        value: _Value | None = self.recall(key, kind)
        if value is None:
            self.keep(key, kind, value := work())
        return value

    def keep_best(self, programs: str, plan: str) -> None:
        """Saves the leader where the user can find it after a kill."""
        if self._output:
            write_files({self._output / name: text for name, text in zip(BEST_SO_FAR, (programs, plan), strict=True)})

    def drop_best(self) -> None:
        """Takes it away again."""
        if self._output:
            for name in BEST_SO_FAR:
                (self._output / name).unlink(missing_ok=True)

    def discard(self) -> None:
        """Removes all that was kept."""
        if self._folder and self._folder.is_dir():
            shutil.rmtree(self._folder, ignore_errors=True)
            self.drop_best()
