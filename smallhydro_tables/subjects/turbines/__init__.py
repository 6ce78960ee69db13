"""Turbine types and their efficiency."""

ORDER = 30
