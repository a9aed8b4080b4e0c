"""Driver sheets and dock bookings, as a workbook or as one CSV file."""

from collections.abc import Sequence

from routeyard_core.check.rules.times.pay import pay
from routeyard_core.formats.exports.calls import CallRow, Cells, call_rows, info_headers
from routeyard_core.formats.exports.driver_sheets import driver_sheet
from routeyard_core.formats.exports.itinerary import Clock, Itinerary, itineraries
from routeyard_core.formats.tables.files.csv_files import csv_bytes
from routeyard_core.formats.tables.files.workbooks import workbook_bytes
from routeyard_core.formats.tables.grid import Cell, Sheet
from routeyard_core.model import Plan, Problem, Vehicle

_CALL = (
    "vehicle", "day", "trip", "stop", "activity", "order", "depot", "dock", "location", "arrive",
    "start", "end", "windows", "quantity", "products", "compartments", "on_board", "distance",
)  # fmt: skip
_IF_USED = ("collected", "collected_products", "late", "turn")
_BOOKING = ("depot", "dock", "day", "start", "end", "vehicle", "trip", "quantity", "products")
_ROUTE = ("vehicle", "day", "start", "end", "trips", "stops", "quantity", "distance")
_ROUTE_IF_USED = ("collected", "late", "breaks", "overtime", "pay")
_UNSERVED = ("order", "reason", "detail")
_EXACT = ("timeline_start", "timeline_end")


def plan_workbook(problem: Problem, plan: Plan) -> bytes:
    """Driver sheets; dock bookings; routes; every call in full; unserved orders; totals."""
    found, clock = itineraries(problem, plan), Clock.of(problem)
    routes = call_rows(problem, found)
    calls = [row for rows in routes for row in rows]
    bookings = sorted(
        (CallRow(row.cells, {}) for row in calls if row.cells["activity"] == "load"),
        key=lambda row: (row.cells["depot"], row.cells["dock"] or "", row.cells["timeline_start"]),
    )
    used = [
        name
        for name in _CALL
        if name not in ("dock", "products", "compartments", "windows")
        or any(row.cells.get(name) for row in calls)
    ]
    used += _filled(_IF_USED, calls)
    fleet = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}
    tours = [_route_row(one, fleet[one.route.vehicle], clock) for one in found]
    totals: list[list[Cell]] = [[term, round(value, 4)] for term, value in plan.totals.items()]
    summary: list[list[Cell]] = [["problem", problem.name], ["feasible", plan.feasible], *totals]
    return workbook_bytes(
        [
            driver_sheet(routes, clock),
            _sheet("Dock bookings", _dated(_BOOKING, problem), bookings),
            _sheet("Routes", _dated((*_ROUTE, *_filled(_ROUTE_IF_USED, tours)), problem), tours),
            _sheet("Unserved", _UNSERVED, _unserved(problem, plan)),
            Sheet("Summary", [["figure", "value"], *summary]),
            _sheet("Details", _dated((*used, *_axes(problem)), problem), calls),
        ]
    )


def plan_csv(problem: Problem, plan: Plan) -> bytes:
    """Every call of every route, the loadings with their docks, and then the unserved orders."""
    rows = [row for rows in call_rows(problem, itineraries(problem, plan)) for row in rows]
    rows += _unserved(problem, plan)
    columns = [*_CALL, *_axes(problem), *_EXACT, *_UNSERVED[1:]]
    columns += _filled((*_IF_USED, "date", "map"), rows)
    return csv_bytes(_sheet("", columns, rows).rows)


def _sheet(name: str, columns: Sequence[str], rows: Sequence[CallRow]) -> Sheet:
    """These columns, and then one for each label of `info`."""
    headers = info_headers((label for row in rows for label in row.info), columns)
    lines = ([*map(row.cells.get, columns), *map(row.info.get, headers)] for row in rows)
    return Sheet(name, [[*columns, *headers.values()], *lines])


def _filled(columns: Sequence[str], rows: Sequence[CallRow]) -> list[str]:
    return [name for name in columns if any(row.cells.get(name) is not None for row in rows)]


def _dated(columns: Sequence[str], problem: Problem) -> Sequence[str]:
    after = columns.index("day") + 1
    return [*columns[:after], "date", *columns[after:]] if problem.start_date else columns


def _unserved(problem: Problem, plan: Plan) -> list[CallRow]:
    info = {order.id: order.info for order in problem.orders}
    return [CallRow(dict(o) | {"activity": "unserved"}, info[o.order]) for o in plan.unserved]


def _axes(problem: Problem) -> tuple[str, ...]:
    axes = ("lat", "lon", "x", "y")
    return tuple(a for a in axes if any(getattr(p, a) is not None for p in problem.locations))


def _route_row(itinerary: Itinerary, vehicle: Vehicle, clock: Clock) -> CallRow:
    route, visits = itinerary.route, [call.visit for call in itinerary.calls if call.visit]
    day, duration = clock.day(route.start), route.end - route.start
    overtime = 0.0 if vehicle.overtime_after is None else duration - vehicle.overtime_after
    pauses = (f"{clock.text(one.start, day)}-{clock.text(one.end, day)}" for one in route.breaks)
    cells: Cells = {
        "vehicle": route.vehicle,
        "day": day,
        "date": clock.date(day),
        "start": clock.text(route.start, day),
        "end": clock.text(route.end, day),
        "trips": len(route.trips),
        "stops": sum(len(trip.stops) for trip in route.trips),
        "quantity": round(sum(sum(visit.stop.delivered.values()) for visit in visits), 4),
        "distance": round(itinerary.distance, 2),
        "collected": round(sum(sum(visit.stop.collected.values()) for visit in visits), 4) or None,
        "late": clock.length(sum(visit.late for visit in visits)) or None,
        "breaks": "; ".join(pauses) or None,
        "overtime": clock.length(max(overtime, 0.0)) or None,
        "pay": round(pay(vehicle, duration), 2) or None,
    }
    return CallRow(cells, vehicle.info)
