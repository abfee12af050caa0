"""Standards: what a new plan owes to the programs in force, as data."""
