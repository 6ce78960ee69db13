"""The equations, free of data and of range checks. Each takes floats or arrays."""

GRAVITY = 9.81
HOURS_PER_YEAR = 8760
