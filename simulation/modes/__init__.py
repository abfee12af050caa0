"""Retiming in several rounds: by time of day, and with drivers who change routes."""
