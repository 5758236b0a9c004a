# cython: nonecheck=False
"""A fit as compiled code reads it. The runs of one process share it."""

from __future__ import annotations

from functools import lru_cache

import cython
import numpy as np
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.fingerprints import file_digest
from orderlab.traders.twin.blocks import blocks_of
from orderlab.traders.twin.fit import Fit

if not cython.compiled:
    from orderlab.engine.native import Ints
    from orderlab.traders.twin.fit import ASK, BID, WIDTH


def open_script(header_file: str, actions_file: str) -> Script:
    return _shared(header_file, actions_file, file_digest(header_file), file_digest(actions_file))


@lru_cache(maxsize=4)
def _shared(*files: str) -> Script:
    return Script(Fit.read(files[0], files[1]), files)


def _column(values: np.ndarray) -> Column:
    cells: Ints = np.array(values, np.int64, order="C").reshape(-1).data  # type: ignore[assignment]
    column: Column = Column()
    at: i64
    for at in range(len(cells)):
        column.append(cells[at])
    return column


class Script:
    """The actions and their `Blocks`."""

    def __init__(self, fit: Fit, files: tuple[str, ...]) -> None:
        blocks = blocks_of(fit)
        self.header, self.files = fit.header, files
        self.cells = _column(fit.actions.to_numpy())
        self.starts, self.lifetimes = _column(blocks.starts), _column(blocks.lifetimes)
        self.tree, self.members = _column(blocks.tree), _column(blocks.members)
        self.leanings, self.depths = _column(blocks.leanings), _column(blocks.depths)
        self.blocks: int = self.members.size
        self.typical_move, self.slack = blocks.typical_move, blocks.slack
        self.widest, self.largest = blocks.limits

    def __reduce__(self) -> tuple[object, ...]:
        return _shared, self.files

    def cell(self, row: i64, column: i64) -> i64:
        return self.cells.data[row * WIDTH + column]

    def mid(self, row: i64) -> float:
        return 0.5 * (self.cell(row, BID) + self.cell(row, ASK))

    def leaf(self, spread: i64, bids: i64, asks: i64, flow: i64) -> i64:
        """Where in `tree` the blocks of this state are."""
        tree = self.tree.data
        at: i64 = 0
        while tree[at] >= 0:
            part: i64 = tree[at]
            value: i64 = spread if part == 0 else bids if part == 1 else asks if part == 2 else flow
            at = 4 * tree[at + 2 + (value > tree[at + 1])]
        return at
