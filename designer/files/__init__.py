"""Our own files: networks in TOML and plans in JSON, read as people save them and written whole."""
