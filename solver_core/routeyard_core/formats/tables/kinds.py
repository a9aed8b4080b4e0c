"""Tells from its name which table each file or sheet is."""

from routeyard_core.formats.tables.cells.texts import folded, shown, words
from routeyard_core.formats.tables.columns.headers import find_table
from routeyard_core.formats.tables.columns.lexicon import terms
from routeyard_core.formats.tables.columns.vocabulary import TABLE_WORDS
from routeyard_core.formats.tables.findings import Choice, Findings, setting_line
from routeyard_core.formats.tables.grid import Grid
from routeyard_core.formats.tables.profiles import (
    MATRICES,
    Profiles,
    profile_in_name,
    profile_names,
    split_by_profile,
)
from routeyard_core.formats.tables.rows.places import is_placed
from routeyard_core.formats.tables.settings import Settings

# Where a name has words of several kinds, as "depot distances" has, the earlier of these wins.
_TELLING = ("forbidden", "allowed", "pairs", "durations", "distances", "docks", "settings")
_PLACES = {"customer", "store", "address", "location", "stop"}


def kind_of(name: str) -> str | None:
    """The table that a name suggests, in English or else in another language."""
    return _kind_in(words(name)) or _kind_in(_translated(name))


def _translated(name: str) -> list[str]:
    """Only a short name: "Lieferzeiten 2024" says less about a table than "Fahrzeiten" does."""
    spoken = [term for term in terms(name) if not term.isdigit()]
    is_vague = {"time", "duration"} & {*spoken} and {*spoken} - {
        "time",
        "duration",
        "driving",
        "matrix",
        "trip",
    }
    return [] if is_vague else spoken


def _kind_in(spoken: list[str]) -> str | None:
    found = [
        kind
        for word in spoken
        for kind, known in TABLE_WORDS.items()
        if word == kind or {word, word.removesuffix("s")} & set(known.split())
    ]
    if "allowed" in found and "not" in spoken:
        return "forbidden"
    if "durations" in found and {"distance", "distances"} & set(spoken):
        return "distances"
    if found[1:] and found[-1] == "locations":  # "Customer locations" lists the customers.
        found.pop()
    return next((kind for kind in _TELLING if kind in found), found[-1] if found else None)


def may_hold_places(name: str) -> bool:
    """Whether a table could hold the positions of the orders, as "stores" could."""
    return bool(_PLACES & set(terms(name)))


def is_named(grid_name: str, name: str) -> bool:
    """Whether the settings mean this file or sheet, with or without its suffix."""
    return folded(grid_name) in (folded(name), folded(name).rpartition(".")[0])


def sort_grids(
    grids: list[Grid], settings: Settings, findings: Findings
) -> tuple[dict[str, Grid], Profiles]:
    """The grid for each kind of table, and the profiles'. Takes in the settings table too."""

    def free() -> list[Grid]:
        taken = [*settings.named_tables, *settings.values.get("ignore", ())]
        return [
            grid
            for grid in grids
            if grid.rows and not any(is_named(grid.name, name) for name in taken)
            if not any(grid is used for used in chosen.values())
        ]

    def candidates(kind: str) -> list[Grid]:
        if kind in settings.tables:
            return [grid for grid in grids if is_named(grid.name, settings.tables[kind])]
        found = [grid for grid in free() if kind_of(grid.name) == kind]
        return [grid for grid in found if _kind_in(words(grid.name))] or found

    chosen: dict[str, Grid] = {}
    profiles: Profiles = {}
    for kind in sorted(TABLE_WORDS, key=lambda kind: kind != "settings"):
        found = candidates(kind)
        if kind == "orders" and kind not in settings.tables:
            found = _orders_among(found, free(), chosen, settings)
        if kind in MATRICES:
            found = _take_profiles(kind, grids, found, chosen, profiles, settings, findings)
        if kind in chosen:
            continue
        if len(found) > 1:
            findings.fault(
                found[1].place,
                f"seems to hold the {kind}, and so does {found[0].place}.",
                *(Choice(setting_line(g.name, "tables", kind), "this one") for g in found[:5]),
            )
        if found and found[0].rows:
            chosen[kind] = found[0]
            if kind == "settings":
                settings.add_grid(found[0], findings)
        elif settings.tables.get(kind):
            cause = f"{shown(settings.tables[kind])} is empty, or there is no such file or sheet."
            findings.fault(f"settings, tables.{kind}", cause)
    used = {grid.place for own in (chosen, *profiles.values()) for grid in own.values()}
    for grid in (grid for grid in grids if grid.place not in used):
        findings.note(grid.place, "ignored." if grid.rows else "ignored, as it is empty.")
    return chosen, profiles


def _take_profiles(
    kind: str,
    grids: list[Grid],
    found: list[Grid],
    chosen: dict[str, Grid],
    profiles: Profiles,
    settings: Settings,
    findings: Findings,
) -> list[Grid]:
    """Adds the profiles' matrices of one kind, and returns the others of `found`."""
    for name, own in settings.values.get("profiles", {}).items():
        grid = next((g for g in grids if kind in own and is_named(g.name, own[kind])), None)
        if grid and grid.rows:
            profiles.setdefault(name, {})[kind] = grid
        elif kind in own:
            cause = f"{shown(own[kind])} is empty, or there is no such file or sheet."
            findings.fault(settings.places["profiles"], cause)
    if settings.is_exact or not found:
        return found
    # A lone matrix of each kind is everyone's, whatever its name.
    kinds = [kind_of(grid.name) for grid in grids if grid.rows]
    is_lone = all(kinds.count(one) < 2 for one in MATRICES) or kind in settings.tables
    names = [] if is_lone else profile_names(chosen.get("vehicles"), settings)
    others = []
    for grid in found:
        named = profile_in_name(grid, names)
        for name, part in ({named: grid} if named else split_by_profile(grid, findings)).items():
            if not name:
                others.append(part)
            elif (first := profiles.setdefault(name, {}).setdefault(kind, part)) is not part:
                cause = f"seems to hold the {kind} of {shown(name)}, and so does {first.place}."
                findings.fault(part.place, cause)
    return others


def _orders_among(
    named: list[Grid], free: list[Grid], chosen: dict[str, Grid], settings: Settings
) -> list[Grid]:
    """The grids that may hold the orders. One that only places them is chosen as the locations."""

    def has_positions(grid: Grid) -> bool:
        return is_placed(find_table("orders", grid, settings.columns.get("orders", {}), Findings()))

    if not named:
        if len(free) == 1 and kind_of(free[0].name) not in ("vehicles", "depots"):
            return free
        unnamed = [grid for grid in free if kind_of(grid.name) in (None, "locations")]
        return [grid for grid in unnamed if has_positions(grid)][:2]
    kinds = {kind_of(grid.name) for grid in free} | settings.tables.keys()
    places = [grid for grid in free if may_hold_places(grid.name)]
    if kinds & {"locations", "distances", "durations"} or not places:
        return named
    unplaced = [grid for grid in named if not has_positions(grid)]
    places = [g for g in places if kind_of(g.name) in (None, "orders") and has_positions(g)]
    if len(unplaced) == 1 and len(places) == 1 and "order" in terms(unplaced[0].name):
        chosen["locations"] = places[0]
        return unplaced
    return named
