"""What the thesis says of the groups' orders and trades."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from orderlab.lab.frames import defined
from orderlab.stats import Estimate
from orderlab.stats.series import Floats
from orderlab.studies.gylfason2012 import experiments
from orderlab.studies.gylfason2012.criteria import (
    TOO_VOLATILE,
    for_each_preset,
    in_cents,
    percent,
    price_near,
)
from orderlab.studies.gylfason2012.figures import (
    COUNTED,
    RAMPING_LEVEL,
    STRATEGIES,
    mean_price,
    power,
    total,
)
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import (
    Check,
    above,
    difference,
    higher,
    joint,
    mean,
    near,
    within,
)
from orderlab.workflows.replicate.study import Cells

_RAMP_TRADES = {experiments.LOW: 0.0044, experiments.MIDDLE: 0.051, experiments.TOP: 0.096}
_MEAN_PRICES = {
    0.0: 100.8,
    experiments.LOW: 100.8,
    experiments.MIDDLE: 101.1,
    experiments.TOP: 101.4,
}
_TRADE_SHARES = {
    "nzi": 0.292,
    "ema": 0.284,
    "rsi": 0.286,
    "ema_rsi": 0.107,
    "williams": 0.021,
    "trend": 0.011,
}
_IDLE = "Under the prose's rules EMA+RSI almost never acts."
_SYMMETRIC = "The rule that the thesis prints for EMA+RSI treats buying and selling alike"


def _ratio(part: Floats, whole: Floats, less: float = 0.0) -> Estimate | Undefined:
    return joint(lambda top, bottom: top.sum() / bottom.sum() - less, part, whole)


def _trade_share(runs: Cells, group: str) -> Estimate | Undefined:
    return _ratio(runs[f"{group}.trades"], total(runs, "trades"))


def _order_share(runs: Cells, group: str, side: str) -> Estimate | Undefined:
    return _ratio(runs[f"{group}.{side}"], runs[f"{group}.bids"] + runs[f"{group}.asks"])


def _ramp_trades(runs: Cells) -> Iterator[Check]:
    for share, target in _RAMP_TRADES.items():
        found = _trade_share(runs.at(ramp_share=share), "ramper")
        yield within(f"at {percent(share)}:", found, 0.85 * target, 1.15 * target, "fraction")
    for share in (experiments.HEADLINE, 2 * experiments.HEADLINE):
        state = runs.at(ramp_share=share)
        found_share = np.nansum(state["ramper.trades"]) / np.nansum(total(state, "trades"))
        yield Check(f"at the printed {percent(share)}: {found_share:.2%}", True)


def _mean_prices(runs: Cells) -> Iterator[Check]:
    prices = {share: mean_price(runs.at(ramp_share=share)) for share in _MEAN_PRICES}
    rise = higher("", prices[experiments.TOP], prices[0.0], test="welch", level=RAMPING_LEVEL)
    yield replace(rise, text=f"rise {in_cents(difference(prices[0.0], prices[experiments.TOP]))}")
    for share, target in _MEAN_PRICES.items():
        yield price_near(f"at {percent(share)}:", mean(prices[share]), target, 0.4)


def _trade_shares(runs: Cells) -> Iterator[Check]:
    for group, target in _TRADE_SHARES.items():
        found = _trade_share(runs, group)
        yield near(STRATEGIES[group], found, target, 0.025, "fraction")


def _trade_counts(runs: Cells) -> Iterator[Check]:
    calm, top = total(runs.at(ramp_share=0.0), "trades"), runs.at(ramp_share=experiments.TOP)
    others = _ratio(total(top, "trades", STRATEGIES), calm, less=1)
    yield within("the six groups' trades", others, -0.08, -0.02, "fraction")
    yield above("with the ramper's", _ratio(total(top, "trades"), calm, less=1), 0, "fraction")


def _aggressive_group(runs: Cells) -> Iterator[Check]:
    bids = _order_share(runs.at(ramp_share=0.0), "ema_rsi", "bids")
    yield above("bids", bids, 0.95, "fraction")
    for share in (0.0, experiments.LOW):
        state = runs.at(ramp_share=share)
        prices = {group: defined(state[f"{group}.mean_price"]) for group in COUNTED}
        own = prices.pop("ema_rsi")
        rivals = [group for group, values in prices.items() if values.size]
        rival = max(rivals, key=lambda group: prices[group].mean())
        name = f"at {percent(share)}, its price over {STRATEGIES.get(rival, 'the ramper')}"
        yield above(name, difference(prices[rival], own), 0)


def _without_the_group(whole: Cells, without: Cells) -> Iterator[Check]:
    yield price_near("fall", difference(mean_price(without), mean_price(whole)), 1.0, 0.5)
    yield above("power", power(whole["close"], without["close"], 0.05), 0.8, "fraction")


def _leaning_to_asks(runs: Cells) -> Iterator[Check]:
    for group, target in (("ema", 0.58), ("rsi", 0.62)):
        asks = _order_share(runs, group, "asks")
        yield near(STRATEGIES[group], asks, target, 0.05, "fraction")


FINDINGS = [
    *for_each_preset(
        "Y9",
        "Rampers make up to a tenth of the trades",
        "0.44%, 5.1%, 9.6%",
        "At 0.1%, 1.25% and 2.5% each share is within 15% of the thesis's",
        [experiments.RAMPING],
        _ramp_trades,
    ),
    *for_each_preset(
        "Y10",
        "Ramping raises the mean trade price",
        "100.8, 100.8, 101.1, 101.4",
        "At 2.5% it is above the reference at the 1% level, and each level is within 0.4",
        [experiments.RAMPING],
        _mean_prices,
        plain="It rises, but from about 100, since no group leans to bids, and much further.",
        text=TOO_VOLATILE,
    ),
    *for_each_preset(
        "Y11",
        "NZI, EMA and RSI make most of the trades",
        "NZI 29.2%, EMA 28.4%, RSI 28.6%, EMA+RSI 10.7%, %R 2.1%, Trend 1.1%",
        "Each share is within 2.5 points",
        [experiments.REFERENCE],
        _trade_shares,
        text="Under the level rules RSI mostly passes, and %R never does.",
    ),
    *for_each_preset(
        "Y12",
        "Ramping displaces other trades, but adds to the total",
        "-5.5% and +4.5%",
        "At 2.5% the six groups' trades fall by 2% to 8%, and all trades rise",
        [experiments.RAMPING],
        _trade_counts,
    ),
    *for_each_preset(
        "Y13",
        "EMA+RSI nearly only bids, and trades dearest, even above the rampers",
        "99.5% bids; 102.2 against 101.6",
        "At least 95% bids, and the highest mean price with no ramping and at 0.1%",
        [experiments.RAMPING],
        _aggressive_group,
        text=_IDLE,
        otherwise=f"{_SYMMETRIC}. The thesis's lean probably comes from a fault in its program, "
        "which fitted imitates.",
    ),
    *for_each_preset(
        "Y14",
        "Without EMA+RSI, prices are lower",
        "mean trade lower by 1.0; close differs at 5%",
        "The mean trade falls by 0.5 to 1.5, and the power at the 5% level is at least 80%",
        [experiments.REFERENCE, experiments.WITHOUT_EMA_RSI],
        _without_the_group,
        text=_IDLE,
        otherwise=f"{_SYMMETRIC}, so removing the group takes away no upward push.",
    ),
    *for_each_preset(
        "Y15",
        "EMA and RSI lean to asks",
        "58% and 62%",
        "Each share of asks is within 5 points",
        [experiments.REFERENCE],
        _leaning_to_asks,
        otherwise=f"{_SYMMETRIC}, so nothing in this preset favours a side.",
    ),
]
