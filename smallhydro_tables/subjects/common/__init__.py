"""What all subjects rest on: sources, constants, arguments, names, water and the evidence."""

ORDER = 1000
