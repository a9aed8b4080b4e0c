"""The matrices of a problem: everyone's, and those of each profile."""

from collections.abc import Mapping
from typing import Any

from routeyard_core.formats.tables.cells.texts import shown
from routeyard_core.formats.tables.grid import Grid
from routeyard_core.formats.tables.profiles import MATRICES
from routeyard_core.formats.tables.rows.matrices import Legs, read_legs
from routeyard_core.formats.tables.rows.reader import Reader
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.rows.spelling import Spellings

EVERYONE = ""
Network = dict[str, dict[str, Legs]]
"""By profile, and then by "distance" and "duration"."""


def read_network(
    grids: Mapping[str, Mapping[str, Grid]], records: Mapping[str, list[Record]], reader: Reader
) -> Network:
    """`grids` are by profile and then by kind."""
    rows = records.get("locations") or records["depots"] + records["orders"]
    if len({row.table.kind for row in rows}) == 1:
        rows = sorted(rows, key=lambda row: row.row)
    names = (row.values.get("location") or row.values.get("id") for row in rows)
    places = [name for name in dict.fromkeys(names) if name]
    network: Network = {}
    for profile, own in grids.items():
        legs = network[profile] = {}
        for kind in (kind for kind in MATRICES if kind in own):
            for quantity, found in read_legs(kind, own[kind], places, reader).items():
                if legs.setdefault(quantity, found) is not found:
                    cause = f"gives each {quantity}, as {legs[quantity].place} does."
                    reader.findings.fault(found.place, cause)
        if not legs and any(kind in own for kind in MATRICES):
            reader.findings.stop_if_faulty()
    for profile, legs in network.items() if not reader.settings.is_exact else ():
        for quantity in network[EVERYONE].keys() - legs.keys():
            legs[quantity] = shared = network[EVERYONE][quantity]
            reader.findings.note(shared.place, f"serves the profile {shown(profile)} too.")
    return network


def settle_profiles(vehicles: list[Record], network: Network, reader: Reader) -> None:
    """A vehicle whose profile has no matrices drives by everyone's, if there are such."""
    known = Spellings(network)
    for vehicle in (v for v in vehicles if "profile" in v.values and not reader.settings.is_exact):
        name = vehicle.values["profile"] = known.of(vehicle.values["profile"])
        if name not in network and network[EVERYONE]:
            del vehicle.values["profile"]
            place = next(iter(network[EVERYONE].values())).place
            text = f"{shown(name)} has no matrices of its own, so it drives by {place}."
            reader.findings.warn(vehicle.table.grid.place, text)


def matrices_of(network: Network, locations: list[str], reader: Reader) -> dict[str, Any]:
    """As the fields of `travel`."""
    profiles = {}
    for profile, legs in network.items():
        own = profiles[profile] = {key: one.matrix(locations, reader) for key, one in legs.items()}
        if "duration" in own and "distance" not in own:
            text = "with no distances, these serve as distances too."
            reader.findings.note(legs["duration"].place, text)
            own["distance"] = own["duration"]
    return profiles.pop(EVERYONE) | {"profiles": profiles}
