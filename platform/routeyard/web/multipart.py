"""Turns a submission back into files, so that the server validates it like any other upload."""

import json
import re
from collections.abc import Sequence
from typing import Any

from routeyard.campaigns.submission import Case, Submission
from routeyard.campaigns.tuning.other_solver import never_over_http
from routeyard_core.roads.settings import settings_of
from routeyard_core.search.parameters import PRESETS

Part = tuple[str, tuple[str, bytes]]
"""A form field, with the name and the content of a file."""


def form_parts(submission: Submission) -> list[Part]:
    if submission.runs_own_code:
        raise never_over_http()
    files: dict[str, bytes] = {}

    def attach(name: str, content: bytes) -> str:
        name = re.sub(r'["\\\x00-\x1f]', "_", name)  # Multipart encodings differ on these.
        files[name] = content
        return name

    def attach_all(folder: str, cases: Sequence[Case]) -> list[str]:
        return [attach(f"{folder}/{c.name}.json", _json(c.problem.to_dict())) for c in cases]

    settings = dict(submission.settings)
    for setting, cases in submission.side_cases.items():
        settings[setting] = attach_all(setting, cases)
    for setting, text in submission.side_texts.items():
        settings[setting] = attach(settings[setting], text.encode())
    # A preset's file is sent empty, for its name alone: its values are stated in [search].
    preset = submission.preset if submission.preset in PRESETS else attach(submission.preset, b"")
    implied = PRESETS.get(submission.preset, {})
    stated = submission.parameters.model_dump(mode="json", exclude_unset=True).items()
    search = {name: value for name, value in stated if implied.get(name) != value}
    first = submission.cases[0]
    document = {
        "kind": submission.kind,
        "name": submission.name,
        "seed": submission.seed,
        "problems": attach_all("problems", submission.cases),
        "start_from": first.start and attach("start/plan.json", _json(first.start.to_dict())),
        "lock_until": first.lock_until,
        **first.replanning.to_dict(),
        "budget": submission.budget and submission.budget.to_dict(),
        "search": search | {"preset": preset},
        submission.kind: settings,
    }
    if any(settings_of(case.problem).is_off for case in submission.cases):
        document["osrm"] = "none"  # The server's own router would otherwise apply.
    return [
        ("campaign", ("campaign.json", _json(document))),
        *(("files", f) for f in files.items()),
    ]


def _json(document: dict[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()
