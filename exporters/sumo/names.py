"""Our names as ids that SUMO accepts."""

import re


def sumo_id(name: str) -> str:
    """The name itself if SUMO allows it; else with each forbidden character spelt as a code, so that none collide."""
    return re.sub(r"""[\s|\\'";,<>&]|^:""", lambda found: f"~{ord(found[0]):x}~", name) or "~"
