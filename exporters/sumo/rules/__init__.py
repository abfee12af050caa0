"""The rules to which a SUMO program is held, beyond those that are read from it."""
