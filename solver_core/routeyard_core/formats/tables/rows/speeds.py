"""What a vehicle's speed means under each metric."""

from routeyard_core.formats.tables.findings import Choice, Findings
from routeyard_core.formats.tables.rows.records import Record
from routeyard_core.formats.tables.settings import Settings

_SLOWEST_KMH = 10
_LARGEST_FACTOR = 3


def set_speed(
    vehicle: Record,
    metric: str,
    settings: Settings,
    findings: Findings,
    *,
    has_durations: bool,
    on_clock: bool,
) -> None:
    """Only the metric "haversine" takes km/h. The others divide by the speed as it stands."""
    given = settings.values
    values, place = vehicle.values, vehicle.table.grid.place
    column = vehicle.table.column("speed") if "speed" in values else None
    in_kmh = bool(column.unit) if column else given.get("speed_in_kmh", False)
    factor = values.pop("speed_factor", None)
    if "speed" not in values and "speed" in given:
        values["speed"] = given["speed"]
    elif "speed" in given and settings.places["speed"].startswith("--"):
        findings.warn(settings.places["speed"], "is not used for vehicles with their own speed.")
    if metric == "haversine":
        _require_speed(vehicle, settings, findings)
    elif "speed" not in values or (settings.is_exact and not in_kmh):
        pass
    elif has_durations and (in_kmh or values["speed"] > _LARGEST_FACTOR):
        del values["speed"]
        text = 'the speed is not used, because durations are given. A "speed factor" would be.'
        findings.note(place, text)
    elif has_durations:
        findings.note(place, f"a speed of at most {_LARGEST_FACTOR} divides the durations.")
    elif in_kmh:
        values["speed"] /= 60
        findings.note(place, "the speed in km/h becomes km a minute; distances count as km.")
    elif on_clock and given.get("time_unit") != "minutes":
        _question_speed(vehicle, metric, column is not None, findings)
    elif metric == "matrix" and values["speed"] >= _SLOWEST_KMH and "time_unit" not in given:
        text = 'minutes of travel are distance / speed. For km/h, write "speed (km/h)".'
        findings.warn(place, text)
    if factor is not None:
        values["speed"] = values.get("speed", 1.0) * factor


def _require_speed(vehicle: Record, settings: Settings, findings: Findings) -> None:
    if "speed" in vehicle.values:
        return
    if "speed" not in vehicle.spoilt and "speed" not in settings.places:
        findings.fault(
            vehicle.place("speed") if vehicle.table.has("speed") else vehicle.table.grid.place,
            'latitudes and longitudes need a speed in km/h. Give it as --speed, or in a "speed" '
            "column.",
            Choice("speed = 30", "or your own speed"),
        )
    vehicle.values["speed"] = 1.0  # So that the other faults can still be found.


def _question_speed(vehicle: Record, metric: str, is_own: bool, findings: Findings) -> None:
    table, speed = vehicle.table, vehicle.values["speed"]
    column = table.column("speed")
    in_kmh = Choice(f"speed_kmh = {speed:g}", "km/h, in place of the setting speed")
    if is_own and column:
        in_kmh = table.choice(column, "speed (km/h)", "km/h")
    cause = 'minutes of travel would be distance / speed. For km/h name the column "speed (km/h)".'
    if metric == "matrix" and speed >= _SLOWEST_KMH:
        as_it_stands = Choice('time_unit = "minutes"', "units of distance a minute")
        findings.fault(table.grid.place, cause, in_kmh, as_it_stands)
    elif speed >= _SLOWEST_KMH:
        findings.warn(table.grid.place, "minutes of travel are distance / speed.", in_kmh)
    else:
        findings.note(table.grid.place, cause.replace("would be", "are"))
