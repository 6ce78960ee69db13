"""Catalogue micro-HPP units, and the river sections that they fit."""

ORDER = 40
