"""The names of the attributes and params in SUMO's programs."""

# The attribute of a NEMA program's phase for each field of `Phase`.
PHASE_ATTRIBUTES = {"min_green": "minDur", "passage": "vehext", "yellow": "yellow", "red_clearance": "red"}

# Params of ours, for the settings that SUMO lacks and ignores. Those of a phase end in its number.
PHASE_PARAMS = {
    "min_green": "minimum-green:",  # where pedestrians have lengthened minDur
    "planned_green": "pedestrian-green:",
    "walk": "walk:",
    "pedestrian_clearance": "pedestrian-clearance:",
    "pedestrian_calls": "pedestrian-calls:",
}
BARRIER_WAIT = "barrier-wait:"  # the part of its red in which a phase only waits for the other ring
PEDESTRIAN_RECALL = "pedestrian-recall"
ON_STREET = "coordinated-on-street"  # the phases that the real controller coordinates, where SUMO has to take others
OFFSET_REFERENCE = "offset-reference"
AGENCY_ID = "controller-id"
PREVENTS_BACKUP, PEDESTRIANS = "prevents-backup", "pedestrians"

# An actuated program of ours lists the conditions that somebody calls. Each is named after the links that are called.
SHOWN_CONDITIONS = "show-conditions"
CALL = "call_"
