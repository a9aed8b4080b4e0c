"""Gantt charts of the vehicles and of the docks."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from routeyard.reports.blocks import Chart, Json, Section, Tag
from routeyard.reports.charts import (
    BLUE,
    GREEN,
    ORANGE,
    PALE_BLUE,
    PALE_GREY,
    PURPLE,
    RED,
    label,
    literal,
)
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.timeline import Timeline
from routeyard.reports.wording import number
from routeyard_core.check import hours
from routeyard_core.formats.exports.visits import arrival, pause_name, without
from routeyard_core.model import Dock

_ACTIVITIES = {"Driving": PALE_BLUE, "Waiting": PALE_GREY, "Serving": BLUE, "Loading": ORANGE}
_IF_USED = {"Collecting": GREEN, "Late": RED, "Break or rest": PURPLE}
_AT_STOPS = ("Serving", "Collecting", "Late")
_EVERY_VEHICLE = -1
_NO_TIME = 1e-3
_MOST_OUTLINED = 100


class _Bar(NamedTuple):
    row: int
    start: float
    end: float
    tag: Tag
    what: str
    who: str = ""


def vehicle_gantt(itinerary: Itinerary) -> Section:
    bars: dict[str, list[_Bar]] = {activity: [] for activity in _ACTIVITIES | _IF_USED}
    for tour in itinerary.tours:
        for activity, start, end, what in _activities(itinerary, tour):
            is_idle = activity in ("Driving", "Waiting")
            for span in without(start, end, tour.route.breaks if is_idle else ()):
                if span[1] - span[0] > _NO_TIME or activity in _AT_STOPS:
                    bars[activity].append(_Bar(tour.tag.vehicle, *span, tour.tag, what, tour.name))
    traces = []
    for activity, ink in (_ACTIVITIES | _IF_USED).items():
        if not bars[activity] and activity in _IF_USED:
            continue
        traces.append(_trace(itinerary.timeline, activity, bars[activity], ink))
        instants = sum(bar.end - bar.start <= _NO_TIME for bar in bars[activity])
        if instants > len(bars[activity]) / 2:  # Bars of no length show only by an outline.
            traces[-1]["marker"]["line"] = {"width": 1.5, "color": ink}
    return Section("Vehicles over time", [_chart(itinerary, traces, itinerary.vehicles)])


def _activities(itinerary: Itinerary, tour: Tour) -> Iterator[tuple[str, float, float, str]]:
    """Driving and waiting include the pauses that interrupt them."""
    trip, route, now = tour.trip, tour.route, tour.sets_off
    if trip.depot is None:
        yield "Waiting", now, trip.load_end, f"Waiting at {tour.path[0]}"
    else:
        # A plan does not say when a vehicle reaches a depot, so it is taken to drive there at once.
        approach = itinerary.parts.roads.time(tour.vehicle, *tour.path[:2])
        arrives = min(arrival(now, approach, route.breaks), trip.load_start)
        yield "Driving", now, arrives, f"Driving to {trip.depot}"
        yield "Waiting", arrives, trip.load_start, f"Waiting at {trip.depot}"
        place = trip.depot if trip.dock is None else f"{trip.depot}, {trip.dock}"
        yield "Loading", trip.load_start, trip.load_end, f"Loading {number(tour.load)} at {place}"
    now = trip.load_end
    for visit in tour.visits:
        stop = visit.stop
        name = f"the origin of {stop.order}" if stop.origin else stop.order
        yield "Driving", now, stop.arrive, f"Driving to {name}"
        yield "Waiting", stop.arrive, stop.start, f"Waiting at {name}"
        activity = "Serving" if visit.delivers else "Collecting"
        late = visit.late and f"{itinerary.timeline.duration(visit.late)} late"
        what = ", ".join(map(str, filter(None, (f"{activity} {stop.order}", visit.turn, late))))
        yield "Late" if late else activity, stop.start, stop.end, what
        now = stop.end
    if tour.is_last and tour.vehicle.end is not None:
        yield "Driving", now, route.end, f"Driving to {tour.vehicle.end}"
    for pause in route.breaks if tour.is_last else ():
        yield "Break or rest", pause.start, pause.end, pause_name(pause).capitalize()


def dock_gantt(itinerary: Itinerary) -> list[Section]:
    """A section if the problem has docks."""
    docks = [(depot.id, dock) for depot in itinerary.problem.depots for dock in depot.docks]
    if not docks:
        return []
    rows = {(depot, dock.id): row for row, (depot, dock) in enumerate(docks)}
    bookings = [
        _Bar(row, t.trip.load_start, t.trip.load_end, t.tag, f"Loading {number(t.load)}", t.name)
        for t in itinerary.tours
        if (row := rows.get((t.trip.depot or "", t.trip.dock or ""))) is not None
    ]
    openings = [
        bar for row, (_, dock) in enumerate(docks) for bar in _openings(itinerary, dock, row)
    ]
    booked = _trace(itinerary.timeline, "Loading", bookings, ORANGE)
    if len(bookings) <= _MOST_OUTLINED:
        booked["marker"]["line"] = {"width": 0.7, "color": "white"}
    traces = [_trace(itinerary.timeline, "Open", openings, PALE_GREY), booked]
    chart = _chart(itinerary, traces, [f"{depot}, {dock.id}" for depot, dock in docks])
    return [Section("Docks over time", [chart])]


def _openings(itinerary: Itinerary, dock: Dock, row: int) -> Iterator[_Bar]:
    """When the dock is open, from the start of the first route to the end of the last."""
    problem, routes = itinerary.problem, [tour.route for tour in itinerary.tours]
    driven = (min(route.start for route in routes), max(route.end for route in routes))
    spans = hours.avoiding(sorted(hours.windows(problem, dock)), hours.breaks(problem, dock), 0)
    for start, end in hours.common(spans, [driven]):
        yield _Bar(row, start, end, Tag(_EVERY_VEHICLE, itinerary.timeline.day_of(start)), "Open")


def _trace(timeline: Timeline, name: str, bars: list[_Bar], ink: str) -> Json:
    extents = [(timeline.position(bar.start), timeline.position(bar.end)) for bar in bars]
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": [bar.row for bar in bars],
        "base": [start for start, _ in extents],
        "x": [end - start for start, end in extents],
        "tags": [bar.tag for bar in bars],
        "hovertext": [literal(b.what, timeline.span(b.start, b.end), b.who) for b in bars],
        "hoverinfo": "text",
        "width": 0.68,
        "marker": {"color": ink, "line": {"width": 0}},
    }


def _chart(itinerary: Itinerary, traces: list[Json], rows: Iterable[str]) -> Chart:
    layout = itinerary.timeline.layout() | {"barmode": "overlay", "showlegend": True}
    return Chart(traces, layout, rows=[label(row) for row in rows])
