"""The search for the orders, greens, offsets and cycle of a network, in the traffic model."""
