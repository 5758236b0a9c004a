"""Play messages into a venue that never matches, and compare its book with the book file."""

from orderlab.data.orders.lobster.flow import Flow, Levels
from orderlab.engine.mechanism import Mechanism
from orderlab.engine.orders import Order
from orderlab.traders.recorded.replay import Replayer, ReplayParams

MOST_MISMATCHES = 1000


class Unmatched(Mechanism):
    """Every order rests. The record says what traded, and before an auction its book may cross."""

    def on_order(self, order: Order) -> None:
        self.venue.rest(order)

    def on_change(self) -> None:
        self.venue.publish()


class CheckedReplayer(Replayer):
    """Each row is compared before the book file is allowed to correct anything."""

    venue_matches = False

    def __init__(self, params: ReplayParams, flow: Flow, follow: bool) -> None:
        super().__init__(params, flow, follow)
        self.compared = self.matched = self.best_matched = 0
        self.previous: tuple[Levels, Levels] | None = None
        self.mismatches: list[tuple[int, str, int, int | None, int, int | None, int]] = []

    def meet_book(self, asks: Levels, bids: Levels) -> None:
        if self.previous or not self.follows_book:  # else this row is where the replay starts
            before = self.previous or ([], [])
            wrong = min(self._compare(-1, asks, before[0]), self._compare(1, bids, before[1]))
            self.compared += 1
            self.matched += wrong == self.depth
            self.best_matched += wrong > 0
        if self.follows_book:
            self.previous = asks, bids
        super().meet_book(asks, bids)

    def _compare(self, side: int, row: Levels, before: Levels) -> int:
        """The rank of the first level that differs, or the number of levels if none does."""
        ours = (self.venue.bids if side > 0 else self.venue.asks).levels(self.depth)
        if ours == row:
            return self.depth
        if len(before) == self.depth:
            # Nothing is known beyond the last row's worst price. If a level has gone, the row
            # shows one from there that no message announced.
            edge = side * before[-1][0]
            ours = [level for level in ours if side * level[0] >= edge]
            if len(ours) < len(row) == self.depth and side * row[-1][0] < edge:
                row = row[:-1]
            if ours == row:
                return self.depth
        pairs = zip([*ours, (None, 0)], [*row, (None, 0)], strict=False)
        rank, (found, wanted) = next(each for each in enumerate(pairs) if each[1][0] != each[1][1])
        if len(self.mismatches) < MOST_MISMATCHES:
            name = "bid" if side > 0 else "ask"
            self.mismatches.append((self.played + 1, name, rank + 1, *found, *wanted))
        return rank
