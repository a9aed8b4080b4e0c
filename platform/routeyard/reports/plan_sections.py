"""The sections about one plan."""

from collections import Counter
from collections.abc import Sequence

from routeyard.reports.blocks import Block, Figure, Filtered, Headline, Note, Section, Table
from routeyard.reports.differences import difference_sections
from routeyard.reports.gantt import dock_gantt, vehicle_gantt
from routeyard.reports.itinerary import Itinerary
from routeyard.reports.loads import aboard_chart, load_chart
from routeyard.reports.plan_tables import driven_tables, info_labels
from routeyard.reports.route_map import route_map
from routeyard.reports.search_sections import search_sections
from routeyard.reports.wording import counted, level_names, measure_name, number, percent
from routeyard_core.replanning.differences import recorded_differences

_MOST_VIOLATIONS_LISTED = 1000


def plan_headline(itinerary: Itinerary) -> list[Block]:
    """The verdict, the main figures, and any rule that is broken."""
    blocks: list[Block] = [_verdict(itinerary), Headline(_figures(itinerary))]
    broken = [found for found in itinerary.verdict.violations if found.code != "missing_order"]
    if broken:
        rows = [(found.code, found.place, found.detail) for found in broken]
        table = Table(["Rule", "Where", "What is wrong"], rows[:_MOST_VIOLATIONS_LISTED])
        cut = f"The first {len(table.rows):,}. routeyard check lists all."
        blocks.append(Section("Broken rules", [table], cut if len(rows) > len(table.rows) else ""))
    if found := recorded_differences(itinerary.problem, itinerary.plan):
        blocks += difference_sections(itinerary.problem, found, folded=True)
    return blocks


def plan_details(itinerary: Itinerary, of_campaign: Sequence[Block] = ()) -> list[Block]:
    """What is to be driven, what is not, and then how it was found."""
    driven: list[Block] = [route_map(itinerary)] if itinerary.problem.orders else []
    if itinerary.tours:
        driven += [vehicle_gantt(itinerary), *dock_gantt(itinerary)]
        driven += [load_chart(itinerary), *aboard_chart(itinerary), *driven_tables(itinerary)]
        orders = [(visit.order.id, tour.tag) for tour in itinerary.tours for visit in tour.visits]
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
    stand_ins = itinerary.plan.replan.stand_ins if itinerary.plan.replan else ()
    orders, left_out = len(problem.orders) - len(stand_ins), len(itinerary.unserved)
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
    limited = [(tour.most_aboard, tour.vehicle.capacity) for tour in tours if tour.vehicle.capacity]
    if limited:
        loads, capacities = map(sum, zip(*limited, strict=True))
        figures.append(Figure("Load factor", percent(loads, capacities), "of the trips' capacity"))
    cost = totals["fixed_cost"] + totals["travel_cost"] + totals["time_cost"]
    if cost != totals["distance"]:
        paid = f", {number(totals['time_cost'])} pay" if totals["time_cost"] else ""
        figures.append(
            Figure("Cost", number(cost), f"{number(totals['fixed_cost'])} of it fixed{paid}")
        )
    if late := [visit.late for visit in itinerary.visits if visit.late]:
        worst = itinerary.timeline.duration(max(late))
        figures.append(Figure("Late stops", number(len(late)), f"by up to {worst}"))
    return figures


def _unserved(itinerary: Itinerary) -> Section:
    reasons = {entry.order: entry for entry in itinerary.plan.unserved}
    rows, counts = [], Counter[str]()
    labels = info_labels(order.info for order in itinerary.unserved)
    measures = ["Demand", "Pickup"][: 1 + any(order.has_pickup for order in itinerary.unserved)]
    for order in sorted(itinerary.unserved, key=lambda order: not order.required):
        entry = reasons.get(order.id)
        reason = entry.reason.replace("_", " ") if entry and entry.reason else "no reason recorded"
        counts[reason] += 1
        loads = (order.total_demand, order.total_pickup)[: len(measures)]
        own = (order.id, order.required, *loads, reason, entry and entry.detail)
        rows.append((*own, *map(order.info.get, labels)))
    tally = ", ".join(f"{reason} ({count:,})" for reason, count in counts.most_common())
    table = Table(["Order", "Required", *measures, "Reason", "Why", *labels], rows)
    return Section("Unserved orders", [table], f"{counted(len(rows), 'order')}: {tally}.")


def _totals(itinerary: Itinerary) -> Section:
    verdict = itinerary.verdict
    levels = zip(level_names(itinerary.problem), verdict.objective, strict=True)
    order = ", then ".join(f"{name.lower()} ({number(value)})" for name, value in levels)
    table = Table([measure_name(term) for term in verdict.totals], [list(verdict.totals.values())])
    return Section("Objective and totals", [table], f"Minimised: {order or 'nothing'}.")
