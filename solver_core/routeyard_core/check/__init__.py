"""The rules in plain Python. Nothing here shares code with the search, so each tests the other."""

from routeyard_core.check.scheduling import Call, Outline, outline_of, schedule
from routeyard_core.check.verdict import Verdict, check, finish, timed_plan
from routeyard_core.check.violations import Violation

__all__ = [
    "Call",
    "Outline",
    "Verdict",
    "Violation",
    "check",
    "finish",
    "outline_of",
    "schedule",
    "timed_plan",
]
