"""The process in which a user's function runs, so that it can be timed out, and may crash."""

import os
import pickle
import sys
import traceback
from collections.abc import Mapping
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

import msgpack


def serve(connection: Connection) -> None:
    """The first message is the target, and each later one an experiment. Each gets a reply."""
    target = msgpack.unpackb(connection.recv_bytes())
    sys.path[:0] = target["path"]
    try:
        function = pickle.loads(target["function"])
    except Exception as error:
        cause = f"the function cannot be loaded: {type(error).__name__}: {error}"
        connection.send_bytes(msgpack.packb({"error": cause}))
        return
    connection.send_bytes(msgpack.packb({}))
    while True:
        values, problem, seed = msgpack.unpackb(connection.recv_bytes())
        try:
            reply = _figures(function(values, pickle.loads(target["problems"][problem]), seed))
        except (Exception, SystemExit) as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            where = f" (in {last.name}, line {last.lineno})" * (last.filename != __file__)
            reply = {"error": f"{type(error).__name__}: {error}{where}"[:2000]}
        connection.send_bytes(msgpack.packb(reply, unicode_errors="replace"))


def _figures(returned: Any) -> dict[str, Any]:
    if isinstance(returned, Mapping):
        cost, time = returned.get("cost"), returned.get("time")
    elif isinstance(returned, tuple | list) and len(returned) == 2:
        cost, time = returned
    else:
        cost, time = returned, None
    with suppress(TypeError, ValueError):
        return {"cost": float(cost), "time": None if time is None else float(time)}  # type: ignore[arg-type]
    return {"error": f"the function should return a cost, or (cost, time), not {returned!r:.200}."}


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        serve(Connection(int(sys.argv[1])))
    os._exit(0)  # The function may have left threads behind.
