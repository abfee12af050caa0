"""All that runs SUMO. Internal: import from `intergreen`."""
