"""What the benchmarks share: where the outside data lies, and how a result is printed."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("INTERGREEN_SHARED", ROOT.parent / "shared"))
# Seconds, on one core.
BUDGETS = {"cologne1": 60, "ingolstadt1": 60, "cologne3": 150, "ingolstadt7": 300, "acosta": 600, "chattanooga": 600}


def config_of(scenario: str) -> Path:
    return next((SHARED / "data/scenarios" / scenario).glob("*.sumocfg"))


@contextmanager
def scenario_copy(config: Path) -> Iterator[Path]:
    """Yield a copy of a scenario's folder, as its detectors write beside its files."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(config.parent, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
        Path(folder).chmod(0o700)
        yield Path(folder)


def json_from(*arguments: object) -> dict:
    """What a Python program prints, whatever its exit code."""
    line = [sys.executable, *map(str, arguments)]
    return json.loads(subprocess.run(line, stdout=subprocess.PIPE, cwd=ROOT, check=False).stdout)


def report(**figures: object) -> None:
    print(json.dumps({key: round(v, 4) if isinstance(v, float) else v for key, v in figures.items()}), flush=True)
