"""The rules in plain Python. Nothing here shares code with the search, so each tests the other."""

from routeyard_core.check.scheduling import Outline, schedule
from routeyard_core.check.verdict import Verdict, check, finish
from routeyard_core.check.violations import Violation

__all__ = ["Outline", "Verdict", "Violation", "check", "finish", "schedule"]
