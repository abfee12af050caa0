"""The rules that a program in force breaks: those of a national standard, and those that the user has added."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from designer.model.control.choices import Choices, with_choices
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.paths import Surveyed
from designer.model.standard import NationalStandard
from designer.model.wording.names import listed
from designer.safety.lights import TOLERANCE, Recording
from designer.safety.plans import Violation, check_timing
from designer.safety.recordings import check_recording
from designer.standards.audit import Fitness, recorded_faults, requirements_for, with_remarks
from designer.standards.ground import with_own_keys
from designer.standards.requirements import Requirements
from designer.standards.standard import standard_named
from designer.standards.survey import SurveyRow, rows_by_signal, with_survey
from exporters.sumo.names import AGENCY_ID
from exporters.sumo.read.ground import Flows, with_ground
from exporters.sumo.read.nema_rules import read_nema_signal
from exporters.sumo.read.net import Connection, Roads
from exporters.sumo.read.programs import YELLOW, Program
from exporters.sumo.read.rules import CannotRetimeError, read_signal
from exporters.sumo.rules.nema import faults_of_rings
from simulation.scenario.configuration import Scenario

ACTUATED = (
    "minimum greens and maximum reds of this signal: it is actuated, and was checked only at its phases' stated "
    "durations"
)
AT_FULL_SPLITS = (
    "time to cross and maximum reds of this signal: it is actuated, and was checked only at its full splits"
)
OUTSIDE_THE_WINDOW = "has a program that breaks a safety rule, but runs only outside the simulated period"

_CYCLES_CHECKED = 3  # so that every spell is seen whole, with the one before it


def repeated(phases: Sequence[tuple[float, str]]) -> Recording:
    """The lights of a program over a few cycles."""
    cycles = list(phases) * _CYCLES_CHECKED
    starts = itertools.accumulate((seconds for seconds, _ in cycles), initial=0.0)
    return [(start, state) for start, (_, state) in zip(starts, cycles, strict=False)]


def faults_by_standard(needs: Requirements, program: Program, name: str) -> list[Violation]:
    """Each with its second within the cycle."""
    faults = recorded_faults(needs, repeated(program.phases), program.timing(needs.junction), name)
    if program.cycle > program.listed_seconds + TOLERANCE:  # once round is then a walk over every branch
        faults = [fault for fault in faults if fault.rule not in ("cycle", "maximum red")]
    return _within_cycle(faults, program.cycle)


def faults_by_stated_rules(
    stated: Junction, implied: Sequence[Junction], program: Program, name: str
) -> list[Violation]:
    """Rules taken from a program can be stricter than that program. So only what is worse than under those counts."""
    recording, timing, usual = repeated(program.phases), program.timing(stated), dict[object, float]()
    for junction in implied:
        for breach in check_recording(junction, recording):
            usual[breach[:2]] = max(usual.get(breach[:2], 0), breach.by)
    breaches = check_recording(stated, recording)
    faults = [Violation.of(breach, name) for breach in breaches if breach.by > usual.get(breach[:2], 0) + TOLERANCE]
    # The lights alone do not show these.
    unseen = ["rule", "saturation", *(["cycle"] if all(own.cycle != stated.cycle for own in implied) else [])]
    for fault in check_timing(stated, timing, name):
        is_never_red = fault.rule == "minimum red" and timing.stays_green(fault.groups[0])
        if (fault.rule in unseen or is_never_red) and all(fault.message != own.message for own in faults):
            faults.append(fault)
    return _within_cycle(faults, program.cycle)


def _within_cycle(faults: list[Violation], cycle: float) -> list[Violation]:
    return [v if v.second is None else replace(v, second=round(v.second % cycle, 3)) for v in faults]


def on_the_ground(junction: Junction, links: list[Connection], roads: Roads, flows: Flows | None) -> Junction:
    """The junction with the net's paths, roads and flows, wherever its file does not state them."""
    real = with_ground(junction, links, roads, flows)
    paths = [
        path if path.flow is not None or flows is None else path.model_copy(update={"flow": flows.get(turn, 0)})
        for path in junction.paths or real.paths
        for turn in [(path.road, path.exit)]
    ]
    crossings = with_own_keys(real.assumed_crossings, junction.assumed_crossings)
    return real.model_copy(update={"paths": tuple(paths)} | ({"assumed_crossings": crossings} if crossings else {}))


def keeps_own_ground(network: Network | None, junction: Junction, standard: NationalStandard) -> bool:
    """Whether a file has worked out a standard's rules from legs of its own. Those hold, whatever the net's paths."""
    from_a_net = junction.paths or any(leg.arrival_ids or leg.exit_ids for leg in junction.legs.values())
    return network is not None and network.standard == standard and bool(junction.legs) and not from_a_net


def longer_in_the_net(
    standard: NationalStandard, junction: Junction, links: list[Connection], roads: Roads, name: str
) -> list[str]:
    """A note, if the net's paths would need longer intergreens than the file has."""
    needed = Requirements(standard, on_the_ground(junction, links, roads, None)).intergreens
    more = {pair: round(seconds - junction.intergreen(*pair), 3) for pair, seconds in needed.items()}
    short = sorted((pair for pair in more if more[pair] > TOLERANCE), key=lambda pair: -more[pair])
    if not short:
        return []
    longer = (f"{a} to {b} {needed[a, b]:g} s instead of {junction.intergreen(a, b):g}" for a, b in short)
    return [
        (
            f"signal {name}: the intergreens were checked on the network file's schematic layout; SUMO's junction has "
            f"other stop lines and paths, which would need up to {more[short[0]]:g} s more ({listed(longer)}); neither "
            "is a survey, so check the intergreens against the real drawings"
        )
    ]


def needs_of(standard: NationalStandard, junction: Junction, program: Program) -> Requirements:
    """What a standard asks of a program, to the second or the tenth as that counts."""
    groups = dict(junction.groups)
    for index, head in enumerate(junction.heads):
        longest = max((length for _, length in program.showing(index, YELLOW)), default=0)
        if head.group is not None and math.ceil(longest) == groups[head.group].yellow:  # it was rounded up
            groups[head.group] = groups[head.group].model_copy(update={"yellow": longest})
    return requirements_for(standard, junction.model_copy(update={"groups": groups}), program.timing(junction))


def other_programs(program: Program) -> list[Program]:
    """Return the programs with lights that its WAUT runs at other times."""
    spells = program.timetable.spells if program.timetable else ()
    return list({other.id: other for _, other in spells if other.id != program.id and not other.obstacle}.values())


def faults_of_other(
    standard: NationalStandard,
    program: Program,
    links: list[Connection],
    roads: Roads,
    flows: Flows | None,
    name: str,
    surveyed: Surveyed,
) -> list[Violation]:
    """Return the faults of one of a WAUT's programs, each with that program's id."""
    try:
        signal = (read_nema_signal if program.rings else read_signal)(program, links, roads, standard_named())
    except CannotRetimeError as reason:
        return [Violation(name, "service", (), None, f"program {program.id} cannot be checked, as {reason}")]
    roadway = surveyed.model_copy(update={"crossings": {}})  # those go by groups, which this program may name otherwise
    junction = on_the_ground(signal.junction, links, roads, flows).model_copy(update={"surveyed": roadway})
    _, faults = audit_program(standard, junction, program, name)
    return [replace(fault, message=f"in program {program.id}, {fault.message}") for fault in faults]


def audit_program(
    standard: NationalStandard, junction: Junction, program: Program, name: str
) -> tuple[Requirements, list[Violation]]:
    """Return what a standard asks of a program, and where the program falls short."""
    if program.rings:
        return Requirements(standard, junction), faults_of_rings(standard, junction, program.rings, name)
    needs = needs_of(standard, junction, program)
    return needs, faults_by_standard(needs, program, name)


def survey_by_signal(rows: Sequence[SurveyRow], scenario: Scenario) -> dict[str, list[SurveyRow]]:
    """Sort a survey's rows by the scenario's signals."""
    return rows_by_signal(rows, {name: p.settings.get(AGENCY_ID) or None for name, p in scenario.programs.items()})


def audit_programs(
    scenario: Scenario,
    roads: Roads,
    names: Iterable[str],
    standard: NationalStandard,
    flows: Flows | None,
    survey: Mapping[str, Sequence[SurveyRow]],
    choices: Choices,
) -> Fitness:
    """Return the fitness of the programs that these signals run in the scenario's window.

    A note tells of any faults in those that a WAUT runs at other times.
    """
    notes = []
    controlled, needs, faults, unchecked = roads.by_signal(), {}, [], dict[str, tuple[str, ...]]()
    for name in names:
        try:
            if name in roads.rail_signals or name not in scenario.programs:
                raise CannotRetimeError("it is a rail signal, or has no program")
            program, links = scenario.programs[name], controlled[name]
            signal = (read_nema_signal if program.rings else read_signal)(program, links, roads, standard_named())
        except CannotRetimeError as reason:
            unchecked[name] = (f"all rules of this signal: {reason}",)
            continue
        junction = with_survey(on_the_ground(signal.junction, links, roads, flows), survey.get(name, ()))
        needs[name], found = audit_program(standard, with_choices(junction, choices.at(name)), program, name)
        faults += found
        for other in other_programs(program):
            found = faults_of_other(standard, other, links, roads, flows, name, junction.surveyed)
            if other.id in _running_within(scenario, program):
                faults += found
            elif found:
                notes.append(f"signal {name} {OUTSIDE_THE_WINDOW}: {found[0].message}")
        if signal.unknown_purpose:
            unchecked[name] = (f"conflicts of this signal: {signal.unknown_purpose}",)
        if program.kind != "static":
            unchecked[name] = (*unchecked.get(name, ()), AT_FULL_SPLITS if program.rings else ACTUATED)
    return with_remarks(Fitness(standard.name, tuple(needs), tuple(faults), unchecked, tuple(notes)), needs)


def _running_within(scenario: Scenario, program: Program) -> set[str]:
    timetable = program.timetable
    starts = timetable.changes(scenario.begin, scenario.end) if timetable else []
    return {timetable.at(start).id for start in starts if timetable}
