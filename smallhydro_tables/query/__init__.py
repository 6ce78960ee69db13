"""SQL: views on a release's files, and the look-ups as plain DuckDB macros."""
