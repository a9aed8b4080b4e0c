"""Reads where campaigns stand.

`status` and `list` go through this module, so it imports neither pydantic nor redis-py, which
take longer to load than those commands take to run.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

import msgpack

from routeyard_core.errors import RouteyardError

STORE_VERSION = 1
VERSION_KEY = "routeyard:version"
CAMPAIGNS = "routeyard:campaigns"
ACTIVE = ("queued", "running", "waiting")
ISOLATED_AFTER_LOSSES = 2
"""A loss is a coordinator that ended without releasing its lease."""
_WIRE_VERSION = 1
_LONGEST_PART = 1000
"""Redis answers nobody else during a script, so a long list is read in parts."""

_IDS = """#!lua flags=no-writes
return table.concat(redis.call('zrange', KEYS[1], ARGV[1], -1), ' ')
"""
# One msgpack list, which Python unpacks far faster than nested replies. Each campaign has three
# items: `about`, `progress`, and the rest, which is null for the many that are simply done.
_RECORDS = r"""#!lua flags=no-writes
local items, at, null, call = {}, 1, '\192', redis.call
for _, campaign in ipairs(cmsgpack.unpack(ARGV[1])) do
    local key, rest = 'routeyard:campaign:' .. campaign, null
    local f = call('hmget', key, 'about', 'progress', 'deliveries', 'state', 'message')
    if f[3] or f[4] ~= 'done' or f[5] ~= '' then
        local g = call('hmget', key, 'lease', 'foreground', 'losses')
        rest = '\150' .. (f[3] or null) .. cmsgpack.pack(
            f[4], f[5], tonumber(g[1] or 0), g[2], tonumber(g[3] or 0))
    end
    items[at + 1], items[at + 2], items[at + 3] = f[1] or null, f[2] or null, rest
    at = at + 3
end
items[1] = '\220' .. struct.pack('>H', at - 1)
return table.concat(items)
"""

Fields = dict[str, Any]


class Runner(StrEnum):
    """Who may coordinate a campaign. It is stored in the field `foreground`."""

    ANY_WORKER = "0"
    FOREGROUND = "1"
    NEWER_WORKER = "2"
    """It uses fields that the first release lacks. Workers of that release claim only "0"."""


class NewerStore(RouteyardError):
    """The store was written by a later version."""


class Connection(Protocol):
    def send_command(self, *words: Any) -> None: ...

    def read_response(self) -> Any: ...


class Part(NamedTuple):
    """Some campaigns, and their records as Redis sent them at the time `now`."""

    campaigns: Sequence[str]
    reply: bytes
    now: float

    def records(self) -> list[Fields]:
        items, records = iter(unpacked(self.reply)), []
        for campaign, about, progress, rest in zip(
            self.campaigns, items, items, items, strict=False
        ):
            if about is None:
                continue
            fields: Fields = unwrapped(about)
            if progress:
                fields |= unwrapped(progress)
            fields["id"], fields["state"], fields["message"] = campaign, "done", ""
            if rest:
                _add_state(fields, self.now, *rest)
            if fields["state"] != "running":
                fields["running"], fields["seconds_left"] = 0, None
            records.append(fields)
        return records


class Reader(ABC):
    @abstractmethod
    def call(self, *words: Any) -> Any:
        """The reply to one command."""

    @abstractmethod
    def _own_connection(self) -> AbstractContextManager[Connection]:
        """One that `call` does not use meanwhile."""

    def require_known_version(self) -> None:
        version = self.call("GET", VERSION_KEY)
        if version is not None and not (version.isdigit() and int(version) <= STORE_VERSION):
            raise NewerStore(
                f"The store has format {version.decode(errors='replace')}, which is newer than "
                f"this Routeyard's {STORE_VERSION}. Upgrade Routeyard. Nothing was changed."
            )

    def now(self) -> float:
        """By Redis's clock, the only one that all machines share."""
        seconds, microseconds = self.call("TIME")
        return int(seconds) + int(microseconds) / 1e6

    def require_writable(self) -> None:
        """Raises what a write would raise. The key never exists, so nothing is written."""
        self.call("SET", "routeyard:probe", "", "XX")

    def refusal(self) -> str:
        """Why writes are refused, if they are. A reader that cannot explain it raises instead."""
        self.require_writable()
        return ""

    def exists(self, campaign: str) -> bool:
        return self.call("ZSCORE", CAMPAIGNS, campaign.encode(errors="replace")) is not None

    def ids(self, latest: int | None = None) -> list[str]:
        """The oldest first."""
        return list(self.call("EVAL", _IDS, 1, CAMPAIGNS, -(latest or 0)).decode().split())

    def records(self, campaigns: Sequence[str]) -> list[Fields]:
        """Of those that exist: the fields of `Status`, and what else `about_of` gave."""
        return [record for part in self.parts(campaigns) for record in part.records()]

    def parts(self, campaigns: Sequence[str]) -> Iterator[Part]:
        """Redis reads the later parts while the caller works on the first."""
        now, groups = self.now(), list(_groups(campaigns))
        commands = [("EVAL", _RECORDS, 0, msgpack.packb(group)) for group in groups]
        if len(groups) == 1:
            yield Part(campaigns, self.call(*commands[0]), now)
        elif groups:
            with self._own_connection() as connection:
                for command in commands:
                    connection.send_command(*command)
                for group in groups:
                    yield Part(group, connection.read_response(), now)


def _groups(campaigns: Sequence[str]) -> Iterator[Sequence[str]]:
    """One id in 256 ends a group, so that a deletion leaves the other groups as they were."""
    start = 0
    for end in [at for at, one in enumerate(campaigns, 1) if one[-2:] == "00"] + [len(campaigns)]:
        for at in range(start, end, _LONGEST_PART):
            yield campaigns[at : min(end, at + _LONGEST_PART)]
        start = end


def unpacked(data: bytes) -> Any:
    """Like `wire.unpack`, which is loaded only to word the error."""
    with suppress(ValueError, TypeError, msgpack.UnpackException):
        return msgpack.unpackb(data)
    from routeyard_workers.wire import unpack

    return unpack(data)


def unwrapped(item: Any) -> Any:
    """Like `wire.unwrap`, which is loaded only for another version, or to word the error."""
    if type(item) is list and len(item) == 2 and item[0] == _WIRE_VERSION:
        return item[1]
    from routeyard_workers.wire import unwrap

    return unwrap(item)


def _add_state(
    fields: Fields,
    now: float,
    deliveries: list[Any] | None,
    state: str,
    message: str,
    lease: float,
    runner: str,
    losses: int,
) -> None:
    if deliveries:
        fields["deliveries"] = unwrapped(deliveries)
    if state in ACTIVE:
        fields["foreground"], fields["losses"] = runner == Runner.FOREGROUND, losses
        if lease <= now:
            state, message = "interrupted" if fields["foreground"] else "queued", ""
    fields["state"], fields["message"] = state, message
