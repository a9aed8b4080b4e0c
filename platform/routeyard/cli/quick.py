"""Answers `status` and `list` without Typer, pydantic and redis-py, which take 0.3 s to load.

It takes only the usual arguments, and only a store that answers. All else, and so every error,
is left to the commands in `campaigns.py`, which print the same.
"""

import json
import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from types import SimpleNamespace
from typing import Any

import msgpack

from routeyard.cli.display.columns import Block, block_of, print_blocks
from routeyard.cli.display.statuses import (
    HEADER,
    MOST_AT_A_TERMINAL,
    list_row,
    print_list,
    print_status,
)
from routeyard.service.diagnosis import diagnose
from routeyard.service.listing import document, json_list
from routeyard.service.listing_cache import formatted_parts
from routeyard.service.settings import redis_url
from routeyard.service.storage.reader import Fields, Reader
from routeyard.service.storage.socket_reader import SocketReader
from routeyard_core.errors import RouteyardError

_STATUS = r"status(?P<before>\0--json)?\0(?P<id>\w+)(?P<json>\0--json)?"
_LIST = r"list(?:(?P<json>\0--json)|(?P<all>\0--all)|\0--latest[\0=](?P<latest>[1-9]\d{0,8}))*"

_Printer = Callable[[], None]


def answered(arguments: Sequence[str]) -> bool:
    """If False, nothing was printed."""
    line = "\0".join(arguments)
    asked = re.fullmatch(_STATUS, line, re.ASCII) or re.fullmatch(_LIST, line, re.ASCII)
    if not asked or os.environ.get("ROUTEYARD_SERVER"):
        return False
    try:
        with closing(SocketReader(redis_url())) as reader:
            reader.require_known_version()
            printer = (_status if arguments[0] == "status" else _list)(reader, asked)
    except (OSError, ValueError, RouteyardError):
        return False
    if printer:
        printer()
    return printer is not None


def _status(reader: Reader, asked: re.Match[str]) -> _Printer | None:
    records = reader.records([asked["id"]])
    if not records or not reader.exists(asked["id"]):
        return None
    diagnose(reader, records)
    fields = document(records[0])
    if asked["json"] or asked["before"]:
        return partial(print, json.dumps(fields, indent=2))
    deliveries = [SimpleNamespace(**one) for one in fields["deliveries"]]
    status: Any = SimpleNamespace(**fields | {"deliveries": deliveries})
    return partial(print_status, status)


def _list(reader: Reader, asked: re.Match[str]) -> _Printer:
    if sys.stdout.isatty() and not any(asked.groups()):
        records = reader.records(reader.ids(MOST_AT_A_TERMINAL + 1))
        diagnose(reader, records)
        return partial(print_list, [*map(list_row, records)], shortened=True)
    latest = int(asked["latest"] or 0) or None
    if asked["json"]:
        pieces = [*json_list(reader, latest, for_console=True), b"\n"]
        return partial(sys.stdout.writelines, (str(piece, "ascii") for piece in pieces))
    if parts := formatted_parts(reader, latest, "rows", _packed_block):
        return partial(print_blocks, HEADER, [Block(*msgpack.unpackb(part)) for part in parts])
    return partial(print_list, [], shortened=False)


def _packed_block(records: list[Fields]) -> bytes:
    return bytes(msgpack.packb(block_of([*map(list_row, records)])))
