"""Turning counts as vendors deliver them, and the signals and movements that they belong to."""
