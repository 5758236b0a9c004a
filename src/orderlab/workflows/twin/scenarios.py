"""The scenario files of a twin, which name the fit beside them."""

import polars as pl
import tomlkit

from orderlab.data.orders.record import OrderRecord
from orderlab.traders.twin.fit import Fit
from orderlab.units import DAY, SECOND, format_clock
from orderlab.workflows.twin.scoring import mids_each_second

_MOST_POINTS = 4000
_TWIN = """\
description = {description}
start = "{start}"
timezone = {zone}
duration = "{seconds}s" # any length will do
notes = [{notes}]

[params]
impact = 1.0 # assumed: the factor of the square-root law; 0 switches it off
impact_decay = "30m" # assumed: how long the market remembers others' volume
activity = 1.0 # pace of the flow, against the record's
volatility = {volatility:.6g} # of the value over a second, in price
shock = 0.0 # a jump in the value, in price
shock_time = "5m"

[fundamentals.value]
kind = "random_walk"
value = {value!r}
volatility = "$volatility"
interval = "1s"

[fundamentals.news]
kind = "announcement"
time = "$shock_time"
change = "$shock"
real = true

[venues.main]
tick = {tick!r}
multiplier = {lot!r}
fundamental = "news"

[traders.market]
kind = "twin_flow"
fit_file = "fit.json"
actions_file = "fit.parquet"
impact = "$impact"
impact_decay = "$impact_decay"
activity = "$activity"

[measures.liquidity]

[report]
title = {description}
headline = "The spread averaged {{spread}}, and {{volume}} traded."
metrics = ["spread", "depth", "volume", "trades"]
"""
_RECORDED = """\
extends = "twin.toml"
description = "The twin, with the record's own path as its value; --prices takes its place"

[fundamentals.value]
kind = "smoothed_path"
smoothing = "0s"
points = [
{points}]
"""


def twin_toml(fit: Fit, record: OrderRecord, start: int, name: str) -> str:
    header, opening = fit.header, fit.actions.row(0, named=True)
    notes = [f"A size of 1 is {header.lot:g} of the record's."] * (header.lot != 1)
    return _TWIN.format(
        description=_quoted(f"A twin of {name}"),
        start=format_clock((start - record.midnight) % DAY // SECOND * SECOND),
        zone=_quoted(record.reading.zone),
        seconds=-(-fit.actions["time"][-1] // SECOND),
        notes=", ".join(map(_quoted, notes)),
        volatility=header.volatility * header.tick,
        value=round((opening["bid"] + opening["ask"]) / 2 * header.tick, 13),
        tick=header.tick,
        lot=header.lot,
    )


def recorded_toml(tape: pl.DataFrame, tick: float) -> str:
    mids = mids_each_second(tape.filter("live")) * tick
    seconds = range(0, mids.size, -(-mids.size // _MOST_POINTS))
    return _RECORDED.format(points="".join(f'["{at}s", {mids[at]:.13g}],\n' for at in seconds))


def _quoted(text: str) -> str:
    return tomlkit.string(text).as_string()
