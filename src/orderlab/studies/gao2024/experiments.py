"""The runs that the findings share. Grids and numbers of seeds are ours."""

from orderlab.workflows.replicate.study import Grid, Sized

UNLIMITED = 10**9
NEWS_WEIGHT = "traders.short_momentum.news_weight"

_MORNING = {"prefix": "morning", "end": "12:30"}
_RETURNS = {"measures.returns": {"kind": "returns", **_MORNING}}
# Every crash experiment has these settings, so that they share the runs at the paper's values.
_TO_15_15 = {
    "duration": "7h 15m",
    **_RETURNS,
    "measures.morning_error": {"kind": "mispricing", **_MORNING},
    "measures.holdings": {"kind": "holdings", "time": "14:00"},
}
_SEEDS = Sized(8, 60, 60)


def _crash_sweep(name: str, key: str, quick: list[float], whole: list[float]) -> Grid:
    vary = Sized({key: quick}, {key: whole}, {key: whole})
    return Grid(name, "gao2024/crash", Sized(4, 24, 60), vary, _TO_15_15)


CRASH = Grid("The crash", "gao2024/crash", _SEEDS, params=_TO_15_15)
CONTROL = Grid("No seller", "gao2024/crash", _SEEDS, params={**_TO_15_15, "sell_rate": 0})
RATES = _crash_sweep(
    "Seller's rate",
    "sell_rate",
    [0, 0.03, 0.05, 0.09, 0.15],
    [0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.09, 0.15],
)
LIMITS = _crash_sweep(
    "Makers' limit",
    "maker_limit",
    [2000, 7000, 10000, UNLIMITED],
    [2000, 4000, 7000, 8000, 10000, 14000, 20000, UNLIMITED],
)
INTERVALS = _crash_sweep(
    "Fundamental rounds", "value_interval", [1, 30, 100, 200], [1, 10, 30, 50, 100, 200]
)
WEIGHTS = _crash_sweep("Short-term momentum", NEWS_WEIGHT, [0.9, 0.95, 0.99], [0.9, 0.95, 0.99])
PATIENT_MAKERS = Grid(
    "The other quote rule",
    "gao2024/normal-day",
    _SEEDS,
    params={
        "duration": "4h 30m",
        **_RETURNS,
        "traders.makers.quote_rule": "when_none",
        "traders.makers.edge_unit": "ticks",
    },
)

_MINI = "gao2024/mini-crash"
MINI = Grid("Mini crashes", _MINI, _SEEDS)
MINI_MAKERS = Grid("Mini crashes: makers", _MINI, _SEEDS, {"makers": [5, 20]})
MINI_LIMITS = Grid(
    "Mini crashes: limit", _MINI, _SEEDS, {"maker_limit": [1000, 2000, 4000, 8000, 16000]}
)
MINI_INTERVALS = Grid(
    "Mini crashes: rounds", _MINI, _SEEDS, {"value_interval": [1, 10, 50, 100, 200]}
)
