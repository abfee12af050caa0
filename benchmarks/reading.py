"""With start-up: the import of a UTDF file of 250 signals as a spreadsheet saves it, and `--help`."""

import csv
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

from common import ROOT, json_from, report
from generated import utdf_text

rows = list(csv.reader(utdf_text(250).splitlines()))
width = max(map(len, rows))
with tempfile.TemporaryDirectory() as folder:
    with Path(folder, "city.csv").open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(row + [""] * (width - len(row)) for row in rows)
    started = time.monotonic()
    result = json_from("-m", "intergreen", "import", file.name, "-o", Path(folder, "out"), "--json")
    report(signals=result["junctions"], seconds=time.monotonic() - started)

line = [sys.executable, "-m", "intergreen", "--help"]
report(help_seconds=min(timeit.repeat(lambda: subprocess.run(line, cwd=ROOT, capture_output=True), number=1)))
