"""The spread decomposition of Glosten and Harris (1988)."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from orderlab.stats.series import as_pairs
from orderlab.undefined import Undefined

_FEWEST_CHANGES = 10


class SpreadComponents(NamedTuple):
    adverse_selection: float
    processing_cost: float


def spread_components(prices: ArrayLike, sides: ArrayLike) -> SpreadComponents | Undefined:
    """Fit each change in price as adverse_selection * side + processing_cost * its change / 2.

    A side is 1 for a buy, -1 for a sell and 0 for neither. There is no intercept.
    """
    levels, signs = as_pairs(prices, sides, ("prices", "sides"))
    if levels.size <= _FEWEST_CHANGES:
        return Undefined(f"there are fewer than {_FEWEST_CHANGES} changes in price to fit")
    change, side, turn = levels[1:] - levels[:-1], signs[1:], (signs[1:] - signs[:-1]) / 2
    # The normal equations, since a general solver would cost more than the run that it measures.
    sides_sum, turns_sum, cross = float(side @ side), float(turn @ turn), float(side @ turn)
    determinant = sides_sum * turns_sum - cross * cross
    if determinant <= 0:
        return Undefined("the sides vary too little to tell the two parts apart")
    with_side, with_turn = float(change @ side), float(change @ turn)
    return SpreadComponents(
        (with_side * turns_sum - with_turn * cross) / determinant,
        (with_turn * sides_sum - with_side * cross) / determinant,
    )
