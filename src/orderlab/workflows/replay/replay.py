"""LOBSTER messages through the engine's own book, checked against the book file."""

import os
from pathlib import Path

import polars as pl

from orderlab.data.orders.lobster.files import MESSAGE_TYPES
from orderlab.data.orders.lobster.flow import Flow, read_flow
from orderlab.results.calls import repeatable
from orderlab.results.folder import require_free
from orderlab.results.report.page import Block, Figure, Table, Tiles
from orderlab.results.result import Result
from orderlab.runs.simulation import Simulation, sample_interval
from orderlab.stats.series import require_positive
from orderlab.traders.recorded.replay import ReplayParams
from orderlab.units import SECOND
from orderlab.workflows.replay.book_check import CheckedReplayer, Unmatched
from orderlab.workflows.sources import fingerprints, save_if_asked

__all__ = ["Replay", "replay"]

_MISMATCH = {
    "row": pl.Int64,
    "side": pl.String,
    "level": pl.Int64,
    **dict.fromkeys(("replayed_price", "replayed_size", "file_price", "file_size"), pl.Int64),
}


class Replay(Result):
    """How well the messages gave the book file, and the market that they made.

    Times are nanoseconds after midnight.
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
    def counts(self) -> dict[str, int]:
        """`messages`, `rows_compared`, `rows_matched` and the other counts of `--json`."""
        return dict(self.manifest["counts"])

    @property
    def quotes(self) -> pl.DataFrame:
        return self.tables["quotes"]

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.timeline import MarketFrames, timeline

        counts = self.counts
        shown = ["messages", "executed_shares", "unknown_orders"]
        shown += ["rows_compared", "rows_matched", "rows_corrected"] * (counts["rows_compared"] > 0)
        market = MarketFrames(self.quotes, pl.DataFrame(), pl.DataFrame(), self.tables["book"])
        blocks: list[Block] = [
            Tiles({name.replace("_", " "): f"{counts[name]:,}" for name in shown}),
            Figure("market", timeline({"Replay": market}), "The replayed market"),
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
    scale: float = 10_000,
    member: str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
) -> Replay:
    """Replay a LOBSTER message file, and compare the book after each message with the book file.

    With `resync`, each row then corrects the book, so every message is judged by itself. Without
    it the book file is only compared. `scale` divides the files' prices, and `member` names the
    message file in a zip of several.
    """
    if out is not None:
        require_free(out, overwrite)
    require_positive(scale=scale)
    flow = read_flow(messages, book, member)
    player = CheckedReplayer(ReplayParams(file=str(messages), scale=scale), flow, resync)
    venue = {"tick": flow.grid / scale, "mechanism": {"kind": Unmatched}}
    duration = max(player.last + 1 - player.origin, SECOND)
    simulation = Simulation.from_scenario({"duration": f"{duration}ns", "venues": {"main": venue}})
    simulation.add(player, name="record")
    run = simulation.run(duration + sample_interval(simulation.scenario))
    clock = pl.col("time") + player.origin
    price = (pl.col("replayed_price", "file_price") * flow.grid / scale).round(12)
    tables = {
        "types": _types(flow),
        "mismatches": pl.DataFrame(player.mismatches, _MISMATCH, orient="row").with_columns(price),
        "quotes": run.quotes.with_columns(clock).drop("venue"),
        "book": run.book.with_columns(clock).drop("venue"),
        "trades": run.trades.select(clock, "price", "qty", "aggressor"),
    }
    counts = {
        "messages": player.played,
        "levels": flow.levels,
        "rows_compared": player.compared,
        "rows_matched": player.matched,
        "best_quotes_matched": player.best_matched,
        "rows_corrected": player.corrected,
        "unknown_orders": int(flow.unannounced()["messages"].sum()),
        "executed_shares": run.metrics["volume"],
    }
    result = Replay.new(
        tables,
        title=f"Replay of {Path(messages).name}",
        headline=_headline(counts),
        notes=_notes(player, counts),
        inputs=fingerprints(messages, book),
        changes={"resync": resync, "scale": scale},
        counts=counts,
    )
    return save_if_asked(result, out, overwrite)


def _types(flow: Flow) -> pl.DataFrame:
    found = flow.messages.group_by("type").agg(messages=pl.len(), shares=pl.sum("size"))
    meaning = pl.col("type").replace_strict(MESSAGE_TYPES, return_dtype=pl.String)
    return found.sort("type").select("type", meaning.alias("meaning"), "messages", "shares")


def _headline(counts: dict[str, int]) -> str:
    played = f"{counts['messages']:,} messages were replayed"
    compared, matched, levels = counts["rows_compared"], counts["rows_matched"], counts["levels"]
    if not compared:
        return f"{played}, and no rows of a book file were compared."
    depth = "at the best quotes" if levels == 1 else f"on all {levels} levels"
    share = 10_000 * matched // compared / 100  # rounded down, so that 100% means all
    return f"{played}. The book matched {matched:,} of {compared:,} rows ({share:g}%) {depth}."


def _notes(player: CheckedReplayer, counts: dict[str, int]) -> list[str]:
    notes = [f"Prices were divided by {player.scale:,.12g}; --scale (scale=) overrides that."]
    if player.follows_book:
        notes.append(
            "The replay starts from the book file's first row and is corrected by each later one, "
            "after the comparison. When a level empties, the deeper one that comes into view is "
            "taken from the file. --no-resync (resync=False) uses the messages alone."
        )
    elif counts["unknown_orders"]:
        notes.append(
            f"{counts['unknown_orders']:,} messages concern orders that the file never submits, "
            "which were put in where their ids place them. Orders that leave the file's levels "
            "can be cancelled unseen, so with few levels the book goes stale and may cross."
        )
    if not player.depth:
        notes.append("Give the book file with --book (book=) to check and correct the replay.")
    return notes
