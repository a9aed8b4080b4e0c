"""OSRM on this machine: a map's graph, built once, and a server on loopback while it is needed."""

import ctypes
import hashlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from filelock import FileLock

from routeyard_core.errors import InputError
from routeyard_core.home import cache_folder
from routeyard_core.roads.osrm import RoutingError
from routeyard_core.roads.programs import require_programs
from routeyard_core.roads.progress import task

TABLE_SIDE = 500
_SCRIPTS = {"car": "car", "driving": "car", "bike": "bicycle", "cycling": "bicycle"}
_SCRIPTS |= {"bicycle": "bicycle", "foot": "foot", "walking": "foot"}
_GRAPH = "map.osrm"
_STARTS_TRIED = 3
_START_SECONDS = 600
_SET_DEATH_SIGNAL = 1


def has_script(profile: str) -> bool:
    return profile.lower() in _SCRIPTS


class Graph:
    """The roads of one map for one profile: a name for which `has_script`, or a Lua file."""

    def __init__(self, map: Path, profile: str | Path) -> None:
        self._map, self._programs = map, require_programs()
        if isinstance(profile, str):
            profile = self._programs.profiles / f"{_SCRIPTS[profile.lower()]}.lua"
        elif not profile.exists() and (self._programs.profiles / profile.name).exists():
            profile = self._programs.profiles / profile.name
        self._script = profile
        # Each version of OSRM has a file format of its own.
        parts = (_digest(file) for file in (map, self._script, self._programs.routed))
        self.identity = hashlib.sha256(b"".join(parts)).hexdigest()[:24]
        self._folder = cache_folder() / "roads" / self.identity

    @contextmanager
    def served(self, port: int = 0, table_side: int = TABLE_SIDE) -> Iterator[tuple[str, int]]:
        """The URL and the process id of a server that ends with the block, or with this process."""
        self._build()
        for _ in range(_STARTS_TRIED):  # Another program may take the port before OSRM does.
            chosen = port or _free_port()
            options = ["-i", "127.0.0.1", "-p", str(chosen), f"--max-table-size={table_side}"]
            command = [str(self._programs.routed), *options, str(self._folder / _GRAPH)]
            with tempfile.TemporaryFile() as log, self._running(command, log) as server:
                if _is_ready(server, log):
                    yield f"http://127.0.0.1:{chosen}", server.pid
                    return
                said = _complaint(log)
        way_out = f"Remove {self._folder} to build the graph again."
        raise RoutingError(f"OSRM does not start on {self._map.name}: {said}. {way_out}")

    def _build(self) -> None:
        self._folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(self._folder.with_suffix(".lock")):
            if self._folder.is_dir():
                return
            draft = self._folder.with_suffix(".draft")
            shutil.rmtree(draft, ignore_errors=True)
            draft.mkdir()
            try:
                self._build_in(draft)
                draft.rename(self._folder)
            finally:
                shutil.rmtree(draft, ignore_errors=True)

    def _build_in(self, folder: Path) -> None:
        # OSRM writes beside its input, and tells the format by the suffix.
        suffix = self._map.suffix.lower()
        link = folder / f"map.osm{'' if suffix in ('.osm', '.xml') else suffix}"
        link.symlink_to(self._map.absolute())
        commands: list[Sequence[str | Path]] = [
            [self._programs.extract, "-p", self._script, link],
            [self._programs.contract, folder / _GRAPH],
        ]
        what = f"Building the roads of {self._map.name} for {self._script.stem}, once"
        with task(what, len(commands)) as advance:
            for command in commands:
                with tempfile.TemporaryFile() as log, self._running(command, log) as step:
                    if step.wait() == -signal.SIGKILL:
                        raise RoutingError(f"{self._map.name} may be too large: OSRM was killed.")
                    if step.returncode:
                        cause = f"OSRM cannot build roads from it with {self._script.name}"
                        raise InputError(str(self._map), f"{cause}: {_complaint(log)}.")
                advance(1)
        link.unlink()

    @contextmanager
    def _running(
        self, command: Sequence[str | Path], log: IO[bytes]
    ) -> Iterator[subprocess.Popen[bytes]]:
        control = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            # A profile of the user's own finds OSRM's library, and no request is logged.
            env=os.environ
            | {"LUA_PATH": f"{self._programs.profiles}/?.lua;;", "DISABLE_ACCESS_LOGGING": "1"},
            process_group=0,
            preexec_fn=control and (lambda: control(_SET_DEATH_SIGNAL, int(signal.SIGKILL))),
        )
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def _digest(file: Path) -> bytes:
    try:
        found = file.stat()
        return _content_digest(file, found.st_size, found.st_mtime_ns)
    except OSError as error:
        raise InputError(str(file), f"cannot be read: {str(error.strerror).lower()}.") from None


@lru_cache(maxsize=32)
def _content_digest(file: Path, size: int, changed: int) -> bytes:
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").digest()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _said(log: IO[bytes]) -> str:
    size = os.fstat(log.fileno()).st_size
    return os.pread(log.fileno(), 8000, max(0, size - 8000)).decode(errors="replace")


def _is_ready(server: subprocess.Popen[bytes], log: IO[bytes]) -> bool:
    """By its own word, since whatever answers on the port may be another program."""
    deadline = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        if "waiting for requests" in _said(log):
            return True
        with suppress(subprocess.TimeoutExpired):
            server.wait(0.02)
    return False


def _complaint(log: IO[bytes]) -> str:
    lines = re.sub(r"\x1b\[\d*m", "", _said(log)).strip().splitlines() or ["it says nothing"]
    line = next((line for line in lines if re.search(r"\[error\]|what\(\)", line)), lines[-1])
    return re.sub(r"^(\s*\[[^]]*\])*\s*(what\(\):)?\s*", "", line).rstrip(". ")[:300]
