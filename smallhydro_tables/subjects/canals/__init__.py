"""Headrace canals."""

ORDER = 55
