"""A tiny problem as CSV texts, for tests to vary."""

import io

import pytest
from openpyxl import Workbook

from routeyard_core.errors import InputError
from routeyard_core.formats.tables import read_uploaded_tables

FILES = {
    "orders": "id,x,y,demand\nA,1,2,3\nB,4,5,6\n",
    "vehicles": "id,capacity\nvan,10\n",
    "depots": "id,x,y\nD,0,0\n",
}


def read(toml=None, notes=None, **files):
    """The tiny problem with some of its files replaced, added, or taken out by None."""
    sent = {f"{name}.csv": text for name, text in (FILES | files).items() if text is not None}
    if toml:
        sent["my.toml"] = toml
    sent = {name: text.encode() if isinstance(text, str) else text for name, text in sent.items()}
    return read_uploaded_tables(sent, on_note=None if notes is None else notes.append)


def faults(**arguments):
    with pytest.raises(InputError) as caught:
        read(**arguments)
    return [str(fault) for fault in caught.value.faults]


def one_order(header, cell):
    return f'id,x,y,{header}\nA,1,2,"{cell}"\n'


def workbook(orders, change=lambda sheet: None):
    """A workbook with these rows of orders, and the tiny problem's other tables."""
    book = Workbook()
    book.active.title = "Orders"
    for row in orders:
        book.active.append(row)
    change(book.active)
    for name in ("vehicles", "depots"):
        sheet = book.create_sheet(name.upper())
        for line in FILES[name].splitlines():
            sheet.append(line.split(","))
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


ON_THE_GLOBE = {
    "orders": "id,lat,lon,kg\nA,48.85,2.35,3\n",
    "vehicles": "id,capacity,speed\nvan,1000,40\n",
    "depots": "id,lat,lon\nD,48.8,2.3\n",
}


def in_town(header, *cells):
    """Files with latitudes, and an order for each of `cells`, which are below `header`."""
    rows = "".join(f"O{n};48.8{n};2.3{n};{cell}\n" for n, cell in enumerate(cells, 1))
    return ON_THE_GLOBE | {"orders": f"id;lat;lon;{header}\n{rows}"}


def warnings(**files):
    notes = []
    read(notes=notes, **files)
    return [note for note in notes if note.startswith("Warning: ")]


def lines_offered(fault):
    """The lines of settings that a fault or a warning prints."""
    return [line.strip() for line in fault.splitlines()[1:]]
