"""Junctions, networks and plans: validated, frozen and solver-free, with their safety check."""
