"""What comes before the first run of a retiming: its options, its checkpoint, its signals and its budget."""

import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path
from typing import get_args

from designer.coordination.coordinate import prepare_compiled_code
from designer.files.formats import read_standard
from designer.model.errors import InputError
from designer.model.junction import Junction
from designer.model.network import Network
from designer.model.plan import Plan
from designer.model.standard import NationalStandard
from designer.schedules.restrictions import Restrictions
from designer.solvers.compiled import Compilation
from designer.standards.national import under_standard
from designer.traffic.aims import Aim
from designer.traffic.periods import DayProfile
from exporters.report.page import drawing_seconds
from exporters.sumo.read.net import Roads, read_roads
from simulation.optimisation.parameters import COMPARISON
from simulation.results.light_check import LightCheck
from simulation.runs.budget import Budget, check_budget
from simulation.runs.checkpoint import Checkpoint
from simulation.runs.comparison import FinalComparison
from simulation.runs.job import digest, digest_of_folder
from simulation.runs.measures import RunMeasures
from simulation.runs.runner import Runner
from simulation.runs.stops import StopCounter
from simulation.runs.volumes import quarter_counts
from simulation.runs.weighting import Weights
from simulation.scenario.configuration import Scenario
from simulation.scenario.controllers import Control
from simulation.scenario.nema import running_rules
from simulation.scenario.options import mesoscopic_option
from simulation.scenario.signals import Rules, Signals, read_signals

_UNLIMITED = 1e6  # seconds, until the runs of the whole day have shown what they take
_ONE_WINDOW = 5400  # seconds; a scenario of one period that is no longer is searched whole
_RESUMED_AT_MOST = 0.6  # of the budget counts as spent, so that a resumed retiming can still finish


@dataclass(frozen=True)
class Request:
    """The options of `retime` that decide its result. Raises InputError for those that make no sense."""

    seconds: float
    runs: int | None
    seed: int
    network: Network | None
    standard: str | None
    restrictions: Restrictions
    aim: Aim
    periods: tuple[int, ...]
    route_choice: bool
    control: Control | None = None
    finds_periods: bool = False
    is_per_period: bool = False  # the seconds are for each period, beside the runs of the whole day

    def __post_init__(self) -> None:
        check_budget(self.seconds, self.runs)
        read_standard(self.standard)
        if self.aim.objective == "bandwidth":
            raise InputError("SUMO measures no bands; run coordinate --objective bandwidth, and then validate its plan")
        if self.control not in (None, *get_args(Control)):
            raise InputError(f"the control is {self.control!r}; choose same, fixed or actuated")
        if self.route_choice and (self.periods or self.finds_periods):
            raise InputError("route choice takes one period at a time; leave out the periods")

    @cached_property
    def national(self) -> NationalStandard | None:
        """The national standard that is named, or else the network's."""
        return read_standard(self.standard) or (self.network.standard if self.network else None)

    def fingerprint(self, scenario: Scenario) -> str:
        """Differs when a retiming could not go on from another's runs. More seconds make no difference."""
        held = self.restrictions
        asked = (self.runs, self.seed, self.standard, self.periods, self.route_choice, version("intergreen"))
        rules = (self.network and self.network.model_dump(), held.cycle, sorted(held.locked), held.offsets_only)
        given = (scenario.options, scenario.begin, scenario.end, digest_of_folder(scenario.folder))
        more = (held.keep_order, held.max_change, self.aim, self.national, self.control, self.finds_periods)
        return digest([repr((asked, rules, given, more)).encode()])


@dataclass(frozen=True)
class Setup:
    """All that the stages of a retiming share. `edited` is the user's network, under the rules that apply.

    `day` has the periods that were found from the demand.
    """

    request: Request
    runner: Runner
    roads: Roads
    signals: Signals
    edited: Network | None
    compilation: Compilation
    rules: Rules
    day: DayProfile | None = None

    @property
    def has_periods(self) -> bool:
        """Whether there is more than one, or one that is searched on its design hour."""
        return self.day is not None or any(start != self.runner.scenario.begin for start in self.request.periods)

    @property
    def is_one_window(self) -> bool:
        """Whether one search does it all."""
        return not self.has_periods and not self.request.route_choice and not self.signals.controllers.switched

    @property
    def holdout_seeds(self) -> list[int]:
        """For a comparison that follows several searches. None of those has seen them."""
        return random.Random(f"whole {self.request.seed}").sample(range(1_000_000, 2_000_000), COMPARISON.most_seeds)

    @cached_property
    def mended_programs(self) -> str:
        """Those of the unfit signals, mended; empty if there are none. The other signals keep theirs."""
        if not self.signals.mended:
            return ""
        network, plan = self.edited or Network(junctions=self.signals.junctions), Plan(junctions=self.signals.mended)
        return self.signals.controllers.text(network, plan)

    def running_rules(self, junctions: Mapping[str, Junction]) -> dict[str, Junction]:
        """The rules for the lights of those of these signals that depend on the traffic."""
        nema, actuated = self.signals.controllers.nema, self.signals.controllers.actuated
        rules = {name: junction for name, junction in junctions.items() if name in actuated}
        return rules | {name: running_rules(own, nema[name].rings) for name, own in junctions.items() if name in nema}

    def light_check(self, network: Network, signals: Iterable[str]) -> LightCheck:
        """For new programs at these signals."""
        return LightCheck(
            self.runner, self.roads, self.running_rules({name: network.junctions[name] for name in signals})
        )

    def run_mended(self, final: FinalComparison, measure: Callable[..., RunMeasures]) -> None:
        """Tells a comparison if the old programs are unfit. `measure` takes programs, a seed and a deadline."""
        if self.signals.unfit:
            final.run_mended(partial(measure, [self.mended_programs]) if self.signals.mended else None)

    def budget(self, started: float) -> Budget:
        """The budget from that moment, less what an unfinished retiming has used and what the report will take."""
        request = self.request
        if self.is_one_window:
            started -= min(self.runner.checkpoint.earlier_seconds, _RESUMED_AT_MOST * request.seconds)
        seconds = _UNLIMITED if request.is_per_period and self.day else request.seconds
        budget = Budget(self.runner, started, seconds, request.runs)
        drawing = drawing_seconds(len(self.roads.by_signal()), has_working=request.national is not None)
        budget.set_aside(drawing * (1 + len(request.periods)))
        return budget


def set_up(request: Request, runner: Runner, checkpoints: Path | None) -> Setup:
    """Reads the net and its signals' rules, and gives the runner its checkpoint and the groups' weights.

    If there is a signal to retime, compiling starts, to go on beside the first run of SUMO.
    """
    scenario, edited = runner.scenario, None
    _check_can_retime(request, scenario)
    if checkpoints is not None:
        runner.checkpoint = Checkpoint(checkpoints, request.fingerprint(scenario))
    roads = read_roads(scenario.net)
    network, national = request.network and under_standard(request.network), request.national
    needs_flows = national is not None and national.giving_way.needs_flows
    is_day, day = request.finds_periods and scenario.end - scenario.begin > _ONE_WINDOW, None
    counts = quarter_counts(runner, is_quick=is_day) if needs_flows or is_day else None
    if counts and is_day:
        day = counts.profile(roads, scenario.begin, scenario.end)
        request = replace(request, periods=tuple(day.design_hours))
    is_nema = day is not None and request.control is None and any(own.rings for own in scenario.programs.values())
    flows = counts.design_volumes() if counts and needs_flows else None
    rules = Rules(network, request.standard, national, flows, "fixed" if is_nema else request.control)
    signals = read_signals(scenario, roads, rules, request.restrictions)
    if is_nema:
        signals.notes.append("SUMO cannot switch NEMA programs safely, so the day's plans are fixed-time")
    if request.finds_periods and not day:
        signals.notes.append("the scenario is too short for several periods, so it gets one plan")
    _check_can_control(request, signals, scenario, day is not None)
    if network and signals.junctions:
        edited = signals.applied_to(network).model_copy(update={"standard": national} if national else {})
        runner.weights = Weights.of(edited, roads)
    runner.measure_signals(roads)
    runner.stops = StopCounter.of(request.aim, edited.corridors if edited else {}, roads)
    compilation = Compilation(prepare_compiled_code if signals.junctions else lambda: None)
    return Setup(request, runner, roads, signals, edited, compilation, rules, day)


def _check_can_retime(request: Request, scenario: Scenario) -> None:
    if meso := mesoscopic_option(scenario.options):
        raise InputError(f"{scenario.path}: with {meso} no stop line can be measured; remove it to retime")
    has_periods = request.finds_periods or any(start != scenario.begin for start in request.periods)
    if "load-state" in scenario.options and (has_periods or request.route_choice):
        raise InputError(
            f"{scenario.path}: a saved state fits only one start and one set of routes; remove load-state to retime "
            "with periods or route choice"
        )


def _check_can_control(request: Request, signals: Signals, scenario: Scenario, has_day: bool) -> None:
    controllers, has_periods = signals.controllers, has_day or any(start != scenario.begin for start in request.periods)
    if controllers.switched and (has_periods or request.route_choice):
        raise InputError(
            f"{scenario.path}: a WAUT gives signal {min(controllers.switched)!r} its periods; leave out the periods "
            "and route choice"
        )
    if (controllers.reactive or controllers.untouched) and has_periods:
        raise InputError("only fixed-time programs can be switched safely; with periods, give --control fixed")
