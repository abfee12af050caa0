"""The results of a street's periods, each with its returned Synchro file, joined into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from designer.model.wording.clock import DAY
from designer.standards.audit import Fitness, fitness_of
from designer.standards.survey import surveyed_network
from exporters.utdf.source import SynchroFile
from simulation.pipeline.outcome import period_by_period
from simulation.pipeline.request import Request
from simulation.results.papers import change_as_written
from simulation.results.retiming import SCENARIO_FOLDER, SYNCHRO_FOLDER, Retiming, synchro_name
from simulation.runs.stopping import Stop
from simulation.street.inputs import Inputs, StreetFiles
from simulation.street.longer_cycle import longer_cycle_sentence
from simulation.street.scenarios import PeriodScenario
from simulation.street.traffic import Traffic


def period_result(result: Retiming, scenario: PeriodScenario, request: Request) -> Retiming:
    """Return a period's result with its time and its scenario.

    With a Synchro file, its settings and its fitness are those of the returned file, read again. So the sheets say what
    that file says, and have none of the changes that only SUMO needs.
    """
    files = {f"{SCENARIO_FOLDER}/{name}": content for name, content in scenario.files.items()}
    background = result._background._replace(slot=scenario.slot, files=files)
    if scenario.synchro is None:
        return replace(result, _background=background)
    today, nodes, notes = scenario.synchro, scenario.nodes, list(result.notes)
    new = {name: timing for name, timing in result.plan.junctions.items() if name in background.retimed}
    returned = today.with_timings(result.network, result.plan.with_timings(new), scenario.folder / "new.csv", notes)
    before = {name: today.settings(node) for name, node in nodes.items()}
    nema = {
        name: change_as_written(before[name], returned.settings(nodes[name]), result.nema.get(name)) for name in new
    }
    background = background._replace(
        cautions=(longer_cycle_sentence(result.network.junctions, nema),),
        today=before,
        files=files | {synchro_name(scenario.slot): returned.path.read_bytes()},
    )
    result = replace(result, nema=nema, notes=tuple(notes), _background=background)
    if not request.national:
        return result
    fitness, old, kept = _fitness(returned, nodes, request), result.old_fitness, result.skipped.keys() & nodes.keys()
    # A signal that keeps its program was audited on the net's paths, and the file's legs go before those.
    faults = [*(v for v in old.violations if v.junction not in kept), *(v for n in kept for v in fitness.faults(n))]
    old = replace(old, violations=tuple(faults), needs={**old.needs, **{n: fitness.needs[n] for n in kept}})
    return replace(result, fitness=fitness, old_fitness=old)


def _fitness(returned: SynchroFile, nodes: Mapping[str, str], request: Request) -> Fitness:
    """Return what check says of the file, under the signals' names in the result."""
    names = {node: name for name, node in nodes.items()}
    rows = [replace(row, signal=nodes.get(row.signal, row.signal)) for row in request.surveyed]
    asked = replace(request.choices, prevents_backup=tuple(nodes.get(n, n) for n in request.choices.prevents_backup))
    asked = replace(asked, leaving_today=())  # the returned file must say that itself
    network = surveyed_network(returned.network, rows)
    found = fitness_of(network, asked.in_plan(network, returned.plan), request.national)

    def named(node: str) -> str:
        return names.get(node, f"Synchro {node}")

    skipped = {node: (f"all rules of this signal: {why}",) for node, why in returned.imported.skipped.items()}
    return replace(
        found,
        signals=tuple(map(named, found.signals)),
        violations=tuple(replace(fault, junction=named(fault.junction)) for fault in found.violations),
        unchecked={named(node): rules for node, rules in (found.unchecked | skipped).items()},
        needs={named(node): needs for node, needs in found.needs.items()},
    )


def street_result(
    parts: Sequence[Retiming], files: StreetFiles, inputs: Inputs, traffic: Traffic, notes: Sequence[str], stop: Stop
) -> Retiming:
    """Return the whole job's result. The Synchro files lie in its own folder, and each scenario in its period's."""
    given = tuple(filter(None, (*files.paths, files.match)))
    shared = {name: own for part in parts for name, own in part._background.files.items() if _is_synchro(name)}
    synchro_files = tuple(own.imported.inputs[0] for own in inputs.synchro)
    periods, kinds = {}, list(dict.fromkeys(part._background.slot.days for part in parts))
    for part in parts:
        slot, own = part._background.slot, {n: c for n, c in part._background.files.items() if not _is_synchro(n)}
        background = part._background._replace(files=own, synchro_files=synchro_files, has_times=traffic.has_times)
        periods[slot.start + DAY * kinds.index(slot.days)] = replace(part, inputs=given, _background=background)
    whole = next(iter(periods.values()))
    if len(traffic.periods) > 1:
        whole = period_by_period(periods, stop)
    discards = [part._background.discard_checkpoint for part in parts if not stop.cause]

    def discard_checkpoints() -> None:
        for discard in filter(None, discards):
            discard()

    background = whole._background._replace(
        files={**({} if whole.periods else whole._background.files), **shared, **traffic.files},
        record=tuple(run for part in parts for run in part._background.record),
        discard_checkpoint=discard_checkpoints,
        cautions=(*whole._background.cautions, *_cautions_on_today(inputs, traffic)),
    )
    has_lost_cluster = bool(stop.cluster_loss) or any(part.has_lost_cluster for part in parts)
    # How each file was read matters less than what was assumed of the street.
    sources = (*map(str, files.paths), *(f"{study.name}:" for study in inputs.sources.counts))
    notes = tuple(sorted(dict.fromkeys((*notes, *whole.notes)), key=lambda note: note.startswith(sources)))
    return replace(whole, notes=notes, day=traffic.day, has_lost_cluster=has_lost_cluster, _background=background)


def _cautions_on_today(inputs: Inputs, traffic: Traffic) -> list[str]:
    """A Synchro file has one pattern, and the street may run others at other times. Logs show those."""
    if len(inputs.synchro) != 1 or len(traffic.periods) < 2 or inputs.sources.logs:
        return []
    return [
        (
            f"The one pattern in {inputs.synchro[0].imported.inputs[0].name} is taken as the existing timing in every "
            "period. If other patterns run by time of day, the gains are overstated; give a Synchro file for each "
            "pattern."
        )
    ]


def _is_synchro(name: str) -> bool:
    return name.startswith(f"{SYNCHRO_FOLDER}/")
