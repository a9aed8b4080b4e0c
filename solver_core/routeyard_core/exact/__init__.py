"""Mixed-integer programs on HiGHS: one for a whole small problem, one over a pool of routes."""

from routeyard_core.exact.recombine import recombine
from routeyard_core.exact.solving import require_solvable, solve_exact

__all__ = ["recombine", "require_solvable", "solve_exact"]
