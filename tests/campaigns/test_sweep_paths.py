"""Paths reach the fields of real fleets."""

import pytest

from routeyard.campaigns.sweep.changes import Changes
from routeyard.campaigns.sweep.paths import document_of
from routeyard_core.errors import InputError
from routeyard_core.model import Problem

SQUARE = [[0, 1], [1, 0]]
LUNCH = {"windows": [[700, 800]], "duration": 30}
FLEET = Problem(
    travel={"metric": "matrix", "distance": SQUARE, "profiles": {"bike": {"distance": SQUARE}}},
    locations=[{"id": "a"}, {"id": "b"}],
    depots=[{"id": "hub", "location": "a"}],
    vehicles=[
        {"id": "van", "start": "a", "breaks": [LUNCH], "overtime_after": 480}
        | {"rest": {"after_driving": 270, "duration": 45}},
        {"id": "bike", "start": "a", "profile": "bike"},
    ],
    orders=[
        {"id": "parcel", "location": "b", "demand": 5},
        {"id": "shipment", "location": "b", "demand": 5, "origin": {"location": "a"}},
        {"id": "return", "location": "b", "pickup": {"crates": 2}},
    ],
)


def changed(path, value):
    return Changes.of([(path, value)]).problem(document_of(FLEET), 1)


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *((f"orders.parcel.{name}", 7) for name in ("pickup", "setup_time", "max_ride_time")),
        *((f"orders.parcel.{name}", 7) for name in ("max_lateness", "lateness_cost", "splittable")),
        ("orders.parcel.splittable", True),
        ("orders.parcel.patterns", ((1, 4), (2, 5))),
        ("orders.parcel.skills", ("crane",)),
        *((f"vehicles.van.{name}", 7) for name in ("time_cost", "overtime_after", "overtime_cost")),
        ("vehicles.van.max_compartments", 2),
        ("vehicles.van.skills", ("crane",)),
        ("vehicles.van.profile", "bike"),
    ],
)
def test_a_field_of_one_order_or_vehicle(path, value):
    section, _, name = path.split(".")
    assert getattr(getattr(changed(path, value), section)[0], name) == value


def test_a_path_into_a_part_changes_those_that_have_it():
    for path in ("vehicles.breaks.duration", "vehicles.breaks[0].duration"):
        van, bike = changed(path, 45).vehicles
        assert (van.breaks[0].duration, bike.breaks) == (45, ())
    van, bike = changed("vehicles.rest.after_driving", 120).vehicles
    assert (van.rest.after_driving, van.rest.duration, bike.rest) == (120, 45, None)
    orders = changed("orders.origin.service_time", 9).orders
    assert [order.origin and order.origin.service_time for order in orders] == [None, 9, None]
    orders = changed("orders.max_ride_time", 60).orders
    assert [order.max_ride_time for order in orders] == [60, 60, None]


def test_whole_parts_come_and_go():
    assert changed("vehicles.breaks", [LUNCH]).vehicles[1].breaks == FLEET.vehicles[0].breaks
    assert changed("vehicles.breaks", "none").vehicles[0].breaks == ()
    assert changed("vehicles.rest", "none").vehicles[0].rest is None
    assert changed("orders.return.pickup.crates", 4).orders[2].pickup == {"crates": 4}
    assert changed("rules.deliveries_first", True).rules.deliveries_first
    assert changed("depots", []).depots == ()
    closed = changed("travel.profiles.bike.distance[0][1]", "none").travel
    assert (closed.profiles["bike"].distance[0], closed.distance[0]) == ((0, None), (0, 1))


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("vehicles.bike.rest.duration", 'no "rest" to change. Give "vehicles.rest" a whole value'),
        ("orders.parcel.origin.setup_time", 'no "origin" to change'),
        ("vehicles.breaks.duraton", 'unknown field "duraton". Did you mean "duration"'),
        ("travel.profiles.bikes.distance", 'no profile "bikes". Did you mean "bike"'),
    ],
)
def test_a_path_that_reaches_nothing_is_refused(path, message):
    with pytest.raises(InputError, match=message):
        changed(path, 5)
