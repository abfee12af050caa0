"""What an import found, and its files."""

from dataclasses import dataclass, field
from pathlib import Path

from designer.files.formats import PathLike
from designer.files.sealed import network_files, plan_files
from designer.files.text import require_writable, write_files
from designer.model.network import Network
from designer.model.plan import Plan

SOURCE = "source.utdf.csv"


@dataclass(frozen=True)
class Imported:
    """`skipped` gives the reason for each signal or plan left out, and `notes` what was dropped or assumed.

    `source` is the UTDF file, of which a copy is saved for the export.
    """

    network: Network = field(repr=False)
    plans: tuple[Plan, ...] = ()
    skipped: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    source: Path | None = None
    inputs: tuple[Path, ...] = ()

    def save(self, folder: PathLike) -> list[Path]:
        """Writes network.toml, and plan.json, plan-2.json and so on. A file with edits is kept as a copy."""
        network = Path(folder, "network.toml")
        files = network_files(network, self.network, [f"Imported from {path.name}." for path in self.inputs])
        for number, plan in enumerate(self.plans, 1):
            files |= plan_files(
                Path(folder, "plan" + (f"-{number}" if number > 1 else "") + ".json"), self.network, plan
            )
        if self.source and not (Path(folder, SOURCE).exists() and self.source.samefile(Path(folder, SOURCE))):
            files[Path(folder, SOURCE)] = self.source.read_bytes()
        for path in files:
            require_writable(path, *self.inputs)
        write_files(files)
        return sorted({network, *files})
