"""One signal's timing as the table that SUMO's tls_csvSignalGroups.py reads."""

import csv
import io
import math

from designer.display.wiring import sumo_id
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.plan import Timing

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_NEVER_GREEN = "never green"


def signal_groups_text(junction: Junction, signal: str, timing: Timing) -> tuple[str, list[str]]:
    """The table, and what it could not hold. A signal whose heads have no links gets an empty [links] block."""
    if not timing.in_whole_seconds:
        raise InputError("only a plan in whole seconds can be written for SUMO")
    cycle, key = int(timing.cycle), sumo_id(signal)
    if key.startswith(_FORMULA_STARTS):
        key = f" {key}"  # the script strips the space
    general = [("cycle time", cycle), ("key", key)]
    general += [("subkey", "intergreen"), ("offset", int(timing.offset % timing.cycle))]
    links, rows, notes = [], [], []
    has_links = any(head.links for head in junction.heads)
    for name, group in junction.groups.items():
        own = [link for head in junction.heads if head.group == name for link in head.links]
        greens = [int(second) for start, end in timing.greens[name] for second in (start, end)]
        if len(greens) > 4:
            raise InputError(f"signal {signal}: group {name} has {len(greens) // 2} greens, and this table holds two")
        if timing.stays_green(name):
            notes.append(f"signal {signal}: the table cannot keep group {name} green, so SUMO's script shows it dark")
        elif own or not has_links:
            links += [(_as_text(name), *link) for link in own]
            times = (math.ceil(group.red_amber), math.ceil(group.yellow))
            rows.append((_as_text(name), *[*greens, "", ""][:4], *times))
    closed = [link for head in junction.heads if head.group is None and head.at_rest == "red" for link in head.links]
    if closed:  # the script reads a green that ends at its own start as red throughout
        links += [(_NEVER_GREEN, *link) for link in closed]
        rows.append((_NEVER_GREEN, 0, cycle, "", "", 0, 0))
    for _, *lanes in links:
        for lane in lanes:
            if lane.startswith(("=", "+", "@")) or "(" in lane:
                raise InputError(f"signal {signal}: a spreadsheet would read the lane {lane!r} as a formula; rename it")
    if any(head.also for head in junction.heads):
        notes.append(
            f"signal {signal}: this format gives each link one group, so a turn with several groups runs only in its "
            "first"
        )
    if not has_links:
        notes.append(f"signal {signal}: its lanes are not known, so fill in the [links] block for SUMO's script")
    text = io.StringIO()
    header = ("id", "on1", "off1", "on2", "off2", "transOn", "transOff")
    csv.writer(text, delimiter=";", lineterminator="\n").writerows(
        [["[general]"], *general, ["[links]"], *links, ["[signal groups]"], header, *rows]
    )
    return text.getvalue(), notes


def _as_text(name: str) -> str:
    return ("'" if name.startswith((*_FORMULA_STARTS, "[")) else "") + name
