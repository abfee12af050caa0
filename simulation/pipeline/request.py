"""What the user asks of a retiming."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, get_args

from designer.files.formats import read_standard
from designer.model.actuation import Priority
from designer.model.control.choices import Choices
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.standard import NationalStandard
from designer.schedules.restrictions import Restrictions
from designer.standards.allowances import check_allowances
from designer.standards.survey import SurveyRow
from designer.traffic.aims import Aim
from exporters.sheets.forms.survey_table import read_survey
from simulation.runs.budget import check_budget
from simulation.runs.job import digest, digest_of_folder
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import Control
from simulation.scenario.options import mesoscopic_option

USUAL_BUDGET = 300  # seconds


class SynchroPeriod(NamedTuple):
    """A Synchro file's network with one period's `traffic`, and the timings that it runs `today`."""

    traffic: Network
    today: Plan
    has_edited_rules: bool = False

    @property
    def has_traffic(self) -> bool:
        return any(queue.flow for junction in self.traffic.junctions.values() for queue in junction.queues.values())


@dataclass(frozen=True)
class Request:
    """The options of `retime` that decide its result. Raises InputError for those that make no sense.

    With a `synchro` period, the flows of the `network` decide only the rules.
    A request that `is_part_of_day` is one of several periods that each have a scenario.
    """

    seconds: float | None = None
    runs: int | None = None
    seed: int = 0
    network: Network | None = None
    standard: str | None = None
    restrictions: Restrictions = field(default_factory=Restrictions)
    aim: Aim = field(default_factory=Aim)
    control: Control = "same"
    priority: Priority | None = None
    period_starts: tuple[int, ...] = ()
    finds_periods: bool = False
    route_choice: bool = False
    max_greens: int | None = None
    cycle_step: int | None = None
    exact_trips: bool = False
    survey: Path | None = None
    choices: Choices = field(default_factory=Choices)
    synchro: SynchroPeriod | None = None
    is_part_of_day: bool = False

    def __post_init__(self) -> None:
        check_budget(USUAL_BUDGET if self.seconds is None else self.seconds, self.runs)
        read_standard(self.standard)
        check_allowances(self.max_greens, self.cycle_step)
        if self.aim.objective == "bandwidth":
            raise InputError(
                "retime cannot optimise bandwidth, as SUMO does not measure it; run intergreen coordinate "
                "--objective bandwidth, and then validate its plan"
            )
        if self.priority and self.aim.stop_weight:
            raise InputError("with priority, the objective is delay per person; leave out the objective for stops")
        if self.control not in get_args(Control):
            raise InputError(f"the control is {self.control!r}; choose same, fixed or actuated")

    @cached_property
    def national(self) -> NationalStandard | None:
        """The national standard that is named, or else the network's."""
        return read_standard(self.standard) or (self.network.standard if self.network else None)

    @cached_property
    def surveyed(self) -> tuple[SurveyRow, ...]:
        """The rows of the survey's table."""
        return read_survey(self.survey, self.national)

    def check_fits(self, scenario: Scenario) -> None:
        """Raise InputError if the scenario cannot be retimed in this way."""
        if meso := mesoscopic_option(scenario.options):
            raise InputError(f"{scenario.path}: with {meso} no stop line can be measured; remove it to retime")
        has_periods = self.finds_periods or any(start != scenario.begin for start in self.period_starts)
        if "load-state" in scenario.options and (has_periods or self.route_choice):
            raise InputError(
                f"{scenario.path}: a saved state fits only one start and one set of routes; remove load-state to "
                "retime with periods or route choice"
            )

    def fingerprint(self, scenario: Scenario) -> str:
        """Return what differs when a retiming could not go on from another's runs. More seconds make no difference."""
        held = self.restrictions
        asked = (self.runs, self.seed, self.standard, self.period_starts, self.route_choice, version("intergreen"))
        rules = (self.network and self.network.model_dump(), held.cycle, sorted(held.locked), held.offsets_only)
        given = (scenario.options, scenario.begin, scenario.end, digest_of_folder(scenario.folder))
        more = (
            held.keep_order,
            held.max_change,
            self.aim,
            self.national,
            self.control,
            self.priority,
            self.finds_periods,
        )
        surveyed = [replace(row, place="") for row in self.surveyed]
        return digest(
            [repr((asked, rules, given, more, surveyed, self.choices, self.max_greens, self.cycle_step)).encode()]
        )
