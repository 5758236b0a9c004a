# cython: nonecheck=False
"""A growable column of 64-bit integers."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython import longlong as i64

if not cython.compiled:
    from orderlab.engine.native import as_bytes, float_bits, release, resized


class Column:
    """Strategies use `at` and `put`. Only the engine indexes `data`, which is a raw pointer."""

    if not cython.compiled:

        def __init__(self) -> None:
            self.data: list[int] = []
            self.size = 0
            self.capacity = 0

    def __dealloc__(self) -> None:
        release(self.data)

    def _reserve(self, size: i64) -> None:
        capacity: i64 = max(16, 2 * self.capacity, size)
        self.data = resized(self.data, capacity)
        self.capacity = capacity

    def append(self, value: i64) -> None:
        if self.size == self.capacity:
            self._reserve(0)
        self.data[self.size] = value
        self.size += 1

    def append_float(self, value: float) -> None:
        """Store a float's bits; read them back with `to_numpy().view(float)`."""
        self.append(float_bits(value))

    def at(self, index: i64) -> i64:
        if not 0 <= index < self.size:
            raise IndexError("column index out of range")
        return self.data[index]

    def put(self, index: i64, value: i64) -> None:
        if not 0 <= index < self.size:
            raise IndexError("column index out of range")
        self.data[index] = value

    def resize(self, size: i64) -> None:
        """Cut the column short, or lengthen it with zeros."""
        if not 0 <= size < 1e12:
            raise IndexError("column size out of range")
        if size > self.capacity:
            self._reserve(size)
        i: i64
        for i in range(self.size, size):
            self.data[i] = 0
        self.size = size

    def insert(self, index: i64, value: i64) -> None:
        self.append(value)
        data = self.data
        i: i64
        for i in range(self.size - 1, index, -1):
            data[i] = data[i - 1]
        data[index] = value

    def remove(self, index: i64, count: i64) -> None:
        self.size -= count
        data = self.data
        i: i64
        for i in range(index, self.size):
            data[i] = data[i + count]

    def count_up_to(self, value: i64) -> i64:
        """Count the items of a sorted column that are at most `value`."""
        if self.size == 0:
            return 0
        base: i64 = 0
        span: i64 = self.size
        while span > 3:  # three loads at once halve the time spent waiting for each
            quarter: i64 = span >> 2
            passed: i64 = self.data[base + quarter] <= value
            passed += self.data[base + 2 * quarter] <= value
            passed += self.data[base + 3 * quarter] <= value
            base += passed * quarter
            span -= 3 * quarter
        while span > 1:
            half: i64 = span >> 1
            base += half if self.data[base + half] <= value else 0
            span -= half
        return base + (self.data[base] <= value)

    def to_numpy(self) -> Any:
        return np.frombuffer(as_bytes(self.data, self.size), dtype=np.int64)

    # A pointer field turns automatic pickling off.
    def __reduce__(self) -> tuple[object, ...]:
        return Column, (), bytes(as_bytes(self.data, self.size))

    def __setstate__(self, state: bytes) -> None:
        for value in memoryview(state).cast("q"):
            self.append(value)
