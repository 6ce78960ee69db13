"""The gross hydropower potential of a river."""

ORDER = 50
