"""Pairs the orders' measures of load with the vehicles': one is the load, the rest dimensions."""

from collections.abc import Mapping
from dataclasses import replace

from routeyard_core.formats.tables.cells.texts import shown, words
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import BY_TERMS, MAPPED, Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings


def pair_loads(tables: Mapping[str, Table], counts_unserved: bool, findings: Findings) -> None:
    """Leaves each table one column of load, and makes dimensions of its other measures.

    Each measure is counted in the orders' unit. A column with no unit shares its partner's.
    `counts_unserved` says whether the objective has a use for an order's `weight`.
    """
    orders, vehicles, depots = tables["orders"], tables["vehicles"], tables["depots"]
    _settle_weight(orders, vehicles, counts_unserved)
    _settle_plain_capacity(orders, vehicles, findings)
    _refuse_units(orders, vehicles, findings)
    _set_aside_idle(orders, "demand", vehicles, "capacity")
    _set_aside_idle(vehicles, "capacity", orders, "demand")
    asked, carried = _measures(orders, "demand"), _measures(vehicles, "capacity")
    load, limit = _main_measures(orders, vehicles, findings)
    demand, capacity = asked.get(load, Column("")), carried.get(limit, Column(""))
    _pair_pickups(orders, vehicles, (load, limit), findings)
    for name, column in asked.items():
        _change(orders, column, 1.0, None if name == load else name)
    for name, column in carried.items():
        partner = demand if name == limit else asked.get(name, column)
        _change(vehicles, column, _scale(column, partner), None if name == limit else name)
    for table, field in ((vehicles, "min_load"), (depots, "stock"), (orders, "min_split")):
        for name, column in _measures(table, field).items():
            if name and (load or limit) and name != (load or limit):
                _refuse(table, column, f"the load is in {load or limit}", findings)
            stated = capacity if table is vehicles and not column.unit else column
            _change(table, column, _scale(stated, demand if demand.unit else capacity), None)
    for table, other in ((orders, vehicles), (vehicles, orders)):
        if not any(column.slot == "dimensions" for column in other.columns):
            for key in sorted(_keys(table) - _keys(other)):
                note = f'"{key}" limits nothing, because the {other.kind} have no such column.'
                (findings.warn if table is orders else findings.note)(table.grid.place, note)


def _pair_pickups(
    orders: Table, vehicles: Table, main: tuple[str, str], findings: Findings
) -> None:
    """Counts each measure of the pickups as the demand is counted, or else as the capacity is."""
    asked, carried = _measures(orders, "demand"), _measures(vehicles, "capacity")
    load, limit = main
    demand, capacity = asked.get(load, Column("")), carried.get(limit, Column(""))
    collected = {c.measure: c for c in orders.columns if c.field == "pickup" and not c.key}
    others = {*asked, *carried, *_keys(vehicles)} - {
        load if asked else limit,
        limit if carried else load,
    }
    unpaired = [name for name in collected if name not in others]
    for name, column in collected.items():
        is_main = name == (load or limit) or (unpaired == [name] and not (name and (load or limit)))
        if name in others and not is_main:
            scale = _scale(column, asked.get(name) or carried.get(name) or column)
            changed = replace(column, field="pickup_dimensions", key=name or "units", scale=scale)
            orders.columns[orders.columns.index(column)] = changed
        elif is_main:
            _question_count(orders, column, load if asked else limit, findings)
            _change(orders, column, _scale(column, demand if demand.unit else capacity), None)
        else:
            findings.fault(
                orders.place(column),
                f"counts pickups in {name or 'no unit'}, but no capacity is counted so. Put the "
                'same unit in both headers, as in "Pickup (kg)" and "Capacity (kg)".',
                orders.as_info(column, False),
            )
            orders.columns.remove(column)


def _question_count(orders: Table, column: Column, measure: str, findings: Findings) -> None:
    """Beside a load in kg, 12 "Empties" are hardly 12 kg."""
    if column.measure or measure not in ("kg", "m3") or column.rank == MAPPED:
        return
    if {*terms(column.header)} & {"quantity", "number", "units"} or {*words(column.header)} & {
        *("empties", "leergut")
    }:
        findings.fault(
            orders.place(column),
            f"looks like a count, but the load is in {measure}. Give the pickups in that unit.",
            orders.choice(column, "pickup", "if they are in the unit of the load", False),
            orders.as_info(column, False),
        )
    elif orders.cells(column):
        findings.note(orders.place(column), "has no unit, and is taken to have that of the load.")


def _main_measures(orders: Table, vehicles: Table, findings: Findings) -> tuple[str, str]:
    """The measure of the demand and that of the capacity. "" is a column with no unit."""
    asked, carried = _measures(orders, "demand"), _measures(vehicles, "capacity")
    common = [name for name in asked if name in carried]
    only_asked = [name for name in asked if name not in {*carried, *_keys(vehicles)}]
    only_carried = [name for name in carried if name not in {*asked, *_keys(orders)}]
    collected = [name for name in only_carried if name in _measures(orders, "pickup")]
    if not asked and collected:
        return "", _first(collected)
    load, limit = _first(only_asked), _first(only_carried)
    unpaired = bool(only_asked and only_carried)
    if common and not (unpaired and "" in (load, limit)):
        return _first(common), _first(common)
    unclear = "the other table's load has no unit"
    if unpaired and load and limit:
        reason = f"the orders are in {load}, and the vehicles in {limit}"
        _refuse(vehicles, carried[limit], reason, findings)
    elif unpaired and load not in ("", "kg") and len(only_asked) > 1:
        _refuse(orders, asked[load], unclear, findings)
    elif unpaired and limit not in ("", "kg") and len(only_carried) > 1:
        _refuse(vehicles, carried[limit], unclear, findings)
    return load, limit


def _measures(table: Table, field: str) -> dict[str, Column]:
    return {column.measure: column for column in table.columns if column.field == field}


def _keys(table: Table) -> set[str]:
    return {column.key for column in table.columns if column.field.endswith("dimensions")} - {""}


def _first(measures: list[str]) -> str:
    return next((name for name in ("", "kg") if name in measures), measures[0] if measures else "")


def _scale(column: Column, partner: Column) -> float:
    return column.scale / partner.scale if column.unit and partner.unit else 1.0


def _change(table: Table, column: Column, scale: float, dimension: str | None) -> None:
    changed = replace(column, scale=scale)
    if dimension is not None:
        changed = replace(changed, field="dimensions", key=dimension or "units")
    table.columns[table.columns.index(column)] = changed


def _settle_weight(orders: Table, vehicles: Table, counts_unserved: bool) -> None:
    """A "weight" is how much an unserved order counts only where it cannot be its load."""
    asked, carried = _measures(orders, "demand"), _measures(vehicles, "capacity")
    for position, column in enumerate(orders.columns):
        if column.field != "weight" or column.rank == MAPPED or "unserved" in words(column.header):
            continue
        plain = asked.get("")
        is_demand = plain is not None and words(plain.header)[:1] == ["demand"]
        in_kg = "kg" in carried and (not is_demand or len(carried) > 1)
        may_limit = not counts_unserved and _can_bind(orders, column, vehicles)
        if "kg" not in asked and (plain is None or plain.rank >= BY_TERMS or in_kg or may_limit):
            orders.columns[position] = replace(column, field="demand", measure="kg")


def _can_bind(orders: Table, column: Column, vehicles: Table) -> bool:
    """Whether a column's total is more than the smallest capacity that has no unit."""
    capacity = _measures(vehicles, "capacity").get("")
    limits = vehicles.numbers(capacity) if capacity else []
    return bool(limits) and sum(orders.numbers(column)) > min(limits)


def _settle_plain_capacity(orders: Table, vehicles: Table, findings: Findings) -> None:
    """A capacity with no unit may count the orders' pieces or their weight."""
    asked, carried = _measures(orders, "demand"), _measures(vehicles, "capacity")
    count, weight = asked.get(""), asked.get("kg")
    if not (count and weight) or "" not in carried or {"kg"} & {*carried, *_keys(vehicles)}:
        return
    if count.rank == MAPPED or (count.rank < BY_TERMS and not _can_bind(orders, weight, vehicles)):
        return
    fits = max(orders.numbers(weight), default=0) <= max(vehicles.numbers(carried[""]), default=0)
    if fits and not _can_bind(orders, count, vehicles):
        orders.set_aside(count)
        text = f"{shown(weight.header)} is the load. {shown(count.header)} would limit nothing."
        findings.note(orders.grid.place, text)
        return
    if not fits and weight.unit and "demand" in terms(count.header):
        return
    findings.fault(
        vehicles.place(carried[""]),
        f"could limit the orders' {shown(weight.header)} or their {shown(count.header)}.",
        orders.as_info(count)._replace(reading=f"{shown(weight.header)} is the load"),
        orders.as_info(weight)._replace(reading=f"{shown(count.header)} is the load"),
    )


def _refuse_units(orders: Table, vehicles: Table, findings: Findings) -> None:
    """Beside another capacity, and with no such load, "Units" may count the vehicles."""
    carried = _measures(vehicles, "capacity")
    column = carried.get("")
    if not column or column.rank == MAPPED or vehicles.has("count") or len(carried) < 2:
        return
    if {*terms(column.header)} <= {"units", "available"} and "" not in _measures(orders, "demand"):
        findings.fault(
            vehicles.place(column),
            "could be how many vehicles there are, or how many units one carries.",
            vehicles.choice(column, "count", "how many vehicles"),
            vehicles.choice(column, "capacity", "how many units"),
        )


def _set_aside_idle(table: Table, field: str, other: Table, counterpart: str) -> None:
    """A further measure that was only told by its words, and has no partner, is plain `info`."""
    own, theirs = _measures(table, field), {*_measures(other, counterpart), *_keys(other)}
    theirs |= _measures(other, "pickup").keys() & own.keys()
    unpaired = [name for name in own if name not in theirs]
    wanted = _first(unpaired) if theirs - own.keys() or len(unpaired) == len(own) else None
    for name in unpaired:
        if name != wanted and own[name].rank >= BY_TERMS and name not in ("kg", "m3"):
            table.set_aside(own[name])


def _refuse(table: Table, column: Column, reason: str, findings: Findings) -> None:
    findings.fault(
        table.place(column),
        f"cannot be paired with a measure of load, because {reason}. Put the same unit in both "
        'headers, as in "Demand (kg)" and "Capacity (kg)".',
    )
