"""The totals that a count file has of its own: checked against the counts, and never added to them."""
