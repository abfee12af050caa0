"""The old and the new programs compared, and the files that say so."""
