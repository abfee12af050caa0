"""The compiled branch and bound over the orders of greens."""
