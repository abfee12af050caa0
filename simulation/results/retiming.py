"""The result of a retiming, and its files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from designer.analysis.table import CapacityTable
from designer.coordination.protection_costs import ProtectionCost
from designer.coordination.route_choice import RouteChoice
from designer.files.formats import PathLike, day_plan_text, plan_text
from designer.files.output import Output, writing
from designer.files.sealed import add_network
from designer.layout.overload import Overload, overload_sentences
from designer.model.control.day import DayPlan, Period
from designer.model.network import Network
from designer.model.plan import Plan, Timing
from designer.model.wording.clock import Weekday, clock_time, days_text
from designer.model.wording.commands import command_line
from designer.model.wording.dialect import Dialect
from designer.model.wording.names import joined
from designer.safety.plans import check
from designer.search.cycle_scan import CycleScan
from designer.standards.audit import Fitness
from designer.traffic.aims import Cap
from designer.traffic.periods import DayProfile
from exporters.drawings.day import day_drawing
from exporters.report.benefits import Benefits, SimulatedHours, benefits_of
from exporters.report.findings import Advice, Findings, OldProgram, old_plan
from exporters.report.modelled import PLAN_CHECKED
from exporters.report.page import report_files
from exporters.report.periods import day_verdict, period_names, with_periods
from exporters.report.pictures import PictureFormat
from exporters.report.rates import Rates, rates_for
from exporters.report.streets import Street, streets_of
from exporters.sheets.capacity import Practice
from exporters.sheets.capacity_sheets import measured_sheet
from exporters.sheets.nema_settings import ControllerSettings, SettingsChange
from exporters.sheets.schedule import Schedule, ScheduleEntry
from simulation.results.decision import REPAIRED, Verdict
from simulation.results.details import ComparisonDetails
from simulation.results.findings import MADE_UP, broken_before, judged_findings, search_runs
from simulation.results.headlines import remaining_faults_sentence
from simulation.results.manifest import MANIFEST, Manifest, PeriodFiles
from simulation.results.papers import clearance_workbook, remarks_on_controllers, timing_workbook
from simulation.results.savings import changes_in_totals
from simulation.results.travel import with_travel
from simulation.runs.comparison import Comparison
from simulation.runs.record import Run, record_text
from simulation.scenario.repainted import CONFIGURATION

_FILES = ("signals.add.xml", "network.toml", "plan.json", "report.html", "runs.csv")
_ROUTES = "routes.rou.xml"
CLEARANCES = "clearances.xlsx"
_OUTDATED = "controllers.xlsx"  # an earlier release's, which must not stay beside new timings
_CAPACITY = "capacity.xlsx"
_TIMING = "timing.xlsx"
_DAY = "day.json"
SCENARIO_FOLDER, SYNCHRO_FOLDER = "scenario", "synchro"

_MUST_GO = "A timing that breaks a rule is replaced even where delay does not fall."
_INTRODUCTION = (
    "What Intergreen understood of the scenario. Times are seconds and flows are per hour.",
    "Edit it, then run retime again with --network and this file.",
)


class TimeSlot(NamedTuple):
    """The seconds of the day whose traffic a result was made for, on these days or else on all.

    With a `design_hour`, only the hour from that second was simulated.
    """

    start: int = 0
    end: int = 0
    days: tuple[Weekday, ...] = ()
    name: str = ""
    design_hour: int | None = None

    @property
    def text(self) -> str:
        """Such as "morning, Mon-Fri from 06:30"."""
        days = f"{days_text(self.days)} " if self.days else ""
        return f"{self.name}{', ' * bool(self.name)}{days}from {clock_time(self.start)}"


def synchro_name(slot: TimeSlot) -> str:
    """Return the path of a period's Synchro file within a result's folder."""
    return f"{SYNCHRO_FOLDER}/{slot.name}.csv"


class Background(NamedTuple):
    """What only the report and the files need: the old programs, the runs, and the delay away from the signals.

    `today` has the settings of every NEMA controller. `synchro_files` and `has_times` are as in a `Schedule`.
    The signals that are `retimed` get new programs. `files` has further ones to save, such as a built scenario.
    `cautions` are sentences for the verdict, such as why today's cycle cannot stay.
    """

    old: Mapping[str, OldProgram] = {}
    record: tuple[Run, ...] = ()
    delay_elsewhere: str = ""
    discard_checkpoint: Callable[[], None] | None = None
    slot: TimeSlot = TimeSlot()
    today: Mapping[str, ControllerSettings] = {}
    synchro_files: tuple[Path, ...] = ()
    has_times: bool = True
    retimed: frozenset[str] = frozenset()
    files: Mapping[str, str | bytes] = {}
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True, repr=False)
class Retiming:
    """`programs` is a SUMO additional file. `headline` is the verdict in words.

    Unless `is_new`, it holds the old programs, and `plan` those of them that pass the safety check.
    `comparison` is between the old programs and the search's best plan, on seeds that the search never saw.
    With several periods, `periods` has each by its first second, and `day_plan` their plans and flows. `programs`
    switches between them; or, where SUMO cannot, this is the result of the period that starts at `only_period`.
    With route choice, `routes` is a route file for the equilibrium under `programs`.
    By signal, `taken_away` lists the old program's protections that the new one lacks, and `protection_costs` has
    what those that are kept cost. `veto` says what stands against a plan that has less delay.
    `caps` says for each corridor that has one whether it holds under `programs`, in SUMO.
    `old_fitness` has the rules that the old programs break. If there are any, `mended` compares those programs with
    their least repair, `delays` has SUMO's mean delay with each, and `is_mended` says that `programs` is that repair.
    `nema` has the settings of each NEMA controller that changes. For a signal that is not fixed-time, `plan` is the
    fixed plan behind its program. `day` has the periods that were found from the demand, with their design hours.
    `made_up` names the signals whose old programs netconvert made up. `overloads` has those that no plan can serve.
    """

    verdict: Verdict
    headline: str
    network: Network
    plan: Plan
    programs: str
    inputs: tuple[Path, ...]
    fitness: Fitness
    old_fitness: Fitness
    skipped: dict[str, str]
    is_new: bool = False
    is_mended: bool = False
    has_lost_cluster: bool = False
    veto: str = ""
    notes: tuple[str, ...] = ()
    plans_tried: int = 0
    comparison: Comparison | None = None
    mended: Comparison | None = None
    delays: dict[str, float] = field(default_factory=dict)
    evidence: ComparisonDetails = field(default_factory=ComparisonDetails)
    periods: dict[int, "Retiming"] = field(default_factory=dict)
    only_period: int | None = None
    day: DayProfile | None = None
    day_plan: DayPlan | None = None
    route_choice: RouteChoice | None = None
    routes: str | None = None
    nema: Mapping[str, SettingsChange] = field(default_factory=dict)
    taken_away: dict[str, tuple[str, ...]] = field(default_factory=dict)
    protection_costs: dict[str, ProtectionCost] = field(default_factory=dict)
    overloads: dict[str, Overload] = field(default_factory=dict)
    caps: dict[str, Cap] = field(default_factory=dict)
    cycle_scan: CycleScan | None = None
    made_up: tuple[str, ...] = ()
    _background: Background = field(default=Background(), compare=False)

    def __repr__(self) -> str:
        return f"Retiming({self.verdict}: {self.headline})"

    @property
    def runs(self) -> int:
        """The number of SUMO runs."""
        return len(self._background.record)

    @property
    def parts(self) -> list["Retiming"]:
        """The result of each period, in the order of the `schedule`. Without periods, that is this result itself."""
        return list(self.periods.values()) or [self]

    @property
    def slot(self) -> TimeSlot:
        """The time that this result, or the period whose figures it shows, was made for."""
        return self._background.slot

    @property
    def is_of_street(self) -> bool:
        """Whether its scenarios were built from a Synchro file or a map."""
        return bool(self._background.files)

    @property
    def schedule(self) -> Schedule:
        """Each period's patterns beside today's, with the days and times at which they run."""
        entries = []
        for number, part in enumerate(self.parts, 1):
            slot, today = part._background.slot, part._background.today
            period = Period.of(part.network, part.plan, slot.start, slot.name).model_copy(update={"days": slot.days})
            replaced = part._background.retimed - part.nema.keys()  # by fixed-time programs
            settings = {n: part.nema.get(n, SettingsChange(old, old)) for n, old in today.items() if n not in replaced}
            entries.append(ScheduleEntry(number, period, slot.end, part.network, settings))
        return Schedule(tuple(entries), self._background.synchro_files, self._background.has_times)

    @property
    def summary(self) -> str:
        """The verdict in a few sentences, with each mode that is clearly worse off."""
        return " ".join(filter(None, self._sentences(with_tables=True)))

    def _sentences(self, *, with_tables: bool) -> list[str]:
        """Without `with_tables`, the figures that a report has in its tables are left out."""
        sentences = [self.headline]
        if self.made_up:
            sentences.append(MADE_UP)
        if self.is_mended:
            sentences += ["No better plan was found."] if self.runs else []
            sentences.append("This is the existing timing, repaired to meet the rules.")
        sentences.append(self._mishaps)
        if self.old_fitness.violations:
            sentences.append(broken_before(self.old_fitness.violations))
            if with_tables and (delays := "; ".join(f"{label} {own:.1f}" for label, own in self.delays.items())):
                sentences.append(f"Delay in seconds per vehicle: {delays}.")
            elif self._repaired_delay is not None:
                sentences.append(f"Repaired but not retimed, it would have {self._repaired_delay:.1f} s of delay.")
        sentences += [*self._background.cautions, self._remaining_faults]
        if count := sum(map(len, self.taken_away.values())):
            sentences.append(f"The proposed timing takes away {count} of the existing protections.")
        if self.comparison:
            sentences += [self.comparison.delay_summary()] if with_tables and self.is_new else []
            sentences += [self.comparison.stops_summary(), self.comparison.mode_warning()]
            sentences += [self.evidence.approach_warning()] if self.is_new else []
            sentences += [self.comparison.mode_summary()] if with_tables else []
        return sentences + [f"On {name}, {cap}." for name, cap in self.caps.items()]

    @property
    def _repaired_delay(self) -> float | None:
        """That of the old programs' least repair, where the new plan is written in its place."""
        return self.delays.get(REPAIRED) if self.is_new and not self.is_mended else None

    @property
    def _mishaps(self) -> str:
        has_more = self.verdict is Verdict.MADE_FIT and self.comparison and self.comparison.has_more_mishaps
        sentence = "SUMO has clearly more collisions or gridlock with it, or removes more vehicles."
        return sentence if has_more else ""

    @property
    def _remaining_faults(self) -> str:
        left = self.fitness.violations if any(part.is_new for part in self.parts) else ()
        return remaining_faults_sentence(left) if left and self._background.synchro_files else ""

    @property
    def _are_periods_apart(self) -> bool:
        """Whether each period had a comparison of its own, in place of one for the whole day."""
        return any(period.comparison for period in self.periods.values())

    @cached_property
    def streets(self) -> list[list[Street]]:
        """For each of the `parts`, the main streets: their two-way bands, and their travel times and stops in SUMO."""
        found = []
        for part in self.parts:
            judged = part if self._are_periods_apart else self
            old = old_plan(part._background.old)
            before, after = (old, part.plan) if part.is_new else (None, old or part.plan)
            streets = streets_of(part.network, before, after, self.network.corridors)
            if judged.is_new and judged.comparison:
                start = None if judged is part else part.slot.start
                streets = [with_travel(street, judged.comparison, start) for street in streets]
            found.append(streets)
        return found

    def benefits(self, rates: Rates | None = None) -> Benefits | None:
        """Return what the new programs save in the simulated hours of a day and of a year, and what that is worth.

        None if the old programs stay or were made up. `rates` replace any of the usual ones.
        """
        if self.made_up or self.verdict is Verdict.INTERRUPTED:
            return None
        simulated = [
            SimulatedHours(own.slot.days, own.evidence.hours, changes_in_totals(own.comparison) if own.is_new else {})
            for own in (self.parts if self._are_periods_apart else [self])
            if own.comparison
        ]
        return benefits_of(simulated, rates_for(Dialect.of(self.network.standard, self.network), rates))

    def advice(self, folder: PathLike = "out") -> list[Advice]:
        """What timing cannot cure. Its commands are for a result that was saved in this folder."""
        found, scenario = list[Advice](), self.inputs[0].resolve()
        for signal, text in overload_sentences(self.network, self.overloads).items():
            commands: list[str] = []
            if self.overloads[signal].gains_by_repainting and not self.is_of_street:
                network, own = Path(folder, "network.toml"), Path(folder, f"repaint-{len(found) + 1}")
                layout = ["layout", network, "--junction", signal, "--keep", "lanes", "--scenario", scenario, "-o", own]
                retime = ["retime", own / CONFIGURATION, "-o", own / "retimed"]
                commands = [command_line(["intergreen", *words]) for words in (layout, retime)]
            found.append(Advice(text, tuple(commands)))
        elsewhere = self._background.delay_elsewhere
        return found + ([Advice(elsewhere)] if elsewhere else [])

    @property
    def capacity(self) -> dict[str, dict[str, CapacityTable]]:
        """Each signal's table as measured in SUMO, under "before" and, if `programs` are new, "after"."""
        return {"before": self.evidence.before, "after": self.evidence.after if self.is_new else {}}

    def save(
        self, folder: PathLike, *, drawings: PictureFormat | None = None, rates: Rates | None = None
    ) -> list[Path]:
        """Write the programs, network, plan, report and record of runs, and return their paths.

        Each of several periods gets its own too, in a folder within. What they replace is kept as a copy.
        `rates` price the report's benefits.
        An interrupted retiming leaves a finished result alone: if it has found a plan, that goes to a folder within,
        such as interrupted-1, and otherwise nothing is written.
        """
        folder, is_interrupted = Path(folder), self.verdict is Verdict.INTERRUPTED
        with writing(self.inputs) as output:
            claim_retiming_folder(output, folder)
            if is_interrupted:
                has_found_plan = any(part.is_new for part in (self, *self.periods.values()))
                if output.has_finished_result(folder) and not has_found_plan:
                    return []
                folder = output.place_for_unfinished(folder)
            if self._background.discard_checkpoint:
                output.after_saving(self._background.discard_checkpoint)
            workbooks = {folder / name: book for name, book in self._workbooks(is_interrupted).items() if book}
            output.add_all(workbooks)
            output.add(folder / MANIFEST, _manifest(self).model_dump_json())
            findings = retiming_findings(self, rates)
            return [*workbooks, *self._add_files(output, folder, findings, drawings, is_hurried=is_interrupted)]

    def _workbooks(self, is_hurried: bool) -> dict[str, bytes | None]:
        """Those that are for all periods together."""
        day, old = None if is_hurried else self.day_plan, self._background.old
        retimed = {signal for part in self.parts for signal in part._background.retimed}
        remarks = remarks_on_controllers(self.schedule, self.fitness, self.skipped)
        return {
            _TIMING: timing_workbook(self.network, self.schedule, day, remarks),
            CLEARANCES: clearance_workbook(self.network, self.old_fitness, old, retimed),
        }

    def _add_files(
        self, output: Output, folder: Path, findings: Findings, drawings: PictureFormat | None, *, is_hurried: bool
    ) -> list[Path]:
        programs, network, plan, report, record = (Path(folder, name) for name in _FILES)
        files: dict[Path, str | bytes] = {programs: self.programs, plan: plan_text(self.network, self.plan)}
        kept = (f"Signal {name} keeps its program: {why}." for name, why in self.skipped.items())
        files |= {folder / name: content for name, content in self._background.files.items()}
        if self.routes:
            files[Path(folder, _ROUTES)] = self.routes
        if self.day_plan:
            files[Path(folder, _DAY)] = day_plan_text(self.network, self.day_plan)
        if self._background.record:
            files[record] = record_text(self._background.record)
        if any(findings.measured.values()):
            files[Path(folder, _CAPACITY)] = measured_sheet(findings.measured, findings.signal_names, findings.practice)
        if is_hurried:
            note = "after an interruption nothing is drawn; evaluate --report draws the plan"
            findings = replace(
                findings, plan=None, places=(), turns=(), streets=(), periods={}, search=(), cycle_scan=None
            )
            findings = replace(findings, notes=[*findings.notes, note])
        files |= report_files(findings, report, drawings)
        output.add_all(files)
        add_network(output, network, self.network, [*_INTRODUCTION, *kept])
        paths = sorted({network, *files})
        for number, period in enumerate(self.periods.values(), 1):
            own = replace(_own_findings(period), is_part=True)
            paths += period._add_files(output, folder / f"period-{number}", own, None, is_hurried=is_hurried)
        return paths


def _manifest(result: Retiming) -> Manifest:
    """Without a day plan, periods that SUMO would switch between are only proposals, and the old programs stay."""
    is_apart = result.only_period is not None
    result = result if result.day_plan or is_apart else replace(result, periods={})
    schedule, periods = result.schedule, []
    of_the_day = (
        {(period.days, period.start): period.plan for period in result.day_plan.periods} if result.day_plan else {}
    )
    for part, entry in zip(result.parts, schedule.entries, strict=True):
        slot, old = part.slot, part._background.old
        timings = of_the_day.get((slot.days, slot.start), part.plan).junctions
        files = PeriodFiles(
            name=slot.name,
            days=slot.days,
            start=slot.start,
            end=slot.end,
            plan=f"period-{entry.number}/plan.json" if result.periods else "",
            synchro=synchro_name(slot) if synchro_name(slot) in result._background.files else "",
            simulated=timings,
            written=timings,
            today={signal: _todays_timing(program, entry.settings.get(signal)) for signal, program in old.items()},
            free_today=tuple(signal for signal, program in old.items() if program.junction.runs_free),
            settings=dict(entry.settings),
        )
        periods.append(files)
    like_its_own = (place for place, files in enumerate(periods) if files.written == result.plan.junctions)
    return Manifest(
        periods=tuple(periods),
        shown=list(result.periods).index(result.only_period or 0) if is_apart else next(like_its_own, None),
        is_switched=bool(result.periods) and not is_apart,
        remarks=remarks_on_controllers(schedule, result.fitness, result.skipped),
        synchro_files=tuple(path.name for path in schedule.synchro_files),
        has_times=schedule.has_times,
    )


def _todays_timing(program: OldProgram, change: SettingsChange | None) -> Timing:
    """A controller's is that of its sheet, without the changes that only SUMO needs."""
    stated = change and change.before.pattern.timing(change.before.controller)
    return stated if stated and stated.greens.keys() == program.timing.greens.keys() else program.timing


def claim_retiming_folder(
    output: Output, folder: Path, periods: int = 0, has_routes: bool = False, more: Sequence[str] = ()
) -> None:
    """Reserve a folder for a retiming with at most so many periods and any `more` files, or refuse it."""
    names = [*_FILES, _CAPACITY, *([_DAY] if periods else []), *([_ROUTES] if has_routes else [])]
    within = [f"period-{number}/{name}" for number in range(1, periods + 1) for name in names]
    in_any_period = [f"period-[0-9]*/{name}" for name in (*_FILES, _OUTDATED, _CAPACITY, _ROUTES)]
    patterns = [_OUTDATED, _DAY, _ROUTES, "report-drawings/[0-9][0-9][0-9]-*", *in_any_period]
    output.claim_folder(folder, "retime", writes=[*names, _TIMING, CLEARANCES, *within, *more], may_write=patterns)


def retiming_findings(result: Retiming, rates: Rates | None = None) -> Findings:
    """What the report of a retiming says, with all its periods."""
    findings = replace(_own_findings(result), benefits=result.benefits(rates))
    if not result._are_periods_apart and not (result.periods and result.is_new):
        return replace(findings, streets=[] if result.periods else result.streets[0])
    parts = dict(zip(period_names(result.schedule), result.parts, strict=True))
    periods = {
        name: replace(_own_findings(part), streets=streets)
        for (name, part), streets in zip(parts.items(), result.streets, strict=True)
    }
    shown = next((name for name, part in parts.items() if part.plan == result.plan), next(iter(parts)))
    findings = replace(with_periods(findings, periods), shown_period=shown)
    if not result._are_periods_apart or result.verdict is Verdict.INTERRUPTED:
        return findings
    worst = max((part.old_fitness.violations for part in result.parts), key=len)
    points = [MADE_UP if result.made_up else "", broken_before(worst) if worst else ""]
    points += [_MUST_GO] if any(part.verdict is Verdict.MADE_FIT for part in result.parts) else []
    if repaired := [str(number) for number, part in enumerate(result.parts, 1) if part.is_mended]:
        which = f"period{'s' if repaired[1:] else ''} {joined(repaired)}"
        points.append(f"In {which}, no better plan was found: that is the existing timing, repaired but not retimed.")
    points += [*result._background.cautions, result._remaining_faults]
    points += [f"{name}: {part._mishaps}" for name, part in parts.items() if part._mishaps]
    if any(part.slot.design_hour is not None for part in result.parts):
        points.insert(0, "Each period was simulated for its design hour, and its figures are that hour's.")
    notes = [*findings.notes, f"each period was compared on its own; signals.add.xml has only the period {shown}"]
    return replace(findings, verdict=day_verdict(periods), points=list(filter(None, points)), notes=notes)


def _own_findings(result: Retiming) -> Findings:
    """Those of one comparison and one plan."""
    sentences = result._sentences(with_tables=False)
    findings = judged_findings(
        result.network.name, sentences, result.comparison, result.evidence, PLAN_CHECKED, is_rejected=not result.is_new
    )
    notes = [*findings.notes, *result.notes, *result.old_fitness.notes]
    if result.route_choice:
        notes.append("each plan is judged on the routes that drivers settle on under it")
        notes += ["but the repaired timing is judged on the routes of the existing timing"] if result.mended else []
    if not result.is_new:
        notes.append("the drawings show the existing timing, which stays")
    return replace(
        findings,
        network=result.network,
        plan=result.plan,
        violations=[v for v in check(result.network, result.plan) if v.junction in result.plan.junctions],
        notes=notes,
        fitness=result.fitness,
        old_fitness=result.old_fitness if result.is_new else None,
        delays=result.delays,
        repaired_delay=result.delays.get(REPAIRED) if result.is_new else None,
        nema=result.nema,
        measured={"the existing timing": result.capacity["before"], "the proposed timing": result.capacity["after"]},
        practice=Practice.of(result.network.standard, result.network),
        skipped={name: f"it keeps its program, as {why}" for name, why in result.skipped.items()},
        trajectories=result.evidence.trajectories,
        taken_away=result.taken_away,
        cycle_scan=result.cycle_scan,
        old=dict(result._background.old) if result.is_new else {},
        staying={} if result.is_new else dict(result._background.old),
        search=search_runs(result._background.record),
        advice=result.advice("."),
        is_one_search=not result.periods,
        figures={"The day's traffic and its periods": day_drawing(result.day)} if result.day else {},
        protection_costs={name: str(cost) for name, cost in result.protection_costs.items()},
    )
