"""Gathers the files of a problem, from a path or from an upload, and reads them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath

from routeyard_core.errors import InputError
from routeyard_core.formats.files import read_bytes
from routeyard_core.formats.tables.assembly import assemble
from routeyard_core.formats.tables.files.csv_files import read_csv
from routeyard_core.formats.tables.files.workbooks import read_workbook
from routeyard_core.formats.tables.findings import Findings
from routeyard_core.formats.tables.grid import (
    MOST_BYTES,
    MOST_CELLS,
    MOST_TABLES,
    Grid,
    require_at_most,
)
from routeyard_core.formats.tables.guesses import advice, guessed_settings
from routeyard_core.formats.tables.kinds import is_named, kind_of, may_hold_places, sort_grids
from routeyard_core.formats.tables.routers import find_saved_table, routed
from routeyard_core.formats.tables.settings import Settings
from routeyard_core.formats.text import decode, parse_toml
from routeyard_core.model import Problem

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
CSV_SUFFIXES = (".csv", ".tsv", ".txt")
SETTINGS_FILE = "settings.toml"

_EXPORTED_SHEETS = {"Driver sheets", "Dock bookings"}

OnNote = Callable[[str], None] | None


def read_tables(
    path: Path | str,
    *,
    settings: Path | str | None = None,
    encoding: str | None = None,
    overrides: Mapping[str, object] | None = None,
    on_note: OnNote = None,
) -> Problem:
    """The problem in a workbook, a CSV file, a folder of them, or at a settings file's `source`.

    `overrides` are settings that beat those of any file. `on_note` is told which columns were
    understood as what, even if the reading then fails.
    """
    findings = Findings()
    name, files, given = _gather(Path(path), settings, encoding, overrides, findings)
    return routed(_read(name, files, given, findings, on_note), given)


def guess_settings(path: Path | str, *, overrides: Mapping[str, object] | None = None) -> str:
    """A settings file for these tables: what was understood, and a guess for each doubt."""
    findings = Findings()
    name, files, given = _gather(Path(path), None, None, overrides, findings)
    try:
        _read(name, files, given, findings, None)
    except InputError as error:
        if not error.advice and not findings.understood:
            raise
    return guessed_settings(findings)


def _gather(
    path: Path,
    settings: Path | str | None,
    encoding: str | None,
    overrides: Mapping[str, object] | None,
    findings: Findings,
) -> tuple[str, dict[str, bytes], Settings]:
    given = Settings(folder=Path(settings).parent if settings else _folder_of(path))
    if path.suffix.lower() == ".toml" and not path.is_dir():
        _add_settings(given, path.name, _read_bytes(path), findings)
        path = path.parent / str(given.values.get("source", ""))
    elif settings is None and (path / SETTINGS_FILE).is_file():
        settings = path / SETTINGS_FILE
    if settings is not None:
        _add_settings(given, Path(settings).name, _read_bytes(Path(settings)), findings)
    given.override(overrides or {}, findings)
    if encoding:
        given.values["encoding"] = encoding
    if path.is_dir():
        find_saved_table(path, given, findings)
    paths = table_files(path) if path.is_dir() else [path]
    if path.is_file() and path.suffix.lower() not in WORKBOOK_SUFFIXES + CSV_SUFFIXES:
        raise InputError(str(path), "is neither an .xlsx workbook nor a CSV file. Save it as one.")
    require_at_most(len(paths), MOST_TABLES, "files", str(path))
    files: dict[str, bytes] = {}
    for file in paths:
        files[file.name] = _read_bytes(file, sum(map(len, files.values())))
    return path.resolve().name, files, given


def read_uploaded_tables(
    files: Mapping[str, bytes],
    *,
    on_note: OnNote = None,
    overrides: Mapping[str, object] | None = None,
    findings: Findings | None = None,
) -> Problem:
    """The problem in a workbook or in CSV files, by name, with any settings file. Opens no path."""
    require_at_most(len(files), MOST_TABLES, "files", "the upload")
    require_at_most(sum(map(len, files.values())), MOST_BYTES, "bytes", "the upload")
    findings, given, tables = findings or Findings(), Settings(), {}
    for sent, data in files.items():
        name = PurePosixPath(sent.replace("\\", "/")).name
        if name.lower().endswith(".toml"):
            _add_settings(given, name, data, findings)
        elif name in tables or not name.lower().endswith(WORKBOOK_SUFFIXES + CSV_SUFFIXES):
            findings.fault(name, "should be a workbook, a CSV file or settings, and be sent once.")
        else:
            tables[name] = data
    given.override(overrides or {}, findings)
    name = next(iter(tables)) if len(tables) == 1 else "tables"
    return routed(_read(name, tables, given, findings, on_note), given)


def table_files(folder: Path) -> list[Path]:
    """A folder's CSV files, and its workbooks unless those files hold the same tables."""
    try:
        files = sorted(f for f in folder.iterdir() if f.is_file() and f.name[0] not in ".~")
    except OSError as error:
        raise InputError(str(folder), f"cannot be read: {error.strerror}.") from None
    csv_files = [file for file in files if file.suffix.lower() in CSV_SUFFIXES]
    held = {kind_of(file.stem) for file in csv_files} - {None}
    if "orders" in held and held & {"vehicles"}:
        held.add(None)  # A workbook whose name tells nothing is not needed.
    workbooks = (file for file in files if file.suffix.lower() in WORKBOOK_SUFFIXES)
    return csv_files + [file for file in workbooks if kind_of(file.stem) not in held]


def _folder_of(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _read_bytes(path: Path, bytes_before: int = 0) -> bytes:
    if path.is_file():
        require_at_most(bytes_before + path.stat().st_size, MOST_BYTES, "bytes in all", str(path))
    return read_bytes(path)


def _add_settings(settings: Settings, name: str, data: bytes, findings: Findings) -> None:
    settings.add_document(parse_toml(decode(data, name), name), name, findings)


def _read(
    name: str, files: Mapping[str, bytes], settings: Settings, findings: Findings, on_note: OnNote
) -> Problem:
    try:
        grids = _grids(files, settings, findings)
        if grids and not any(grid.rows for grid in grids):
            raise InputError(name, "is empty.")
        return assemble(name, *sort_grids(grids, settings, findings), settings, findings)
    except InputError as error:
        error.advice = advice(findings)
        raise
    finally:
        for note in (*findings.notes, *findings.warnings):
            if on_note:
                on_note(note)


def _grids(files: Mapping[str, bytes], settings: Settings, findings: Findings) -> list[Grid]:
    grids: list[Grid] = []
    unreadable = False
    # Beside a settings table, which may name any file, every file has to be read.
    read_all = any(kind_of(name.rpartition(".")[0]) == "settings" for name in files)
    read_all |= not any(kind_of(name.rpartition(".")[0]) == "orders" for name in files)
    for name, data in files.items():
        stem = name.rpartition(".")[0]
        chosen = any(is_named(stem, table) for table in settings.named_tables)
        ignored = any(is_named(stem, table) for table in settings.values.get("ignore", ()))
        wanted = chosen or (kind_of(stem) is not None and not ignored) or len(files) == 1
        is_workbook = name.lower().endswith(WORKBOOK_SUFFIXES)
        try:
            if is_workbook:
                grids += [] if ignored else _sheets(name, data, len(files) == 1, findings)
            elif wanted or read_all or may_hold_places(stem):
                grids.append(read_csv(name, data, settings.values.get("encoding")))
            else:
                findings.note(name, "ignored.")
        except InputError as error:
            if wanted or is_workbook:
                findings.faults |= dict.fromkeys(error.faults, ())
                unreadable = True
            else:
                findings.note(name, "ignored.")
        cells = sum(len(row.cells) for grid in grids for row in grid.rows)
        require_at_most(cells, MOST_CELLS, "cells, with the other files", name)
    if unreadable:
        findings.stop_if_faulty()
    return grids


def _sheets(name: str, data: bytes, is_alone: bool, findings: Findings) -> list[Grid]:
    """A workbook with one sheet may say what it holds by its own name."""
    sheets = read_workbook(name, data, findings)
    if {sheet.name for sheet in sheets} >= _EXPORTED_SHEETS:
        if is_alone:
            raise InputError(name, "is a plan, but a problem is needed.")
        findings.note(name, "ignored, as it is a plan.")
        return []
    filled, stem = [sheet for sheet in sheets if sheet.rows], name.rpartition(".")[0]
    if len(filled) == 1 and not kind_of(filled[0].name):
        return [replace(filled[0], name=stem)]
    if kind_of(stem) and filled and not is_alone and not any(kind_of(s.name) for s in filled):
        return [replace(filled[0], name=stem), *filled[1:]]
    return sheets
