"""Network addresses, whose passwords must never be shown or stored."""

import re

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
_SURELY_A_HOST = re.compile(
    r"(localhost|\[.*\]|[\w-]+(\.[\w-]+)+)(:\d+)?|[\w-]+:([89]\d|[1-9]\d{2,4})", re.IGNORECASE
)
_BEFORE_A_HOST = re.compile(r"[^/]@([^/@]+/|[\d.]+$|[^/@]+:\d+$)")
_SECRET = re.compile(
    r"((?:pass(?:word|wd|phrase)?|pwd|pw|pas|token|secret|key|auth|sig(?:nature)?)=)[^&;]*",
    re.IGNORECASE,
)


def is_url(name: object) -> bool:
    return isinstance(name, str) and bool(_URL.match(name))


def without_password(name: str) -> str:
    """A source's name, fit to show or store. Only a URL is changed."""
    if not is_url(name):
        return name
    scheme, _, rest = name.partition("://")
    return without_secrets(f"{scheme}://{rest[_host_start(rest) :]}")


def without_secrets(text: str) -> str:
    """With values such as `pwd=` and `token=` hidden."""
    return _SECRET.sub(r"\1***", text)


def _host_start(rest: str) -> int:
    """An @ after the host is part of the path, unless a raw / ? or # was typed in a password."""
    authority = re.split("[/?#]", rest, maxsplit=1)[0]
    login, at, host = authority.rpartition("@")
    if at:
        runs_on = ":" in login and bool(_BEFORE_A_HOST.search(rest, len(authority)))
    else:
        runs_on = ":" in host
    return (rest if runs_on and not _SURELY_A_HOST.fullmatch(host) else authority).rfind("@") + 1
