"""The base of the failures that a user can mend."""


class DesaltError(Exception):
    """A failure whose text names the cause and the mend, and is shown in place of a traceback."""
