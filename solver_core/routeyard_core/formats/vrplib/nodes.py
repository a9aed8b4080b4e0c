"""VRPLIB's view of a problem: one row of nodes, each a depot or an order."""

from typing import Protocol, TypeVar

from routeyard_core.model import Depot, Order, Problem, Vehicle


class _Placed(Protocol):
    @property
    def location(self) -> str: ...


_Node = TypeVar("_Node", bound=_Placed)


def nodes_of(problem: Problem) -> list[Depot | Order]:
    """Depots, then orders. A benchmark file's nodes, which bear their numbers, keep its order."""
    nodes: list[Depot | Order] = [*problem.depots, *problem.orders]
    return in_file_order(problem, nodes) if all(n.id == n.location for n in nodes) else nodes


def in_file_order(problem: Problem, nodes: list[_Node]) -> list[_Node]:
    """In the order of the locations, if these are numbers with one node each."""
    by_location = {node.location: node for node in nodes}
    numbered = all(name.isdecimal() for name in by_location)
    if numbered and len(by_location) == len(nodes) == len(problem.locations):
        return [by_location[location.id] for location in problem.locations]
    return nodes


def fleet_of(problem: Problem) -> list[tuple[str, Vehicle]]:
    """Each single vehicle and its name, in the order of their numbers."""
    return [(name, vehicle) for vehicle in problem.vehicles for name in vehicle.names]


def depots_of(problem: Problem, vehicle: Vehicle) -> list[Depot]:
    """Where the vehicle may load, with the depot at its start first."""
    named = vehicle.depots
    allowed = [depot for depot in problem.depots if named is None or depot.id in named]
    return sorted(allowed, key=lambda depot: depot.location != vehicle.start)


def plain(number: float) -> str:
    """A number as short as it can be written without losing a digit."""
    return str(int(number)) if float(number).is_integer() else repr(number)
