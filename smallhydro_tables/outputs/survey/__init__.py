"""A survey's folder: its table, its layers for GIS, its site files and its report."""
