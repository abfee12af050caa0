"""The stages of a retiming, which `simulation.retime` calls in order."""
