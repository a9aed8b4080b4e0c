"""The sections about one plan."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from routeyard.reports.blocks import Block, Figure, Filtered, Headline, Note, Section, Table
from routeyard.reports.gantt import dock_gantt, vehicle_gantt
from routeyard.reports.itinerary import Itinerary, Tour
from routeyard.reports.loads import load_chart
from routeyard.reports.route_map import route_map
from routeyard.reports.search_sections import search_sections
from routeyard.reports.wording import counted, level_names, measure_name, number, percent

_MOST_VIOLATIONS_LISTED = 1000
_MOST_LABELS = 30


def plan_headline(itinerary: Itinerary) -> list[Block]:
    """The verdict, the main figures, and any rule that is broken."""
    blocks: list[Block] = [_verdict(itinerary), Headline(_figures(itinerary))]
    broken = [found for found in itinerary.verdict.violations if found.code != "missing_order"]
    if broken:
        rows = [(found.code, found.place, found.detail) for found in broken]
        table = Table(["Rule", "Where", "What is wrong"], rows[:_MOST_VIOLATIONS_LISTED])
        cut = f"The first {len(table.rows):,}. routeyard check lists all."
        blocks.append(Section("Broken rules", [table], cut if len(rows) > len(table.rows) else ""))
    return blocks


def plan_details(itinerary: Itinerary, of_campaign: Sequence[Block] = ()) -> list[Block]:
    """What is to be driven, what is not, and then how it was found."""
    driven: list[Block] = [route_map(itinerary)] if itinerary.problem.orders else []
    if itinerary.tours:
        driven += [vehicle_gantt(itinerary), *dock_gantt(itinerary)]
        driven += [load_chart(itinerary), _trips(itinerary), *_stops(itinerary)]
        orders = [(order.id, tour.tag) for tour in itinerary.tours for _, order in tour.calls]
        days = {day: itinerary.timeline.day_title(day) for day in itinerary.days}
        driven = [Filtered(itinerary.vehicles, days, orders, driven)]
    return [
        *driven,
        *([_unserved(itinerary)] if itinerary.unserved else []),
        _totals(itinerary),
        *of_campaign,
        *search_sections(itinerary.problem, itinerary.plan),
    ]


def _verdict(itinerary: Itinerary) -> Note:
    violations = itinerary.verdict.violations
    missing = sum(found.code == "missing_order" for found in violations)
    if broken := len(violations) - missing:
        return Note(f"Do not use this plan: it has {counted(broken, 'violation')}.", "bad")
    if missing:
        text = f"This plan leaves out {counted(missing, 'required order')}, listed below."
        return Note(f"{text} It keeps every other rule.", "warning")
    served = "every required order" if itinerary.unserved else "every order"
    proof = itinerary.plan.proof
    optimal = " It is proven optimal." if proof and proof.status == "optimal" else ""
    return Note(f"This plan keeps every rule and serves {served}.{optimal}", "good")


def _figures(itinerary: Itinerary) -> list[Figure]:
    problem, totals, tours = itinerary.problem, itinerary.verdict.totals, itinerary.tours
    orders, left_out = len(problem.orders), len(itinerary.unserved)
    unit = " km" if problem.travel.metric == "haversine" or problem.travel.on_roads else ""
    fleet = len(itinerary.parts.vehicles)
    days = f"loaded on {len(itinerary.days)} days" if len(itinerary.days) > 1 else ""
    figures = [
        Figure("Orders served", number(orders - left_out), f"of {orders:,}"),
        Figure("Distance", number(totals["distance"]) + unit),
        Figure("Vehicles", number(totals["vehicles"]), f"of {fleet:,}"),
        Figure("Trips", number(totals["trips"]), days),
        Figure("Time on routes", itinerary.timeline.length(totals["duration"])),
    ]
    limited = [(tour.load, tour.vehicle.capacity) for tour in tours if tour.vehicle.capacity]
    if limited:
        loads, capacities = map(sum, zip(*limited, strict=True))
        figures.append(Figure("Load factor", percent(loads, capacities), "of the trips' capacity"))
    cost = totals["fixed_cost"] + totals["travel_cost"]
    if cost != totals["distance"]:
        figures.append(Figure("Cost", number(cost), f"{number(totals['fixed_cost'])} of it fixed"))
    return figures


def _trips(itinerary: Itinerary) -> Section:
    def columns(count: int, tour: Tour) -> dict[str, object]:
        trip = tour.trip
        ends = tour.calls[-1][0].end if tour.calls else trip.load_end
        boxes = (trip.compartments or {}).items()
        return {
            "No.": count,
            "Vehicle": tour.route.vehicle,
            "Depot": trip.depot,
            "Dock": trip.dock,
            "Loading to last stop": itinerary.timeline.span(trip.load_start, ends),
            "Load": tour.load,
            "Boxes": "; ".join(f"{p}: {' + '.join(map(number, b))}" for p, b in boxes) or None,
            "Distance": round(tour.distance, 1),
            "Stops": " → ".join(stop.order for stop in trip.stops),
        }

    rows = [columns(count, tour) for count, tour in enumerate(itinerary.tours, 1)]
    used = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    tags = [tour.tag for tour in itinerary.tours]
    return Section("Trips", [Table(used, [[row[name] for name in used] for row in rows], tags)])


def _stops(itinerary: Itinerary) -> list[Section]:
    """A section if orders, vehicles or depots have `info`."""
    tours, problem, sections = itinerary.tours, itinerary.problem, []
    if labels := _labels(order.info for tour in tours for _, order in tour.calls):
        rows, tags = [], []
        for tour in tours:
            for stop, order in tour.calls:
                times = itinerary.timeline.span(stop.start, stop.end)
                rows.append((tour.route.vehicle, times, order.id, *map(order.info.get, labels)))
                tags.append(tour.tag)
        sections.append(
            Section("Stops", [Table(["Vehicle", "When", "Order", *labels], rows, tags)])
        )
    for title, parts in (("Vehicle", problem.vehicles), ("Depot", problem.depots)):
        if labels := _labels(part.info for part in parts):
            listed = [(part.id, *map(part.info.get, labels)) for part in parts if part.info]
            sections.append(Section(f"{title}s", [Table([title, *labels], listed)]))
    return sections


def _labels(infos: Iterable[Mapping[str, str]]) -> list[str]:
    return list(dict.fromkeys(label for info in infos for label in info))[:_MOST_LABELS]


def _unserved(itinerary: Itinerary) -> Section:
    reasons = {entry.order: entry for entry in itinerary.plan.unserved}
    rows, counts = [], Counter[str]()
    labels = _labels(order.info for order in itinerary.unserved)
    for order in sorted(itinerary.unserved, key=lambda order: not order.required):
        entry = reasons.get(order.id)
        reason = entry.reason.replace("_", " ") if entry and entry.reason else "no reason recorded"
        counts[reason] += 1
        own = (order.id, order.required, order.total_demand, reason, entry and entry.detail)
        rows.append((*own, *map(order.info.get, labels)))
    tally = ", ".join(f"{reason} ({count:,})" for reason, count in counts.most_common())
    table = Table(["Order", "Required", "Demand", "Reason", "Why", *labels], rows)
    return Section("Unserved orders", [table], f"{counted(len(rows), 'order')}: {tally}.")


def _totals(itinerary: Itinerary) -> Section:
    verdict = itinerary.verdict
    levels = zip(level_names(itinerary.problem), verdict.objective, strict=True)
    order = ", then ".join(f"{name.lower()} ({number(value)})" for name, value in levels)
    table = Table([measure_name(term) for term in verdict.totals], [list(verdict.totals.values())])
    return Section("Objective and totals", [table], f"Minimised: {order or 'nothing'}.")
