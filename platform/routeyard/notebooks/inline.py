"""Reports and charts that a notebook shows in place."""

import json
import re
from collections.abc import Iterator, Sequence
from html import escape, unescape
from pathlib import Path
from typing import Any

from routeyard.reports import plan_report
from routeyard_core import formats
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.files import PathLike, require_writable, write_atomically
from routeyard_core.model import Plan, Problem
from routeyard_core.model.base import suggest
from routeyard_core.roads.lines import CREDIT

_CHART = re.compile(
    r'<figure class="chart">\s*(?:<figcaption>(?P<title>[^<]*)</figcaption>)?\s*'
    r'<div class="plot"[^>]*?(?P<height>\d+)px[^>]*></div>\s*'
    r'<script type="application/json">(?P<figure>[^<]*)</script>'
)
_FOR_THE_PAGE_ALONE = ("tag", "tags")


class Report:
    """A report as one HTML page that needs no network. A notebook shows it in place."""

    def __init__(self, html: str) -> None:
        self.html = html

    def write(self, path: PathLike) -> None:
        """Saves the page."""
        require_writable(path)
        write_atomically(path, self.html)

    def __repr__(self) -> str:
        return f"<Report of {len(self.html) / 1e6:.1f} MB: show it in a notebook, or write(path)>"

    def _repr_html_(self) -> str:
        """In a frame, so that the page's styles and scripts stay apart from the notebook's."""
        style = "width: 100%; height: 760px; border: 1px solid #c3ccd6; background: white"
        sandbox = "allow-scripts allow-downloads"
        return f'<iframe sandbox="{sandbox}" style="{style}" srcdoc="{escape(self.html)}"></iframe>'


def report(problem: Problem, plan: Plan) -> Report:
    """The report of a plan: its map, its Gantt chart, its loads and its stops."""
    if not isinstance(problem, Problem) or not isinstance(plan, Plan):
        raise TypeError("a Problem and a Plan are needed, in that order.")
    return Report(plan_report(problem, plan))


def plot(problem: Problem, plan: Plan) -> Any:
    """The map of a plan's routes, as a Plotly figure."""
    return chart_in(report(problem, plan), ())


def write(value: Problem | Plan, path: PathLike, problem: Problem | None = None) -> None:
    """Writes a problem or a plan in the format that the suffix names.

    A problem: .json, .vrp, .xlsx, or no suffix for a folder of CSV tables.
    A plan: .json or, given its `problem`, .sol, .xlsx, .csv, .geojson, or .html for its report.
    """
    if not isinstance(value, Plan) or Path(path).suffix.lower() not in (".html", ".htm"):
        formats.write(value, path, problem)
    elif problem is None:
        raise InputError(str(path), "a plan is written as .html only with its problem.")
    else:
        report(problem, value).write(path)


def chart_in(page: Report, shows: Sequence[str]) -> Any:
    """The first chart that shows all that is named. A fetched report is all there is to go by."""
    from plotly.graph_objects import Figure

    known: dict[str, None] = {}
    for title, height, chart in _charts(page.html):
        layout = chart["layout"]
        meta = layout.pop("meta", {})
        shown = meta.get("shows", ())
        if CREDIT in meta.get("map", {}).get("credit", ""):
            corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
            layout["annotations"] = [corner | {"text": CREDIT}]
        known |= dict.fromkeys(shown)
        if set(shows) <= set(shown):
            if rows := chart["rows"]:
                ticks = {"tickvals": list(range(len(rows))), "ticktext": rows}
                layout["yaxis"] = ticks | {"autorange": "reversed"}
            layout |= {"title": {"text": escape(title)}, "template": "plotly_white"}
            layout["height"] = max(height, 24 * len(rows)) + 80
            traces = [
                {name: part for name, part in trace.items() if name not in _FOR_THE_PAGE_ALONE}
                for trace in chart["traces"]
            ]
            return Figure(traces, layout, skip_invalid=True)
    if not shows:
        raise RouteyardError("The report has no chart.")
    unknown = next((name for name in shows if name not in known), shows[0])
    hint = suggest(unknown, known) if unknown not in known else ""
    choices = f" The charts show {', '.join(known)}." if known else ""
    raise InputError("plot", f"no chart shows {' by '.join(shows)}.{hint or choices}")


def _charts(html: str) -> Iterator[tuple[str, int, dict[str, Any]]]:
    for found in _CHART.finditer(html):
        yield unescape(found["title"] or ""), int(found["height"]), json.loads(found["figure"])
