"""The version of desalt that is running."""

from importlib.metadata import version

VERSION = version("desalt")
