"""What the writer tells the user about the files that it kept and moved."""

import logging
import os
from pathlib import Path

_log = logging.getLogger("intergreen.files")


def log_changes(written: list[Path], moves: dict[Path, Path], stale: list[Path], strangers: list[Path]) -> None:
    """Log where displaced files went. `stale` are those without a successor, and `strangers` were left in place."""
    if written:
        _log.debug("Wrote %s.", ", ".join(map(str, written)), extra={"written": written})
    beside = [str(place) for path, place in moves.items() if place.parent == path.parent]
    if beside:
        _log.info("Kept the earlier %s as %s.", "file" if len(beside) == 1 else "files", ", ".join(beside))
    by_folder: dict[tuple[Path, bool], list[str]] = {}
    for path, place in moves.items():
        if place.parent != path.parent:
            top = Path(os.path.commonpath([path, place]))
            first, *deeper = path.relative_to(top).parts
            folder = top / place.relative_to(top).parts[0]
            by_folder.setdefault((folder, path in stale), []).append(f"files of {first}" if deeper else first)
    for (folder, is_stale), names in by_folder.items():
        why = "Moved leftovers of the earlier result to" if is_stale else "Kept the rest of the earlier result in"
        _log.info("%s %s: %s.", why, folder, ", ".join(dict.fromkeys(names)))
    if strangers:
        _log.info("These files are not from this run, and may be out of date: %s.", ", ".join(map(str, strangers)))
