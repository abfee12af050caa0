"""Synchro's UTDF 8 exchange file."""
