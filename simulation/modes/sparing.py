"""The new side of a final comparison. A veto that the race did not foresee costs only the signals that caused it."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lxml import etree

from designer.model.plan import Plan
from exporters.common.safe_xml import Element, to_text
from simulation.modes.setup import Setup
from simulation.optimisation.collisions import CollisionWatch, blamed_for
from simulation.results.light_check import LightCheck
from simulation.results.retiming import Retiming
from simulation.runs.comparison import Comparison, FinalComparison
from simulation.runs.record import RunLabel


class Trial(NamedTuple):
    """`veto` is that of the lights. The signals under `held`, each with its reason, are left out of `programs`."""

    programs: str
    comparison: Comparison | None
    veto: str
    held: dict[str, str]

    def applied_to(self, result: Retiming) -> Retiming:
        """A result that has the new programs, less those of the signals that are held."""
        return replace(
            result,
            programs=self.programs,
            plan=Plan(junctions={n: own for n, own in result.plan.junctions.items() if n not in self.held}),
            skipped=result.skipped | self.held,
            taken_away={n: own for n, own in result.taken_away.items() if n not in self.held},
            protection_costs={n: own for n, own in result.protection_costs.items() if n not in self.held},
        )


def tried(
    setup: Setup,
    final: FinalComparison,
    lights: LightCheck,
    programs: str,
    label: RunLabel,
    *,
    routes: str | None = None,
    unfit: Collection[str] = (),
) -> Trial:
    """If some signals get the programs vetoed, the others are compared once more, as far as the time allows.

    No signal goes back to a program that is unfit, here or in the setup, or that would break a fixed offset.
    """
    comparison = final.with_new(partial(lights.measure, [programs], label, routes=routes))
    whole = Trial(programs, comparison, lights.veto, {})
    if comparison is None or (final.takes(comparison) and not lights.veto):
        return whole
    held = blamed_for(lights.violations)
    if comparison.has_gain and comparison.has_more_mishaps:
        watch = CollisionWatch(setup.roads)
        watch.allow(run.collided for run in comparison.before)
        held = watch.culprits([run.collided for run in comparison.after]) | held
    timed = {logic.get("id") for logic in etree.fromstring(programs.encode()).iter("tlLogic")}
    tied = {name for offset in (setup.edited.offsets if setup.edited else ()) for name in offset.junctions}
    if not held or not held.keys() < timed or held.keys() & {*unfit, *setup.signals.unfit, *tied}:
        return whole
    fewer, label = _without(programs, held), replace(label, origin=f"{label.origin}, signals held")
    again = final.with_new(partial(lights.measure, [fewer], label, routes=routes))
    is_sound = again is not None and all(fault.junction in held for fault in lights.violations)
    return Trial(fewer, again, "", held) if is_sound and final.takes(again) else whole


def _without(programs: str, signals: Collection[str]) -> str:
    root, kept, waiting = etree.fromstring(programs.encode()), list[Element](), list[Element]()
    for element in root:
        waiting.append(element)
        if element.tag in ("tlLogic", "wautJunction"):  # a signal's detectors and its WAUT come before these
            kept += [] if element.get("junctionID", element.get("id")) in signals else waiting
            waiting = []
    root[:] = kept + waiting
    return to_text(root)
