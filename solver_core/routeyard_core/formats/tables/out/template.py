"""The starter workbook: a small problem that plans as it stands, with a comment on each column."""

from routeyard_core.formats.tables.grid import Cell, Sheet

_GUIDE = (
    "How to fill this in",
    "Replace the example rows in orders, vehicles and depots with your own.",
    "Point at a header to see what its column means. A blank cell is no limit.",
    "Delete the columns that you do not need. Columns of your own, such as a phone number,",
    "go onto the driver sheets.",
    'Times are written "08:30", "Tue 08:30" or "day 2 08:30". A bare number is minutes.',
    "The sheets docks and forbidden may stay empty.",
    "Plan it with: routeyard solve THIS-FILE.xlsx --out plan.xlsx",
)
_LAT = "Latitude in degrees. Use columns x and y instead for a flat map."
_LON = "Longitude in degrees."
_DAYS = 'The days, such as "Mon-Fri", "1, 3" or a date. Leave blank for a one-day plan.'
_BREAKS = 'When no work may be done, such as "12:00-12:30".'

_COLUMNS: dict[str, dict[str, str]] = {
    "orders": {
        "id": "The order's own name or code. Format the column as text to keep leading zeros.",
        "lat": _LAT,
        "lon": _LON,
        "demand (kg)": 'The load. For several products add a column "product" and a row for each.',
        "volume (m3)": "A second measure of the load. Each trip keeps both limits.",
        "windows": 'When unloading may start, such as "08:00-12:00; 14:00-17:00".',
        "service_time": "Minutes spent at the stop.",
        "required": "No lets the plan leave the order out. Blank is yes.",
        "prize": "What leaving an optional order out costs.",
        "vehicles": 'The vehicles that may serve it, such as "van, lorry". Blank is all.',
        "days": _DAYS,
        "breaks": _BREAKS,
        "pickup (kg)": "Collected at the stop, such as empties, and taken back to the depot.",
        "skills": 'What the vehicle must have, such as "tail lift, chilled".',
        "setup_time": "Minutes for parking. Skipped if the vehicle is at this place already.",
        "max lateness (min)": "How long after its window's close unloading may still start.",
        "lateness cost per min": "What each minute of that costs. Blank is 1.",
        "splittable": "Yes lets several stops share the load.",
        "min split (kg)": "The least that one of those stops brings.",
        "visit patterns": 'Lists of days to choose one from, such as "Mon+Thu; Tue+Fri".',
        "pickup lat": "For a shipment: the latitude at which its load is collected.",
        "pickup lon": "The longitude of that place.",
        "pickup window": "When collecting there may start.",
        "pickup service (min)": "Minutes spent there.",
        "max ride time (min)": "The longest time from loading or collecting to delivering.",
        "address": "Not planned with. Like any column of your own, it goes onto the driver sheets.",
    },
    "vehicles": {
        "id": "The name of the vehicle, or of the kind of vehicle.",
        "count": 'How many there are. Plans call them "van#1", "van#2" and so on.',
        "capacity (kg)": "The most that one trip carries.",
        "volume (m3)": "The most volume that one trip carries.",
        "shift": "The earliest departure and the latest return.",
        "fixed_cost": "Paid once if the vehicle is used at all.",
        "distance_cost": "The cost of a km. Blank is 1.",
        "max_trips": "How many times it may load in one shift.",
        "max_stops": "How many stops it may make in one shift.",
        "start": "The depot that it leaves from. With one depot, leave it blank.",
        "end": 'Where it ends. Blank is its start; "none" is its last stop.',
        "days": _DAYS,
        "skills": 'What it has, such as "tail lift, chilled".',
        "break window": 'When the break of its driver may start, such as "11:30-13:30".',
        "break duration (min)": "How long that break lasts.",
        "rest after (h)": "The most driving between two rests, such as 4.5.",
        "rest duration (min)": "How long a rest lasts, such as 45.",
        "cost per hour": "Pay for each hour from departure to return.",
        "overtime after (h)": "The length of a route beyond which overtime is paid.",
        "overtime extra per hour": "Paid for each hour of overtime, on top of the cost per hour.",
        "max_compartments": "The most products on one trip.",
    },
    "depots": {
        "id": "The depot's name.",
        "lat": _LAT,
        "lon": _LON,
        "windows": "When loading may start.",
        "setup_time": "Minutes that each loading takes, whatever its size.",
        "time_per_unit": "Further minutes of loading for each kg.",
        "days": _DAYS,
    },
    "docks": {
        "id": "The dock's name. A dock loads one vehicle at a time.",
        "depot": "The depot that it belongs to.",
        "rate": "How many kg it loads in a minute.",
        "windows": "When it works.",
    },
    "forbidden": {"order": "An order's id.", "vehicle": "A vehicle that may not serve it."},
    "settings": {"setting": "The setting's name.", "value": "Its value.", "meaning": "Not read."},
}
_EXAMPLES: dict[str, list[tuple[Cell, ...]]] = {
    "orders": [
        ("Bakery", 52.0907, 5.1214, 320, 1.2, "07:00-10:00", 10),
        ("Canteen", 52.1561, 5.3878, 540, 2.5, "08:00-12:00; 14:00-17:00", 15),
        ("Grocer", 52.2292, 5.1669, 780, 3.1, "08:00-17:00", 20),
        ("Kiosk", 52.0286, 5.5589, 60, 0.3, "09:00-16:00", 5, False, 40),
    ],
    "vehicles": [
        ("van", 2, 1000, 6, "06:30-17:30", 50, 0.4),
        ("lorry", 1, 5000, 24, "06:30-17:30", 120, 0.9),
    ],
    "depots": [("Main", 52.0575, 5.0783, "06:00-16:00", 15)],
    "settings": [
        ("name", "starter", "What plans and reports call this problem."),
        ("speed", 50, "In km/h, for each vehicle without a speed of its own."),
        ("detour", 1.3, "How much longer roads are than the straight line."),
        (
            "objective",
            None,
            'Blank is the sum of all costs. Or levels, as in "vehicles; distance".',
        ),
        ("start_date", None, "The date of day 1, such as 2027-01-06. Blank is the earliest date."),
        ("incompatible", None, 'Products that never share a trip, such as "food, bleach".'),
        ("deliveries_first", None, "Yes makes each trip deliver everything before any pickup."),
    ],
}


def template_sheets() -> list[Sheet]:
    """The sheets of the starter workbook."""
    sheets = [Sheet("Read me", [[line] for line in _GUIDE])]
    for kind, columns in _COLUMNS.items():
        rows = [[*row, *[None] * (len(columns) - len(row))] for row in _EXAMPLES.get(kind, [])]
        sheets.append(Sheet(kind, [list(columns), *rows], list(columns.values())))
    return sheets
