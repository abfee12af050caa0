"""The result of a retiming, and its files."""

import hashlib
import itertools
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from designer.model.errors import InputError
from designer.model.files import PathLike, network_text, plan_text, read_network
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.text import require_writable, write_files
from simulation.comparison import Comparison

FILE_NAMES = ("signals.add.xml", "network.toml", "plan.json")

_INTRODUCTION = (
    "What Intergreen understood of the scenario. Times are seconds and flows are per hour.",
    "Edit it, then run retime again with --network and this file.",
)


class Verdict(StrEnum):
    BETTER = "better"
    NOT_BETTER = "not-better"
    UNPROVEN = "unproven"  # the budget ran out before the comparison
    INTERRUPTED = "interrupted"


@dataclass(frozen=True)
class Retiming:
    """`programs` is a SUMO additional file.

    Unless `is_new`, it holds the old programs, and `plan` those of them that pass the safety check.
    `comparison` is between the old programs and the search's best plan, on seeds that the search never saw.
    With several periods, `periods` has each by its first second, and `programs` switches between them.
    """

    verdict: Verdict
    is_new: bool
    network: Network = field(repr=False)
    plan: Plan
    programs: str = field(repr=False)
    comparison: Comparison | None = field(repr=False)
    skipped: dict[str, str]
    notes: tuple[str, ...]
    plans_tried: int
    runs: int
    inputs: tuple[Path, ...] = field(repr=False)
    periods: dict[int, "Retiming"] = field(default_factory=dict, repr=False)
    _kept: "Retiming | None" = field(default=None, repr=False)

    def unchanged(self) -> "Retiming":
        """The same, had the old programs stayed."""
        return self._kept or self

    def save(self, folder: PathLike) -> list[Path]:
        """Writes the three files and returns their paths. A network.toml with edits is never lost.

        Each of several periods gets its own three too, in a folder within.
        """
        programs, network, plan = (Path(folder, name) for name in FILE_NAMES)
        files: dict[Path, str | bytes] = {programs: self.programs, plan: plan_text(self.network, self.plan)}
        if not _holds(network, self.network):
            comments = [
                *_INTRODUCTION,
                *(f"Signal {name} keeps its program: {why}." for name, why in self.skipped.items()),
            ]
            files[network] = _sealed(network_text(self.network, comments))
            if network.is_file() and not _is_sealed(network.read_bytes()):
                names = (network.with_name(f"network.edited-{n}.toml") for n in itertools.count(1))
                files[next(name for name in names if not name.exists())] = network.read_bytes()
        for path in files:
            require_writable(path, *self.inputs)
        write_files(files)
        within = [own.save(Path(folder, f"period-{k}")) for k, own in enumerate(self.periods.values(), 1)]
        return [*sorted({network, *files}), *itertools.chain(*within)]


def _holds(path: Path, network: Network) -> bool:
    try:
        return read_network(path) == network
    except InputError:
        return False


def _seal(text: bytes) -> bytes:
    return f"# checksum {hashlib.sha256(text).hexdigest()[:12]}, to notice edits\n".encode()


def _sealed(text: str) -> bytes:
    return text.encode() + _seal(text.encode())


def _is_sealed(content: bytes) -> bool:
    size = len(_seal(b""))
    return content[-size:] == _seal(content[:-size])
