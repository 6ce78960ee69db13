"""Rules for the flow that must stay in the river."""

ORDER = 15
