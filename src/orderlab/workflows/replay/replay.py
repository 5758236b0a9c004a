"""An order file through the engine's own book, checked against any book file."""

import os
from pathlib import Path

import polars as pl

from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.record import OrderRecord, in_units
from orderlab.results import charts
from orderlab.results.calls import repeatable
from orderlab.results.folder import require_free
from orderlab.results.report.page import Block, Figure, Table, Tiles
from orderlab.results.result import Result
from orderlab.runs.simulation import Simulation, sample_interval
from orderlab.stats.series import require_positive
from orderlab.traders.recorded.replay import Replayer, ReplayParams
from orderlab.units import SECOND
from orderlab.workflows.replay.book_check import CheckedBook
from orderlab.workflows.sources import fingerprints, save_if_asked

__all__ = ["Replay", "replay"]

_USUAL_SCALE = 10_000  # known by identity, so that it is not taken for a scale that was given
_SHOWN = ["messages", "volume", "executed_shares", "best_bid", "best_ask", "unknown_orders"]
_ODDITIES = ["snapshots", "gaps", "halts", "auctions", "crossed", "levels_dropped"]
_MISMATCH = {
    "row": pl.Int64,
    "side": pl.String,
    "level": pl.Int64,
    **dict.fromkeys(("replayed_price", "replayed_size", "file_price", "file_size"), pl.Int64),
}


class Replay(Result):
    """The market that a record made, and how well it gave any book file.

    Times are nanoseconds after midnight on its first day.
    """

    kind = "replay"

    @property
    def trades(self) -> pl.DataFrame:
        """The visible executions, as the engine made them."""
        return self.tables["trades"]

    @property
    def mismatches(self) -> pl.DataFrame:
        """The first places where the replayed book and the file differ."""
        return self.tables["mismatches"]

    @property
    def counts(self) -> dict[str, float]:
        """`messages`, `rows_compared`, `rows_matched` and the other counts of `--json`."""
        return dict(self.manifest["counts"])

    @property
    def quotes(self) -> pl.DataFrame:
        return self.tables["quotes"]

    def plot_book(self) -> "charts.Chart":
        """The book over time, as an Altair chart."""
        from orderlab.results.charts.book import book_chart

        return book_chart(self.tables["book"], self.quotes, self.trades)

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.timeline import MarketFrames, timeline

        counts = self.counts
        shown = [name for name in _SHOWN if counts.get(name) is not None]
        shown += [name for name in _ODDITIES if counts.get(name)]
        shown += ["rows_compared", "rows_matched", "rows_corrected"] * (counts["rows_compared"] > 0)
        market = MarketFrames(self.quotes, pl.DataFrame(), pl.DataFrame())
        has_book = self.tables["book"].height
        blocks: list[Block] = [
            Tiles({name.replace("_", " "): f"{counts[name]:,.12g}" for name in shown}),
            Figure("market", timeline({"Replay": market}), "The replayed market"),
            *([Figure("book", self.plot_book(), "The book over time")] if has_book else []),
            Table(self.tables["types"], "Messages by type"),
        ]
        return blocks + [Table(self.mismatches, "First mismatches")] * bool(self.mismatches.height)

    def brief(self) -> list[pl.DataFrame]:
        return [self.tables["types"], self.mismatches.head(5)]

    def to_json(self) -> dict[str, object]:
        return super().to_json() | self.counts | {"types": self.tables["types"].to_dicts()}


@repeatable(Replay.kind, files=["messages", "book"])
def replay(
    messages: str | os.PathLike[str],
    book: str | os.PathLike[str] | None = None,
    *,
    resync: bool = True,
    scale: float = _USUAL_SCALE,
    member: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    **reading: object,
) -> Replay:
    """Replay an order file, or a folder of them in a row.

    The book after each LOBSTER message is compared with the `book` file. With `resync`, each row
    then corrects the book, so every message is judged by itself. `scale` divides LOBSTER's prices,
    and `member` names the file in a zip of several. `reading` takes `tick`, `lot` and the other
    arguments of `read_orders`.
    """
    if out is not None:
        require_free(out, overwrite)
    require_positive(scale=scale)
    given = None if scale is _USUAL_SCALE else scale
    options = OrderOptions(book=book, scale=given, member=member, **reading)
    params = ReplayParams(file=os.fspath(messages), reading=options.model_dump(exclude_none=True))
    record = params.open()
    checked = CheckedBook(record.reading)
    checked.follows &= resync
    player = Replayer(params, checked)
    duration = max(record.last + 1 - player.origin, SECOND)
    venues = {"main": {"tick": record.tick}}
    simulation = Simulation.from_scenario({"duration": f"{duration}ns", "venues": venues})
    simulation.add(player, name="record")
    run = simulation.run(duration + sample_interval(simulation.scenario))
    mismatches = pl.DataFrame(checked.mismatches, _MISMATCH, orient="row")
    clock = pl.col("time") + player.origin - record.midnight
    sizes = _in_file_units(pl.col("^(qty|volume|.*_size|.*_depth)$"), record)
    tables = {
        "types": _types(record),
        "mismatches": mismatches.with_columns(in_units(pl.col("^.*_price$"), record.tick)),
        "quotes": run.quotes.with_columns(clock, sizes).drop("venue"),
        "book": run.book.with_columns(clock, sizes).drop("venue"),
        "trades": run.trades.select(clock, "price", "qty", "aggressor").with_columns(sizes),
    }
    unknown, final = record.reading.unknown_orders, tables["quotes"].row(-1, named=True)
    counts = {
        "messages": record.messages,
        "levels": checked.levels,
        "rows_compared": checked.compared,
        "rows_matched": checked.matched,
        "best_quotes_matched": checked.best_matched,
        "rows_corrected": checked.corrected,
        "unknown_orders": checked.unknown if unknown is None else unknown,
        "executed_shares": tables["trades"].select(pl.sum("qty").round(9)).item(),
        "volume": record.volume,
        "best_bid": final["bid"],
        "best_ask": final["ask"],
        **record.counts,
        "crossed": checked.crossed,
        "levels_dropped": checked.dropped,
    }
    settings = options.model_dump(mode="json", exclude_none=True, exclude={"book"})
    result = Replay.new(
        tables,
        title=f"Replay of {Path(messages).name}",
        headline=_headline(counts),
        notes=record.notes + _notes(record, checked, counts["unknown_orders"]),
        inputs=fingerprints(*record.reading.files),
        changes={"resync": resync, **settings},
        counts=counts,
    )
    return save_if_asked(result, out, overwrite)


def _in_file_units(lots: pl.Expr, record: OrderRecord) -> pl.Expr:
    return lots if record.lot == 1 else in_units(lots, record.lot)


def _types(record: OrderRecord) -> pl.DataFrame:
    rows = sorted((*kind, *found) for kind, found in record.reading.types.items())
    names = ["type", "meaning", "messages", "shares"]
    types = pl.DataFrame(rows, names, orient="row")
    shares = pl.col("shares")
    return types.with_columns(shares.cast(pl.Int64) if record.lot == 1 else shares.round(9))


def _headline(counts: dict[str, float]) -> str:
    played = f"{counts['messages']:,} messages were replayed"
    compared, matched, levels = counts["rows_compared"], counts["rows_matched"], counts["levels"]
    if not compared:
        bid, ask = (counts[name] for name in ("best_bid", "best_ask"))
        left = " and ".join(
            f"no {name}" if price is None else f"the {name} at {price:,.12g}"
            for name, price in (("bid", bid), ("ask", ask))
        )
        return f"{played}. They traded {counts['volume']:,.12g} and ended with {left}."
    depth = "at the best quotes" if levels == 1 else f"on all {levels} levels"
    share = 10_000 * matched // compared / 100  # rounded down, so that 100% means all
    return f"{played}. The book matched {matched:,} of {compared:,} rows ({share:g}%) {depth}."


def _notes(record: OrderRecord, book: CheckedBook, unknown: int) -> list[str]:
    notes, is_lobster = [], record.reading.vendor == "LOBSTER"
    if book.follows:
        notes.append(
            "The replay starts from the book file's first row and is corrected by each later one, "
            "after the comparison. When a level empties, the deeper one that comes into view is "
            "taken from the file. --no-resync (resync=False) uses the messages alone."
        )
    elif unknown and is_lobster:
        notes.append(
            f"{unknown:,} messages concern orders that the file never submits, "
            "which were put in where their ids place them. Orders that leave the file's levels "
            "can be cancelled unseen, so with few levels the book goes stale and may cross."
        )
    elif unknown:
        notes.append(
            f"{unknown:,} messages concern orders that the file never adds, so its book lacks "
            "older orders. For the whole book, start the file at a snapshot or the day's opening."
        )
    if book.dropped:
        notes.append(f"{book.dropped:,} crossed levels were dropped, as removals that it omits.")
    elif book.crossed:
        notes.append(f"The bid was at or above the ask after {book.crossed:,} events.")
    if record.counts["gaps"]:
        notes.append(f"The vendor marks {record.counts['gaps']:,} rows as following a gap.")
    if is_lobster and not book.levels:
        notes.append("Give the book file with --book (book=) to check and correct the replay.")
    return notes
