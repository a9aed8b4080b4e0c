"""The dairy company's JSON export (Nguyen et al. 2022). Times become seconds from midnight."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Annotated, Any

from pydantic import AliasChoices, ConfigDict, Field, NaiveDatetime
from pydantic.alias_generators import to_camel

from routeyard_core.errors import InputError
from routeyard_core.formats.arcs import matrix_of_arcs
from routeyard_core.formats.dairy_text import OBJECTIVE
from routeyard_core.formats.rows import Document
from routeyard_core.model.base import Model
from routeyard_core.model.values import Amount, Whole

_IN_HOUSE_COST, _HIRED_COST = 1.0, 1.1
# The export misspells two names.
_Place = Annotated[str, Field(validation_alias=AliasChoices("locationId", "locaionId"))]
_Wait = Annotated[
    Amount, Field(validation_alias=AliasChoices("waittingDuration", "waitingDuration"))
]


class _Record(Model):
    model_config = ConfigDict(extra="ignore", alias_generator=to_camel, str_strip_whitespace=True)


class _Site(_Record):
    location_id: str
    start_working_time: NaiveDatetime
    end_working_time: NaiveDatetime

    def hours(self, midnight: datetime) -> tuple[float, float]:
        opens, closes = self.start_working_time - midnight, self.end_working_time - midnight
        return opens.total_seconds(), closes.total_seconds()


class _Centre(_Site):
    wait: _Wait
    load_duration_per_unit: Amount


class _Customer(_Site):
    wait: _Wait
    unload_duration_per_unit: Amount
    limited_weight: Amount | None = None


class _Arc(_Record):
    origin: Annotated[str, Field(validation_alias="from")]
    to: str
    d: Amount
    t: Amount


class _Item(_Record):
    order_item: str
    quantity: Amount
    shipto_code: str


class _Product(_Record):
    product_code: str
    grss_weight: Amount
    type: str


class _Vehicle(_Record):
    parking: _Place
    weight: Amount
    lower_load_rate: Amount
    upper_load_rate: Amount
    nb_trips: Whole
    ownership: Whole
    restricted_products: tuple[str, ...] = ()


class _Export(_Record):
    customer: tuple[_Customer, ...]
    distance: tuple[_Arc, ...]
    distribution_center: tuple[_Centre, ...]
    order: tuple[_Item, ...]
    parking: Annotated[tuple[_Site, ...], Field(min_length=1)]
    product: tuple[_Product, ...]
    vehicle: tuple[_Vehicle, ...]


def recognises(document: dict[str, Any]) -> bool:
    return "distributionCenter" in document


def parse(document: dict[str, Any]) -> Document:
    export = _Export.from_dict(document)
    sites = (*export.parking, *export.distribution_center, *export.customer)
    first = min(site.start_working_time for site in sites)
    midnight = datetime(first.year, first.month, first.day)
    nodes = list(dict.fromkeys(site.location_id for site in sites))
    distances = {(arc.origin, arc.to): arc.d for arc in export.distance}
    durations = {(arc.origin, arc.to): arc.t for arc in export.distance}
    return {
        "workday": 24 * 3600,
        "travel": {
            "metric": "matrix",
            "distance": matrix_of_arcs(nodes, distances, "distance"),
            "duration": matrix_of_arcs(nodes, durations, "distance"),
        },
        "locations": [{"id": node} for node in nodes],
        "depots": [
            {
                "id": centre.location_id,
                "location": centre.location_id,
                "windows": [centre.hours(midnight)],
                "setup_time": centre.wait,
                "time_per_unit": centre.load_duration_per_unit,
            }
            for centre in export.distribution_center
        ],
        "vehicles": list(_vehicles(export, midnight)),
        "orders": list(_orders(export, midnight)),
        "objective": OBJECTIVE,
    }


def _finder(section: str, records: Iterable[tuple[str, Any]]) -> Callable[[str, str], Any]:
    known: dict[str, Any] = {}
    for code, record in records:
        if known.setdefault(code, record) != record:
            raise InputError(section, f'duplicate id "{code}", with other values.')

    def find(code: str, place: str) -> Any:
        if code not in known:
            raise InputError(place, f'unknown {section} "{code}".')
        return known[code]

    return find


def _vehicles(export: _Export, midnight: datetime) -> Iterable[Document]:
    parking = _finder("parking", ((site.location_id, site) for site in export.parking))
    types = {product.type for product in export.product}
    for index, vehicle in enumerate(export.vehicle):
        yield {
            "id": str(index + 1),
            "start": vehicle.parking,
            "shift": parking(vehicle.parking, f"vehicle[{index}]").hours(midnight),
            "min_load": round(vehicle.weight * vehicle.lower_load_rate, 6),
            "capacity": round(vehicle.weight * vehicle.upper_load_rate, 6),
            "max_trips": vehicle.nb_trips,
            "fixed_cost": _IN_HOUSE_COST if vehicle.ownership == 1 else _HIRED_COST,
            "products": sorted(types - set(vehicle.restricted_products)),
        }


def _orders(export: _Export, midnight: datetime) -> Iterable[Document]:
    """One order a customer, with the weight of each type of product."""
    product_of = _finder("product", ((product.product_code, product) for product in export.product))
    customer_at = _finder("customer", ((site.location_id, site) for site in export.customer))
    demands: dict[_Customer, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for index, item in enumerate(export.order):
        product = product_of(item.order_item, f"order[{index}].orderItem")
        customer = customer_at(item.shipto_code, f"order[{index}].shiptoCode")
        demands[customer][product.type] += item.quantity * product.grss_weight
    for customer, demand in demands.items():
        limit = customer.limited_weight
        admitted = [
            str(number)
            for number, vehicle in enumerate(export.vehicle, 1)
            if limit is None or vehicle.weight <= limit
        ]
        yield {
            "id": customer.location_id,
            "location": customer.location_id,
            "demand": {kind: round(weight, 6) for kind, weight in demand.items()},
            "windows": [customer.hours(midnight)],
            "service_time": customer.wait,
            "time_per_unit": customer.unload_duration_per_unit,
            "required": False,
            "vehicles": admitted if len(admitted) < len(export.vehicle) else None,
        }
