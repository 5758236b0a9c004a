import json
from typing import ClassVar

import pytest

import orderlab as ol
from orderlab.cli import main

ALONE = {"runs": 2, "jobs": 1, "progress": False}


class Honest(ol.Trader):
    """Bids each second, and so keeps the tape ticking."""

    def on_wake(self):
        self.limit(ol.BUY, 90, 1)
        self.wake_in(ol.seconds(1))


class Cheat(ol.Trader):
    """Shows an offer from 10 s to 20 s, and from 60 s to 70 s."""

    conduct = "spoofing"

    def on_wake(self):
        self.cancel_all()
        if self.now in (ol.seconds(10), ol.seconds(60)):
            self.limit(ol.SELL, 110, 50)
        self.wake_in(ol.seconds(10))


class AtTimes(ol.Detector):
    def __init__(self, times: list[int]):
        self.times = [ol.seconds(each) for each in times]

    def on_message(self, message):
        if message.time in self.times:
            self.alert()
            self.alert()


def toy(**traders):
    groups = {"honest": Honest, "cheat": Cheat} | traders
    return {"duration": "100s", "traders": {name: {"kind": cls} for name, cls in groups.items()}}


def scores(result):
    return {row[:2]: row[2:] for row in result.scores.iter_rows()}


def test_the_scores_by_hand():
    result = ol.detect(AtTimes, toy(), settings={"times": [9, 13, 25, 26]}, **ALONE)
    found = {key: row[0] for key, row in scores(result).items()}
    assert found["precision", "all"] == 2 / 8  # 13 s and 25 s, and none in the clean run
    assert found["recall", "spoofing"] == 1 / 2
    assert found["mean delay (s)", "all"] == 3
    assert found["false alarms an hour", "all"] == pytest.approx(6 * 3600 / 170)
    assert found["false alarms an hour", "runs with no manipulator"] == pytest.approx(4 * 36)
    assert scores(result)["precision", "all"][3] == pytest.approx(30 / 200)
    strict = ol.detect(AtTimes, toy(), settings={"times": [25]}, grace="0s", **ALONE)
    assert scores(strict)["recall", "all"][0] == 0


def test_silence_has_no_precision_and_no_certainty():
    result = ol.detect(AtTimes, toy(), settings={"times": []}, **ALONE)
    found = scores(result)
    assert found["precision", "all"][0] is found["mean delay (s)", "all"][0] is None
    assert found["recall", "all"][2] > 0.4
    assert found["false alarms an hour", "all"][2] == pytest.approx(3.689 * 3600 / 340, rel=1e-3)
    assert "raised no alert" in result.headline
    assert "undefined" in result.html()


class Taker(ol.Trader):
    def on_wake(self):
        if self.now:
            self.market(ol.BUY, 7)
        else:
            self.wake_at(ol.seconds(15.5))


@pytest.mark.parametrize("accounts", [False, True])
def test_what_a_detector_hears(accounts, tmp_path):
    class Recorder(ol.Detector):
        def on_message(self, message):
            if message.side == ol.SELL:
                with (tmp_path / "heard").open("a") as file:
                    print(json.dumps([*message, self.levels(ol.SELL), self.levels(1)]), file=file)

    ol.detect(Recorder, toy(taker=Taker), accounts=accounts, end="30s", **ALONE)
    heard = [json.loads(line) for line in (tmp_path / "heard").read_text().splitlines()]
    cheat, taker = (2, 3) if accounts else (None, None)
    order = heard[0][2]
    assert [each[:-1] for each in heard[:3]] == [
        [ol.seconds(10), "add", order, -1, 110, 50, cheat, None, [[110, 50]]],
        [ol.seconds(15.5), "trade", order, -1, 110, 7, cheat, taker, [[110, 43]]],
        [ol.seconds(20), "cancel", order, -1, 110, 43, cheat, None, []],
    ]
    assert heard[1][-1] == [[90, 16]]


class Pairs(ol.Detector):
    needs_accounts: ClassVar = True

    def on_message(self, message):
        if message.kind == "add" and message.account is None:
            raise ValueError("no accounts")


@pytest.mark.parametrize("market", ["sandbox/calm", "gao2024/normal-day", "liu2024/iceberg"])
def test_a_market_with_no_manipulator_is_given_some(market):
    often = {f"traders.{name}.gap": "5s" for name in ("spoofer", "layerer", "washers")}
    result = ol.detect(Pairs, market, end="40s", params=often, **ALONE)
    assert set(result.periods["conduct"]) == {"spoofing", "layering", "wash_trading"}
    assert set(result.periods["market"]) == {"with manipulators"}


def test_the_baseline_finds_one_large_order_and_not_a_slow_one():
    assert scores(ol.detect("large_cancel", toy(), **ALONE))["recall", "all"][0] == 1
    assert not ol.detect("large_cancel", toy(), settings={"within": "9s"}, **ALONE).alerts.height


def test_a_file_is_scored_stored_and_repeated(tmp_path, capsys):
    file = tmp_path / "mine.py"
    file.write_text(
        "import orderlab as ol\n"
        "class Big(ol.Detector):\n"
        "    def __init__(self, least: int = 1): self.least = least\n"
        "    def on_message(self, message):\n"
        "        if message.qty > self.least: self.alert()\n"
    )
    flags = ["--end", "30s", "--runs", "2", "--jobs", "1", "--param", "least=300", "--json"]
    assert main(["detect", str(file), *flags, "--out", str(tmp_path / "a")]) == 0
    printed, stored = json.loads(capsys.readouterr().out), ol.load(tmp_path / "a")
    assert printed["scores"] == stored.scores.to_dicts()
    assert stored.alerts.height
    assert ol.repeat(tmp_path / "a", plugins=[file], jobs=1).alerts.equals(stored.alerts)


class Fragile(ol.Detector):
    def on_message(self, message):
        if message.qty > 1:
            raise KeyError("size")


@pytest.mark.parametrize(
    ("detector", "arguments", "words"),
    [
        (Honest, {}, "subclass of orderlab.Detector"),
        ("large_cancle", {}, "large_cancel"),
        (Fragile, {}, "no fair score.*KeyError"),
        (AtTimes, {}, "times.*missing"),
        ("large_cancel", {"settings": {"sise": 2}}, "size"),
        ("large_cancel", {"grace": "soon"}, "grace"),
        ("large_cancel", {"venue": "other"}, "venue"),
        ("large_cancel", {"params": {"traders.cheat.count": 0}}, "no manipulator"),
    ],
)
def test_bad_input(detector, arguments, words):
    with pytest.raises(ol.InputError, match=words):
        ol.detect(detector, toy(), **arguments, **ALONE)
