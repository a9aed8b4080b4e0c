"""Returns, shipments, and problems with no depot."""

import pytest

from tests.formats.tables.samples import (
    ON_THE_GLOBE,
    faults,
    in_town,
    lines_offered,
    read,
    warnings,
)

KG_AND_M3 = {"vehicles": "id,Capacity (kg),Capacity (m3),speed\nvan,900,6,40\n"}


def place(problem, name):
    return next((one.lat, one.lon) for one in problem.locations if one.id == name)


@pytest.mark.parametrize(
    "header",
    [
        *("pickup", "Pickup (kg)", "Returns", "Return weight", "pick_up_kg", "Collect kg"),
        *("Retouren (kg)", "Recogida (kg)", "Poids collecte", "Ophalen (kg)", "Empties (kg)"),
    ],
)
def test_returns(header):
    order = read(**in_town(f"Weight (kg);{header}", "50;7") | KG_AND_M3).orders[0]
    assert (order.demand, order.pickup, order.info) == (50, 7, {})


@pytest.mark.parametrize(
    "header", ["Delivery;Pickup", "deliver_qty;pickup_qty", "Full crates;Empty crates"]
)
def test_both_loads_in_one_measure(header):
    order = read(**in_town(header, "5;3")).orders[0]
    assert (order.demand, order.pickup) == (5, 3)


def test_pickups_are_counted_in_the_units_of_the_loads():
    files = in_town("Weight (kg);Volume (m3);Pickup (t);Pickup (l)", "50;1;0,2;500") | KG_AND_M3
    order = read(**files).orders[0]
    assert (order.pickup, order.pickup_dimensions) == (200, {"m3": 0.5})


def test_a_list_of_pickups_alone_is_counted_as_the_capacity_is():
    problem = read(**in_town("Pickup (t);Pickup volume", "0,2;2") | KG_AND_M3)
    assert (problem.orders[0].pickup, problem.orders[0].pickup_dimensions) == (200, {"m3": 2})
    assert (problem.vehicles[0].capacity, problem.vehicles[0].dimensions) == (900, {"m3": 6})


def test_pickups_by_product():
    by_row = read(orders="id,x,y,product,qty,returns\nA,1,2,beer,3,1\nA,1,2,cola,4,2\n")
    by_column = read(orders="id,x,y,pickup: beer,pickup: cola\nA,1,2,1,2\n")
    assert by_row.orders[0].pickup == by_column.orders[0].pickup == {"beer": 1, "cola": 2}


@pytest.mark.parametrize(
    ("header", "cause"), [("Empties", "looks like a count"), ("Returns (pallets)", "in pallets")]
)
def test_pickups_in_another_measure_are_refused(header, cause):
    [fault] = faults(**in_town(f"Weight (kg);{header}", "50;7") | KG_AND_M3)
    assert cause in fault


@pytest.mark.parametrize(
    ("header", "pickup", "delivery"),
    [
        ("Type", "Pick-up", "Delivery"),
        ("Tipo", "Recogida", "Entrega"),
        ("Art", "Abholung", "Express"),
        ("Activity", "Collection", ""),
        ("Stop type", "Return empties", "Drop"),
        ("P/D", "P", "D"),
        ("is_pickup", "yes", "no"),
        ("is_pickup", "1", "0"),
    ],
)
def test_a_type_says_which_way_the_load_goes(header, pickup, delivery):
    files = in_town(f"kg;m3;{header}", f"5;1;{pickup}", f"6;2;{delivery}") | KG_AND_M3
    assert [
        (o.demand, o.dimensions, o.pickup, o.pickup_dimensions) for o in read(**files).orders
    ] == [
        (0, {}, 5, {"m3": 1}),
        (6, {"m3": 2}, 0, {}),
    ]


@pytest.mark.parametrize(
    ("kind", "cause"),
    [("Customer collects pickup", "may or may not"), ("Pickup and delivery", "both")],
)
def test_a_type_with_two_readings_is_refused(kind, cause):
    assert cause in faults(**in_town("kg;Type", f"5;{kind}"))[0]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("pickup_lat;pickup_lng;pickup_window;pickup_service_min", "48.1;2.1;9-10;5"),
        ("From lat;From lon;Collect from;Collect by;Pickup duration", "48.1;2.1;09:00;10:00;5"),
        ("Collect from;Pickup earliest;Pickup latest;Pickup service time", "48.1, 2.1;9;10;0:05"),
        ("origin.lat;origin.lon;origin_windows;origin_service_time", "48.1;2.1;09:00-10:00;5"),
        ("Abholung Breitengrad;Abholung Längengrad;Abholzeitfenster;Abholdauer", "48.1;2.1;9-10;5"),
    ],
)
def test_a_shipment_on_one_row(header, cells):
    blank = ";" * cells.count(";")
    problem = read(**in_town(f"kg;{header}", f"3;{cells}", f"4;{blank}"))
    shipment, plain = problem.orders
    assert (shipment.demand, shipment.pickup, plain.origin) == (3, 0, None)
    assert (shipment.origin.windows, shipment.origin.service_time) == (((540, 600),), 5)
    assert place(problem, shipment.origin.location) == (48.1, 2.1)


def test_the_address_of_an_origin_is_info_and_its_weight_the_load():
    header = "Pickup address;Pickup lat;Pickup lon;Pickup weight (kg);Pickup phone"
    files = in_town(header, "1 High St;48.1;2.1;3;0123", "2 Low St;48.2;2.2;4;0456")
    order = read(**files).orders[0]
    assert (order.demand, order.pickup, list(order.info.values())) == (3, 0, ["1 High St", "0123"])


@pytest.mark.parametrize("header", ["From,To", "Pickup,Location", "Origin,Delivery location"])
def test_a_shipment_between_named_places(header):
    order = read(
        orders=f"id,{header},qty\nA,mill,Shop,3\n",
        locations="id,x,y,hours\nMill,1,2,08:00-09:00\nShop,3,4,\n",
    ).orders[0]
    assert (order.origin.location, order.origin.windows, order.location) == (
        "Mill",
        ((480, 540),),
        "Shop",
    )


def test_a_ready_time_beside_an_origin_is_questioned():
    files = in_town("kg;Sender lat;Sender lon;Ready time;Due", "5;48.7;2.3;08:00;11:00")
    [line] = lines_offered(warnings(**files)[0])
    assert read(toml=line, **files).orders[0].origin.windows[0][0] == 480


def test_from_and_to_at_any_time_are_no_places():
    files = {"orders": "id,From,To\nA,anytime,-\n", "depots": "id\nD\n", "distances": "0,1\n1,0\n"}
    assert read(**files).orders[0].location == "A"


def test_an_origin_that_is_no_place_stays_info():
    assert read(**in_town("Origin", "Spain")).orders[0].info == {"Origin": "Spain"}


def test_an_origin_at_the_depot_makes_no_shipment():
    files = in_town("pickup_lat;pickup_lng", "48.8;2.3", "48.8;2.3")
    for problem in (read(**files), read(**files | {"depots": None})):
        assert [order.origin for order in problem.orders] == [None, None]
        assert place(problem, problem.depots[0].location) == (48.8, 2.3)


def test_the_hours_of_an_origin_follow_the_day_of_the_delivery():
    header, origin = "Window;Pickup window;Pickup lat;Pickup lon", "08:00-09:00;48.1;2.1"
    rows = (f"2027-01-0{day} 10:00 - 2027-01-0{day} 12:00;{origin}" for day in (6, 7))
    orders = read(**in_town(header, *rows)).orders
    assert [order.origin.windows for order in orders] == [((480, 540),), ((1920, 1980),)]
    header = "Date;Pickup from;Pickup to;Pickup lat;Pickup lon"
    rows = (f"2027-01-0{d};2027-01-0{d} 08:00;2027-01-0{d} 09:00;48.1;2.1" for d in (6, 7))
    order = read(**in_town(header, *rows)).orders[1]
    assert (order.days, order.origin.windows) == ((2,), ((480, 540),))


TWO_ROWS = """{},Type,lat,lon,kg,Window,Address
{},Pickup,48.1,2.1,5,9-10,Mill
{},Delivery,48.2,2.2,{},11-12,Shop
"""


@pytest.mark.parametrize(
    "orders",
    [
        TWO_ROWS.format("Order", "A", "A", 5),
        TWO_ROWS.format("Order", "A", "A", -5),
        TWO_ROWS.format("Stop id,Shipment id", "1,S", "2,S", ""),
    ],
)
def test_a_shipment_on_two_rows(orders):
    problem = read(**ON_THE_GLOBE | {"orders": orders})
    [order] = problem.orders
    assert (order.demand, order.windows, order.origin.windows) == (5, ((660, 720),), ((540, 600),))
    assert (order.info["Address"], order.info["Pickup Address"]) == ("Shop", "Mill")
    assert place(problem, order.origin.location) == (48.1, 2.1)


def test_two_rows_with_other_loads_or_a_doubtful_link_are_refused():
    [fault] = faults(**ON_THE_GLOBE | {"orders": TWO_ROWS.format("Order", "A", "A", 6)})
    assert "differs from that of its pickup in row 2" in fault
    files = ON_THE_GLOBE | {"orders": TWO_ROWS.format("id,Batch code", "1,S", "2,S", 5)}
    lines = lines_offered(faults(**files)[0])
    assert [len(read(toml=line, **files).orders) for line in lines] == [1, 2]


def test_two_rows_at_one_place_are_a_delivery_with_a_return():
    [order] = read(orders="id,type,x,y,qty\nA,delivery,1,2,5\nA,pickup,1,2,3\n").orders
    assert (order.demand, order.pickup, order.origin) == (5, 3, None)


def test_rows_with_only_a_place_of_pickup_are_pickups():
    orders = "id,Pickup lat,Pickup lon,Pickup window,Pickup address,kg\nA,48.9,2.4,9-10,Mill,5\n"
    [order] = read(**ON_THE_GLOBE | {"orders": orders}).orders
    assert (order.demand, order.pickup, order.windows) == (0, 5, ((540, 600),))


def test_ones_under_pickup_are_questioned():
    assert "quantity of 1" in warnings(orders="id,x,y,demand,pickup\nA,1,2,3,1\n")[0]


def test_no_depot():
    placed = {"vehicles": "id,capacity,x,y\nvan,10,7,8\n", "depots": None}
    [fault] = faults(**placed)
    problem = read(toml=lines_offered(fault)[-1], **placed)
    assert (problem.depots, problem.locations[-1].x) == ((), 7)
    assert read(**placed | {"depots": "id,x,y\n"}).depots == ()
    assert read(orders="id,x,y,from x,from y\nA,1,2,3,4\n", **placed).depots == ()
    assert 'each vehicle needs a "start"' in faults(depots="id,x,y\n")[0]
    assert "with no depot" in faults(toml='depot = "none"', depots=None)[0]
