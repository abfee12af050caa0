"""Solvers, compiled code and where work runs. There is no traffic in here."""
