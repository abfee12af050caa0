"""Lanes, arrows and the plan, designed together."""
