"""Routeyard plans deliveries and studies delivery operations.

>>> problem = routeyard.read("instances/dairy-day.json")
>>> plan = routeyard.solve(problem, seconds=5)
>>> routeyard.write(plan, "plan.json")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from routeyard_core import __version__ as __version__

if TYPE_CHECKING:
    from routeyard.client import Client as Client
    from routeyard.notebooks.inline import Report as Report
    from routeyard.notebooks.inline import plot as plot
    from routeyard.notebooks.inline import report as report
    from routeyard.notebooks.inline import write as write
    from routeyard.notebooks.results import Results as Results
    from routeyard.notebooks.results import read_results as read_results
    from routeyard.notebooks.running import run as run
    from routeyard.solving import solve as solve
    from routeyard_core.check import Verdict as Verdict
    from routeyard_core.check import Violation as Violation
    from routeyard_core.check import check as check
    from routeyard_core.errors import InputError as InputError
    from routeyard_core.errors import RouteyardError as RouteyardError
    from routeyard_core.formats import read as read
    from routeyard_core.formats import read_plan as read_plan
    from routeyard_core.formats.tables.files.frames import from_frames as from_frames
    from routeyard_core.generate import generate as generate
    from routeyard_core.model import Break as Break
    from routeyard_core.model import Depot as Depot
    from routeyard_core.model import Dock as Dock
    from routeyard_core.model import DriverBreak as DriverBreak
    from routeyard_core.model import Location as Location
    from routeyard_core.model import Order as Order
    from routeyard_core.model import Origin as Origin
    from routeyard_core.model import Plan as Plan
    from routeyard_core.model import Problem as Problem
    from routeyard_core.model import Profile as Profile
    from routeyard_core.model import Rest as Rest
    from routeyard_core.model import Route as Route
    from routeyard_core.model import Rules as Rules
    from routeyard_core.model import Stop as Stop
    from routeyard_core.model import Travel as Travel
    from routeyard_core.model import Trip as Trip
    from routeyard_core.model import Unserved as Unserved
    from routeyard_core.model import Vehicle as Vehicle
    from routeyard_core.replanning import problem_after as problem_after
    from routeyard_core.replanning.differences import diff as diff
    from routeyard_core.roads.problems import on_roads as on_roads

# Each name is imported on first use, so that the command line starts at once.
_EXPORTS = {
    "routeyard.client": "Client",
    "routeyard.notebooks.inline": "Report plot report write",
    "routeyard.notebooks.results": "Results read_results",
    "routeyard.notebooks.running": "run",
    "routeyard.solving": "solve",
    "routeyard_core.check": "check Verdict Violation",
    "routeyard_core.generate": "generate",
    "routeyard_core.roads.problems": "on_roads",
    "routeyard_core.replanning": "problem_after",
    "routeyard_core.replanning.differences": "diff",
    "routeyard_core.errors": "InputError RouteyardError",
    "routeyard_core.formats": "read read_plan",
    "routeyard_core.formats.tables.files.frames": "from_frames",
    "routeyard_core.model": "Problem Travel Location Depot Dock Vehicle Order Rules"
    " Origin DriverBreak Rest Profile Plan Route Trip Stop Break Unserved",
}
_MODULE_OF = {name: module for module, names in _EXPORTS.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> Any:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'routeyard' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_MODULE_OF[name]), name)
        return value

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
