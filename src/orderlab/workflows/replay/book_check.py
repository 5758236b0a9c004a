"""Play a record just as it is, and compare the venue's book with the rows of a book file."""

from cython import longlong as i64

from orderlab.data.orders.book import Book
from orderlab.engine.book import BookSide
from orderlab.engine.desk import Desk
from orderlab.engine.orders import Level
from orderlab.traders.recorded.venue_book import VenueBook

MOST_MISMATCHES = 1000


class CheckedBook(VenueBook):
    """Each row is compared before the book file is allowed to correct anything.

    Nobody else trades, so the venue never pauses, and it shows a crossed book as crossed.
    """

    def seat(self, desk: Desk, origin: i64) -> None:
        VenueBook.seat(self, desk, origin)
        self.pause = None
        self.met = self.compared = self.matched = self.best_matched = 0
        self.edges: dict[int, int | None] = {1: None, -1: None}
        self.mismatches: list[tuple[object, ...]] = []

    def _meet_row(self, row: i64) -> None:
        self.met += 1
        if self.met > 1 or not self.follows:  # else this row is where the replay starts
            wrong: i64 = self._compare(-1, row)  # apart, so that asks are listed first
            wrong = min(wrong, self._compare(1, row + 2))
            self.compared += 1
            self.matched += wrong == self.levels
            self.best_matched += wrong > 0
        if self.follows:
            worst: i64 = row + 4 * self.levels - 4
            self.edges[-1] = self.rows.data[worst] if self.rows.data[worst + 1] else None
            self.edges[1] = self.rows.data[worst + 2] if self.rows.data[worst + 3] else None
        Book._meet_row(self, row)

    def _compare(self, side: i64, row: i64) -> i64:
        """The rank of the first level that differs, or the number of levels if none does."""
        book: BookSide = self.venue.bids if side > 0 else self.venue.asks
        level: Level | None = book.best
        depth: i64 = self._row_depth(row)
        rank: i64 = 0
        rows = self.rows.data
        while level is not None and rank < depth:
            if level.price != rows[row + 4 * rank] or level.shown != rows[row + 4 * rank + 1]:
                break
            level, rank = book.after(level), rank + 1
        if rank == self.levels:
            return rank
        # Nothing is known beyond the last row's worst price. If a level has gone, the row shows
        # one from there that no message announced.
        edge = self.edges[side]
        if edge is not None:
            if level is not None and side * (level.price - edge) < 0:
                level = None
            if rank + 1 == depth == self.levels and side * (rows[row + 4 * rank] - edge) < 0:
                depth -= 1
        if level is None and rank == depth:
            return self.levels
        if len(self.mismatches) < MOST_MISMATCHES:
            found = (None, 0) if level is None else (level.price, level.shown)
            wanted = (rows[row + 4 * rank], rows[row + 4 * rank + 1]) if rank < depth else (None, 0)
            name = "bid" if side > 0 else "ask"
            self.mismatches.append((self.met, name, rank + 1, *found, *wanted))
        return rank
