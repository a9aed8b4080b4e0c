"""A mixed-integer program on HiGHS, for a whole small problem."""

from routeyard_core.exact.solving import require_solvable, solve_exact

__all__ = ["require_solvable", "solve_exact"]
