"""Share splits, which change a price and not what a holding is worth."""

import numpy as np
import polars as pl

from orderlab.data.options import option
from orderlab.data.table import CAUTION
from orderlab.stats.series import Floats

# In log price: a stock dividend of 5% passes, and most cash dividends do not.
_LEAST_SPLIT = 0.045
_USUAL_RATIOS = np.log([1.5, 2, 3, 4, 5, 6, 7, 8, 10, 15, 20, 25, 30, 40, 50, 100])
_OVERNIGHT = np.timedelta64(8, "h")


def without_splits(frame: pl.DataFrame, notes: list[str], as_written: bool) -> pl.DataFrame:
    """Adjust bars for the splits that their `adjusted` or `split` column shows.

    A jump that only looks like one is left, with a caution, and so is any if `as_written`.
    """
    if frame.height < 2 or (frame["price"] <= 0).any():
        return frame
    moves = np.diff(np.log(frame["price"].to_numpy()))
    if "adjusted" in frame.columns:
        factor = pl.when(pl.col("adjusted") > 0).then(pl.col("adjusted") / pl.col("price"))
        factors = frame.select(factor.forward_fill().backward_fill()).to_series().to_numpy()
        steps = np.diff(np.log(factors))
    elif "split" in frame.columns:
        ratios = frame["split"].to_numpy()[1:]
        steps = np.log(np.where(ratios > 0, ratios, 1))
    else:
        steps = np.zeros_like(moves)
    # Prices that were adjusted already do not jump, and adjusting them again would make them.
    splits = (np.abs(steps) > _LEAST_SPLIT) & (np.abs(moves + steps) < 0.75 * np.abs(moves))
    if not splits.any():
        if "adjusted" not in frame.columns:
            _caution_of_likely_split(frame, moves, notes)
        return frame
    day = frame["time"][int(splits.argmax()) + 1]
    found = f"The file shows {splits.sum()} split(s) or large payout(s), the first on {day:%F}"
    if as_written:
        notes.append(f"{found}; the chosen column is used as written.")
        return frame
    # An adjusted close that is rounded to a digit or two has jumps of its own.
    sound = np.array_equal(splits, np.abs(steps) > _LEAST_SPLIT)
    if "adjusted" in frame.columns and sound and (frame["adjusted"] > 0).all():
        price = pl.coalesce("adjusted", pl.col("price") * pl.Series(factors))
        how = "its adjusted close is used"
    else:
        later = np.where(splits, np.exp(steps), 1)[::-1].cumprod()[::-1]
        price = pl.col("price") / pl.Series(np.append(later, 1))
        how = "earlier prices are divided by the ratio"
    notes.append(f"{found}, so {how}; {option('price_column')} overrides that.")
    others = pl.selectors.by_name("high", "low", "bid", "ask", require_all=False).as_expr()
    return frame.with_columns(others * (price / pl.col("price")), price=price)


def _caution_of_likely_split(frame: pl.DataFrame, moves: Floats, notes: list[str]) -> None:
    rows = np.flatnonzero((np.abs(moves) > 0.3) & (np.diff(frame["time"].to_numpy()) > _OVERNIGHT))
    for row in rows.tolist():
        if np.abs(abs(moves[row]) - _USUAL_RATIOS).min() < 0.04:
            before, after = frame["price"][row : row + 2]
            notes.append(
                f"{CAUTION}the price goes from {before:g} to {after:g} on "
                f"{frame['time'][row + 1]:%F}, as in a split; if it was one, give adjusted prices."
            )
            return
