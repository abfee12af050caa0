"""With start-up: the import of a UTDF file of 250 signals as a spreadsheet saves it, `--help`, and a week of counts."""

import csv
import itertools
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

codes = [approach + turn for approach in ("NB", "SB", "EB", "WB") for turn in "LTR"]
with tempfile.TemporaryDirectory() as folder:
    Path(folder, "city.csv").write_text(utdf_text(50))
    with Path(folder, "week.csv").open("w", newline="") as file:
        csv.writer(file).writerow(["DATE", "TIME", "INTID", *codes])
        for day, quarter, signal in itertools.product(range(1, 8), range(96), range(1, 51)):
            counts = ((day + quarter * signal + k) % 40 for k in range(len(codes)))
            csv.writer(file).writerow([f"3/{day}/2025", f'="{quarter // 4:02}{quarter % 4 * 15:02}"', signal, *counts])
    started = time.monotonic()
    result = json_from(
        "-m", "intergreen", "import", Path(folder, "city.csv"), file.name, "-o", Path(folder, "o"), "--json"
    )
    report(signals=result["junctions"], week_seconds=time.monotonic() - started, notes=result["notes"][-3:])
