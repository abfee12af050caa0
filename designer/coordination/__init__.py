"""A network in; a plan for all its signals out."""
