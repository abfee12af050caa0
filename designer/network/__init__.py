"""The traffic model and the searches that coordinate a network."""
