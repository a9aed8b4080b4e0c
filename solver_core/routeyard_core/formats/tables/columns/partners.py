"""Columns whose meaning or effect depends on another, such as skills, profiles and overtime."""

from dataclasses import replace

from routeyard_core.formats.tables.cells.days import is_weekday
from routeyard_core.formats.tables.cells.texts import is_flag, is_no, plain, shown, words
from routeyard_core.formats.tables.columns.content import is_own_name, is_quantity
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.meaning import MAPPED, Column
from routeyard_core.formats.tables.columns.table import Table
from routeyard_core.formats.tables.findings import Findings

_AROUND_A_SKILL = {"required", "needed", "has", "with", "vehicle"}
_NO_SKILLS = {"active", "available", "enabled", "status", "include", "selected", "ok"}
_OVERTIME = ("overtime_cost", "overtime_rate", "overtime_factor")


def settle_partners(orders: Table, vehicles: Table, has_profiles: bool, findings: Findings) -> None:
    """Keeps as `info` what lacks its partner, and points out what may have one."""
    _pair_ticks(orders, vehicles, findings)
    _pair_skills(orders, vehicles)
    _settle_overtime(vehicles, findings)
    _question_prices(orders, vehicles, findings)
    _question_compartments(vehicles, findings)
    _question_weekdays(orders, findings)
    if (column := vehicles.column("profile")) and not has_profiles and column.rank != MAPPED:
        vehicles.set_aside(column)
    if (column := orders.column("visits")) and {*orders.numbers(column)} <= {1}:
        orders.set_aside(column)


def _pair_skills(orders: Table, vehicles: Table) -> None:
    if (offered := vehicles.column("skills")) and not orders.has("skills"):
        named, key = orders.column("vehicles"), vehicles.column("id")
        if named and key and named.rank != MAPPED and "required" in terms(named.header):
            asked = _words_in(orders, named)  # "Vehicle requirements" may be either.
            if asked & _words_in(vehicles, offered) and not asked & _words_in(vehicles, key):
                orders.take(named, "skills")
        for column in list(orders.spare):
            is_text = orders.cells(column) and not orders.share(column, is_flag)
            if terms(column.header) == ["required"] and is_text and column.rank != MAPPED:
                orders.take(column, "skills")
    for table, other in ((vehicles, orders), (orders, vehicles)):
        own = table.column("skills")
        if own and not (other.has("skills") or own.key or is_own_name(own)):
            table.set_aside(own)


def _words_in(table: Table, column: Column) -> set[str]:
    return {word for cell in table.cells(column) for word in words(cell)}


def _pair_ticks(orders: Table, vehicles: Table, findings: Findings) -> None:
    """ "Needs tail lift" beside "Tail lift", both of yes and no, is a skill."""
    offered = {_skill(column): column for column in _ticks(vehicles)}
    for column in _ticks(orders):
        skill = _skill(column)
        if not skill or skill in _NO_SKILLS or all(map(is_no, orders.cells(column))):
            continue
        if (partner := offered.pop(skill, None)) is None:
            continue
        if {"required", "needed"} & set(terms(column.header)):
            orders.take(column, "skills", skill)
            vehicles.take(partner, "skills", skill)
        else:
            findings.warn(
                orders.place(column),
                f"does not keep an order to the vehicles with {shown(partner.header)}. To make it "
                f'do so, name both columns "skill: {skill}".',
            )


def _ticks(table: Table) -> list[Column]:
    return [c for c in table.spare if c.rank != MAPPED and table.share(c, is_flag) == 1]


def _skill(column: Column) -> str:
    return " ".join(word for word in words(column.header) if not {*terms(word)} <= _AROUND_A_SKILL)


def _settle_overtime(vehicles: Table, findings: Findings) -> None:
    for column in [c for c in vehicles.columns if c.field in _OVERTIME and vehicles.cells(c)]:
        if not vehicles.has("overtime_after") and column.rank != MAPPED:
            vehicles.columns.remove(column)
            vehicles.spare.append(replace(column, rank=MAPPED))
            text = 'is not planned with, since no column "Overtime after" says when it starts.'
            findings.warn(vehicles.place(column), text)


def _question_prices(orders: Table, vehicles: Table, findings: Findings) -> None:
    """A wage or a fine whose header does not say what it is paid for."""
    for table in (orders, vehicles):
        for column in (c for c in table.spare if not c.field and c.rank != MAPPED):
            spoken = set(terms(column.header)) - {"money", "driver", "delivery"}
            if table is orders:
                is_late = spoken & {"lateness", "end"} and spoken & {"cost", "fine"}
                field = "lateness_cost" if is_late else ""
            elif "overtime" in spoken and spoken & {"cost", "extra"}:
                field = "overtime_cost"
            else:
                field = "time_cost" if spoken in ({"pay"}, {"pay", "cost"}) else ""
            if field and table.share(column, is_quantity):
                findings.warn(
                    table.place(column),
                    "is not planned with, since its header gives no unit of time.",
                    table.choice(column, f"{field} (h)", "if it is paid for each hour"),
                    table.choice(column, f"{field} (min)", "if for each minute"),
                )


def _question_compartments(vehicles: Table, findings: Findings) -> None:
    """A 3 under "Compartments" is the size of a box, but is often meant as their number."""
    column, capacity = vehicles.column("compartments"), vehicles.column("capacity")
    if not column or not capacity or column.rank == MAPPED or "sizes" in words(column.header):
        return
    sizes, most = vehicles.numbers(column), max(vehicles.numbers(capacity), default=0)
    if sizes and len(sizes) == len(vehicles.cells(column)) and max(sizes) <= min(9, most / 50):
        count = vehicles.choice(column, "max_compartments", "if it is how many there are")
        findings.warn(vehicles.place(column), "is read as the size of each compartment.", count)


def _question_weekdays(orders: Table, findings: Findings) -> None:
    """A tick under each weekday may allow a visit or ask for one."""
    ticked = [c for c in orders.spare if c.rank != MAPPED and is_weekday(plain(c.header))]
    if len(ticked) > 2 and any(orders.share(column, is_flag) for column in ticked):
        findings.warn(
            orders.place(ticked[0]),
            'columns of weekdays are not planned with. List the days to choose from under "Days", '
            'or those that each get a visit under "Visit patterns".',
        )
