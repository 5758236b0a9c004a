import json
import tomllib

import pytest
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.engine.safeguard import Safeguard
from orderlab.scenario.reference import json_schema
from orderlab.scenario.scenario import load_scenario
from orderlab.scenario.writing import commented_toml

RULES = {
    "tax": {"kind": "transaction_tax", "rate": 0.01},
    "speed_bump": True,
    "price_band": False,
    "circuit_breaker": {"window": "open", "move": 0.01, "pause": "2s"},
}


def guarded(rules=RULES):
    return tiny(venues={"main": {"tick": 0.25, "safeguards": rules}})


def test_a_rule_is_named_for_its_kind_or_names_one_and_can_be_switched_off():
    metrics = ol.run(guarded()).metrics
    assert {"tax.collected", "speed_bump.delayed", "circuit_breaker.halts"} <= metrics.keys()
    assert "price_band.refused" not in metrics
    off = {f"venues.main.safeguards.{key}": False for key in ("tax.enabled", "speed_bump")}
    off["venues.main.safeguards.circuit_breaker"] = False
    assert ol.run(guarded(), params=off).metrics == ol.run(tiny()).metrics


def test_rules_that_never_act_change_no_trade():
    idle = {
        "circuit_breaker": {"move": 9},
        "price_band": {"width": 0.9, "interval": "1s"},
        "speed_bump": {"delay": "0s"},
        "minimum_resting_time": {"time": "0s"},
    }
    assert ol.run(guarded(idle)).trades.equals(ol.run(tiny()).trades)


def test_the_metrics_of_a_second_venue_carry_its_name():
    venues = {name: {"tick": 0.25, "safeguards": {"speed_bump": True}} for name in ("a", "b")}
    run = ol.run(tiny(venues=venues))
    assert run.metrics["speed_bump.delayed"] > run.metrics["b.speed_bump.delayed"] == 0
    assert run.metric("b.speed_bump.delayed").meaning


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"circuit_braker": {}}, "did you mean 'circuit_breaker'"),
        ({"price_band": {"widht": 1}}, r"safeguards\.price_band\.widht.*did you mean 'width'"),
        ({"price_band": 0.05}, "a table, true or false"),
        ({"circuit_breaker": {"window": 5}}, "not a time with a unit"),
        ({"price_band": {"enabled": "perhaps"}}, r"price_band\.enabled"),
    ],
)
def test_a_bad_rule_is_refused_by_its_key(rules, message):
    with pytest.raises(ol.InputError, match=message):
        load_scenario(guarded(rules))


def test_a_written_scenario_keeps_its_rules_and_fits_the_schema():
    from jsonschema import Draft202012Validator

    text = commented_toml(load_scenario(guarded()))
    assert '# direction = "both" # Which moves count' in text
    document = tomllib.loads(text)
    assert ol.run(document).metrics == ol.run(guarded()).metrics
    validator = Draft202012Validator(json_schema())
    validator.validate(document)
    assert not validator.is_valid(guarded({"a": {"kind": "price_band", "widht": 1}}))


def test_a_rule_is_set_from_the_command_line(tmp_path, capsys):
    file, key = save(tiny(), tmp_path / "tiny.toml"), "venues.main.safeguards.transaction_tax"
    main(["run", str(file), "--set", f"{key}.rate=1%", "--json", "--out", str(tmp_path / "run")])
    assert json.loads(capsys.readouterr().out)["metrics"]["transaction_tax.collected"] > 0


def test_a_copy_made_in_a_halt_goes_on_alike():
    simulation = ol.Simulation.from_scenario(guarded())
    simulation.advance(ol.run(guarded()).tables["halts"]["start"][0] + ol.seconds(1))
    assert simulation.world.venues["main"].halted
    assert simulation.copy().run().trades.equals(simulation.run().trades)


def test_a_users_own_rule_refuses_and_charges():
    class NoSelling(Safeguard):
        def objection(self, order):
            if order.side == ol.SELL:
                self.charge(order, 4)
                return "no selling"
            return None

    run = ol.run(guarded({"ban": {"kind": NoSelling}}), record="orders")
    assert run.metrics["trades"] == 0
    fines = run.accounts.filter(trader="ban")["cash"].item()
    assert fines == run.orders.filter(event="rejected").height > 0
