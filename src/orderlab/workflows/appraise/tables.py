"""An appraisal's tables. A run may be a seed, or anything else that has a number."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import polars as pl

from orderlab.errors import InputError, unknown
from orderlab.lab import frames
from orderlab.lab.sample import Sample
from orderlab.measures.groups.blotter import (
    FILL_COLUMNS,
    LIQUIDITY,
    PLACES,
    QUEUE_FIGURES,
    Horizons,
)
from orderlab.runs.metrics import describe
from orderlab.scenario.scenario import Scenario
from orderlab.stats import mean_interval
from orderlab.stats.series import Floats
from orderlab.workflows.appraise.candidate import GROUP
from orderlab.workflows.appraise.ranking import ranked
from orderlab.workflows.appraise.trial import METRICS, PATHS
from orderlab.workflows.compare.effects import effects_frame

_MEANS = {"runs": pl.Int64, **dict.fromkeys(("mean", "low", "high"), pl.Float64)}


@dataclass(frozen=True)
class Cell:
    """One trader in one market, and what `trial.measure_pair` gave in each run."""

    market: str
    trader: str
    scenario: Scenario
    sample: Sample

    def values(self, metric: str) -> Floats:
        """`trader.NAME` is a metric that the trader's class gives."""
        if metric.startswith("trader."):
            metric = f"with.{GROUP}.{metric.removeprefix('trader.')}"
        return frames.values_of(self.sample, metric)

    def own_metrics(self) -> list[str]:
        prefix, ours = f"with.{GROUP}.", ("profit", "position", "trading_profit")
        names = [
            name.removeprefix(prefix) for name in self.sample.values if name.startswith(prefix)
        ]
        return [f"trader.{name}" for name in names if name not in ours]

    def mean(self, metric: str) -> tuple[float | None, ...]:
        values = frames.defined(self.values(metric))
        distinct = values[:1] if self.is_one_observation else values
        return values.size, *frames.bounds(mean_interval(distinct))

    @cached_property
    def is_one_observation(self) -> bool:
        return self.sample.is_one_observation


def tabulate(cells: Sequence[Cell], horizons: Horizons, rank_by: str) -> dict[str, pl.DataFrame]:
    """Each table has the column `scenario`, and `trader` if there are several."""
    several = len({cell.trader for cell in cells}) > 1

    def stacked(table: Callable[[Cell], pl.DataFrame]) -> pl.DataFrame:
        pieces = [
            table(cell).with_columns(scenario=pl.lit(cell.market), trader=pl.lit(cell.trader))
            for cell in cells
        ]
        keys = ["scenario", "trader"]
        return pl.concat(pieces, how="diagonal").select(*keys[: 1 + several], pl.exclude(keys))

    tables = {
        "summary": stacked(_summary),
        "runs": stacked(lambda cell: _runs(cell, horizons)).select(pl.exclude("error"), "error"),
        "paths": stacked(_paths),
        "effects": stacked(_effects),
        "fills": stacked(lambda cell: _fills(cell.sample, horizons)),
        "markouts": stacked(lambda cell: _markouts(cell, horizons)),
        "queues": stacked(_queues),
    }
    if several:
        tables["ranking"] = pl.concat(_rankings(cells, rank_by))
    return tables


def _summary(cell: Cell) -> pl.DataFrame:
    rows = [(metric, *cell.mean(metric)) for metric in (*METRICS, *cell.own_metrics())]
    return pl.DataFrame(rows, {"metric": pl.String, **_MEANS}, orient="row")


def _runs(cell: Cell, horizons: Horizons) -> pl.DataFrame:
    names = (*METRICS, *cell.own_metrics(), *horizons.metrics())
    values = {name: cell.values(name) for name in names}
    return frames.runs_frame([{}], [Sample(cell.sample.seeds, values, errors=cell.sample.errors)])


def _paths(cell: Cell) -> pl.DataFrame:
    rows = [
        (path, round(time), *frames.bounds(mean_interval(frames.defined(values))))
        for path in (PATHS if cell.sample.paths else ())
        for time, values in zip(
            cell.sample.path("path.time")[0], cell.sample.path(f"path.{path}").T, strict=True
        )
    ]
    bounds = dict.fromkeys(("mean", "low", "high"), pl.Float64)
    return pl.DataFrame(rows, {"path": pl.String, "time": pl.Int64, **bounds}, orient="row")


def _effects(cell: Cell) -> pl.DataFrame:
    """What the trader did to the metrics that the scenario leads with."""
    scenario = cell.scenario
    metrics = scenario.plan.spec.report.metrics or ("volume",)
    sides = {
        side: Sample(cell.sample.seeds, {m: cell.values(f"{side}.{m}") for m in metrics})
        for side in ("without", "with")
    }
    effects = effects_frame(sides, metrics, True, describe(scenario.plan), scenario.start)
    return effects.drop("variant")


def _fills(sample: Sample, horizons: Horizons) -> pl.DataFrame:
    times = sample.paths.get("fills.time", {})
    runs = [run for run in sample.seeds.tolist() if run in times]
    columns = {"seed": np.repeat(np.array(runs, np.int64), [times[run].size for run in runs])}
    for name in (*FILL_COLUMNS, *(f"mid_{each}" for each in horizons.names().values())):
        columns[name] = np.concatenate([[], *(sample.paths[f"fills.{name}"][run] for run in runs)])
    return pl.DataFrame(columns, nan_to_null=True).with_columns(
        pl.col("time", "order", "member", "qty").cast(pl.Int64),
        pl.col("price", "fee", "^mid.*$").round_sig_figs(15),  # 0.07, not 0.07000000000000001
        _named("side", {"buy": 1, "sell": -1}),
        _named("liquidity", LIQUIDITY),
    )


def _named(column: str, codes: Mapping[str, int]) -> pl.Expr:
    names = {code: name for name, code in codes.items()}
    return pl.col(column).cast(pl.Int64).replace_strict(names, return_dtype=pl.String)


def _markouts(cell: Cell, horizons: Horizons) -> pl.DataFrame:
    rows = [
        (liquidity, name, *cell.mean(f"markout.{liquidity}.{name}"))
        for liquidity in LIQUIDITY
        for name in horizons.names().values()
    ]
    return _means(rows, "liquidity", "horizon")


def _queues(cell: Cell) -> pl.DataFrame:
    rows = [
        (place, figure, *cell.mean(f"queue.{place}.{figure}"))
        for place in PLACES
        if np.nansum(cell.values(f"queue.{place}.orders"))
        for figure in QUEUE_FIGURES
    ]
    most = pl.when(metric="fill_rate").then(1.0).otherwise(float("inf"))
    return _means(rows, "place", "metric").with_columns(pl.col("low", "high").clip(0, most))


def _means(rows: Iterable[tuple[object, ...]], *keys: str) -> pl.DataFrame:
    schema = {**dict.fromkeys(keys, pl.String), **_MEANS}
    return pl.DataFrame(list(rows), schema, orient="row").drop_nulls("mean")


def _rankings(cells: Sequence[Cell], metric: str) -> Iterator[pl.DataFrame]:
    own = [name for cell in cells for name in cell.own_metrics()]
    if metric.startswith("trader.") and metric not in own:
        raise InputError(f"rank_by: {unknown('metric', metric, own)}")
    for market in dict.fromkeys(cell.market for cell in cells):
        values = {cell.trader: cell.values(metric) for cell in cells if cell.market == market}
        yield ranked(values, metric).select(pl.lit(market).alias("scenario"), pl.all())
