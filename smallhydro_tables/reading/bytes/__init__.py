"""The first stage: a file's bytes, and their text."""
