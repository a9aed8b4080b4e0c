"""The map: routes along the roads if a router tells them, over tiles if the user names some."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import pairwise, takewhile
from operator import is_not
from typing import NamedTuple
from urllib.parse import urlsplit

from routeyard.reports.blocks import Block, Chart, Choice, Json, Section, Tag
from routeyard.reports.charts import INK, RED, colour, label, literal, markers
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.positions import Positions, positions
from routeyard.reports.wording import number
from routeyard_core.notes import note
from routeyard_core.roads.lines import CREDIT, RoadLines
from routeyard_core.roads.settings import settings_of

_MOST_DEPOT_LABELS = 20
_MOST_WIDTHS_AWAY = 4
_MOST_INFO_LINES = 4
_INTROS = {
    "roads": "North is up. Lines follow the roads.",
    "untraced": "North is up. Times and distances are those of the roads, but no router was at "
    "hand to draw them, so lines join the stops directly.",
    "degrees": "North is up. Lines join the stops directly, and do not follow roads.",
    "plane": "Lines join the stops directly.",
    "distances": "The locations have no coordinates, so this is a sketch from the distance "
    "matrix: near places are drawn near each other, but directions mean nothing.",
}


class _Route(NamedTuple):
    """Traces that have no colour yet."""

    approaches: Json
    between: Json
    stops: Json


def route_map(itinerary: Itinerary) -> Section:
    problem, where = itinerary.problem, positions(itinerary.problem)
    lines = RoadLines(problem, ((tour.vehicle.profile, tour.path) for tour in itinerary.tours))
    groups: defaultdict[Tag, list[Tour]] = defaultdict(list)
    for tour in itinerary.tours:
        groups[tour.tag].append(tour)
    by_vehicle = {tag: (itinerary.vehicles[tag.vehicle], tag.vehicle) for tag in groups}
    by_day = {
        tag: (itinerary.timeline.day_title(tag.day), itinerary.days.index(tag.day))
        for tag in groups
    }
    routes = {tag: _routes(itinerary, where, lines, tours) for tag, tours in groups.items()}
    far, layout = _far_off(itinerary, where), _layout(itinerary, where, lines)
    crowded = len(problem.orders) > 500
    panels: list[tuple[str, Sequence[Block]]] = []
    for name, legend in [("Vehicle", by_vehicle), ("Day", by_day)][: 1 + (len(itinerary.days) > 1)]:
        drawn = [_coloured(route, tag, *legend[tag], crowded) for tag, route in routes.items()]
        # Layer by layer, so that no line covers a stop.
        traces = [trace for layer in zip(*drawn, strict=True) for trace in layer]
        traces += _landmarks(itinerary, where, set(far))
        panels.append((name, [Chart(traces, layout, height=640)]))
    kind: str = where.source
    if itinerary.tours and kind == "degrees" and (lines.are_on_roads or problem.travel.on_roads):
        kind = "roads" if lines.are_on_roads else "untraced"
    intro = f"{_INTROS[kind]} Faint lines lead to and from the depots."
    if len(itinerary.vehicles) > 1:
        intro += " Choose a vehicle for its stop numbers and direction."
    if far:
        names = ", ".join(far[:5]) + f" and {len(far) - 5:,} more" * (len(far) > 5)
        intro += f" Unserved and too far off to draw: {names}."
    return Section("Routes", [Choice("Colour by", panels)], intro)


def _far_off(itinerary: Itinerary, where: Positions) -> list[str]:
    """Unserved orders that would shrink the routes to a dot, as a mistyped position does."""
    driven = [where.of[place] for tour in itinerary.tours for place in tour.path]
    if not driven:
        return []
    xs, ys = zip(*driven, strict=True)
    middle = (min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2
    reach = _MOST_WIDTHS_AWAY * max(max(xs) - min(xs), max(ys) - min(ys)) or math.inf
    return [o.id for o in itinerary.unserved if math.dist(where.of[o.location], middle) > reach]


def _layout(itinerary: Itinerary, where: Positions, lines: RoadLines) -> Json:
    """`meta.map` is for map.js."""
    on_globe, settings = where.source == "degrees", settings_of(itinerary.problem)
    tiles = settings.tiles if on_globe else ""
    credits = [CREDIT] if lines.are_on_roads else []
    if tiles and not settings.tiles_credit:
        note(
            "The tiles are credited by their host's name. Give --tiles-credit if it asks for more."
        )
    if tiles:
        host = (urlsplit(tiles).hostname or "").removeprefix("{s}.")
        credits.insert(0, settings.tiles_credit or f"Tiles: {host}")
    shown = {
        "onGlobe": on_globe,
        "tiles": tiles,
        "credit": credits[0] if credits and CREDIT in credits[0] else " · ".join(credits),
        "vehicles": len(itinerary.vehicles),
    }
    axis = {"zeroline": False, "visible": where.source == "plane"}
    return {
        "xaxis": axis,
        "yaxis": axis | {"scaleanchor": "x"},
        "showlegend": True,
        "legend": {"orientation": "v", "x": 1.01, "yanchor": "top", "itemsizing": "constant"},
        "margin": {"t": 24, "b": 24} | ({"l": 0, "b": 0} if on_globe else {}),
        "meta": {"map": shown},
    } | dict.fromkeys(("paper_bgcolor", "plot_bgcolor") if tiles else (), "rgba(255,255,255,0)")


def _line(where: Positions, lines: RoadLines, paths: Iterable[tuple[Tour, Sequence[str]]]) -> Json:
    """Several paths as one trace, with gaps between them."""
    points: list[tuple[float | None, float | None]] = []
    for tour, path in paths:
        for start, end in pairwise(path):
            road = lines.leg(tour.vehicle.profile, start, end)
            points += [where.of[start], *(where.projected(*point) for point in road)]
        points += [where.of[path[-1]], (None, None)]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}


def _routes(itinerary: Itinerary, where: Positions, lines: RoadLines, tours: list[Tour]) -> _Route:
    """One vehicle's day."""
    hints, places, numbers = [], [], []
    for tour in tours:
        places += [where.of[place] for place in tour.path[2 : len(tour.visits) + 2]]
        # As on the driver's sheet, a route's numbers run on from trip to trip.
        earlier = takewhile(partial(is_not, tour.trip), tour.route.trips)
        first = 1 + sum(len(trip.stops) for trip in earlier)
        for count, visit in enumerate(tour.visits, first):
            stop, order = visit.stop, visit.order
            times = itinerary.timeline.span(stop.start, stop.end)
            collected = stop.collected and f"collects {_goods(stop.collected)}"
            info = [f"{name}: {text}"[:80] for name, text in order.info.items()][:_MOST_INFO_LINES]
            about = (f"{tour.name}, stop {count}", times, _goods(stop.delivered), collected or "")
            hints.append(literal(order.id, *about, *info))
            numbers.append(count)
    # From the last stop, the way leads on to the end or, in the next tour, to a depot.
    approaches = [(t, leg) for t in tours for leg in (t.path[:3], t.path[len(t.visits) + 1 :])]
    between = [(tour, tour.path[2 : len(tour.visits) + 2]) for tour in tours if tour.visits]
    stops = {"x": [x for x, _ in places], "y": [y for _, y in places], "numbers": numbers}
    return _Route(
        _line(where, lines, approaches), _line(where, lines, between), stops | {"hovertext": hints}
    )


def _goods(goods: Mapping[str, float]) -> str:
    return ", ".join(f"{number(quantity)} {product}" for product, quantity in goods.items())


def _coloured(route: _Route, tag: Tag, name: str, rank: int, crowded: bool) -> list[Json]:
    shared = {"tag": tag, "legendgroup": str(rank), "legendrank": rank}
    line = shared | {"mode": "lines", "hoverinfo": "skip", "showlegend": False}
    line["colour"] = own = colour(rank)
    faint = {"color": own + ("30" if crowded else "55"), "width": 1.2}
    solid = {"color": own, "width": 1.2 if crowded else 2}
    marks = {"mode": "markers", "name": label(name), "hoverinfo": "text"}
    marker = {"size": 4 if crowded else 6.5, "color": own}
    return [
        route.approaches | line | {"role": "approach", "line": faint},
        route.between | line | {"role": "between", "line": solid},
        route.stops | shared | marks | {"role": "stops", "marker": marker},
    ]


def _landmarks(itinerary: Itinerary, where: Positions, far: set[str]) -> list[Json]:
    """Unserved orders, parkings and depots."""

    def marks(name: str, places: Sequence[tuple[str, str]], **style: object) -> Json:
        x, y = ([where.of[place][side] for _, place in places] for side in (0, 1))
        hints = [literal(text, name) for text, _ in places]
        return markers(name, x, y, hints, **style) | {"legendrank": -1}

    depots = [(depot.id, depot.location) for depot in itinerary.problem.depots]
    ends = {
        end for tour in itinerary.tours for end in (tour.vehicle.start, tour.vehicle.end) if end
    }
    parkings = [(place, place) for place in sorted(ends - {place for _, place in depots})]
    unserved = [(order.id, order.location) for order in itinerary.unserved if order.id not in far]
    depot_marks = marks("Depot", depots, symbol="square", size=12, color=INK)
    if len(depots) <= _MOST_DEPOT_LABELS:
        depot_marks |= {
            "mode": "markers+text",
            "text": [label(name) for name, _ in depots],
            "textposition": "top center",
            "textfont": {"weight": 700, "shadow": "auto"},
        }
    return [
        marks("Unserved", unserved, symbol="x-thin-open", size=7, color=RED) | {"role": "unserved"},
        marks("Parking", parkings, symbol="triangle-up", size=10, color=INK),
        depot_marks,
    ]
