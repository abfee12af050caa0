"""Plans for one junction."""
