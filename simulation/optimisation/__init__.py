"""A network in; the plan that does best in SUMO out. Plans are raced here."""
