"""One run of one of SUMO's programs, complete in itself, so that any machine can do it."""

import hashlib
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from designer.files.text import write_files
from exporters.common.safe_xml import configuration_text
from simulation.scenario.configuration import Scenario, file_list
from simulation.scenario.process import SumoProcesses

Result = TypeVar("Result")

_unpacking = threading.Lock()


@dataclass(frozen=True)
class Job(Generic[Result]):
    """`files` are written into the run's own folder, which `read` gets before it is removed."""

    settings: Mapping[str, str]
    files: Mapping[str, str]
    read: Callable[[Path], Result]
    about: Path
    seconds: float | None
    program: str = "sumo"

    def perform(self, sumo: SumoProcesses, scratch: Path) -> Result:
        """Runs the program in a folder of its own, and returns what `read` makes of it."""
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            folder, deadline = Path(name), None if self.seconds is None else time.monotonic() + self.seconds
            for file, text in {**self.files, "run.cfg": configuration_text(self.settings)}.items():
                (folder / file).write_text(text, encoding="utf-8")
            sumo.run(["-c", "run.cfg"], folder, self.about, deadline, self.program)
            return self.read(folder)


@dataclass(frozen=True)
class ScenarioFiles:
    """A scenario's files, by the paths that its settings name. `naming` are those that name others in turn."""

    id: str
    contents: Mapping[str, bytes]
    naming: frozenset[str]

    @classmethod
    def of(cls, scenario: Scenario) -> "ScenarioFiles":
        """All that a run of this scenario reads."""
        contents = {str(path): path.read_bytes() for path in scenario.needed}
        return cls(
            digest([*map(str.encode, contents), *contents.values()]), contents, frozenset(map(str, scenario.additional))
        )

    def unpacked(self, home: Path) -> dict[str, Path]:
        """Each file's place on this machine. Folders keep their shape, for the files that include one another."""
        places = {name: home / self.id / name.replace(":", "").replace("\\", "/").lstrip("/") for name in self.contents}
        with _unpacking:
            for name, place in places.items():
                if not place.exists():
                    content = self.contents[name]
                    if name in self.naming:
                        for old, new in places.items():
                            content = content.replace(f'"{old}"'.encode(), f'"{new}"'.encode())
                    write_files({place: content})
        return places


def perform_on_worker(job: Job[Result], bundle: ScenarioFiles) -> Result:
    """Does a job on a Dask worker, with its own copies of the scenario's files."""
    from distributed import get_worker

    home = Path(get_worker().local_directory)
    places = {old.replace("%", "%25"): file_list([new], home) for old, new in bundle.unpacked(home).items()}
    settings = {
        key: ",".join(places.get(part, part) for part in value.split(",")) for key, value in job.settings.items()
    }
    return replace(job, settings=settings).perform(SumoProcesses(), home)


def digest(parts: Iterable[bytes]) -> str:
    """A short name for these contents."""
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(part).digest())
    return total.hexdigest()[:24]
