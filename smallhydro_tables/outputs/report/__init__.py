"""The site report and its plots."""
