"""Our names as SUMO's: its ids and its letters."""

import re

# The letter of a head that is not green or yellow.
AT_REST = {"red": "r", "stop-then-go": "s", "blinking": "o", "dark": "O"}

# With a phase's number, a param of ours in a NEMA program: the green that the phase's split must hold for pedestrians.
LEAST_GREEN = "pedestrian-green:"
# Another: the phases that the real controller coordinates, where SUMO has to take others.
ON_STREET = "coordinated-on-street"


def sumo_id(name: str) -> str:
    """The name itself if SUMO allows it; else with each forbidden character spelt as a code, so that none collide."""
    return re.sub(r"""[\s|\\'";,<>&\x00-\x1f\ufffe\uffff]|^:""", lambda found: f"~{ord(found[0]):x}~", name) or "~"
