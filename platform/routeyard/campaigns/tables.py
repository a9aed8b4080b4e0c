"""The CSV files of a results folder."""

import csv
import io
import json
from collections.abc import Iterable, Sequence

from routeyard.campaigns.protocol import Row
from routeyard_core.model import TERMS


def csv_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue().encode()


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    if not isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    # A spreadsheet would run such a text as a formula.
    return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def results_csv(rows: Iterable[Row]) -> bytes:
    listed = list(rows)
    axes = list(dict.fromkeys(axis for row in listed for axis in row.axes or ()))
    header = ["problem", *axes, "replicate", "seed", "feasible", *TERMS]
    notes = list(dict.fromkeys(name for row in listed for name in row.notes or ()))
    return csv_table(
        [*header, "missing", "iterations", "error", *notes],
        ([*_cells(row, axes), *map((row.notes or {}).get, notes)] for row in listed),
    )


def costs_csv(rows: Iterable[Row]) -> bytes:
    """`results.csv` for a user's own solver, which gives a cost and no plan."""
    header = ["problem", "stage", "configuration", "replicate", "seed", "cost", "error"]
    cells = (
        [row.problem, *(row.axes or {}).values(), row.replicate, row.seed, cost, row.result.error]
        for row in rows
        for cost in row.result.objective or [None]
    )
    return csv_table(header, cells)


def _cells(row: Row, axes: Sequence[str]) -> list[object]:
    result = row.result
    return [
        row.problem,
        *((row.axes or {}).get(axis) for axis in axes),
        row.replicate,
        row.seed,
        result.feasible,
        *(result.totals.get(term) for term in TERMS),
        *((None, None) if result.failed else (result.missing, result.iterations)),
        result.error,
    ]


def timing_csv(rows: Iterable[Row]) -> bytes:
    """Apart from `results.csv`, whose rows it follows, because it differs from run to run."""
    timed = (
        (at, row.problem, row.seed, None if row.result.failed else round(row.result.seconds, 6))
        for at, row in enumerate(rows, start=1)
    )
    return csv_table(["search", "problem", "seed", "seconds"], timed)
