"""The thesis's sixteen experiments. The default size solves most games by sampling."""

from collections.abc import Iterable
from itertools import combinations, product

from orderlab.scenario.document import Document
from orderlab.studies.liu2024.kinds import RUNS, AtEquilibrium, EachStep, Games, Runs
from orderlab.studies.liu2024.labels import SHADES
from orderlab.workflows.replicate.study import Sized

MARKETS = ["CDA", "FCM"]
REVERSIONS = [0.8, 0.5, 0.2]
SIZES = [5, 10, 15, 20]
DELAYS = [1, 2, 5, 10, 20, 50]
INTERVALS = [2, 4, 10, 20, 50, 100, 200]
PEAKS = {"I1": 0.1, "I2": 0.2, "I3": 0.5, "I4": 1.0}
UTILITIES = ["linear", "cara", "iara", "dara", "averse"]
_REDUCED_IN_FULL = Sized(0, 0, 100)


def _cells(**vary: Iterable[object]) -> list[Document]:
    return [dict(zip(vary, values, strict=True)) for values in product(*vary.values())]


def _repeats(solves: int, steps: list[int], usual: int) -> list[Document]:
    """One thing varies at a time, about 20 traders in a calm continuous market."""
    cells = _cells(market=MARKETS, steps=steps, count=[20], reversion=[0.8])
    cells += _cells(market=["CDA"], steps=[usual], count=[40, 80], reversion=[0.8])
    cells += _cells(market=["CDA"], steps=[usual], count=[20], reversion=[0.5, 0.2])
    return [cell | {"solve": solve} for cell in cells for solve in range(solves)]


# Chapter 4.
_BOTH_MARKETS = {"market": MARKETS, "reversion": REVERSIONS}
EQUILIBRIA = Games(
    "E1 equilibria",
    "equilibrium",
    _BOTH_MARKETS,
    table_runs=Sized(3, 20, 100),
    probes=Sized(10, 40, 100),
)
PURE = Runs("E2 pure", "shading", RUNS, {"reversion": REVERSIONS, "strategy": list(SHADES)})
HALVES = Runs(
    "E2 half against half",
    "shading",
    RUNS,
    [
        {"reversion": reversion, "strategy": own, "rival": rival}
        for reversion in REVERSIONS
        for own, rival in combinations(SHADES, 2)
    ],
)
RISK = Games(
    "E3 utilities",
    "equilibrium",
    {"market": MARKETS, "utility": UTILITIES},
    runs=2,
    table_runs=_REDUCED_IN_FULL,
)
CONTESTS = AtEquilibrium("E4 winning rates", EQUILIBRIA, {}, {"rival": list(SHADES)})
SCATTER = Games(
    "E5 repeated solves",
    "equilibrium",
    Sized(
        _repeats(3, [50, 200], 50),
        _repeats(8, [100, 500], 100),
        _repeats(10, [100, 500, 2000], 500),
    ),
    runs=1,
    rounds=Sized(12, 100, 150),
    probes=0,
)
EACH_STEP = EachStep(
    "E6 per-step games",
    "equilibrium",
    _BOTH_MARKETS,
    Sized({"steps": 6}, {"steps": 50}, {}),
    Sized(2, 6, 6),
    Sized((None, 16), (None, 100), (4, 100)),
)

# Chapter 5.
_NO_LEARNERS = {"learners": 0}
_CELLS = {"count": [200, 100], "reversion": [0.2, 0.8]}


def _half_learning(counts: list[int], reversions: list[float]) -> list[Document]:
    return [
        {"count": count // 2, "reversion": reversion, f"traders.{group}.count": count // 2}
        for count, reversion, group in product(counts, reversions, ["short_memory", "long_memory"])
    ]


_THICK = _half_learning([200], [0.2])
LEARNERS = Games(
    "E7 learners",
    "spoofing",
    Sized(_THICK, _THICK, _half_learning([200, 100], [0.2, 0.8])),
    _NO_LEARNERS
    | {"market": "FCM", "spoofers": 0, "game.roles.background": {"HBL1": False, "HBL2": False}},
    table_runs=_REDUCED_IN_FULL,
)
SPOOFING = Games(
    "E8 spoofing",
    "spoofing",
    {"market": MARKETS, **_CELLS, "spoofers": [0, 1]},
    _NO_LEARNERS,
    table_runs=_REDUCED_IN_FULL,
    probes=Sized(0, 12, 100),
)
FIXED_CROWD = Runs(
    "E8 with half learning",
    "spoofing",
    RUNS,
    {"market": MARKETS, "reversion": [0.2], "spoofers": [0, 1]},
)
SPOOF_OR_NOT = Games(
    "E9 spoofing as a strategy",
    "spoofing",
    {"market": MARKETS, "reversion": [0.2, 0.8]},
    _NO_LEARNERS
    | {"count": 200, "spoofers": 0, "game.roles.background.spoof": {"kind": "shading_spoofer"}},
    runs=2,
)
SLOW = AtEquilibrium(
    "E10 slow spoofer",
    SPOOFING,
    {"market": "CDA", "count": 200, "reversion": 0.2, "spoofers": 1},
    {"delay": DELAYS},
)
RANDOM_CALLS = Games(
    "E10 random calls",
    "spoofing",
    {"reversion": [0.2, 0.8]},
    _NO_LEARNERS | {"market": "RFCM", "count": 200},
    table_runs=_REDUCED_IN_FULL,
)

# Chapter 6.
_LARGE = _cells(market=["CDA"], quantity=SIZES, peak_ratio=[0.1, 1.0])
_LARGE += _cells(market=["FCM"], quantity=[5, 20], peak_ratio=[0.1, 1.0])
_TWO_SIZES = {"market": MARKETS, "quantity": [10, 20]}
ICEBERGS = Games(
    "E11 large orders",
    "iceberg",
    Sized(_LARGE, _LARGE, _cells(market=MARKETS, quantity=SIZES, peak_ratio=[0.1, 0.5, 1.0])),
    table_runs=_REDUCED_IN_FULL,
)
HIDING = Games(
    "E12 how much to hide",
    "iceberg",
    Sized(_TWO_SIZES, _TWO_SIZES, _TWO_SIZES | {"quantity": SIZES}),
    {"game.roles.iceberg": {name: {"peak_ratio": ratio} for name, ratio in PEAKS.items()}},
    probed=tuple(PEAKS),
)

# Chapter 7.
_CALM = {"buyers": 0, "interval": 4}
_LARGE_SHOCKS = {"shock_sd": 100}  # every printed variance read as a standard deviation
RACE = Runs(
    "E13 a fast trader",
    "adaptive-call",
    Sized(30, 300, 1000),
    {"market": ["CDA", "DCM", "RCM"]},
    _CALM | _LARGE_SHOCKS | {"count": 90, "fast": 1, "shade_min": 50, "shade_max": 100},
    enough=100,
)


def _calls(markets: list[str], intervals: list[int], **more: Iterable[object]) -> list[Document]:
    continuous = _cells(market=["CDA"], interval=[0], **more)
    return continuous + _cells(market=markets, interval=intervals, **more)


_ALL: dict[str, list[float]] = {"count": [25, 91], "reversion": [0.2, 0.8]}
_EVERY_CALL = _calls(["DCM", "RCM", "SACM"], INTERVALS, **_ALL)
_SOME_CALLS = [
    cell
    for cell in _EVERY_CALL
    if (cell["count"], cell["reversion"], cell["market"] == "SACM") == (25, 0.2, False)
    or (cell["count"], cell["reversion"], cell["market"]) == (91, 0.2, "DCM")
    or cell["interval"] in (0, 4)
]
TRUTHFUL = Runs(
    "E14 truthful",
    "adaptive-call",
    Sized(8, 100, 100),
    Sized(_SOME_CALLS, _SOME_CALLS, _EVERY_CALL),
    _CALM,
)
_FEW_CALLS = _calls(["DCM"], [4, 10, 200], count=[25, 91], reversion=[0.2])
STRATEGIC = Games(
    "E14 at equilibrium", "adaptive-call", Sized(_FEW_CALLS, _FEW_CALLS, _EVERY_CALL), _CALM
)
SHARP = Runs(
    "E14 sharp movements", "adaptive-call", RUNS, {"market": ["CDA", "DCM"]}, _CALM | _LARGE_SHOCKS
)
EXTREME = Runs(
    "E15 a very large order",
    "adaptive-call",
    Sized(100, 400, 1000),
    {"market": ["DCM", "RCM", "CVACM", "EVACM"]},
    _LARGE_SHOCKS
    | {"count": 91, "interval": 20, "steps": 200, "block": 100, "block_step": 100, "shade_max": 50},
    enough=100,
)
COMBINED = Runs(
    "E16 the combined auction",
    "adaptive-call",
    RUNS,
    {"market": ["CDA", "DCM", "CACM"]},
    {"interval": 4},
)
