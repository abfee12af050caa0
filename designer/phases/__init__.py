"""Plans as controllers run them: phases, transitions, rings and barriers."""
