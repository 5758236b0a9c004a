import datetime as dt
import json

import numpy as np
import polars as pl
import pytest
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.lab.lab import Lab
from orderlab.stats.moments import PAPER_MOMENTS

MARKET = tiny(
    duration="1000s",
    step="1s",
    start="10:00",
    params={"rate": 1.0},
    fundamentals={"value": {"kind": "smoothed_path", "points": [["0s", 1000], ["1000s", 1003]]}},
    traders={
        "noise": {"kind": "noise", "count": 50, "rate": "$rate", "cancel_chance": 0.2},
        "makers": {"kind": "market_maker", "count": 2},
    },
    calibration={"free": [["rate", 0.1, 5.0]]},
)
EDGE = {"traders.makers.edge": (0.5, 12)}
SMALL = {"budget": 20, "runs": 10, "jobs": 1}


def dated(prices, day=1):
    start = dt.datetime(2024, 7, day, 10)
    times = [start + dt.timedelta(seconds=second) for second in range(len(prices))]
    return pl.DataFrame({"time": times, "price": prices})


@pytest.fixture(scope="module")
def truth():
    return ol.run(MARKET, 7, params={"traders.makers.edge": 1.5})


@pytest.fixture(scope="module")
def fitted(truth, tmp_path_factory):
    out = tmp_path_factory.mktemp("fit") / "result"
    return ol.calibrate(MARKET, truth, free=EDGE, budget=52, runs=30, jobs=1, out=out)


def test_a_known_value_is_recovered_and_pinned_down(fitted):
    assert fitted.parameters["traders.makers.edge"] == pytest.approx(1.5, rel=0.25)
    assert not fitted.rejected
    assert tuple(fitted.coverage) == PAPER_MOMENTS
    assert fitted.identification["pinned"].to_list() == ["yes"]
    assert fitted.manifest["runs_made"] <= 52 + 30


def test_the_written_scenario_is_the_market_that_was_tested(fitted):
    name, path = next(
        iter(fitted.tables["prices"].filter(pl.col("series") != "target").group_by("series"))
    )
    seed = int(name[0].split()[1])
    for scenario in (fitted.folder / "fitted.toml", fitted.scenario):
        assert ol.run(scenario, seed).quotes["mid"][::2].to_list() == path["price"].to_list()


def test_a_stored_result_is_whole(fitted, tmp_path):
    loaded = ol.load(fitted.folder)
    assert loaded.to_json() == fitted.to_json()
    json.dumps(loaded.to_json(), allow_nan=False)
    assert (loaded.save(tmp_path / "copy") / "fitted.toml").read_text() == fitted.manifest["fitted"]


def test_an_interrupted_search_resumes_to_the_same_fit(truth, tmp_path, monkeypatch):
    unbroken, run = ol.calibrate(MARKET, truth, **SMALL), Lab.run

    def until_the_grid(lab, requests, title):
        if title == "Grid":
            raise KeyboardInterrupt
        return run(lab, requests, title)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Lab, "run", until_the_grid)
        ol.calibrate(MARKET, truth, **SMALL, out=tmp_path)
    done = ol.load(tmp_path).runs.height
    resumed = ol.calibrate(MARKET, truth, **SMALL, out=tmp_path)
    assert resumed.manifest["runs_made"] == unbroken.manifest["runs_made"] - done < 20
    assert resumed.parameters == unbroken.parameters
    assert resumed.moments.equals(unbroken.moments)


def test_a_series_that_the_model_cannot_make_is_rejected():
    wave = dated(np.round(1000 + 2 * np.sin(np.arange(1000) / 7), 2))
    result = ol.calibrate(MARKET, wave, **SMALL)
    assert result.rejected
    assert result.headline.startswith("The model does not fit")
    json.dumps(result.to_json(), allow_nan=False)


def test_a_market_whose_price_never_moves_is_refused(truth):
    with pytest.raises(ol.InputError, match=r"no run of .* had moments.*does not vary"):
        ol.calibrate(
            MARKET, truth, params={"traders.makers": False, "traders.noise.count": 0}, **SMALL
        )


def test_a_scenario_that_cannot_follow_prices_keeps_its_own_value(truth):
    market = MARKET | {"fundamentals": tiny()["fundamentals"]}
    result = ol.calibrate(market, truth, **SMALL)
    assert result.scenario["fundamentals"] == tiny()["fundamentals"]


def test_values_that_cannot_go_together_are_passed_over(truth):
    free = {"venues.main.min_price": (900.0, 1050.0), "venues.main.max_price": (950.0, 1100.0)}
    result = ol.calibrate(MARKET, truth, free=free, **SMALL)
    assert result.tables["search"]["distance"].null_count()
    assert result.parameters["venues.main.min_price"] < result.parameters["venues.main.max_price"]


def test_a_fit_can_be_tested_as_it_is_on_other_days(fitted, truth):
    mids = truth.quotes["mid"].to_numpy()
    days = pl.concat([dated(mids), dated(1000 + 5 * (mids - 1000), day=2)])
    options = {"budget": 0, "runs": 20, "jobs": 1, "reading": {"date": "2024-07-01"}}
    result = ol.calibrate(fitted.scenario, days, test_on="2024-07-02", tick=0.25, **options)
    assert result.parameters == fitted.parameters
    same, wilder = result.tests.filter(series="model")["strict_p_value"]
    assert same > 0.05 > wilder


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distance": "z"}, "unknown distance"),
        ({"runs": 0}, "runs is 0"),
        ({"tick": -1}, "above 0"),
        ({"interval": "0s"}, "interval is 0"),
        ({"params": {"rate": 1}}, "no parameter to fit"),
        ({"test_on": "missing.csv"}, "missing.csv"),
    ],
)
def test_bad_input_is_refused_before_any_run(truth, tmp_path, options, message):
    with pytest.raises(ol.InputError, match=message):
        ol.calibrate(MARKET, truth, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_the_command(truth, tmp_path, capsys):
    dated(truth.quotes["mid"]).write_csv(tmp_path / "day.csv")
    flags = "--free rate --free traders.makers.edge=1..4 --budget 20 --runs 5 --jobs 1 --json"
    more = ["--hours", "10:00-10:15", "--fundamental", "scenario", "--out", str(tmp_path / "out")]
    scenario = str(save(MARKET, tmp_path / "market.toml"))
    main(["calibrate", scenario, "--prices", str(tmp_path / "day.csv"), *flags.split(), *more])
    printed = json.loads(capsys.readouterr().out)
    assert list(printed["parameters"]) == ["rate", "traders.makers.edge"]
    assert 0 <= printed["p_value"] <= 1
    assert tuple(printed["coverage"]) == PAPER_MOMENTS
    assert ol.run(printed["scenario"]).quotes.height == 900
