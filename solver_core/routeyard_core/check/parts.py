"""A problem's parts by the names that plans use, and the formulas that several rules share."""

from routeyard_core.check.travel import Roads
from routeyard_core.model import Depot, Dock, Order, Problem, Vehicle


class Parts:
    """Finds what a plan names."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.roads = Roads(problem)
        self.orders = {order.id: order for order in problem.orders}
        self.depots = {depot.id: depot for depot in problem.depots}
        self.vehicles = {name: vehicle for vehicle in problem.vehicles for name in vehicle.names}


def may_serve(vehicle: Vehicle, name: str, order: Order) -> bool:
    """Whether the order admits the one of these vehicles that plans call `name`."""
    return order.vehicles is None or vehicle.id in order.vehicles or name in order.vehicles


def may_load(vehicle: Vehicle, depot: Depot) -> bool:
    return vehicle.depots is None or depot.id in vehicle.depots


def handles(holder: Vehicle | Depot, product: str) -> bool:
    return holder.products is None or product in holder.products


def is_divisible(order: Order) -> bool:
    """Whether the order may get only some of its products."""
    return order.partial and not order.required


def is_preloaded(vehicle: Vehicle, depot: Depot, trip_index: int) -> bool:
    return vehicle.preloaded and trip_index == 0 and depot.location == vehicle.start


def loading_time(depot: Depot, dock: Dock | None, load: float) -> float:
    if dock is not None and dock.rate is not None:
        return depot.setup_time + load / dock.rate
    return depot.setup_time + depot.time_per_unit * load


def service_time(vehicle: Vehicle, order: Order, quantity: float) -> float:
    return order.service_time + (order.time_per_unit + vehicle.time_per_unit) * quantity


def interchangeable(problem: Problem) -> list[tuple[Vehicle, list[str]]]:
    """The fleet, in groups of names that no rule tells apart."""
    singled_out = {name for order in problem.orders for name in order.vehicles or ()}
    groups = []
    for vehicle in problem.vehicles:
        groups += [(vehicle, [name]) for name in vehicle.names if name in singled_out]
        if rest := [name for name in vehicle.names if name not in singled_out]:
            groups.append((vehicle, rest))
    return groups
