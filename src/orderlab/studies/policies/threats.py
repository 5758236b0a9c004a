"""The threats: each is a market, a harm to measure, and a calm day of the same market."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from orderlab.params import Unit
from orderlab.scenario.scenario import ScenarioLike
from orderlab.studies.policies.rules import Culprit, Scale
from orderlab.workflows.replicate.study import Sized


@dataclass(frozen=True)
class NamedMetric:
    """A metric, and what to call it. A `sign` of -1 makes a loss of a gain."""

    metric: str
    name: str
    unit: Unit = ""
    sign: int = 1

    @property
    def change_unit(self) -> Unit:
        return "points" if self.unit == "fraction" else self.unit


@dataclass(frozen=True)
class Market:
    scenario: ScenarioLike
    params: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Threat:
    """`harm` is judged, and `asides` only shown.

    With `is_controlled`, the calm day is the same day without the threat, and so says whether the
    threat did anything. With `beyond_calm`, figures are what it adds to that day under the same
    rule. `inapplicable` gives the reason for each rule that is not tried.
    """

    id: str
    name: str
    market: Market
    calm: Market
    harm: NamedMetric
    asides: tuple[NamedMetric, ...]
    scale: Scale
    runs: Sized[int]
    sample: str
    inapplicable: Mapping[str, str]
    culprit: Culprit
    is_controlled: bool = False
    beyond_calm: bool = False


NO_STOPS = {"stop-logic": "Nobody here leaves a stop order."}
AFTER_THE_OPEN = {"opening": "The threat comes long after the open."}
MID_DAY = AFTER_THE_OPEN | {"closing": "The threat is over before the close."}
UPWARDS = dict.fromkeys(
    ("market-wide", "short-sale"), "The rule answers a fall, and the threat is a rise."
)
_NEVER_CANCELS = {"cancel-fee": "Its orders trade or lapse at once, so it never pays."}
_SMALL_MOVES = dict.fromkeys(
    ("market-wide", "daily-limit", "short-sale"),
    "The rule measures from the prior close, and this threat is a brief swing.",
)

FALL = NamedMetric("trade_amplitude", "fall to the lowest trade", "fraction")
SOLD = NamedMetric("seller.filled", "what the seller sold", "shares")
_MID = NamedMetric("crash_amplitude", "fall of the mid", "fraction")
_CRASH_SCALE = Scale(1140, 0.02, 300, 120, band=0.02, batch=1, bump=0.1, tick=0.25)
_SELLER = Culprit("seller", 60_000)
_MORNING = {"duration": "5m"}

_STOPS = {"traders.stops": {"kind": "stop_loss", "count": 100, "position": 1000}}
_SHOCK = {"measures.shock_response.arrival": "at_or_past", "duration": "60s"}
# The day outlasts its last call by a second, and the ramp is slow enough to meet the rules.
_RAMP = {"ramp_timing": "close", "traders.ramper.gap": "10s", "duration": "24h 1s"}

THREATS = [
    Threat(
        "seller",
        "Large seller",
        Market("policies/crash"),
        Market("gao2024/normal-day", _MORNING),
        FALL,
        (_MID, SOLD),
        _CRASH_SCALE,
        Sized(3, 24, 300),
        "1s",
        NO_STOPS | MID_DAY,
        _SELLER,
    ),
    Threat(
        "realistic",
        "Large seller, tuned market",
        Market("policies/realistic"),
        Market("gao2024/realistic", _MORNING),
        FALL,
        (_MID, SOLD),
        _CRASH_SCALE,
        Sized(4, 60, 300),
        "1s",
        NO_STOPS | MID_DAY,
        _SELLER,
    ),
    Threat(
        "cascade",
        "Stop-loss cascade",
        Market("sandbox/crash", _STOPS | {"duration": "20m"}),
        Market("sandbox/calm", _MORNING),
        FALL,
        (_MID, SOLD),
        Scale(price=100, move=0.05, window=300, pause=300, band=0.05, batch=1, bump=0.1, tick=0.01),
        Sized(4, 60, 300),
        "1s",
        MID_DAY,
        Culprit("seller", 150_000),
    ),
    Threat(
        "mini",
        "Mini crashes",
        Market("gao2024/mini-crash", {"duration": "15m"}),
        Market("gao2024/mini-crash", _MORNING | {"traders.spikers.count": 0}),
        NamedMetric("fixed_events_4sd", "swings of 26 bp or more"),
        (NamedMetric("largest_event", "largest swing", "bp"),),
        Scale(1160, 0.0025, 60, 10, band=0.0025, batch=1, bump=0.1, tick=0.25),
        Sized(4, 12, 500),
        "1s",
        NO_STOPS
        | _SMALL_MOVES
        | dict.fromkeys(
            ("opening", "closing"), "Bursts come all day, and the auction would only hide a few."
        ),
        Culprit("spikers", 200),
    ),
    Threat(
        "chartists",
        "Fast chartists",
        Market("rump2014/as-run", _SHOCK),
        Market("rump2014/as-run", {"duration": "10s", "chartists": 0, "shock": 0}),
        NamedMetric("overshoot", "overshoot", "ticks"),
        (NamedMetric("response_time", "time to reach the new value", "steps"),),
        Scale(10_000, 0.0005, 5, 1, band=0.0015, batch=0.2, bump=0.05, band_is_fixed=True),
        Sized(3, 40, 500),
        "100ms",
        NO_STOPS
        | _SMALL_MOVES
        | _NEVER_CANCELS
        | MID_DAY
        | {"position": "They start with a vast holding, only so that they can sell."},
        Culprit("chartists", 0),
    ),
    Threat(
        "spoofer",
        "Spoofer",
        Market("liu2024/manipulation"),
        Market("liu2024/manipulation", {"spoof": False}),
        NamedMetric("learners.wealth", "loss to each learner", "cash", sign=-1),
        (
            NamedMetric("trade_premium", "rise of trade prices", "ticks"),
            NamedMetric("manipulator.wealth", "its gain from spoofing", "cash"),
        ),
        Scale(100_000, 0.01, 300, 100, band=0.01, batch=25, bump=1, multiple=100),
        Sized(12, 400, 2000),
        "10s",
        NO_STOPS
        | UPWARDS
        | dict.fromkeys(
            ("luld", "interruption", "velocity", "daily-limit"),
            "Spoofing moves the price by about 0.02%, far less than the rule's range.",
        ),
        Culprit("manipulator", 100),
        is_controlled=True,
        beyond_calm=True,
    ),
    Threat(
        "ramper",
        "Ramper at the close",
        Market("gylfason2012/plain", _RAMP | {"ramp_share": 0.025}),
        Market("gylfason2012/plain", _RAMP),
        NamedMetric("close", "rise of the close"),
        (NamedMetric("ramper.filled", "units that it bought", "shares"),),
        Scale(100, 0.06, 600, 600, band=0.06, batch=300, bump=1, tick=1e-6, multiple=4_000_000),
        Sized(50, 500, 10_000),
        "60s",
        NO_STOPS
        | UPWARDS
        | _NEVER_CANCELS
        | AFTER_THE_OPEN
        | dict.fromkeys(
            ("resting", "bump"), "The rule decides who may cancel in time, and nobody here cancels."
        ),
        Culprit("ramper", 10),
        is_controlled=True,
        beyond_calm=True,
    ),
]
