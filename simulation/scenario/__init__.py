"""A user's SUMO configuration in; its signals and their rules out."""
