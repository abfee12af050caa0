"""A file or folder that one run has reserved for its result: its lock, and the record of what was written there."""

import hashlib
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

from designer.model.errors import InputError


@dataclass(frozen=True)
class Record:
    """What the last run wrote: each file's checksum, by its path from the record's folder."""

    files: dict[str, str] = field(default_factory=dict)
    is_finished: bool = True


def checksum(content: bytes) -> str:
    """Return the digest by which a later run sees whether a file was changed."""
    return hashlib.sha256(content).hexdigest()[:16]


@dataclass
class Claim:
    """`path` is a file, or the folder of a `command`. `patterns` match the files that such a result may have."""

    path: Path
    command: str | None
    patterns: Sequence[str]
    is_finished: bool = True

    @property
    def folder(self) -> Path:
        """The folder from which the patterns and the record's paths start."""
        return self.path if self.command else self.path.parent

    @property
    def lock_file(self) -> Path:
        """All commands share a folder's lock. A single file has its own."""
        return self.folder / (".intergreen.lock" if self.command else f".{self.path.name}.lock")

    @property
    def record_file(self) -> Path:
        """Each command has its own record, so that it never takes another's files for stale ones."""
        return self.folder / f".intergreen-{self.command or self.path.name}.record"

    def name_of(self, path: Path) -> str:
        """Return a file's path as the record has it."""
        return path.relative_to(self.folder).as_posix()

    def holds(self, path: Path) -> bool:
        """Tell whether a file of this name would belong to the claim."""
        if not path.is_relative_to(self.folder):
            return False
        within = path.relative_to(self.folder)
        matches = (within.match(pattern) and len(within.parts) == pattern.count("/") + 1 for pattern in self.patterns)
        return bool(self.command) or path == self.path or any(matches)

    def record(self) -> Record | None:
        """Read the record. There is none in a new folder, or in one that the first release wrote."""
        try:
            data = json.loads(self.record_file.read_bytes())
            return Record(dict(data["files"]), data["is_finished"])
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def present_files(self) -> list[Path]:
        """List the files on disk that the record names or the patterns match."""
        names = (self.record() or Record()).files
        found = {self.folder / name for name in names if ".." not in Path(name).parts} | {self.path}
        found.update(path for pattern in self.patterns for path in self.folder.glob(pattern))
        return sorted(path for path in found if path.is_file() and path.is_relative_to(self.folder))

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other runs out. The operating system holds the lock, so it ends with the process however that ends."""
        from filelock import FileLock, Timeout  # it takes long to load, and most commands write nothing

        lock = FileLock(self.lock_file)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(
                f"{self.path}: another run of Intergreen is writing here; wait for it, or choose another output"
            ) from None
        try:
            yield
        finally:
            with suppress(OSError):  # Windows removes no open file; there the library does it afterwards
                self.lock_file.unlink()
            lock.release()


def require_replaceable(path: Path) -> None:
    """Raise InputError unless a file of this name could be written now."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; give a file name")
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: this is not an ordinary file; choose another output")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir():
        raise InputError(f"{folder}: this is a file, so it cannot hold the output; choose another")
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: this folder cannot be written to; choose another")
    if path.is_file():
        try:
            path.open("r+b").close()
            path.replace(path)  # changes nothing, but Windows refuses it while another program has the file open
        except OSError as error:
            raise InputError(
                f"{path}: cannot write the file: {error.strerror}. If it is read-only or open in another program, "
                "such as Excel, release it; or choose another output"
            ) from error
