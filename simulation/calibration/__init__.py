"""Detector data in; a network for the traffic model out. Saturation flows are measured here."""
