import datetime as dt
import json

import numpy as np
import polars as pl
import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.cli import main

OPEN = np.datetime64("2024-03-14T09:30", "ms")
YEAR = 252 * 32_400


def walk(count, seconds=1, start=OPEN, level=100):
    prices = level * np.exp(np.random.default_rng(1).normal(0, 1e-4, count).cumsum())
    return pl.DataFrame({"time": start + 1000 * seconds * np.arange(count), "price": prices})


def fact(result, name):
    return result.summary.filter(fact=name).row(0, named=True)


def test_a_random_walk_over_two_days_has_no_overnight_return():
    result = ol.facts(pl.concat([walk(3000), walk(3000, 1, OPEN + 86_400_000, 150)]), resamples=40)
    volatility, kurtosis = fact(result, "volatility"), fact(result, "excess_kurtosis")
    assert result.to_json()["sources"][0]["returns"] == 5998
    assert volatility["value"] == pytest.approx(1e-4 * YEAR**0.5, rel=0.03)
    assert volatility["low"] < volatility["value"] < volatility["high"]
    assert -0.5 < kurtosis["low"] < kurtosis["value"] < kurtosis["high"] < 0.5
    assert fact(result, "spread")["undefined"] == "it has no bids and asks"


def test_minute_bars_set_the_interval_for_every_source():
    result = ol.facts(walk(1000, seconds=60), walk(6000), resamples=2)
    assert [source["returns"] for source in result.to_json()["sources"]] == [999, 99]
    assert fact(result, "volatility")["value"] == pytest.approx(1e-4 * (YEAR / 60) ** 0.5, rel=0.05)


@pytest.mark.parametrize(("hours", "returns"), [("09:40-09:50", 599), ("10:00-09:31", 59 + 199)])
def test_hours_are_on_the_files_clock(tmp_path, hours, returns):
    walk(2000).write_csv(tmp_path / "p.csv")
    options = {"timezone": "Asia/Tokyo", "resamples": 2}
    found = ol.facts(tmp_path / "p.csv", hours=hours, **options).to_json()["sources"][0]
    assert found["returns"] == returns + 1741 * hours.startswith("10")  # a short silence is flat


def test_spread_depth_signs_and_impact(tmp_path):
    """Each second an order, in two fills, moves the mid by a basis point for good."""
    sides = np.random.default_rng(2).choice([1, -1], 4000)
    mids = 100 * np.exp(1e-4 * sides.cumsum())
    frame = walk(4000).with_columns(price=mids, bid=mids * 0.9999, ask=mids * 1.0001, side=sides)
    pl.concat([frame] * 2).sort("time").with_columns(bid_size=3, ask_size=4).write_csv(
        tmp_path / "p"
    )
    result = ol.facts(tmp_path / "p", resamples=2)
    assert [fact(result, name)["value"] for name in ("spread", "depth")] == pytest.approx([2, 7])
    assert fact(result, "sign_memory")["value"] == pytest.approx(0, abs=0.05)
    assert fact(result, "price_impact")["value"] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("prices", [[5.0], [5.0] * 300, [-1.0, 2.0] * 150, [0.0] * 50])
def test_degenerate_series_give_reasons_and_a_report(prices):
    result = ol.facts(walk(len(prices)).with_columns(price=pl.Series(prices)), resamples=2)
    assert fact(result, "hill")["undefined"]
    json.dumps(result.to_json(), allow_nan=False)
    assert result.blocks()


def test_command_sets_a_file_beside_a_stored_run(tmp_path, capsys):
    run = ol.run(tiny(duration="5m", sample="1s"), out=tmp_path / "run")
    walk(400).write_csv(tmp_path / "<b>.csv")
    paths = [str(tmp_path / name) for name in ("<b>.csv", "run", "out")]
    assert main(["facts", *paths[:2], "--out", paths[2], "--resamples", "5", "--json"]) == 0
    file, simulated = json.loads(capsys.readouterr().out)["sources"]
    spread = run.quotes.select(((pl.col("ask") - pl.col("bid")) / pl.col("mid")).mean()).item()
    assert (file["name"], simulated["name"]) == ("<b>.csv", "run")
    assert simulated["facts"]["spread"]["value"] == pytest.approx(1e4 * spread, rel=0.02)
    assert simulated["facts"]["price_impact"]["value"] is not None
    assert "<b>.csv" not in (tmp_path / "out/report.html").read_text()
    only_the_run = ol.load(paths[2]).plot("price_impact").to_dict(validate=False)
    assert only_the_run["encoding"]["color"]["scale"]["domain"] == ["<b>.csv", "run"]


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (lambda: ol.run(tiny(), record="metrics"), {}, 'record="series"'),
        (lambda: ol.run(tiny(venues={"a": {}, "b": {}})), {}, "choose one with --venue"),
        (lambda: ol.run(tiny()), {"scale": 10}, "is for a price file"),
        (lambda: walk(9), {"venue": "a"}, "leave it out"),
        (lambda: walk(9), {"hours": "11:00-12:00"}, "no prices in the hours"),
        (lambda: walk(9), {"interval": "0s"}, "cannot be zero"),
        (lambda: walk(9).drop("time"), {}, "time and price"),
        (lambda: dt.date.min, {}, "not a date"),
    ],
)
def test_refusal(source, options, cause):
    with pytest.raises(ol.InputError, match=cause):
        ol.facts(source(), **options)
