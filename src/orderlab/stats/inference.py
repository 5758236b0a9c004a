"""How well traders tell real shocks from fake ones, and what knowing is worth."""

from typing import NamedTuple

from numpy.typing import ArrayLike

from orderlab.errors import InputError
from orderlab.stats.series import as_floats
from orderlab.undefined import Undefined

Rate = float | Undefined


class InferenceRates(NamedTuple):
    """A real shock is the positive case. A trader with no verdict still believes the shock."""

    true_negative_rate: float
    accuracy: float
    precision: Rate
    recall: float
    f1: float


def inference_rates(when_fake: ArrayLike, when_real: ArrayLike) -> InferenceRates | Undefined:
    """From each run's share of learners who called the shock fake. Both shocks weigh the same."""
    fake, real = as_floats(when_fake, "when_fake"), as_floats(when_real, "when_real")
    if not (fake.size and real.size):
        return Undefined("it needs runs with a fake shock and runs with a real one")
    if min(fake.min(), real.min()) < 0 or max(fake.max(), real.max()) > 1:
        raise InputError("shares of learners must lie between 0 and 1")
    true_negative, true_positive = float(fake.mean()), 1 - float(real.mean())
    positive = true_positive + 1 - true_negative
    return InferenceRates(
        true_negative,
        (true_positive + true_negative) / 2,
        true_positive / positive if positive else Undefined("no shock was taken for real"),
        true_positive,
        2 * true_positive / (positive + 1),
    )


def information_advantage(areas: ArrayLike, baseline_areas: ArrayLike) -> Rate:
    """The mean `advantage_area` of some runs, as a share of that in a baseline market."""
    own, baseline = as_floats(areas, "areas"), as_floats(baseline_areas, "baseline_areas")
    if not (own.size and baseline.size) or baseline.mean() <= 0:
        return Undefined("it needs runs of both markets, and an advantage in the baseline")
    return float(own.mean() / baseline.mean())
