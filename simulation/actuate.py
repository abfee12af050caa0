"""An actuated design for a plan: proposed, checked on every way through its phases, and then run in SUMO."""

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path

from designer.assignment.loading import with_flows
from designer.coordination.rounding import in_whole_seconds
from designer.display.states import with_heads
from designer.display.wiring import sumo_id, wired_heads
from designer.files.formats import PathLike
from designer.files.text import write_files
from designer.model.actuation import Actuation, Priority, PriorityMode
from designer.model.control.day import DayPlan
from designer.model.errors import InputError, UnsafePlanError, suggestion
from designer.model.network import Network
from designer.model.plan import Plan
from designer.phases.detectors import has_lanes_of_a_net
from exporters.common.request import Request, request_of
from exporters.sumo.actuated.program import actuated_text
from exporters.sumo.actuated.proposal import with_designs
from exporters.sumo.actuated.remarks import remarks
from exporters.sumo.actuated.transit import Transit
from exporters.sumo.build.plain import rewired
from exporters.sumo.read.net import read_roads
from simulation.results.light_check import light_check
from simulation.runs.case import Case
from simulation.runs.record import RunLabel
from simulation.runs.runner import Runner, running
from simulation.scenario.build import scenario_texts

_DEMANDS = (0.4, 1.2)  # light traffic makes the controller skip and rest, and heavy traffic brings out its maxima
_SECONDS = 1200  # of each run


@dataclass(frozen=True)
class ActuatedDesign:
    """Each period of the `day` has a plan with complete designs. Unless `is_run`, the notes say why SUMO ran none."""

    day: DayPlan
    notes: tuple[str, ...]
    is_run: bool

    @property
    def plan(self) -> Plan:
        """That of the first period."""
        return self.day.periods[0].plan


def actuate(
    network: Network,
    plan: Plan | DayPlan,
    *,
    coordinated: bool = False,
    priority: PriorityMode | None = None,
    occupancy: Mapping[str, float] | None = None,
    scenario: PathLike | None = None,
) -> ActuatedDesign:
    """Give each signal of a plan, or of a day's plans, an actuated design. What the plan states of one is kept.

    `coordinated` keeps the cycle and the offsets. `priority` is for "bus" or "tram", and `occupancy` has the people in
    a vehicle by mode. The lights are checked in runs of the `scenario`, or else of one built from the legs.
    Raises UnsafePlanError if the plan, a design or a run breaks a rule.
    """
    asked = Priority.of(priority, occupancy)
    return actuate_request(request_of(network, plan, {}, None), coordinated, asked, scenario)


def actuate_request(
    request: Request, coordinated: bool, asked: Priority | None, scenario: PathLike | None
) -> ActuatedDesign:
    """The same for plans that have passed the safety check."""
    periods, notes, is_run = [], list[str](), True
    hardware: dict[str, Actuation] = {}
    with ExitStack() as stack:
        runner = stack.enter_context(running(Path(scenario), 1)) if scenario else None
        for period in request.day.periods:
            loaded = request.traffic.get(period.start, request.network)
            whole = in_whole_seconds(loaded, period.plan)
            if whole != period.plan:
                notes.append("an actuated design needs whole seconds, so it follows the nearest safe plan in those")
            whole = whole.model_copy(update={"actuated": hardware | whole.actuated})
            designed = with_designs(loaded, as_asked(loaded, whole, coordinated, asked, runner))
            # The detectors are in the road all day.
            hardware = {s: Actuation(detectors=own.detectors) for s, own in designed.actuated.items()} | hardware
            when = f"in {period.name or f'the period from second {period.start}'}, " * (len(request.day.periods) > 1)
            notes += [when + note for note in remarks(loaded, designed)]
            if unchecked := run_and_check(loaded, designed, runner):
                notes, is_run = [*notes, unchecked], False
            periods.append(period.model_copy(update={"plan": designed}))
    return ActuatedDesign(
        request.day.model_copy(update={"periods": tuple(periods)}), tuple(dict.fromkeys(notes)), is_run
    )


def as_asked(network: Network, plan: Plan, coordinated: bool, priority: Priority | None, runner: Runner | None) -> Plan:
    """Return the plan with a design for each signal, which may still lack parts. A scenario shows where buses stop."""
    scenario, designs = runner and runner.scenario, {}
    transit = scenario and priority and Transit(scenario.demand_files, read_roads(scenario.net), priority)
    for signal in plan.junctions:
        if scenario and sumo_id(signal) not in scenario.programs:
            hint = suggestion(signal, scenario.programs)
            raise InputError(f"{scenario.path}: the scenario has no signal {signal!r}{hint}")
        design = plan.actuated.get(signal, Actuation()).as_asked(coordinated, priority)
        designs[signal] = (transit and transit.added_to(design, signal, with_heads(network, signal))) or design
    return plan.model_copy(update={"actuated": designs})


def run_and_check(network: Network, plan: Plan, runner: Runner | None = None) -> str | None:
    """Run a plan's actuated programs in light and heavy traffic. Raises UnsafePlanError if the lights break a rule.

    Without a runner, a scenario is built. Return a note if that cannot be done.
    """
    with ExitStack() as stack:
        if runner is None:
            if reason := next(_obstacles(network, plan), None):
                return (
                    f"not checked: SUMO has not run the actuated programs, as {reason}; give --scenario, or run "
                    "validate before you use them"
                )
            lone = {name: own.model_copy(update={"nema": {}}) for name, own in network.junctions.items()}
            network = rewired(with_flows(network.model_copy(update={"junctions": lone}), plan))
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="intergreen-")))
            texts = scenario_texts(network, plan.model_copy(update={"actuated": {}}), folder, 1)
            write_files({folder / name: text for name, text in texts.items()})
            runner = stack.enter_context(running(folder / "scenario.sumocfg", 1))
        scenario = runner.scenario
        rules = {sumo_id(name): with_heads(network, name) for name in plan.junctions}
        faults_in = light_check(scenario, read_roads(scenario.net), rules)
        programs = [actuated_text(network, plan, scenario.new_program_id)]
        case = replace(Case.of(scenario).between(scenario.begin, min(scenario.begin + _SECONDS, scenario.end)), drain=0)
        for seed, demand in enumerate(_DEMANDS):
            label, scaled = RunLabel("checking the signals in SUMO"), replace(case, demand=demand)
            if faults := runner.measure_and_check(programs, seed, label, faults_in, None, case=scaled)[1]:
                raise UnsafePlanError(f"the actuated signals broke a safety rule in SUMO, at {min(map(str, faults))}")
    return None


def _obstacles(network: Network, plan: Plan) -> Iterator[str]:
    """Yield the reasons why no scenario can be built in which these very programs run."""
    for name, junction in network.signals.items():
        if name not in plan.junctions:
            yield f"the plan has no timing for signal {name}"
        elif has_lanes_of_a_net(junction):
            yield f"signal {name} belongs to your own SUMO network"
        elif not wired_heads(name, junction):
            yield f"signal {name} has no legs to build a SUMO network from"
    motorised = (
        m for own in network.signals.values() for m in own.movements.values() if own.mode_of(m) != "pedestrian"
    )
    if not network.trips and not any(movement.flow for movement in motorised):
        yield "the network has no traffic"
