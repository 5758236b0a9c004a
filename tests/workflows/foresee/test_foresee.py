import numpy as np
import polars as pl
import pytest
from order_files import flow, lobster
from sklearn.metrics import roc_auc_score

import orderlab as ol
from orderlab.cli import main
from orderlab.lab.sample import Sample
from orderlab.workflows.foresee.indicators import INDICATORS, crash_onset, indicators, vpin
from orderlab.workflows.foresee.scoring import scores

COLUMNS = ["time", "bid", "ask", "bid_size", "ask_size", "depth"]
NO_TRADES = pl.DataFrame(schema=dict.fromkeys(("time", "size", "side"), pl.Int64))


def of_quotes(rows, length=400):
    quotes = pl.DataFrame(rows, COLUMNS, orient="row").cast(dict.fromkeys(COLUMNS[1:], pl.Float64))
    return indicators(quotes, NO_TRADES, np.arange(length))


def test_the_book_indicators_worked_by_hand():
    # The bid grows by 5, the ask loses 2, and then the bid's 15 go: 5 + 2 - 15, on a depth of 40.
    rows = [(0, 99, 101, 10, 10), (70, 99, 101, 15, 10), (71, 99, 101, 15, 8), (100, 97, 101, 6, 8)]
    table = of_quotes([(*row, 40) for row in rows])
    assert table["order-flow imbalance"][99] == pytest.approx(7 / 40)
    assert table["order-flow imbalance"][100] == pytest.approx(-8 / 40)
    assert table["recent return"][100] == pytest.approx(-100)
    assert (table["spread"][99], table["depth"][99]) == (200, 40)
    assert table["resilience"].count() == table["VPIN"].count() == 0


def test_resilience_is_the_share_of_a_gap_in_depth_that_closes_in_a_sample():
    depths = [100 + 50 * 0.75**time for time in range(400)]
    table = of_quotes([(time, 99, 101, 1, 1, depth) for time, depth in enumerate(depths)])
    assert table["resilience"][200] == pytest.approx(0.25)


def test_vpin_rises_from_balanced_flow_to_one_sided_flow():
    sides = [(-1) ** time if time <= 300 else -1 for time in range(1, 700)]
    trades = pl.DataFrame({"time": range(1, 700), "size": 10, "side": sides})
    found = vpin(trades, np.arange(700))
    assert np.isnan(found[:300]).all()
    assert found[[300, 450, 600]].tolist() == pytest.approx([0, 0.5, 1])


def test_no_indicator_looks_ahead():
    rng = np.random.default_rng(1)
    bids = 1000 + rng.integers(-1, 2, 900).cumsum()
    sizes = rng.integers(1, 9, (3, 900))
    quotes = pl.DataFrame([np.arange(900), bids, bids + sizes[0], *sizes], COLUMNS)
    trades = pl.DataFrame({"time": range(900), "size": sizes[1], "side": rng.choice([-1, 1], 900)})
    whole = indicators(quotes, trades, np.arange(900))
    assert indicators(quotes[:500], trades[:500], np.arange(500)).equals(whole[:500])
    assert whole[499].null_count().sum_horizontal().item() == 0


def test_a_crash_is_a_quick_fall_and_not_a_slow_one():
    assert crash_onset(pl.Series(100 - 0.005 * np.arange(2000)), 0.02) is None
    assert crash_onset(pl.Series([100.0] * 500 + [99, 98, 97]), 0.02) == 501


def test_scores_of_an_indicator_that_rises_before_each_crash():
    rng = np.random.default_rng(1)

    def days(onset):
        values = rng.normal(size=(20, 1000))
        values[:, onset - 30 : onset] += 1.5 * (onset < 1000)
        paths = [dict.fromkeys(INDICATORS, row) | {"onset": onset} for row in values]
        return values, Sample.of(dict(enumerate(paths)))

    values, trial = days(800)
    table = scores(trial, days(1000)[1], days(1000)[1], 30, ol.seconds(1), 1)
    found = dict(table.filter(indicator="spread").select("score", "estimate").rows())
    is_near = np.tile(np.arange(300, 800) >= 770, 20)
    assert found["roc_area"] == pytest.approx(
        roc_auc_score(is_near, values[:, 300:800].ravel()), abs=1e-3
    )
    assert found["threshold"] == pytest.approx(2.33, abs=0.1)
    assert found["warned"] == 1 and 30 < found["lead_time"] < 80  # some join a false alarm
    assert 15 < found["false_alarms"] < 27  # 36 an hour ring, and 0.99**60 of them after silence
    assert table.filter(indicator="depth", score="roc_area")["estimate"].item() < 0.2


def test_makers_inventory_foretells_the_sandboxs_crash_and_a_calm_market_scores_nothing():
    options = {"window": "30s", "horizon": "15s", "runs": 3, "jobs": 1}
    result = ol.foresee("sandbox/crash", params={"duration": "11m"}, **options)
    area = result.scores.filter(indicator="makers' inventory", score="roc_area")
    assert area["low"].item() > 0.9
    assert "3 of 3 runs crashed, and 0 of the calm days" in result.notes[0]
    calm = ol.foresee("sandbox/calm", params={"duration": "4m"}, **options)
    assert "No run gave a crash" in calm.headline and calm.html()


def test_an_order_file_gives_the_public_indicators_and_no_score(tmp_path):
    file = tmp_path / "X_2024-03-14_34200000_57600000_message_1.csv"
    file.write_bytes(lobster(flow(3000)[0]))
    assert (
        main(["foresee", "--orders", str(file), "--window", "3s", "--out", str(tmp_path / "o")])
        == 0
    )
    result = ol.load(tmp_path / "o")
    assert set(result.paths["indicator"]) == set(INDICATORS) - {"makers' inventory"}
    with pytest.raises(ol.InputError, match="cannot score"):
        result.scores.height  # noqa: B018
    with pytest.raises(ol.InputError, match="choose another --window"):
        ol.foresee(orders=file)
