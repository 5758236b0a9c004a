from dataclasses import replace

import numpy as np
import pytest

import orderlab as ol
from orderlab.fundamentals.kalman import smooth
from orderlab.scenario.scenario import load_scenario
from orderlab.workflows.calibrate.free_parameters import free_parameters, values_at
from orderlab.workflows.calibrate.market_setup import set_up_market
from orderlab.workflows.calibrate.measured_run import measure_run
from orderlab.workflows.calibrate.target import Target


def target(level=226.0, tick=0.01, count=600, start="10:00", **more):
    prices = level + tick * np.r_[0, np.random.default_rng(1).integers(-1, 2, count - 1)].cumsum()
    clock = ol.hours(int(start[:2])) + ol.minutes(int(start[3:]))
    return Target("day", prices, ol.seconds(1), clock, tick=tick, **more)


def staged(name="gao2024/crash", params=None, day=None, **options):
    return set_up_market(load_scenario(name, params), day or target(), **options)


def value_path(scenario, count):
    venue = scenario.build(1).venues["main"]
    return np.array([venue.value_at(ol.seconds(second)) * venue.tick for second in range(count)])


def test_points_keep_their_share_of_the_price_and_distances_their_ticks():
    whole = staged().whole
    traders = whole.resolved["traders"]
    assert whole.resolved["venues"]["main"]["tick"] == 0.01
    assert traders["fundamental"]["point"] == traders["long_momentum"]["point"] == 226 / 1130
    assert traders["makers"]["edge"] * traders["makers"]["point"] / 0.01 == pytest.approx(16)
    assert (whole.start, whole.duration) == (ol.hours(10), ol.minutes(10))


def test_a_distance_in_points_keeps_its_ticks_too():
    params = {"traders.noise.distance_unit": "points", "traders.noise.log_distance": 0.0}
    document = load_scenario("gao2024/normal-day", params).document
    noise = staged(document).whole.resolved["traders"]["noise"]
    assert np.exp(noise["log_distance"]) * noise["point"] / 0.01 == pytest.approx(4, rel=1e-4)


def test_mids_of_the_scenarios_own_instrument_are_not_rescaled():
    resolved = staged(day=target(1160, 0.125)).whole.resolved
    assert resolved["venues"]["main"]["tick"] == 0.25
    assert "point" not in resolved["traders"]["fundamental"]


def test_the_seller_is_off_unless_the_user_or_the_target_had_it_on():
    assert staged().whole.knobs["sell_rate"] == 0
    assert staged(params={"sell_rate": 0.05}).whole.knobs["sell_rate"] == 0.05
    assert staged(day=target(knobs={"sell_rate": 0.03})).whole.knobs["sell_rate"] == 0.03


def test_what_the_user_sets_is_kept():
    params = {"venues.main.tick": 0.02, "traders.fundamental.point": 3.0, "duration": "5m"}
    stage = staged(params=params)
    assert stage.whole.resolved["venues"]["main"]["tick"] == 0.02
    assert stage.whole.resolved["traders"]["fundamental"]["point"] == 3
    assert (stage.target.prices.size, stage.whole.duration) == (300, ol.minutes(5))
    with pytest.raises(ol.InputError, match="--hours"):
        staged(params={"start": "07:00"})
    with pytest.raises(ol.InputError, match="give a --tick"):
        staged(tick=5.0)


def test_the_fundamental_is_the_smoothed_target_to_a_fraction_of_a_tick():
    day = target(count=3000)
    stage = staged(day=day)
    assert value_path(stage.lean, 3000).tolist() == value_path(stage.whole, 3000).tolist()
    assert value_path(stage.whole, 3000) == pytest.approx(
        smooth(day.prices, 1, 300**2)[0], abs=2e-3
    )


def test_a_true_fundamental_is_followed_however_jagged():
    values = target().prices + 0.5
    assert value_path(staged(day=target(values=values)).whole, 600) == pytest.approx(values)


def test_the_scenarios_own_fundamental_keeps_its_clock():
    stage = staged(day=target(1160, 0.25, start="08:10"), keep_fundamental=True)
    assert (stage.offset, stage.whole.duration) == (ol.minutes(10), ol.minutes(20))
    assert value_path(stage.lean, 1)[0] == pytest.approx(1163, abs=0.1)


def test_a_measure_whose_window_no_longer_fits_is_dropped():
    measures = staged(day=target(start="12:30")).whole.plan.measures
    assert list(measures) == ["crash", "mispricing", "collapse"]


def test_a_dollar_sign_in_a_files_name_is_text():
    stage = staged(day=replace(target(), name="$SPX.csv"))
    assert "$SPX.csv" in stage.whole.resolved["fundamentals"]["value"]["source"]


def test_a_start_price_moves_to_the_targets_and_a_second_fundamental_may_be_the_one():
    document = load_scenario("gao2024/normal-day", {"venues.main.start_price": 1000}).document
    document["venues"]["main"]["fundamental"] = "value"
    other = {"kind": "smoothed_path", "points": [["0s", 5]]}
    stage = staged(document | {"fundamentals": {"other": other, **document["fundamentals"]}})
    assert stage.whole.resolved["venues"]["main"]["start_price"] == 226
    assert value_path(stage.lean, 9) == pytest.approx(226, abs=0.2)


def test_only_a_hopeless_run_is_cut_short():
    scenario = staged("gao2024/realistic", day=target(count=2000)).lean
    timing = {"offset": 0, "interval": ol.seconds(1)}
    whole = measure_run(scenario, 1, **timing)
    deviation = whole["volatility"] / np.sqrt(252 * 32_400)
    assert measure_run(scenario, 1, **timing, target_sd=deviation)["hill"] == whole["hill"]
    start = measure_run(scenario.with_params({"duration": "500s"}), 1, **timing)
    for factor in (0.1, 10):
        cut = measure_run(scenario, 1, **timing, target_sd=deviation * factor)
        assert cut["volatility"] == start["volatility"] != whole["volatility"]


@pytest.mark.parametrize(
    ("name", "count"), [("normal-day", 7), ("crash", 7), ("mini-crash", 7), ("realistic", 9)]
)
def test_each_gao_scenario_names_its_free_parameters(name, count):
    assert len(free_parameters(staged(f"gao2024/{name}").lean, None)) == count
    held = staged(f"gao2024/{name}", {"traders.noise.rate": 0.2}).lean
    assert len(free_parameters(held, None)) == count - 1


def test_ranges_are_logarithmic_and_whole_only_where_they_must_be():
    free = {
        "makers": (2, 50),
        "traders.makers.edge": (1, 10),
        "traders.makers.rest": ("1m", "4m"),
        "log_distance": (-1.0, 2.0),
        "traders.makers.cancel_chance": None,
        "traders.short_momentum.news_weight": None,
    }
    found = free_parameters(load_scenario("gao2024/crash"), free)
    assert list(values_at(found, [0.5] * 6).values()) == [10, 3.162, "2m", 0.5, 0.05, 0.4743]


@pytest.mark.parametrize(
    ("free", "message"),
    [
        ("maker_limt", "did you mean 'maker_limit'"),
        ({"traders.noise.rat": (1, 2)}, "rate"),
        ({"traders.makers.quote_chance": (0.5, 2.0)}, "cannot be searched"),
        ({"makers": (9, 3)}, "lower end first"),
        ("traders.makers.lean", "suggests no range"),
        ("traders.makers.quote_rule", "suggests no range"),
        ("sell_rate", "both set and free"),
        ("duration", "no part of the market"),
        (3, "give keys and ranges"),
    ],
)
def test_a_parameter_that_cannot_be_searched_is_refused(free, message):
    with pytest.raises(ol.InputError, match=message):
        free_parameters(load_scenario("gao2024/crash", {"sell_rate": 0.1}), free)
