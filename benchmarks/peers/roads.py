"""Delivery problems on real, asymmetric driving times, made from Sartori and Buriol's files."""

from pathlib import Path

import routeyard

FAMILIES = ("ROADCVRP", "ROADVRPTW")
_FILES = ("bar-n400-1.txt", "ber-n400-1.txt", "nyc-n400-1.txt", "poa-n200-1.txt")
_STOPS_ON_A_FULL_ROUTE = 15


def files_in(folder: Path) -> list[tuple[str, str]]:
    """A large file of each city, in each family."""
    return [(family, name) for family in FAMILIES for name in _FILES if (folder / name).exists()]


def problem_of(family: str, path: Path) -> routeyard.Problem:
    """Both ends of each shipment become deliveries from the depot. ROADVRPTW keeps their hours."""
    source, timed = routeyard.read(path), family == "ROADVRPTW"
    orders = [
        {"id": end.location, "location": end.location, "demand": order.demand}
        | ({"windows": end.windows, "service_time": end.service_time} if timed else {})
        for order in source.orders
        for end in (order.origin, order)
        if end
    ]
    loads = [order.total_demand for order in source.orders]
    vehicle = source.vehicles[0].replace(
        count=len(orders) // 4,
        capacity=round(_STOPS_ON_A_FULL_ROUTE * sum(loads) / len(loads)),
        shift=source.vehicles[0].shift if timed else None,
    )
    return source.replace(orders=orders, vehicles=[vehicle], objective=["distance"])
