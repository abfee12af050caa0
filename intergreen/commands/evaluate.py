from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import intergreen
from designer.files.output import writing
from designer.model.errors import InputError
from intergreen.commands import options
from intergreen.commands.evaluate_logs import evaluate_logs, has_logs
from intergreen.commands.terminal import FAILED, network_and_plan, number, reporting_errors, say, say_json, table
from intergreen.commands.views import NO_STEADY_STATE, capacity_view, overload_warning, queue_table

if TYPE_CHECKING:
    from designer.progression.main_street import MainStreetBand


def evaluate(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILES...",
            help="A network and one plan or more; or event logs with their detector table, a SUMO scenario, or both.",
        ),
    ],
    junction: options.JunctionId = None,
    period: options.Period = None,
    formula: options.DelayFormula = options.Formula.VAN_DEN_BROEK,
    standard: Annotated[
        str | None,
        typer.Option(
            metavar="us|de|uk|FILE.toml",
            help="Report in this standard's measures and units. To test its rules, use check.",
        ),
    ] = None,
    before: Annotated[
        list[Path] | None,
        typer.Option(metavar="LOGS", help="Compare with the logs in this file or folder; give it once for each."),
    ] = None,
    changed: Annotated[
        str | None, typer.Option(metavar="2024-05-13", help="Compare the logs from before and after this day or time.")
    ] = None,
    begin: Annotated[str | None, typer.Option(metavar="7:00", help="Leave out each day's logs before this.")] = None,
    end: Annotated[str | None, typer.Option(metavar="9:00", help="Leave out each day's logs from this on.")] = None,
    seed: options.Seed = 0,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FOLDER", help="Save SUMO's log and its detector table.")
    ] = None,
    report: options.Report = None,
    drawings: options.Drawings = None,
    as_json: options.AsJson = False,
) -> None:
    """Analyse a plan's delay and capacity, compare plans, or measure signal performance from event logs.

    Example: intergreen evaluate city/network.toml city/plan.json proposed.json

    Example: intergreen evaluate after/ detectors.csv --before before/ --report measures.html
    """
    if has_logs(files):
        evaluate_logs(
            files,
            before=before or [],
            changed=changed,
            hours=(begin, end),
            seed=seed,
            output_folder=output,
            report=report,
            drawings=drawings,
            as_json=as_json,
        )
        return
    with reporting_errors(as_json):
        if len(files) < 2:
            raise InputError(f"{files[0]}: this is not an event log; give a network and a plan, or logs and detectors")
        if before or changed or begin or end or output:
            raise InputError("--before, --changed, --begin, --end and -o are for event logs, and not for plans")
    _evaluate_plans(files[0], files[1:], junction, period, formula, standard, report, drawings, as_json)


def _evaluate_plans(
    network_file: Path,
    plan_files: list[Path],
    junction: str | None,
    period: str | None,
    formula: options.Formula,
    standard: str | None,
    report: Path | None,
    drawings: options.Picture | None,
    as_json: bool,
) -> None:
    from designer.files.formats import read_standard
    from designer.model.wording.key import signal_names
    from designer.safety.wording import violation_summary
    from exporters.sheets.capacity import Practice

    with reporting_errors(as_json), writing([network_file, *plan_files, standard]):
        options.check_report(report, drawings)
        network, _ = network_and_plan(network_file, plan_files[0], junction, period)
        national = read_standard(standard)
        plans = {str(p): intergreen.read_plan(p, network, junction=junction, period=period) for p in plan_files}
        scores = {
            name: intergreen.evaluate(network, plan, junction=junction, formula=formula.value)
            for name, plan in plans.items()
        }
        first, *others = scores.values()
        bands = _bands(network, first.plan, [other.plan for other in others]) if first.estimate else []
        if report:  # the last plan against the first
            last, before = (others[-1], first.plan) if others else (first, None)
            intergreen.write_report(
                report, last, network, before=before, drawings=options.picture_format(drawings), standard=standard
            )
    if as_json:
        say_json(
            _as_json(first)
            | {"others": [_as_json(other) for other in others], "main_streets": list(map(asdict, bands))}
        )
    else:
        rows = [
            (signal, name, f"{plans[name].junctions[signal].cycle:g}", number(own.delay), number(own.period_delay),
             number(own.growth, 2), number(own.control_delay), own.level)
            for signal in first.junctions
            for name, score in scores.items()
            for own in [score.junctions[signal]]
        ]  # fmt: skip
        headings = (
            "signal",
            "plan",
            "cycle s",
            f"isolated delay s\n({formula.value})",
            "delay s\n(time-\ndependent)",
            "growth\nfactor",
            "HCM\ndelay s",
            "HCM\nLOS",
        )
        say(table(headings, rows, text_columns=2))
        if first.estimate or others:
            say(*_dashes_explained(scores))
        else:
            say(*(queue_table(network.junctions[signal], own) for signal, own in first.junctions.items()))
        for name, score in scores.items():
            practice = Practice.of(national or score.plan.standard or network.standard, network)
            names = signal_names(network) if len(network.junctions) > 1 else {}
            tables = {names.get(signal, ""): own.capacity for signal, own in score.junctions.items()}
            say(*capacity_view(tables, practice, name if others else ""))
        totals = [
            (name, number(s.estimate.delay, 2), number(s.estimate.stops, 0)) for name, s in scores.items() if s.estimate
        ]
        say(
            *(
                [
                    table(
                        ("the network, in the traffic model", "delay, vehicle-hours per hour", "stops per hour"), totals
                    )
                ]
                if totals
                else []
            )
        )
        say(*map(str, bands))
        for name, score in scores.items():
            say(*overload_warning(network, score.estimate, name))
            say(*(f"{name} is not safe: {line}" for line in violation_summary(network, score.violations)))
        say(" ".join(_verdict(name, score) for name, score in scores.items()))
    raise typer.Exit(FAILED if any(score.violations for score in scores.values()) else 0)


def _verdict(name: str, score: "intergreen.Evaluation") -> str:
    if count := len(score.violations):
        return f"{name} is not safe, with {count} broken rule{'s' if count > 1 else ''}."
    return f"{name} meets every safety rule in its network file."


def _bands(
    network: "intergreen.Network", first: "intergreen.Plan", others: "list[intergreen.Plan]"
) -> "list[MainStreetBand]":
    """Those of the last plan, against the first."""
    from designer.assignment.loading import with_flows
    from designer.progression.main_street import main_street_bands

    before, after = (first, others[-1]) if others else (None, first)
    return main_street_bands(with_flows(network, after), before, after)


def _dashes_explained(scores: "dict[str, intergreen.Evaluation]") -> list[str]:
    signals = [(name, *signal) for name, score in scores.items() for signal in score.junctions.items()]
    lines = [f"{name}, signal {signal}: {line}" for name, signal, figures in signals for line in figures.no_capacity]
    return [*lines, NO_STEADY_STATE] if any(figures.overloaded for _, _, figures in signals) else lines


def _as_json(score: "intergreen.Evaluation") -> dict[str, Any]:
    """A lone signal has the figures of design, and a network those of coordinate."""
    each = {name: asdict(own) for name, own in score.junctions.items()}
    figures = asdict(score.estimate) if score.estimate else next(iter(each.values()), {})
    safety = {"status": "unsafe" if score.violations else "safe", "violations": [asdict(v) for v in score.violations]}
    return safety | figures | {"signals": each, "flows": score.flows}
