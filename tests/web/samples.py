"""What the tests send."""

import random

from routeyard_core.formats.native import to_json
from tests.reports.samples import week

TOKEN = "a-token-for-tests"
SIGNED = {"Authorization": f"Bearer {TOKEN}"}
PROBLEM = to_json(week()).encode()


def campaign_text(problems="week.json", more=""):
    return f'kind = "restarts"\nproblems = ["{problems}"]\n{more}\n[budget]\niterations = 50\n'


def form(campaign=None, files=None):
    files = {"week.json": PROBLEM} if files is None else files
    parts = [("files", file) for file in files.items()]
    return [("campaign", ("week.toml", campaign or campaign_text())), *parts]


def order_list(count=40, load="Fracht-ME"):
    """A lone CSV file around 52.09, 5.12. No language has the header of its loads."""
    chance = random.Random(3)
    rows = [f"Order no,Customer,Latitude,Longitude,{load},Time window,Service (min)"]
    for number in range(1, count + 1):
        place = (
            f"{52.09 + chance.uniform(-0.09, 0.09):.4f},{5.12 + chance.uniform(-0.14, 0.14):.4f}"
        )
        window = chance.choice(("08:00-12:00", "08:00-16:00", "10:00-16:00", "12:00-16:00"))
        name = f"{chance.choice(('Cafe', 'Deli', 'School', 'Inn'))} {number}"
        rows.append(f"SO-{100 + number},{name},{place},{chance.randint(2, 9) * 10},{window},15")
    return "\n".join(rows).encode()
