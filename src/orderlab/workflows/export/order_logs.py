"""Every order event of a run, a piece at a time: from its tables, or by running it again."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from orderlab.engine.logs import EVENTS, OrderLog, TradeLog
from orderlab.errors import InputError
from orderlab.results.repeating import stored_scenario
from orderlab.runs.run import Run
from orderlab.runs.simulation import Simulation
from orderlab.stats.series import Integers

ROWS_AT_ONCE = 200_000
_PAUSES = 5000
_FILL = EVENTS.index("fill")


@dataclass(frozen=True)
class LogPiece:
    """Columns of an `OrderLog`, with prices in ticks, and the aggressor of each of its trades."""

    venue: str
    log: dict[str, Integers]
    aggressors: Integers


def stored_pieces(run: Run) -> Iterator[LogPiece]:
    """The pieces of a run that recorded its orders."""
    for venue, tick in run.manifest["ticks"].items():
        orders = run.orders.filter(venue=venue).select(
            "time",
            pl.col("event").cast(pl.Enum(EVENTS)).to_physical().cast(pl.Int64),
            "order",
            _sign("side"),
            (pl.col("price") / tick).round(3),
            "qty",
            "shown",
        )
        aggressors = run.trades.filter(venue=venue).select(_sign("aggressor")).to_series()
        row = trade = 0
        while row < orders.height:
            part = orders.slice(row, ROWS_AT_ONCE)
            if int((part["event"] == _FILL).sum()) % 2:  # keep a trade's two rows together
                part = orders.slice(row, ROWS_AT_ONCE + 1)
            trades = int((part["event"] == _FILL).sum()) // 2
            log = {column.name: column.to_numpy() for column in part}
            yield LogPiece(venue, log, aggressors.slice(trade, trades).to_numpy())
            row, trade = row + part.height, trade + trades


def _sign(column: str) -> pl.Expr:
    signs = {"buy": 1, "sell": -1}
    return pl.col(column).replace_strict(signs, default=0, return_dtype=pl.Int64)


def live_pieces(simulation: Simulation, until: int) -> Iterator[LogPiece]:
    """Run a market, pausing to hand over what has been logged, so that memory stays flat."""
    venues = simulation.world.venues
    logs = {
        name: (
            simulation.add(OrderLog(), name=f"(orders at {name})", venue=name),
            simulation.add(TradeLog(), name=f"(trades at {name})", venue=name),
        )
        for name in venues
    }
    handed_over = 0
    for pause in range(1, _PAUSES + 1):
        simulation.advance(until * pause // _PAUSES)
        messages = sum(venue.messages + venue.trades for venue in venues.values())
        if 2 * (messages - handed_over) >= ROWS_AT_ONCE or pause == _PAUSES:
            handed_over = messages
            for name, (orders, trades) in logs.items():
                yield LogPiece(name, orders.columns(), trades.columns()["aggressor"])
                OrderLog.__init__(orders)  # which empties it
                TradeLog.__init__(trades)


class Repeat:
    """A stored run, made again from its manifest. Observers may join before `pieces` is called."""

    def __init__(self, run: Run, source: str, plugins: list[Path], prices: Path | None) -> None:
        self.run, self.source = run, source
        scenario = stored_scenario(source, run.manifest, plugins, prices)
        self.simulation = Simulation.of(scenario, run.seed)

    def pieces(self) -> Iterator[LogPiece]:
        yield from live_pieces(self.simulation, self.run.manifest["until"])
        self._require_same_run()

    def _require_same_run(self) -> None:
        before, again = self.run.metrics, self.simulation.metrics()
        for name in ("trades", "volume", "messages"):
            if before.get(name) != again.get(name):
                raise InputError(
                    f"{self.source} did not repeat: its {name} came to {again.get(name)}, not "
                    f"{before.get(name)}. It was made by orderlab {self.run.manifest['orderlab']}; "
                    "use that version and the same prices, or run it again with --record orders"
                )
