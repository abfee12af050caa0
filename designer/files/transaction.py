"""Changes to several files, of which all are made or none."""

import glob
import os
import shutil
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from designer.model.errors import InputError

_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]


def as_bytes(content: str | bytes) -> bytes:
    """Return a file's content as it is stored. Text is stored in UTF-8."""
    return content.encode(errors="replace") if isinstance(content, str) else content


def change_files(contents: Mapping[Path, bytes], moves: Mapping[Path, Path] | None = None) -> None:
    """Move some files, then write others. After a failure all are as they were, and InputError names the cause."""
    moves = moves or {}
    with signals_held_back(), ExitStack() as undo, ExitStack() as scratch:
        try:
            # All that needs space on the disk comes before the first rename.
            for path in (*moves.values(), *contents):
                make_folder(path.parent, undo)
            for path, content in contents.items():
                scratch.callback(_quietly, _scratch_name(path, "part").unlink)
                _scratch_name(path, "part").write_bytes(content)
                if path.is_file() and path not in moves:
                    undo.callback(_quietly, _scratch_name(path, "old").unlink)
                    shutil.copyfile(path, _scratch_name(path, "old"))
            for path, place in moves.items():
                path.replace(place)
                undo.callback(_quietly, place.replace, path)
            for path in contents:
                was_there = path.is_file()
                _scratch_name(path, "part").replace(path)
                if was_there:
                    undo.callback(_quietly, _scratch_name(path, "old").replace, path)
                else:
                    undo.callback(_quietly, path.unlink)
        except OSError as error:
            raise InputError(f"{path}: cannot write the file: {error.strerror}") from error
        undo.pop_all()
        for path in contents:
            _quietly(_scratch_name(path, "old").unlink)


def make_folder(folder: Path, tidying: ExitStack) -> None:
    """Make a folder and those above it. When `tidying` closes, the new ones go again if they are empty."""
    for missing in reversed([each for each in (folder, *folder.parents) if not each.exists()]):
        missing.mkdir(exist_ok=True)
        tidying.callback(_quietly, missing.rmdir)


@contextmanager
def signals_held_back() -> Iterator[None]:
    """Let Ctrl-C, or the closing of the terminal, take effect only after this block."""
    received: list[int] = []
    is_main = threading.current_thread() is threading.main_thread()  # no other thread is interrupted
    handlers = {
        number: signal.signal(number, lambda number, frame: received.append(number))
        for number in _ENDING_SIGNALS
        if is_main and signal.getsignal(number) is not None
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


def remove_scratch_files(path: Path) -> None:
    """Remove what a killed process left of its change to a file. The caller must hold the folder's lock."""
    for ending in ("part", "old"):
        for leftover in path.parent.glob(f".{glob.escape(path.name)}.[0-9]*.{ending}"):
            _quietly(leftover.unlink)


def _scratch_name(path: Path, ending: str) -> Path:
    return path.with_name(f".{path.name}.{os.getpid()}.{ending}")


def _quietly(action: Callable[..., object], *arguments: Path) -> None:
    """A failure while tidying must not hide the first one, or stop the rest of the tidying."""
    with suppress(OSError):
        action(*arguments)
