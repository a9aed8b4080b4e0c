"""An instance as a problem, and that problem's plan as routes of the instance."""

import datetime
from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from routeyard_core.errors import InputError, RouteyardError
from routeyard_core.formats.vroom.fields import DEFAULT_PROFILE, LATEST, Amounts
from routeyard_core.formats.vroom.instance import Instance, Task, Vehicle
from routeyard_core.formats.vroom.pricing import Pricing, Recipe
from routeyard_core.formats.vroom.sites import Site, Sites
from routeyard_core.formats.vroom.steps import require_room_for_breaks, warm_start
from routeyard_core.formats.vroom.timetable import Sequenced, Timetable, timetable
from routeyard_core.formats.vroom.travel import Travel
from routeyard_core.model import Plan, Problem
from routeyard_core.model import Travel as ModelTravel
from routeyard_core.model.limits import MOST_DAYS

K = TypeVar("K")
_Fields = dict[str, Any]
_DAY = 86_400
_MOST_STOPS = 10**9


class Translation:
    def __init__(self, instance: Instance, travel: Travel, name: str = "") -> None:
        self._instance, self._travel = instance, travel
        require_room_for_breaks(instance, travel)
        self._sites = Sites(instance)
        self._pricing = Pricing(instance, travel, self._sites)
        self.are_metres = self._pricing.are_metres
        self._location = _unique({site: self._site_name(site) for site in self._sites})
        recipes = [rates.recipe for rates in self._pricing.rates.values()]
        self._profile = _unique({recipe: recipe.profile for recipe in recipes})
        # Unix times count from the last midnight before the first shift, which has a date.
        days = (min(vehicle.given.time_window[0] for vehicle in instance.vehicles) - 1) // _DAY
        self._zero = days * _DAY if days > MOST_DAYS else 0
        date = datetime.datetime.fromtimestamp(self._zero, datetime.UTC).date()
        fields = {
            "name": name,
            "workday": _DAY,
            "start_date": date if self._zero else None,
            "travel": self._matrices(),
            "locations": [self._located(site) for site in self._sites],
            "depots": (),
            "vehicles": [self._vehicle(vehicle) for vehicle in instance.vehicles],
            "orders": list(self._orders()),
            "objective": self._objective(),
        }
        self.problem = Problem.from_dict(fields)

    def start_plan(self) -> Plan | None:
        """From the vehicles' `steps`."""
        from routeyard_core.check import schedule

        outlines = [
            (route.vehicle.name, 1, [(None, [task.order for task in route.tasks])])
            for route in warm_start(self._instance, self._travel)
        ]
        return Plan(routes=schedule(self.problem, outlines)) if outlines else None

    def timed_routes(self, plan: Plan) -> list[tuple[Sequenced, Timetable]]:
        """In the order of the vehicles."""
        tasks = {(task.order, task.kind == "pickup"): task for task in self._instance.tasks}
        planned, timed = {route.vehicle: route for route in plan.routes}, []
        for vehicle in (one for one in self._instance.vehicles if one.name in planned):
            found = planned[vehicle.name]
            stops = [tasks[stop.order, stop.origin] for trip in found.trips for stop in trip.stops]
            route = Sequenced(vehicle, stops, self._travel)
            # Where their windows overlap, the search may have needed the breaks in another order.
            as_planned = [vehicle.breaks[one.index or 0] for one in found.breaks]
            times = timetable(route, vehicle.breaks) or timetable(route, as_planned)
            if times is None:
                raise RouteyardError(f"The route of vehicle {vehicle.name} keeps no timetable.")
            timed.append((route, times))
        return timed

    def _objective(self) -> list[Any]:
        """VROOM's, less the levels that cannot tell two of these plans apart."""
        pricing = self._pricing
        cost = {"fixed_cost": 1.0, "travel_cost": 1.0, "driving_time": pricing.per_second}
        levels: list[Any] = ["lost_prize"] * any(task.priority for task in self._instance.tasks)
        levels += [
            "unserved",
            {term: weight for term, weight in cost.items() if weight},
            "vehicles",
        ]
        prices = {
            (one.costs.fixed, one.costs.per_hour, one.costs.per_task_hour, one.costs.per_km)
            for one in self._instance.given.vehicles
        }
        _, per_hour, *others = prices.pop()
        has_costs = any(profile.costs is not None for profile in self._travel.profiles.values())
        is_time_the_cost = per_hour and not (prices or any(others) or has_costs)
        if not is_time_the_cost and not self._sites.slow_types:
            levels.append("driving_time")
        return levels + ["distance"] * pricing.are_metres

    def _matrices(self) -> ModelTravel:
        profiles = {name: self._pricing.profile(recipe) for recipe, name in self._profile.items()}
        own: _Fields = dict(profiles.pop(DEFAULT_PROFILE, {}))
        return ModelTravel.model_construct(metric="matrix", profiles=profiles, **own)

    def _site_name(self, site: Site) -> str:
        return "anywhere" if site.row is None else self._instance.place_names[site.row]

    def _located(self, site: Site) -> _Fields:
        """A missing start has the first place's position, so that there can be a map."""
        lon, lat = self._instance.places[site.row or 0].position or (None, None)
        is_on_globe = lon is not None and lat is not None and abs(lon) <= 180 and abs(lat) <= 90
        return {"id": self._location[site]} | ({"lon": lon, "lat": lat} if is_on_globe else {})

    def _vehicle(self, vehicle: Vehicle) -> _Fields:
        given, rates, end = vehicle.given, self._pricing.rates[vehicle], self._sites.end(vehicle)
        return {
            "id": vehicle.name,
            "start": self._location[self._sites.start(vehicle)],
            "end": None if end is None else self._location[end],
            "shift": next(iter(self._windows([given.time_window])), None),
            "capacity": given.capacity[0] if given.capacity else None,
            "dimensions": _dimensions(given.capacity),
            "skills": sorted(map(str, set(given.skills))),
            "profile": self._profile_of(rates.recipe),
            "speed": None if rates.speed == 1 else rates.speed,
            "fixed_cost": rates.fixed_cost,
            "distance_cost": rates.distance_cost,
            "max_stops": None if given.max_tasks is None else min(given.max_tasks, _MOST_STOPS),
            "max_driving_time": given.max_travel_time,
            "max_distance": given.max_distance,
            "breaks": self._breaks(vehicle),
            "info": {"description": given.description} if given.description else {},
        }

    def _profile_of(self, recipe: Recipe) -> str | None:
        return None if self._profile[recipe] == DEFAULT_PROFILE else self._profile[recipe]

    def _breaks(self, vehicle: Vehicle) -> list[_Fields]:
        """Each window is cut to what leaves room for the breaks before and after it."""
        for number, pause in enumerate(vehicle.given.breaks):
            if any(map(int.__lt__, pause.max_load or (), vehicle.given.capacity)):
                cause = "is not supported. Remove it, or raise it to the vehicle's capacity."
                raise InputError(f"{vehicle.source}.breaks[{number}].max_load", cause)
        windows = [list(pause.time_windows) for pause in vehicle.breaks]
        earliest, latest = vehicle.given.time_window
        for own, pause in zip(windows, vehicle.breaks, strict=True):
            own[:] = [(max(opens, earliest), closes) for opens, closes in own if closes >= earliest]
            earliest = own[0][0] + pause.service
        for own, pause in zip(windows[::-1], vehicle.breaks[::-1], strict=True):
            latest -= pause.service
            own[:] = [(opens, min(closes, latest)) for opens, closes in own if opens <= latest]
            latest = own[-1][1]
        return [
            {"windows": self._shifted(own), "duration": pause.service, "always": True}
            for own, pause in zip(windows, vehicle.breaks, strict=True)
        ]

    def _orders(self) -> Iterator[_Fields]:
        pickups = {task.order: task for task in self._instance.tasks if task.kind == "pickup"}
        for task in (task for task in self._instance.tasks if task.kind != "pickup"):
            origin = pickups.get(task.order)
            count = 2 if origin else 1
            texts = {"pickup": origin and origin.given.description}
            texts["description"] = task.given.description
            yield self._call(task) | {
                "id": task.order,
                "origin": origin and self._call(origin),
                "demand": task.delivery[0] if task.delivery else 0,
                "dimensions": _dimensions(task.delivery) if any(task.delivery[1:]) else {},
                "pickup": task.pickup[0] if task.pickup else 0,
                "pickup_dimensions": _dimensions(task.pickup) if any(task.pickup) else {},
                "skills": sorted(map(str, task.skills)),
                "required": False,
                "prize": count * task.priority,
                "weight": count,
                "info": {label: text for label, text in texts.items() if text},
            }

    def _call(self, task: Task) -> _Fields:
        site, setup, service = self._sites.work[task]
        return {
            "location": self._location[site],
            "windows": self._windows(task.given.time_windows),
            "setup_time": setup,
            "service_time": service,
        }

    def _windows(self, windows: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
        return [] if tuple(windows[0]) == (0, LATEST) else self._shifted(windows)

    def _shifted(self, windows: Sequence[Sequence[int]]) -> list[tuple[int, int]]:
        """No vehicle works at time 0 if the times were shifted, so a window there stays shut."""
        zero = self._zero
        left = [
            (max(0, opens - zero), closes - zero) for opens, closes in windows if closes >= zero
        ]
        return left or [(0, 0)]


def _dimensions(amounts: Amounts) -> dict[str, int]:
    """The first amount is the load, and the others are "amount 2" and so on."""
    return {f"amount {number}": amount for number, amount in enumerate(amounts[1:], 2)}


def _unique(names: dict[K, str]) -> dict[K, str]:
    """Numbers the names that repeat."""
    taken: set[str] = set()
    for key, name in names.items():
        number = 1
        while names[key] in taken:
            number += 1
            names[key] = f"{name} ({number})"
        taken.add(names[key])
    return names
