"""How soon the editor's figures follow a move, in Chromium: from the key to the frame that shows them.

Usage: python benchmarks/editor.py [NETWORK.toml PLAN.json]; by default a corridor of 20 eight-phase signals.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import report
from generated import utdf_text
from playwright.sync_api import sync_playwright

import intergreen

MOVES = 40
PAUSE = 300  # milliseconds, in which the tables follow
TIMED_MOVE = """([selector, key]) => new Promise((resolve) => {
  const started = performance.now();
  new MutationObserver((_, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - started)));
  }).observe(document.getElementById("figures"), { childList: true });
  document.querySelector(selector).dispatchEvent(new KeyboardEvent("keydown", { key }));
})"""
HANDLES = {"offset": "#time-space .handle", "boundary": "[data-key^=boundary]", "edge": "#timing [data-key^=end]"}


def measure(files):
    line = [sys.executable, "-m", "intergreen", "edit", *files, "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as editor, sync_playwright() as playwright:
        try:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(re.search(r"http\S+", editor.stdout.readline())[0])
            page.wait_for_load_state("networkidle")
            for name, selector in HANDLES.items():
                keys = ["ArrowRight", "ArrowLeft"] * (MOVES // 2)
                times = [page.wait_for_timeout(PAUSE) or page.evaluate(TIMED_MOVE, [selector, key]) for key in keys]
                drawn = page.locator(HANDLES["offset"]).count()
                report(move=name, signals_drawn=drawn, median_ms=statistics.median(times), most_ms=max(times))
        finally:
            editor.kill()


with tempfile.TemporaryDirectory() as folder:
    if not (files := sys.argv[1:]):
        Path(folder, "corridor.csv").write_text(utdf_text(20), encoding="utf-8")
        intergreen.import_files([Path(folder, "corridor.csv")]).save(folder)
        files = [Path(folder, "network.toml"), Path(folder, "plan.json")]
    measure(files)
