import typing
from collections import Counter

import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.scenario import registry
from orderlab.scenario.reference import json_schema, parameter_rows, summary

KINDS = registry.installed_kinds()
PLUGIN = """
import orderlab as ol

class SlowSeller(ol.Trader):
    def __init__(self, size: int = 1, gap: ol.Duration = ol.seconds(1)):
        self.size, self.gap = size, gap

    def on_wake(self):
        self.market(ol.SELL, self.size)
        self.wake_in(self.gap)
"""


@pytest.mark.parametrize("kind", KINDS.values(), ids=lambda kind: f"{kind.category}-{kind.name}")
def test_every_part_explains_itself(kind):
    assert summary(kind)
    assert all(row["meaning"] for row in parameter_rows(kind.params))


def test_no_two_parts_share_a_kind():
    def subclasses(cls):
        return {cls}.union(*map(subclasses, cls.__subclasses__()))

    for base in registry.CATEGORIES.values():
        own = [cls for cls in subclasses(base) if cls.__module__.startswith("orderlab.")]
        counts = Counter(vars(cls)["kind"] for cls in own if "kind" in vars(cls))
        assert max(counts.values()) == 1, counts


def test_the_json_schema_accepts_shipped_scenarios_and_refuses_a_misspelling():
    from jsonschema import Draft202012Validator

    from orderlab.scenario.files import read_document, shipped_scenarios

    validator = Draft202012Validator(json_schema())
    for path in shipped_scenarios().values():
        validator.validate(read_document(path))
    assert not validator.is_valid({"traders": {"a": {"kind": "noise", "rat": 1}}})


def _other_values(field, value):
    if typing.get_origin(field.annotation) is typing.Literal:
        return [each for each in typing.get_args(field.annotation) if each != value]
    if any("_duration" in repr(rule) or "_moment" in repr(rule) for rule in field.metadata):
        return [f"{value // 2}ns"]
    return [value / 2 if isinstance(value, float) else value // 2 or 2]


@pytest.mark.parametrize(
    ("kind", "table"),
    [
        (
            "noise",
            {"count": 10, "distance_unit": "points", "activity_gain": 0.5, "activity_cap": 2.0},
        ),
        ("momentum", {"count": 10, "rate": 5.0, "news_weight": 0.2}),
        ("mispricing", {"count": 500, "linear": 20.0, "cubic": 20.0, "interval": "1s"}),
        (
            "market_maker",
            {
                "inventory_limit": 300,
                "safe_inventory": 200,
                "rest": "5s",
                "lean": 0.2,
                "widening": 0.1,
            },
        ),
        ("spiking", {"spike_chance": 0.1}),
    ],
)
def test_every_parameter_has_an_effect(kind, table):
    def orders(**change):
        own = {"traders.tested": {"kind": kind, **table, **change}, "duration": "60s"}
        own |= {"fee_aware": True, "venues.main.safeguards.transaction_tax.rate": 0.001}
        return ol.run(tiny(), params=own, record="orders").orders

    model = KINDS["trader", kind].params
    params, base = model(**{k: v for k, v in table.items() if k != "count"}), orders()
    for name, field in model.model_fields.items():
        for value in _other_values(field, getattr(params, name)):
            assert not orders(**{name: value}).equals(base), (name, value)


def test_a_plugin_gives_a_kind_whose_arguments_are_its_keys(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    mine = {"traders.mine": {"kind": "slow_seller", "size": 3, "gap": "5s"}}
    run = ol.run(tiny(), params=mine, plugins=tmp_path / "mine.py")
    assert run.accounts.filter(group="mine")["ordered"].item() == 12
    with pytest.raises(ol.InputError, match="did you mean 'size'"):
        ol.run(tiny(), params=mine | {"traders.mine.sise": 1}, plugins=tmp_path / "mine.py")
    with pytest.raises(ol.InputError, match="--plugin"):
        ol.run(tiny(), params=mine)


def test_a_broken_plugin_is_named_with_its_line(tmp_path):
    (tmp_path / "mine.py").write_text("\nimport absent_module")
    with pytest.raises(ol.InputError, match=r"mine\.py, line 2: ModuleNotFoundError"):
        ol.run(tiny(), plugins=[tmp_path / "mine.py"])
