from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search
from routeyard_core.search.locked_state import LockedState
from routeyard_core.search.pacing import Limits
from routeyard_core.search.packing.packed import pack
from routeyard_core.search.parameters import resolve_parameters
from routeyard_core.search.solution import Inputs
from routeyard_core.search.team.course import Shape
from routeyard_core.search.team.task_search import TaskSearch
from routeyard_core.search.team.team import Team


def run(problem, iterations, preset=None, values=None, **options):
    parameters = resolve_parameters(preset, values)
    search = Search(problem, Budget(iterations=iterations), parameters=parameters, **options)
    while search.advance():
        pass
    return search


def kernel_routes(search):
    """The kernel's own best routes, where `best_plan` may fall back on the start."""
    return search._solution.routes.best_routes()


def new_team(problem, iterations, searches=2, values=None, start=None, **shape):
    inputs = Inputs(problem, resolve_parameters(None, values), 1, start, LockedState())
    if (packed := pack(problem, LockedState())) is None:
        return None
    team = Team(inputs, packed, Limits(None, iterations), Shape(searches, 0.01, 50, **shape))
    team.begin()
    return team


def answer_to(team, task):
    search = TaskSearch(team._packed, team._inputs.parameters, task)
    while search.advance():
        pass
    return search.answer()


def run_team(*arguments, **options):
    team = new_team(*arguments, **options)
    while not team.course.is_over:
        team.take([answer_to(team, task) for _, task in team.next_round()])
    return team
