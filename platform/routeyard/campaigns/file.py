"""The campaign file: TOML in, a validated submission out."""

import datetime
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Annotated, Any

from pydantic import Field

from routeyard.campaigns.dated_paths import is_dated
from routeyard.campaigns.protocol import KINDS, kind_named, open_campaign
from routeyard.campaigns.sources import Files, FolderFiles
from routeyard.campaigns.submission import Case, Submission
from routeyard.campaigns.tuning.other_solver import names_a_target, other_solver
from routeyard.racing.scenario import is_scenario
from routeyard_core.errors import Fault, InputError
from routeyard_core.formats import parse_plan, parse_problem, read
from routeyard_core.formats.files import PathLike, read_bytes
from routeyard_core.formats.text import decode, parse_toml
from routeyard_core.model.base import Model, suggest
from routeyard_core.model.calendar import clock_of
from routeyard_core.model.ordinary import plain, time_as_written
from routeyard_core.model.parts import Rounding
from routeyard_core.model.replan import ReplanOptions
from routeyard_core.model.times import Time, following
from routeyard_core.notes import collected_notes
from routeyard_core.replanning.options import lock_time
from routeyard_core.roads.settings import NAMES as ROAD_SETTINGS
from routeyard_core.roads.settings import RoadSettings, choosing
from routeyard_core.search.budget import Budget
from routeyard_core.search.parameters import PRESETS, Parameters, resolve_parameters

MOST_PROBLEMS = 10_000
_LARGEST_SNIFFED = 16 << 20
_CAMPAIGN_FIELD = re.compile(
    r"""^[ \t]*["']?(problems?|kind)["']?[ \t]*=|^\[budget]|\A\s*\{[^{}]*"problems"\s*:""",
    re.MULTILINE,
)


class CommonPart(Model):
    """The fields that every campaign has, beside the table that is named after its kind."""

    kind: str
    """One of restarts, horizon, sweep and tuning."""
    name: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    """For lists and reports. By default the file's name."""
    problems: Any
    """Files or globs, relative to the campaign file. From Python, also `Problem`s."""
    seed: Annotated[int, Field(strict=True, ge=0, le=10**15)] = 1
    """Fixes every random choice of the campaign."""
    rounding: Rounding | None = None
    """Replaces the rounding of distances in every problem."""
    start_from: str | None = None
    """A plan to improve, for a campaign of one problem."""
    lock_until: Any = None
    """The time up to which `start_from` stays as it is."""
    lock: Any = None
    """What is kept of `start_from`, as for `solve`."""
    change_cost: Any = None
    """What a change to `start_from` costs, as for `solve`."""
    events: Any = None
    """What has happened since `start_from` was made, as for `solve`."""
    budget: Budget | None = None
    """For each search; in a horizon, for the whole plan. By default by the problem's size."""
    search: dict[str, Any] = Field(default_factory=dict)
    """A `preset`, by name or file, and any search parameters on top of it."""


class _Lock(Model):
    """Validated apart, because only the problem knows what "day 2" means."""

    lock_until: Time


def read_campaign(path: PathLike) -> Submission:
    return parse_campaign(read_bytes(path), str(path), FolderFiles(Path(path).parent))


def read_submission(
    path: PathLike, *, seconds: float | None = None, moment: datetime.datetime | None = None
) -> Submission:
    """A campaign file, or a problem to plan for `seconds`. Dated paths get the `moment`, or now."""
    return _read_submission(*_located(path, moment), seconds)


def read_ahead(
    path: PathLike, seconds: float | None, moment: datetime.datetime
) -> tuple[Submission | None, str]:
    """Like `read_submission`. If dated files are yet to come, it gives their names instead."""
    file, files = _located(path, moment)
    if is_dated(str(path)) and not os.path.lexists(file):
        return None, str(file)
    try:
        return _read_submission(file, files, seconds), ""
    except InputError as error:
        names = [*files.absent, *(Path(name).name for name in files.absent.values())]
        if all(any(name in str(fault) for name in names) for fault in error.faults):
            return None, ", ".join(files.absent.values())
        raise


def is_campaign_file(path: Path) -> bool:
    return os.path.isfile(path) and _is_campaign(path, read_bytes(path))  # noqa: PTH113


def has_dated_paths(path: Path) -> bool:
    """In `path` itself, or in the campaign file that it names."""
    if not is_campaign_file(path):
        return is_dated(str(path)) and not os.path.lexists(path)
    with collected_notes():
        return is_dated(str(parse_toml(decode(read_bytes(path), str(path)), str(path))))


def _located(path: PathLike, moment: datetime.datetime | None) -> tuple[Path, FolderFiles]:
    file = Path(FolderFiles(Path(), moment).expanded(str(path)))
    return file, FolderFiles(file.parent, moment)


def _read_submission(file: Path, files: FolderFiles, seconds: float | None) -> Submission:
    if not os.path.isdir(file) and _is_campaign(file, data := read_bytes(file)):  # noqa: PTH112
        if seconds is not None:
            raise InputError("seconds", "does not apply with a campaign file. Use its [budget].")
        return parse_campaign(data, str(file), files)
    # A pipe cannot be read a second time.
    problem = read(file) if file.is_file() or file.is_dir() else parse_problem(data, str(file))
    named = Path(os.path.abspath(file))  # noqa: PTH100
    return Submission(
        kind="horizon",  # Its budget is for the whole plan, on however many cores there are.
        name=_printable(named.stem),
        cases=(Case(next(_distinct_names([named])), problem),),
        budget=None if seconds is None else Budget(seconds=seconds),
    )


def _is_campaign(file: Path, data: bytes) -> bool:
    """By content, since a campaign may have any suffix, and tables have TOML settings too."""
    if data.startswith(b"PK") or len(data) > _LARGEST_SNIFFED:
        return False
    with collected_notes():
        try:
            text = decode(data, str(file))
        except InputError:
            return file.suffix.lower() == ".toml"
    return bool(_CAMPAIGN_FIELD.search(text) or is_scenario(text)) or (
        file.suffix.lower() == ".toml" and not text.strip()
    )


def parse_campaign(data: bytes, source: str, files: Files) -> Submission:
    """`source` names the file in messages. Every other file comes from `files`."""
    document = _document(data, source)
    with _within(source):
        return campaign_from_document(document, PurePath(source).stem, files)


def document_in(path: Path) -> dict[str, Any]:
    return _document(read_bytes(path), str(path))


def _document(data: bytes, source: str) -> dict[str, Any]:
    text = decode(data, source)
    if text.lstrip().startswith("{"):
        raise InputError(source, "is JSON, but a campaign is a TOML file that lists its problems.")
    if is_scenario(text) and not _CAMPAIGN_FIELD.search(text):
        return {"kind": "tuning", "tuning": {"scenario": PurePath(source).name}}
    return dict(parse_toml(text, source))


def campaign_from_document(document: Mapping[str, Any], name: str, files: Files) -> Submission:
    named = {key: value for key, value in document.items() if key in ROAD_SETTINGS}
    others = {key: value for key, value in document.items() if key not in named}
    with choosing(files.roads(named) if named else RoadSettings()):
        return _campaign(others, name, files)


def _campaign(document: Mapping[str, Any], name: str, files: Files) -> Submission:
    if names_a_target(document):
        return _racing_another_solver(document, name, files)
    fields = _storable(document, "")
    tables = {kind: fields.pop(kind) for kind in KINDS if kind in fields}
    _require_known_fields(fields)
    common = CommonPart.from_dict(fields)
    kind, settings = kind_named(common.kind), tables.pop(common.kind, {})
    for other in tables:
        raise InputError(f"[{other}]", f'does not apply to kind "{common.kind}". Remove it.')
    if not isinstance(settings, dict):
        raise InputError(common.kind, f"should be a table that begins with [{common.kind}].")
    if not kind.replans and (common.start_from or _replanning(common)):
        raise InputError("start_from", f'does not apply to kind "{common.kind}". Remove it.')
    with _within("[search]"):
        parameters = _parameters(common.search, files)
    submission = Submission(
        kind=common.kind,
        name=common.name or _printable(name),
        cases=_with_start(_cases(common.problems, "problems", common, files), common, files),
        seed=common.seed,
        budget=common.budget,
        preset=common.search.get("preset", "default"),
        parameters=parameters,
        settings=settings,
        side_cases={
            key: _cases(settings[key], f"[{common.kind}], {key}", common, files)
            for key in kind.problem_settings
            if key in settings
        },
        side_texts={
            key: decode(files.read(settings[key]), settings[key])
            for key in kind.text_settings
            if isinstance(settings.get(key), str)
        },
    )
    open_campaign(submission, cores=1)
    return submission


def _racing_another_solver(document: Mapping[str, Any], name: str, files: Files) -> Submission:
    fields, solver = other_solver(document, files.folder_of_programs())
    _require_known_fields(fields)
    settings = _storable(fields.pop("tuning"), "tuning")
    for unused in sorted(fields.keys() - {"kind", "name", "seed"}):
        raise InputError(unused, "does not apply to another solver. Remove it.")
    common = CommonPart.from_dict(_storable(fields, "") | {"problems": ()})
    submission = Submission(
        kind="tuning",
        name=common.name or _printable(name),
        cases=(),
        seed=common.seed,
        settings=settings,
        side_texts=solver,
    )
    open_campaign(submission, cores=1)
    return submission


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def _require_known_fields(fields: Mapping[str, Any]) -> None:
    known = [*CommonPart.model_fields, *KINDS, *ROAD_SETTINGS]
    if unknown := [name for name in fields if name not in known]:
        raise InputError.of(
            Fault("", f'unknown field "{name}".{suggest(name, known)}') for name in unknown
        )


def _storable(value: Any, place: str) -> Any:
    """TOML has dates, times and whole numbers of any size, and msgpack does not."""
    if isinstance(value, Mapping):
        items = value.items()
        return {str(key): _storable(item, f"{place}.{key}".lstrip(".")) for key, item in items}
    if isinstance(value, list | tuple | Iterator):
        return [_storable(item, place) for item in value]
    if isinstance(value, Model):
        return value.to_dict()
    if isinstance(value := plain(value), list):
        return _storable(value, place)
    if isinstance(value, datetime.timedelta) and place.endswith(("seconds", "timeout")):
        return value.total_seconds()
    if isinstance(value, int) and abs(value) >= 2**63:
        raise InputError(place, "the number is too large.")
    if isinstance(value := time_as_written(value), datetime.date):
        return value.isoformat()
    if not isinstance(value, str | int | float | None):
        raise InputError(place, f"a value of type {type(value).__name__} cannot be used here.")
    return value


def _parameters(table: Mapping[str, Any], files: Files | None) -> Parameters:
    """A preset's file may build on a named preset, but not on another file."""
    values = dict(table)
    preset = values.pop("preset", "default")
    if isinstance(preset, str) and preset in PRESETS:
        return resolve_parameters(preset, values)
    if not isinstance(preset, str) or files is None or files.match(preset) != [preset]:
        cause = f'"{preset}" is {"neither a file nor" if files else "not"} one of '
        raise InputError("preset", f"{cause}{', '.join(PRESETS)}.{suggest(str(preset), PRESETS)}")
    document = parse_toml(decode(files.read(preset), preset), preset)
    inner = document.get("search")
    with _within(preset):
        base = _parameters(inner if isinstance(inner, dict) else document, None)
    return resolve_parameters(None, base.model_dump(exclude_unset=True) | values)


def _cases(patterns: Any, place: str, common: CommonPart, files: Files) -> tuple[Case, ...]:
    patterns = [patterns] if isinstance(patterns, str) else patterns
    if not isinstance(patterns, list) or not all(isinstance(one, str) and one for one in patterns):
        raise InputError(place, 'should be a list of files, such as ["monday.json", "days/*.vrp"].')
    if not patterns:
        raise InputError(place, "lists no problem.")
    paths: dict[PurePath, str] = {}
    faults: list[Fault] = []
    for pattern in patterns:
        matches = files.match(pattern)
        if not matches and re.search(r"[*?[]", pattern):
            faults.append(Fault(place, f'no file matches "{pattern}" beside the campaign file.'))
        else:  # Reading a missing file gives the better message.
            paths |= {PurePath(path): path for path in matches or [pattern]}
    if len(paths) > MOST_PROBLEMS:
        raise InputError(place, f"{len(paths)} problems are past the limit of {MOST_PROBLEMS}.")
    cases = []
    for name, path in zip(_distinct_names(list(paths)), paths.values(), strict=True):
        try:
            cases.append(Case(name, files.problem(path, common.rounding)))
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError.of(faults)
    return tuple(cases)


def _distinct_names(paths: Sequence[PurePath]) -> Iterator[str]:
    taken: set[str] = set()
    for path in paths:
        stem = re.sub(r"[^\w.() +-]", "_", path.stem).strip(". ").lstrip("+-")[:60] or "problem"
        name, number = stem, 1
        while name.casefold() in taken:
            number += 1
            name = f"{stem}-{number}"
        taken.add(name.casefold())
        yield name


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()[:200] or "campaign"


def _with_start(cases: tuple[Case, ...], common: CommonPart, files: Files) -> tuple[Case, ...]:
    if common.start_from is None:
        for name in _replanning(common):
            raise InputError(name, 'needs "start_from", the plan that is being driven.')
        return cases
    if len(cases) > 1:
        raise InputError("start_from", f"needs a single problem, but {len(cases)} are listed.")
    problem, until = cases[0].problem, None
    start = parse_plan(files.read(common.start_from), common.start_from, problem)
    if common.lock_until is not None:
        with following(clock_of(problem).calendar):
            until = float(_Lock.from_dict({"lock_until": common.lock_until}).lock_until)
    stated = {name: value for name, value in _replanning(common).items() if name != "lock_until"}
    options = ReplanOptions.from_dict(stated)
    until = lock_time(problem, None, options, "") if until is None else until
    return (replace(cases[0], start=start, lock_until=until, replanning=options),)


def _replanning(common: CommonPart) -> dict[str, Any]:
    """The fields that need "start_from", as far as they are given."""
    fields = ("lock_until", *ReplanOptions.model_fields)
    return {name: value for name in fields if (value := getattr(common, name)) is not None}
