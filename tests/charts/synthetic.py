"""Made-up markets and estimates to draw."""

import numpy as np
import polars as pl

from orderlab.charts.estimates import heat_map, intervals, line_band
from orderlab.charts.samples import histogram, lines, scatter
from orderlab.charts.timeline import MarketFrames

SECOND = 10**9
GROUPS = ("fundamental", "momentum", "noise", "market makers", "seller")


def market(seconds=32_400, crash=0.07, groups=GROUPS, signal="makers: quoting", tick=0.25):
    """A day sampled each second, whose bids vanish at the bottom of a crash."""
    random = np.random.default_rng(1)
    time = np.arange(seconds) * SECOND
    dip = np.clip(1 - abs(np.arange(seconds) / seconds - 0.75) * 108, 0, 1) * (crash > 0)
    fundamental = 1150 + random.normal(0, 0.06, seconds).cumsum()
    centre = np.round((fundamental * (1 - crash * dip) + random.normal(0, 0.3, seconds)) * 4) / 4
    half = 0.25 * (1 + random.poisson(0.05 + 8 * dip))
    has_bids = dip < 0.8
    depth = 5000 * (1.02 - dip) * random.lognormal(0, 0.06, (2, seconds))
    quotes = pl.DataFrame(
        {
            "time": time,
            "bid": np.where(has_bids, centre - half, np.nan),
            "ask": centre + half,
            "mid": np.where(has_bids, centre, np.nan),
            "fundamental": fundamental,
            "bid_depth": (depth[0] * has_bids).astype(int),
            "ask_depth": depth[1].astype(int),
            "volume": random.poisson(30 + 400 * dip),
        }
    ).fill_nan(None)
    positions = pl.concat(
        pl.DataFrame(
            {"time": time, "group": name, "position": random.integers(-20, 21, seconds).cumsum()}
        )
        for name in groups
    )
    signals = pl.DataFrame({"time": time, "signal": signal, "value": np.round(20 * (1 - dip))})
    book = pl.concat(
        quotes.gather_every(32)
        .select("time", side=pl.lit(side), price=pl.col(best) + sign * tick * level)
        .with_columns(qty=200 - 4 * level)
        for side, best, sign in (("buy", "bid", -1), ("sell", "ask", 1))
        for level in range(40)
    ).drop_nulls()
    return MarketFrames(quotes, positions, signals, book)


def general_charts(names=("Baseline", "Fast makers"), key="sell rate", rows=None):
    """One of every general chart, with `names` as categories and `key` as a column and a title."""
    random = np.random.default_rng(2)
    sweep = pl.DataFrame(
        [
            {key: x, "name": name, "estimate": y, "low": y - 0.006, "high": y + 0.008}
            for n, name in enumerate(names)
            for x in (0.01, 0.02, 0.05, 0.1, 0.2)
            for y in [x**0.5 / (4 + 2 * n)]
        ]
    ).slice(0, rows)
    draws = pl.DataFrame(
        {key: random.normal(7, 1, 300), "y": random.normal(size=300), "name": (names * 300)[:300]}
    ).slice(0, rows)
    paper = pl.DataFrame({key: [0.02, 0.1], "estimate": [0.03, 0.09]})
    return {
        "band": line_band(
            sweep, key, series="name", log_x=True, reference=paper, reference_label=names[0]
        ),
        "bars": line_band(sweep, "name", series=key, y_title=key),
        "heat": heat_map(sweep, key, "name", "estimate", value_title=key),
        "forest": intervals(sweep, "name", group=key, x_title=key),
        "histogram": histogram(draws, key, group="name", marked={names[0]: 7.1}),
        "scatter": scatter(draws, key, colour="name"),
        "shaded": scatter(draws, key, colour=key),
        "lines": lines(sweep, key, "estimate", series="name"),
    }
