"""Whom a secure connection trusts. FFmpeg's own defaults are everyone in 8, and nobody in 9."""

import os
import socket
import ssl
from urllib.parse import urlsplit

import certifi

from ...errors import DesaltError

_VARIABLE = "SSL_CERT_FILE"
_PORTS = {"https": 443, "rtmps": 443, "rtsps": 322, "tls": 443}


def ffmpeg_options(insecure: bool) -> dict[str, str]:
    return {"tls_verify": "0"} if insecure else {"tls_verify": "1", "ca_file": _authorities()}


def context(insecure: bool) -> ssl.SSLContext:
    """The same trust, for Python's own connections."""
    made = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if insecure:
        made.check_hostname, made.verify_mode = False, ssl.CERT_NONE
        return made
    try:
        made.load_verify_locations(_authorities())
    except OSError:
        raise DesaltError(
            f"{_authorities()} is no file of certificates in PEM form: set {_VARIABLE} to one"
        ) from None
    return made


def distrust(url: str, timeout: float) -> str | None:
    """Why the server's certificate is refused, if it is. FFmpeg says only "I/O error"."""
    try:
        parts = urlsplit(url)
        if parts.scheme not in _PORTS or not parts.hostname:
            return None
        address, checker = (parts.hostname, parts.port or _PORTS[parts.scheme]), context(False)
        with socket.create_connection(address, timeout) as plain:
            checker.wrap_socket(plain, server_hostname=parts.hostname).close()
    except ssl.SSLCertVerificationError as error:
        return explained(error)
    except (OSError, ValueError):
        pass
    return None


def explained(error: ssl.SSLCertVerificationError) -> str:
    return (
        f"its certificate is not trusted ({error.verify_message.rstrip('.')}): to trust a "
        f"camera's own, save it as a PEM file and set {_VARIABLE} to that, "
        "or add --insecure to check nothing"
    )


def _authorities() -> str:
    """The user's file, or else the system's, which holds a company's own too."""
    return os.environ.get(_VARIABLE) or ssl.get_default_verify_paths().cafile or certifi.where()
