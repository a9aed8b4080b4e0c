"""Lets a name be written in another letter case than the row that it refers to."""

from collections import defaultdict
from collections.abc import Iterable

from routeyard_core.formats.tables.cells.texts import folded, shown
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

_REFERENCES = {
    "order": ("orders",),
    "vehicle": ("vehicles",),
    "vehicles": ("vehicles",),
    "depot": ("depots",),
    "depots": ("depots",),
    "location": ("locations",),
    "origin": ("locations", "depots", "orders"),
    "start": ("locations", "depots", "orders"),
    "end": ("locations", "depots", "orders"),
}


class Spellings:
    """Known names. One that fits two of them, apart from its case, is left as it is."""

    def __init__(self, names: Iterable[str]) -> None:
        self._alike: dict[str, set[str]] = defaultdict(set)
        for name in names:
            self._alike[folded(name)].add(name)

    def of(self, name: str) -> str:
        alike = self._alike.get(folded(name), ())
        return next(iter(alike)) if len(alike) == 1 else name


def respell(records: dict[str, list[Record]], settings: Settings, findings: Findings) -> None:
    """Spells each reference as its target is spelt, and each product as it is first spelt."""
    rows = [record for listed in records.values() for record in listed]
    for field, kinds in _REFERENCES.items():
        if users := [record for record in rows if record.values.get(field)]:
            targets = (record.values for kind in kinds for record in records.get(kind, []))
            known = Spellings(t[key] for t in targets for key in ("id", "location") if key in t)
            for record in users:
                _respell(record, field, known, findings)
    first: dict[str, str] = {}
    for order in records.get("orders", []):
        for load in map(order.values.get, ("demand", "pickup")):
            for name in load if isinstance(load, dict) else [order.values.get("product")]:
                if name:
                    first.setdefault(folded(name), name)
    products = Spellings(first.values())
    for record in rows:
        for field in {"product", "products"} & record.values.keys():
            _respell(record, field, products, findings)
    for group in settings.values.get("incompatible", ()):
        if isinstance(group, list):
            group[:] = [products.of(name) if isinstance(name, str) else name for name in group]


def _respell(record: Record, field: str, known: Spellings, findings: Findings) -> None:
    def spelt(name: object) -> object:
        if not isinstance(name, str) or (right := known.of(name)) == name:
            return name
        findings.note(record.table.grid.place, f"{shown(name)} is read as {shown(right)}.")
        return right

    value = record.values[field]
    record.values[field] = list(map(spelt, value)) if isinstance(value, list) else spelt(value)
