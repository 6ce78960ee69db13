"""Turns `catalog/` into a release.

Each family's `build()` yields its tables. Look-ups called in it read the tables yielded so far.
"""
