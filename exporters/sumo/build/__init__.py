"""A network with geometry as the files from which SUMO's netconvert builds a net."""
