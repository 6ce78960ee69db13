"""How fast sand settles, and how much of it a turbine bears."""

ORDER = 20
