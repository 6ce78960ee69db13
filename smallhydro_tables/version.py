"""Version of the code. The tables carry their own, in `datapackage.json`."""

__version__ = "1.2.0"
