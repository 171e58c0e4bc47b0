"""Failures that a user can mend."""


class DesaltError(Exception):
    """Its text names the cause and the mend, and is shown in place of a traceback."""


class UsageError(DesaltError, ValueError):
    """The request itself is wrong, whatever the files hold. The exit status is 2."""


class Cancelled(DesaltError):
    """The user stopped the work. The text says what was kept."""
