"""Which vehicle may serve which order, load at which depot, and with which products."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import cache, partial, reduce
from operator import and_
from typing import TYPE_CHECKING

from routeyard_core.check.parts import Parts
from routeyard_core.check.rules.base import RouteView, Rule, Screen, Stage, TripView
from routeyard_core.check.texts import quoted
from routeyard_core.check.violations import (
    Finding,
    Reason,
)
from routeyard_core.model import Depot, Order, Vehicle

if TYPE_CHECKING:
    from routeyard_core.check.insertion.bounds import Insertion
    from routeyard_core.check.insertion.legs import Flags
    from routeyard_core.check.insertion.places import Places


def may_serve(vehicle: Vehicle, name: str, order: Order) -> bool:
    """Whether the order admits the one of these vehicles that plans call `name`."""
    return order.vehicles is None or vehicle.id in order.vehicles or name in order.vehicles


def may_load(vehicle: Vehicle, depot: Depot) -> bool:
    return vehicle.depots is None or depot.id in vehicle.depots or not depot.id


def handles(holder: Vehicle | Depot, product: str) -> bool:
    return holder.products is None or product in holder.products


class Access(Rule):
    def check_trip(self, parts: Parts, view: TripView) -> Iterator[Finding]:
        vehicle, depot = view.vehicle, view.depot
        if not may_load(vehicle, depot):
            yield Finding("depot_not_allowed", f'The vehicle may not load at "{depot.id}".')
        for product in view.carried:
            if not handles(vehicle, product):
                yield Finding("vehicle_product", f'The vehicle may not carry "{product}".')
            if product in view.goods and not handles(depot, product):
                yield Finding("depot_product", f'Depot "{depot.id}" does not hold "{product}".')

    def check_route(self, parts: Parts, view: RouteView) -> Iterator[Finding]:
        name = view.route.vehicle
        for order, where in view.visits:
            if not may_serve(view.vehicle, name, order):
                detail = f'The order does not list "{name}" among its vehicles.'
                yield Finding("vehicle_not_allowed", detail, where)

    def screens(self, places: Places) -> Iterator[Screen]:
        """A depot where the vehicle may not load has no place to begin with."""

        @cache
        def carried(product: str) -> Flags:
            return places.of_vehicle(lambda vehicle: handles(vehicle, product)) > 0

        @cache
        def held(product: str) -> Flags:
            return places.of_depot(lambda depot: handles(depot, product)) > 0

        def by_vehicle(insertion: Insertion, passing: Flags) -> Flags:
            if insertion.order.vehicles is not None:
                passing = places.on_vehicles(insertion.order.vehicles)
            return reduce(and_, map(carried, insertion.carried), passing)

        def by_depot(insertion: Insertion, passing: Flags) -> Flags:
            return reduce(and_, map(held, insertion.loaded), passing)

        cause = partial(_no_supply, places)
        yield Screen(Stage.ACCESS, "which vehicles may carry it", by_vehicle, cause)
        yield Screen(Stage.ACCESS, "the products that the depot holds", by_depot, cause)


def _no_supply(places: Places, insertion: Insertion, _: Flags) -> Reason:
    order, goods = insertion.order, insertion.carried
    allowed = [
        vehicle
        for vehicle in places.available
        if any(may_serve(vehicle, name, order) for name in vehicle.names)
    ]
    if not allowed:
        return "no_vehicle", "no vehicle that may serve it is available"
    if not any(all(handles(vehicle, product) for product in goods) for vehicle in allowed):
        return "no_vehicle", f"no vehicle that is allowed there may carry {_listed(goods)}"
    depots, goods = places.parts.problem.depots, insertion.loaded
    products = _listed(goods)
    if not any(all(handles(depot, product) for product in goods) for depot in depots):
        return "no_depot", f"no depot holds {products}"
    holding = f" that holds {products}" if goods else ""
    return "no_depot", f"no vehicle that may carry it may load at a depot{holding}"


def _listed(products: Collection[str]) -> str:
    return quoted(products) + (" together" if len(products) > 1 else "")
