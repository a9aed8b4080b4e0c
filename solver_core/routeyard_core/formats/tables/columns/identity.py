"""Chooses the column that names a table's rows, among its codes, numbers and names."""

import re
from dataclasses import replace

from routeyard_core.formats.tables.cells.texts import folded, folded_name, shown, words
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import BY_TERMS, MAPPED, Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings

_LARGEST_LIKELY_COUNT = 99


def settle_identity(table: Table, findings: Findings) -> None:
    """Leaves a table with at most one id column, unless two are equally good."""
    if table.kind == "vehicles":
        _settle_number(table, findings)
    if table.kind == "orders":
        _settle_product(table)
    named = sorted((c for c in table.columns if c.field == "id"), key=lambda column: column.rank)
    if not named or named[0].rank == MAPPED or _is_distinct(table, named[0]):
        return
    product = table.column("product")
    if table.kind != "orders" or (product and product.rank < BY_TERMS):
        return
    # One customer may have several orders. An order's own code that repeats is a fault.
    spoken = set(terms(named[0].header))
    is_customer = spoken & {"customer", "store", "name", "location"} and "order" not in spoken
    if is_customer and len({tuple(row.cells) for row in table.rows}) == len(table.rows):
        for column in named:
            if not _is_distinct(table, column):
                table.set_aside(column)


def _is_distinct(table: Table, column: Column) -> bool:
    cells = table.cells(column)
    return len(set(cells)) == len(cells)


def _settle_product(table: Table) -> None:
    """A product with no quantity only describes its order."""
    product = table.column("product")
    loads = [column for column in table.columns if column.field in ("demand", "weight")]
    if product and product.rank >= BY_TERMS and (not loads or any(c.key for c in loads)):
        table.set_aside(product)


def _settle_number(table: Table, findings: Findings) -> None:
    """ "Number" is a vehicle's own number, or how many there are."""
    named = [column for column in table.columns if column.field == "id"]
    number = next((column for column in named if _may_count(table, column)), None)
    if number is None or table.has("count"):
        return
    values = [int(value) for value in table.numbers(number)]
    if "number" in terms(number.header) and _is_plural(number):
        table.columns[table.columns.index(number)] = replace(number, field="count")
        return
    others = sorted((c for c in named if c is not number), key=lambda column: column.rank)
    in_sequence = values == list(range(1, len(values) + 1))
    if values == [1] or (others and not _is_distinct(table, others[0])):
        return
    names = [str(cell) for cell in table.cells(others[0])] if others else []
    # A name such as "Van 1" or "AB-12-CD" is that of a single vehicle, unless it is a type.
    are_single = any(re.search(r"\d", name) for name in names) and "type" not in terms(
        others[0].header
    )
    is_run = len(values) > 1 and values == list(range(values[0], values[0] + len(values)))
    is_large = max(values) > _LARGEST_LIKELY_COUNT
    follows_name = bool(others) and others[0].index < number.index
    if (are_single and (is_run or is_large)) or (is_large and (is_run or not follows_name)):
        return
    if len(set(values)) < len(values) or (
        follows_name and not (in_sequence or are_single or is_large)
    ):
        table.columns[table.columns.index(number)] = replace(number, field="count")
    elif follows_name or not (in_sequence or (len(values) > 2 and values == sorted(values))):
        findings.fault(
            table.place(number),
            f"{shown(values[-1])} could be how many vehicles there are, or the number of one.",
            table.choice(number, "count", "how many"),
            table.choice(number, "id", "the number of one"),
        )


def _is_plural(column: Column) -> bool:
    return bool(re.search(r"\b(veh\w+|truck|van|camion\w*)s\b", " ".join(words(column.header))))


def _may_count(table: Table, column: Column) -> bool:
    is_number = terms(column.header) == ["number"] or folded(column.header) == "nombre"
    is_plural = _is_plural(column) and "id" not in terms(column.header)
    if column.rank == MAPPED or not (is_number or is_plural):
        return False
    cells = [folded_name(cell) for cell in table.cells(column)]
    return bool(cells) and all(re.fullmatch(r"0|[1-9]\d?\d?", cell) for cell in cells)
