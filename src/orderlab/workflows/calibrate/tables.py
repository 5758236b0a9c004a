"""What a calibration stores."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from orderlab.stats.series import Floats
from orderlab.workflows.calibrate.distances import DISTANCES, Distance
from orderlab.workflows.calibrate.fit import Fit, Validation
from orderlab.workflows.calibrate.free_parameters import FreeParameter
from orderlab.workflows.calibrate.identification import pinned, plausible_shares
from orderlab.workflows.calibrate.measured_run import path_stride

_AT_BOUND = 0.03  # of the range
_RUNS_DRAWN = 2


def validation_tables(tests: Sequence[Validation]) -> dict[str, pl.DataFrame]:
    """Day 0 is the one that was fitted."""
    verdicts, moments, draws = [], [], []
    for day, test in enumerate(tests):
        criterion, about = test.criterion, {"day": day, "target": test.setup.target.name}
        for series, rows in (("model", test.model), ("control", test.control)):
            coverage = criterion.paper_coverage(rows)
            verdict = {
                "series": series,
                "p_value": float(criterion.passes(rows, "paper").mean()),
                "strict_p_value": float(criterion.passes(rows, "strict").mean()),
                "covered": sum(share >= 0.5 for share in coverage.values()),
                "moments": len(coverage),
                "threshold": criterion.threshold("paper"),
                "strict_threshold": criterion.threshold("strict"),
            }
            verdicts.append(about | verdict)
            low, median, high = np.array([_quantiles(column) for column in rows.T]).T
            columns = {
                "series": series,
                "moment": criterion.names,
                "observed": criterion.observed,
                "bootstrap_sd": criterion.deviations,
                "median": median,
                "low": low,
                "high": high,
                "coverage": list(criterion.coverage(rows).values()),
            }
            moments.append(pl.DataFrame(about | columns))
        every = {"model": test.model, "control": test.control, "bootstrap": criterion.resampled}
        for series, rows in every.items():
            far: dict[str, Floats] = {
                each: _finite(criterion.distances(rows, each)) for each in DISTANCES
            }
            draws.append(pl.DataFrame({"day": day, "series": series, **far}))
    return {
        "tests": pl.DataFrame(verdicts),
        "moments": pl.concat(moments).fill_nan(None),
        "distances": pl.concat(draws).fill_nan(None),
        "prices": _prices(tests[0]),
    }


def fit_tables(
    fit: Fit, parameters: Sequence[FreeParameter], test: Validation, distance: Distance, seed: int
) -> dict[str, pl.DataFrame]:
    """Times are in seconds. A `share` is a place in the searched range, from 0 to 1."""
    evaluations, fresh = fit.evaluations, test.criterion.distances(test.model, distance)
    plausible = plausible_shares(evaluations, fit.best, fresh, seed)
    ranges = [[0.0, 1.0]] * len(parameters) if plausible is None else plausible.tolist()
    rows = [
        {
            "parameter": each.key,
            "is_time": each.span.kind == "time",
            "value": each.number(share),
            "low": each.number(low),
            "high": each.number(high),
            "searched_low": each.number(0),
            "searched_high": each.number(1),
            "share": share,
            "share_low": low,
            "share_high": high,
            "pinned": "unknown" if plausible is None else pinned(low, high),
            "at_bound": not _AT_BOUND < share < 1 - _AT_BOUND,
        }
        for each, share, (low, high) in zip(parameters, fit.best.tolist(), ranges, strict=True)
    ]
    tried = {
        f"value.{each.key}": [each.number(share) for share in shares]
        for each, shares in zip(parameters, evaluations.points.T.tolist(), strict=True)
    }
    search = {"stage": evaluations.stages, "distance": _finite(evaluations.distances), **tried}
    return {"parameters": pl.DataFrame(rows), "search": pl.DataFrame(search).fill_nan(None)}


def _prices(test: Validation) -> pl.DataFrame:
    """The target and the first fresh runs, thinned. A run may have had no price at first."""
    target = test.setup.target
    stride = path_stride(target.prices.size)
    times = np.arange(0, target.prices.size, stride) * target.interval
    runs = sorted(test.sample.paths.get("path", {}).items())[:_RUNS_DRAWN]
    paths = {"target": target.prices[::stride]} | {f"seed {seed}": path for seed, path in runs}
    return pl.concat(
        pl.DataFrame({"series": name, "time": times[times.size - path.size :], "price": path})
        for name, path in paths.items()
        if path.size
    )


def _quantiles(values: Floats) -> Floats:
    defined = values[np.isfinite(values)]
    return np.quantile(defined, [0.05, 0.5, 0.95]) if defined.size else np.full(3, np.nan)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
