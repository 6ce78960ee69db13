"""Plots, the site report and the river map."""
