"""One call of a target. Nothing that it started outlives its time-out, or a stop."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import IO, Any, NamedTuple

import msgpack

from routeyard_workers.results import Output
from routeyard_workers.targets.permission import environment, require_permission
from routeyard_workers.units import TargetUnit
from routeyard_workers.wire import decode, encode

_POLL_SECONDS = 0.05
_TAIL_BYTES = 4000
_SHOWN_CHARACTERS = 600


class _Measured(NamedTuple):
    cost: float
    time: float | None = None


class _Failed(Exception):
    pass


class _TimedOut(Exception):
    pass


def perform_target(unit: TargetUnit, poll: Callable[[], None]) -> Output:
    """`poll` ends the call by raising. A failure of the target is a result like any other."""
    require_permission()
    call = _run_program if unit.command else _call_function
    for _ in range(1 + unit.retries):
        began = time.monotonic()
        try:
            cost, reported = call(unit, poll)
            if math.isnan(cost) or cost == -math.inf:
                raise _Failed(f"the cost is {cost}.")
            if reported is not None and not 0 <= reported < math.inf:
                raise _Failed(f"the time is {reported}.")
        except _Failed as error:
            failure = str(error)
            continue
        except _TimedOut:
            if unit.timeout_cost is None:
                return Output.of_failure(f"timed out after {unit.timeout:g} s.")
            cost, reported = unit.timeout_cost, unit.timeout
        seconds = time.monotonic() - began if reported is None else reported
        return Output(encode({"objective": [cost], "seconds": seconds}))
    return Output.of_failure(failure)


def _wait(is_over: Callable[[], bool], timeout: float | None, poll: Callable[[], None]) -> None:
    deadline = time.monotonic() + (timeout or math.inf)
    while not is_over():
        if time.monotonic() >= deadline:
            raise _TimedOut
        poll()


def _start(command: list[str], folder: str, **options: Any) -> "subprocess.Popen[bytes]":
    try:
        return subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            cwd=folder,
            env=environment(),
            start_new_session=True,
            **options,
        )
    except OSError as error:
        raise _Failed(f"{error.filename or command[0]} cannot be used: {error.strerror}.") from None


def _end(process: "subprocess.Popen[bytes]") -> None:
    """With its children. Some, such as `timeout`, leave its process group."""
    import psutil

    if process.poll() is None:
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _ending(code: int) -> str:
    return f"ended with signal {-code}" if code < 0 else f"ended with exit code {code}"


def _run_program(unit: TargetUnit, poll: Callable[[], None]) -> _Measured:
    def has_ended() -> bool:
        with suppress(subprocess.TimeoutExpired):
            process.wait(_POLL_SECONDS)
        return process.returncode is not None

    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as errors:
        process = _start(list(unit.command), unit.folder, stdout=out, stderr=errors)
        try:
            _wait(has_ended, unit.timeout, poll)
        finally:
            _end(process)
        printed, complaint = _tail(out), _tail(errors)
    if process.returncode:
        said = (complaint or printed)[-_SHOWN_CHARACTERS:]
        raise _Failed(f"the program {_ending(process.returncode)}. {said}".strip())
    last_line = (printed or complaint).rpartition("\n")[2]
    with suppress(ValueError, TypeError):
        return _Measured(*map(float, last_line.split()))
    cause = "the program's last line should be its cost, or its cost and its time"
    raise _Failed(f'{cause}, but is "{last_line[-_SHOWN_CHARACTERS:]}".')


def _tail(file: IO[bytes]) -> str:
    file.seek(max(0, os.fstat(file.fileno()).st_size - _TAIL_BYTES))
    return file.read().decode(errors="replace").strip()


class _Host:
    """Serves call after call, since loading a solver may take longer than running it."""

    current: "_Host | None" = None

    def __init__(self, unit: TargetUnit) -> None:
        self.target = unit.blob.name
        self._connection, theirs = Pipe()
        command = [sys.executable, "-P", "-m", f"{__package__}.host", str(theirs.fileno())]
        # The node of a cluster need not have the user's folder.
        folder = unit.folder if os.access(unit.folder, os.X_OK) else "."
        with theirs:
            self._process = _start(command, folder, pass_fds=[theirs.fileno()])

    def ask(self, message: object, timeout: float | None, poll: Callable[[], None]) -> Any:
        try:
            self._connection.send_bytes(msgpack.packb(message))
            _wait(lambda: self._connection.poll(_POLL_SECONDS), timeout, poll)
            return msgpack.unpackb(self._connection.recv_bytes())
        except (EOFError, OSError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(1)
            raise _Failed(f"the function's process {_ending(self._process.poll() or 0)}.") from None

    @classmethod
    def close(cls) -> None:
        if host := cls.current:
            cls.current = None
            host._connection.close()
            _end(host._process)


def _call_function(unit: TargetUnit, poll: Callable[[], None]) -> _Measured:
    try:
        if (host := _Host.current) is None or host.target != unit.blob.name:
            _Host.close()
            host = _Host.current = _Host(unit)
            if error := host.ask(decode(bytes(unit.blob.data)), None, poll).get("error"):
                raise _Failed(error)
        reply = host.ask([unit.values, unit.problem, unit.seed], unit.timeout, poll)
    except BaseException:
        _Host.close()
        raise
    if "error" in reply:
        raise _Failed(reply["error"])
    return _Measured(**reply)
