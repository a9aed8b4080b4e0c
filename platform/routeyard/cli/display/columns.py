"""Aligned columns. A long table is laid out in blocks, which can be kept and joined later."""

from collections.abc import Sequence
from typing import NamedTuple

from routeyard.cli.exits import printable

_ENDS = "\x01\x02\x03\x04\x05\x06\x07\x08"
"""Each marks the end of a column. No cell holds one, since cells are made printable."""


class Block(NamedTuple):
    widths: Sequence[int]
    text: str


def block_of(rows: Sequence[Sequence[str]]) -> Block:
    columns = [_tidy(column) for column in zip(*rows, strict=True)]
    widths = [max(map(len, column)) for column in columns]
    layout = "".join(f"%-{width}s{_ENDS[at]}" for at, width in enumerate(widths))
    blank = f" {_ENDS}"
    lines = [(layout % line).rstrip(blank) for line in zip(*columns, strict=True)]
    return Block(widths, "\n".join(lines))


def _tidy(cells: Sequence[str]) -> Sequence[str]:
    whole = f" {' '.join(filter(None, cells))} "
    if whole.isprintable() and "  " not in whole:
        return cells
    return [printable(" ".join(cell.split())) for cell in cells]


def print_blocks(header: Sequence[str], blocks: Sequence[Block]) -> None:
    blocks = [block_of([header]), *blocks]
    widest = [max(widths) for widths in zip(*(block.widths for block in blocks), strict=True)]
    for widths, text in blocks:
        for end, own, wanted in zip(_ENDS, widths, widest, strict=False):
            text = text.replace(end, " " * (wanted - own + 2))
        print(text)


def print_columns(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    print_blocks(header, [block_of(rows)])
