"""Whom a secure connection trusts. FFmpeg's own defaults are everyone in 8, and nobody in 9."""

import os
import platform
import re
import socket
import ssl
from http.client import HTTPResponse, HTTPSConnection
from pathlib import Path
from urllib import request
from urllib.error import URLError
from urllib.parse import urlsplit

import certifi

from ...errors import DesaltError

_VARIABLE = "SSL_CERT_FILE"
_PORTS = {"rtmps": 443, "rtsps": 322, "tls": 443}
_CERTIFICATE = re.compile(f"{ssl.PEM_HEADER}.*?{ssl.PEM_FOOTER}", re.DOTALL)


def ffmpeg_options(insecure: bool) -> dict[str, str]:
    return {"tls_verify": "0"} if insecure else {"tls_verify": "1", "ca_file": _authorities()}


class TrustHandler(request.HTTPSHandler):
    """Opens https with the same trust, and also trusts a server whose own certificate is given.

    A camera's seldom names the address that it is reached at, and often has expired.
    """

    def __init__(self, insecure: bool) -> None:
        super().__init__(context=_unchecked())
        self._insecure = insecure
        self._trust: ssl.SSLContext | None = None

    def https_open(self, asked: request.Request) -> HTTPResponse:
        self._trust = self._trust or (_unchecked() if self._insecure else _checked())
        try:
            return self.do_open(HTTPSConnection, asked, context=self._trust)
        except URLError as error:
            if not (isinstance(error.reason, ssl.SSLCertVerificationError) and _given()):
                raise
            refusal = error.reason

        class Pinned(HTTPSConnection):
            def connect(self) -> None:
                super().connect()
                if self.sock.getpeercert(binary_form=True) not in _given():
                    raise refusal

        return self.do_open(Pinned, asked, context=_unchecked())


def distrust(url: str, timeout: float) -> str | None:
    """Why FFmpeg has refused the server's certificate, if it has. It says only "I/O error"."""
    try:
        parts = urlsplit(url)
        if parts.scheme not in _PORTS or not parts.hostname:
            return None
        address, checker = (parts.hostname, parts.port or _PORTS[parts.scheme]), _checked()
        with socket.create_connection(address, timeout) as plain:
            checker.wrap_socket(plain, server_hostname=parts.hostname).close()
    except ssl.SSLCertVerificationError as error:
        return explained(error)
    except (OSError, ValueError):
        return None
    if platform.system() == "Windows" and _given():
        return (
            f"on Windows, {parts.scheme} may not trust {_VARIABLE}: add the certificate to the "
            "system's trusted ones, or add --insecure to check nothing"
        )
    return None


def explained(error: ssl.SSLCertVerificationError) -> str:
    return (
        f"its certificate is not trusted ({error.verify_message.rstrip('.')}): to trust a "
        f"camera's own, save it as a PEM file and set {_VARIABLE} to that, "
        "or add --insecure to check nothing"
    )


def _unchecked() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context


def _checked() -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        context.load_verify_locations(_authorities())
    except OSError:
        raise DesaltError(
            f"{_authorities()} is no file of certificates in PEM form: set {_VARIABLE} to one"
        ) from None
    if not os.environ.get(_VARIABLE):
        context.load_default_certs()  # Windows keeps its own in no file
    return context


def _given() -> list[bytes]:
    """The certificates in the user's file."""
    path = os.environ.get(_VARIABLE)
    text = Path(path).read_text(errors="replace") if path else ""
    return [ssl.PEM_cert_to_DER_cert(each) for each in _CERTIFICATE.findall(text)]


def _authorities() -> str:
    """The user's file, or else the system's, which holds a company's own too."""
    return os.environ.get(_VARIABLE) or ssl.get_default_verify_paths().cafile or certifi.where()
