"""Times outlines one after another."""

from collections.abc import Iterable, Sequence

from routeyard_core.check.parts import Parts
from routeyard_core.check.scheduling.drafts import drafts_of
from routeyard_core.check.scheduling.outlines import Stops, outlines_in
from routeyard_core.check.timetable import Timetable
from routeyard_core.model import Problem, Route
from routeyard_core.model.sequences import Sequences
from routeyard_core.model.times import Calendar, following


def schedule(
    problem: Problem, outlines: Iterable[tuple[str, int, Sequence[tuple[str | None, Stops]]]]
) -> tuple[Route, ...]:
    """Times each outline for its least lateness, and then for its least duration.

    Docks go to the routes in the order given. A sequence that cannot keep the rules is still
    timed, so that `check` can say what it breaks. An unknown id raises `InputError`.
    """
    parts = Parts(problem)
    timetable = Timetable(parts)
    routes = []
    for name, day, loads in drafts_of(parts, list(outlines)):
        routes.append(timetable.itinerary(name, day, loads).best_effort())
        if loads:
            timetable.add(routes[-1])
    return tuple(routes)


def schedule_document(problem: Problem, document: object) -> tuple[Route, ...]:
    """The same for the JSON form. A vehicle with no stops has no route."""
    with following(Calendar(problem.workday, problem.start_date)):
        sequences = Sequences.from_dict(document)
    routes = schedule(problem, outlines_in(problem, sequences))
    return tuple(route for route in routes if route.trips)
