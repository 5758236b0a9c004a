# cython: nonecheck=False
"""The total size at each price on one side of a book, as a file of messages implies it."""

from cython import longlong as i64

from orderlab.engine.column import Column


class Depth:
    """Bids (side 1) or asks (side -1). A key is side * price, so the best level is the last."""

    def __init__(self, side: i64) -> None:
        self.side = side
        self.keys = Column()
        self.sizes = Column()

    def change(self, price: i64, qty: i64) -> None:
        """Add a signed quantity. A level with nothing left goes."""
        at: i64 = self.keys.count_up_to(self.side * price) - 1
        if at >= 0 and self.keys.data[at] == self.side * price:
            self.sizes.data[at] += qty
            if self.sizes.data[at] <= 0:
                self.keys.remove(at, 1)
                self.sizes.remove(at, 1)
        elif qty > 0:
            self.keys.insert(at + 1, self.side * price)
            self.sizes.insert(at + 1, qty)

    def write_level(self, row: Column, rank: i64, no_price: i64) -> None:
        """Append the price and size of the level that `rank` others beat."""
        at: i64 = self.keys.size - 1 - rank
        row.append(self.side * self.keys.data[at] if at >= 0 else no_price)
        row.append(self.sizes.data[at] if at >= 0 else 0)
