import json

import numpy as np
import polars as pl
import pytest
from small_markets import save, tiny
from toy_markets import Script, ladder_market

import orderlab as ol
from orderlab.cli import main
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.compare.tails import chance_change, quantile_change

HALT = {"venues.main.safeguards.circuit_breaker": {"move": 0.01, "pause": "3s"}}
TAX = {"venues.main.safeguards.transaction_tax.rate": 0.001}


def crash():
    market = tiny()
    seller = {"kind": "twap", "quantity": 20_000, "start": "8s", "duration": "2s", "interval": "1s"}
    return market | {"traders": market["traders"] | {"seller": seller}}


@pytest.mark.parametrize("calm", [load_scenario(tiny()), {"traders.seller.quantity": 0}])
def test_costs_are_those_of_the_calm_day_alone_and_share_one_correction(calm):
    result = ol.compare(crash(), TAX, calm=calm, params={"rate": 2.0}, runs=5, jobs=1)
    costs = {"measures.trading_costs": {}, "rate": 2.0}
    alone = ol.compare(tiny(), TAX, params=costs, runs=5, jobs=1).runs
    assert result.runs["calm_day.taker_shortfall"].to_list() == alone["taker_shortfall"].to_list()
    assert result.runs["volume"].to_list() != alone["volume"].to_list()
    (row,) = result.effects.filter(metric="calm_day.taker_shortfall").to_dicts()
    assert row["difference"] == pytest.approx(10, abs=0.1)
    assert row["level"] == pytest.approx(1 - 0.05 / 7)
    memo = result.brief()[0]
    assert memo["day"].to_list() == ["crash"] * 3 + ["calm"] * 4
    assert memo.row(-1)[-1] == "no change"


def test_a_variant_that_is_a_file_changes_the_calm_day_too_but_adds_no_seller(tmp_path):
    save(crash(), tmp_path / "crash.toml")
    ruled = {"venues": {"main": {"safeguards": {"transaction_tax": {"rate": 0.001}}}}}
    ruled |= {"extends": "crash.toml", "traders": {"seller": {"quantity": 100}}}
    variant = save(ruled, tmp_path / "tax.toml")
    result = ol.compare(
        tmp_path / "crash.toml", variant, calm=load_scenario(tiny()), runs=3, jobs=1
    )
    changes = dict(result.effects.select("metric", "difference").rows())
    assert changes["calm_day.volume"] == 0
    assert changes["calm_day.taker_shortfall"] == pytest.approx(10, abs=0.1)


def test_paths_keep_the_worst_print_and_mark_the_halt():
    market = ladder_market(seller={"kind": Script, "orders": [[1, -10], [2, -300], [3, -10]]})
    result = ol.compare(
        market, HALT, labels=["halt"], paths=True, falls=[0.03, 0.04], runs=2, jobs=1
    )
    lows = dict(result.tables["paths"].group_by("variant").agg(pl.min("price")).rows())
    assert lows == {"baseline": 968, "halt": 968}
    assert result.tables["halts"].rows() == [("halt", ol.seconds(2), ol.seconds(5))]
    assert result.tails["value"].to_list() == [1, 1, 0, 0]
    assert result.tails["low"].to_list() == [None] * 4  # every seed gives the same run
    assert '"rect"' in result.plot("paths").to_json()


def test_tails_are_those_of_the_runs_and_are_stored_and_repeated(tmp_path, capsys):
    files = [save(each, tmp_path / f"{i}.toml") for i, each in enumerate((crash(), tiny()))]
    flags = f"--with makers=8 --fall 1% --quantile 0.5,0.99 --runs 12 --jobs 1 --out {tmp_path}/out"
    main(["compare", str(files[0]), "--calm", str(files[1]), *flags.split(), "--json"])
    printed, result = json.loads(capsys.readouterr().out), ol.load(tmp_path / "out")
    assert printed["tails"] == result.tails.to_dicts()
    before, after = (each["trade_amplitude"] for each in result.runs.partition_by("variant"))
    chance, median, top = result.tails.filter(
        metric="trade_amplitude", variant="makers=8"
    ).to_dicts()
    assert chance["value"] == (after > 0.01).mean()
    assert median["difference"] == pytest.approx(after.median() - before.median())
    assert median["low"] <= median["difference"] <= median["high"]
    assert top["low"] is None
    assert ol.repeat(tmp_path / "out", jobs=1).tails.equals(result.tails)


def test_the_interval_of_a_chance_is_newcombes():
    def flags(ones, size):
        return (np.arange(size) < ones).astype(float)

    found = chance_change(flags(48, 80), flags(56, 70), 0.5, paired=False, level=0.95)
    assert (found.low, found.high) == pytest.approx((0.0524, 0.3339), abs=1e-4)
    never = chance_change(flags(0, 10), flags(0, 10), 0.5, paired=True, level=0.95)
    assert (never.low, never.high) == pytest.approx((-0.2775, 0.2775), abs=1e-4)


def test_pairing_keeps_a_shift_of_every_run_exact():
    values = np.random.default_rng(1).normal(size=40)
    paired, apart = (quantile_change(values, values + 2, 0.5, each, 0.95) for each in (True, False))
    assert (paired.low, paired.high) == pytest.approx((2, 2))
    assert apart.low < 1.9 < 2.1 < apart.high


class Buyer(ol.Trader):
    """Buys from the ladder at 1001 what is worth 1001.5 to it: a gain until the tax is 1."""

    def __init__(self, size: int = 1):
        self.size = size

    def on_wake(self):
        if not self.now:
            self.wake_in(ol.seconds(1))
        elif self.size:
            self.market(ol.BUY, self.size)

    def metrics(self):
        return {"gain": 1001.5 * self.position + self.cash}


def buyers():
    return ladder_market(buyers={"kind": Buyer, "count": 3}) | {"game": {"payoff": "gain"}}


def test_a_group_keeps_the_baselines_choice_until_it_adapts():
    adapt = {"buyers.size": [0, 1, 2]}
    result = ol.compare(
        buyers(), TAX, labels=["tax"], adapt=adapt, metrics="volume", runs=2, jobs=1
    )
    chosen = result.choices.filter(share=1).select("variant", "setting", "regret").rows()
    assert chosen == [("baseline", "size=2", 0), ("tax", "size=0", 0)]
    effects = result.effects.select("variant", "baseline", "difference").rows()
    assert effects == [("tax", 6, 0), ("tax, adapted", 6, -6)]
    assert "What traders choose" in result.html()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"adapt": {"maker.size": [1, 2]}}, "did you mean 'makers'"),
        ({"adapt": {"makers": [1, 2]}}, "names no key"),
        ({"adapt": {"makers.size": [1, 1]}}, "two or more different"),
        ({"adapt": {"makers.sise": [1, 2]}}, "sise"),
        ({"adapt": {"noise.rate": [1, 2]}}, "whole crowd"),
        ({"falls": 5}, "between 0 and 1"),
        ({"quantiles": ["high"]}, "between 0 and 1"),
        ({"calm": "sandbox/clam"}, "sandbox/calm"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        ol.compare(tiny(), TAX, runs=2, jobs=1, **arguments)
