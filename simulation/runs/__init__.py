"""Programs and a seed in; what SUMO measured out."""
