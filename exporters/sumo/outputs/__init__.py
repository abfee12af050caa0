"""The files that a SUMO run writes, and what they show at the stop lines."""
