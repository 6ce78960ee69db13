"""Look-ups in the current release. Importing them loads NumPy and DuckDB only."""
