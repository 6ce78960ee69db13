"""The fourth stage: whether the values are flows, of what kind, and in what unit."""
