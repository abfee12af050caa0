"""The one writer of users' files. It destroys nothing, and writes all files of a result or none.

    with writing(inputs=[network_file, standard]) as output:
        output.claim_folder(folder, "import", writes=["network.toml", "plan.json"], may_write=["plan-[0-9]*.json"])
        output.claim_file(report)
        ...  # the long work; a place that cannot be written, is in use or holds an input was refused above
        add_network(output, folder / "network.toml", network)  # from sealed.py
        output.add(folder / "plan.json", plan_text(network, plan))
    output.files  # all that was written

The files are written when the block ends without an exception. A block within another joins it, so a command opens
one, claims its outputs, and calls public functions that each have a block too: all their files are written together,
when the command's block ends. For one file, `save_file(path, content)` is enough.

What a run displaces gets one number. A file that differs from its successor is kept beside it, as in
`plan.replaced-1.json`. Stale files, which an earlier run wrote and this result lacks, move to the folder `replaced-1`;
so do reports, sheets and drawings that nobody has changed. The logger `intergreen.files` is told, and the command line
prints that when a command ends, so commands need not.
"""

import itertools
import json
import os
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import asdict
from pathlib import Path

from designer.files.claims import Claim, Record, checksum, require_replaceable
from designer.files.news import log_changes
from designer.files.text import read_text
from designer.files.transaction import as_bytes, change_files, make_folder, signals_held_back
from designer.model.errors import InputError

Input = str | os.PathLike[str] | None

_KEPT_BESIDE = (".json", ".toml", ".xml")  # plans, networks and programs, which people go back to

_open_output: ContextVar["Output | None"] = ContextVar("output", default=None)


@contextmanager
def writing(inputs: Iterable[Input] = ()) -> Iterator["Output"]:
    """Open an output, or join the one that is open. `inputs` are as in `Output.protect`."""
    if output := _open_output.get():
        output.protect(inputs)
        yield output
        return
    with ExitStack() as closing:
        output = Output(closing)
        closing.callback(_open_output.reset, _open_output.set(output))
        output.protect(inputs)
        yield output
        output.save(is_whole=True)


def save_file(path: Path, content: str | bytes) -> None:
    """Write one file, and keep a copy of any other that has its name."""
    with writing() as output:
        output.add(path, content)


def set_aside(path: Path) -> None:
    """Keep a file that is in the way under another name, at once."""
    change_files({}, moves := {path: spare_name(path, "replaced")})
    log_changes([], moves, [], [])


def spare_name(path: Path, label: str) -> Path:
    """Return a name beside a file that nothing has yet, such as plan.unsaved-1.json."""
    return next(name for number in itertools.count(1) if not (name := _labelled(path, label, number)).exists())


class Output:
    """The files of one result. Once they are saved, `moved` has the new place of each file that they displaced."""

    def __init__(self, closing: ExitStack) -> None:
        self.files: list[Path] = []
        self.moved: dict[Path, Path] = {}
        self._closing = closing
        self._inputs: list[Path] = []
        self._claims: list[Claim] = []
        self._targets: list[Path] = []
        self._contents: dict[Path, bytes] = {}
        self._edited: set[Path] = set()
        self._afterwards: list[Callable[[], None]] = []

    def protect(self, inputs: Iterable[Input]) -> None:
        """Never write over or move these files, or a standard's file that one of them names.

        Options may be passed as they come: None, and a name that is no file, such as "us", are passed over.
        """
        for path in (Path(given) for given in inputs if given and Path(given).is_file()):
            self._inputs += [path, *_standard_named_in(path)]
        for path in self._targets:
            self._require_no_input(path)

    def claim_file(self, path: Path, may_write: Sequence[str] = (), writes: Sequence[str] = ()) -> None:
        """Reserve a file. `writes` names files that come with it; `may_write` has glob patterns for all that can."""
        for target in (path, *(path.parent / name for name in writes)):
            self._check(target)
        self._claim(Claim(path, None, may_write))

    def claim_folder(
        self, folder: Path, command: str, writes: Sequence[str] = (), may_write: Sequence[str] = ()
    ) -> None:
        """Reserve a folder for a command's result.

        `writes` names the files that this run expects to write; none may be an input. `may_write` has glob patterns for
        all others that the command ever writes. By them, stale files are known in a folder that has no record.
        """
        require_replaceable(folder / ".intergreen.lock")
        for name in writes:
            self._check(folder / name)
        self._claim(Claim(folder, command, [*writes, *may_write]))

    def place_for_unfinished(self, path: Path) -> Path:
        """Return where an interrupted run saves what was meant for a claimed file or folder.

        That is the place itself, unless it holds a finished result. Then it is plan.interrupted-1.json beside a file,
        or interrupted-1 within a folder.
        """
        claim = next(claim for claim in self._claims if claim.path == path)
        if not self.has_finished_result(path):
            claim.is_finished = False
            return path
        if claim.command is None:
            place = spare_name(path, "interrupted")
        else:
            place = next(name for n in itertools.count(1) if not (name := path / f"interrupted-{n}").exists())
        self._claim(Claim(place, claim.command, (), is_finished=False))
        return place

    def has_finished_result(self, path: Path) -> bool:
        """Tell whether a claimed file or folder holds a result that was not interrupted, or was edited since."""
        claim = next(claim for claim in self._claims if claim.path == path)
        record = claim.record() or Record()
        present = [file for file in claim.present_files() if not self._is_input(file)]
        return any(record.is_finished or not _is_as_written(claim, record, file) for file in present)

    def add(self, path: Path, content: str | bytes, *, is_edited: bool = False) -> None:
        """Add a file to the result. If the one that it replaces `is_edited`, the copy is called so."""
        self._check(path)
        if not any(claim.holds(path) for claim in self._claims):
            self._claim(Claim(path, None, ()))
        self._contents[path] = as_bytes(content)
        self._edited.update([path] if is_edited else [])
        if path not in self.files:
            self.files.append(path)

    def add_all(self, contents: Mapping[Path, str | bytes]) -> None:
        """Add several files to the result."""
        for path, content in contents.items():
            self.add(path, content)

    def leave(self, path: Path) -> None:
        """Count a file that is already right as a part of the result, so that it is not stale."""
        if path not in self.files:
            self.files.append(path)

    def after_saving(self, action: Callable[[], None]) -> None:
        """Do something once the whole result is on disk, and only then."""
        self._afterwards.append(action)

    def save(self, *, is_whole: bool = False) -> None:
        """Write what was added so far. Only needed before the block ends: to read a file back, or before an error.

        Files count as stale only when the result `is_whole`.
        """
        contents = {path: new for path, new in self._contents.items() if not _has_content(path, new)}
        beside = [path for path in contents if path.is_file()]
        away: dict[Path, Claim] = {}
        stale, strangers, records = list[Path](), list[Path](), dict[Path, bytes]()
        for claim in self._claims:
            if not (files := [path for path in self.files if self._claim_of(path) is claim]):
                continue
            record = claim.record()
            if is_whole:
                others = [path for path in claim.present_files() if self._is_left_over(claim, path)]
                ours = _written_earlier(claim, record, others, files)
                stale += ours
                strangers += [path for path in others if path not in ours]
                away |= dict.fromkeys(ours, claim)
            for path in set(files).intersection(beside):
                if claim.path != path and path.suffix not in _KEPT_BESIDE and _is_as_written(claim, record, path):
                    away[path] = claim
            if record or claim.command or len(files) > 1 or not claim.is_finished:
                records[claim.record_file] = self._record_text(claim, files, None if is_whole else record)
        moves = self._places([path for path in beside if path not in away], away)
        with signals_held_back():
            change_files(contents | records, moves)
            log_changes(list(self._contents), moves, stale, strangers)
            self.moved |= moves
            self._contents.clear()
            for path, claim in away.items():
                _remove_emptied(path.parent, claim.folder)
            for action in self._afterwards if is_whole else ():
                action()

    def _check(self, path: Path) -> None:
        self._require_no_input(path)
        require_replaceable(path)
        self._targets.append(path)

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(other.exists() and path.samefile(other) for other in self._inputs)

    def _require_no_input(self, path: Path) -> None:
        if self._is_input(path):
            raise InputError(f"{path}: writing here would overwrite an input; choose another output")

    def _claim(self, claim: Claim) -> None:
        if known := next((c for c in self._claims if (c.path, c.command) == (claim.path, claim.command)), None):
            known.patterns = [*known.patterns, *claim.patterns]
        else:
            if not any(other.lock_file.resolve() == claim.lock_file.resolve() for other in self._claims):
                try:
                    make_folder(claim.folder, self._closing)
                    self._closing.enter_context(claim.locked())
                except OSError as error:
                    raise InputError(f"{claim.path}: cannot write here: {error.strerror}") from error
            self._claims.append(claim)
        for path in claim.present_files() if claim.command else ():
            if not self._is_input(path):
                require_replaceable(path)

    def _claim_of(self, path: Path) -> Claim | None:
        """The narrowest claim has the file: its own, or else that of the innermost folder."""
        holding = (claim for claim in self._claims if claim.holds(path))
        return max(holding, key=lambda c: (c.path == path, not c.command, len(c.path.parts)), default=None)

    def _is_left_over(self, claim: Claim, path: Path) -> bool:
        is_in_result = any(file.name == path.name and file.resolve() == path.resolve() for file in self.files)
        return not is_in_result and not self._is_input(path) and not _is_a_copy(claim.name_of(path))

    def _record_text(self, claim: Claim, files: list[Path], earlier: Record | None) -> bytes:
        contents = {path: self._contents[path] if path in self._contents else path.read_bytes() for path in files}
        sums = {claim.name_of(path): checksum(content) for path, content in contents.items()}
        record = Record(files=(earlier.files if earlier else {}) | sums, is_finished=claim.is_finished)
        return json.dumps(asdict(record), indent=1).encode()

    def _places(self, beside: list[Path], away: dict[Path, Claim]) -> dict[Path, Path]:
        """Choose where displaced files go. They share a number, so that a plan stays with its programs and report."""
        edited = {path: spare_name(path, "edited") for path in beside if path in self._edited}
        folders = {claim.folder for claim in self._claims if claim.command} | {claim.folder for claim in away.values()}
        for number in itertools.count(1):
            places = {path: _labelled(path, "replaced", number) for path in beside if path not in edited}
            taken = [*places.values(), *(folder / f"replaced-{number}" for folder in folders)]
            if not any(map(os.path.lexists, taken)):
                break
        within = {path: claim.folder / f"replaced-{number}" / claim.name_of(path) for path, claim in away.items()}
        return edited | places | within


def _labelled(path: Path, label: str, number: int) -> Path:
    return path.with_stem(f"{path.stem}.{label}-{number}")


def _is_a_copy(name: str) -> bool:
    return any(f".{label}-" in name for label in ("replaced", "edited", "interrupted", "unsaved"))


def _has_content(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


def _is_as_written(claim: Claim, record: Record | None, path: Path) -> bool:
    return record is not None and record.files.get(claim.name_of(path)) == checksum(path.read_bytes())


def _written_earlier(claim: Claim, record: Record | None, others: list[Path], files: list[Path]) -> list[Path]:
    """Pick those of the `others` that belong to an earlier result, which the new `files` replace."""
    if claim.command is None:  # its neighbours may have been given their names by the user
        return [path for path in others if _is_as_written(claim, record, path)]
    if record:
        return [path for path in others if claim.name_of(path) in record.files]
    return others if any(path.exists() for path in files) else []


def _standard_named_in(path: Path) -> list[Path]:
    """A network, a site and a plan can each name a standard's file, from their own folder."""
    with suppress(InputError, ValueError, RecursionError):  # the file's reader will say what is wrong with it
        if path.suffix.lower() in (".toml", ".json"):
            data = (tomllib.loads if path.suffix.lower() == ".toml" else json.loads)(read_text(path))
            names = (
                (name for key, name in data.items() if key.strip().lower() == "standard") if type(data) is dict else ()
            )
            return [path.parent / name.strip() for name in names if isinstance(name, str)]
    return []


def _remove_emptied(folder: Path, top: Path) -> None:
    with suppress(OSError):
        while folder != top:
            folder.rmdir()
            folder = folder.parent
