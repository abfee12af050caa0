"""Safe, whole-second traffic signal plans, proven in SUMO. The names here are the whole public API."""

import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from designer.junction.design import Design, design
    from designer.junction.sensitivity import Sensitivity, sensitivity
    from designer.layout.layout import Layout, layout
    from designer.layout.site import Site
    from designer.layout.surveyed import read_site
    from designer.model.errors import InputError, UnsafePlanError
    from designer.model.files import read_network, read_plan, write_network, write_plan
    from designer.model.network import Network
    from designer.model.plan import Plan
    from designer.model.safety import Violation, check
    from designer.network.coordinate import Coordination, coordinate
    from designer.network.evaluate import Evaluation, evaluate
    from designer.phases.diagram import PhaseDiagram, phases
    from exporters.drawings.junction import junction_drawing
    from exporters.drawings.layout import layout_drawing
    from exporters.drawings.phases import phase_drawing
    from exporters.drawings.saving import save_drawing
    from exporters.drawings.sensitivity import sensitivity_plot
    from exporters.drawings.time_space import time_space_diagram
    from exporters.drawings.timing import timing_drawing
    from exporters.imported import Imported
    from exporters.importing import import_files
    from exporters.layout_files import write_layout
    from exporters.starters import write_starter
    from simulation.build import build_scenario
    from simulation.export import Export, export
    from simulation.reporting import write_report
    from simulation.retime import retime
    from simulation.retiming import Retiming
    from simulation.validate import Validation, validate

__all__ = [
    "Coordination", "Design", "Evaluation", "Export", "Imported", "InputError", "Layout", "Network", "PhaseDiagram",
    "Plan", "Retiming", "Sensitivity", "Site", "UnsafePlanError", "Validation", "Violation", "build_scenario",
    "check", "coordinate", "design", "evaluate", "export", "import_files", "junction_drawing", "layout",
    "layout_drawing", "phase_drawing", "phases", "read_network", "read_plan", "read_site", "retime", "save_drawing",
    "sensitivity", "sensitivity_plot", "time_space_diagram", "timing_drawing", "validate", "write_layout",
    "write_network", "write_plan", "write_report", "write_starter",
]  # fmt: skip

_MODULES = {
    "designer.junction.design": ("Design", "design"),
    "designer.junction.sensitivity": ("Sensitivity", "sensitivity"),
    "designer.layout.layout": ("Layout", "layout"),
    "designer.layout.site": ("Site",),
    "designer.layout.surveyed": ("read_site",),
    "designer.model.errors": ("InputError", "UnsafePlanError"),
    "designer.model.files": ("read_network", "read_plan", "write_network", "write_plan"),
    "designer.model.network": ("Network",),
    "designer.model.plan": ("Plan",),
    "designer.model.safety": ("Violation", "check"),
    "designer.network.coordinate": ("Coordination", "coordinate"),
    "designer.network.evaluate": ("Evaluation", "evaluate"),
    "designer.phases.diagram": ("PhaseDiagram", "phases"),
    "exporters.drawings.junction": ("junction_drawing",),
    "exporters.drawings.layout": ("layout_drawing",),
    "exporters.drawings.phases": ("phase_drawing",),
    "exporters.drawings.saving": ("save_drawing",),
    "exporters.drawings.sensitivity": ("sensitivity_plot",),
    "exporters.drawings.time_space": ("time_space_diagram",),
    "exporters.drawings.timing": ("timing_drawing",),
    "exporters.imported": ("Imported",),
    "exporters.importing": ("import_files",),
    "exporters.layout_files": ("write_layout",),
    "exporters.starters": ("write_starter",),
    "simulation.build": ("build_scenario",),
    "simulation.export": ("Export", "export"),
    "simulation.reporting": ("write_report",),
    "simulation.retime": ("retime",),
    "simulation.retiming": ("Retiming",),
    "simulation.validate": ("Validation", "validate"),
}


def __getattr__(name: str) -> Any:
    """Loads a name on first use, so that nobody waits for Numba or matplotlib without needing them."""
    for module, names in _MODULES.items():
        if name in names:
            _require_our_packages()
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'intergreen' has no attribute {name!r}")


def _require_our_packages() -> None:
    """Python prefers a user's own simulation.py, and would run it in place of our package."""
    for package in ("designer", "exporters", "simulation"):
        spec = importlib.util.find_spec(package)
        if spec and spec.origin and Path(spec.origin).resolve().parent.parent != Path(__file__).resolve().parent.parent:
            raise ImportError(f"{spec.origin} hides Intergreen's own package {package!r}; give it another name")


def __dir__() -> list[str]:
    return __all__
