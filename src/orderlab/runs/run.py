"""The result of one run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, Protocol, Self

import numpy as np
import polars as pl

from orderlab.engine.venue import Venue
from orderlab.engine.world import World
from orderlab.errors import InputError, unknown
from orderlab.results.report.page import Block, Figure, Table, Tiles
from orderlab.results.result import Result
from orderlab.runs.activity import activity, never_acted
from orderlab.runs.metrics import Record, describe
from orderlab.runs.tables import Recorders, tabulate_run
from orderlab.runs.wording import fill_template, in_words, key_metrics, scenario_manifest
from orderlab.scenario.scenario import Scenario
from orderlab.undefined import Undefined
from orderlab.units import format_duration

if TYPE_CHECKING:
    from orderlab.results.charts.timeline import MarketFrames

_LEVELS = {"accounts": "metrics", "trades": "trades", "orders": "orders"}
_COMMON_TABLES = (*_LEVELS, "quotes", "positions", "signals", "book", "book_by_group", "paths")
_MOST_TILES = 6
_MOST_BOOKS = 4


class Simulated(Protocol):
    """What a run is made from: a `Simulation`, as it now stands."""

    scenario: Scenario
    world: World
    seed: int
    record: Record
    recorders: Recorders
    by_hand: list[str]

    @property
    def now(self) -> int: ...
    def metrics(self) -> dict[str, Any]: ...


class Run(Result):
    """Metrics, and Polars frames with times in nanoseconds and prices in price units."""

    kind = "run"

    @classmethod
    def of(cls, simulation: Simulated) -> Self:
        scenario, world, measured = simulation.scenario, simulation.world, simulation.metrics()
        paths = {k: value for k, value in measured.items() if isinstance(value, np.ndarray)}
        reasons = {k: value.reason for k, value in measured.items() if isinstance(value, Undefined)}
        metrics = {k: None if k in reasons else v for k, v in measured.items() if k not in paths}
        tables = tabulate_run(world, simulation.recorders)
        if paths:
            lists = {name: [path.astype(float).ravel()] for name, path in paths.items()}
            tables["paths"] = pl.DataFrame(lists, dict.fromkeys(lists, pl.List(pl.Float64)))
        template = scenario.plan.spec.report.headline
        return cls.new(
            tables,
            scenario_manifest(scenario, metrics),
            headline=fill_template(template, metrics, describe(scenario.plan), scenario.start)
            or f"{metrics['trades']:,} trades moved {metrics['volume']:,} shares "
            f"in {format_duration(simulation.now)}.",
            notes=_notes(simulation, tables),
            seed=simulation.seed,
            until=simulation.now,
            record=simulation.record,
            by_hand=list(dict.fromkeys(simulation.by_hand)),
            ticks={name: venue.tick for name, venue in world.venues.items()},
            key_metrics=key_metrics(scenario, metrics),
            metrics=metrics,
            undefined=reasons,
        )

    @property
    def seed(self) -> int:
        return int(self.manifest["seed"])

    @property
    def metrics(self) -> dict[str, Any]:
        """Numbers by name. One that has no value is None, and `undefined` says why."""
        return dict(self.manifest["metrics"])

    @property
    def undefined(self) -> dict[str, str]:
        return dict(self.manifest["undefined"])

    @property
    def trades(self) -> pl.DataFrame:
        return self._table("trades")

    @property
    def quotes(self) -> pl.DataFrame:
        return self._table("quotes")

    @property
    def accounts(self) -> pl.DataFrame:
        return self._table("accounts")

    @property
    def positions(self) -> pl.DataFrame:
        return self._table("positions")

    @property
    def book(self) -> pl.DataFrame:
        return self._table("book")

    @property
    def orders(self) -> pl.DataFrame:
        return self._table("orders")

    def _table(self, name: str) -> pl.DataFrame:
        if name not in self.tables:
            level = _LEVELS.get(name, "series")
            raise InputError(f'this run kept no {name}; run it with record="{level}" (--record)')
        return self.tables[name]

    def markets(self) -> dict[str, MarketFrames]:
        """Each venue's series, ready to draw."""
        from orderlab.results.charts.timeline import MarketFrames

        if "quotes" not in self.tables:
            return {}
        signals = self.tables["signals"].with_columns(signal=pl.format("{}: {}", "group", "signal"))
        frames = (self.quotes, self.positions, signals)
        return {
            venue: MarketFrames(*(frame.filter(venue=venue) for frame in frames))
            for venue in self.manifest["ticks"]
        }

    def plot_book(self, group: str | None = None, venue: str | None = None) -> Any:
        """The book over time as an Altair chart, with one `group`'s orders and fills on top."""
        return self._book_chart(group, venue)

    def _book_chart(self, group: str | None, venue: str | None, detail: float = 1.0) -> Any:
        from orderlab.results.charts.book import book_chart

        ticks = self.manifest["ticks"]
        if (venue := venue or next(iter(ticks))) not in ticks:
            raise InputError(unknown("venue", venue, ticks))
        groups = self.accounts.filter(venue=venue)["group"].unique(maintain_order=True).to_list()
        if group is not None and group not in groups:
            raise InputError(unknown("group", group, groups))
        book = self._table("book_by_group" if "book_by_group" in self.tables else "book")
        trades = self.trades.filter(venue=venue) if "trades" in self.tables else None
        book, quotes = book.filter(venue=venue), self.quotes.filter(venue=venue)
        start = self.manifest["start"] or 0
        return book_chart(book, quotes, trades, ticks[venue], start, group, detail)

    def book_figures(self, label: str = "", detail: float = 1.0) -> list[Block]:
        """For a report: the book of each of the first few venues."""
        used = self.book["venue"].unique(maintain_order=True) if "book" in self.tables else ()
        venues = list(used)[:_MOST_BOOKS]
        figures: list[Block] = []
        for venue in venues:
            words = [label] * bool(label) + [venue] * (len(self.manifest["ticks"]) > 1)
            chart = self._book_chart(None, venue, detail / len(venues))
            title = ": ".join(["The book over time", *words])
            figures.append(Figure("-".join(["book", *words]), chart, title))
        return figures

    def written(self, name: str) -> str:
        """A metric as a report shows it."""
        value = self.manifest["metrics"].get(name)
        return self.metric(name).format(value, self.manifest["start"])

    def metric_table(self, names: Iterable[str]) -> pl.DataFrame:
        reasons = self.undefined
        rows = [
            (name, self.written(name), reasons.get(name) or self.metric(name).meaning)
            for name in names
        ]
        return pl.DataFrame(rows, schema=["metric", "value", "meaning"], orient="row")

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.timeline import timeline

        leading = self.manifest["key_metrics"][:_MOST_TILES]
        blocks: list[Block] = [Tiles({in_words(name): self.written(name) for name in leading})]
        if markets := self.markets():
            chart = timeline(markets, self.manifest["start"] or 0)
            blocks.append(Figure("market", chart, "The market through the run"))
        blocks += self.book_figures()
        sums = pl.col("members", "position", "bought", "sold", "profit").sum()
        groups = self.accounts.group_by("venue", "group", maintain_order=True).agg(sums)
        blocks.append(Table(groups.rename({"members": "traders"}), "Traders by group"))
        blocks += [
            Table(table, in_words(name).capitalize())
            for name, table in self.tables.items()
            if name not in _COMMON_TABLES
        ]
        return [*blocks, Table(self.metric_table(self.metrics), "All metrics")]

    def brief(self) -> list[pl.DataFrame]:
        return [self.metric_table(self.manifest["key_metrics"])]

    def to_json(self) -> dict[str, object]:
        found = {"seed": self.seed, "metrics": self.metrics, "undefined": self.undefined}
        return super().to_json() | found


def _notes(simulation: Simulated, tables: Mapping[str, pl.DataFrame]) -> list[str]:
    world = simulation.world
    parts = [
        *world.fundamentals.values(),
        *(venue.mechanism for venue in world.venues.values()),
        *(trader for traders in world.groups.values() for trader in traders[:3]),
        *world.observers.values(),
    ]
    notes = [
        *simulation.scenario.notes(),
        *world.clock.notes,
        *(never_acted(name) for name, acted in activity(world).items() if not acted),
        *(str(note) for part in parts for note in part.notes()),
    ]
    for name, venue in world.venues.items():
        if simulation.scenario.plan.venues[name].spec.min_price is None:
            notes += _below_zero(venue, tables)
        quote = venue.quote
        is_held = any(account.settled_position for account in venue.accounts)
        if is_held and venue.mark == quote.mid and not (quote.has_bid and quote.has_ask):
            notes.append(
                f"A side of the book at {name} was empty at the end, so profit values holdings at "
                f"{venue.mark * venue.tick:,.7g}, as its empty_side says. Nobody offered that."
            )
    return list(dict.fromkeys(notes))


def _below_zero(venue: Venue, tables: Mapping[str, pl.DataFrame]) -> Iterator[str]:
    if venue.last_price <= 0 or any(
        (tables[table].filter(venue=venue.name)[column] <= 0).any()
        for table, column in (("trades", "price"), ("quotes", "last"))
        if table in tables
    ):
        yield (
            f"Venue {venue.name} traded at or below zero. If its prices cannot be, set "
            f"venues.{venue.name}.min_price, and a tick and distances that suit its level."
        )
