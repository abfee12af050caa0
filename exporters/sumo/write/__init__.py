"""A plan as SUMO programs: static, actuated, NEMA or by time of day."""
