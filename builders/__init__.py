"""Turns `catalog/` into a release. Each module's `build()` gives its tables by name."""
