"""Outside formats and drawings. Internal: import from `intergreen`."""
