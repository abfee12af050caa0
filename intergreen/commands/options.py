"""Arguments and options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from designer.files.output import Input, writing
from designer.model.errors import InputError
from designer.model.wording.clock import clock_seconds
from intergreen.commands.terminal import show_log


class Formula(StrEnum):
    VAN_DEN_BROEK = "van-den-broek"
    WEBSTER = "webster"
    MILLER = "miller"


class NetworkObjective(StrEnum):
    DELAY = "delay"
    STOPS = "stops"
    STOPPED_SHARE = "stopped-share"
    STOPS_PER_KM = "stops-per-km"
    DISTANCE_BETWEEN_STOPS = "distance-between-stops"
    BANDWIDTH = "bandwidth"


class PedestrianTiming(StrEnum):
    WITHIN_SPLIT = "within-split"
    LEAVE_COORDINATION = "leave-coordination"


class PriorityMode(StrEnum):
    BUS = "bus"
    TRAM = "tram"


class Picture(StrEnum):
    SVG = "svg"
    PNG = "png"


def _show_all_logs(wanted: bool) -> None:
    if wanted:
        show_log("intergreen")


Verbose = Annotated[bool, Option("--verbose", callback=_show_all_logs, help="Print the result of each SUMO run.")]
NetworkFile = Annotated[Path, Argument(metavar="NETWORK.toml", help="A junction or network file.")]
ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO.sumocfg", help="A SUMO configuration.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
PlanOutput = Annotated[Path | None, Option("--output", "-o", help="Save the plan in this JSON file.")]
JunctionId = Annotated[str | None, Option("--junction", metavar="ID", help="One signal of a network.")]
DelayFormula = Annotated[Formula, Option("--formula", help="The formula for delay.")]
Continuous = Annotated[bool, Option("--continuous", help="Allow fractions of a second.")]
MaxGreens = Annotated[
    int | None,
    Option(
        "--max-greens",
        min=1,
        max=4,
        help="The most greens per cycle for each signal group. By default 1, or as many as in the existing plan.",
    ),
]
CycleStep = Annotated[
    int | None,
    Option(
        "--cycle-step",
        metavar="SECONDS",
        min=1,
        help="Make new cycle lengths a multiple of this. By default 5 with --standard us, and otherwise 1.",
    ),
]
TimeLimit = Annotated[
    float, Option("--time-limit", metavar="SECONDS", help="Stop after this time, and return the best plan found.")
]
Solver = Annotated[
    str,
    Option("--solver", metavar="NAME", help="highs, cbc, scip, gurobi, cplex, xpress, copt or mosek."),
]
ModelFile = Annotated[
    Path | None,
    Option("--write-model", metavar="FILE.lp|.mps", help="Save the optimisation model (MILP) in this file."),
]
Budget = Annotated[float, Option("--budget", metavar="SECONDS", help="Wall-clock time for the whole command.")]
Seed = Annotated[int, Option("--seed", help="The seed of the random numbers.")]
Workers = Annotated[int | None, Option("--workers", min=1, help="Cores to use; by default all.")]
Scheduler = Annotated[str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")]
ExactTrips = Annotated[
    bool, Option("--exact-trips", help="Compare on the scenario's own departures, without day-to-day variation.")
]
RouteChoice = Annotated[bool, Option("--route-choice", help="Let drivers change routes in response to the plan.")]
Cycle = Annotated[int | None, Option("--cycle", metavar="SECONDS", help="Fix the common cycle.")]
Standard = Annotated[
    str | None,
    Option(
        "--standard",
        metavar="NAME|FILE.toml",
        help="existing, the default, keeps the existing timing's protected turns, time to cross and maximum waits; "
        "us, de, uk or a file add national rules; simulation keeps only conflicts, clearances and modelled "
        "crossings. With --network, that file's rules apply unless this is given.",
    ),
]
NationalStandard = Annotated[
    str | None, Option("--standard", metavar="us|de|uk|FILE.toml", help="Add a national standard to the file's rules.")
]
Survey = Annotated[
    Path | None,
    Option("--survey", metavar="TABLE", help="Surveyed speeds, grades, widths and crossings: the worksheet, or a CSV."),
]
Lock = Annotated[list[str] | None, Option("--lock", metavar="ID", help="Leave this signal as it is; may be repeated.")]
OffsetsOnly = Annotated[bool, Option("--offsets-only", help="Change nothing but the offsets.")]
KeepOrder = Annotated[bool, Option("--keep-order", help="Keep each signal's phases and their order.")]
MaxChange = Annotated[
    float | None,
    Option(
        "--max-change",
        metavar="SECONDS",
        help="Keep the phase order, and change greens, offsets and cycle by at most this many seconds.",
    ),
]
StopWeight = Annotated[
    float | None,
    Option(
        "--stop-weight",
        metavar="SECONDS",
        help="The stop penalty, in seconds of delay. By default 60 if the objective is a measure of stops, and "
        "otherwise 0.",
    ),
]
Coordinated = Annotated[
    bool, Option("--coordinated", help="Make actuated signals keep the plan's cycle and offset (actuated-coordinated).")
]
Priority = Annotated[
    PriorityMode | None,
    Option("--priority", help="Give these vehicles signal priority, by green extension and early green."),
]
Occupancy = Annotated[
    str | None,
    Option(
        "--occupancy",
        metavar="bus=30,car=1.3",
        help="With --priority, the people per vehicle. A tram has 70 by default.",
    ),
]
Nema = Annotated[bool, Option("--nema", help="Stay within the rings and barriers of a NEMA controller.")]
PreventsBackup = Annotated[
    list[str] | None,
    Option(
        "--prevents-backup",
        metavar="ID|all",
        help="This NEMA controller has backup prevention, so it needs no recall against a yellow trap.",
    ),
]
Pedestrians = Annotated[
    PedestrianTiming | None,
    Option(
        "--pedestrians",
        help="Whether every NEMA split covers its walk and pedestrian clearance, or a pedestrian call may take the "
        "signal out of coordination.",
    ),
]
PlanFile = Annotated[Path, Argument(metavar="PLAN.json", help="A plan for that network.")]
Periods = Annotated[
    str, Option("--periods", metavar="6:00,9:30", help="The start of each period, as a time of day or in seconds.")
]
Period = Annotated[
    str | None, Option("--period", metavar="NAME", help="One period of a day plan, or of a file with several.")
]
Match = Annotated[
    Path | None,
    Option(
        "--match",
        metavar="FILE.csv",
        help="A table that matches counts to signals and movements, or says what headings mean.",
    ),
]
Date = Annotated[
    str | None, Option("--date", help="The day to use, if the counts have several. By default the busiest.")
]
CountsBegin = Annotated[str | None, Option("--begin", metavar="7:00", help="Leave out the counts before this.")]
CountsEnd = Annotated[str | None, Option("--end", metavar="19:00", help="Leave out the counts from this time on.")]
LeftHand = Annotated[bool, Option("--left-hand", help="Traffic keeps to the left on this map or in this Synchro file.")]
Report = Annotated[Path | None, Option("--report", metavar="FILE.html", help="Write a report.")]
Drawings = Annotated[Picture | None, Option("--drawings", help="Also save each drawing of the report, beside it.")]
Drawing = Annotated[Path | None, Option("--drawing", help="Save the drawing in this .svg, .png or .pdf file.")]


def period_starts(periods: str) -> list[int]:
    """The seconds at which the periods of --periods start."""
    return [clock_seconds(text) for text in periods.split(",")] if periods else []


def occupancies(text: str | None) -> dict[str, float]:
    """The value of --occupancy, as the functions take it."""
    found = {}
    for part in text.split(",") if text else ():
        mode, _, people = part.partition("=")
        try:
            found[mode.strip().lower()] = float(people)
        except ValueError:
            raise InputError(
                f"--occupancy has {part!r}; give each as a mode and a number, such as bus=40,car=1.2"
            ) from None
    return found


def picture_format(drawings: Picture | None) -> Literal["svg", "png"] | None:
    """The value of --drawings, as the functions take it."""
    return drawings.value if drawings else None


def check_report(report: Path | None, drawings: Picture | None, *inputs: Input) -> None:
    """Refuse a report that could not be saved, before any time is spent. An open output reserves it."""
    if drawings and not report:
        raise InputError("--drawings saves the drawings of a report; add --report FILE.html")
    if report:
        if report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{report}: a report's name must end in .html")
        with writing(inputs) as output:
            output.claim_file(report)


def check_plan_output(path: Path | None, *inputs: Input) -> None:
    """Refuse a plan file that could not be saved, before any time is spent. An open output reserves it."""
    if path:
        with writing(inputs) as output:
            output.claim_file(path)
        if path.suffix.lower() in (".html", ".htm", ".svg", ".png", ".pdf"):
            raise InputError(f"{path}: a plan is a JSON file; for a page or a picture, use --report or --drawing")


def check_model(path: Path | None, *inputs: Input) -> None:
    """Refuse a model file that could not be saved, before any time is spent. An open output reserves it."""
    if path:
        with writing(inputs) as output:
            output.claim_file(path)


def check_drawing(path: Path | None, *inputs: Input) -> None:
    """Refuse a drawing that could not be saved, before any time is spent. An open output reserves it."""
    if path:
        from exporters.drawings.saving import format_of

        with writing(inputs) as output:
            output.claim_file(path)
        format_of(path)
