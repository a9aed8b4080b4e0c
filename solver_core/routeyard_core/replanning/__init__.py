"""Plans again from a plan: keeps its past, answers events, and joins the search's answer in."""

from routeyard_core.replanning.aftermath import problem_after
from routeyard_core.replanning.remainder import Remainder, replan

__all__ = ["Remainder", "problem_after", "replan"]
