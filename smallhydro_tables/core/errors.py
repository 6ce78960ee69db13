"""The errors that this package raises for a user's mistake or a damaged file."""


class SmallHydroError(Exception):
    """Base of every error whose message is meant for the user."""


class InputError(SmallHydroError, ValueError):
    """An argument or a file cannot be used as given."""


class OutOfRangeError(InputError):
    """A value lies outside what the tables cover."""


class ReleaseError(SmallHydroError, ValueError):
    """A release folder is incomplete, altered or not a release."""


class SmallHydroWarning(UserWarning):
    """A result was computed, but needs care."""
