"""Puts blocks, styles and scripts into one HTML file."""

import base64
import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from routeyard.reports.blocks import Block, Chart, Choice, Table
from routeyard.reports.wording import shown
from routeyard_core import __version__
from routeyard_core.errors import RouteyardError

_ASSETS = Path(__file__).parent / "assets"


def render_page(kind: str, title: str, blocks: Sequence[Block]) -> str:
    return _template().render(
        kind=kind,
        title=title,
        blocks=blocks,
        version=__version__,
        script_hashes=script_hashes(),
        scripts=report_scripts(),
        style=report_style(),
        tile_sources=sorted(set(_tile_sources(blocks))),
    )


def report_style() -> str:
    return (_ASSETS / "report.css").read_text("utf-8")


@cache
def script_hashes() -> str:
    """For a content security policy that lets a report's own scripts run, and no others."""
    digests = (hashlib.sha256(code.encode()).digest() for code in report_scripts())
    return " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)


@cache
def report_scripts() -> tuple[str, ...]:
    plotly = find_spec("plotly")
    if plotly is None or plotly.origin is None:
        raise RouteyardError("Reports need the package plotly. Install it, and try again.")
    library = Path(plotly.origin).parent / "package_data" / "plotly.min.js"
    files = (library, _ASSETS / "map.js", _ASSETS / "report.js")
    return tuple(file.read_text("utf-8") for file in files)


def tile_source(tiles: str) -> str:
    """For a content security policy that lets these tiles be fetched, and no other image."""
    parts = urlsplit(tiles)
    return f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}" if tiles else ""


def _tile_sources(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Chart):
            if tiles := block.layout.get("meta", {}).get("map", {}).get("tiles"):
                yield tile_source(tiles)
        elif isinstance(block, Choice):
            yield from _tile_sources([inner for _, panel in block.panels for inner in panel])
        else:
            yield from _tile_sources(getattr(block, "blocks", ()))


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_ASSETS),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_function"] = _compact_json
    environment.filters.update(
        shown=shown, kind=lambda block: type(block).__name__, numeric_columns=_numeric_columns
    )
    return environment.get_template("report.html")


def _compact_json(value: object, sort_keys: bool) -> str:
    return json.dumps(_rounded(value), separators=(",", ":"), sort_keys=sort_keys)


def _rounded(value: object) -> object:
    """Without digits that no screen shows, and without NaN, which JSON lacks."""
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return value


def _numeric_columns(table: Table) -> list[bool]:
    """Which columns are set flush right."""
    return [
        all(type(row[column]) in (int, float) or row[column] is None for row in table.rows)
        for column in range(len(table.columns))
    ]
