"""What the engineer says of the NEMA controllers for a whole job: backing up, and how pedestrians are timed."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import get_args

from designer.model.errors import InputError, suggestion
from designer.model.ground.implied import with_time_to_walk
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.signals import ControllerChoices, ControllerKeys, PedestrianTiming
from designer.model.wording.names import joined
from designer.model.wording.notes import Note

ALL = "all"  # signals


@dataclass(frozen=True)
class Choices:
    """The signals whose controller `prevents_backup`, or ALL; and the timing of `pedestrians` at every one.

    Where that is not given, calls may leave coordination at the signals where they do so today, under `leaving_today`.
    """

    prevents_backup: tuple[str, ...] = ()
    pedestrians: PedestrianTiming | None = None
    leaving_today: tuple[str, ...] = ()

    @classmethod
    def of(cls, prevents_backup: Collection[str], pedestrians: PedestrianTiming | None) -> "Choices":
        """Return those of a function's arguments. Raises InputError for a timing that there is not."""
        if pedestrians not in (None, *get_args(PedestrianTiming)):
            raise InputError(f"--pedestrians is {pedestrians!r}; choose {' or '.join(get_args(PedestrianTiming))}")
        return cls((prevents_backup,) if isinstance(prevents_backup, str) else tuple(prevents_backup), pedestrians)

    def check(self, signals: Collection[str]) -> None:
        """Raise InputError if a signal is named that is not among these."""
        for name in self.prevents_backup:
            if name != ALL and name not in signals:
                raise InputError(
                    f"there is no signal {name!r} for --prevents-backup{suggestion(name, [*signals, ALL])}"
                )

    def at(self, signal: str) -> ControllerChoices:
        """Return what is said of one signal."""
        prevents = not {ALL, signal}.isdisjoint(self.prevents_backup)
        pedestrians = self.pedestrians or ("leave-coordination" if signal in self.leaving_today else None)
        return ControllerChoices(prevents_backup=prevents or None, pedestrians=pedestrians)

    def in_plan(self, network: Network, plan: Plan) -> Plan:
        """Return the plan with these choices for each signal that has NEMA phases, over any that it had."""
        self.check(network.signals)
        controllers = dict(plan.controllers)
        for name, junction in network.signals.items():
            if junction.nema and (stated := self.at(name).stated):
                controllers[name] = controllers.get(name, ControllerChoices()).model_copy(update=stated)
        return plan.model_copy(update={"controllers": controllers})


def with_choices(junction: Junction, choices: ControllerChoices) -> Junction:
    """Return a NEMA controller's junction with these choices, and with the least greens that follow from them."""
    if not junction.nema or not choices.stated:
        return junction
    keys = (junction.controller or ControllerKeys()).model_copy(update=choices.stated)
    junction = junction.model_copy(update={"controller": keys})
    return junction.model_copy(update={"groups": {name: with_time_to_walk(junction, name) for name in junction.groups}})


def pedestrian_notes(network: Network, plan: Plan, signals: Iterable[str]) -> list[Note]:
    """Return a note on the phases of these signals whose split is too short for their pedestrians, if there are any."""
    short = {}
    for name in filter(plan.junctions.__contains__, signals):
        junction, timing = network.junctions[name], plan.junctions[name]
        numbers = [
            str(number)
            for number, phase in sorted(junction.nema.items())
            if any(junction.groups[g].time_to_walk > sum(n for _, n in timing.spans(g)) + 1e-6 for g in phase.groups)
        ]
        if numbers and not junction.runs_free and name not in plan.free:
            short[name] = f"signal {name} (phase{'s' * (len(numbers) > 1)} {joined(numbers)})"
    if not short:
        return []
    text = (
        "the pedestrian time is longer than the split, so a pedestrian call takes the controller out of coordination "
        "for some cycles, at"
    )
    return [Note(f"{text} {joined(list(short.values()))}; the delays shown do not include that", "coordination")]
