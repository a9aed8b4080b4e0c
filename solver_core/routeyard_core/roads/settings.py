"""Which routers and map tiles the user named, and where: a flag, a file or the environment."""

import os
import re
import shlex
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self
from urllib.parse import urlsplit

from routeyard_core.errors import InputError
from routeyard_core.model import Problem
from routeyard_core.notes import note

NAMES = ("osrm", "map", "tiles", "tiles_credit")
PLAIN = ""
"""The profile of vehicles that name none."""
_VARIABLES = {name: f"ROUTEYARD_{name.upper()}" for name in NAMES}
_NO_ROUTER = "none"
_FILE_SUFFIXES = (".json", ".lua")
_MAP_SUFFIXES = (".pbf", ".osm", ".bz2", ".gz", ".xml")
_HOST = r"(\{s\}\.)?[\w.-]+|\[[\da-f:]+\]"


@dataclass(frozen=True)
class RoadSettings:
    osrm: Mapping[str, str | Path] = field(default_factory=dict)
    """By profile: a server's URL, a saved table, or the Lua script to build the `map` with."""
    map: Path | None = None
    is_off: bool = False
    """Straight lines were asked for, whatever a weaker setting says."""
    tiles: str = ""
    tiles_credit: str = ""

    @property
    def has_router(self) -> bool:
        return bool(self.osrm or self.map)

    @classmethod
    def of(cls, given: Mapping[str, object], places: Mapping[str, str], folder: Path) -> Self:
        """Reads the `NAMES` in `given`. Their files are relative to `folder`."""
        stated = {name: given[name] for name in NAMES if given.get(name) not in (None, "")}
        for name in stated.keys() - {"osrm"}:
            if not isinstance(stated[name], str | os.PathLike):
                raise InputError(places[name], "should be text.")
        entries = _entries(stated["osrm"], places["osrm"]) if "osrm" in stated else {}
        is_off = entries.get(PLAIN, "").lower() == _NO_ROUTER
        if is_off and (len(entries) > 1 or "map" in stated):
            raise InputError(places["osrm"], f'"{_NO_ROUTER}" cannot be combined with a router.')
        osrm = {
            profile: _source(text, places["osrm"], folder)
            for profile, text in ({} if is_off else entries).items()
        }
        if "map" not in stated and any(map(is_script, osrm.values())):
            raise InputError(places["osrm"], "names a Lua profile, which needs --map as well.")
        return cls(
            osrm,
            _map(str(stated["map"]), places["map"], folder) if "map" in stated else None,
            is_off,
            _tiles(str(stated["tiles"]), places["tiles"]) if "tiles" in stated else "",
            str(stated.get("tiles_credit", "")),
        )

    @classmethod
    def of_flags(cls, given: Mapping[str, object]) -> Self:
        return cls.of(given, {name: f"--{name.replace('_', '-')}" for name in NAMES}, Path())

    @classmethod
    def of_environment(cls) -> Self:
        given = {name: os.environ.get(key, "").strip() for name, key in _VARIABLES.items()}
        return cls.of(given, _VARIABLES, Path())

    @classmethod
    def of_upload(cls, given: Mapping[str, object], places: Mapping[str, str]) -> "RoadSettings":
        """An upload may choose among the operator's servers, or none. It can name no other."""
        if given.get("map"):
            cause = "cannot be set in an upload: the server reads none of its own files."
            raise InputError(places["map"], f"{cause} Its operator can set ROUTEYARD_MAP.")
        if given.get("tiles"):
            note(f"{places['tiles']}: not used. Reports here follow the server's ROUTEYARD_TILES.")
        entries = _entries(given["osrm"], places["osrm"]) if given.get("osrm") else {}
        if not entries or {*entries.values()} == {_NO_ROUTER}:
            return cls(is_off=bool(entries))
        configured = cls.of_environment()
        known = {_same_server(url): url for url in configured.osrm.values() if isinstance(url, str)}
        chosen = dict(configured.osrm)
        for profile, text in entries.items():
            if _same_server(text) not in known:
                cause = "is not among the routers in this server's ROUTEYARD_OSRM."
                way_out = "Leave it out, or ask the operator to add it."
                raise InputError(places["osrm"], f'"{shown_url(text)}" {cause} {way_out}')
            chosen[profile] = known[_same_server(text)]
        return cls(chosen, configured.map)

    def over(self, weaker: "RoadSettings") -> "RoadSettings":
        """The routers come whole from the stronger setting that has any, and so do the tiles."""
        routers = self if self.has_router or self.is_off else weaker
        if self.tiles:
            return replace(routers, tiles=self.tiles, tiles_credit=self.tiles_credit)
        credit = self.tiles_credit or weaker.tiles_credit
        return replace(routers, tiles=weaker.tiles, tiles_credit=credit)

    def as_flags(self) -> dict[str, str]:
        """What `of_flags` reads back, in any folder."""
        entries = [f"{name}={to}" if name else str(to) for name, to in self.osrm.items()]
        osrm = _NO_ROUTER if self.is_off else shlex.join(entries)
        values = (osrm, str(self.map or ""), self.tiles, self.tiles_credit)
        return {name: value for name, value in zip(NAMES, values, strict=True) if value}

    def as_environment(self) -> dict[str, str]:
        """What `of_environment` reads back, for a child process."""
        flags = self.as_flags()
        return {variable: flags.get(name, "") for name, variable in _VARIABLES.items()}


_chosen: ContextVar[RoadSettings | None] = ContextVar("chosen", default=None)
# By the id of a problem's `travel`. A problem itself holds no address: it may come from anyone.
_read_with: dict[int, RoadSettings] = {}


@contextmanager
def choosing(settings: RoadSettings) -> Iterator[None]:
    """Applies settings to all that is read or drawn inside. An outer choice beats an inner one."""
    token = _chosen.set((_chosen.get() or RoadSettings()).over(settings))
    try:
        yield
    finally:
        _chosen.reset(token)


def in_force(own: RoadSettings | None = None) -> RoadSettings:
    """What was chosen, over a problem's `own` settings, over the environment."""
    stated = (_chosen.get() or RoadSettings()).over(own or RoadSettings())
    return stated.over(RoadSettings.of_environment())


def remember(problem: Problem, settings: RoadSettings) -> Problem:
    """Lets the maps of a problem's plans use the routers and tiles that it was read with."""
    if settings != RoadSettings():
        _read_with[id(problem.travel)] = settings
        weakref.finalize(problem.travel, _read_with.pop, id(problem.travel), None)
    return problem


def settings_of(problem: Problem) -> RoadSettings:
    return in_force(_read_with.get(id(problem.travel)))


def split_flags(flags: Mapping[str, object] | None) -> tuple[RoadSettings, dict[str, object]]:
    """The settings about roads, and the others."""
    others = {name: value for name, value in (flags or {}).items() if name not in NAMES}
    return RoadSettings.of_flags(flags or {}), others


def is_script(source: str | Path) -> bool:
    return isinstance(source, Path) and source.suffix.lower() == ".lua"


def shown_url(url: str) -> str:
    """Without a password or a key."""
    return re.sub(r"(?<=//)[^/]*@|^[^/]*@|\?.*", "", url)


def _same_server(url: str) -> str:
    return shown_url(url).removeprefix("http://").rstrip("/")


def _entries(value: object, place: str) -> dict[str, str]:
    """By profile, from a table, a list, or text such as "http://a:5000 truck=http://b:5000"."""
    if isinstance(value, Mapping):
        pairs = [(str(name), text) for name, text in value.items()]
    else:
        items = _words(value, place) if isinstance(value, str) else value
        pairs = [_pair(item) for item in (items if isinstance(items, list | tuple) else [items])]
    entries: dict[str, str] = {}
    for name, text in pairs:
        if not isinstance(text, str | os.PathLike):
            raise InputError(place, 'should be a URL, such as "http://localhost:5000".')
        profile = PLAIN if name == "default" else name
        if entries.setdefault(profile, str(text).strip()) != str(text).strip():
            whose = f'the profile "{name}"' if profile else "vehicles without a profile"
            raise InputError(place, f"has two routers for {whose}. Write PROFILE=URL for others.")
    return entries


def _words(text: str, place: str) -> list[str]:
    if text.lower().endswith(_FILE_SUFFIXES) and "=" not in text and "://" not in text:
        return [text]  # A lone file's name may have spaces.
    try:
        words = shlex.split(re.sub(r"[,;]\s*(?=[\w-]+=|https?://)", " ", text))
    except ValueError:
        raise InputError(place, "has a quote that is not closed.") from None
    return words


def _pair(item: object) -> tuple[str, object]:
    named = re.fullmatch(r"([^=/:?]+)=(.*)", item) if isinstance(item, str) else None
    return (named[1].strip(), named[2]) if named else (PLAIN, item)


def _source(text: str, place: str, folder: Path) -> str | Path:
    if "://" not in text and text.lower().endswith(_FILE_SUFFIXES):
        return _file(text, folder)
    if "://" not in text and text.lower().endswith(_MAP_SUFFIXES):
        raise InputError(place, f'"{text}" is a map. Give it as --map.')
    url = f"http://{text}" if re.fullmatch(r"[\w.-]+:\d+(/.*)?", text) else text
    if not _is_web_address(url):
        cause = "should be a URL such as http://localhost:5000, or a saved table's .json file."
        raise InputError(place, f'"{shown_url(text)}" {cause}')
    return url


def _is_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        host = re.sub(r".*@|:\d*$", "", parts.netloc)
        is_whole = re.fullmatch(_HOST, host, re.I) and parts.port != 0
    except ValueError:
        return False
    return bool(is_whole) and parts.scheme in ("http", "https") and not re.search(r"[\0- ]", url)


def _file(text: str, folder: Path) -> Path:
    return (folder / os.path.expanduser(text)).absolute()  # noqa: PTH111


def _map(text: str, place: str, folder: Path) -> Path:
    if "://" in text:
        raise InputError(place, "should be a file. Download the map, or give a server as --osrm.")
    if not text.lower().endswith(_MAP_SUFFIXES):
        raise InputError(place, f'"{text}" should be an OpenStreetMap extract: .osm.pbf or .osm.')
    return _file(text, folder)


def _tiles(url: str, place: str) -> str:
    has_parts = "{z}" in url and "{x}" in url and ("{y}" in url or "{-y}" in url)
    if not (has_parts and _is_web_address(url)) or "@" in urlsplit(url).netloc:
        cause = "should be like https://tiles.example.org/{z}/{x}/{y}.png, with no password."
        raise InputError(place, f'"{shown_url(url)}" {cause}')
    return url
