from dataclasses import asdict
from functools import partial

import intergreen
from designer.files.output import writing
from intergreen.commands import options
from intergreen.commands.terminal import best_so_far, network_from, number, reporting_errors, say, say_json, table


def sensitivity(
    network_file: options.NetworkFile,
    junction: options.JunctionId = None,
    drawing: options.Drawing = None,
    max_greens: options.MaxGreens = None,
    continuous: options.Continuous = False,
    formula: options.DelayFormula = options.Formula.VAN_DEN_BROEK,
    time_limit: options.TimeLimit = 120,
    as_json: options.AsJson = False,
) -> None:
    """Show what limits a junction, and what relaxing each limit would gain.

    Example: intergreen sensitivity samples/junction.toml --drawing limits.svg
    """
    with reporting_errors(as_json), writing([network_file]):
        network = network_from(network_file)
        options.check_drawing(drawing)
        search = partial(
            intergreen.sensitivity,
            network,
            junction=junction,
            formula=formula.value,
            continuous=continuous,
            max_greens=max_greens,
            time_limit=time_limit,
        )
        study, interruption = best_so_far(search, lambda found: found.standing.cycle)
        if drawing and not interruption.has_happened:
            with interruption.ending_drawings():
                intergreen.save_drawing(drawing, intergreen.sensitivity_plot(study))
    if as_json:
        say_json({"status": "optimal" if study.is_proven else "feasible"} | asdict(study))
        raise interruption.exit()
    digits = 2 * continuous
    standings = [
        (change, number(standing.cycle, digits), number(standing.growth, 3), number(standing.delay, 2))
        for change, standing in ({"as it is": study.standing} | study.what_if).items()
    ]
    say(
        table(
            ("growth", "shortest cycle s"),
            [(f"{g:.2f}", number(c, digits)) for g, c in study.cycle_by_growth.items()],
            0,
        ),
        table(
            ("cycle s", "minimum delay s"),
            [(number(c, digits), number(d, 2)) for c, d in study.delay_by_cycle.items()],
            0,
        ),
        f"Critical path: {' -> '.join(study.critical_chain)}",
        table(("what if", "shortest cycle s", "growth factor", "delay s"), standings),
    )
    if not study.is_proven:
        say("The time limit cut some searches short; their figures are the best found.")
    raise interruption.exit()
