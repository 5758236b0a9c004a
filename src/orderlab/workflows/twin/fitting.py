"""From a tape to a fit: the opening book, and each action with the book that it met."""

import polars as pl

from orderlab.errors import InputError
from orderlab.traders.twin.fit import ADD, COLUMNS, END, OPENING, PULL, TAKE, Fit, Header
from orderlab.units import MINUTE, SECOND, format_duration
from orderlab.workflows.twin.changes import BOOK
from orderlab.workflows.twin.scoring import mids_each_second, takes_of, volatility
from orderlab.workflows.twin.tape import Stretch

SHORTEST, FEWEST_MESSAGES, FEWEST_TRADES = 5 * MINUTE, 3000, 60
_TIME, _QTY, _SIDE, _LIVE = pl.col("time"), pl.col("qty"), pl.col("side"), pl.col("live")
_AT_BEST = pl.col("price") == pl.when(_SIDE > 0).then("bid").otherwise("ask")


def require_enough(tape: pl.DataFrame, what: str = "the stretch to fit", share: float = 1) -> None:
    """A part of the stretch needs its `share` of what the whole does."""
    live = tape.filter("live")
    length = live["time"][-1] - live["time"][0] if live.height else 0
    has = live.height, takes_of(live).height, length // SECOND * SECOND
    needs = [round(share * each) for each in (FEWEST_MESSAGES, FEWEST_TRADES)]
    needs.append(max(round(share * SHORTEST), 90 * SECOND))
    if any(found < least for found, least in zip(has, needs, strict=True)):
        held, needed = (
            f"{messages:,} messages and {trades:,} trades in {format_duration(time)}"
            for messages, trades, time in (has, needs)
        )
        raise InputError(
            f"{what} has {held} of open market, and a twin needs {needed}; give a longer record"
        )
    is_shallow = pl.col("depth") == pl.col("bid_size") + pl.col("ask_size")
    if live.select(is_shallow.mean()).item() > 0.5:
        raise InputError("it mostly shows one level a side, and a twin needs several; give more")


def fit_to(stretch: Stretch, tick: float, lot: float, until: int | None = None) -> Fit:
    """Fit the whole stretch, or only what happened before `until` on its tape's clock."""
    tape = stretch.tape if until is None else stretch.tape.filter(_TIME.lt(until))
    live = tape.filter("live")
    seconds = live["time"][-1] / SECOND
    hidden = stretch.hidden_volume / (stretch.tape["time"][-1] / SECOND)
    held = _QTY.cum_sum() if stretch.is_whole else pl.col("depth")
    header = Header(
        tick=tick,
        lot=lot,
        levels=stretch.levels,
        whole_depth=tape.select(held.filter("live").mean()).item(),
        volume=takes_of(live)["size"].sum() / seconds + hidden,
        volatility=volatility(mids_each_second(live), 60) / 60**0.5,
    )
    return Fit(header, _actions(tape))


def _actions(tape: pl.DataFrame) -> pl.DataFrame:
    tape = tape.with_row_index("row")
    first, end = tape.filter("live").select(pl.first("row"), pl.last("time")).row(0)
    lives = _lives(tape, end)
    opening = (
        tape[:first]
        .group_by("order", maintain_order=True)
        .agg(pl.first("side", "price"), size=_QTY.sum())
        .filter(pl.col("size") > 0)
        .with_columns(**tape[first].select(BOOK).row(0, named=True))
        .with_columns(time=0, kind=OPENING)
    )
    live = tape.filter("live")
    kind = pl.when(_QTY > 0).then(ADD).when("executed").then(TAKE).otherwise(PULL)
    # The executions of one instant and side are one take, which reaches as far as the last.
    starts = ~(pl.col("executed") & pl.col("executed").shift(fill_value=False))
    starts |= (_TIME.diff() != 0).fill_null(True) | (_SIDE.diff() != 0)
    acts = (
        live.filter((_QTY > 0) | pl.col("executed") | _AT_BEST)
        .group_by(action=starts.cum_sum(), maintain_order=True)
        .agg(
            pl.first("time", "side", "order", *BOOK),
            pl.last("price"),
            size=_QTY.abs().sum(),
            kind=kind.first(),
        )
        .drop("action")
    )
    last = live.tail(1).drop("row").with_columns(kind=END, size=1)
    rows = pl.concat([opening, acts[:-1], last], how="diagonal_relaxed").with_row_index("place")
    kinds = pl.col("kind")
    adds = rows.filter(kinds <= ADD).select("order", link="place")
    rows = rows.join(lives, "order", "left", maintain_order="left").join(
        adds, "order", "left", maintain_order="left"
    )
    is_last = (kinds == PULL) & (pl.col("size") == pl.col("last_size")) & (pl.col("gone") == _TIME)
    return rows.with_columns(
        side=pl.when(kinds == TAKE).then(-_SIDE).otherwise(_SIDE),
        span=pl.when(kinds <= ADD).then("life").otherwise(_TIME - pl.col("born")).fill_null(0),
        link=pl.when(is_last).then("link").cast(pl.Int64).fill_null(-1),
    ).select(pl.col(COLUMNS).cast(pl.Int64))


def _lives(tape: pl.DataFrame, end: int) -> pl.DataFrame:
    """Each order's `life`: how long its size stayed, if its owner withdrew it from behind the best.

    Any other would have stayed longer, and has minus one less its age.
    """
    born, leaves = _TIME.first(), _QTY < 0
    orders = tape.with_columns(behind=_LIVE & leaves & ~pl.col("executed") & ~_AT_BEST)
    orders = orders.with_columns(left=(-_QTY).clip(0).cast(pl.Float64))
    lives = orders.group_by("order").agg(
        born=born,
        gone=pl.when(_QTY.sum() > 0).then(end).otherwise(_TIME.last()),
        withdrawn=pl.last("behind") & (_QTY.sum() <= 0),
        mean_end=(_TIME * pl.col("left")).sum() / pl.sum("left"),
        last_size=-_QTY.last(),
    )
    stayed = pl.col("mean_end").fill_nan(0).round().cast(pl.Int64) - pl.col("born")
    age = (pl.col("gone") - pl.col("born")).clip(0)
    life = pl.when("withdrawn").then(stayed.clip(0)).otherwise(-1 - age)
    return lives.select("order", "born", "gone", "last_size", life=life)
