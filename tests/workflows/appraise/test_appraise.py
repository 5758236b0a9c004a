import json

import pytest
from browser import open_report, texts
from toy_markets import Script, ladder_market

import orderlab as ol
from orderlab.cli import main

SHORT = {"duration": "2m", "traders.seller.start": "08:01"}
SELLER = """
import orderlab as ol

class Seller(ol.Trader):
    def __init__(self, size: int = 100):
        self.size = size

    def on_wake(self):
        self.market(ol.SELL, self.size)
        self.wake_in(ol.seconds(10))
"""


def appraised(trader, scenarios=None, **options):
    return ol.appraise(trader, scenarios or ladder_market(), **{"runs": 2, "jobs": 1, **options})


def means(result):
    return dict(result.summary.select("metric", "mean").rows())


@pytest.fixture
def seller(tmp_path):
    (tmp_path / "seller.py").write_text(SELLER)
    return tmp_path / "seller.py"


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("start", [None, "5s"])
def test_impact_is_the_gap_from_the_same_market_without_it(side, start):
    orders = [[10, side * 20], [20, side * 60]]
    result = appraised(Script, settings={"orders": orders}, start=start)
    # Two levels move the mid by 10 bp, and eight by 40 bp.
    assert means(result)["impact"] == pytest.approx((20 * 10 + 60 * 40) / 80)
    assert means(result)["lasting_impact"] == pytest.approx(40)
    last = result.paths.filter(time=ol.seconds(100))
    assert last["mean"].to_list() == pytest.approx([side * 80, side * 40, -40])
    assert result.effects.select("metric", "difference").rows() == [("volume", 80)]


def test_a_move_that_others_cause_is_not_its_impact():
    scenario = ladder_market(others={"kind": Script, "orders": [[5, -200]]})
    result = appraised(Script, scenario, settings={"orders": [[10, -20]]})
    assert means(result)["impact"] == pytest.approx(1e4 / 990)


@pytest.mark.parametrize("start", [None, "08:00:30"])
def test_an_idle_trader_has_no_impact_on_a_random_market(start):
    result = appraised(Script, "gao2024/crash", params=SHORT, start=start)
    assert result.paths.filter(path="impact")["high"].abs().max() == 0
    assert "never traded" in result.headline


def test_joining_late_is_the_same_as_waiting():
    plan = {"quantity": 3000, "duration": "30s", "interval": "3s"}
    columns = ["profit", "shortfall", "impact", "fill_rate"]
    options = {"scenarios": "gao2024/crash", "params": SHORT}
    late = appraised("twap", settings=plan, start="08:01", **options).runs[columns]
    waiting = appraised("twap", settings=plan | {"start": "08:01"}, **options).runs[columns]
    assert late.equals(waiting)
    assert late["profit"].n_unique() == 2


def test_one_command_takes_a_file_to_a_report(seller, tmp_path, capsys):
    command = f"appraise {seller} --param size=300 --runs 3 --jobs 1 --end 08:02 --json"
    options = ["--set", "traders.seller.start=08:01", "--out", str(tmp_path / "out")]
    assert main([*command.split(), *options]) == 0
    printed = json.loads(capsys.readouterr().out)
    traded = {
        row["scenario"]: row["mean"] for row in printed["summary"] if row["metric"] == "traded"
    }
    assert 3300 <= traded["gao2024/normal-day"] <= 3600  # the first order may find no book
    assert list(traded) == ["gao2024/normal-day", "gao2024/crash"]
    stored = ol.load(tmp_path / "out")
    assert stored.summary.to_dicts() == printed["summary"]
    assert any("stand-in" in note for note in stored.notes)
    assert not any("alike" in note for note in stored.notes)
    with open_report(printed["report"]) as page:
        assert texts(page, "legend-label") == [list(traded)] * 3  # paths, profit and markouts


def test_it_says_when_the_trader_never_met_the_crash(seller):
    result = ol.appraise(seller, end="08:01", runs=2, jobs=1)
    assert any("exactly alike" in note and "--start" in note for note in result.notes)


def test_a_trader_that_breaks_in_one_market_is_reported():
    class Fragile(ol.Trader):
        def on_wake(self):
            self.limit(ol.BUY, self.best_bid + 1, 1)

    result = appraised(Fragile, [ladder_market(), {"duration": "5s"}])
    assert "In scenario 2, every run with Fragile failed" in result.headline
    assert any("TypeError" in note for note in result.notes)
    assert "undefined" in result.html()


def test_a_file_of_several_traders_needs_a_choice(seller):
    seller.write_text(SELLER + "class Big(Seller): pass\nclass Idle(ol.Trader): pass\n")
    with pytest.raises(ol.InputError, match=r"defines Big, Idle; choose one, as .*seller.py:Big"):
        appraised(seller)
    assert means(appraised(f"{seller}:Big"))["traded"] == 500


@pytest.mark.parametrize(
    ("trader", "options", "message"),
    [
        ("twop", {}, "did you mean 'twap'"),
        ("missing.py", {}, "missing.py"),
        (Script(), {}, "the class, not an object"),
        ("twap", {"runs": 1}, "at least 2"),
        ("twap", {"settings": {"quantty": 5}}, "did you mean 'quantity'"),
        ("twap", {"settings": {"count": 0}}, "no trader to appraise"),
        ("twap", {"params": {"quantity": 5}}, "--param quantity"),
        ("twap", {"params": {"nothing": 5}}, "unknown knob"),
        ("twap", {"start": "50s", "end": "50s"}, "not before the end"),
        ("twap", {"end": "101s"}, "outside the run"),
        ("twap", {"start": "5"}, "not a time with a unit"),
    ],
)
def test_bad_input_is_refused_and_leaves_nothing(trader, options, message, tmp_path):
    with pytest.raises(ol.InputError, match=message):
        appraised(trader, out=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_it_warns_when_a_few_seeds_sway_the_impact():
    def notes(large_from):
        turns = iter(range(10))

        class Moody(ol.Trader):
            def on_wake(self):
                self.market(ol.SELL, 400 if next(turns) >= large_from else 10)

        return " ".join(appraised(Moody, runs=10).notes)

    assert "sway the mean impact (the median is 5 bp)" in notes(7)
    assert "sway" not in notes(5)
