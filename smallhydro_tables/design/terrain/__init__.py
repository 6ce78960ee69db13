"""From an elevation model to the plants that a river network can hold."""
