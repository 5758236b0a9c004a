"""Seeded random markets, made from the declarations of whatever parts are installed."""

import random
from contextlib import suppress
from functools import cache
from pathlib import Path

from orderlab.params import Calendar
from orderlab.scenario.registry import installed_kinds

KINDS = installed_kinds()
TWIN = Path(__file__).parent / "stored" / "format-2" / "twin"
STEP, STEPS = 100_000_000, 120
TIMES = ["0s", "30ms", "100ms", "100ms", "300ms", "1s", "2s", "5s"]
LATENCIES = ["0s", "0s", "0s", "1ns", "70ms", "400ms", {"data": "200ms"}, {"order": "250ms"}]
LATENCIES += [{"receipt": "300ms", "think": "10ms"}]
# Values for keys whose declarations do not say what would make sense near a price of 100.
SENSIBLE = {
    "value": [100.0],
    "mean": [100.0],
    "shock_sd": [0.5],
    "volatility": [0.5],
    "change": [-3.0, 2.0],
    "points": [[["0s", 100], ["10s", 96]]],
    "quantity": [5, 400],
    "move": [0.002, 0.01, 0.05],
    "width": [0.01, 0.05, 2.0],
    "stability": [0.001, 0.02],
    "orders": [4, 60],
    "dynamic": [0.005, 0.03],
    "static": [0.01, 0.08],
    "fall": [0.001, 0.02],
    "levels": [[0.005, 0.02, 0.06], [0.03]],
    "prior_close": [100.0, 101.3],
    "protection": [0, 2, 12],
    "range": [1, 3],
    "limit": [30, 500],
    "share": [0.09, 2.0],
    "nearest": [0.001],
    "furthest": [0.005, 0.03],
    "leverage": [10, 13],
}
HOLDERS = ("stop_loss", "leveraged")
CONTINUOUS_RULES = ("luld", "stop_logic", "velocity_logic", "volatility_interruption")
CONTINUOUS_RULES += ("short_sale_restriction",)


@cache
def declarations(model):
    return model.model_json_schema()["properties"]


def write_recording(folder):
    """A LOBSTER message file with orders near 100, for the parts that replay one."""
    rng, lines = random.Random(0), []
    for number in range(1, 100):
        side, time = rng.choice((1, -1)), 34200 + number / 10
        price = 1_000_000 - side * 10_000 * rng.randint(1, 4)
        lines.append(f"{time:.3f},1,{number},20,{price},{side}")
        if number % 3:
            lines.append(f"{time + 0.05:.3f},{rng.choice((2, 4))},{number},5,{price},{side}")
    path = folder / "TEST_2012-06-21_34200000_57600000_message_1.csv"
    path.write_text("\n".join(lines) + "\n")
    return str(path)


class Composer:
    """Draws one scenario that holds a given kind. It may well be one that makes no sense."""

    def __init__(self, seed, category, kind, recording):
        self.rng = random.Random(f"{seed}/{category}/{kind}")
        self.wanted, self.recording = (category, kind), recording
        self.venues = ["a", "b"] if self.rng.random() < 0.3 or self.names(kind, "other") else ["a"]

    def names(self, kind, key):
        return key in KINDS[self.wanted[0], kind].params.model_fields

    def kinds(self, category, least, most):
        names = sorted(name for each, name in KINDS if each == category)
        chosen = [self.rng.choice(names) for _ in range(self.rng.randint(least, most))]
        return [*chosen[1:], self.wanted[1]] if category == self.wanted[0] else chosen

    def part(self, category, kind):
        """Keys that clash within a part are drawn again, or few markets would get far."""
        model = KINDS[category, kind].params
        for _ in range(5):
            drawn = {
                key: self.value(key, field, model.model_fields[key].is_required())
                for key, field in declarations(model).items()
            }
            table = {key: value for key, value in drawn.items() if value is not None}
            with suppress(ValueError):
                model.model_validate(table, context=Calendar(STEP))
                break
        return {"kind": kind, **table}

    def value(self, key, field, required):
        rng, default = self.rng, field.get("default")
        named = {"other": self.venues[-1], "group": "t0", "opener": "t0", "file": self.recording}
        named["groups"] = ["t0", "t1"]
        named |= {"fit_file": str(TWIN / "fit.json"), "actions_file": str(TWIN / "fit.parquet")}
        if required and key in named:
            return named[key]
        if key == "also_halts":
            return rng.sample(self.venues, rng.randint(0, 1))
        if default is None and not required and rng.random() < 0.8:
            return None
        field = rng.choice(field.get("anyOf", [field]))
        if key == "move" and field.get("type") == "integer":
            return rng.choice(SENSIBLE["range"])
        if key in SENSIBLE and not str(field.get("title")).startswith("time"):
            return rng.choice(SENSIBLE[key]) if field.get("type") != "null" else None
        if str(field.get("title")).startswith("time"):
            if key == "start" or default == "0s":
                return rng.choice(["0s", "0s", "1s"])
            return "11s" if key in ("end", "close") else rng.choice(TIMES[1:])
        if not required and rng.random() < 0.6:
            return None
        if "enum" in field or "const" in field:
            return rng.choice(field.get("enum", [field.get("const")]))
        if field.get("type") == "boolean":
            return rng.random() < 0.5
        if field.get("type") in ("integer", "number"):
            number = (default or 2) * rng.choice((0.5, 2, 5))
            number = min(number, field.get("maximum", field.get("le", number)))
            return max(round(number), 1) if field["type"] == "integer" else number
        return None

    def venue(self, fundamentals):
        rng = self.rng
        safeguards = self.kinds("safeguard", 0, 4)
        mechanism = self.kinds("mechanism", 1, 1)[-1]
        if self.wanted[1] in CONTINUOUS_RULES:
            mechanism = "continuous"
        elif mechanism != "continuous" and rng.random() < 0.9:  # or it would be refused
            safeguards = [kind for kind in safeguards if kind not in CONTINUOUS_RULES]
        table = {
            "tick": rng.choice((1.0, 0.25, 0.01)),
            "mechanism": self.part("mechanism", mechanism),
            "safeguards": {f"s{i}": self.part("safeguard", k) for i, k in enumerate(safeguards)},
            "intake": rng.choice(("arrival", "step")),
            "empty_side": rng.choice(("hold", "last_trade", "other_side")),
        }
        if fundamentals:
            table["fundamental"] = list(fundamentals)[-1]
        if rng.random() < (0.3 if fundamentals else 0.8):
            table["start_price"] = 100
        if rng.random() < 0.3:
            table |= {"min_price": rng.choice((0, 97, 100)), "max_price": rng.choice((100, 102))}
        return table

    def group(self, kind, schedules, is_scheduled):
        rng = self.rng
        table = self.part("trader", kind)
        table |= {"count": rng.choice((1, 1, 2, 5)), "latency": rng.choice(LATENCIES)}
        table["venue"] = "a" if "other" in table else rng.choice(["a", *self.venues])
        if schedules and (is_scheduled or rng.random() < 0.4):
            table["schedule"] = rng.choice(list(schedules))
        if kind in HOLDERS:
            table["position"] = rng.choice((50, 50, -50))
        elif rng.random() < 0.1:
            table |= {"position": 50, "cash": 1000.5}
        return table

    def scenario(self):
        rng = self.rng
        values = ["constant"] if rng.random() < 0.9 else []
        values += self.kinds("fundamental", 0, 1)
        fundamentals = {f"f{i}": self.part("fundamental", kind) for i, kind in enumerate(values)}
        schedules = {
            f"turns{i}": self.part("schedule", kind)
            for i, kind in enumerate(self.kinds("schedule", 0, 1))
        }
        traders = {
            f"t{i}": self.group(kind, schedules, i == 0)
            for i, kind in enumerate(self.kinds("trader", 1, 5))
        }
        for venue in self.venues if rng.random() < 0.7 else ():  # so that there is a market
            flow = {"kind": "noise", "count": 9, "rate": 2.0, "log_distance": 0.5, "size": 20}
            traders[f"flow_{venue}"] = flow | {"venue": venue, "cancel_chance": 0.05}
        if rng.random() < 0.3:  # so that rules meet cascades
            traders["stops"] = self.group("stop_loss", {}, False) | {"count": 8}
        measures = enumerate(self.kinds("measure", 0, 2))
        return {
            "duration": f"{STEPS * STEP}ns",
            "step": f"{STEP if rng.random() < 0.85 else 0}ns",
            "fee_aware": rng.random() < 0.3,
            "fundamentals": fundamentals,
            "venues": {name: self.venue(fundamentals) for name in self.venues},
            "schedules": schedules,
            "traders": traders,
            "measures": {f"m{i}": self.part("measure", kind) for i, kind in measures},
        }
