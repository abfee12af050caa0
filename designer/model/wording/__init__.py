"""The model in the words of engineers: names of approaches and groups, times of day, and reasons."""
