"""Adds one rule of real fleets to a random problem's document. `chance` is that rule's own stream.

Times suit a day of 200 and legs of about 15, and each rule is drawn so that it often binds.
"""

PRODUCTS = ("a", "b", "c")


def _some_orders(document, chance, share=0.5, without=()):
    orders = [o for o in document["orders"] if not any(o.get(field) for field in without)]
    return [order for order in orders if chance.random() < share] or orders[:1]


def _some_vehicles(document, chance):
    return [v for v in document["vehicles"] if chance.random() < 0.7] or document["vehicles"][:1]


def _place(document, chance):
    return chance.choice(document["locations"])["id"]


def _span(chance, latest, shortest, longest):
    opens = chance.randint(0, latest)
    return [opens, opens + chance.randint(shortest, longest)]


def _total(goods):
    return sum(goods.values()) if isinstance(goods, dict) else goods


def _add_term(document, chance, term):
    levels = document.setdefault("objective", [{"lost_prize": 1, "travel_cost": 1}])
    at = chance.randrange(len(levels))
    if chance.random() < 0.4:
        levels.insert(at, term)
    else:
        level = levels[at] if isinstance(levels[at], dict) else {levels[at]: 1}
        levels[at] = level | {term: chance.choice((0.5, 1, 2))}


def no_depots(document, chance):
    document["depots"] = []
    for vehicle in document["vehicles"]:
        vehicle.pop("depots", None)


def profiles(document, chance):
    travel, size = document["travel"], len(document["locations"])

    def matrix():
        return [[chance.randint(1, 30) * (i != j) for j in range(size)] for i in range(size)]

    if travel["metric"] != "matrix":
        travel = document["travel"] = {"metric": "matrix", "distance": matrix()}
        for vehicle in document["vehicles"]:
            vehicle.pop("speed", None)
    travel["profiles"] = {"slow": {"distance": matrix(), "duration": matrix()}}
    travel["profiles"]["light"] = {"distance": matrix()}
    for vehicle in _some_vehicles(document, chance):
        vehicle["profile"] = chance.choice(("slow", "light"))
    if all("profile" in vehicle for vehicle in document["vehicles"]) and chance.random() < 0.3:
        del travel["distance"]
        travel.pop("duration", None)


def no_roads(document, chance):
    travel, size = document["travel"], len(document["locations"])
    if travel["metric"] != "matrix":
        rows = [[chance.randint(1, 30) * (i != j) for j in range(size)] for i in range(size)]
        travel = document["travel"] = {"metric": "matrix", "distance": rows}
        for vehicle in document["vehicles"]:
            vehicle.pop("speed", None)
    share = chance.choice((0.05, 0.15, 0.3))
    for owner in (travel, *travel.get("profiles", {}).values()):
        for matrix in filter(None, map(owner.get, ("distance", "duration"))):
            for i, row in enumerate(matrix):
                row[:] = [
                    None if i != j and chance.random() < share else n for j, n in enumerate(row)
                ]


def skills(document, chance):
    names = ("crane", "cold", "adr")
    for vehicle in document["vehicles"]:
        vehicle["skills"] = chance.sample(names, chance.choice((0, 1, 2, 2, 3)))
    for order in _some_orders(document, chance):
        order["skills"] = chance.sample(names, chance.choice((1, 1, 2)))


def pickups(document, chance):
    for order in _some_orders(document, chance, 0.6):
        order["pickup"] = chance.randint(1, 16)
        if isinstance(order["demand"], dict):
            order["pickup"] = {p: chance.randint(1, 8) for p in chance.sample(PRODUCTS, 2)}
        if chance.random() < 0.5:
            order["demand"] = 0
        if order.get("dimensions") and chance.random() < 0.5:
            order["pickup_dimensions"] = {chance.choice(("m3", "bags")): chance.randint(0, 6)}


def deliveries_first(document, chance):
    document["rules"]["deliveries_first"] = True


def shipments(document, chance):
    for order in _some_orders(document, chance, without=["partial"]):
        origin = order["origin"] = {"location": _place(document, chance)}
        if order.get("windows") and chance.random() < 0.6:
            origin["windows"] = [_span(chance, 70, 10, 80) for _ in range(chance.choice((1, 1, 2)))]
        if "service_time" in order:
            origin["service_time"] = chance.randint(0, 8)


def patterns(document, chance):
    lists = ([[1], [2]], [[1, 2], [2, 3]], [[1, 3]], [[2], [1, 3]], [[1, 2], [1, 3], [2, 3]])
    for order in _some_orders(document, chance, 0.4, without=["partial"]):
        order["patterns"] = chance.choice(lists)
        order.pop("days", None)
    for vehicle in document["vehicles"]:
        if chance.random() < 0.7:
            vehicle["days"] = chance.choice(([1, 2, 3], [1, 2, 3], [1, 2], [1, 3]))


def splittable(document, chance):
    clashing = ["partial", "pickup", "origin", "patterns"]
    for order in _some_orders(document, chance, 0.4, without=clashing):
        factor, demand = chance.choice((1, 2, 3, 4)), order["demand"]
        is_named = isinstance(demand, dict)
        order["demand"] = (
            {p: n * factor for p, n in demand.items()} if is_named else demand * factor
        )
        least = max(1, round(_total(order["demand"]) * chance.choice((0.2, 0.35, 0.5))))
        order["splittable"] = chance.choice((True, least))


def ride_times(document, chance):
    for order in _some_orders(document, chance, 0.6):
        if order.get("origin") or _total(order["demand"]) or not order.get("pickup"):
            order["max_ride_time"] = chance.randint(10, 60)


def setups(document, chance):
    for order in _some_orders(document, chance, 0.7):
        order["setup_time"] = chance.randint(1, 15)
        if order.get("origin"):
            order["origin"]["setup_time"] = chance.randint(0, 10)
        if chance.random() < 0.4:
            order["location"] = chance.choice([*document["orders"], *document["depots"]])[
                "location"
            ]


def lateness(document, chance):
    for order in _some_orders(document, chance, 0.7):
        order.setdefault("windows", [_span(chance, 40, 0, 20)])
        order["max_lateness"] = chance.choice((5, 20, 60, 300))
        order["lateness_cost"] = chance.choice((0, 0.25, 1, 1, 3))
    if "objective" in document and chance.random() < 0.8:
        _add_term(document, chance, "lateness")


def pay(document, chance):
    for vehicle in _some_vehicles(document, chance):
        vehicle["time_cost"] = chance.choice((0, 0.2, 0.5, 1))
        if chance.random() < 0.6:
            vehicle["overtime_after"] = chance.randint(0, 90)
            vehicle["overtime_cost"] = chance.choice((0.5, 2))
    if "objective" in document and chance.random() < 0.8:
        _add_term(document, chance, "time_cost")


def driver_breaks(document, chance):
    for vehicle in _some_vehicles(document, chance):
        begins = int(vehicle.get("shift", [0])[0])
        vehicle["breaks"] = []
        for number in range(chance.choice((1, 1, 1, 2))):
            spans = [_span(chance, 60, 0, 30) for _ in range(chance.choice((1, 1, 1, 2)))]
            windows = [[time + begins + 40 * number for time in span] for span in spans]
            own = {"windows": windows, "duration": chance.choice((5, 10, 20))}
            vehicle["breaks"].append(own | {"always": chance.random() < 0.25})


def rests(document, chance):
    for vehicle in _some_vehicles(document, chance):
        vehicle["rest"] = {
            "after_driving": chance.randint(15, 50),
            "duration": chance.choice((5, 10)),
        }


def max_compartments(document, chance):
    for order in document["orders"]:
        if not isinstance(order["demand"], dict) and chance.random() < 0.6:
            order["demand"] = {chance.choice(PRODUCTS): order["demand"]}
    for vehicle in _some_vehicles(document, chance):
        boxed = vehicle.get("compartments")
        vehicle["max_compartments"] = chance.randint(2, 6) if boxed else chance.randint(1, 2)


def driving_time(document, chance):
    _add_term(document, chance, "driving_time")


def longest_route(document, chance):
    _add_term(document, chance, "longest_route")


ADDERS = {
    add.__name__: add
    for add in (
        *(no_depots, profiles, no_roads, skills, pickups, deliveries_first, shipments, patterns),
        *(splittable, ride_times, setups, lateness, pay, driver_breaks, rests, max_compartments),
        *(driving_time, longest_route),
    )
}
"""In the order in which they are applied."""
