"""From the cells of a count file to a study of each junction."""
