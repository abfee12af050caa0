"""Reading event logs: the one that SUMO keeps of Chattanooga, and a week of 20 signals.

    python benchmarks/logs.py chattanooga FOLDER
    python benchmarks/logs.py week FOLDER

The week takes 2.4 GB in FOLDER, which are deleted afterwards.
"""

import datetime
import itertools
import math
import resource
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import polars as pl
import sumolib
from common import SHARED, config_of, json_from, report
from lxml import etree

from designer.model.geometry import angle_between
from designer.model.ground.places import HEADINGS

OREGON = SHARED / "data/logs/oregon"
SETTINGS = {"yellow": "yellow", "red_clearance": "red", "min_green": "minDur"}
HOLDS = {"at least": lambda error: error <= 0.15, "at most": lambda error: error >= -0.15}


def chattanooga(folder: Path) -> None:
    """The truth is read from the scenario's own files. Its demand is one hour's."""
    config = config_of("chattanooga")
    if not (folder / "events.csv").exists():
        json_from("-m", "intergreen", "evaluate", config, "-o", folder, "--json")
    logged = json_from("-m", "intergreen", "import", folder, "--json")["controllers"]
    net, routes = config.with_suffix(".net.xml"), etree.parse(config.with_suffix(".rou.xml"))
    demand = Counter(pair for route in routes.iter("route") for pair in itertools.pairwise(route.get("edges").split()))
    roads = sumolib.net.readNet(str(net))
    for logic in etree.parse(net).iter("tlLogic"):
        found = logged[logic.get("id")]
        report(signal=logic.get("id"), **settings(logic, found))
        counted, wanted = Counter(), Counter()
        for row in found["volumes"]:
            counted[HEADINGS[row["movement"][:2]]] += row["vehicles"] or 0
        for edge, ahead in {(a.getEdge(), b.getEdge()) for a, b, _ in roads.getTLS(logic.get("id")).getConnections()}:
            (x, y), (to_x, to_y) = edge.getShape()[-2:]
            bearing = math.degrees(math.atan2(to_x - x, to_y - y))
            wanted[min(counted, key=lambda own: angle_between(own, bearing))] += demand[edge.getID(), ahead.getID()]
        for heading, count in counted.items():
            geh = math.sqrt(2 * (count - wanted[heading]) ** 2 / max(count + wanted[heading], 1))
            report(signal=logic.get("id"), heading=heading, counted=count, demand=wanted[heading], geh=geh)


def settings(logic: etree._Element, found: dict) -> dict:
    stated = {own.get("key"): own.get("value") for own in logic.iter("param")}
    (period,), phases = found["periods"], {own.get("name"): own for own in logic.iter("phase")}
    wrong, marks = [], Counter(period["marks"]["splits"].values())
    for number, phase in phases.items():
        times = found["phases"].get(number, {})
        wrong += (f"{name} {number}" for name, key in SETTINGS.items() if times.get(name) != float(phase.get(key)))
        split = sum(float(phase.get(key)) for key in ("maxDur", "yellow", "red"))
        holds = HOLDS.get(period["marks"]["splits"].get(number), lambda error: abs(error) <= 1)
        if not holds(period["splits"].get(number, math.nan) - split):
            wrong.append(f"split {number} is {split:g}, not {period['splits'].get(number)}")
    return {
        "cycle": [found["cycle"], float(stated["total-cycle-length"])],
        "offset": [found["offset"], float(logic.get("offset"))],
        "sequence": [period["sequence"], stated["ring1"], stated["ring2"]],
        "phases": len(phases),
        "splits": marks,
        "wrong": wrong,
    }


def week(folder: Path) -> None:
    """Each day's file has all signals in the order of time. A signal repeats three hours of a real one."""
    real = {signal: "454" if signal % 10 == 0 else "452" for signal in range(1, 21)}
    logs = {name: pl.read_csv(next(OREGON.glob(f"{name}_*")), try_parse_dates=True) for name in ("452", "454")}
    hours = pl.concat(logs[name].with_columns(DeviceId=signal) for signal, name in real.items()).sort("TimeStamp")
    later = (pl.col("TimeStamp") + datetime.timedelta(hours=hour) for hour in range(-15, 9, 3))
    day = pl.concat(hours.with_columns(moment) for moment in later).write_csv(datetime_format="%F %T%.3f").encode()
    table = pl.read_csv(OREGON / "detectors.csv")
    detectors = [table.filter(DeviceId=int(name)).with_columns(DeviceId=signal) for signal, name in real.items()]
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        pl.concat(detectors).write_csv(Path(scratch, "detectors.csv"))
        for date in range(13, 20):
            Path(scratch, f"{date}.csv").write_bytes(day.replace(b"2024-05-13", b"2024-05-%d" % date))
        del day
        started = time.monotonic()
        found = json_from("-m", "intergreen", "import", scratch, "--json")["controllers"].values()
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    report(
        events=sum(own["events"] for own in found),
        cycles=sorted({own["cycle"] for own in found}),
        seconds=time.monotonic() - started,
        cpu_seconds=used.ru_utime + used.ru_stime,
        peak_gb=used.ru_maxrss / 2**20,
    )


{"chattanooga": chattanooga, "week": week}[sys.argv[1]](Path(sys.argv[2]).resolve())
