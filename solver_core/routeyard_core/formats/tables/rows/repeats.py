"""Rows that belong together: an order's products, a vehicle's repeats, and pairs of the two."""

from collections import defaultdict

from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.findings import Findings, choose
from routeyard_core.formats.tables.grid import some
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.model.parts import PLAIN_PRODUCT

_BY_PRODUCT = ("demand", "pickup")


def distinct(records: list[Record], findings: Findings, way_out: str = "") -> list[Record]:
    """The first row of each id. Any other is a fault."""
    first: dict[str, Record] = {}
    for record in records:
        name = record.values["id"]
        if (earlier := first.setdefault(name, record)) is not record:
            cause = f"duplicate id {shown(name)}: row {earlier.row} has it already.{way_out}"
            findings.fault(record.place("id"), cause)
    return list(first.values())


def merge_orders(records: list[Record], findings: Findings) -> list[Record]:
    """One order for each id. With a product column it may have a row for each product."""
    for record in records:
        if (optional := record.values.pop("optional", None)) is None:
            continue
        if record.values.setdefault("required", not optional) == optional:
            findings.fault(record.place("optional"), 'contradicts the column "required".')
    if not records or not records[0].table.has("product"):
        return distinct(records, findings, ' For one row a product, add a "product" column.')
    orders: dict[str, Record] = {}
    for record in records:
        values = record.values
        if (product := values.pop("product", None)) is not None:
            loads = [name for name in _BY_PRODUCT if isinstance(values.get(name), float)]
            values |= {name: {product: values[name]} for name in loads}
            if not loads and record.spoilt.isdisjoint(_BY_PRODUCT):
                findings.fault(record.place("demand"), f"needs one quantity of {shown(product)}.")
        if (order := orders.setdefault(values["id"], record)) is not record:
            add_row(order, record, findings)
    return list(orders.values())


def add_row(order: Record, row: Record, findings: Findings) -> None:
    """Adds a further row of an order. Loads add up, and other cells must agree."""
    order.spoilt |= row.spoilt
    for name, value in row.values.items():
        is_plain = name in _BY_PRODUCT and not row.table.has("product")
        if is_plain and not (value and order.values.get(name)):
            order.values[name] = value or order.values.get(name, 0.0)
        elif name in (*_BY_PRODUCT, "dimensions", "pickup_dimensions"):
            amounts = order.values.get(name, {})
            amounts = amounts if isinstance(amounts, dict) else {PLAIN_PRODUCT: amounts}
            order.values[name] = amounts
            for key, amount in (
                value if isinstance(value, dict) else {PLAIN_PRODUCT: value}
            ).items():
                if name in _BY_PRODUCT and key in amounts and (name == "demand" or amount):
                    cause = (
                        f"order {shown(row.values['id'])} has {shown(key)} already. Add them up."
                    )
                    findings.fault(row.place("product"), cause)
                elif min(amount, amounts.get(key, 0)) < 0:
                    findings.fault(row.place(name, key), "the order has a negative amount.")
                else:
                    amounts[key] = amounts.get(key, 0.0) + amount
        elif name == "info":
            kept = order.values.setdefault(name, {})
            for label, text in value.items():
                if (
                    str(text) not in str(kept.setdefault(label, text)).split("; ")
                    and text != kept[label]
                ):
                    kept[label] = f"{kept[label]}; {text}"
        elif order.values.setdefault(name, value) != value:
            cause = f"differs from row {order.row}, which is the same order. Make them agree."
            findings.fault(row.place(name), cause)


def name_vehicles(
    records: list[Record], repeated: str, findings: Findings
) -> tuple[list[Record], dict[str, list[str]]]:
    """The vehicles, and for each id in the table the ids of the vehicles that it became."""
    groups: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        groups[record.values["id"]].append(record)
    if repeats := len(records) - len(groups):
        place = records[0].table.grid.place
        if repeated == "first":
            findings.note(place, f"{repeats} rows that repeat an id are skipped.")
            groups = {name: rows[:1] for name, rows in groups.items()}
            records = [rows[0] for rows in groups.values()]
        elif repeated == "separate":
            findings.note(
                place, f'{repeats} rows that repeat an id are vehicles "id (2)" and so on.'
            )
            for name, rows in groups.items():
                for number, row in enumerate(rows[1:], 2):
                    row.values["id"] = f"{name} ({number})"
        else:
            later = sorted(
                (row for rows in groups.values() for row in rows[1:]), key=lambda r: r.row
            )
            name = later[0].values["id"]
            others = f" Ids also repeat in row {some([r.row for r in later[1:]])}." * (repeats > 1)
            findings.fault(
                later[0].place("id"),
                f"duplicate id {shown(name)}: row {groups[name][0].row} has it already.{others} "
                'Give alike vehicles one row with a "count".',
                choose("repeated_vehicles", "separate", "each row is a vehicle"),
                choose("repeated_vehicles", "first", "only the first row is"),
            )
            records = [rows[0] for rows in groups.values()]
    ids = {name: [row.values["id"] for row in rows] for name, rows in groups.items()}
    return distinct(records, findings), ids


def apply_pairs(
    pairs: list[Record],
    orders: list[Record],
    vehicles: list[Record],
    ids: dict[str, list[str]],
    findings: Findings,
) -> None:
    """Narrows each order's `vehicles` to those that the pairs allow and do not forbid."""
    by_id = {order.values["id"]: order for order in orders}
    alike = {_loosely(name): name for name in by_id}
    copies = {vehicle.values["id"]: _copies(vehicle) for vehicle in vehicles} if pairs else {}
    known = set(copies).union(*copies.values())
    listed: dict[bool, dict[str, list[str]]] = {True: defaultdict(list), False: defaultdict(list)}
    strangers: dict[str, list[str]] = defaultdict(list)
    for pair in pairs:
        values, kind = pair.values, pair.table.kind
        needed = ["order", "vehicle", *(n for n in ("allowed", "forbidden") if pair.table.has(n))]
        if blank := [name for name in needed if values.get(name) is None]:
            for name in set(blank) - pair.spoilt:
                findings.fault(pair.place(name), "is blank.")
            continue
        name = values["order"]
        allows = values.get("allowed", not values.get("forbidden", kind == "forbidden"))
        if name not in by_id and not allows and _loosely(name) not in alike:
            strangers[pair.table.grid.place].append(shown(name))
        elif name not in by_id:
            hint = f" Did you mean {shown(alike[key])}?" if (key := _loosely(name)) in alike else ""
            findings.fault(pair.place("order"), f"unknown order {shown(name)}.{hint}")
        elif not (allows and "forbidden" in values and "allowed" not in values):
            for vehicle in values["vehicle"]:
                if vehicle not in known:
                    findings.fault(pair.place("vehicle"), f"unknown vehicle {shown(vehicle)}.")
                else:
                    listed[allows][name] += ids.get(vehicle, [vehicle])
    for place, names in strangers.items():
        absent = some(list(dict.fromkeys(names)))
        findings.note(place, f"{len(names)} rows are skipped, for there is no order {absent}.")
    for name, order in by_id.items():
        own = order.values.get("vehicles")
        if own is not None:
            own = [copy for given in own for copy in ids.get(given, [given])]
            order.values["vehicles"] = own
        if name in listed[True]:
            own = order.values["vehicles"] = list(dict.fromkeys((own or []) + listed[True][name]))
        if name in listed[False]:
            order.values["vehicles"] = _without(
                list(copies) if own is None else own, listed[False][name], copies
            )


def _copies(vehicle: Record) -> list[str]:
    count = vehicle.values.get("count", 1)
    numbers = range(1, int(count) + 1) if 1 < count <= 10_000 else ()
    return [f"{vehicle.values['id']}#{number}" for number in numbers]


def _without(allowed: list[str], banned: list[str], copies: dict[str, list[str]]) -> list[str]:
    """`van` stands for all its copies, so banning `van#2` leaves the others by name."""
    gone = set(banned).union(*(copies.get(name, ()) for name in banned))
    kept = []
    for name in allowed:
        split = gone.intersection(copies.get(name, ()))
        kept += [copy for copy in (copies[name] if split else [name]) if copy not in gone]
    return kept


def _loosely(name: str) -> str:
    """Without what a spreadsheet or a typist may have changed."""
    return name.casefold().replace(" ", "").lstrip("0").removesuffix(".0")
