"""A network and its plan in; delay and stops out, by the traffic model."""
