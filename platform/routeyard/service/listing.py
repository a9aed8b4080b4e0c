"""Statuses as plain dicts. Making a `Status` of each takes longer than reading them all."""

import json

from routeyard.service.listing_cache import Text, formatted_parts
from routeyard.service.storage.reader import Fields, Reader

_MOST_BY_STANDARD_JSON = 1000
"""Beyond so many, it pays to load the faster encoder of pydantic."""
# The fields of `Status` and of `Delivery` in their order, with their defaults.
_STATUS: Fields = {
    "id": "",
    "name": "",
    "kind": "",
    "state": "",
    "done": 0,
    "total": 0,
    "failed": 0,
    "running": 0,
    "best": None,
    "missing": None,
    "feasible": True,
    "seconds_left": None,
    "message": "",
    "headline": "",
    "submitted": "",
    "schedule": None,
    "versions": "",
    "deliveries": (),
}
_DELIVERY: Fields = {"kind": "", "to": "", "state": "pending", "attempts": 0, "message": ""}


def document(record: Fields) -> Fields:
    """As JSON it equals the record's `Status`. So it has no webhook's URL, which is a secret."""
    fields = _STATUS | record
    fields.pop("by", None)
    fields.pop("needs", None)
    if len(fields) > len(_STATUS):
        fields = {name: fields[name] for name in _STATUS}
    if fields["best"]:
        fields["best"] = [*map(float, fields["best"])]
    if fields["seconds_left"] is not None:
        fields["seconds_left"] = float(fields["seconds_left"])
    if fields["deliveries"]:
        fields["deliveries"] = [
            {name: one.get(name, default) for name, default in _DELIVERY.items()}
            for one in fields["deliveries"]
        ]
    return fields


def json_list(reader: Reader, latest: int | None, *, for_console: bool = False) -> list[Text]:
    """The pieces of one JSON list. For a console it is indented, and in ASCII."""
    indent, colon, end = (2, ": ", b"\n]") if for_console else (None, ":", b"]")
    count = 0

    def items(records: list[Fields]) -> bytes:
        nonlocal count
        documents, count = [*map(document, records)], count + len(records)
        if count > _MOST_BY_STANDARD_JSON:
            from pydantic_core import to_json

            listed = to_json(documents, indent=indent, ensure_ascii=for_console)
        else:
            listed = json.dumps(
                documents, indent=indent, ensure_ascii=for_console, separators=(",", colon)
            ).encode()
        return listed[1 : -len(end)]

    parts = formatted_parts(reader, latest, "indented" if for_console else "json", items)
    pieces = [piece for part in parts for piece in (b",", part)]
    return [b"[", *pieces[1:], end] if pieces else [b"[]"]
