"""Verifying a release, and comparing two."""
