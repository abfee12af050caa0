"""SUMO's files: nets, signal programs, and the safety rules that a program implies."""
