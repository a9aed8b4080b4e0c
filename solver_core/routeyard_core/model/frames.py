"""A plan's document as a data frame."""

import datetime
from collections.abc import Iterator
from typing import Any, Literal

from routeyard_core.errors import InputError
from routeyard_core.model.calendar import Clock, clock_of
from routeyard_core.model.ordinary import imported_pandas
from routeyard_core.model.problem import Problem

Rows = Literal["stops", "trips", "unserved"]
_Row = dict[str, Any]

_COLUMNS = {
    "stops": "vehicle day trip stop order origin depot arrive start end delivered collected",
    "trips": "vehicle day trip depot dock load_start load_end end load stops",
    "unserved": "order reason detail",
}
_TIMES = ("load_start", "load_end", "arrive", "start", "end")


def plan_frame(plan: dict[str, Any], problem: Problem | None, rows: Rows) -> Any:
    if rows not in _COLUMNS:
        raise InputError("rows", f"should be one of {', '.join(_COLUMNS)}, but is {rows!r}.")
    if not isinstance(problem, Problem | None):
        raise TypeError('to_frame takes a Problem first. For other rows, write rows="trips".')
    columns = _COLUMNS[rows].split()
    listed = {"stops": _stops, "trips": _trips, "unserved": _unserved}[rows](plan)
    records = [{name: row.get(name) for name in columns} for row in listed]
    if problem is not None:
        _add_from(problem, records)
    return imported_pandas().DataFrame(records, columns=None if records else columns)


def _trips(plan: dict[str, Any]) -> Iterator[_Row]:
    for route in plan["routes"]:
        for number, trip in enumerate(route["trips"], start=1):
            calls = trip["stops"]
            end = calls[-1]["end"] if calls else trip["load_end"]
            place = {"vehicle": route["vehicle"], "day": route["day"], "trip": number}
            yield trip | place | {"end": end, "stops": len(calls), "calls": calls}


def _stops(plan: dict[str, Any]) -> Iterator[_Row]:
    for trip in _trips(plan):
        for number, stop in enumerate(trip["calls"], start=1):
            goods = {
                way: sum(stop.get(way, {}).values(), 0.0) for way in ("delivered", "collected")
            }
            yield trip | {"stop": number, "origin": False} | stop | goods


def _unserved(plan: dict[str, Any]) -> Iterator[_Row]:
    yield from plan["unserved"]


def _add_from(problem: Problem, records: list[_Row]) -> None:
    orders = {order.id: order for order in problem.orders}
    locations = {location.id: location for location in problem.locations}
    clock = clock_of(problem)
    for record in records:
        if clock.is_clock:
            times = [name for name in _TIMES if name in record]
            record |= {f"{name}_time": _moment(clock, record[name]) for name in times}
        if "order" not in record:
            continue
        if (order := orders.get(record["order"])) is None:
            raise InputError(
                "problem", f'has no order "{record["order"]}", so it is not this plan\'s.'
            )
        site = order.origin if record.get("origin") and order.origin else order
        place = locations[site.location].to_dict()
        record |= {"location": place.pop("id")} | place
        record |= {f"info_{k}" if k in record else k: text for k, text in order.info.items()}


def _moment(clock: Clock, time: float) -> datetime.datetime | str:
    """A timestamp if the problem has dates, and otherwise a text such as "day 2 08:30"."""
    day, calendar = clock.day_of(time), clock.calendar
    if (date := clock.date_of(day)) is None:
        return clock.time_text(time)
    minutes = (time - (day - 1) * calendar.workday) / calendar.minute
    midnight = datetime.datetime.combine(date, datetime.time())
    return midnight + datetime.timedelta(seconds=round(60 * minutes))
