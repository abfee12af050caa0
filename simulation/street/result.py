"""The results of a street's periods, each with its returned Synchro file, joined into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from designer.model.control.pattern import running_pretimed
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
    stated = [fault for fault in _fitness(today, nodes, request).violations if fault.junction in nodes]
    # The file alone does not show what an edited network or a busier period asks for. A signal that keeps its program
    # was audited on the net's paths, and the file's legs go before those.
    listed = {(fault.junction, fault.rule, fault.groups[:1]) for fault in stated}
    more = [v for v in old.violations if v.junction not in kept and (v.junction, v.rule, v.groups[:1]) not in listed]
    old = replace(old, violations=(*stated, *more), needs={**old.needs, **{n: fitness.needs[n] for n in kept}})
    return replace(result, fitness=fitness, old_fitness=old)


def _fitness(synchro: SynchroFile, nodes: Mapping[str, str], request: Request) -> Fitness:
    """Return what check says of the file, under the signals' names in the result."""
    names = {node: name for name, node in nodes.items()}
    rows = [replace(row, signal=nodes.get(row.signal, row.signal)) for row in request.surveyed]
    asked = replace(request.choices, prevents_backup=tuple(nodes.get(n, n) for n in request.choices.prevents_backup))
    asked = replace(asked, leaving_today=())  # the file must say that itself
    network = surveyed_network(synchro.network, rows)
    found = fitness_of(network, asked.in_plan(network, synchro.plan), request.national)

    def named(node: str) -> str:
        return names.get(node, f"Synchro {node}")

    skipped = {node: (f"all rules of this signal: {why}",) for node, why in synchro.imported.skipped.items()}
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
    given, parts = tuple(filter(None, (*files.paths, files.match))), _without_stand_ins(parts)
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


def _without_stand_ins(parts: Sequence[Retiming]) -> list[Retiming]:
    """SUMO runs a pretimed controller as one on maximum recall. The user's files get the controller itself.

    One that is actuated in some period keeps its recalls in all, as the periods of a day share one network.
    """
    settings = [part.schedule.entries[0].settings for part in parts]
    actuated = {name for own in settings for name in own if own[name].after.operation != "pretimed"}
    found = []
    for part, changes in zip(parts, settings, strict=True):
        junctions = dict(part.network.junctions)
        pretimed = {name for name in changes.keys() - actuated if name in junctions and junctions[name].nema}
        for name in pretimed:
            junctions[name] = running_pretimed(junctions[name], changes[name].after.controller)
        recalls = {name: own for name, own in part.plan.recalls.items() if name not in pretimed}
        network = part.network.model_copy(update={"junctions": junctions})
        plan = part.plan.model_copy(update={"recalls": recalls})
        found.append(replace(part, network=network, plan=plan))
    return found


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
