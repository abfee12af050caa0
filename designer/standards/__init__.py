"""Standards: what a new plan owes to the programs in force and to national rules, as data."""
