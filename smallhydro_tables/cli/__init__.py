"""The `smallhydro` command. Commands import what they need when they run, to start quickly."""

from smallhydro_tables.cli import data, lookups, records, sites, structures  # noqa: F401  (importing registers the commands)
from smallhydro_tables.cli.app import main

__all__ = ["main"]
