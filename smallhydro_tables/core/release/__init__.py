"""Reading a release folder."""
