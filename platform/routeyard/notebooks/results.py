"""What a campaign found, read from the files of its results folder."""

import csv
import io
import json
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from routeyard.notebooks.inline import Report, chart_in
from routeyard.service.results_folder import require_usable, write_results
from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats import parse_plan, parse_problem
from routeyard_core.formats.files import PathLike, read_bytes
from routeyard_core.model import Plan, Problem
from routeyard_core.model.ordinary import imported_pandas

_TEXT_COLUMNS = ("problem", "error", "plan", "problem_file", "stage")
_FILES = ("*.json", "*.csv", "*.toml", "report.html", "*plans/*.json", "problems/*.json")


class Results:
    """What a campaign found. In a notebook it shows its report. Data frames need pandas."""

    def __init__(self, files: Mapping[str, bytes]) -> None:
        self._files = dict(files)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return dict(json.loads(self._file("summary.json")))

    @property
    def complete(self) -> bool:
        """False if the campaign was stopped, or is still running."""
        return bool(self.summary["complete"])

    @property
    def findings(self) -> list[str]:
        """What a sweep or a tuning found, in sentences."""
        verdict = self.summary.get("verdict")
        return [verdict] if verdict else list(self.summary.get("findings", ()))

    @cached_property
    def searches(self) -> Any:
        """A data frame with a row for each search. In a sweep or a tuning it has the `seconds`."""
        frame = self._frame("results.csv")
        if "timing.csv" in self._files:
            frame["seconds"] = self._frame("timing.csv")["seconds"]
        return frame

    @cached_property
    def points(self) -> Any:
        """A data frame with a row for each problem at each point of a sweep; otherwise empty."""
        return self._frame("points.csv")

    @cached_property
    def configurations(self) -> Any:
        """A data frame with a row for each configuration of a tuning; otherwise empty."""
        return self._frame("configurations.csv")

    @property
    def winner(self) -> dict[str, Any] | None:
        """The values of a tuning's best configuration."""
        return self.summary.get("winner")

    @cached_property
    def plans(self) -> Mapping[Any, Plan]:
        """The best plans: in a sweep by the number of the `point`, and otherwise by problem."""
        if "points.csv" in self._files:
            return _Parsed(self._by_point("plan"), self._files, parse_plan)
        listed = self.summary.get("problems", ())
        paths = {one["problem"]: one["plan"] for one in listed if one["plan"]}
        return _Parsed(paths, self._files, parse_plan)

    @property
    def plan(self) -> Plan:
        """The best plan of a campaign that has just one."""
        if len(self.plans) != 1:
            raise RouteyardError(f"The results have {len(self.plans)} plans, which are in `plans`.")
        return next(iter(self.plans.values()))

    @cached_property
    def problems(self) -> Mapping[int, Problem]:
        """The problem at each point of a sweep, by the number of the `point`."""
        return _Parsed(self._by_point("problem_file"), self._files, parse_problem)

    @property
    def report(self) -> Report:
        """The campaign's report."""
        return Report(self._file("report.html").decode())

    def plot(self, *shows: str) -> Any:
        """One of the report's charts as a Plotly figure; by default the first.

        shows: for a sweep, a measure and then any axes, as in `plot("distance", "fleet_size")`.
            For a tuning, "importance", "coordinates" or "ablation".
        """
        return chart_in(self.report, shows)

    def write(self, folder: PathLike) -> Path:
        """Writes the results folder, which `read_results` reads back."""
        require_usable(path := Path(folder))
        write_results(path, self._files.items())
        return path

    def __repr__(self) -> str:
        summary = self.summary
        units = f"{summary['done']} of {summary['total']} units"
        return "\n".join(
            [f"<Results of {summary['kind']} {summary['name']!r}: {units}>", *self.findings]
        )

    def _repr_html_(self) -> str:
        return self.report._repr_html_()

    def _file(self, name: str) -> bytes:
        if name not in self._files:
            raise RouteyardError(f"The results have no {name}.")
        return self._files[name]

    def _rows(self, name: str) -> list[list[str]]:
        text = self._files.get(name, b"").decode("utf-8-sig")
        return list(csv.reader(io.StringIO(text, newline="")))

    def _by_point(self, column: str) -> dict[Any, str]:
        header, *rows = self._rows("points.csv") or [[column]]
        at = header.index(column)
        return {int(row[0]): row[at] for row in rows if row[at]}

    def _frame(self, name: str) -> Any:
        header, *rows = self._rows(name) or [[]]
        columns = {
            _text(title): _column(title, [row[at] for row in rows])
            for at, title in enumerate(header)
        }
        return imported_pandas().DataFrame(columns)


def _column(title: str, cells: list[str]) -> list[Any]:
    """A problem that is called "007" or "NA" keeps its name, which `pandas.read_csv` would lose."""
    if title in _TEXT_COLUMNS:
        return [_text(cell) or None for cell in cells]
    return [_value(cell) if cell else float("nan") for cell in cells]


def _value(cell: str) -> Any:
    try:
        value = json.loads(cell)
    except ValueError:
        return float(cell) if cell in ("inf", "-inf") else _text(cell)
    return value if isinstance(value, int | float) else cell


def _text(cell: str) -> str:
    """Without the mark that keeps a spreadsheet from running it as a formula."""
    return cell[1:] if cell[:1] == "'" and cell[1:2] and cell[1] in "=+-@\t\r" else cell


class _Parsed(Mapping[Any, Any]):
    """Parses a file when it is asked for, since a sweep may have thousands."""

    def __init__(self, paths: Mapping[Any, str], files: Mapping[str, bytes], parse: Any) -> None:
        self._paths, self._files, self._parse = paths, files, parse

    def __getitem__(self, key: Any) -> Any:
        return self._parse(self._files[self._paths[key]], self._paths[key])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)

    def __repr__(self) -> str:
        return repr(dict(self._paths))


def read_results(folder: PathLike) -> Results:
    """The results in a folder that `run`, `fetch` or a schedule has written."""
    root = Path(folder)
    if not (root / "summary.json").is_file():
        raise InputError(str(folder), "is no results folder: it has no summary.json.")
    paths = (path for pattern in _FILES for path in root.glob(pattern) if path.is_file())
    return Results({str(PurePosixPath(path.relative_to(root))): read_bytes(path) for path in paths})
