"""The domain and the mathematics of signal design. Internal: import from `intergreen`."""
