"""What the tests send."""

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
