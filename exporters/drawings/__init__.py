"""Drawings, as matplotlib figures. Each works in grey too."""
