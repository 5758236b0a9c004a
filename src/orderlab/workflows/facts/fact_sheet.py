"""The stylised facts of one price file or run."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl

from orderlab.stats.intervals import Estimate
from orderlab.stats.microstructure import kurtosis_by_horizon, order_sign_memory, price_impact
from orderlab.stats.moment_bootstrap import bootstrap_moments
from orderlab.stats.moments import (
    PAPER_MOMENTS,
    RETURN_LAGS,
    SQUARED_LAGS,
    TRADING_SECONDS_PER_YEAR,
    autocorrelations,
    log_returns,
    moments,
)
from orderlab.stats.resampling import closes, format_interval, resample, session_returns
from orderlab.stats.series import Floats
from orderlab.undefined import Undefined
from orderlab.units import DAY, SECOND
from orderlab.workflows.facts.book_facts import BOOK_MEANINGS, book_curves, book_figures
from orderlab.workflows.sources import PriceSource

MEANINGS = {
    "hill": "Hill value of the largest 5% of absolute returns; higher is fatter",
    "volatility": "Annualised standard deviation of returns",
    **{name: f"Autocorrelation of returns, lags {n}-{n + 2}" for name, n in RETURN_LAGS.items()},
    **{name: f"The same of squared returns, lags {n}-{n + 2}" for name, n in SQUARED_LAGS.items()},
    "return_acf_1": "Autocorrelation of successive returns",
    "excess_kurtosis": "Kurtosis of returns less 3; 0 if they are normal",
    "zero_returns": "Fraction of returns that are zero",
    "spread": "Mean bid-ask spread, in basis points",
    "depth": "Mean size at the best bid and best ask together",
    "sign_memory": "Autocorrelation of the sides of successive aggressive orders",
    "price_impact": "Mean move of the mid with an order, 15 intervals on, in basis points",
    **BOOK_MEANINGS,
}
_BASIS_POINT = 1e-4
_LAGS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90, 150, 300)
_IMPACT_HORIZONS = (1, 2, 5, 15, 60, 300)
_TAIL_SIZES = (0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_FEW_RETURNS = 1000
_MONTH = 365.25 * DAY / 12
_LONGEST_HOLIDAY = 12 * DAY
_NO_QUOTES = Undefined("it has no bids and asks")
_NO_ORDERS = Undefined("it does not say which side took each trade")

Curve = Mapping[int, float | Undefined] | Mapping[float, float]


@dataclass(frozen=True)
class FactSheet:
    """Single figures by name, and curves as {x: value}."""

    figures: dict[str, Estimate | Undefined]
    curves: dict[str, Curve]
    returns: int
    notes: list[str]


def fact_sheet(seen: PriceSource, interval: int, resamples: int, seed: int) -> FactSheet:
    returns, remarks = (_daily_returns if interval >= DAY else _intraday_returns)(seen, interval)
    values = np.empty(0) if isinstance(returns, Undefined) else returns
    notes = [f"It gives {values.size:,} returns of {format_interval(interval)}.", *remarks]
    if values.size < _FEW_RETURNS:
        notes.append("So few returns say little.")
    elif np.mean(values == 0) > 0.5:
        notes.append("Most returns are zero; if it includes thin hours, --hours leaves them out.")
    figures = _moments(returns, _periods_per_year(interval), resamples, seed, notes)
    memory = order_sign_memory(seen.orders["side"].to_numpy())
    impact = _impact(seen, interval)
    plain = {
        "zero_returns": float((values == 0).mean()) if values.size else figures["volatility"],
        "spread": _spread(seen, interval),
        "depth": _mean(seen.depth, "depth", interval, Undefined("it has no sizes of quotes")),
        "sign_memory": memory[1] if seen.orders.height else _NO_ORDERS,
        "price_impact": impact[15],
    }
    curves: dict[str, Curve] = {
        "tail": _tail(values),
        "return_acf": autocorrelations(values, _LAGS),
        "squared_acf": autocorrelations(values * values, _LAGS),
        "kurtosis": kurtosis_by_horizon(values),
        "sign_memory": memory,
        "price_impact": impact,
    }
    if seen.flow is not None:
        book = book_figures(seen.flow, seen.tick, interval)
        if not isinstance(spread := book["spread"], Undefined):
            book["spread"] = spread / _BASIS_POINT
        plain |= {
            name: it
            for name, it in book.items()
            if name in BOOK_MEANINGS or "bid" not in seen.frame
        }
        curves |= book_curves(seen.flow, interval)
    figures |= {name: _without_interval(value) for name, value in plain.items()}
    return FactSheet(figures, curves, values.size, notes)


def _intraday_returns(seen: PriceSource, interval: int) -> tuple[Floats | Undefined, list[str]]:
    sessions = resample(seen.times, seen.prices, interval=interval)
    split = f"Silences split it into {len(sessions):,} sessions; no return spans two."
    return session_returns(sessions), [split] * (len(sessions) > 1)


def _daily_returns(seen: PriceSource, interval: int) -> tuple[Floats | Undefined, list[str]]:
    days = seen.frame.select(seen.dated(pl.col("time")).dt.replace_time_zone(None)).to_series()
    times = days.dt.epoch("ns").to_numpy()
    notes = ["They form one series, across weekends and holidays."]
    if (gap := int(np.diff(times).max(initial=0))) > max(3 * interval, _LONGEST_HOLIDAY):
        notes.append(f"One of them spans {gap // DAY:,} days without a price.")
    if interval == DAY and (days.dt.weekday() == 6).sum() > len(days) / 10:
        notes.append("It trades at weekends: for a year of 365 days, multiply volatility by 1.2.")
    return log_returns(closes(times, seen.prices, interval)), notes


def _periods_per_year(interval: int) -> float:
    months = round(interval / _MONTH)
    if months and abs(interval - months * _MONTH) < 3 * DAY:
        return 12 / months
    if interval > DAY:
        return 365.25 * DAY / interval
    return max(TRADING_SECONDS_PER_YEAR * SECOND / interval, 252)


def _without_interval(value: float | Estimate | Undefined) -> Estimate | Undefined:
    return value if isinstance(value, Estimate | Undefined) else Estimate(value, None, None)


def _moments(
    returns: Floats | Undefined, periods: float, resamples: int, seed: int, notes: list[str]
) -> dict[str, Estimate | Undefined]:
    bootstrap = bootstrap_moments(returns, seed, resamples=resamples, periods_per_year=periods)
    if isinstance(bootstrap, Undefined):
        notes.append(f"There are no intervals: {bootstrap.reason}.")
        plain = moments(returns, periods_per_year=periods)
        found = {name: _without_interval(value) for name, value in plain.items()}
    else:
        found = bootstrap.estimates
        if bootstrap.shortened_because:
            notes.append(f"For the intervals, {bootstrap.shortened_because}.")
        for name in PAPER_MOMENTS:
            deviation = bootstrap.standard_deviations[name]
            if isinstance(deviation, Undefined) and isinstance(found[name], Estimate):
                notes.append(f"Not every moment has an interval: {deviation.reason}.")
                break
    kurtosis = found["log_kurtosis"]
    if isinstance(kurtosis, Estimate):
        logs = kurtosis.low, kurtosis.high
        bounds = (None if log is None else math.exp(log) - 3 for log in logs)
        kurtosis = Estimate(math.exp(kurtosis.value) - 3, *bounds)
    kept = {name: found[name] for name in (*PAPER_MOMENTS, "return_acf_1")}
    return kept | {"excess_kurtosis": kurtosis}


def _tail(returns: Floats) -> dict[float, float]:
    """The share of returns that are larger than so many standard deviations."""
    if returns.size < 2 or not (deviation := returns.std()):
        return {}
    sizes = np.abs(returns) / deviation
    return {size: share for size in _TAIL_SIZES if (share := float((sizes > size).mean()))}


def _quoted(seen: PriceSource) -> pl.DataFrame | None:
    frame = seen.frame if "bid" in seen.frame or seen.flow is None else seen.flow.quotes
    if not {"bid", "ask"} <= set(frame.columns) or frame.is_empty():
        return None
    bid, ask = pl.col("bid"), pl.col("ask")
    quotes = frame.filter(bid > 0, ask > 0)
    return quotes.select("time", mid=(bid + ask) / 2, spread=2 * (ask - bid) / (ask + bid))


def _mean(
    frame: pl.DataFrame | None, column: str, interval: int, otherwise: Undefined
) -> float | Undefined:
    """The mean over time, so that a flurry of quotes counts no more than a lull."""
    if frame is None or frame.is_empty():
        return otherwise
    sessions = resample(frame["time"].to_numpy(), frame[column].to_numpy(), interval=interval)
    return float(np.concatenate([session.prices for session in sessions]).mean())


def _spread(seen: PriceSource, interval: int) -> float | Undefined:
    spread = _mean(_quoted(seen), "spread", interval, _NO_QUOTES)
    return spread if isinstance(spread, Undefined) else spread / _BASIS_POINT


def _impact(seen: PriceSource, interval: int) -> dict[int, float | Undefined]:
    quotes = _quoted(seen)
    if quotes is None or seen.orders.is_empty():
        return dict.fromkeys(_IMPACT_HORIZONS, _NO_QUOTES if seen.orders.height else _NO_ORDERS)
    columns = (*seen.orders.select("time", "side"), *quotes.select("time", "mid"))
    times, sides, quote_times, mids = (column.to_numpy() for column in columns)
    spans = [horizon * interval for horizon in _IMPACT_HORIZONS]
    found = price_impact(times, sides, quote_times, mids, spans)
    return {
        span // interval: move if isinstance(move, Undefined) else move / _BASIS_POINT
        for span, move in found.items()
    }
