import datetime as dt

import polars as pl
import pytest

import orderlab as ol
from orderlab.scenario.scenario import load_scenario


def minute_prices(path, first_hour, days=1):
    """A price that gains a point each minute, for the 390 minutes from half past an hour."""
    times = [
        dt.datetime(2010, 5, 6 + day, first_hour, 30) + dt.timedelta(minutes=minute)
        for day in range(days)
        for minute in range(390)
    ]
    pl.DataFrame({"time": times, "price": range(1000, 1000 + len(times))}).write_csv(path)
    return path


@pytest.mark.parametrize(("first_hour", "zone"), [(9, "America/New_York"), (13, "UTC")])
def test_prices_are_lined_up_with_the_scenarios_clock(tmp_path, first_hour, zone):
    scenario = load_scenario("gao2024/crash", prices=minute_prices(tmp_path / "p.csv", first_hour))
    assert scenario.prices.each_second[[0, 5400, 5460, -1]].tolist() == [1000, 1000, 1001, 1389]
    notes = " ".join(scenario.notes())
    assert f"read as {zone}" in notes
    assert "no prices from 08:00:00 to 09:30:00" in notes


def test_several_days_need_a_choice(tmp_path):
    file = minute_prices(tmp_path / "p.csv", 9, days=2)
    with pytest.raises(ol.InputError, match="--date"):
        load_scenario("gao2024/crash", prices=file)
    assert (
        load_scenario("gao2024/crash", {"prices.date": "2010-05-07"}, file).prices.each_second[0]
        == 1390
    )


def test_the_stand_in_is_owned_up_to_only_when_it_is_used(tmp_path):
    def notes(**options):
        return " ".join(ol.Simulation.from_scenario("gao2024/crash", **options).run("1s").notes)

    assert "stand-in" in notes()
    assert "stand-in" not in notes(prices=ol.read_prices(minute_prices(tmp_path / "p.csv", 9)))


def test_the_real_crash_falls_at_a_quarter_to_three(real_data):
    file = real_data / "crashes" / "oanda-SPX500_USD-2010-05-06.csv"
    prices = load_scenario("gao2024/crash", prices=file).prices.each_second
    assert prices.argmin() / 3600 + 8 == pytest.approx(14.75, abs=0.04)


@pytest.mark.parametrize("first_hour", [9, 13])
def test_a_tie_of_zones_is_settled_by_the_session(tmp_path, first_hour):
    file = minute_prices(tmp_path / "p.csv", first_hour)
    assert load_scenario("policies/realistic", prices=file).prices.each_second[0] == 1270


def test_a_tie_without_evidence_asks(tmp_path):
    file = minute_prices(tmp_path / "p.csv", 13)
    file.write_text(file.read_text() + "".join(f"2010-05-06T20:{n:02}:00,1\n" for n in range(60)))
    with pytest.raises(ol.InputError, match=r"as well in America/New_York as in UTC.*--timezone"):
        load_scenario("policies/realistic", prices=file)
    scenario = load_scenario("policies/realistic", {"prices.timezone": "UTC"}, file)
    assert scenario.prices.each_second[0] == 1270


def test_the_real_crash_keeps_its_time_in_a_short_scenario(real_data):
    file = real_data / "crashes" / "oanda-SPX500_USD-2010-05-06.csv"
    assert load_scenario("policies/realistic", prices=file).prices.each_second.argmin() == 45 * 60
