"""A `Reader` on a bare socket, for short commands: importing redis-py takes over 0.1 s.

It knows no TLS and explains no error. Whoever gets an `OSError` asks again through `Store`.
"""

import socket
from contextlib import closing
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from routeyard.service.storage.reader import Reader

_TIMEOUT_SECONDS = 1.0


class _Connection:
    def __init__(self, url: str) -> None:
        parts = urlsplit(url)
        options = dict(parse_qsl(parts.query))
        if parts.scheme == "rediss" or options.keys() - {"db"}:
            raise ConnectionError("The URL needs redis-py.")
        if parts.scheme == "unix":
            self._socket = socket.socket(socket.AF_UNIX)
        else:
            address = parts.hostname, parts.port or 6379
            self._socket = socket.create_connection(address, _TIMEOUT_SECONDS)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            options.setdefault("db", parts.path.strip("/"))
        self._socket.settimeout(_TIMEOUT_SECONDS)
        self._replies = self._socket.makefile("rb")
        try:
            if parts.scheme == "unix":
                self._socket.connect(unquote(parts.path))
            if parts.username or parts.password:
                self.call(
                    "AUTH", unquote(parts.username or "default"), unquote(parts.password or "")
                )
            if database := int(options.get("db") or 0):
                self.call("SELECT", database)
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def call(self, *words: Any) -> Any:
        self.send_command(*words)
        return self.read_response()

    def send_command(self, *words: Any) -> None:
        encoded = (word if isinstance(word, bytes) else str(word).encode() for word in words)
        strings = b"".join(b"$%d\r\n%b\r\n" % (len(word), word) for word in encoded)
        self._socket.sendall(b"*%d\r\n%b" % (len(words), strings))

    def read_response(self) -> Any:
        line = self._replies.readline()
        kind, text = line[:1], line[1:-2]
        if kind == b"+":
            return text
        if kind not in (b"$", b"*") or not line.endswith(b"\r\n"):
            raise ConnectionError(f"Redis answered {line!r}.")
        if (size := int(text)) < 0:
            return None
        if kind == b"*":
            return [self.read_response() for _ in range(size)]
        data = self._replies.read(size)
        if self._replies.read(2) != b"\r\n":
            raise ConnectionError("The reply was cut short.")
        return data


class SocketReader(Reader):
    def __init__(self, url: str) -> None:
        self._url, self._connection = url, _Connection(url)

    def close(self) -> None:
        self._connection.close()

    def call(self, *words: Any) -> Any:
        return self._connection.call(*words)

    def _own_connection(self) -> "closing[_Connection]":
        return closing(_Connection(self._url))
