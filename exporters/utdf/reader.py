"""A UTDF file as a network and the plan in force. A signal that cannot be read is left out, with the reason."""

import csv
import io
from dataclasses import replace
from pathlib import Path

from designer.files.text import as_name
from designer.layout.spreading import spread_afresh, with_links_to_lanes
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from exporters.common.imported import Imported
from exporters.common.tables import Sheet
from exporters.utdf.assumed import assumptions
from exporters.utdf.joining import joined_signals
from exporters.utdf.records import BEND, SIGNALISED, Utdf
from exporters.utdf.roads import Roads, RoadsWithoutMap
from exporters.utdf.side import shows_left_hand
from exporters.utdf.signal import Signal
from exporters.utdf.timeplan import NoTimingError, Timeplan

_MOST_REASONS = 3
_ASSUMED = (
    "flow rates are the volumes times the growth factor, divided by the peak-hour factor",
    "phases in the same ring or across a barrier conflict, and are separated by their yellow and red clearance; in "
    "network.toml, each phase is listed under groups",
    "a phase's minimum green covers its MinSplit, and its walk and flashing don't walk; crossings are not simulated",
    "the plan holds the splits; delays are for the average green times that result from the recalls and passage times",
    "the saturation flow of a permissive turn is calculated from the opposing traffic under each plan, so "
    "SatFlowPerm is not read; detectors are not read either",
)
_NO_MAP = (
    "the file has no [Nodes] and [Links], so its signals are separate junctions, with their legs due north, east, "
    "south and west; lengths are taken as {}"
)
_NOTES_ON_SIDE = {  # by whether the user says that traffic keeps left, and whether the file shows that
    (
        False,
        None,
    ): "traffic keeps right, as the file does not show the side of the road; if it keeps left, give --left-hand",
    (False, True): "traffic keeps left, as the file's right turns have arrows against the oncoming traffic",
    (True, False): "traffic keeps left, as --left-hand says, although the file's turns suggest right-hand traffic",
}


def read_utdf(sheet: Sheet, path: Path, *, left_hand: bool = False) -> Imported:
    """Return the network of a combined UTDF file, with today's timings."""
    utdf, skipped, notes = Utdf(sheet), dict[str, str](), list(_ASSUMED)
    timeplans = _timeplans(utdf, skipped, notes)
    shown = shows_left_hand(timeplans.values())
    utdf.left_hand = left_hand or bool(shown)
    roads = Roads(utdf) if utdf.has_map else RoadsWithoutMap(utdf)
    signals = _signals(timeplans, roads, skipped)
    if not signals:
        why = "; ".join(f"node {node}: {reason}" for node, reason in list(skipped.items())[:_MOST_REASONS])
        raise InputError(f"{sheet.source}: the file has no signal that can be read ({why or 'none is timed'})")
    junctions, corridors = joined_signals(signals, roads)
    whole = {"name": as_name(path.stem), "corridors": corridors, "junctions": junctions}
    network = Network.model_validate(whole | {"units": "us" if utdf.metres < 1 else "metric"})
    # Only now is it known which turns give way, and so which lanes through traffic avoids.
    network = with_links_to_lanes(spread_afresh(network, {name: j.legs for name, j in junctions.items()}), network)
    notes += [] if utdf.has_map else [_NO_MAP.format("feet" if utdf.metres < 1 else "metres")]
    notes += filter(None, [_NOTES_ON_SIDE.get((left_hand, shown))])
    notes += _notes_on(utdf, {name: signal.timeplan for name, signal in signals.items()}, roads)
    plan = Plan(junctions={name: signal.timeplan.timing for name, signal in signals.items()})
    result = Imported(network, (plan,), skipped, tuple(notes), sheet=sheet)
    return replace(result, source=path) if sheet.source == str(path) else replace(result, converted=as_csv(sheet))


def as_csv(sheet: Sheet) -> bytes:
    """Return a table as a combined file."""
    text = io.StringIO(newline="")
    csv.writer(text).writerows(sheet.rows)
    return text.getvalue().encode()


def _timeplans(utdf: Utdf, skipped: dict[str, str], notes: list[str]) -> dict[str, Timeplan]:
    """A node that is listed by a controller of several may still have a plan of its own, from before it joined."""
    nodes, owner, timeplans = dict[str, list[str]](), dict[str, str](), {}
    for name in utdf.plans.nodes:
        try:
            nodes[name] = utdf.controlled(name)
        except InputError as error:
            skipped[name] = utdf.reason(error)
    for name in sorted(nodes, key=lambda name: -len(nodes[name])):
        if not (taken := [node for node in nodes[name] if node in owner]):
            owner |= dict.fromkeys(nodes[name], name)
            continue
        why = f"node {taken[0]} is listed under the controller of node {owner[taken[0]]} too, whose plan is read"
        if nodes.pop(name) == taken:
            notes.append(f"the timing plan of node {name} is left out, as {why}")
        else:
            skipped[name] = why
    for name, controlled in nodes.items():
        try:
            if not utdf.has_map and len(controlled) > 1:
                raise NoTimingError("it controls several nodes, and the file does not say where they lie")
            timeplans[name] = Timeplan(utdf, name)
        except (InputError, NoTimingError) as error:
            skipped[name] = utdf.reason(error)
    for node in utdf.nodes.nodes:
        if utdf.type_of(node) == SIGNALISED and node not in owner:
            skipped.setdefault(node, "it is signalised, but has no timing plan")
    return timeplans


def _signals(timeplans: dict[str, Timeplan], roads: Roads, skipped: dict[str, str]) -> dict[str, Signal]:
    """A signal without a safe timing would stop every command that needs a plan for all, so it is left out too."""
    signals = {}
    for name, timeplan in timeplans.items():
        try:
            signals[name] = Signal(timeplan, roads)
        except (InputError, NoTimingError) as error:
            skipped[name] = roads.utdf.reason(error)
    unsafe = {name: reason for name, signal in signals.items() if (reason := signal.unsafe_timing())}
    if len(unsafe) == len(signals):  # it stops no other, and the network alone is of use
        return signals
    skipped |= unsafe
    return {name: signal for name, signal in signals.items() if name not in unsafe}


def _notes_on(utdf: Utdf, timeplans: dict[str, Timeplan], roads: Roads) -> list[str]:
    notes = [*assumptions(utdf, timeplans), *dict.fromkeys(roads.notes)]
    for name, timeplan in timeplans.items():
        notes += [f"signal {name}: {note}" for note in dict.fromkeys(timeplan.notes)]
    if passed := sorted(node for node in roads.passed if utdf.type_of(node) != BEND):
        notes.append(f"traffic runs straight through nodes {', '.join(passed)}; their side streets are left out")
    return notes + utdf.left_out()
