"""A real OSRM on loopback, and a relay before it that notes requests and can answer for it."""

import threading
import urllib.error
import urllib.request
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from routeyard_core.roads.programs import find_programs

needs_osrm = pytest.mark.skipif(not find_programs(), reason="run `make osrm` to get OSRM")
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetched(url):
    try:
        with _DIRECT.open(url) as answer:
            return answer.status, answer.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()


class Relay(ThreadingHTTPServer):
    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.target, self.paths = f"http://127.0.0.1:{self.server_port}", target, []
        self.intercept = lambda path: None
        """May give a status, a body and headers, to answer in the target's place."""

    def tables(self):
        """The rows and columns of each table that was asked for."""
        queries = (parse_qs(urlsplit(path).query) for path in self.paths if "/table/" in path)
        return [
            tuple(query[name][0].count(";") + 1 for name in ("sources", "destinations"))
            for query in queries
        ]

    def pairs(self):
        return sum(rows * columns for rows, columns in self.tables())


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.paths.append(self.path)
        try:
            answer = self.server.intercept(self.path) or fetched(self.server.target + self.path)
        except OSError:
            return  # The caller sees a dropped connection, as it would from the target.
        status, body, *headers = answer
        self.send_response(status)
        for name, value in [("Content-Length", len(body)), *headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@contextmanager
def relay_to(target=None):
    with Relay(target) as relay:
        threading.Thread(target=relay.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
