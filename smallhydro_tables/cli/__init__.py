"""The `smallhydro` command. Commands import what they need when they run, to start quickly."""

from smallhydro_tables.cli.app import main

__all__ = ["main"]
