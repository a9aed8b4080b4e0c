"""Problems and plans as files. Readers tell the format from the content, writers by suffix."""

from routeyard_core.formats.reading import parse_plan, parse_problem, read, read_plan
from routeyard_core.formats.writing import write

__all__ = ["parse_plan", "parse_problem", "read", "read_plan", "write"]
