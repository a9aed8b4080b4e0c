"""Home refills from boxes of three sizes, for profit, after Yu et al. (2024)."""

import math
from random import Random

from routeyard_core.generate.geography import Document

_PRODUCTS = ("soap", "oil", "rice")


def make(orders: int, random: Random) -> Document:
    homes = [f"home{number}" for number in range(1, orders + 1)]
    return {
        "travel": {"metric": "euclidean", "rounding": "nearest"},
        "locations": [
            {"id": "store", "x": 50, "y": 50},
            *(
                {"id": name, "x": random.randrange(10001) / 100, "y": random.randrange(10001) / 100}
                for name in homes
            ),
        ],
        "depots": [{"id": "store", "location": "store"}],
        "vehicles": [
            {
                "id": "bike",
                # Enough for the required half of the orders, and for some of the rest.
                "count": 1 + math.ceil(0.075 * orders),
                "start": "store",
                "capacity": 500,
                "compartments": [10, 20, 50],
                "shift": [0, 480],
            }
        ],
        "orders": [_order(name, index < orders / 2, random) for index, name in enumerate(homes)],
        "objective": [{"lost_demand": 1, "distance": 1}],
    }


def _order(name: str, required: bool, random: Random) -> Document:
    wanted = random.sample(_PRODUCTS, random.choice((1, 2, 3, 3, 3, 3)))
    return {
        "id": name,
        "location": name,
        "demand": {product: random.randint(3, 100) for product in _PRODUCTS if product in wanted},
        "service_time": 10,
        "required": required,
        "partial": not required,
    }
