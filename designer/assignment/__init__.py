"""Trips and a plan in; the flows that drivers settle on out."""
