"""Routeyard's own JSON documents."""

import json
import re
from typing import Any

from routeyard_core.errors import InputError
from routeyard_core.model import Plan, Problem
from routeyard_core.model.sequences import has_no_times
from routeyard_core.roads.problems import problem_under
from routeyard_core.roads.settings import in_force

_VERSION = 1
_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def problem_from_document(document: object) -> Problem:
    _require_format(document, "problem")
    return problem_under(in_force(), document)


def plan_from_document(document: object, problem: Problem | None = None) -> Plan:
    _require_format(document, "plan")
    if has_no_times(document):
        if problem is None:
            raise InputError("", "a plan without times can only be read together with its problem.")
        from routeyard_core.check import timed_plan

        return timed_plan(problem, document)
    return Plan.from_dict(document)


def _require_format(document: object, wanted: str) -> None:
    """Comes first, because another kind or version would give a page of misleading faults."""
    if not isinstance(document, dict):
        raise InputError("", f"is not a {wanted}, which is one JSON object with named fields.")
    stated = re.fullmatch(r"routeyard\.([a-z-]+)/(\d{1,9})", str(document.get("format")))
    if stated and stated[1] != wanted:
        raise InputError("format", f'"{stated[0]}" is a {stated[1]}, but a {wanted} is needed.')
    if stated and int(stated[2]) > _VERSION:
        cause = f'"{stated[0]}" is newer than this Routeyard, which reads version {_VERSION}.'
        raise InputError("format", f"{cause} Upgrade Routeyard.")


def to_json(value: Problem | Plan) -> str:
    """A record a line, so that people can read and compare the files."""
    return _laid_out(_without_needless_decimals(value.to_dict()), "") + "\n"


def _without_needless_decimals(value: Any) -> Any:
    if isinstance(value, float):
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    if isinstance(value, dict):
        return {name: _without_needless_decimals(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_without_needless_decimals(item) for item in value]
    return value


def _laid_out(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and (not indent or any(map(_is_table, value.values()))):
        lines = [f"{inner}{_compact(name)}: {_laid_out(v, inner)}" for name, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if _is_table(value):
        return "[\n" + ",\n".join(inner + _laid_out(row, inner) for row in value) + f"\n{indent}]"
    return _compact(value)


def _is_table(value: Any) -> bool:
    """A list of records or a matrix, but not a list of time windows."""
    if not isinstance(value, list) or not value:
        return False
    return isinstance(value[0], dict) or (isinstance(value[0], list) and len(value[0]) > 2)
