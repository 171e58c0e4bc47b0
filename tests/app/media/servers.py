"""Video servers on loopback."""

import re
import socket
import socketserver
import struct
import threading
from contextlib import contextmanager, suppress

import cv2

from .clips import scene

_TS_BURST = 7 * 188


@contextmanager
def serve(answer, tls=None):
    """Yields "127.0.0.1:PORT". `answer(request, closing)` serves each connection."""
    closing = threading.Event()

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            with suppress(OSError):
                answer(self, closing)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        server.daemon_threads = True
        if tls:
            server.socket = tls.wrap_socket(server.socket, True, do_handshake_on_connect=False)
        thread = threading.Thread(target=server.serve_forever, args=[0.02])
        thread.start()
        try:
            yield f"127.0.0.1:{server.server_address[1]}"
        finally:
            closing.set()
            server.shutdown()
            thread.join()


def read_head(request):
    lines = []
    while line := request.rfile.readline().strip():
        lines.append(line.decode())
    return "\n".join(lines)


def silent(request, closing):
    closing.wait()


def send_mjpeg(request, closing, numbers, pause=0.02):
    request.wfile.write(
        b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace;boundary=frame\r\n\r\n"
    )
    for number in numbers:
        jpeg = cv2.imencode(".jpg", scene(number)[..., ::-1])[1].tobytes()
        head = f"--frame\r\nContent-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
        request.wfile.write(head.encode() + jpeg + b"\r\n")
        if closing.wait(pause):
            return


def rtsp(transport_stream):
    """Answers as a camera does, with the MPEG-TS in RTP on the same connection."""
    description = (
        "v=0\r\ns=test\r\nc=IN IP4 127.0.0.1\r\nt=0 0\r\nm=video 0 RTP/AVP 33\r\na=control:one\r\n"
    )

    def answer(request, closing):
        while head := read_head(request):
            body = description if head.startswith("DESCRIBE") else ""
            request.wfile.write(
                f"RTSP/1.0 200 OK\r\nCSeq: {re.search(r'CSeq: (.+)', head)[1]}\r\nSession: 1\r\n"
                "Transport: RTP/AVP/TCP;unicast;interleaved=0-1\r\n"
                f"Content-Length: {len(body)}\r\n\r\n{body}".encode()
            )
            if head.startswith("PLAY"):
                for number, burst in enumerate(_bursts(transport_stream)):
                    packet = struct.pack(">BBHII", 0x80, 33, number, number * 900, 1) + burst
                    request.wfile.write(struct.pack(">cBH", b"$", 0, len(packet)) + packet)

    return answer


@contextmanager
def broadcast(transport_stream):
    """Yields a loopback address to which the MPEG-TS is sent over UDP, again and again."""
    closing = threading.Event()
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()

    def send():
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            while not closing.is_set():
                for burst in _bursts(transport_stream):
                    sender.sendto(burst, address)
                    closing.wait(0.005)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield f"127.0.0.1:{address[1]}"
    finally:
        closing.set()
        thread.join()


def _bursts(data):
    return (data[at : at + _TS_BURST] for at in range(0, len(data), _TS_BURST))
