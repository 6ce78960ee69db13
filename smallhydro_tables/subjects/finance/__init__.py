"""Whether a plant pays."""

ORDER = 90
