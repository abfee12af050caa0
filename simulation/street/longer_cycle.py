"""Why a street's cycle must grow, where its rules leave no choice."""

from collections.abc import Mapping

from designer.model.control.choices import with_choices
from designer.model.control.controller import Controller
from designer.model.junction import Junction
from designer.model.signals import ControllerChoices
from designer.model.wording.names import listed
from exporters.sheets.nema_settings import SettingsChange


def longer_cycle_sentence(junctions: Mapping[str, Junction], changes: Mapping[str, SettingsChange]) -> str:
    """Return the coordinated signals whose least splits outgrow today's cycle, and what would help."""
    coordinated = {
        name: change.before.pattern.cycle
        for name, change in changes.items()
        if not change.after.pattern.is_free and not change.before.pattern.is_free and junctions[name].nema
    }
    today = max(coordinated.values(), default=0)
    least = {name: Controller.of(junctions[name]).shortest_cycle for name in coordinated}
    if not (cramped := [name for name, seconds in least.items() if seconds > today]):
        return ""
    needed, leaving = max(least.values()), ControllerChoices(pedestrians="leave-coordination")
    without = max(Controller.of(with_choices(junctions[name], leaving)).shortest_cycle for name in coordinated)
    sentence = (
        f"The existing cycle of {today:g} s is too short for the clearances and minimum greens at "
        f"signal{'s' * (len(cramped) > 1)} {listed(cramped)}, which need up to {needed:g} s."
    )
    if without < needed:
        sentence += (
            f" If a pedestrian call may leave coordination (--pedestrians leave-coordination), {without:g} s is enough."
        )
    return sentence
