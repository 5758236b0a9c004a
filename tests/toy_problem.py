"""A market whose metrics are known functions of its knobs, with noise."""

import orderlab as ol


class Bowl(ol.Observer):
    def __init__(self, x: float, y: int, noise: float, wait: ol.Duration, fragile: bool):
        if fragile and y == 0:
            raise ol.InputError("y cannot be 0")
        self.x, self.y, self.noise, self.wait, self.fragile = x, y, noise, wait, fragile

    def metrics(self):
        if self.fragile and self.x < 0.2:
            raise RuntimeError("it broke")
        noise = self.rng.normal(0, self.noise)
        cost = (self.x - 0.7) ** 2 + ((self.y - 30) / 100) ** 2 + noise
        return {
            "cost": None if self.fragile and self.x > 0.9 else cost,
            "near": self.x**2 + self.y / 100,
            "far": (1 - self.x) ** 2 + self.y / 100,
            "step": 10 * (self.x > 0.5) + noise,
            "seconds": self.wait / 1e9,
        }


KNOBS = {"x": 0.5, "y": 50, "noise": 0.005, "wait": "1s", "fragile": False}
BOWL = {
    "duration": "1s",
    "params": KNOBS,
    "venues": {"main": {"start_price": 100}},
    "measures": {"bowl": {"kind": Bowl, **{knob: f"${knob}" for knob in KNOBS}}},
}
RANGES = {"x": (0.0, 1.0), "y": (0, 100)}
