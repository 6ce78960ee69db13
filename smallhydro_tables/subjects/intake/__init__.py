"""Winter flow through an intake's sluiceway."""

ORDER = 70
