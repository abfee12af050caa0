"""The time that `layout` takes on the samples, with start-up."""

import tempfile
import time
from pathlib import Path

from common import ROOT, json_from, report

SAMPLE = (ROOT / "samples/crossroads-layout.toml").read_text(encoding="utf-8")
folder = tempfile.TemporaryDirectory()
protected = Path(folder.name, "crossroads, all protected.toml")
protected.write_text(SAMPLE.replace("gives_way = true", "gives_way = false"), encoding="utf-8")

for site, *options in (
    (ROOT / "samples/t-junction-layout.toml", "--keep", "arrows"),
    (ROOT / "samples/t-junction-layout.toml",),
    (ROOT / "samples/crossroads-layout.toml",),
    (protected,),
    (protected, "--objective", "lanes"),
):
    started = time.monotonic()
    result = json_from("-m", "intergreen", "layout", site, "--json", *options)
    figures = {key: result[key] for key in ("status", "growth", "lanes")}
    report(site=site.stem, options=options, seconds=time.monotonic() - started, **figures)
