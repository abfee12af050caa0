"""Safe, whole-second traffic signal plans, proven in SUMO. The names here are the whole public API."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from designer.junction.design import Design, design
    from designer.junction.sensitivity import Sensitivity, sensitivity
    from designer.model.errors import InputError, UnsafePlanError
    from designer.model.files import read_network, read_plan, write_network, write_plan
    from designer.model.network import Network
    from designer.model.plan import Plan
    from designer.model.safety import Violation, check
    from designer.network.coordinate import Coordination, coordinate
    from exporters.drawings import sensitivity_plot, time_space_diagram
    from simulation.retime import retime
    from simulation.retiming import Retiming
    from simulation.validate import Validation, validate

__all__ = [
    "Coordination", "Design", "InputError", "Network", "Plan", "Retiming", "Sensitivity", "UnsafePlanError",
    "Validation", "Violation", "check", "coordinate", "design", "read_network", "read_plan", "retime",
    "sensitivity", "sensitivity_plot", "time_space_diagram", "validate", "write_network", "write_plan",
]  # fmt: skip

_MODULES = {
    "designer.junction.design": ("Design", "design"),
    "designer.junction.sensitivity": ("Sensitivity", "sensitivity"),
    "designer.model.errors": ("InputError", "UnsafePlanError"),
    "designer.model.files": ("read_network", "read_plan", "write_network", "write_plan"),
    "designer.model.network": ("Network",),
    "designer.model.plan": ("Plan",),
    "designer.model.safety": ("Violation", "check"),
    "designer.network.coordinate": ("Coordination", "coordinate"),
    "exporters.drawings": ("sensitivity_plot", "time_space_diagram"),
    "simulation.retime": ("retime",),
    "simulation.retiming": ("Retiming",),
    "simulation.validate": ("Validation", "validate"),
}


def __getattr__(name: str) -> Any:
    """Loads a name on first use, so that nobody waits for Numba or matplotlib without needing them."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'intergreen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
