"""What the benchmarks share: where the outside data lies, and how a result is printed."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SHARED = Path(os.environ.get("INTERGREEN_SHARED", ROOT.parent / "shared"))
BUDGETS = {"cologne1": 120, "ingolstadt1": 120, "cologne3": 300, "ingolstadt7": 300, "acosta": 900}


def config_of(scenario: str) -> Path:
    return next((SHARED / "data/scenarios" / scenario).glob("*.sumocfg"))


def json_from(*arguments: object) -> dict:
    """What a Python program prints, whatever its exit code."""
    line = [sys.executable, *map(str, arguments)]
    return json.loads(subprocess.run(line, stdout=subprocess.PIPE, cwd=ROOT, check=False).stdout)


def referee(action: str, scenario: str, programs: Path) -> dict:
    return json_from(SHARED / "tools/referee.py", action, config_of(scenario), programs)


def report(**figures: object) -> None:
    print(json.dumps({key: round(v, 4) if isinstance(v, float) else v for key, v in figures.items()}), flush=True)
