"""The time that `layout` takes on the samples, with start-up."""

import time

from common import ROOT, json_from, report

for stem, *options in (
    ("t-junction-layout", "--keep", "arrows"),
    ("t-junction-layout",),
    ("crossroads-layout",),
    ("crossroads-layout", "--objective", "lanes"),
):
    started = time.monotonic()
    result = json_from("-m", "intergreen", "layout", ROOT / f"samples/{stem}.toml", "--json", *options)
    figures = {key: result[key] for key in ("status", "growth", "lanes")}
    report(site=stem, options=options, seconds=time.monotonic() - started, **figures)
