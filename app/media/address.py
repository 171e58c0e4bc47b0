"""Network addresses, whose passwords must never be shown or stored."""

import re

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
# Up to the last @, since passwords are often typed with a raw /, ? or @ in them.
_CREDENTIALS = re.compile(r"(?<=://)[^/:@]*:.*@|(?<=://)[^/]*@", re.DOTALL)
_SECRET = re.compile(
    r"((?:pass(?:word|wd|phrase)?|pwd|pw|pas|token|secret|key|auth|sig(?:nature)?)=)[^&;]*",
    re.IGNORECASE,
)


def is_url(name: object) -> bool:
    return isinstance(name, str) and bool(_URL.match(name))


def without_password(name: str) -> str:
    """A source's name, fit to show or store. Only a URL is changed."""
    return _SECRET.sub(r"\1***", _CREDENTIALS.sub("", name, count=1)) if is_url(name) else name
