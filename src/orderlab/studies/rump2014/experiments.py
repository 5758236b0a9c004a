"""The settings that the findings compare. All are ours, but for the thesis's cluster means."""

from orderlab.scenario.document import Document
from orderlab.workflows.replicate.study import Grid, Sized

AS_RUN, TEXT = "rump2014/as-run", "rump2014/text"
CRASH_OVERSHOOT = 25
SETTLED_BY = 80_000

_KEYS = (
    "makers",
    "chartists",
    "maker_latency",
    "maker_latency_sd",
    "chartist_latency",
    "chartist_latency_sd",
)
_BASE = dict(zip(_KEYS, (52, 150, 40, 10, 40, 10), strict=True))

# Tables 12 and 13: each cluster's mean setting, and its overshoot, flicker and response time.
_CLUSTERS = {
    "D10 C1": ((132, 150, 78, 5, 127, 6), (0.0, 0.6, 19_200)),
    "D10 C0": ((67, 150, 40, 10, 89, 9), (3.0, 1.1, 14_700)),
    "D10 C2": ((36, 150, 26, 10, 36, 9), (7.9, 1.6, 11_600)),
    "D10 outliers": ((19, 150, 24, 8, 18, 9), (11.5, 2.2, 8_800)),
    "D11 C5": ((52, 18, 69, 8, 30, 9), (0.0, 0.7, 19_200)),
    "D11 C1": ((52, 88, 44, 23, 38, 5), (3.0, 1.0, 14_200)),
    "D11 C2": ((52, 154, 38, 23, 32, 4), (7.0, 1.5, 11_700)),
}
CLUSTER_LEVELS = {name: levels for name, (_, levels) in _CLUSTERS.items()}
_CLUSTER_CELLS = [dict(zip(_KEYS, setting, strict=True)) for setting, _ in _CLUSTERS.values()]


def _grid(
    name: str, vary: Document | list[Document], scenario: str = AS_RUN, **fixed: object
) -> Grid:
    """Grids on the same seeds, so that those with a setting in common share its runs."""
    return Grid(name, scenario, Sized(5, 30, 100), vary, _BASE | fixed, enough=30)


SLOW_ONLY = _grid("Slow traders alone", {}, makers=0, chartists=0)
MAKERS = _grid("Makers", {"makers": [25, 150]})
CHARTISTS = _grid("Chartists", {"chartists": [0, 25, 50, 100, 200]})
CHARTIST_SPEED = _grid("Chartists' latency", {"chartist_latency": [10, 120]})
MAKER_SPEED = _grid("Makers' latency", {"maker_latency": [10, 100]}, makers=100)
FEW_MAKERS_SPEED = _grid("A few makers' latency", {"maker_latency": [10, 100]}, makers=10)
CROWD_SPEED = _grid("Latency by crowd", {"chartists": [25, 300], "chartist_latency": [10, 120]})
CLUSTERS = _grid("The thesis's clusters", _CLUSTER_CELLS)
CALMEST = _grid("The calmest cluster", _CLUSTER_CELLS[:1])

_CRASHING: Document = {"chartists": 300, "chartist_latency": 10}
CRASHES = _grid("Crashes", {"makers": [0, 52]}, **_CRASHING)
MOVING_AVERAGE = _grid("Crashes with a moving average", {}, frozen_average=False, **_CRASHING)
SLOW_AVERAGE = _grid(
    "Crashes with a slow average", {}, frozen_average=False, horizon=15_000, **_CRASHING
)

TEXT_SLOW_ONLY = _grid("Text: slow traders alone", {}, TEXT, makers=0, chartists=0)
TEXT_CHARTISTS = _grid("Text: chartists", {"chartists": [0, 200]}, TEXT)
TEXT_MAKER_SPEED = _grid("Text: makers' latency", {"maker_latency": [10, 100]}, TEXT, makers=100)
TEXT_CRASHES = _grid("Text: crashes", {}, TEXT, **_CRASHING)
TEXT_SLOW_AVERAGE = _grid("Text: a slow average", {}, TEXT, horizon=15_000, **_CRASHING)
