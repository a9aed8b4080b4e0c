"""A row of cells for each call of a plan, from which each sheet takes its columns."""

from collections import deque
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from routeyard_core.formats.exports.itinerary import Call, Clock, Itinerary
from routeyard_core.formats.exports.visits import Visit, pause_name
from routeyard_core.formats.tables.grid import Cell, Link
from routeyard_core.model import Break, Location, Problem, Route
from routeyard_core.model.parts import PLAIN_PRODUCT

Cells = dict[str, Cell]


class CallRow(NamedTuple):
    """`info` is that of the call's order or depot. A departure has its vehicle's."""

    cells: Cells
    info: Mapping[str, str]
    visit: Visit | None = None
    unloads: bool = False
    """Whether the vehicle brings pickups to this loading."""


def call_rows(problem: Problem, found: list[Itinerary]) -> list[list[CallRow]]:
    """The rows of each route, with the driver's pauses among them."""
    clock = Clock.of(problem)
    points = {location.id: location for location in problem.locations}
    depots = {depot.id: depot for depot in problem.depots}
    vehicles = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}

    def row(route: Route, before: Call, call: Call) -> CallRow:
        day = clock.day(call.start)
        cells = points[call.location].to_dict() | _times(route, call.start, call.end, clock)
        cells |= {
            "trip": call.trip,
            "stop": call.stop,
            "activity": call.activity,
            "dock": call.dock,
            "location": call.location,
            "distance": round(call.distance, 2),
            "map": geo_link(points[call.location]),
        }
        if call.trip is not None:
            cells |= {"arrive": clock.text(call.arrive, day), "end": clock.text(call.end, day)}
        if call.trip is not None or call.goods:
            cells |= {
                "quantity": None if call.activity == "collect" else _total(call.goods),
                "products": _products(call.goods),
                "on_board": round(call.on_board, 4),
            }
        if call.visit:
            return CallRow(
                cells | _stop_cells(call.visit, clock), call.visit.order.info, call.visit
            )
        if call.activity == "load" or call.goods:
            boxes = (route.trips[(call.trip or 1) - 1].compartments or {}).items()
            listed = (f"{name}: {' + '.join(map(_amount, sizes))}" for name, sizes in boxes)
            cells |= {"depot": call.name or None, "compartments": "; ".join(listed) or None}
        if call.activity == "load":
            return CallRow(cells, depots[call.name].info, unloads=before.on_board > 0)
        return CallRow(cells, vehicles[route.vehicle].info if call.activity == "leave" else {})

    routes = []
    for route, calls in found:
        rows, pauses = [], deque(route.breaks)
        for before, call in pairwise([calls[0], *calls]):
            # A pause that ends as some work starts comes before that work.
            while pauses and call is not calls[0] and pauses[0].end <= call.start + 1e-3:
                rows.append(_pause_row(route, pauses.popleft(), clock))
            rows.append(row(route, before, call))
        routes.append(rows + [_pause_row(route, pause, clock) for pause in pauses])
    return routes


def _times(route: Route, start: float, end: float, clock: Clock) -> Cells:
    day = clock.day(start)
    return {
        "vehicle": route.vehicle,
        "day": day,
        "date": clock.date(day),
        "start": clock.text(start, day),
        "timeline_start": round(start, 4),
        "timeline_end": round(end, 4),
    }


def _pause_row(route: Route, pause: Break, clock: Clock) -> CallRow:
    cells = _times(route, pause.start, pause.end, clock)
    end = clock.text(pause.end, clock.day(pause.start))
    return CallRow(cells | {"activity": pause_name(pause), "end": end}, {})


def _stop_cells(visit: Visit, clock: Clock) -> Cells:
    stop, order = visit.stop, visit.order
    windows = order.origin.windows if stop.origin and order.origin else order.windows
    day = 1 if order.days or order.patterns else clock.day(stop.start)
    return {
        "order": order.id,
        "windows": "; ".join(clock.window(span, day) for span in windows) or None,
        "collected": _total(stop.collected) if visit.collects else None,
        "collected_products": _products(stop.collected),
        "late": clock.length(visit.late) or None,
        "turn": visit.turn or None,
    }


def _total(goods: Mapping[str, float]) -> float:
    return round(sum(goods.values()), 4)


def _products(goods: Mapping[str, float]) -> str | None:
    listed = "; ".join(f"{name}: {_amount(amount)}" for name, amount in goods.items())
    return listed if goods.keys() - {PLAIN_PRODUCT} else None


def geo_link(location: Location) -> Link | None:
    """An address that a phone opens in its map (RFC 5870)."""
    if location.lat is None or location.lon is None:
        return None
    degrees = (f"{part:.6f}".rstrip("0").rstrip(".") for part in (location.lat, location.lon))
    return Link(f"geo:{','.join(degrees)}")


def info_headers(labels: Iterable[str], taken: Iterable[str]) -> dict[str, str]:
    """A header for each label, which no other column has."""
    used, headers = set(taken), {}
    for label in dict.fromkeys(labels):
        header = label
        while header in used:
            header = f"info: {header}"
        used.add(header)
        headers[label] = header
    return headers


def _amount(quantity: float) -> str:
    return f"{round(quantity, 4):.15g}"
