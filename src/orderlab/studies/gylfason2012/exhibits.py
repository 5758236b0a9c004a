"""The thesis's tables and figures, with every preset side by side."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import polars as pl

from orderlab.lab.frames import bounds, defined
from orderlab.results import charts
from orderlab.stats import Estimate, normality
from orderlab.stats.series import Floats
from orderlab.studies.gylfason2012 import experiments, figures
from orderlab.studies.gylfason2012.close_findings import SHIFTS
from orderlab.studies.gylfason2012.criteria import percent
from orderlab.studies.gylfason2012.experiments import (
    LOW,
    MIDDLE,
    PRESETS,
    RAMPING,
    SHARES,
    TOP,
    WITHOUT_EMA_RSI,
)
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import difference, mean
from orderlab.workflows.replicate.study import Cells, Exhibit, Experiment

Rows = Iterator[dict[str, object]]

_LINES = {
    **{name: (group,) for group, name in figures.STRATEGIES.items()},
    "Ramper": ("ramper",),
    "Total": figures.COUNTED,
    "ZI": ("zi",),
}


def _exhibit(
    name: str,
    title: str,
    uses: Iterable[Mapping[str, Experiment]],
    rows: Callable[..., Rows],
    draw: Callable[[pl.DataFrame], "charts.Chart"] | None = None,
    caption: str = "",
    presets: Iterable[str] = PRESETS,
) -> Exhibit:
    used = [(preset, each[preset]) for preset in presets for each in uses]

    def table(*outcomes: Cells) -> pl.DataFrame:
        by_preset: dict[str, list[Cells]] = {}
        for (preset, _), outcome in zip(used, outcomes, strict=True):
            by_preset.setdefault(PRESETS[preset], []).append(outcome)
        found = [{"preset": k, **row} for k, cells in by_preset.items() for row in rows(*cells)]
        return pl.DataFrame(found, infer_schema_length=None)

    return Exhibit(name, title, tuple(each for _, each in used), table, draw, caption)


def _estimate(found: Estimate | Undefined, scale: float = 1.0) -> dict[str, float | None]:
    values = (None if value is None else scale * value for value in bounds(found))
    return dict(zip(("estimate", "low", "high"), values, strict=True))


def _mean(values: Floats) -> float | None:
    return bounds(mean(values))[0]


def _states(runs: Cells) -> Rows:
    reference = figures.closes(runs, 0.0)
    for share in (0.0, *SHARES):
        opens, closes = defined(runs.at(ramp_share=share)["open"]), figures.closes(runs, share)
        shape = normality(closes[: figures.THESIS_RUNS])
        yield {
            "share": percent(share),
            "open": round(opens.mean(), 2),
            "open sd": round(opens.std(ddof=1), 2),
            "close": round(closes.mean(), 2),
            "close sd": round(closes.std(ddof=1), 2),
            "Mann-Whitney p": figures.rank_p_value(reference, closes) if share else None,
            "power": bounds(figures.ramping_power(runs, share))[0] if share else None,
            "normality p": None if isinstance(shape, Undefined) else round(shape.p_value, 3),
        }


def _groups(runs: Cells, share: float = 0.0) -> Rows:
    runs = runs.at(ramp_share=share)
    whole = _mean(figures.total(runs, "turnover"))
    for name, groups in _LINES.items():
        row = {key: _mean(figures.total(runs, key, groups)) for key in ("bids", "asks", "trades")}
        if not (row["bids"] or row["asks"]):
            continue
        row["mean price"] = _mean(figures.mean_price(runs, groups))
        row["price sd"] = _mean(figures.price_sd(runs, groups))
        row["turnover"] = turnover = _mean(figures.total(runs, "turnover", groups))
        row["share (%)"] = 100 * turnover / whole if turnover and whole and name != "ZI" else None
        yield {"group": name} | {key: value and round(value, 2) for key, value in row.items()}


def _by_share(
    figure: Callable[[Cells, float], Estimate | Undefined], scale: float, runs: Cells
) -> Rows:
    return ({"x": 100 * share, **_estimate(figure(runs, share), scale)} for share in SHARES)


def _by_gap(runs: Cells) -> Rows:
    return ({"x": gap, **_estimate(figures.shift_at_gap(runs, gap))} for gap in experiments.GAPS)


def _by_timing(ramping: Cells, timing: Cells) -> Rows:
    states = {"upward, spread": ramping.at(ramp_share=TOP)}
    states |= {name: timing.at(changes) for name, changes in experiments.TIMINGS.items()}
    for name, runs in states.items():
        found = difference(figures.closes(ramping, 0.0), runs["close"])
        yield {"label": name, **_estimate(found)}


def _closes(runs: Cells) -> Rows:
    for share, name in ((0.0, "no ramping"), (TOP, percent(TOP))):
        yield from ({"state": name, "value": value} for value in figures.closes(runs, share))


def _named_states(table: pl.DataFrame) -> pl.DataFrame:
    return table.with_columns(state=pl.format("{}, {}", "preset", "state"))


def _histogram(table: pl.DataFrame) -> "charts.Chart":
    return charts.samples.histogram(
        _named_states(table), group="state", x_title="Close", y_title="Runs"
    )


def _quantiles(table: pl.DataFrame) -> "charts.Chart":
    return charts.quantiles.normal_qq(_named_states(table), group="state", y_title="Close")


def _lines(table: pl.DataFrame, **options: Any) -> "charts.Chart":
    return charts.estimates.line_band(table, series="preset", **options)


_SHIFT, _SHARE = "Shift of the mean close", "Ramping share (%)"
_THESIS = pl.DataFrame({"x": [100 * share for share in SHIFTS], "estimate": list(SHIFTS.values())})
_TALLIES = "Means over runs. A trade is the incoming order's; totals and shares leave out ZI."

EXHIBITS = [
    _exhibit(
        "power",
        "What share is enough",
        [RAMPING],
        partial(_by_share, figures.ramping_power, 100),
        partial(_lines, x_title=_SHARE, y_title="Power (%)", log_x=True),
        "How often the thesis's test (Mann-Whitney, 1,000 runs a state, 1% level) detects the "
        "ramping, with 95% intervals. Its headline share is 0.125%.",
    ),
    _exhibit(
        "shift",
        "How far ramping moves the close",
        [RAMPING],
        partial(_by_share, figures.shift, 1),
        partial(
            _lines, x_title=_SHARE, y_title=_SHIFT, reference=_THESIS, reference_label="Thesis"
        ),
        "With 95% intervals. The thesis's states stand at the shares that we infer for them.",
    ),
    *(
        _exhibit(f"{name}{suffix}", f"{title}{which}", [RAMPING], _closes, draw, caption, presets)
        for suffix, which, presets in (
            ("", "", ("plain", "fitted")),
            ("-text", ": text", ("text",)),
        )
        for name, title, draw, caption in (
            ("closes", "Closing prices", _histogram, "As the thesis's Figures 7.1 and 7.2."),
            ("qq", "Normal QQ plot of the close", _quantiles, "A normal sample follows its line."),
        )
    ),
    _exhibit(
        "market-size",
        "The same ramping in thinner markets",
        [experiments.MARKET_SIZE],
        _by_gap,
        partial(_lines, x_title="Mean gap between arrivals (s)", y_title=_SHIFT, log_x=True),
        "Our experiment. The share is scaled to keep the number of ramping orders the same.",
    ),
    _exhibit(
        "timing",
        "Direction and timing, at a share of 2.5%",
        [RAMPING, experiments.TIMING],
        _by_timing,
        lambda table: charts.estimates.intervals(table, group="preset", x_title=_SHIFT),
        "Our experiment. A burst sends the orders saved up so far, so half as many at mid-run.",
    ),
    _exhibit(
        "states",
        "Opening and closing prices",
        [RAMPING],
        _states,
        caption="As the thesis's Tables 7.1 and 7.2. Mann-Whitney is on all runs, against no "
        "ramping. Power and the standardised Kolmogorov-Smirnov test are for 1,000 runs.",
    ),
    *(
        _exhibit(
            f"groups-{number}",
            f"Groups at a ramping share of {percent(share)} (Table 7.{number})",
            [RAMPING],
            partial(_groups, share=share),
            caption=_TALLIES,
        )
        for number, share in ((3, 0.0), (5, LOW), (6, MIDDLE), (7, TOP))
    ),
    _exhibit(
        "groups-4", "Groups without EMA+RSI (Table 7.4)", [WITHOUT_EMA_RSI], _groups, None, _TALLIES
    ),
]
