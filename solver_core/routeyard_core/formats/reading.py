"""Tells the format of a file from its content, and hands it to its reader."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePath

from routeyard_core.errors import InputError
from routeyard_core.formats import (
    cordeau,
    ctspd,
    dairy_text,
    native,
    pdptw,
    solomon,
    split_delivery,
)
from routeyard_core.formats.files import PathLike, read_bytes
from routeyard_core.formats.rows import Document
from routeyard_core.formats.text import decode, parse_json
from routeyard_core.formats.vrplib import instance
from routeyard_core.model import Plan, Problem, Travel
from routeyard_core.model.features import ignored_prices
from routeyard_core.model.ordinary import plain
from routeyard_core.notes import as_warning, collected_notes, note
from routeyard_core.roads.problems import require_use
from routeyard_core.roads.settings import choosing, remember, settings_of, split_flags

_TEXT_READERS = (dairy_text, pdptw, instance, solomon, cordeau, split_delivery)
_TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".toml")
_KNOWN = (
    "Routeyard JSON, VROOM, VRPLIB, TSPLIB, Solomon, Li and Lim, Sartori and Buriol, Cordeau, "
    "DIMACS split delivery, CTSP-d, dairy, or tables"
)


def read(
    path: PathLike,
    *,
    rounding: str | None = None,
    encoding: str | None = None,
    settings: PathLike | None = None,
    overrides: Mapping[str, object] | None = None,
) -> Problem:
    """Reads a problem: Routeyard's JSON, a benchmark file, a workbook, or CSV tables.

    `rounding` ("none", "nearest" or "dimacs") replaces the file's own. `encoding` is for text
    that is not UTF-8. `settings` is a TOML file that says how to understand tables, and
    `overrides` are settings that beat it, such as `{"depot": (52.1, 5.1), "vehicles": 5}`.
    Of these, `osrm`, `map` and `tiles` apply to any problem with latitudes and longitudes.
    """
    _require_rounding(rounding)
    roads, overrides = split_flags(plain(overrides))
    with choosing(roads):
        problem = _read(path, rounding, encoding, settings, overrides)
    require_use(problem, roads)
    return problem


def _read(
    path: PathLike,
    rounding: str | None,
    encoding: str | None,
    settings: PathLike | None,
    overrides: Mapping[str, object],
) -> Problem:
    file = Path(path)
    if (
        file.suffix.lower() in _TABLE_SUFFIXES
        or _is_folder(file)
        or (overrides and file.suffix.lower() == ".txt")
    ):
        from routeyard_core.formats.tables import read_tables

        stated = Path(settings) if settings else None
        problem = read_tables(
            file, settings=stated, encoding=encoding, overrides=overrides, on_note=note
        )
        return _finished(problem, rounding)
    if settings:
        raise InputError("settings", f"are for tables, and {path} is not one.")
    if overrides:
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in overrides)
        raise InputError(flags, f"only tables take this, and {path} is not one.")
    return parse_problem(read_bytes(path), str(path), rounding=rounding, encoding=encoding)


def parse_problem(
    data: bytes, source: str, *, rounding: str | None = None, encoding: str | None = None
) -> Problem:
    """Like `read`, for content that is at hand. `source` names it, and is never opened."""
    _require_rounding(rounding)
    if data.startswith(b"PK\x03\x04") or PurePath(source).suffix.lower() in _TABLE_SUFFIXES:
        from routeyard_core.formats.tables import read_uploaded_tables

        return _finished(read_uploaded_tables({source: data}, on_note=note), rounding)
    with collected_notes() as about_encoding:
        text = decode(data, source, encoding)
    parsed = parse_json(text, source) if _is_json(text) else None
    with _faults_in(source), collected_notes() as about_content:
        benchmark = _from_benchmark_json(parsed) if _is_json(text) else _from_benchmark_text(text)
        if _is_vrooms(parsed):
            from routeyard_core.formats.vroom.reading import problem_from_vroom

            problem = problem_from_vroom(parsed, PurePath(source).stem)
        elif benchmark is None:
            problem = native.problem_from_document(parsed)
        else:
            about_encoding.clear()  # Such files name things by number.
            benchmark["name"] = benchmark.get("name") or PurePath(source).stem
            problem = Problem.from_dict(benchmark)
    for remark in (*about_encoding, *(_about(source, remark) for remark in about_content)):
        note(remark)
    return _finished(problem, rounding)


def read_plan(path: PathLike, problem: Problem | None = None) -> Plan:
    """Reads a plan: Routeyard's JSON or, given its problem, a `.sol` or Cordeau's `.res`."""
    return parse_plan(read_bytes(path), str(path), problem)


def parse_plan(data: bytes, source: str, problem: Problem | None = None) -> Plan:
    text = decode(data, source)
    if _is_json(text):
        document = parse_json(text, source)
        with _faults_in(source):
            return native.plan_from_document(document, problem)
    if not _is_solution(text):
        raise InputError(source, "is not a plan: neither Routeyard's JSON nor a VRPLIB .sol.")
    if problem is None:
        raise InputError(source, "a .sol file can only be read together with its problem.")
    from routeyard_core.formats.vrplib import solution

    with _faults_in(source):
        if _is_cordeau_solution(text):
            return solution.parse_cordeau(text, problem)
        return solution.parse(text, problem)


@contextmanager
def _faults_in(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(source) from None


def _about(source: str, remark: str) -> str:
    text = remark.removeprefix(as_warning(""))
    return f"{source}: {text}" if text == remark else as_warning(f"{source}: {text}")


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # Reading it will say what is wrong.
        return False


def _is_json(text: str) -> bool:
    return bool(re.match(r"\s*([{\[]|/[/*]|\Z)", text))


def _is_vrooms(document: object) -> bool:
    names = document.keys() if isinstance(document, dict) else set()
    return bool(names & {"jobs", "shipments"}) and not names & {"format", "orders", "locations"}


def _is_solution(text: str) -> bool:
    marks = r"^\s*(Route\s*#?\s*\d+\s*:|Cost[:\s]|Solution\s*$)"
    return bool(re.search(marks, text[:2000], re.I | re.M)) or _is_cordeau_solution(text)


def _is_cordeau_solution(text: str) -> bool:
    return bool(re.match(r"\s*[\d.]+[ \t]*\n\s*(\d+[ \t]+){2}(-?[\d.]+[ \t]+){2}\d", text))


def _from_benchmark_json(document: object) -> Document | None:
    if not isinstance(document, dict) or "format" in document:
        return None
    if ctspd.recognises(document):
        return ctspd.parse(document)
    from routeyard_core.formats import dairy_export

    if dairy_export.recognises(document):
        return dairy_export.parse(document)
    _refuse_other_tools(document)
    return None


def _refuse_other_tools(document: dict[str, object]) -> None:
    """Their fields would otherwise be reported one by one, as unknown."""
    if document.keys() & {"orders", "locations"}:
        return
    if document.keys() >= {"code", "summary"}:
        what, way_out = "an answer in VROOM's format", "A problem is needed."
    elif document.keys() & {"durations", "distances"} and not document.keys() & {"vehicles"}:
        what = "a table in OSRM's format, with travel but no orders"
        way_out = "Give the orders, and this file as --osrm."
    elif document.keys() >= {"code", "waypoints"}:
        what, way_out = "a route in OSRM's format", "A problem is needed."
    else:
        return
    raise InputError("", f"is {what}. {way_out}")


def _from_benchmark_text(text: str) -> Document:
    for reader in _TEXT_READERS:
        if reader.recognises(text):
            document: Document = reader.parse(text)
            return document
    if _is_solution(text):
        raise InputError("", "is a plan, but a problem is needed.")
    start = text.strip().partition("\n")[0][:40]
    raise InputError("", f'is in no known format ({_KNOWN}). It starts with "{start}".')


def _require_rounding(rounding: str | None) -> None:
    if rounding is not None:
        Travel.from_dict({"rounding": rounding})


def _finished(problem: Problem, rounding: str | None) -> Problem:
    for text in ignored_prices(problem):
        note(as_warning(text))
    return _rounded(problem, rounding)


def _rounded(problem: Problem, rounding: str | None) -> Problem:
    if rounding in (None, problem.travel.rounding):
        return problem
    if problem.travel.metric == "matrix":
        note(f'The rounding "{rounding}" does not apply: a matrix is used as it stands.')
        return problem
    # No other part depends on the rounding, so none needs validating again.
    rounded = problem.model_copy(update={"travel": problem.travel.replace(rounding=rounding)})
    return remember(rounded, settings_of(problem))
