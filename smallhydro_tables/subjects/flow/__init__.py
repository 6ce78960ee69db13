"""The Kritsky-Menkel distribution of river flow."""

ORDER = 10
