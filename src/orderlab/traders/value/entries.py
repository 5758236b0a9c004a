"""The values with which traders came to a venue, and the most that they could have gained."""

import cython
import numpy as np
from cython import longlong as i64

from orderlab.engine.column import Column
from orderlab.engine.observer import Observer

_GRAIN = 1e6  # values are kept as whole millionths of a tick


class Entries(Observer):
    """Shared by a venue's traders. It keeps nothing until a measure sets one of its flags.

    A buyer's value is stored negated, so that on both sides the keenest sorts first.
    """

    def __init__(self) -> None:
        self.keeps_run = self.keeps_steps = False
        self.buyers, self.sellers = Column(), Column()
        self.step_buyers, self.step_sellers = Column(), Column()
        self.step = 0
        self.closed_steps = 0.0

    def note(self, step: i64, side: i64, value: float) -> None:
        key: i64 = cython.cast(i64, -side * min(max(value, -4e12), 4e12) * _GRAIN)
        if self.keeps_run:
            (self.buyers if side > 0 else self.sellers).append(key)
        if self.keeps_steps:
            if step != self.step:
                self.closed_steps += self._open_step()
                self.step_buyers.size = self.step_sellers.size = 0
                self.step = step
            keys: Column = self.step_buyers if side > 0 else self.step_sellers
            keys.insert(keys.count_up_to(key), key)

    def _open_step(self) -> float:
        total: float = 0.0
        i: i64
        for i in range(min(self.step_buyers.size, self.step_sellers.size)):
            gain: i64 = -self.step_buyers.at(i) - self.step_sellers.at(i)
            if gain <= 0:
                break
            total += gain
        return total / _GRAIN

    def potential_by_step(self) -> float:
        """The gains of the best matching within each step, added up, in ticks."""
        return self.closed_steps + self._open_step()

    def potential_pooled(self) -> float:
        """The gains of the best matching of all entries, in ticks."""
        buyers, sellers = np.sort(self.buyers.to_numpy()), np.sort(self.sellers.to_numpy())
        pairs = min(buyers.size, sellers.size)
        return float((np.maximum(-buyers[:pairs] - sellers[:pairs], 0) / _GRAIN).sum())
