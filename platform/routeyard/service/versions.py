"""Which versions a process runs, and which fields a campaign needs its worker to know.

The models are imported on use, because `status` needs only `Versions`.
"""

import hashlib
import json
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, get_args

from routeyard_core import __version__

if TYPE_CHECKING:
    from routeyard.campaigns.submission import Submission


class Versions(NamedTuple):
    routeyard: str
    python: str = ""

    def __str__(self) -> str:
        python = f" on Python {self.python}" if self.python else ""
        return f"Routeyard {self.routeyard}{python}"


_ADDED_SETTINGS = {
    "restarts.threads",
    "sweep.strategy",
    "tuning.target",
    "tuning.ablation",
    "tuning.parallel",
}

FIRST_RELEASE = Versions("0.1.0")
"""It states no versions, and is recognised by that."""
_REPLANNING = "case.replanning"


@cache
def own_versions() -> Versions:
    """The suffix tells apart two builds of one version that know different fields."""
    suffix = hashlib.sha256(" ".join(sorted(known_fields())).encode()).hexdigest()[:6]
    return Versions(f"{__version__}+{suffix}", ".".join(map(str, sys.version_info[:3])))


@cache
def known_fields() -> frozenset[str]:
    """Such as `problem.orders.demand` and `search.blink_rate`."""
    from routeyard_core.model import Plan, Problem
    from routeyard_core.search.parameters import Parameters

    roots = {"problem": Problem, "plan": Plan, "search": Parameters}
    return frozenset(field for root, model in roots.items() for field in _fields(model, root))


@cache
def added_fields() -> frozenset[str]:
    """Those that the first release does not know."""
    fields = _first_release()["fields"].items()
    first = {f"{part}.{name}" for part, names in fields for name in names.split()}
    first |= {f"search.{name}" for name in _first_release()["search_defaults"]}
    # A plan's record counts as one field: its own have names as common as "order" and "at".
    inner = {field for field in known_fields() if field.startswith("plan.replan.")}
    return known_fields() - first - inner | _ADDED_SETTINGS | {_REPLANNING}


def equal_heads(one: bytes, other: bytes) -> bool:
    """Whether two heads from `Submission.split` were made from the same campaign.

    The first release stored every search parameter, and later ones only those that were set.
    """
    from routeyard.campaigns.submission import REVISION
    from routeyard_core.search.parameters import Parameters
    from routeyard_workers.wire import decode

    def meaning(head: bytes, defaults: dict[str, Any]) -> dict[str, Any]:
        fields: dict[str, Any] = decode(head)
        fields["side_texts"].pop(REVISION, None)
        return fields | {"parameters": defaults | fields["parameters"]}

    then_and_now = _first_release()["search_defaults"], Parameters().to_dict()
    return any(meaning(one, defaults) == meaning(other, defaults) for defaults in then_and_now)


@cache
def _first_release() -> Any:
    return json.loads(Path(__file__).with_name("first_release.json").read_text())


def needed_fields(submission: "Submission") -> list[str]:
    """The `added_fields` that a submission uses."""
    cases = [*submission.cases, *(c for side in submission.side_cases.values() for c in side)]
    # Sweeps and tunings name fields in their settings and in their parameter files.
    settings = json.dumps(dict(submission.settings), default=str)
    words = set(re.findall(r"\w+", " ".join([settings, *submission.side_texts.values()])))
    stated = {"search": submission.parameters.model_dump(exclude_unset=True)}

    def is_used(path: list[str]) -> bool:
        return path[-1] in words or any(_contains(part, path) for part in (stated, *documents))

    documents = [{"problem": c.problem, "plan": c.start and c.start.to_dict()} for c in cases]
    if any(case.later_fields for case in cases):
        words.add(_REPLANNING.partition(".")[2])
    return sorted(field for field in added_fields() if is_used(field.split(".")))


def _fields(annotation: Any, prefix: str) -> Iterator[str]:
    from routeyard_core.model.base import Model

    if isinstance(annotation, type) and issubclass(annotation, Model):
        for name, field in annotation.model_fields.items():
            yield f"{prefix}.{name}"
            yield from _fields(field.annotation, f"{prefix}.{name}")
    for inner in get_args(annotation):
        yield from _fields(inner, prefix)


def _contains(value: object, path: list[str]) -> bool:
    """In a model, a field that has its default counts as absent, since it is not sent."""
    from routeyard_core.model.base import Model

    values = [value]
    for name in path:
        holders = [one for v in values for one in (v if isinstance(v, list | tuple) else (v,))]
        # By class, since there may be thousands of orders and `isinstance` is slow for a model.
        models = (kind for kind in set(map(type, holders)) if issubclass(kind, Model))
        defaults = {kind: kind.__pydantic_fields__[name].default for kind in models}
        values = [one[name] for one in holders if isinstance(one, dict) and name in one]
        for kind, default in defaults.items():
            inner = (getattr(one, name) for one in holders if type(one) is kind)
            values += (one for one in inner if one != default)
    return bool(values)
