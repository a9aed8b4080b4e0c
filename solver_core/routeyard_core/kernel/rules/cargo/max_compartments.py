"""A trip has at most so many boxes or, on a vehicle without any, products.

It reads the cargo that the rule on compartments adds up.
"""

import math

from routeyard_core.kernel import hooks
from routeyard_core.kernel.compiler.binding import implements
from routeyard_core.kernel.compiler.language import Constant, Section, Table, accessor, kernel
from routeyard_core.kernel.constants import TOLERANCE
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.load import room_beside
from routeyard_core.kernel.rules.cargo.boxes import counted_boxes
from routeyard_core.kernel.rules.cargo.compartments import least_total, most_aboard
from routeyard_core.kernel.rules.source import Packed, Scratch, Source, limit_of
from routeyard_core.kernel.workspace import Workspace


class Limit(Constant):
    most: float
    first: int
    end: int
    """The fleet's rows of `borders`, one for each number of boxes."""


class Tables(Section):
    limits: Table[Limit]
    borders: Table[int]
    """Where the totals of so many boxes begin, and so where those of the row before end."""
    totals: Table[float]
    spaces: Table[float]
    """By number of boxes: the least that the products so far take."""
    products: Table[int]
    """Their number."""


own = accessor(Tables)


def pack(source: Source) -> Packed:
    if all(vehicle.max_compartments is None for vehicle in source.fleets):
        return None
    limits, borders, totals = [], [0], []
    for vehicle in source.fleets:
        first = len(borders) - 1
        for known in counted_boxes(source.problem, vehicle):
            totals += list(known)
            borders.append(len(totals))
        limits.append((limit_of(vehicle.max_compartments), first, len(borders) - 1))
    tables = {"limits": limits, "borders": borders, "totals": totals}
    return tables | {"spaces": Scratch(len(borders)), "products": [len(source.products)]}


@implements(hooks.cargo_fits)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    limit, carried = own(w).limits[vehicle.fleet], 0
    for product in range(own(w).products[0]):
        carried += int(most_aboard(w, product) > TOLERANCE)
    if carried > limit.most:
        return False
    return limit.first == limit.end or room_beside(vehicle, least_space(w, limit)) >= 0.0


@kernel
def least_space(w: Workspace, limit: Limit) -> float:
    """A product that gets more boxes may waste less of them."""
    borders, spaces = own(w).borders[limit.first :], own(w).spaces[: limit.end - limit.first + 1]
    for count in range(len(spaces)):
        spaces[count] = 0.0
    for product in range(own(w).products[0]):
        quantity = most_aboard(w, product)
        for count in range(len(spaces) - 1 if quantity > TOLERANCE else -1, -1, -1):
            least = math.inf
            for boxes in range(1, count + 1):
                space = least_total(own(w).totals[borders[boxes - 1] : borders[boxes]], quantity)
                least = min(least, space + spaces[count - boxes])
            spaces[count] = least
    return spaces[len(spaces) - 1]
