"""Appraisal on a record, whose sample is its windows."""

import polars as pl
import pytest

import orderlab as ol
from orderlab.cli import main

TWAP = {"side": "buy", "quantity": 30, "duration": "1s", "interval": "1s"}


def write_day(path, seconds=61):
    """A spread of 2 cents around 100 with 1,000 a side. One share trades in every second."""
    lines = ["34200.0,1,1,1000,1000100,-1", "34200.0,1,2,1000,999900,1"]
    lines += [f"{34200 + second}.0,4,2,1,999900,1" for second in range(seconds)]
    path.write_text("\n".join([*lines, ""]))
    return path


@pytest.fixture
def day(tmp_path):
    return write_day(tmp_path / "X_2024-03-14_34200000_57600000_message_1.csv")


def mean(result, metric, **keys):
    return result.summary.filter(metric=metric, **keys)["mean"].item()


def test_a_backtest_pays_the_spread_and_fees_in_each_window_and_says_what_it_is(day):
    fee = {"venues.main.safeguards.maker_taker_fees.taker": 0.02}
    result = ol.appraise("twap", orders=day, settings=TWAP | {"latency": "2ms"}, params=fee, jobs=1)
    assert mean(result, "shortfall") == pytest.approx(3)  # a cent and two, on 100
    assert mean(result, "profit") == pytest.approx(-0.9)
    assert result.fills["time"].unique().to_list() == [ol.millis(2)]
    starts = result.windows["start"].dt.convert_time_zone("America/New_York").dt.strftime("%T")
    assert starts.to_list() == [f"09:30:{6 * number:02}" for number in range(10)]
    assert "does not react" in result.notes[0] and "10 windows of 6s" in result.notes[1]


class Timed(ol.Trader):
    """Scores in the first 40 seconds of the record, or else after them."""

    def __init__(self, early: bool = True):
        self.early = early

    def metrics(self):
        second = 1000 - self.quote.bid_size
        return {"score": float((second <= 40) == self.early) + second / 1000}


def test_a_tuned_trader_is_chosen_on_early_windows_and_judged_on_later_ones(day):
    result = ol.appraise(
        Timed,
        orders=day,
        window="10s",
        vary={"early": [True, False]},
        rank_by="trader.score",
        jobs=1,
    )
    parts = dict(result.windows.group_by("scenario").len().rows())
    assert parts == {day.name: 4, f"{day.name}, held back": 2}
    assert "early=True did best" in result.headline
    assert "that choice, early=True, came 2 of 2" in result.headline


def test_days_are_the_sample_of_a_folder_but_for_a_half_day(tmp_path):
    for date in range(11, 18):
        name = f"X_2024-03-{date}_34200000_57600000_message_1.csv"
        write_day(tmp_path / name, 8 if date == 13 else 21)
    result = ol.appraise("twap", orders=tmp_path, settings=TWAP, start="09:30:05", jobs=1)
    assert result.windows["start"].dt.day().to_list() == [11, 12, 14, 15, 16, 17]
    assert result.windows.select((pl.col("end") - pl.col("start")).dt.total_seconds()).row(0) == (
        15,
    )
    assert mean(result, "completion") == 1


def test_a_scenario_runs_beside_the_record_and_the_command_repeats(day, tmp_path):
    out, again = str(tmp_path / "out"), str(tmp_path / "again")
    settings = [word for key, value in TWAP.items() for word in ("--param", f"{key}={value}")]
    command = ["appraise", "twap", "--orders", str(day), "--scenario", "sandbox/calm", *settings]
    assert main([*command, "--runs", "3", "--jobs", "1", "--scale", "10000", "--out", out]) == 0
    result = ol.load(out)
    assert "Going from the record to sandbox/calm changes" in result.headline
    assert result.manifest["scenarios"]["sandbox/calm"]["end"] == ol.seconds(20)
    assert ol.repeat(out, out=again, jobs=1).summary.equals(result.summary)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": "50s"}, "gives 1 windows of 50s.*shorter window"),
        ({"start": "11:00"}, "runs from 09:30:00 to 09:31:00"),
        ({"window": "10ms"}, "whole seconds"),
        ({"hold_back": 1}, "share from 0"),
        ({"window": "20s", "hold_back": 0.3}, "2 of those"),
        ({"orders": None, "window": "5s"}, "give one with --orders"),
    ],
)
def test_bad_windows_are_refused(day, options, message):
    with pytest.raises(ol.InputError, match=message):
        ol.appraise("twap", **{"orders": day, **options})


def test_a_learner_never_meets_the_windows_that_are_held_back(day):
    checker = pytest.importorskip("gymnasium.utils.env_checker")
    from orderlab.rl import MarketEnv

    def windows(**options):
        env = MarketEnv(orders=day, window="10s", interval="5s", levels=1, **options)
        checker.check_env(env, skip_render_check=True)
        seen = set()
        for seed in range(8):
            observation, info = env.reset(seed=seed)
            assert observation[env.features.index("has_bid")] == 1
            assert env.trader.quote.bid_size == 999 - 10 * info["window"]
            assert [env.step(0)[2] for _ in range(2)] == [False, True]
            seen.add(info["window"])
        return seen

    assert (windows(), windows(held_back=True)) == ({0, 1, 2, 3}, {4, 5})
