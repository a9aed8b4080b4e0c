"""The exact model's loads. Goods flow along a trip's arcs from its first order, which loads all.

What is collected is added up along the same arcs.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from routeyard_core.check.rules.access import handles
from routeyard_core.exact.network import Network, needs_no_loading
from routeyard_core.exact.program import Linear, total
from routeyard_core.model import Depot, Dock, Vehicle


class Loading(NamedTuple):
    """One way to load the trip that an order starts: whether it is `chosen`, and with what."""

    depot: Depot
    dock: Dock | None
    preloaded: bool
    chosen: Linear
    load: Linear


class _Flow(NamedTuple):
    """By order: what a trip that it starts has `loaded`, and what is `left` of that after it."""

    loaded: list[Linear]
    left: list[Linear]


class Cargo:
    """The rows about loads. `loadings` holds the ways to load each order's trip."""

    def __init__(self, network: Network) -> None:
        self._network, self._program = network, network.program
        self._vehicles = {shift.vehicle.id: shift.vehicle for shift in network.shifts}
        self._numbers = range(len(network.orders))
        self._starts: defaultdict[tuple[int, str, str, bool], list[Linear]] = defaultdict(list)
        for shift in network.shifts:
            for arc in shift.arcs:
                if arc.depot and arc.head is not None:
                    key = arc.head, shift.vehicle.id, arc.depot.id, needs_no_loading(shift, arc)
                    self._starts[key].append(arc.driven)
        self._leads: list[defaultdict[str, Linear]] = [defaultdict(Linear) for _ in self._numbers]
        for (head, vehicle, _, _), arcs in self._starts.items():
            self._leads[head][vehicle] += total(arcs)
        demand = sum(order.total_demand for order in network.orders)
        self._most = max(map(self._capacity, self._vehicles.values()), default=0.0)
        self._most = min(self._most, demand)
        loads, left = self._flow([self._delivered(number) for number in self._numbers], self._most)
        self._keep_capacities(loads)
        self._keep_room(left, [order.total_pickup for order in network.orders], self._capacity)
        self.loadings = [self._loadings(number, load) for number, load in enumerate(loads)]
        self._keep_stock()
        for name in sorted({name for own in self._vehicles.values() for name in own.dimensions}):
            self._keep_dimension(name)
        self._keep_products()

    @staticmethod
    def _capacity(vehicle: Vehicle) -> float:
        return math.inf if vehicle.capacity is None else vehicle.capacity

    def _delivered(self, number: int, only: str | None = None) -> Linear:
        return total(
            amount
            for shift in self._network.shifts
            for product, amount in shift.goods.get(number, {}).items()
            if only in (None, product)
        )

    def _flow(self, used: Sequence[Linear], most: float) -> _Flow:
        """If each order uses this much."""
        program = self._program
        loaded = [program.variable(0, most) for _ in used]
        balance = [[load] for load in loaded]
        left = [Linear() for _ in used]
        for (tail, head), driven in self._network.within_trips.items():
            aboard = program.variable(0, most)
            program.at_most(aboard, most * driven)
            balance[head].append(aboard)
            left[tail] += aboard
        for number, flows in enumerate(balance):
            program.equal(total(flows), used[number] + left[number])
            program.at_most(loaded[number], most * total(self._leads[number].values()))
        return _Flow(loaded, left)

    def _collected(self, pickups: Sequence[float]) -> list[Linear]:
        """At least what its trip has collected as it leaves each order."""
        program = self._program
        so_far = [program.variable(0, sum(pickups)) for _ in pickups]
        for amount, own, served in zip(pickups, so_far, self._network.served, strict=True):
            program.at_most(amount * served, own)
        for (tail, head), driven in self._network.within_trips.items():
            program.at_most(so_far[tail] + pickups[head], so_far[head], when=driven)
        return so_far

    def _keep_room(
        self, left: Sequence[Linear], pickups: Sequence[float], limit: Callable[[Vehicle], float]
    ) -> None:
        """What is aboard after each stop keeps the limit of the vehicle that serves it."""
        if not any(pickups):
            return
        for number, collected in enumerate(self._collected(pickups)):
            for vehicle in self._vehicles.values():
                shifts = (shift for shift in self._network.shifts if shift.vehicle is vehicle)
                visit = total(shift.visits.get(number, 0.0) for shift in shifts)
                self._program.at_most(left[number] + collected, limit(vehicle), when=visit)

    def _share(self, chosen: Linear, most: float) -> Linear:
        """A part of a load that is 0 unless `chosen`."""
        share = self._program.variable(0, most)
        self._program.at_most(share, most * chosen)
        return share

    def _keep_capacities(self, loads: Sequence[Linear]) -> None:
        for leads, load in zip(self._leads, loads, strict=True):
            shares = []
            for name, starts_trip in leads.items():
                vehicle = self._vehicles[name]
                shares.append(self._share(starts_trip, min(self._most, self._capacity(vehicle))))
                self._program.at_most(vehicle.min_load * starts_trip, shares[-1])
                if vehicle.capacity is not None:
                    spare = vehicle.capacity * starts_trip - shares[-1]
                    self._network.terms.add({"empty_space": 1}, spare)
            self._program.equal(total(shares), load)

    def _loadings(self, number: int, load: Linear) -> list[Loading]:
        loadings = []
        for depot in self._network.depots:
            for preloaded in (False, True):
                keys = ((number, name, depot.id, preloaded) for name in self._vehicles)
                if not (arcs := [arc for key in keys for arc in self._starts.get(key, ())]):
                    continue
                docks = depot.docks if depot.docks and not preloaded else (None,)
                choices = [self._program.binary() for _ in docks]
                self._program.equal(total(choices), total(arcs))
                loadings += [
                    Loading(depot, dock, preloaded, chosen, self._share(chosen, self._most))
                    for dock, chosen in zip(docks, choices, strict=True)
                ]
        self._program.equal(total(loading.load for loading in loadings), load)
        return loadings

    def _keep_stock(self) -> None:
        for depot in self._network.parts.problem.depots:
            if depot.stock is not None:
                drawn = (way.load for ways in self.loadings for way in ways if way.depot is depot)
                self._program.at_most(total(drawn), depot.stock)

    def _keep_dimension(self, name: str) -> None:
        network = self._network

        def limit(vehicle: Vehicle) -> float:
            return vehicle.dimensions.get(name, math.inf)

        sizes = [order.delivery_dimensions.get(name, 0.0) for order in network.orders]
        most = sum(sizes)
        used = [size * served for size, served in zip(sizes, network.served, strict=True)]
        loads, left = self._flow(used, most)
        for leads, load in zip(self._leads, loads, strict=True):
            room = (min(most, limit(self._vehicles[own])) * starts for own, starts in leads.items())
            self._program.at_most(load, total(room))
        pickups = [order.collected_dimensions.get(name, 0.0) for order in network.orders]
        self._keep_room(left, pickups, limit)

    def _keep_products(self) -> None:
        """Follows each product on its own, where boxes, a depot's range or a group needs it."""
        orders, vehicles = self._network.orders, self._vehicles.values()
        boxed = any(own.compartments or own.max_compartments is not None for own in vehicles)
        groups = self._network.parts.problem.rules.incompatible
        grouped = {product for group in groups for product in group}
        peaks: list[dict[str, Linear]] = [{} for _ in orders]
        for product in sorted({name for o in orders for name in (*o.quantities, *o.pickups)}):
            everywhere = all(handles(depot, product) for depot in self._network.depots)
            if boxed or product in grouped or not everywhere:
                for by_product, peak in zip(peaks, self._peaks(product), strict=True):
                    by_product[product] = peak
        for leads, by_product in zip(self._leads, peaks, strict=True):
            for name, starts_trip in leads.items():
                self._keep_compartments(self._vehicles[name], starts_trip, by_product)
            self._keep_apart(groups, by_product)

    def _peaks(self, product: str) -> list[Linear]:
        """At least the most of it that is aboard on the trip that each order starts."""
        program, orders = self._program, self._network.orders
        most = min(self._most, sum(order.quantities.get(product, 0.0) for order in orders))
        loads, left = self._flow([self._delivered(n, product) for n in self._numbers], most)
        for load, ways in zip(loads, self.loadings, strict=True):
            held = (way.chosen for way in ways if handles(way.depot, product))
            program.at_most(load, most * total(held))
        if not any(pickups := [order.pickups.get(product, 0.0) for order in orders]):
            return loads
        peaks = [program.variable(0, most + sum(pickups)) for _ in orders]
        for peak, load, rest, more in zip(
            peaks, loads, left, self._collected(pickups), strict=True
        ):
            program.at_most(load, peak)
            program.at_most(rest + more, peak)
        for (tail, head), driven in self._network.within_trips.items():
            program.at_most(peaks[head], peaks[tail], when=driven)
        return peaks

    def _keep_apart(self, groups: Sequence[Sequence[str]], loads: dict[str, Linear]) -> None:
        """A trip carries at most one product of each group."""
        program = self._program
        for group in groups:
            if len(asked := [product for product in group if product in loads]) > 1:
                chosen = [program.binary() for _ in asked]
                program.at_most(total(chosen), 1)
                for product, is_chosen in zip(asked, chosen, strict=True):
                    program.at_most(loads[product], 0, when=1 - is_chosen)

    def _keep_compartments(
        self, vehicle: Vehicle, starts_trip: Linear, loads: dict[str, Linear]
    ) -> None:
        """Without sizes, each product takes one box that holds any load."""
        is_limited = vehicle.compartments and vehicle.capacity is not None
        if not is_limited and vehicle.max_compartments is None:
            return
        program, rooms, counts = self._program, [], list[Linear]()
        most = self._most + sum(order.total_pickup for order in self._network.orders)
        for load in loads.values():
            boxes = {
                size: program.variable(0, math.ceil(most / size), whole=True)
                for size in vehicle.compartments or filter(None, [most])
            }
            rooms.append(total(size * count for size, count in boxes.items()))
            counts += boxes.values()
            program.at_most(load, rooms[-1] + most * (1 - starts_trip))
        if vehicle.compartments and vehicle.capacity is not None:
            program.at_most(total(rooms), vehicle.capacity * starts_trip)
        if vehicle.max_compartments is not None:
            program.at_most(total(counts), vehicle.max_compartments)
