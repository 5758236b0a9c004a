# cython: nonecheck=False
"""A random order that an extra item does not disturb."""

from cython import longlong as i64

from orderlab.engine.column import Column


class Shuffle:
    """Sorts items by ranks that their senders drew with `Rng.rank`."""

    def __init__(self) -> None:
        self.ranks = Column()
        self.items = Column()
        self.starts = Column()
        self.order = Column()

    def add(self, rank: i64, item: i64) -> None:
        """Two calls of `append` cost over 1% of a busy run. The columns always grow together."""
        n: i64 = self.items.size
        if n == self.items.capacity:
            self.ranks._reserve(0)
            self.items._reserve(0)
        self.ranks.data[n], self.items.data[n] = rank, item
        self.ranks.size = self.items.size = n + 1

    def drain(self) -> Column:
        """Return the items by rank, in a column that the next call reuses, and start afresh."""
        n: i64 = self.items.size
        if n > self.order.capacity:
            self.order.resize(n)
        self.order.size = n
        if n <= 12:
            self._count_places(n)
        else:
            self._roughly_sort(n)
            self._finish_sort(n)
        self.ranks.size = self.items.size = 0
        return self.order

    def _count_places(self, n: i64) -> None:
        """For a few items, comparing every pair beats a sort's mispredicted branches."""
        ranks = self.ranks.data
        i: i64
        j: i64
        for i in range(n):
            place: i64 = 0
            for j in range(n):
                place += ranks[j] - (j < i) < ranks[i]  # a tie goes to the earlier
            self.order.data[place] = self.items.data[i]

    def _roughly_sort(self, n: i64) -> None:
        """Ranks are uniform, so n buckets leave the insertion sort almost nothing to do."""
        self.starts.size = 0
        self.starts.resize(n + 1)
        ranks = self.ranks.data
        starts = self.starts.data
        order = self.order.data
        i: i64
        for i in range(n):
            starts[1 + (((ranks[i] >> 32) * n) >> 31)] += 1
        for i in range(n):
            starts[i + 1] += starts[i]
        for i in range(n):
            bucket: i64 = ((ranks[i] >> 32) * n) >> 31
            order[starts[bucket]] = i
            starts[bucket] += 1

    def _finish_sort(self, n: i64) -> None:
        ranks = self.ranks.data
        order = self.order.data
        i: i64
        for i in range(1, n):
            moved: i64 = order[i]
            j: i64 = i
            while j > 0 and ranks[order[j - 1]] > ranks[moved]:
                order[j] = order[j - 1]
                j -= 1
            order[j] = moved
        for i in range(n):
            order[i] = self.items.data[order[i]]
