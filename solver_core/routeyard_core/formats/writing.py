"""Chooses a writer by the suffix of the file."""

from pathlib import Path

from routeyard_core.errors import InputError
from routeyard_core.formats.files import PathLike, require_writable, write_atomically
from routeyard_core.formats.native import to_json
from routeyard_core.model import Plan, Problem
from routeyard_core.model.base import suggest

_PROBLEM_SUFFIXES = (".json", ".vrp", ".xlsx")
_EXPORT_SUFFIXES = (".xlsx", ".csv", ".geojson")
_PLAN_SUFFIXES = (".json", ".sol", *_EXPORT_SUFFIXES)


def write(value: Problem | Plan, path: PathLike, problem: Problem | None = None) -> None:
    """Writes a problem or a plan in the format that the suffix names.

    A problem: .json, .vrp, .xlsx, or no suffix for a folder of CSV tables.
    A plan: .json or, given its `problem`, .sol, .xlsx, .csv or .geojson.
    """
    if isinstance(value, Problem):
        _write_problem(value, path)
    elif isinstance(value, Plan):
        _write_plan(value, path, problem)
    else:
        raise TypeError(f"write takes a Problem or a Plan first, not {type(value).__name__}.")


def require_plan_target(path: PathLike, problem: Problem | None) -> None:
    """Fails now, before a search, if its plan could not be written to `path`."""
    require_writable(path)
    suffix = _suffix(path, _PLAN_SUFFIXES, "plan")
    if suffix in ("", ".json"):
        return
    if problem is None:
        raise InputError(str(path), f"a plan is written as {suffix} only with its problem.")
    if suffix in _EXPORT_SUFFIXES:
        from routeyard_core.formats.exports import require_exportable

        require_exportable(problem, Path(path))
        return
    from routeyard_core.formats.vrplib import solution

    try:
        solution.require_expressible(problem)
    except InputError as error:
        raise error.within(str(path)) from None


def _suffix(path: PathLike, known: tuple[str, ...], kind: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix and suffix not in known:
        cause = f'a {kind} cannot be written as "{suffix}".{suggest(suffix, known)}'
        raise InputError(str(path), f"{cause} The choices are {', '.join(known)}.")
    return suffix


def _write_plan(plan: Plan, path: PathLike, problem: Problem | None) -> None:
    require_plan_target(path, problem)
    suffix = Path(path).suffix.lower()
    if problem is None or suffix in ("", ".json"):
        write_atomically(path, to_json(plan))
    elif suffix == ".sol":
        from routeyard_core.formats.vrplib import solution

        write_atomically(path, solution.to_text(plan, problem))
    else:
        from routeyard_core.formats.exports import export_plan
        from routeyard_core.replanning import problem_after

        export_plan(problem_after(problem, plan), plan, Path(path))


def _write_problem(problem: Problem, path: PathLike) -> None:
    file = Path(path)
    suffix = "" if file.is_dir() else _suffix(path, _PROBLEM_SUFFIXES, "problem")
    if suffix == ".json" or (not suffix and file.exists() and not file.is_dir()):
        write_atomically(path, to_json(problem))
    elif suffix == ".vrp":
        from routeyard_core.formats.vrplib import writer

        try:
            text = writer.to_text(problem)
        except InputError as error:
            raise error.within(str(path)) from None
        write_atomically(path, text)
    else:
        from routeyard_core.formats.tables import write_tables

        write_tables(problem, file)
