"""The threats: each is a market, a harm to measure, and a calm day of the same market."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from orderlab.params import Unit
from orderlab.studies.policies.rules import FEE_RULES, Scale
from orderlab.workflows.replicate.study import Sized


@dataclass(frozen=True)
class NamedMetric:
    """A metric, and what to call it."""

    metric: str
    name: str
    unit: Unit = ""


@dataclass(frozen=True)
class Market:
    scenario: str
    params: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Threat:
    """`harm` is judged, and `aside` only shown. A fee is judged by the profit of the `culprit`.

    With `beyond_calm`, both are what the threat adds to the calm day of the same seed and rule.
    `inapplicable` gives the reason for each rule that is not tried.
    """

    id: str
    name: str
    market: Market
    calm: Market
    harm: NamedMetric
    aside: NamedMetric
    scale: Scale
    runs: Sized[int]
    sample: str
    inapplicable: Mapping[str, str]
    culprit: str = ""
    gain: str = "profit"
    beyond_calm: bool = False


_FEES_CHANGE_NOTHING = dict.fromkeys(
    FEE_RULES, "No trader here reads its cash or trades for gain, so a fee can change no trade."
)
_AFTER_THE_OPEN = {"opening": "The threat comes long after the open."}
_MID_DAY = _AFTER_THE_OPEN | {"closing": "The threat is over before the close."}
_NEVER_CANCELS = {"cancel-fee": "Its orders trade or lapse at once, so it never pays."}

_FALL = NamedMetric("crash_amplitude", "fall of the price", "fraction")
_GAP = NamedMetric("largest_mispricing", "largest gap from the value", "fraction")
_CRASH_SCALE = Scale(price=1140, move=0.02, window=300, pause=120, band=0.02, batch=1, bump=0.1)
_MORNING = {"duration": "30m"}

_SHOCK = {"measures.shock_response.arrival": "at_or_past", "duration": "60s"}
# The day outlasts its last call by a second, and the ramp is slow enough to meet the rules.
_RAMP = {"ramp_timing": "close", "traders.ramper.gap": "10s", "duration": "24h 1s"}

THREATS = [
    Threat(
        "seller",
        "Large seller",
        Market("policies/crash"),
        Market("gao2024/normal-day", _MORNING),
        _FALL,
        _GAP,
        _CRASH_SCALE,
        Sized(6, 24, 300),
        "1s",
        _FEES_CHANGE_NOTHING | _MID_DAY,
    ),
    Threat(
        "realistic",
        "Large seller, tuned market",
        Market("policies/realistic"),
        Market("gao2024/realistic", _MORNING),
        _FALL,
        _GAP,
        _CRASH_SCALE,
        Sized(12, 48, 300),
        "1s",
        _FEES_CHANGE_NOTHING | _MID_DAY,
    ),
    Threat(
        "mini",
        "Mini crashes",
        Market("gao2024/mini-crash", {"duration": "1h"}),
        Market("gao2024/mini-crash", _MORNING | {"traders.spikers.count": 0}),
        NamedMetric("fixed_events_4sd", "swings of 26 bp or more"),
        NamedMetric("largest_event", "largest swing", "bp"),
        Scale(price=1160, move=0.0025, window=60, pause=10, band=0.0025, batch=1, bump=0.1),
        Sized(12, 48, 500),
        "1s",
        _FEES_CHANGE_NOTHING
        | dict.fromkeys(
            ("opening", "closing"), "Bursts come all day, and the auction would only hide a few."
        ),
    ),
    Threat(
        "chartists",
        "Fast chartists",
        Market("rump2014/as-run", _SHOCK),
        Market("rump2014/as-run", {"duration": "20s", "chartists": 0, "shock": 0}),
        NamedMetric("overshoot", "overshoot", "ticks"),
        NamedMetric("response_time", "time to reach the new value", "steps"),
        Scale(10_000, 0.0005, 5, 1, band=0.0015, batch=0.2, bump=0.05, band_is_fixed=True),
        Sized(6, 24, 500),
        "100ms",
        _NEVER_CANCELS | _MID_DAY,
        culprit="chartists",
        gain="trading_profit",  # their vast endowment is only there so that they can sell
    ),
    Threat(
        "spoofer",
        "Spoofer",
        Market("liu2024/spoofing"),
        Market("liu2024/spoofing", {"spoofers": 0}),
        NamedMetric("price_premium", "rise of the mid over the value", "ticks"),
        NamedMetric("surplus", "its effect on the others' surplus", "cash"),
        Scale(price=500, move=0.1, window=60, pause=20, band=0.1, batch=5, bump=1),
        Sized(30, 150, 2000),
        "1s",
        {},
        culprit="spoofer",
        beyond_calm=True,
    ),
    Threat(
        "ramper",
        "Ramper at the close",
        Market("gylfason2012/plain", _RAMP | {"ramp_share": 0.025}),
        Market("gylfason2012/plain", _RAMP),
        NamedMetric("close", "rise of the close"),
        NamedMetric("ramper.filled", "units that it bought", "shares"),
        Scale(price=100, move=0.06, window=600, pause=600, band=0.06, batch=300, bump=1),
        Sized(100, 500, 10_000),
        "60s",
        _NEVER_CANCELS
        | _AFTER_THE_OPEN
        | dict.fromkeys(
            ("resting", "bump"), "The rule decides who may cancel in time, and nobody here cancels."
        ),
        culprit="ramper",
        beyond_calm=True,
    ),
]
