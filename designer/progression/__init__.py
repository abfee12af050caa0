"""Green waves: bands, the offsets that widen them, and time-space diagrams."""
