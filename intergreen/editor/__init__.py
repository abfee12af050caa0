"""The plan editor: a local web page, and the server behind it."""
