"""The `ftslab` command line."""
