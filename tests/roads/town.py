"""A made-up town as an OpenStreetMap file, and order lists in it.

Its streets are a grid, 200 m apart. A river between columns 4 and 5 has a bridge on row 0, and a
footbridge on row 9. Row 3 is one way, eastward. An island to the north has no link with the town.
"""

import math
import random

SIDE, BLOCK = 10, 200
_DEGREES = BLOCK / 111_195
ISLAND = (2.5, 14)


def at(column, row):
    """Longitude and latitude."""
    east = _DEGREES / math.cos(math.radians(45))
    return round(7 + column * east, 6), round(45 + row * _DEGREES, 6)


def osm():
    streets = [([(c, r) for r in range(SIDE)], {}) for c in range(SIDE)]
    for row in range(SIDE):
        tags = {"oneway": "yes"} if row == 3 else {}
        streets += [([(c, row) for c in bank], tags) for bank in (range(5), range(5, SIDE))]
    streets += [([(4, 0), (5, 0)], {}), ([(4, 9), (5, 9)], {"highway": "cycleway"})]
    streets.append(([(c, 14) for c in range(5)], {}))
    corners = sorted({corner for way, _ in streets for corner in way})
    number = {corner: index for index, corner in enumerate(corners, 1)}
    lines = [f'<node id="{number[c]}" lon="{at(*c)[0]}" lat="{at(*c)[1]}"/>' for c in corners]
    for index, (way, tags) in enumerate(streets, 1):
        nodes = "".join(f'<nd ref="{number[corner]}"/>' for corner in way)
        pairs = ({"highway": "residential"} | tags).items()
        tagged = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs)
        lines.append(f'<way id="{index}">{nodes}{tagged}</way>')
    return "\n".join(['<?xml version="1.0"?>', '<osm version="0.6">', *lines, "</osm>"])


def doors(count, seed=1):
    """Distinct places on the streets that run north."""
    draw = random.Random(seed)
    steps = draw.sample([(c, r) for c in range(SIDE) for r in range(1, 180) if r % 20], count)
    return [(column, step / 20) for column, step in steps]


def fields(places, vehicles=({},), **changes):
    """A problem with an order at each place, and its depot in the south-west."""
    named = {"yard": (0, 0.5)} | {f"P{n}": place for n, place in enumerate(places, 1)}
    return {
        "travel": {"metric": "haversine"},
        "locations": [{"id": id, "lon": at(*p)[0], "lat": at(*p)[1]} for id, p in named.items()],
        "depots": [{"id": "depot", "location": "yard"}],
        "vehicles": [{"id": f"V{n}", "start": "yard"} | v for n, v in enumerate(vehicles, 1)],
        "orders": [{"id": id, "location": id, "demand": 1} for id in named if id != "yard"],
    } | changes


def order_list(folder, places):
    """A CSV file, and the flag for its depot."""
    rows = (f"P{n},{at(*p)[1]},{at(*p)[0]},1" for n, p in enumerate(places, 1))
    (folder / "orders.csv").write_text("\n".join(["id,lat,lon,demand", *rows]))
    return folder / "orders.csv", "--depot", "{1},{0}".format(*at(0, 0.5))
