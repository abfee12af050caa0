"""The contractor's tables: heads, the intergreen matrix, transitions, and actuation."""

from designer.model.actuation import OCCUPANCY, ActuatedPhase, Actuation, Detector
from designer.model.junction import Junction
from designer.model.lights import clearance_of
from designer.model.wording.dialect import Dialect
from designer.model.wording.key import Key
from designer.model.wording.names import joined
from exporters.contract.program import SignalProgram
from exporters.sheets.phases import green_text, switches_text
from exporters.sheets.working import Cell, Table, without_empty_columns

_KINDS = {"car": "vehicles", "bus": "buses", "tram": "trams", "cyclist": "cyclists", "pedestrian": "pedestrians"}
_DETECTORS = {"vehicle": "loop", "button": "push button"}


def head_table(program: SignalProgram) -> Table:
    """Return a row for each group and each arrow."""
    junction, key, rows = program.junction, Key(program.junction), list[list[Cell]]()
    detectors = program.design.detectors if program.design else {}
    for name, group in junction.groups.items():
        kind, serves = _KINDS[group.mode], key.group(name).removesuffix(f", {group.mode}")
        if arrow := program.arrows.get(name):
            kind, serves = "green arrow", f"the turn of {arrow.group}, while clear of {joined(arrow.clear_of)}"
        foes = [pair.gives_way_to for pair in junction.permitted if pair.group == name]
        times = (group.min_green, group.red_amber, group.yellow, clearance_of(junction, name))
        calling = ", ".join(label for label, detector in detectors.items() if name in detector.groups)
        rows.append([name, kind, serves, ", ".join(foes), *(seconds or None for seconds in times), calling])
    headings = ["signal head", "for", "serves", "turns give way to", "minimum green (s)", "red-amber (s)", "yellow (s)"]
    method = "An arrow is lit only within the green of its group, and is dark at other times." * bool(program.arrows)
    if any(group.mode == "pedestrian" for group in junction.groups.values()):
        method += " A crossing's clearance is the time before any conflicting green starts."
        method = f"{method} Its intergreens may be longer.".strip()
    return without_empty_columns(Table([*headings, "clearance (s)", "detectors"], rows, method))


def intergreen_matrix(junction: Junction) -> Table:
    """Return the least intergreens, with a row for the head that ends and a column for the one that starts."""

    def cell(ending: str, starting: str) -> Cell:
        if junction.are_apart(ending, starting):
            return junction.intergreen(ending, starting)
        is_permitted = junction.gives_way(ending, starting) or junction.gives_way(starting, ending)
        has_intergreen = is_permitted or starting in junction.intergreens.get(ending, {})
        return f"({junction.intergreen(ending, starting):g})" if has_intergreen else None

    rows: list[list[Cell]] = [[a, *(cell(a, b) for b in junction.groups)] for a in junction.groups]
    method = "Seconds from the end of the row's green to the start of the column's. An empty cell is no conflict."
    if any(isinstance(value, str) for row in rows for value in row[1:]):
        method += " A pair in brackets may also be green together, as one gives way or both start together."
    return Table(["ends \\ starts", *junction.groups], rows, method)


def transition_table(program: SignalProgram) -> Table:
    """Return a row for each transition that the controller may take."""
    rows: list[list[Cell]] = []
    for (origin, target), change in program.transitions.items():
        skipped = ", ".join(program.design.skipped(origin, target)) if program.design else ""
        rows.append([origin, target, skipped, change.seconds, switches_text(change.ends), switches_text(change.starts)])
    method = "Seconds count from the end of the phase before. An end is the end of green, and the yellow follows it."
    headings = ["from", "to", "skips", "length (s)", "greens end", "greens start"]
    return without_empty_columns(Table(headings, rows, f"{method} No other transition is permitted."))


def actuated_phase_table(program: SignalProgram) -> Table:
    """Return the times of each phase of an actuated design, and when it runs."""
    design, rows = program.design, list[list[Cell]]()
    assert design is not None
    for name, phase in design.phases.items():
        targets = ", ".join(target for origin, target in program.transitions if origin == name)
        window = "\u2013".join(map(str, phase.window or ())) + ", held" * bool(phase.window and phase.is_held)
        times: tuple[Cell, ...] = (phase.min_green, phase.max_green, phase.overtime or None, window)
        times += (phase.extension or None, phase.kept_green)
        rows.append([name, green_text(program.phases[name]), _when(design, name, phase), targets, *times])
    headings = ["phase", "green", "runs", "goes to", "minimum (s)", "maximum (s)", "overtime (s)", "window (s)"]
    headings += ["priority: extension (s)", "priority: kept green (s)"]
    return without_empty_columns(Table(headings, rows, _rules(design, program)))


def detector_table(program: SignalProgram, dialect: Dialect) -> Table:
    """Return each detector's place, and what it does."""
    key, unit, rows = Key(program.junction), dialect.length, list[list[Cell]]()
    for name, detector in program.design.detectors.items() if program.design else ():
        lane = key.lane(detector.lane) if detector.lane in program.junction.queues else detector.lane
        lengths = (None if m is None else round(unit.of(m), 1) for m in (detector.distance, detector.length))
        kind, times = _DETECTORS.get(detector.kind, detector.kind), (detector.passage_time, detector.delay or None)
        rows.append([name, kind, lane or key.group(detector.groups[0]), _task(detector), *lengths, *times])
    headings = ["detector", "kind", "place", "task", f"before the stop line ({unit.name})", f"length ({unit.name})"]
    method = "A loop reaches back from its distance. It holds a green while it is occupied, and for its passage time."
    return without_empty_columns(Table([*headings, "passage (s)", "delay (s)"], rows, method))


def _when(design: Actuation, name: str, phase: ActuatedPhase) -> str:
    if phase.on_demand and design.is_continued(name):
        crossings = [group for group in phase.groups if group not in design.phases[design.following(name)].groups]
        return f"on demand, for {joined(crossings)}"
    if name == design.rest:
        return "always, and first after a lull" if phase.is_limited else "always; rests here"
    return "on demand" if phase.on_demand else "always"


def _task(detector: Detector) -> str:
    tasks = {"vehicle": "calls and extends", "button": "calls", "check-in": "asks priority for"}
    return f"{tasks.get(detector.kind, 'ends priority for')} {', '.join(detector.groups)}"


def _limits(junction: Junction, key: str) -> str:
    """Return such as "85 s for F1 and F2; 120 s for K1", or nothing if no group has that limit."""
    by_seconds: dict[float, list[str]] = {}
    for name, group in junction.groups.items():
        if (seconds := getattr(group, key)) is not None:
            by_seconds.setdefault(seconds, []).append(name)
    return "; ".join(f"{seconds:g} s for {joined(names)}" for seconds, names in sorted(by_seconds.items()))


def _rules(design: Actuation, program: SignalProgram) -> str:
    cycle, offset = program.timing.cycle, program.timing.offset
    sentences = [
        "A phase's times run from the end of one transition to the start of the next. After its minimum it ends once "
        "another is called and its own traffic leaves a gap, or else at its maximum."
    ]
    if any(phase.overtime for phase in design.phases.values()):
        sentences.append(f"It may go on for its overtime while fewer than {design.queue_threshold:g} vehicles wait.")
    for name in (name for name, phase in design.phases.items() if phase.continues):
        before, seconds = design.preceding(name), design.taken_over(name)
        sentences.append(f"Where phase {before} is skipped, the maximum of phase {name} is {seconds} s longer.")
    for key, what in (("max_red", "longest waits after a call"), ("max_green", "longest greens")):
        if limits := _limits(program.junction, key):
            sentences.append(f"Phases end in time for these {what}: {limits}.")
    if limited := [name for name, phase in design.phases.items() if phase.is_limited]:
        sentences.append(f"Because of a rule, phase {joined(limited)} ends at its maximum even without a call.")
    if design.coordinated:
        sentences.append(
            f"The cycle is {cycle:g} s and the offset {offset % cycle:g} s. Outside its window a phase ends after its "
            "minimum, and one that is held stays until the window closes."
        )
    if priority := design.priority:
        people = (OCCUPANCY | priority.occupancy)[priority.mode]
        sentences.append(
            f"A {priority.mode} that has checked in, counted as {people:g} people, keeps its phase for up to the "
            "extension, and ends any other at a gap or after the kept green."
        )
    return " ".join(sentences)
