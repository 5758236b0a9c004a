# cython: nonecheck=False, boundscheck=False, wraparound=False
"""A sorted map from key to price level, quick whether it holds ten levels or ten million."""

import cython
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.orders import Level

_BLOCK = 128


class Block:
    def __init__(self) -> None:
        self.keys = Column()
        self.levels: list[Level] = []


class Ladder:
    """Short sorted blocks, so that an insertion moves few keys.

    `floors[i]` is the least key that belongs in block i + 1. Only a lone block may be empty.
    """

    def __init__(self) -> None:
        self.blocks = [Block()]
        self.floors = Column()

    def _block(self, index: i64) -> Block:
        block: Block = cython.cast(Block, self.blocks[index])
        return block

    def at_most(self, key: i64) -> Level | None:
        """Return the level with the greatest key that is at most `key`."""
        index: i64 = self.floors.count_up_to(key) if self.floors.size else 0
        block: Block = self._block(index)
        count: i64 = block.keys.count_up_to(key)
        if count == 0:
            if index == 0:
                return None
            block = self._block(index - 1)
            count = block.keys.size
        return block.levels[count - 1]

    def top(self) -> Level | None:
        block: Block = self._block(self.floors.size)
        return block.levels[block.keys.size - 1] if block.keys.size else None

    def insert(self, key: i64, level: Level) -> None:
        index: i64 = self.floors.count_up_to(key) if self.floors.size else 0
        block: Block = self._block(index)
        place: i64 = block.keys.count_up_to(key)
        block.keys.insert(place, key)
        if place == block.keys.size - 1 and place < len(block.levels):
            block.levels[place] = level
        else:
            block.levels.insert(place, level)
        if block.keys.size == 2 * _BLOCK:
            self._split(index)

    def _split(self, index: i64) -> None:
        lower: Block = self._block(index)
        upper: Block = Block()
        i: i64
        for i in range(_BLOCK, 2 * _BLOCK):
            upper.keys.append(lower.keys.data[i])
        upper.levels = lower.levels[_BLOCK:]
        lower.keys.size = _BLOCK
        del lower.levels[_BLOCK:]
        self.blocks.insert(index + 1, upper)
        self.floors.insert(index, upper.keys.data[0])

    def remove(self, key: i64) -> None:
        """Remove a key that is known to be here."""
        index: i64 = self.floors.count_up_to(key) if self.floors.size else 0
        block: Block = self._block(index)
        place: i64 = block.keys.size - 1
        if block.keys.data[place] == key:  # the best level, as it mostly is
            block.keys.size = place
        else:
            place = block.keys.count_up_to(key) - 1
            block.keys.remove(place, 1)
        # The last cell stays as a spare, since shortening a short list reallocates it.
        if not place == block.keys.size == len(block.levels) - 1:
            del block.levels[place]
        if block.keys.size == 0 and self.floors.size:
            self.blocks.pop(index)
            self.floors.remove(max(index - 1, 0), 1)
