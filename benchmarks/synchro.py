"""Real Synchro files, or those named: each is imported, exported again, built as a scenario and run for a minute."""

import logging
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sumolib
from common import SHARED, report

import intergreen


class Warnings(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.lines.append(record.getMessage())


def round_trip(path: Path, folder: Path, warnings: Warnings) -> dict[str, object]:
    result = intergreen.import_files(path)
    result.save(folder / "city")
    network = intergreen.read_network(folder / "city/network.toml")
    plan = intergreen.read_plan(folder / "city/plan.json", network)
    intergreen.export(network, plan, folder / "back.csv", to="utdf", source=folder / "city/source.utdf.csv")
    warnings.lines.clear()
    scenario = intergreen.build_scenario(network, plan, folder / "sumo")
    line = [sumolib.checkBinary("sumo"), "-c", scenario, "--end", "60", "--no-step-log"]
    run = subprocess.run(line, capture_output=True, text=True, check=False)
    return {
        "signals": len(network.signals),
        "left_out": result.skipped,
        "held_to_min_green": sum("below its MinGreen" in note for note in result.notes),
        "is_unchanged": (folder / "back.csv").read_bytes() == path.read_bytes(),
        "actuated_as_fixed_time": sum("runs as fixed time" in line for line in warnings.lines),
        "runs": run.returncode == 0 or run.stderr[-300:],
    }


def main() -> None:
    real = [*(SHARED / "data/utdf").rglob("*.csv"), *(SHARED / "data/counts/chattanooga").glob("synchro*.csv")]
    logging.getLogger("intergreen.scenario").addHandler(warnings := Warnings())
    for path in map(Path, sys.argv[1:] or sorted(real)):
        started = time.monotonic()
        with tempfile.TemporaryDirectory() as folder:
            try:
                figures = round_trip(path, Path(folder), warnings)
            except ValueError as error:
                figures = {"refused": str(error)}
        report(file=f"{path.parent.name}/{path.name}", **figures, seconds=time.monotonic() - started)


if __name__ == "__main__":
    main()
