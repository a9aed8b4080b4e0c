"""The tables of what is driven: trips, drivers' days and stops."""

from collections.abc import Iterable, Mapping, Sequence

from routeyard.reports.blocks import Section, Table, Tag
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.wording import number
from routeyard_core.check.rules.times.pay import pay
from routeyard_core.formats.exports.visits import Visit, pause_name

_MOST_LABELS = 30


def driven_tables(itinerary: Itinerary) -> list[Section]:
    return [_trips(itinerary), *_drivers(itinerary), *_stops(itinerary), *_info(itinerary)]


def info_labels(infos: Iterable[Mapping[str, str]]) -> list[str]:
    return list(dict.fromkeys(label for info in infos for label in info))[:_MOST_LABELS]


def _table(rows: Sequence[Mapping[str, object]], tags: Sequence[Tag]) -> Table:
    """Without the columns that no row fills."""
    used = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    return Table(used, [[row[name] for name in used] for row in rows], tags)


def _trips(itinerary: Itinerary) -> Section:
    def columns(count: int, tour: Tour) -> dict[str, object]:
        trip = tour.trip
        ends = tour.visits[-1].stop.end if tour.visits else trip.load_end
        boxes = (trip.compartments or {}).items()
        when = "Loading to last stop" if itinerary.problem.depots else "Start to last stop"
        return {
            "No.": count,
            "Vehicle": tour.route.vehicle,
            "Depot": trip.depot,
            "Dock": trip.dock,
            when: itinerary.timeline.span(trip.load_start, ends),
            "Load": tour.load,
            "Most aboard": tour.most_aboard if itinerary.collects else None,
            "Boxes": "; ".join(f"{p}: {' + '.join(map(number, b))}" for p, b in boxes) or None,
            "Distance": round(tour.distance, 1),
            "Stops": " → ".join(f"collect {s.order}" if s.origin else s.order for s in trip.stops),
        }

    rows = [columns(count, tour) for count, tour in enumerate(itinerary.tours, 1)]
    return Section("Trips", [_table(rows, [tour.tag for tour in itinerary.tours])])


def _drivers(itinerary: Itinerary) -> list[Section]:
    """A section if there are pauses or pay."""
    timeline, lasts = itinerary.timeline, [tour for tour in itinerary.tours if tour.is_last]
    if not itinerary.verdict.totals["time_cost"] and not any(tour.route.breaks for tour in lasts):
        return []

    def columns(tour: Tour) -> dict[str, object]:
        route, after = tour.route, tour.vehicle.overtime_after
        duration = route.end - route.start
        overtime = 0.0 if after is None else round(max(duration - after, 0.0), 3)
        day = timeline.day_of(route.start)
        pauses = (f"{pause_name(p)} {timeline.span(p.start, p.end, day)}" for p in route.breaks)
        return {
            "Vehicle": route.vehicle,
            "Route": timeline.span(route.start, route.end),
            "Duration": timeline.duration(duration),
            "Overtime": timeline.duration(overtime) if overtime else None,
            "Pay": pay(tour.vehicle, duration) or None,
            "Breaks and rests": "; ".join(pauses) or None,
        }

    return [Section("Drivers", [_table(list(map(columns, lasts)), [tour.tag for tour in lasts])])]


def _stops(itinerary: Itinerary) -> list[Section]:
    """A section if orders have `info`, or some stop is more than one delivery on time."""
    timeline, labels = itinerary.timeline, info_labels(v.order.info for v in itinerary.visits)
    is_plain = not itinerary.collects and not any(v.turn or v.late for v in itinerary.visits)
    if is_plain and not labels:
        return []

    def columns(tour: Tour, visit: Visit) -> dict[str, object]:
        stop = visit.stop
        when = timeline.span(stop.start, stop.end)
        own: dict[str, object] = {"Vehicle": tour.route.vehicle, "When": when, "Order": stop.order}
        if is_plain:
            return own
        return own | {
            "Stop": visit.turn or None,
            "Activity": visit.activity if itinerary.collects else None,
            "Delivered": sum(stop.delivered.values()) if visit.delivers else None,
            "Collected": sum(stop.collected.values()) if visit.collects else None,
            "Aboard": visit.aboard if itinerary.collects else None,
            "Late by": timeline.duration(visit.late) if visit.late else None,
        }

    made = [(tour, visit) for tour in itinerary.tours for visit in tour.visits]
    table = _table([columns(*one) for one in made], [tour.tag for tour, _ in made])
    rows = [
        [*row, *map(visit.order.info.get, labels)]
        for row, (_, visit) in zip(table.rows, made, strict=True)
    ]
    return [Section("Stops", [Table([*table.columns, *labels], rows, table.tags)])]


def _info(itinerary: Itinerary) -> list[Section]:
    problem, sections = itinerary.problem, []
    for title, parts in (("Vehicle", problem.vehicles), ("Depot", problem.depots)):
        if labels := info_labels(part.info for part in parts):
            listed = [(part.id, *map(part.info.get, labels)) for part in parts if part.info]
            sections.append(Section(f"{title}s", [Table([title, *labels], listed)]))
    return sections
