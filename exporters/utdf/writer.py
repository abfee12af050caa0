"""New timings in a copy of the user's UTDF file. Every other cell stays as it was."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from designer.analysis.sequence import sequence_changes
from designer.files.text import encoded_like, read_verbatim
from designer.model.control.controller import Controller, Phase
from designer.model.control.pattern import Pattern, with_settings_of
from designer.model.errors import InputError, MisfitError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.names import joined, listed, merged
from designer.safety.plans import require_safe
from exporters.common.full_splits import note_on_longer_greens
from exporters.common.tables import Sheet, read_sheets
from exporters.utdf.movements import barred_permitted_phases, differences
from exporters.utdf.records import Utdf, is_utdf, with_plain_numbers
from exporters.utdf.sections import Section
from exporters.utdf.settings import SAFETY_TIMES, controller_for, pattern_for, require_least_splits, split_records
from exporters.utdf.timeplan import COORDINATED, HALF_A_TENTH, RECALLS, UNCOORDINATED, NoTimingError, Timeplan

_Cells = dict[tuple[int, int], float | None]  # None empties a cell


def retimed_utdf(source: Path, network: Network, plan: Plan) -> tuple[bytes, list[str]]:
    """Return a copy of a UTDF file with the plan's timings, and what the user should know about it."""
    sheets = read_sheets(source)
    if len(sheets) != 1 or sheets[0].source != str(source) or not is_utdf(sheets[0]):
        raise InputError(f"{source}: this is not a UTDF file in CSV")
    utdf = Utdf(sheets[0], left_hand=any(junction.left_hand for junction in network.signals.values()))
    network = with_settings_of(network, plan)
    edits: dict[str, _NodeEdit] = {}
    for signal in plan.junctions:
        keys = network.junctions[signal].controller
        node = keys.id if keys and keys.id else signal
        try:
            if node in edits:
                raise MisfitError(f"signal {edits[node].signal} has the same id under controller")
            edits[node] = _NodeEdit(_timeplan_of(network.junctions[signal], utdf, node), network, plan, signal)
        except (InputError, NoTimingError, MisfitError) as error:
            reason = utdf.reason(error)
            raise InputError(f"signal {signal} cannot be written into node {node} of {source}: {reason}") from error
    cells = {cell: value for edit in edits.values() for cell, value in edit.cells.items()}
    written = _with_cells(utdf, cells)
    timings = {edit.signal: edit.read_back(written) for edit in edits.values()}
    require_safe(network, plan.with_timings(timings))
    notes = merged(f"signal {edit.signal}: {note}" for edit in edits.values() for note in edit.notes)
    return edited(source, sheets[0], cells), [*note_on_longer_greens(plan, timings), *notes]


def _timeplan_of(junction: Junction, utdf: Utdf, node: str) -> Timeplan:
    """Return the node's timeplan. Raises MisfitError unless the node is this junction."""
    if node not in utdf.plans.nodes:
        lacks = "has no timing plan for that node" if node in utdf.lanes.nodes else "has no such node"
        raise MisfitError(
            f"the file {lacks}; it times {listed(utdf.plans.nodes) or 'none'}. Name the right file with --source, or "
            "give the signal's node as id under its [controller] table"
        )
    if not junction.nema:
        raise MisfitError(
            "it has no NEMA phases; if the plan is from retime, run retime with the scenario's own network file as "
            "--network"
        )
    timeplan = Timeplan(utdf, node)
    found = differences(junction, timeplan)
    if junction.nema.keys() != timeplan.controller.phases.keys():
        planned, stated = (joined(list(map(str, sorted(p)))) for p in (junction.nema, timeplan.controller.phases))
        found.append(f"the network has the phases {planned}, but the file {stated}")
    if found:
        raise MisfitError(
            f"their movements differ: {'; '.join(found)}. Name the right file with --source, or give the signal's "
            "node as id under its [controller] table"
        )
    return timeplan


class _NodeEdit:
    """The `cells` of one node that change for a signal's plan, and `notes` on them."""

    def __init__(self, today: Timeplan, network: Network, plan: Plan, signal: str) -> None:
        self.today, self.signal, self.cells, self.notes = today, signal, _Cells(), list[str]()
        junction, self._timing = network.junctions[signal], plan.junctions[signal]
        self._by_hand = defaultdict[tuple[str, float], list[str]](list)  # phases, by a missing record and its value
        self._controller = controller_for(today, junction, network.standard)
        self._pattern: Pattern | None = None  # stays None where the splits are not written
        self._write_controller()
        if barred := dict.fromkeys(barred_permitted_phases(junction, today)):
            self.cells |= barred
            self.notes.append("turns that must now be protected-only have had their permitted phases removed")
        stated = [timing for timing in (today.timing, today.timing_by_starts) if timing]
        has_same_clearances = all(
            phase.clearance == today.controller.phases[number].clearance
            for number, phase in self._controller.phases.items()
        )
        is_todays = has_same_clearances and any(_shows_the_same(self._timing, timing) for timing in stated)
        try:
            pattern = pattern_for(today, junction, self._controller, self._timing)
        except MisfitError:
            if not is_todays:
                raise
        else:
            self._write_control(pattern)
            if not is_todays and not (has_same_clearances and _has_same_times(pattern, today.pattern)):
                self._write_splits(pattern)
            self.notes += self._notes_on(junction, pattern)
        for (record, value), numbers in self._by_hand.items():
            phases = f"phase{'s' if numbers[1:] else ''} {joined(numbers)}"
            self.notes.append(f"the file has no record {record}; set that to {value:g} for {phases} by hand")
        if today.short_greens and self._pattern is None:
            self.notes.append(f"it keeps the file's own splits, in which {today.short_greens}")
        if signal in plan.actuated:
            self.notes.append("the plan runs it as an actuated program of stages, which UTDF cannot hold")
        if self.cells and today.is_locked:
            self.notes.append("it has Lock Timings in the file, but its timings were changed")

    def read_back(self, written: Utdf) -> Timing:
        """Return the lights that the new file gives. Raises InputError if it could not take the whole pattern."""
        if self._pattern is None:
            return self._timing
        if not _has_same_times(Timeplan(written, self.today.name).pattern, self._pattern):
            raise InputError(
                f"{written.sheet.source}: node {self.today.name} lacks the records for a new offset, sequence or "
                "split; export the file from Synchro with Offset, BRP and MaxGreen"
            )
        return self._pattern.timing(self._controller)

    def _put(self, section: Section, record: str, column: str, value: float) -> bool:
        """Set a cell, and return whether the file has it."""
        if cell := section.cell(record, self.today.name, column):
            self.cells[cell] = round(value, 1) + 0.0
        return cell is not None

    def _put_setting(self, record: str, number: int, value: float) -> None:
        if not self._put(self.today.utdf.phases, record, f"D{number}", value):
            self._by_hand[record, value].append(str(number))

    def _write_controller(self) -> None:
        raised = set[str]()
        for number, new in self._controller.phases.items():
            old = self.today.controller.phases[number]
            for record, field in SAFETY_TIMES.items():
                if getattr(new, field) != getattr(old, field):
                    self._put_setting(record, number, getattr(new, field))
                    raised.add(record)
            shortest = round(new.min_green + new.clearance, 1)
            is_longer = shortest > round(old.min_green + old.clearance, 1)
            if is_longer and 0 < (self.today.time("MinSplit", number) or 0) < shortest:
                self._put_setting("MinSplit", number, shortest)
            if new.passage is not None and new.passage != old.passage:
                self._put_setting("VehExt", number, new.passage)
                if self.today.utdf.phases.has("VehExt", self.today.name):
                    self.notes.append(f"phase {number} now has a passage time of {new.passage:g} s")
        if records := [record for record in SAFETY_TIMES if record in raised]:
            self.notes.append(f"{joined(records)} {'were' if records[1:] else 'was'} raised to the network's")

    def _write_control(self, pattern: Pattern) -> None:
        old = self.today.pattern
        if pattern.recalls and (pattern.is_free != old.is_free or not old.recalls):
            code, kind = (UNCOORDINATED, "runs free") if pattern.is_free else (COORDINATED, "is coordinated")
            is_written = self._put(self.today.utdf.plans, "Control Type", "DATA", code)
            self.notes.append(f"it is actuated and {kind} under this plan, so its Control Type is now {code}")
            self.notes += [] if is_written else ["the file has no record Control Type; set that by hand"]
        force_off, was_coordinated = self._controller.force_off, self.today.control_type == COORDINATED
        has_new_force_off = not was_coordinated or force_off != self.today.controller.force_off
        for number in pattern.recalls if has_new_force_off and not pattern.is_free else ():
            self._put_setting("InhibitMax", number, force_off == "fixed")
        changed = {number: recall for number, recall in pattern.recalls.items() if recall != old.recalls.get(number)}
        for number, recall in changed.items():
            self._put_setting("Recall", number, RECALLS.index(recall))
        if changed:
            self.notes.append(f"new recalls: {', '.join(f'{recall} on phase {n}' for n, recall in changed.items())}")

    def _write_splits(self, pattern: Pattern) -> None:
        today, controller, cycle = self.today, self._controller, pattern.cycle
        require_least_splits(today, controller, pattern)
        self._pattern, plans, phases = pattern, today.utdf.plans, today.utdf.phases
        offset = (today.offset or 0) % cycle if pattern.is_free else pattern.offset
        self._put(plans, "Cycle Length", "DATA", cycle)
        self._put(plans, "Offset", "DATA", offset)
        for ring in (ring for rings in pattern.barrier_groups(controller) for ring in rings):
            for number, code in zip(ring, self._places_for(ring), strict=True):
                self._put(phases, "BRP", f"D{number}", code)
        for (record, column), seconds in split_records(today, controller, pattern, offset).items():
            self._put(phases, record, column, seconds)
        for number, phase in controller.phases.items():
            if min_split := today.time("MinSplit", number):
                self._write_min_split(number, phase, min_split, pattern.splits[number])

    def _write_min_split(self, number: int, phase: Phase, stated: float, split: float) -> None:
        """MinSplit follows longer pedestrian times. Without them, it says that calls may leave coordination."""
        old, to_walk = self.today.controller.phases[number], phase.walk + phase.pedestrian_clearance + phase.clearance
        covered = old.walk + old.pedestrian_clearance + old.clearance
        if not phase.walk:
            return
        if self._controller.pedestrians == "leave-coordination" and split < min(stated, to_walk) - HALF_A_TENTH:
            self._put_setting("MinSplit", number, phase.min_green + phase.clearance)
        elif covered - HALF_A_TENTH <= stated < to_walk - HALF_A_TENTH <= split:
            self._put_setting("MinSplit", number, max(to_walk, phase.min_green + phase.clearance))

    def _places_for(self, ring: tuple[int, ...]) -> list[int]:
        """Return the BRP codes of one ring's phases between two barriers. A phase that joins them takes a free one."""
        today, phase = self.today, self._controller.phases[ring[0]]
        first = 100 * phase.barrier + 10 * phase.ring
        codes = [first + today.place(n)[2] for n in ring if today.place(n)[:2] == (phase.barrier, phase.ring)]
        taken = {today.utdf.phases.text("BRP", today.name, column) for column in today.utdf.phases.columns}
        free = [code for code in range(first + 1, first + 10) if code not in codes and str(code) not in taken]
        if len(codes) < len(ring):
            self.notes.append(f"ring {phase.ring} now runs phases {joined(list(map(str, ring)))}, one after another")
        if len(codes) + len(free) < len(ring):
            raise MisfitError(f"ring {phase.ring} has no free position in barrier {phase.barrier}")
        return sorted([*codes, *free][: len(ring)])

    def _notes_on(self, junction: Junction, pattern: Pattern) -> Iterator[str]:
        for number, phase in junction.nema.items():
            if junction.controller and pattern.recalls.get(number) == "pedestrian" != phase.recall:
                yield f"phase {number} keeps its pedestrian recall, as its crossing may have no push button"
        if self._pattern is None:
            return
        if changes := sequence_changes(self.today.pattern.nema(self._controller), self._timing):
            yield changes
        if pattern.is_free:
            yield "it runs free, so its splits give its maximum greens, and its offset is left as it was"
        elif (offset := self._offset_in_network(junction)) != pattern.offset:
            yield (
                f"its Offset of {pattern.offset:g} s refers to the {self._controller.reference_text}, as in the file; "
                f"the timing sheet has {offset:g} s, at the {Controller.of(junction).reference_text}"
            )

    def _offset_in_network(self, junction: Junction) -> float:
        return round(Pattern.of(junction, self._timing).offset, 1)


def _has_same_times(first: Pattern, second: Pattern) -> bool:
    times = {"cycle", "offset", "splits", "sequence"}
    return first.model_dump(include=times) == second.model_dump(include=times)


def _shows_the_same(first: Timing, second: Timing) -> bool:
    """Whether two timings have the same greens on the clock, from wherever they count their seconds."""
    greens = [
        {g: [(round(round(s + t.offset, 3) % t.cycle, 3), round(n, 3)) for s, n in t.spans(g)] for g in t.greens}
        for t in (first, second)
    ]
    return first.cycle == second.cycle and greens[0] == greens[1]


def _text(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def _with_cells(utdf: Utdf, cells: _Cells) -> Utdf:
    rows = [list(row) for row in utdf.sheet.rows]
    for (row, column), value in cells.items():
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = _text(value)
    return Utdf(replace(utdf.sheet, rows=rows))


def edited(source: Path, sheet: Sheet, cells: _Cells) -> bytes:
    """Return a file with these cells changed. Other rows keep their quotes and padding, and other cells their stars."""
    numbers, lines = with_plain_numbers(sheet), io.StringIO(read_verbatim(source), newline="").readlines()
    changed: dict[int, list[str]] = {}
    for (row, column), value in cells.items():
        if numbers.number(row, column) != value:
            texts = changed.setdefault(row, list(sheet.rows[row]))
            texts += [""] * (column + 1 - len(texts))
            texts[column] = _text(value).replace(".", sheet.decimal)
    reader, text, taken = csv.reader(lines, delimiter=sheet.delimiter), io.StringIO(newline=""), 0
    for row, _ in enumerate(reader):
        if row in changed:
            csv.writer(text, delimiter=sheet.delimiter, lineterminator=sheet.line_end).writerow(changed[row])
        else:
            text.writelines(lines[taken : reader.line_num])
        taken = reader.line_num
    return encoded_like(source, text.getvalue())
