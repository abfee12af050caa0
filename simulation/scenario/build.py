"""A complete SUMO scenario from a network with geometry."""

import logging
import tempfile
from pathlib import Path

from designer.assignment.loading import with_flows
from designer.coordination.rounding import in_whole_seconds
from designer.files.formats import PathLike, network_text, plan_text
from designer.files.text import write_files
from designer.model.errors import InputError
from designer.model.network import Network
from designer.model.plan import Plan
from designer.safety.plans import require_safe
from designer.standards.national import as_run
from exporters.common.safe_xml import configuration_text, read_tree, to_text
from exporters.sumo.build.demand import demand_text
from exporters.sumo.build.plain import PlainNet, rewired
from simulation.scenario.process import SumoError, SumoProcesses
from simulation.scenario.splits import COARSE_STEP
from simulation.scenario.street_programs import nema_controllers

_log = logging.getLogger("intergreen.scenario")

_INPUTS = {"node-files": "nod", "edge-files": "edg", "connection-files": "con", "tllogic-files": "tll"}


def build_scenario(network: Network, plan: Plan, folder: PathLike, *, growth: float = 1) -> Path:
    """Writes a net that runs the plan, random demand at `growth` times the counts, and their configuration.

    Returns the configuration. The folder also gets netconvert's inputs, and the network and plan for that net.
    A signal whose NEMA phases have recalls gets such a controller. At any other, a plan with fractions of a second runs
    as the nearest safe one in whole seconds.
    """
    check_growth(growth)
    if missing := network.signals.keys() - plan.junctions.keys():
        raise InputError(f"the plan has no timing for signal {min(missing)!r}")
    network = rewired(with_flows(as_run(network, plan), plan))
    require_safe(network, plan)
    warnings: list[str] = []
    controllers, plan = nema_controllers(network, plan, warnings), in_whole_seconds(network, plan)
    for warning in warnings:
        _log.warning("warning: %s.", warning)
    net = PlainNet(network, plan)
    if any(m.turns_on_red for junction in network.signals.values() for m in junction.movements.values()):
        _log.warning("warning: nobody turns on red in the scenario, although the network lets some.")
    inputs = {option: f"scenario.{kind}.xml" for option, kind in _INPUTS.items()}
    files = {inputs[option]: text for option, text in net.texts().items()}
    is_left = any(junction.left_hand for junction in network.junctions.values())
    building = {"output-file": "scenario.net.xml", "no-turnarounds": "true", "lefthand": str(is_left).lower()}
    files["scenario.netccfg"] = configuration_text(inputs | building | {"offset.disable-normalization": "true"})
    with tempfile.TemporaryDirectory(prefix="intergreen-") as name:
        write_files({Path(name, file): text for file, text in files.items()})
        try:
            SumoProcesses().run(["-c", "scenario.netccfg"], Path(name), name="netconvert")
        except SumoError as error:
            raise InputError(f"{folder}: {error}") from None
        files["scenario.net.xml"] = to_text(read_tree(Path(name, "scenario.net.xml")))
    running = {"net-file": "scenario.net.xml", "route-files": "scenario.rou.xml", "end": f"{network.period:g}"}
    if len(controllers):
        running |= {"additional-files": "scenario.add.xml", "step-length": f"{COARSE_STEP:g}"}
        files["scenario.add.xml"] = to_text(controllers)
    files |= {"scenario.rou.xml": demand_text(net, growth), "scenario.sumocfg": configuration_text(running)}
    files |= {"scenario.toml": network_text(network), "scenario.json": plan_text(network, plan)}
    write_files({Path(folder, file): text for file, text in files.items()})
    return Path(folder, "scenario.sumocfg")


def check_growth(growth: float) -> None:
    """Raises InputError for a factor that makes no sense."""
    if not 0 < growth <= 100:
        raise InputError(f"the growth is {growth:g}; give a factor above 0, such as 1.2")
