"""The exact model's times: of each service, each loading and each route."""

from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

from routeyard_core.check import hours
from routeyard_core.check.parts import loading_time
from routeyard_core.exact.cargo import Cargo, Loading
from routeyard_core.exact.network import Arc, Network, Shift
from routeyard_core.exact.program import Linear, total
from routeyard_core.model.features import counted_terms
from routeyard_core.model.parts import Dock, Hours, Order


class Interval(NamedTuple):
    start: Linear
    end: Linear


class Times:
    """`services` and `loadings` go by order. An order that starts no trip has an idle loading."""

    def __init__(self, network: Network, cargo: Cargo) -> None:
        self._network, self._program = network, network.program
        self._problem = problem = network.parts.problem
        shifts = {each: hours.shift(problem, each.vehicle, each.day) for each in network.shifts}
        self._first = min((begins for begins, _ in shifts.values()), default=0.0)
        last = max((ends for _, ends in shifts.values()), default=0.0)
        self._last = max(self._first, min(last, self._horizon()))
        self._longest = self._program.variable(0, self._last - self._first)
        network.terms.add({"longest_route": 1}, self._longest)
        self.services = [self._service(number) for number in range(len(network.orders))]
        self.loadings = [self._loading(ways) for ways in cargo.loadings]
        self.routes = {each: self._route(each, *span) for each, span in shifts.items()}
        self._follow_arcs()
        self._keep_releases()
        self._keep_rides()
        self._share_docks(cargo)
        self._share_vehicles()

    def _horizon(self) -> float:
        """No plan needs to go on for longer than all work in a row after the last opening."""
        problem, network = self._problem, self._network
        docks = [dock for depot in problem.depots for dock in depot.docks]
        openings = [order.release for order in problem.orders]
        openings += (hours.shift(problem, each.vehicle, each.day)[0] for each in network.shifts)
        for part in (*problem.orders, *problem.depots, *docks):
            openings += (opens for opens, _ in hours.windows(problem, part))
            openings += (ends for _, ends in hours.breaks(problem, part))
        longest: defaultdict[object, float] = defaultdict(float)
        for (tail, head), arcs in network.links.items():
            key = ("to", head) if head is not None else ("home from", tail)
            longest[key] = max(longest[key], *(arc.approach + arc.time for arc in arcs))
        unloading = max((vehicle.time_per_unit for vehicle in problem.vehicles), default=0.0)
        work = sum(longest.values())
        for order in problem.orders:
            handled = order.total_demand + order.total_pickup
            work += (
                order.setup_time + order.service_time + (order.time_per_unit + unloading) * handled
            )
            docked = ((depot, dock) for depot in problem.depots for dock in depot.docks or (None,))
            work += max((loading_time(*way, order.total_demand) for way in docked), default=0.0)
        return max(openings, default=0.0) + work

    def _interval(self, length: Linear | None = None) -> Interval:
        start, end = (self._program.variable(self._first, self._last) for _ in range(2))
        if length is not None:
            self._program.equal(start + length, end)
        return Interval(start, end)

    def _service_time(self, shift: Shift, number: int) -> Linear:
        order, visit = self._network.orders[number], shift.visits[number]
        per_unit = order.time_per_unit + shift.vehicle.time_per_unit
        quantity = total(shift.goods[number].values()) + order.total_pickup * visit
        work = order.service_time * visit + per_unit * quantity
        if not order.setup_time:
            return work
        arcs = (arc for arc in shift.arcs if arc.head == number)
        from_elsewhere = total(arc.driven for arc in arcs if self._source(arc) != order.location)
        return work + order.setup_time * from_elsewhere

    def _source(self, arc: Arc) -> str:
        """Where the last leg of an arc to an order begins."""
        return arc.depot.location if arc.depot else self._network.orders[arc.tail or 0].location

    def _service(self, number: int) -> Interval:
        network = self._network
        shifts = [shift for shift in network.shifts if number in shift.visits]
        service = self._interval(total(self._service_time(shift, number) for shift in shifts))
        self._keep_hours(service, network.orders[number], network.served[number])
        return service

    def _loading(self, ways: list[Loading]) -> Interval:
        lengths = []
        for way in ways:
            if not way.preloaded:
                rate = way.dock.rate if way.dock else None
                per_unit = 1 / rate if rate else way.depot.time_per_unit
                lengths.append(way.depot.setup_time * way.chosen + per_unit * way.load)
        loading = self._interval(total(lengths))
        for depot in self._problem.depots:
            if here := [way.chosen for way in ways if way.depot is depot]:
                self._keep_hours(loading, depot, total(here))
        for way in ways:
            if way.dock:
                self._keep_hours(loading, way.dock, way.chosen)
        return loading

    def _keep_hours(self, work: Interval, part: Hours, active: Linear) -> None:
        program, first, last = self._program, self._first, self._last
        wholly = isinstance(part, Dock) or self._problem.rules.windows_bound == "service"
        windows = [
            (max(opens, first), min(closes, last))
            for opens, closes in hours.windows(self._problem, part)
            if opens <= last and closes + hours.grace(part) >= first
        ]
        picks = [active] if len(windows) == 1 else [program.binary() for _ in windows]
        if len(windows) != 1:
            program.equal(total(picks), active)
        chosen = list(zip(windows, picks, strict=True))
        opening = first + total((opens - first) * pick for (opens, _), pick in chosen)
        closing = last - total((last - closes) * pick for (_, closes), pick in chosen)
        if isinstance(part, Order) and part.max_lateness:
            late = program.variable(0, min(part.max_lateness, last))
            self._network.terms.add({"lateness": part.lateness_cost}, late)
            closing += late
        program.at_most(opening, work.start)
        program.at_most(work.end if wholly else work.start, closing)
        for begins, ends in hours.breaks(self._problem, part):
            if begins < last and ends > first:
                before = program.binary()
                program.at_most(before, active)
                program.at_most(work.end, begins, when=before)
                program.at_most(ends, work.start, when=active - before)

    def _route(self, shift: Shift, begins: float, ends: float) -> Interval:
        program = self._program
        span = begins, max(begins, min(ends, self._last))
        route = Interval(program.variable(*span), program.variable(*span))
        duration = route.end - route.start
        serving = total(self._service_time(shift, number) for number in shift.visits)
        program.at_most(shift.driving_time + serving, duration)
        if shift.vehicle.max_duration is not None:
            program.at_most(duration, shift.vehicle.max_duration)
        self._price(shift, duration)
        for number in shift.visits:
            first = [arc for arc in shift.arcs if arc.tail is None and arc.head == number]
            arrival = route.start + total(arc.approach * arc.driven for arc in first)
            program.at_most(
                arrival, self.loadings[number].start, when=total(a.driven for a in first)
            )
        for arc in shift.arcs:
            if arc.head is None and arc.tail is not None:
                program.at_most(self.services[arc.tail].end + arc.time, route.end, when=arc.driven)
        return route

    def _price(self, shift: Shift, duration: Linear) -> None:
        program, terms, vehicle = self._program, self._network.terms, shift.vehicle
        terms.add({"duration": 1, "time_cost": vehicle.time_cost}, duration)
        if "longest_route" in counted_terms(self._problem):
            program.at_most(duration, self._longest)
        if vehicle.overtime_cost and vehicle.overtime_after is not None:
            overtime = program.variable(0, self._last - self._first)
            program.at_most(duration - vehicle.overtime_after, overtime)
            terms.add({"time_cost": vehicle.overtime_cost}, overtime)

    def _follow_arcs(self) -> None:
        program = self._program
        from_depot: defaultdict[int, list[tuple[float, Linear]]] = defaultdict(list)

        def follow(leaving: Linear, legs: list[tuple[float, Linear]], start: Linear) -> None:
            # The time is weighted by the arcs, so it counts only when one of them is driven.
            driven = total(arc for _, arc in legs)
            arrival = leaving + total(time * arc for time, arc in legs)
            if legs:
                program.at_most(arrival, start + (self._last - self._first) * (1 - driven))

        for (tail, head), arcs in self._network.links.items():
            if head is None:
                continue
            from_depot[head] += ((arc.time, arc.driven) for arc in arcs if arc.depot)
            if tail is not None:
                done = self.services[tail].end
                direct = [(arc.time, arc.driven) for arc in arcs if not arc.depot]
                reloading = [(arc.approach, arc.driven) for arc in arcs if arc.depot]
                follow(done, direct, self.services[head].start)
                follow(done, reloading, self.loadings[head].start)
        for head, legs in from_depot.items():
            follow(self.loadings[head].end, legs, self.services[head].start)

    def _keep_releases(self) -> None:
        """Each order has a loading time, and that of a trip's first order is the latest of them."""
        network, loadings = self._network, self.loadings
        if any(order.release > self._first for order in network.orders):
            for order, loading, served in zip(
                network.orders, loadings, network.served, strict=True
            ):
                self._program.at_most(order.release, loading.start, when=served)
            for (tail, head), driven in network.within_trips.items():
                self._program.at_most(loadings[head].start, loadings[tail].start, when=driven)

    def _keep_rides(self) -> None:
        """The end of a trip's loading is carried along it."""
        network, program = self._network, self._program
        if all(order.max_ride_time is None for order in network.orders):
            return
        loaded = [program.variable(self._first, self._last) for _ in network.orders]
        for number, order in enumerate(network.orders):
            arcs = (arc for shift in network.shifts for arc in shift.arcs if arc.head == number)
            starts_trip = total(arc.driven for arc in arcs if arc.depot)
            program.at_most(loaded[number], self.loadings[number].end, when=starts_trip)
            if order.max_ride_time is not None:
                program.at_most(self.services[number].start - loaded[number], order.max_ride_time)
        for (tail, head), driven in network.within_trips.items():
            program.at_most(loaded[head], loaded[tail], when=driven)

    def _share_docks(self, cargo: Cargo) -> None:
        program = self._program
        docked = [
            {(way.depot.id, way.dock.id): way.chosen for way in ways if way.dock}
            for ways in cargo.loadings
        ]
        for (one, its_docks), (other, other_docks) in combinations(
            zip(self.loadings, docked, strict=True), 2
        ):
            if shared := [dock for dock in its_docks if dock in other_docks]:
                ahead, behind = program.binary(), program.binary()
                program.at_most(one.end, other.start, when=ahead)
                program.at_most(other.end, one.start, when=behind)
                program.at_most(ahead + behind, total(its_docks.values()))
                program.at_most(ahead + behind, total(other_docks.values()))
                for dock in shared:
                    program.at_most(its_docks[dock] + other_docks[dock] - 1, ahead + behind)

    def _share_vehicles(self) -> None:
        by_vehicle = defaultdict(list)
        for shift, route in self.routes.items():
            by_vehicle[shift.name].append((shift.used, route))
        for days in by_vehicle.values():
            for (used, earlier), (also_used, later) in combinations(days, 2):
                self._program.at_most(earlier.end, later.start, when=used + also_used - 1)
