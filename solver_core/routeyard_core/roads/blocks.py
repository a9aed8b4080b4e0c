"""Fills in the unknown part of a matrix, in requests that the server accepts."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routeyard_core.roads.answers import Point, Table
from routeyard_core.roads.cache import RoadMatrix
from routeyard_core.roads.osrm import Osrm, RoutingError
from routeyard_core.roads.progress import task

_REQUESTS_AT_ONCE = 3


class Block(NamedTuple):
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def pieces(self, side: int) -> Iterator["Block"]:
        for top in range(0, len(self.rows), side):
            for left in range(0, len(self.columns), side):
                yield Block(self.rows[top : top + side], self.columns[left : left + side])


def unknown_blocks(known: NDArray[np.bool_], side: int) -> Iterator[Block]:
    """Blocks that cover what is unknown, and little else: a new point has a row and a column."""
    lacking = (~known).sum(axis=1)
    is_new = lacking == len(known)
    for group in (np.flatnonzero(is_new), np.flatnonzero(~is_new & (lacking > 0))):
        # Rows that lack the same columns come together.
        rows = np.array(sorted(group, key=lambda row: known[row].tobytes()), dtype=np.intp)
        for top in range(0, len(rows), side):
            band = rows[top : top + side]
            yield from Block(band, np.flatnonzero(~known[band].all(axis=0))).pieces(side)


def fill(matrix: RoadMatrix, points: Sequence[Point], server: Osrm, side: int) -> None:
    """`side` is halved until the server accepts it. What came before a failure is kept."""
    waiting = deque(unknown_blocks(matrix.known, side))
    asked: dict[Future[Table], Block] = {}
    at_once = 1  # Until one answer shows that the server works, and that the blocks fit.
    pool = ThreadPoolExecutor(_REQUESTS_AT_ONCE)
    total = sum(block.size for block in waiting)
    try:
        with task(f"Finding {total:,} road times", total) as advance:
            while waiting or asked:
                while waiting and len(asked) < at_once:
                    first, *others = waiting.popleft().pieces(side)
                    waiting.extendleft(reversed(others))
                    ends = ([points[index] for index in indices] for indices in first)
                    asked[pool.submit(server.table, *ends)] = first
                for answered in wait(asked, return_when=FIRST_COMPLETED).done:
                    block = asked.pop(answered)
                    try:
                        _enter(matrix, block, answered.result())
                    except RoutingError as error:
                        if error.code != "TooBig" or block.size == 1:
                            raise
                        side = min(side, (max(map(len, block)) + 1) // 2)
                        waiting.appendleft(block)
                    else:
                        at_once = _REQUESTS_AT_ONCE
                        advance(block.size)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _enter(matrix: RoadMatrix, block: Block, table: Table) -> None:
    assert table.metres is not None
    cells = np.ix_(block.rows, block.columns)
    # Rounded as the cache rounds, so that the next run has the same problem.
    matrix.seconds[cells], matrix.metres[cells] = table.seconds.round(1), table.metres.round(1)
    matrix.known[cells] = True
    if table.sources:
        matrix.moved[block.rows] = [snap.metres for snap in table.sources]
