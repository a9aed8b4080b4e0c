from routeyard_core.search.budget import Budget
from routeyard_core.search.driver import Search
from routeyard_core.search.parameters import resolve_parameters


def run(problem, iterations, preset=None, values=None, **options):
    parameters = resolve_parameters(preset, values)
    search = Search(problem, Budget(iterations=iterations), parameters=parameters, **options)
    while search.advance():
        pass
    return search
