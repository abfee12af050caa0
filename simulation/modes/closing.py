"""What a retiming returns once its runs are over, or where there is nothing to retime."""

import statistics
from dataclasses import replace

from lxml import etree

from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.traffic.aims import Cap
from exporters.sheets.nema_settings import SettingsChange
from exporters.sumo.write.static import copies_text
from simulation.modes.setup import Setup
from simulation.results.details import details_of
from simulation.results.elsewhere import delay_elsewhere
from simulation.results.retiming import Retiming, Verdict
from simulation.results.vetoes import veto_of
from simulation.runs.measures import RunMeasures


def left_alone(setup: Setup) -> Retiming:
    """The result for a scenario in which every signal keeps its program."""
    scenario, skipped = setup.runner.scenario, setup.signals.skipped
    old = {name: program for name, program in scenario.programs.items() if name in skipped and program.phases}
    return Retiming(
        verdict=Verdict.NOT_BETTER,
        is_new=False,
        network=Network(name=scenario.title, junctions=dict.fromkeys(skipped, Junction())),
        plan=Plan(junctions={}),
        programs=copies_text(old, scenario.new_program_id),
        comparison=None,
        skipped=skipped,
        notes=(),
        plans_tried=0,
        runs=0,
        inputs=scenario.inputs,
        old_fitness=setup.signals.fitness,
    )


def closed(setup: Setup, result: Retiming) -> Retiming:
    """The result with the record and the notes of its runs. Saving a finished one removes the checkpoint."""
    runner = setup.runner
    notes = [*result.notes, *runner.notes()]
    held = setup.request.restrictions
    is_limited = held.keep_order or held.max_change is not None
    is_limited |= any(own.keep_order or own.max_change is not None for own in setup.signals.junctions.values())
    if result.is_mended and is_limited:
        notes.append("the mending changes as little as it can, but is not held to the limits on order and change")
    if setup.signals.mended and held.offsets_only:
        notes.append("the old greens were unfit, so they were mended before the offsets were searched")
    if fixed := [name for name in setup.signals.controllers.actuated if _kind_written(result, name) == "static"]:
        notes.append(f"no green can vary safely at signal {', '.join(fixed)}, so its program is static")
    if runner.scenario.made_up and setup.rules.edited is None:
        notes.append(
            "the made-up programs also set which turns stay protected, and how long people may wait, which limits the "
            "cycle; enter the street's own in network.toml, as protected_turns and max_red"
        )
    if runner.checkpoint.earlier_seconds:
        notes.append("an unfinished retiming was resumed")
    if runner.checkpoint.is_outdated:
        notes.append("the inputs or options had changed, so an unfinished retiming was dropped")
    # One window has worked out the details of its new plan, with its trajectories.
    has_details = result.is_new and not result.is_mended and setup.is_one_window
    details = result.evidence if has_details else details_of(setup.roads, result.comparison)
    veto = (result.veto or veto_of(result.comparison, setup.roads)) if result.verdict is Verdict.NOT_BETTER else ""
    if result.veto and not veto:
        notes.append(f"the best plan found is refused, as {result.veto}")
    record = tuple(runner.record)
    return replace(
        result,
        notes=tuple(notes),
        evidence=details,
        veto=veto,
        caps=_caps(setup, result),
        nema=_nema_changes(setup, result),
        made_up=runner.scenario.made_up,
        _elsewhere=delay_elsewhere(setup.roads, _runs_of(result)),
        runs=len(record),
        _record=record,
        _discard_checkpoint=None if result.verdict is Verdict.INTERRUPTED else runner.checkpoint.discarding(),
    )


def _runs_of(result: Retiming) -> tuple[RunMeasures, ...]:
    """Those of the programs that are written."""
    if result.comparison is None:
        return ()
    return result.comparison.after if result.is_new else result.comparison.before


def _kind_written(result: Retiming, signal: str) -> str | None:
    logics = etree.fromstring(result.programs.encode()).iter("tlLogic") if result.is_new else ()
    return next((logic.get("type") for logic in logics if logic.get("id") == signal), None)


def _nema_changes(setup: Setup, result: Retiming) -> dict[str, SettingsChange]:
    changed = setup.signals.mended if result.is_mended else result.plan.junctions
    written = {name: timing for name, timing in changed.items() if result.is_new and name not in result.skipped}
    return setup.signals.controllers.nema_changes(Plan(junctions=written))


def _caps(setup: Setup, result: Retiming) -> dict[str, Cap]:
    if result.comparison is None or setup.runner.stops is None:
        return {}
    runs = _runs_of(result)
    return {
        name: Cap.of(corridor.max_stops or 0, statistics.fmean(run.corridor_stops[name] for run in runs))
        for name, corridor in setup.runner.stops.capped.items()
    }
