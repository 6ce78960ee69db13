"""Penstocks: sizes, losses and surge."""

ORDER = 60
