"""The river map."""
