"""The input and the routers, as VROOM's command line names them."""

import sys
from pathlib import Path

from routeyard_core.errors import InputError
from routeyard_core.formats.files import read_bytes
from routeyard_core.formats.text import decode, parse_json
from routeyard_core.roads.settings import RoadSettings

_VROOMS_PORT = "5000"


def is_json(source: str) -> bool:
    return source.lstrip().startswith("{") and '"' in source


def read_input(source: str) -> object:
    if is_json(source):
        return parse_json(source, "INPUT")
    if source != "-":
        return parse_json(decode(read_bytes(source), source), source)
    if sys.stdin.isatty():
        raise InputError("INPUT", "is missing. Name a file, or send the JSON to standard input.")
    return parse_json(decode(sys.stdin.buffer.read(), "standard input"), "standard input")


def routers(router: str, hosts: list[str], ports: list[str]) -> RoadSettings:
    """VROOM's flags. For a profile that has only one of the two, the other is as in VROOM."""
    if router != "osrm":
        raise InputError("--router", f'"{router}" is not supported. Only osrm is.')
    host_of, port_of = (
        {profile or "car": value for profile, _, value in (one.rpartition(":") for one in given)}
        for given in (hosts, ports)
    )
    urls = {}
    for profile in host_of | port_of:
        host, _, path = host_of.get(profile, "127.0.0.1").partition("/")
        port = port_of.get(profile, _VROOMS_PORT)
        urls[profile] = f"{'https' if port == '443' else 'http'}://{host}:{port}/{path}"
    return RoadSettings.of({"osrm": urls or None}, {"osrm": "--host, --port"}, Path())
