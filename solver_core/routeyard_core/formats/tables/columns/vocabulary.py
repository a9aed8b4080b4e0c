"""The tables, their fields, and the headers that people give them."""

from typing import Literal, NamedTuple

Reading = Literal[
    "name", "names", "end", "flag", "whole", "number", "numbers", "amounts", "load", "degrees",
    "distance", "speed", "time", "duration", "spans", "days", "point", "priority", "text",
    "rate", "patterns", "split", "direction", "skills", "pauses", "rest",
]  # fmt: skip


class Field(NamedTuple):
    """How a field's cells are read, and its other headers, the most telling first."""

    reading: Reading
    headers: str = ""
    by_name: bool = True
    """False if the name is too common a header to outrank those that are listed for others."""
    tentative: bool = False
    """True if its headers have other uses too, so that the cells must fit as well."""


def _maybe(reading: Reading, headers: str = "") -> Field:
    return Field(reading, headers, tentative=True)


DISTANCE_UNITS = {"km": 1.0, "m": 0.001, "meters": 0.001, "metres": 0.001}
DISTANCE_UNITS |= {"mi": 1.609344, "miles": 1.609344}
SPEED_UNITS = {"km h": 1.0, "kmh": 1.0, "kph": 1.0, "kmph": 1.0, "mph": 1.609344}
LOAD_UNITS = {
    **dict.fromkeys(("kg", "kgs", "kilos", "kilograms"), ("kg", 1.0)),
    **dict.fromkeys(("t", "tonnes"), ("kg", 1000.0)),
    **dict.fromkeys(("lb", "lbs"), ("kg", 0.45359237)),
    "g": ("kg", 0.001),
    "ft3": ("m3", 0.028316846592),
    "gal": ("m3", 0.003785411784),
    **dict.fromkeys(("m3", "cbm", "m 3"), ("m3", 1.0)),
    **dict.fromkeys(("l", "litres", "liters"), ("m3", 0.001)),
    **dict.fromkeys(("pallet", "pallets"), ("pallets", 1.0)),
    **{unit: (unit, 1.0) for unit in ("boxes", "cases", "crates", "parcels", "cartons", "ldm")},
    **dict.fromkeys(("units", "pcs", "pieces"), ("", 1.0)),
}
"""Each unit's measure, and its size in that measure."""
CURRENCIES = frozenset({"eur", "usd", "gbp", "chf"})
IDLE_UNITS = CURRENCIES | {"hh mm", "hh mm ss", "deg", "degrees", "wgs84", "yes no", "y n"}

_CUSTOMER = "customer id, customer code, customer number, customer no, client id, client code"
_CODES = "code, ref, reference, number, no, nr"
_POINT = {
    "lat": Field("degrees", "latitude, gps lat, gps latitude"),
    "lon": Field("degrees", "longitude, lng, long, gps lon, gps longitude"),
    "x": Field("number", "x coord, xcoord, x coordinate, coord x, easting"),
    "y": Field("number", "y coord, ycoord, y coordinate, coord y, northing"),
}
_PAIR = {"point": Field("point", by_name=False)}
_SITE = {"location": Field("name", "location id, location code"), **_POINT, **_PAIR}
_INFO = {"info": Field("text")}
_DAYS = Field("days", "day, weekday, weekdays, date, dates, working days, open days, due date")
_BREAKS = {
    "breaks": Field("spans", "break, lunch, lunch break"),
    "break_start": Field("time", "break from, lunch from, lunch start"),
    "break_end": Field("time", "break to, lunch to, lunch end"),
}
_SPAN = "time window, time windows, hours, opening hours, working hours, availability, time slot"
_OPENS = "from, earliest, time from, from time, start time, earliest start, earliest time"
_CLOSES = "to, until, latest, time to, to time, end time, latest end, latest time"
_HOURS = {
    "windows": Field("spans", f"window, {_SPAN}, tw, slot, opening times"),
    "window_start": Field(
        "time",
        f"{_OPENS}, open, opens, opening, start, ready, ready time, window from, window open, "
        "open from, open time, opening time, opens at, tw start, tw from, tw open, tw early, "
        "time window start, time window from, time window open, earliest arrival, not before, "
        "open at, window begin, available from, deliver from",
    ),
    "window_end": Field(
        "time",
        f"{_CLOSES}, close, closes, closing, end, due, due time, deadline, window to, "
        "window close, open to, open until, close time, closing time, closes at, tw end, tw to, "
        "tw close, tw late, time window end, time window to, time window close, latest arrival, "
        "close at, available to, available until, deliver by, deliver to, not after",
    ),
    **_BREAKS,
    "days": _DAYS,
}
_ORIGIN = {
    "origin": _maybe("name"),
    **{f"origin_{axis}": Field(field.reading) for axis, field in _POINT.items()},
    "origin_point": _maybe("point"),
    "origin_windows": Field("spans"),
    "origin_start": _maybe("time"),
    "origin_end": _maybe("time"),
    "origin_service_time": Field("duration"),
    "origin_setup_time": Field("duration", "pickup setup, pickup setup time"),
}
_DRIVER = {
    "breaks": _maybe("pauses"),
    "break_start": _maybe("time"),
    "break_end": _maybe("time"),
    "break_duration": _maybe("duration"),
    "rest": _maybe("rest"),
    "rest_after": _maybe("duration", "break after, break every, rest every"),
    "rest_duration": _maybe("duration"),
    "time_cost": Field("rate"),
    "overtime_after": _maybe(
        "duration", "regular hours, normal hours, standard hours, contract hours, paid hours"
    ),
    "overtime_cost": Field("rate"),
    "overtime_rate": _maybe("rate"),
    "overtime_factor": _maybe("number", "overtime multiplier"),
}
_PAIRS = {
    "order": Field("name", f"order id, order code, {_CUSTOMER}, customer, client, id"),
    "vehicle": Field("names", "vehicle id, vehicle code, vehicles, truck, truck id, van, plate"),
    "allowed": Field("flag", "allow, permitted"),
    "forbidden": Field("flag", "forbid, banned"),
}
_LEGS = {
    "from": Field("name", "origin, source, from id, from location, origin id, start"),
    "to": Field("name", "destination, target, to id, to location, destination id, end"),
    "distance": Field("distance", "dist, length"),
    "duration": Field("duration", "time, travel time, driving time, drive time"),
    "value": Field("number"),
}

FIELDS: dict[str, dict[str, Field]] = {
    "orders": {
        "id": Field(
            "name",
            "order id, order code, order number, order no, order ref, order, stop id, "
            f"{_CUSTOMER}, cust no, cust id, {_CODES}, customer, client, name, stop, store, shop",
        ),
        **_SITE,
        "product": Field("name", "item, sku, article, product id, product code, product name"),
        "demand": Field("load", "quantity, qty, load, amount, size, quantity ordered, ordered"),
        "dimensions": Field("amounts", "dimension"),
        "pickup": _maybe("load"),
        "pickup_dimensions": Field("amounts"),
        "direction": Field("direction", by_name=False),
        "shipment": Field("name", by_name=False),
        **_HOURS,
        "patterns": _maybe("patterns"),
        "visits": Field("whole", by_name=False),
        "service_time": Field(
            "duration",
            "service, service duration, duration, stop time, unloading time, unload time, "
            "unloading, unload, dwell time, time on site, stop duration",
        ),
        "time_per_unit": Field("number"),
        "required": Field("flag", "mandatory, must deliver, must serve"),
        "optional": Field("flag"),
        "prize": Field("number", "reward, penalty"),
        "weight": Field("number", "unserved weight"),
        "partial": Field("flag", "allow partial, partial allowed"),
        "priority": Field("priority", "prio"),
        "vehicles": Field(
            "names", "allowed vehicles, allowed vehicle, vehicle, vehicle id, vehicle ids"
        ),
        "release": Field("time", "release time"),
        "setup_time": _maybe("duration", "setup, parking time, parking"),
        "max_lateness": _maybe(
            "duration",
            "max late, late allowed, allowed late, tolerance, late tolerance, grace, grace period",
        ),
        "lateness_cost": Field("rate"),
        "splittable": _maybe("split"),
        "min_split": _maybe("load"),
        "skills": _maybe("skills"),
        **_ORIGIN,
        "max_ride_time": _maybe(
            "duration", "max time on board, max time aboard, max time in vehicle"
        ),
        "depot": Field("name", by_name=False),
        "depot_lat": Field("degrees", by_name=False),
        "depot_lon": Field("degrees", by_name=False),
        **_INFO,
    },
    "vehicles": {
        "id": Field(
            "name",
            "vehicle id, vehicle code, code, plate, registration, license plate, licence plate, "
            f"vehicle, truck, van, lorry, name, {_CODES}, type",
        ),
        "count": Field(
            "whole",
            "quantity, qty, number of vehicles, no of vehicles, how many, "
            "number available, available",
        ),
        "start": Field(
            "name", "start location, start depot, depot, depot id, home depot, home, base"
        ),
        "end": Field("end", "end location, end depot, return to"),
        **{name: _POINT[name] for name in _POINT},
        "shift": Field("spans", f"{_SPAN}, shift hours, window"),
        "shift_start": Field(
            "time", f"{_OPENS}, shift from, shift begin, open, work start, earliest departure"
        ),
        "shift_end": Field(
            "time", f"{_CLOSES}, shift to, shift until, close, work end, latest return"
        ),
        "days": _DAYS,
        "capacity": Field("load", "cap, max load, payload, max payload, load, max, load capacity"),
        "min_load": Field("load", "minimum load"),
        "dimensions": Field("amounts", "dimension"),
        "compartments": Field("numbers", "compartment sizes"),
        "products": Field("names", "allowed products, product"),
        "depots": Field("names", "allowed depots"),
        "max_trips": Field("whole", "trips, maximum trips, trips per day"),
        "max_stops": Field("whole", "maximum stops, stops"),
        "max_distance": Field("distance", "maximum distance, range"),
        "max_driving_time": Field("duration", "max driving, maximum driving time"),
        "max_duration": Field("duration", "maximum duration, max working time, max route time"),
        "speed": Field("speed", "average speed, avg speed"),
        "speed_factor": Field("number"),
        "time_per_unit": Field("number"),
        "preloaded": Field("flag", "pre loaded"),
        "fixed_cost": Field("number", "fixed costs, cost fixed"),
        "distance_cost": Field(
            "number",
            "cost per km, cost km, variable cost, variable cost km, variable cost per km, "
            "km cost, per km, cost per distance",
        ),
        **_DRIVER,
        "max_compartments": _maybe("whole"),
        "skills": _maybe("skills"),
        "profile": _maybe("name"),
        **_INFO,
    },
    "depots": {
        "id": Field("name", f"depot id, depot code, {_CODES}, depot, warehouse, name, site"),
        **_SITE,
        **_HOURS,
        "setup_time": Field("duration", "setup, set up time, loading time, load time, loading"),
        "time_per_unit": Field("number", "loading time per unit"),
        "products": Field("names", "product"),
        "stock": Field("load", "inventory"),
        **_INFO,
    },
    "docks": {
        "id": Field("name", f"dock id, dock code, dock, {_CODES}, name, door, bay"),
        "depot": Field("name", "depot id, depot code, warehouse"),
        "rate": Field("number", "loading rate, rate kg min, rate per min, rate per minute"),
        **_HOURS,
    },
    "locations": {
        "id": Field("name", f"location id, location, {_CUSTOMER}, {_CODES}, name"),
        **_POINT,
        **_PAIR,
        **_HOURS,
        "service_time": Field("duration"),
        **_INFO,
    },
    "allowed": _PAIRS,
    "forbidden": _PAIRS,
    "pairs": _PAIRS,
    "distances": _LEGS,
    "durations": _LEGS,
}

TABLE_WORDS = {
    "orders": "order customer client delivery deliveries stop job shipment",
    "vehicles": "vehicle fleet truck van lorry lorries",
    "depots": "depot warehouse hub",
    "docks": "dock bay",
    "locations": "location",
    "settings": "setting parameter option config rule",
    "allowed": "permitted",
    "forbidden": "banned disallowed excluded exclusion incompatible",
    "pairs": "pair constraint restriction compatibility",
    "distances": "distance dist km matrix leg travel",
    "durations": "duration time minute",
}
"""The words, in the singular, that tell from its name what a file or a sheet holds."""

FILLER_WORDS = {
    "orders": "customer order client delivery total",
    "vehicles": "vehicle truck van total available",
    "depots": "depot warehouse available",
    "docks": "dock available",
}
"""Words that add nothing to a header in that table."""
