"""VROOM's costs in the model's terms.

Where all vehicles cost the same for an hour, the problem's distances are metres and the hours are
a term of the objective. Elsewhere a vehicle's "distance" is a matrix of its costs.
"""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import numpy as np

from routeyard_core.errors import InputError
from routeyard_core.formats.vroom.fields import SECONDS_AN_HOUR
from routeyard_core.formats.vroom.instance import Instance, Vehicle
from routeyard_core.formats.vroom.sites import Site, Sites
from routeyard_core.formats.vroom.travel import Travel
from routeyard_core.model import Profile
from routeyard_core.notes import note
from routeyard_core.roads.answers import Values
from routeyard_core.roads.problems import matrix_of

_MOST_CELLS = 60_000_000


class Recipe(NamedTuple):
    """A profile of the problem. Its distance is a weighted sum of the four things named first."""

    seconds: float
    metres: float
    costs: float
    work: float
    profile: str
    slow_type: tuple[str, int] | None
    """A type whose extra work is in the durations, and its pace."""


class Rates(NamedTuple):
    recipe: Recipe
    distance_cost: float
    fixed_cost: float
    speed: float


class Pricing:
    def __init__(self, instance: Instance, travel: Travel, sites: Sites) -> None:
        self._travel, self._sites, self._order = travel, sites, list(sites)
        fleet = instance.vehicles
        self._has_limits = any(vehicle.given.max_distance is not None for vehicle in fleet)
        hourly = {vehicle.given.costs.per_hour for vehicle in fleet}
        task_rates = {vehicle.given.costs.per_task_hour for vehicle in fleet}
        self.are_metres = (
            len(hourly) == 1
            and task_rates == {0}
            and not sites.slow_types
            and all(p.distances is not None and p.costs is None for p in travel.profiles.values())
        )
        self.per_second = 0.0
        """The weight of `driving_time`."""
        if self.are_metres or self._has_limits:
            self.per_second = min(hourly) / SECONDS_AN_HOUR
        if self._has_limits:
            self._require_metres(fleet, is_work_alike=len(task_rates) == 1)
        self.rates = {vehicle: self._rates(vehicle) for vehicle in fleet}
        recipes = {rates.recipe for rates in self.rates.values()}
        if (
            len(recipes) > len(travel.profiles)
            and len(recipes) * len(self._order) ** 2 > _MOST_CELLS
        ):
            cause = f"{len(recipes)} mixes of rates and speeds are too many for so many locations."
            raise InputError("vehicles, costs", cause)

    def profile(self, recipe: Recipe) -> Profile:
        given = self._travel.profiles[recipe.profile]
        durations, extras = self._at_sites(given.durations), np.zeros((len(self._order), 1))
        distances = 0 * durations
        for weight, matrix in zip(recipe[:3], given, strict=True):
            if weight and matrix is not None:
                distances += weight * self._at_sites(matrix)
        if recipe.slow_type:
            kind, pace = recipe.slow_type
            extras[:, 0] = [dict(site.extras).get(kind, 0) for site in self._order]
            durations = durations * pace / 100 + extras
        if recipe.work:
            distances += recipe.work * (self._work() + extras)
        is_same = np.array_equal(distances, durations, equal_nan=True)
        duration = None if is_same else matrix_of(durations)
        return Profile.model_construct(distance=matrix_of(distances), duration=duration)

    def _require_metres(self, fleet: list[Vehicle], is_work_alike: bool) -> None:
        """`max_distance` needs the distance for itself, so that it cannot carry the costs."""
        limited = [vehicle for vehicle in fleet if vehicle.given.max_distance is not None]
        has_costs = any(profile.costs is not None for profile in self._travel.profiles.values())
        for clashes, field in (
            (has_costs, "a matrix of costs"),
            (not is_work_alike, "a per_task_hour that differs between vehicles"),
            (self._sites.slow_types, "times that differ by the type of vehicle"),
        ):
            if clashes:
                cause = f"is not supported together with {field}."
                raise InputError(f"{limited[0].source}.max_distance", cause)
        if any(one.given.costs.per_hour / SECONDS_AN_HOUR > self.per_second for one in limited):
            note("Under max_distance, the search prices a higher per_hour at the average speed.")

    def _rates(self, vehicle: Vehicle) -> Rates:
        given, costs = vehicle.given, vehicle.given.costs
        matrices = self._travel.profiles[given.profile]
        per_work = costs.per_task_hour / SECONDS_AN_HOUR
        fixed = costs.fixed + per_work * sum(pause.service for pause in given.breaks)
        per_second = (costs.per_hour / SECONDS_AN_HOUR - self.per_second) * given.pace / 100
        weights = [per_second, costs.per_km / 1000, 0.0, 0.0 if self._has_limits else per_work]
        if matrices.costs is not None:
            weights[:3] = 0.0, 0.0, 1.0
        if self.are_metres or given.max_distance is not None:
            assert matrices.distances is not None
            if per_second and (metres := np.nansum(matrices.distances)):
                weights[1] += per_second * float(np.nansum(matrices.durations) / metres)
            scale, weights = weights[1], [0.0, 1.0, 0.0, 0.0]
        elif scale := next(filter(None, weights), 0.0):
            # Vehicles whose rates are in the same proportion share a matrix.
            weights = [float(f"{weight / scale:.12g}") for weight in weights]
        else:
            weights[0] = 1.0
        slow_type = (given.type, given.pace) if given.type in self._sites.slow_types else None
        recipe = Recipe(weights[0], weights[1], weights[2], weights[3], given.profile, slow_type)
        return Rates(recipe, scale, fixed, 1.0 if slow_type else 100 / given.pace)

    def _at_sites(self, matrix: Values) -> Values:
        """A missing start or end is no way from anywhere."""
        rows = [-1 if site.row is None else site.row for site in self._order]
        return np.pad(matrix, (0, 1))[np.ix_(rows, rows)]

    def _work(self) -> Values:
        """The seconds of work at the end of each leg. Tasks at one site count by their mean."""
        listed: defaultdict[Site, list[tuple[int, int]]] = defaultdict(list)
        for work in self._sites.work.values():
            listed[work.site].append((work.setup, work.service))
        means = [[*map(fmean, zip(*listed[site] or [(0, 0)], strict=True))] for site in self._order]
        setups, services = np.array(means).T
        seconds: Values = services + setups * (1 - np.eye(len(self._order)))
        return seconds
