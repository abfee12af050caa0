"""Changes that an engineer makes to a plan by hand, held to the safety check."""
