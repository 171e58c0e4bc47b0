"""Failures that a user can mend."""

from desalt.filters.errors import DesaltError as DesaltError


class UsageError(DesaltError, ValueError):
    """The request itself is wrong, whatever the files hold. The exit status is 2."""


class Cancelled(DesaltError):
    """The user stopped the work. The text says what was kept."""
