"""The matrix in a user's market, with threats and rules sized by a survey of its calm days."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import numpy as np

from orderlab.engine.samplers import QuoteSampler
from orderlab.errors import InputError
from orderlab.lab.frames import defined, values_of
from orderlab.lab.lab import Lab, Request, run_seeds
from orderlab.runs.simulation import Simulation
from orderlab.scenario.document import Document
from orderlab.scenario.scenario import Scenario
from orderlab.studies.policies import rules, threats
from orderlab.studies.policies.matrix import matrix_study
from orderlab.studies.policies.pairings import Pairing
from orderlab.studies.policies.rules import Culprit, Scale
from orderlab.studies.policies.threats import Market, NamedMetric, Threat
from orderlab.undefined import Measured
from orderlab.units import SECOND, format_duration
from orderlab.workflows.replicate.study import Sized, Study

_SURVEYED_RUNS = 5
_MOST_SIZES = 8
_SAMPLES = 1800
_RUNS = Sized(6, 24, 200)
_HOLDERS = 20
_RAMP_ORDERS = 30
_CULPRIT, _STOPS = "threat", "threat_stops"
_FALL = replace(threats.FALL, metric="threat_fall.trade_amplitude")
_TRADED = NamedMetric(f"{_CULPRIT}.filled", "what it traded", "shares")


@dataclass(frozen=True)
class Survey:
    """A calm day's figures. Prices are in ticks; `swing` is the mid's range over its mean."""

    mid: float
    spread: float
    depth: float
    volume: float
    swing: float


def _span(scenario: Scenario, parts: int) -> int:
    """About that share of the day: two figures, and a whole number of steps."""
    step = scenario.step or 1
    return max(round(float(f"{(scenario.duration or 0) / parts:.2g}") / step), 1) * step


def _surveyed(scenario: Scenario, seed: int) -> Mapping[str, Measured]:
    simulation = Simulation.of(scenario, seed)
    venue = next(iter(simulation.world.venues.values()))
    sampler = venue.shared(QuoteSampler, _span(scenario, _SAMPLES))
    simulation.advance()
    quotes = sampler.columns()
    spreads = quotes["ask"] - quotes["bid"]
    live = quotes["open"] & np.isfinite(spreads)
    if not (live.any() and venue.volume and quotes["mid"][live].min() > 0):
        return dict.fromkeys((each.name for each in fields(Survey)), np.nan)
    mids = quotes["mid"][live]
    return {
        "mid": mids.mean(),
        "spread": np.median(spreads[live]),
        "depth": np.median(quotes["bid_depth"][live]),
        "volume": venue.volume,
        "swing": np.ptp(mids) / mids.mean(),
    }


def _survey(scenario: Scenario, lab: Lab, seed: int) -> Survey:
    if scenario.duration is None:
        raise InputError(f"{scenario.name} has no duration; give it one, as --set duration=30m")
    for name in {_CULPRIT, _STOPS} & scenario.plan.groups.keys():
        raise InputError(f"{scenario.name} has a group {name!r}, which the study adds; rename it")
    request = Request(scenario, run_seeds(seed, _SURVEYED_RUNS), {"survey": True}, _surveyed)
    (sample,) = lab.run([request], "Surveying")
    if not defined(sample["mid"]).size:
        raise InputError(
            f"{scenario.name} has nothing to size threats by; give a market that trades, with bids "
            "and offers at prices above zero"
        )
    return Survey(*(float(np.median(defined(sample[each.name]))) for each in fields(Survey)))


def _rounded(size: float) -> float:
    return float(f"{size:.2g}")


def _shares(size: float) -> int:
    return max(round(_rounded(size)), 1)


def _scale(scenario: Scenario, calm: Survey) -> Scale:
    """A large move is beyond any of a calm day, and at least ten spreads."""
    name, venue = next(iter(scenario.plan.venues.items()))
    move = min(_rounded(max(1.5 * calm.swing, 10 * calm.spread / calm.mid)), 0.2)
    window, pause, batch, bump = (_span(scenario, parts) / SECOND for parts in (6, 15, 1800, 18000))
    price, tick = float(f"{calm.mid * venue.spec.tick:.4g}"), venue.spec.tick
    multiple = max(round(2 * calm.spread), 2)
    return Scale(price, move, window, pause, move, batch, bump, False, tick, multiple, name)


def _threats(scenario: Scenario, calm: Survey, scale: Scale, sold: int) -> list[Threat]:
    start, sale, pace = (_span(scenario, parts) for parts in (3, 30, 1800))
    feigned, bite = _shares(calm.depth), _shares(2 * calm.depth / _RAMP_ORDERS)
    begins, lasts, gap = map(format_duration, (start, sale, pace))
    seller = {"kind": "twap", "quantity": sold, "start": begins, "duration": lasts}
    seller |= {"interval": gap, "catch_up": 1}
    stops = {"kind": "stop_loss", "count": _HOLDERS, "position": _shares(sold / 3 / _HOLDERS)}
    stops |= {"nearest": scale.move / 2, "furthest": _rounded(4 * scale.move), "retry": gap}
    stops |= {"start": format_duration(max(start - sale, 0))}
    spoofer = {"kind": "spoofer", "size": feigned, "start": begins, "interval": gap}
    ramper = {"kind": "ramper", "timing": "close", "orders": _RAMP_ORDERS, "size": bite, "gap": gap}
    fall = {"kind": "crash", "prefix": "threat_fall", "start": stops["start"], "reference": lasts}
    shared = {"measures.threat_fall": fall | {"interval": gap}}

    def threat(
        names: tuple[str, str],
        groups: Document,
        harm: NamedMetric,
        limit: int,
        inapplicable: Mapping[str, str],
    ) -> Threat:
        market = Market(scenario, shared | {f"traders.{k}": v for k, v in groups.items()})
        made = Threat(
            *names,
            market,
            Market(scenario, shared),
            harm,
            (_TRADED,),
            scale,
            _RUNS,
            gap,
            inapplicable,
            Culprit(_CULPRIT, limit // 2),
            is_controlled=True,
            beyond_calm=harm is not _FALL,
        )
        return replace(made, inapplicable={**_refused(made), **inapplicable})

    rise = {**threats.UPWARDS, **threats.NO_STOPS}
    return [
        threat(("seller", "Large seller"), {_CULPRIT: seller}, _FALL, sold, threats.MID_DAY),
        threat(
            ("cascade", "Stop-loss cascade"),
            {_CULPRIT: seller, _STOPS: stops},
            _FALL,
            sold,
            threats.MID_DAY,
        ),
        threat(
            ("spoofer", "Spoofer"),
            {_CULPRIT: spoofer},
            NamedMetric("vwap", "rise of trade prices"),
            feigned,
            rise | threats.MID_DAY,
        ),
        threat(
            ("ramper", "Ramper at the close"),
            {_CULPRIT: ramper},
            NamedMetric("last_price", "rise of the close"),
            bite * _RAMP_ORDERS,
            rise | threats.AFTER_THE_OPEN,
        ),
    ]


def _refused(threat: Threat) -> dict[str, str]:
    """The rules that this market cannot take, such as those of continuous trading under calls."""
    reasons = {}
    Pairing("", threat, "", 1).scenario(calm=False, ruled=False)
    for rule in rules.NAMES:
        try:
            Pairing("", threat, rule, 1).scenario(calm=False, ruled=True).build(1)
        except InputError as error:
            reasons[rule] = str(error)
    return reasons


def _bearable(
    scenario: Scenario, calm: Survey, scale: Scale, lab: Lab, seed: int
) -> tuple[list[Threat], int]:
    """Shrink the seller until the bids mostly last, and count the runs in which they do not.

    Once they run out, the fall is to the book's last bid under nearly every rule.
    """
    sold = _shares(max(15 * calm.volume / 30, 2 / 3 * calm.depth))  # 15 times the sale's usual
    for _ in range(_MOST_SIZES):
        sized = _threats(scenario, calm, scale, sold)
        market = Pairing("", sized[0], "", 1).scenario(calm=False, ruled=False)
        request = Request(market, run_seeds(seed, _SURVEYED_RUNS), {"sold": sold})
        (sample,) = lab.run([request], "Sizing the seller")
        emptied = int((defined(values_of(sample, "threat_fall.time_without_bids")) > 0).sum())
        if 2 * emptied < _SURVEYED_RUNS:
            break
        sold = _shares(0.7 * sold)
    return sized, emptied


def in_market(scenario: Scenario, lab: Lab, seed: int) -> Study:
    calm = _survey(scenario, lab, seed)
    scale = _scale(scenario, calm)
    sized, emptied = _bearable(scenario, calm, scale, lab, seed)
    values = {
        "Calm day": f"price {scale.price:g}, spread {calm.spread:g} ticks, {calm.depth:,.0f} bid, "
        f"volume {calm.volume:,.0f}, range of the mid {100 * calm.swing:.2g}%"
    }
    for each in sized:
        added = {k: v for k, v in each.market.params.items() if k not in each.calm.params}
        values[each.name] = rules.described(added)
    for rule, name in rules.NAMES.items():
        values[name] = rules.described(rules.settings(rule, scale, sized[0].culprit))
    values[rules.NAMES["position"]] = ", ".join(
        f"{each.culprit.limit:,} for the {each.id}" for each in sized
    )
    ran_out = (
        f"The seller took every bid in {emptied} of {_SURVEYED_RUNS} trial runs. The fall in such "
        "a run is to the book's last bid, however far away that lies, and can swamp the mean."
    )
    study = matrix_study(
        sized,
        f"Our threats and rules in {scenario.name}, at sizes that follow the medians of "
        f"{_SURVEYED_RUNS} of its runs.",
        "The market as given is taken for a calm day, and keeps any rules of its own. A threat "
        "that did nothing clear is marked, and no rule is said to help against it.",
        *[ran_out] * (emptied > 0),
        *scenario.notes(),
    )
    return replace(study, values=values)
