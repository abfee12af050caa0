"""One module for each command: options in, tables out."""
