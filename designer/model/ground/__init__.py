"""A junction on the ground, and what that implies: its streams, their conflicts, clearances and capacities."""
