"""All that the rest of the kernel asks of the rules. A rule implements the hooks that it needs.

The same hooks judge an insertion and any other proposal, so a rule is written once. Each body here
is the answer when no rule objects.
"""

from routeyard_core.kernel.compiler.binding import Combine, hook
from routeyard_core.kernel.constants import NEVER
from routeyard_core.kernel.problem import VehicleType
from routeyard_core.kernel.route.records import Trip
from routeyard_core.kernel.workspace import Workspace

# What a trip may carry.


@hook(Combine.BITS)
def vehicle_parts(w: Workspace, vehicle: VehicleType, visit: int) -> int:
    """The parts of a visit that a vehicle may deliver."""
    return w.visits[visit].parts


@hook(Combine.BITS)
def depot_parts(w: Workspace, depot: int, visit: int) -> int:
    """The parts of a visit that a depot can supply."""
    return w.visits[visit].parts


@hook(Combine.EACH)
def empty_cargo(w: Workspace, vehicle: VehicleType) -> None:
    """Starts to add up one trip's cargo, in scratch space of the rule's own."""


@hook(Combine.EACH)
def stow(w: Workspace, visit: int, before: int, after: int, share: float) -> None:
    """At the depot, the cargo held the parts `before` of a visit, and now holds `after`.

    `share` is of their quantities, and is 1 unless the visit is a portion.
    """


@hook(Combine.EACH)
def pass_stop(w: Workspace, visit: int, parts: int, share: float) -> None:
    """Where there are pickups, once all is stowed: the cargo changes at the trip's next stop."""


@hook(Combine.ALL)
def cargo_fits(w: Workspace, vehicle: VehicleType) -> bool:
    """At the depot, and after each stop that was passed."""
    return True


@hook(Combine.SUM)
def load_violation(w: Workspace, vehicle: VehicleType, load: float) -> float:
    """By how much a trip's load breaks a rule that the search may break at a penalty."""
    return 0.0


# What one route may do.


@hook(Combine.ALL)
def allows_stops(w: Workspace, vehicle: VehicleType, stops: int) -> bool:
    """On one route. Fewer must never be refused."""
    return True


@hook(Combine.SUM)
def route_excess(w: Workspace, vehicle: VehicleType, distance: float, driving: float) -> float:
    """By how much a route's figures pass their limits. The search prices it as lateness."""
    return 0.0


@hook(Combine.ALL)
def allows_sequence(w: Workspace, route: int) -> bool:
    """Of a proposed route, with its trips and times. A removal must not be able to break it."""
    return True


@hook(Combine.RANGE)
def gap_range(w: Workspace, route: int, visit: int) -> tuple[int, int]:
    """Exactly the gaps at which `allows_sequence` would allow a visit. It only saves time."""
    return 0, w.routes[route].size - 1


@hook(Combine.RANGE)
def trip_gaps(w: Workspace, route: int, trip: Trip, visit: int) -> tuple[int, int]:
    """As `gap_range`, for a rule on the sequence within a trip."""
    return trip.first, trip.end


@hook(Combine.LEAST)
def room_in_gap(w: Workspace, route: int, gap: int) -> float:
    """How much more could be aboard there."""
    return NEVER


@hook(Combine.EACH)
def update_cache(w: Workspace, route: int) -> None:
    """Called before the three hooks above, if the route has changed since the last call."""


@hook(Combine.SUM)
def stop_changes(w: Workspace, vehicle: VehicleType, visit: int) -> float:
    """What it adds to `CHANGES` if a vehicle type serves a visit."""
    return 0.0


# What routes draw on together.


@hook(Combine.EACH)
def reset_resources(w: Workspace) -> None:
    """As if every route were idle."""


@hook(Combine.EACH)
def count_resources(w: Workspace, route: int, sign: float) -> None:
    """A route enters the plan, with a sign of 1, or leaves it, with -1."""


@hook(Combine.ALL)
def within_resources(w: Workspace) -> bool:
    return True


@hook(Combine.LEAST)
def spare_quantity(w: Workspace, depot: int) -> float:
    """How much more may be loaded at a depot."""
    return NEVER


@hook(Combine.ALL)
def book(w: Workspace, route: int) -> bool:
    """Books all of a route's loadings around the other routes' bookings, or none.

    While `w.state.overbooks`, on top of them.
    """
    return True


@hook(Combine.ALL)
def book_as_noted(w: Workspace, route: int) -> bool:
    """As `book`, but at the bay and time that each trip remembers, or as soon after as can be."""
    return True


@hook(Combine.ALL)
def book_late(w: Workspace, route: int, end: float) -> bool:
    """As `book`, for a route that sets out as late as it can and still be over by `end`."""
    return True


@hook(Combine.EACH)
def space_bookings(w: Workspace) -> None:
    """Before a cut: moves loadings a little apart, since a part cannot shift those of others."""


@hook(Combine.EACH)
def divide_bays(w: Workspace) -> None:
    """After a cut: deals the time of the bays to the parts, in `w.dealt_claims`."""


@hook(Combine.EACH)
def block_bays(w: Workspace) -> None:
    """For a part: bars all the time of the bays but `w.claims`."""


@hook(Combine.SUM)
def booking_delay(w: Workspace) -> float:
    """While `w.state.overbooks`: an estimate of how late the loadings would be in all."""
    return 0.0


@hook(Combine.ALL)
def book_together(w: Workspace) -> bool:
    """Books all the touched routes, which have no bookings, or none."""
    return True


@hook(Combine.ALL)
def book_by_ejection(w: Workspace, route: int) -> bool:
    """Where `book` failed: may touch other routes and move their bookings."""
    return True


@hook(Combine.EACH)
def unbook(w: Workspace, route: int) -> None:
    """Frees a route's bookings. Its trips remember them."""


@hook(Combine.EACH)
def rebook(w: Workspace, route: int, trips: int) -> None:
    """Takes up again the bookings that a route's first trips remember."""


# Who may be left out.


@hook(Combine.ALL)
def allows_absences(w: Workspace) -> bool:
    """If not, removing the visits that are barred must mend it."""
    return True


@hook(Combine.ANY)
def is_barred(w: Workspace, visit: int) -> bool:
    """Whether a visit may not be served, given who is out."""
    return False


@hook(Combine.ANY)
def is_forced(w: Workspace, visit: int) -> bool:
    """Whether an optional visit must be served, given who is in."""
    return False
