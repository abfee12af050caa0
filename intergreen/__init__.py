"""Safe, whole-second traffic signal plans, proven in SUMO. The names here are the whole public API."""

import ast
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

# The one list of public names. Type checkers read it as it stands, and `__getattr__` loads from it.
if TYPE_CHECKING:
    from designer.analysis.phasing import PhaseDiagram as PhaseDiagram
    from designer.coordination.coordinate import Coordination as Coordination
    from designer.coordination.coordinate import coordinate as coordinate
    from designer.coordination.evaluate import Evaluation as Evaluation
    from designer.coordination.evaluate import evaluate as evaluate
    from designer.files.checking import check as check
    from designer.files.checking import write_plan as write_plan
    from designer.files.formats import read_day_plan as read_day_plan
    from designer.files.formats import read_network as read_network
    from designer.files.formats import read_periods as read_periods
    from designer.files.formats import read_plan as read_plan
    from designer.files.formats import write_network as write_network
    from designer.junction.day import DayDesign as DayDesign
    from designer.junction.day import design_day as design_day
    from designer.junction.design import Design as Design
    from designer.junction.design import design as design
    from designer.junction.sensitivity import Sensitivity as Sensitivity
    from designer.junction.sensitivity import sensitivity as sensitivity
    from designer.layout.layout import Layout as Layout
    from designer.layout.layout import layout as layout
    from designer.layout.site import Site as Site
    from designer.layout.surveyed import read_site as read_site
    from designer.model.control.day import DayPlan as DayPlan
    from designer.model.control.periods import Periods as Periods
    from designer.model.errors import InputError as InputError
    from designer.model.errors import UnsafePlanError as UnsafePlanError
    from designer.model.network import Network as Network
    from designer.model.plan import Plan as Plan
    from designer.phases.diagram import fewest_phases as fewest_phases
    from designer.phases.diagram import phases as phases
    from designer.phases.fewest import FewestPhases as FewestPhases
    from designer.safety.plans import Violation as Violation
    from designer.standards.audit import Fitness as Fitness
    from exporters.common.imported import Imported as Imported
    from exporters.drawings.junction import junction_drawing as junction_drawing
    from exporters.drawings.layout import layout_drawing as layout_drawing
    from exporters.drawings.phases import phase_drawing as phase_drawing
    from exporters.drawings.saving import save_drawing as save_drawing
    from exporters.drawings.sensitivity import sensitivity_plot as sensitivity_plot
    from exporters.drawings.time_space import time_space_diagram as time_space_diagram
    from exporters.drawings.timing import timing_drawing as timing_drawing
    from exporters.layout_files import write_layout as write_layout
    from exporters.logs.imported import ImportedLogs as ImportedLogs
    from exporters.logs.imported import import_logs as import_logs
    from exporters.logs.performance.result import Performance as Performance
    from exporters.read import import_files as import_files
    from exporters.report.benefits import Benefits as Benefits
    from exporters.report.performance import write_charts as write_charts
    from exporters.report.rates import Rates as Rates
    from exporters.report.rates import read_rates as read_rates
    from exporters.starters import write_starter as write_starter
    from simulation.actuate import ActuatedDesign as ActuatedDesign
    from simulation.actuate import actuate as actuate
    from simulation.audit import audit as audit
    from simulation.export import Export as Export
    from simulation.export import export as export
    from simulation.from_counts import scenario_from_counts as scenario_from_counts
    from simulation.performance import evaluate_logs as evaluate_logs
    from simulation.report import write_report as write_report
    from simulation.results.counted import CountedScenario as CountedScenario
    from simulation.results.retiming import Retiming as Retiming
    from simulation.results.validation import Validation as Validation
    from simulation.retime import retime as retime
    from simulation.scenario.build import build_scenario as build_scenario
    from simulation.street.scenario_only import StreetScenario as StreetScenario
    from simulation.street.scenario_only import scenario_from_synchro as scenario_from_synchro
    from simulation.validate import validate as validate


def _modules_by_name() -> dict[str, str]:
    source = ast.parse(Path(__file__).read_text(encoding="utf-8"))
    imports = next(statement.body for statement in source.body if isinstance(statement, ast.If))
    return {line.names[0].name: line.module or "" for line in imports if isinstance(line, ast.ImportFrom)}


_MODULES = _modules_by_name()
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    """Loads a name on first use, so that nobody waits for Numba or matplotlib without needing them."""
    if name not in _MODULES:
        raise AttributeError(f"module 'intergreen' has no attribute {name!r}")
    _require_our_packages()
    return getattr(importlib.import_module(_MODULES[name]), name)


def _require_our_packages() -> None:
    """Python prefers a user's own simulation.py, and would run it in place of our package."""
    for package in ("designer", "exporters", "simulation"):
        spec = importlib.util.find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve().parent.parent != Path(__file__).resolve().parent.parent:
            raise ImportError(f"{spec.origin} hides Intergreen's own package {package!r}; give it another name")


def __dir__() -> list[str]:
    return __all__
