"""What each signal head displays, second by second, under a timing or an actuated design."""
