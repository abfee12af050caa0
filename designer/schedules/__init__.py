"""A signal's greens in a form that can be moved without breaking a rule, and what the user holds."""
