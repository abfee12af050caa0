"""The demand in SUMO's route files: as SUMO reads it, and as it is changed for a run."""
