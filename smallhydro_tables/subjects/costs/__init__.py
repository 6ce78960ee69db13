"""What a plant and its parts cost."""

ORDER = 80
