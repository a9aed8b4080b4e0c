"""Which terms, in any order, make a header mean a field. The first pattern that fits wins."""

from collections.abc import Iterable
from typing import NamedTuple


class Pattern(NamedTuple):
    """`needs` has groups such as `id|code`, each of which must occur. `may` can occur too."""

    field: str
    needs: str
    may: str = ""

    def fits(self, terms: Iterable[str], idle: str) -> bool:
        given, groups = set(terms), [set(group.split("|")) for group in self.needs.split()]
        allowed = set(self.may.split()).union(idle.split(), *groups)
        return given <= allowed and all(given & group for group in groups)


_KEY = "id|code|number"
_WHEN = "time h window available arrival hhmm"
_POINT = [
    Pattern("point", "lat lon", "coordinate location"),
    *(Pattern(axis, axis, "coordinate location address") for axis in ("lat", "lon", "x", "y")),
    Pattern("point", "coordinate", "location"),
]
_BREAKS = [
    Pattern("break_start", "break start", _WHEN),
    Pattern("break_end", "break end", _WHEN),
    Pattern("breaks", "break", _WHEN),
]
_HOURS = [
    *_BREAKS,
    Pattern("window_start", "start", f"{_WHEN} day service shift"),
    Pattern("window_end", "end", f"{_WHEN} day service shift"),
    Pattern("window_start", "window|time|h min|minimum", _WHEN),
    Pattern("window_end", "window|time|h max", _WHEN),
    Pattern("windows", "window", f"{_WHEN} start end service shift"),
    Pattern("windows", "time|h|available", f"{_WHEN} shift"),
    Pattern("days", "day", "available shift"),
]
_MEASURE = "weight|volume|kg|t|lb|g|m3|l|ft3|gal|ldm|pallets|boxes|cases|crates|cartons|parcels"
_MEASURES = f"{_MEASURE.replace('|', ' ')} units"
_FROM = "origin|pickup"
_RATE = "per h hourly min s money"
_COLLECTING = [
    Pattern("origin_point", f"{_FROM}|start lat lon", "coordinate location"),
    *(
        Pattern(f"origin_{axis}", f"{_FROM}|start {axis}", "coordinate location address")
        for axis in ("lat", "lon", "x", "y")
    ),
    *(Pattern(axis, f"end {axis}", "coordinate location") for axis in ("lat", "lon", "x", "y")),
    Pattern("origin_point", f"{_FROM}|start coordinate", "location"),
    Pattern("pickup", "pickup", f"demand quantity gross number size estimate {_MEASURES}"),
    Pattern("pickup", "empty pallets|boxes|cases|crates|cartons|units", "quantity number"),
    Pattern("demand", "full pallets|boxes|cases|crates|cartons|units", "quantity number"),
    Pattern("origin", _FROM, "location id code name"),
    Pattern("origin", f"{_FROM}|start location", "id code name"),
    Pattern("location", "end location", "id code name"),
    Pattern("origin_service_time", f"{_FROM} service|duration|loading", "time average estimate"),
    Pattern("origin_start", f"{_FROM} start", _WHEN),
    Pattern("origin_end", f"{_FROM} end", _WHEN),
    Pattern("origin_windows", f"{_FROM} window|time|h|available", f"{_WHEN} start end"),
]
_DRIVING = [
    Pattern("rest_after", "rest|break driving", "max start end time duration without"),
    Pattern("rest_after", "continuous driving", "max time duration"),
    Pattern("rest_after", "rest start"),
    Pattern("rest_duration", "rest duration|length|time"),
    Pattern("rest", "rest", "driver"),
    Pattern("break_duration", "break duration|length", "time driver"),
    Pattern("break_end", "break end", f"{_WHEN} start driver"),
    Pattern("break_start", "break start", f"{_WHEN} driver"),
    Pattern("breaks", "break", f"{_WHEN} driver between"),
    Pattern("time_cost", "cost|pay|money h|hourly", f"{_RATE} driver time variable shift"),
    Pattern("time_cost", "cost|pay|money per min", "driver time variable shift"),
    Pattern("overtime_after", "overtime start|threshold|beyond", "time h duration"),
    Pattern("overtime_cost", "overtime cost|extra h|hourly|min", f"{_RATE} pay"),
    Pattern("overtime_rate", "overtime pay|per|money", _RATE),
]

PATTERNS: dict[str, list[Pattern]] = {
    "orders": [
        Pattern("id", f"order {_KEY}"),
        Pattern("id", "id"),
        Pattern("id", "parcels|location id|code"),
        Pattern("id", "location number"),
        Pattern("id", _KEY),
        Pattern("id", "name", "location"),
        Pattern("id", "order|customer|store|stop"),
        *_POINT,
        Pattern("depot_lat", "depot lat", "origin pickup coordinate location"),
        Pattern("depot_lon", "depot lon", "origin pickup coordinate location"),
        Pattern("depot", "depot", "home origin id code name number"),
        Pattern("product", "product", "type id code name number"),
        Pattern(
            "demand",
            f"demand|quantity|units|{_MEASURE}",
            "gross number name required product size estimate",
        ),
        Pattern("service_time", "service|duration", "time average estimate location"),
        Pattern("service_time", "stop time"),
        *_HOURS,
        Pattern("release", "release", "time day"),
        Pattern("priority", "priority", "level"),
        Pattern("required", "required"),
        Pattern("vehicles", "vehicle", "allowed required home type id code name"),
        *_COLLECTING,
        Pattern("max_ride_time", "max ride", "time duration"),
        Pattern("lateness_cost", "lateness|end cost|fine h|hourly|min", _RATE),
        Pattern("max_lateness", "lateness max|allowed|tolerance", "time"),
        Pattern("min_split", "split min|minimum", f"quantity demand size per {_MEASURES}"),
        Pattern("splittable", "split", "allowed allow can may be ok"),
        Pattern("patterns", "pattern", "day week allowed service"),
        Pattern("visits", "frequency", "per week"),
        Pattern("visits", "week stop|delivery|time", "per number quantity"),
        Pattern("skills", "skill", "required vehicle driver"),
    ],
    "vehicles": [
        Pattern("id", "id|code"),
        Pattern("id", "plate", "number"),
        Pattern("count", "quantity", "number available"),
        Pattern("count", "vehicle size"),
        Pattern("id", "name|number"),
        Pattern("id", "vehicle|type"),
        Pattern("min_load", "min|minimum demand|weight|capacity", _MEASURES),
        Pattern("max_stops", "max stop|order|delivery|customer", "number quantity per trip day"),
        Pattern("max_distance", "distance|km|mi", "max per day trip driving"),
        Pattern("max_driving_time", "max driving", "time duration per day"),
        Pattern("max_duration", "max duration|time|h|shift", "trip per day"),
        Pattern("max_duration", "shift duration"),
        Pattern("max_trips", "trip", "max number quantity per day"),
        Pattern("capacity", f"capacity|demand|units|{_MEASURE}", "max loading number quantity"),
        Pattern("speed", "speed|kmh|mph", "average"),
        Pattern("fixed_cost", "fixed cost"),
        Pattern("distance_cost", "cost km|distance|variable", "per"),
        *(Pattern(axis, axis, "start home depot coordinate") for axis in ("lat", "lon", "x", "y")),
        Pattern("end", "end|pickup depot|location", "id code name"),
        Pattern("start", "depot|home|location", "start departure origin id code name"),
        Pattern("shift_start", "start|departure", f"{_WHEN} shift service driver"),
        Pattern("shift_end", "end", f"{_WHEN} shift service driver"),
        Pattern("shift_end", "pickup time|h|end", _WHEN),
        Pattern("shift", "shift|window|time|h|available", "start service driver"),
        Pattern("days", "day", "available shift"),
        Pattern("products", "product", "allowed type"),
        *_DRIVING,
        Pattern("max_compartments", "compartment max|number|quantity"),
        Pattern("skills", "skill|features", "driver"),
        Pattern("profile", "profile", "trip routing travel driving type name"),
    ],
    "depots": [
        Pattern("id", _KEY, "location"),
        Pattern("id", "name|depot", "location"),
        *_POINT,
        Pattern("setup_time", "loading|service|demand time|duration"),
        *_HOURS,
        Pattern("stock", "stock", _MEASURES),
        Pattern("products", "product", "type"),
    ],
    "docks": [
        Pattern("depot", "depot", "id code name"),
        Pattern("id", f"{_KEY}|name|dock"),
        *_HOURS,
    ],
    "locations": [
        Pattern("id", _KEY),
        Pattern("id", "name|location|customer|store"),
        *_POINT,
        Pattern("service_time", "service|duration", "time average"),
        *_HOURS,
    ],
    "distances": [
        Pattern("from", "start|origin", "id code name location stop"),
        Pattern("to", "end|delivery|nach|naar|vers|para", "id code name location stop"),
        Pattern("distance", "distance|km|m|mi", "driving travel"),
        Pattern("duration", "duration|time|min|s|h", "driving travel trip"),
    ],
    "pairs": [
        Pattern("order", "order|customer|store", "id code name number"),
        Pattern("vehicle", "vehicle|plate", "id code name number"),
        Pattern("allowed", "allowed"),
    ],
}
PATTERNS |= {"durations": PATTERNS["distances"]}
PATTERNS |= dict.fromkeys(("allowed", "forbidden"), PATTERNS["pairs"])

IDLE_TERMS = {
    "orders": "order customer store stop delivery total",
    "vehicles": "vehicle total",
    "depots": "depot",
    "docks": "dock",
    "locations": "location customer store stop delivery",
}
"""Terms that add nothing to a header in that table."""
