"""The yardstick's own workload, on the engine."""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from Cython.Build import cythonize
from harness import BUILD, HERE, Row
from setuptools import Distribution, Extension

import orderlab as ol

DURATION = 2_751_400_000  # nanoseconds in which the traders take 3 million turns


class PlainRandomTrader(ol.Trader):
    order = 0

    def on_wake(self) -> None:
        rng = self.rng
        self.cancel(self.order)
        side = rng.sign()
        self.order = self.limit(side, 128 + side * rng.integers(-20, 11), rng.integers(1, 6))
        self.wake_in(rng.exponential(1e6))


@cache
def compiled_traders() -> Any:
    source = Extension("big_traders", [str(HERE / "big_traders.py")], extra_compile_args=["-O2"])
    headers = str(Path(ol.__file__).parent.parent)
    modules = cythonize([source], build_dir=str(BUILD), include_path=[headers], quiet=True)
    build: Any = Distribution({"ext_modules": modules}).get_command_obj("build_ext")
    build.build_lib = build.build_temp = str(BUILD)
    build.ensure_finalized()
    build.run()
    sys.path.insert(0, str(BUILD))
    return import_module("big_traders")


def big_market(random_trader: type, traders: int = 990) -> Any:
    simulation = ol.Simulation(seed=42, record="metrics")
    for _ in range(traders):
        simulation.add(random_trader(), name="random")
    for _ in range(10):
        simulation.add(compiled_traders().Maker(), name="makers")
    return simulation


def _prepare(compiled: bool) -> Callable[[], object]:
    traders = compiled_traders()
    random_trader = traders.RandomTrader if compiled else PlainRandomTrader
    return lambda: big_market(random_trader).advance(DURATION)


ROWS = [
    Row("The yardstick's workload on the engine", 3, lambda: _prepare(compiled=True)),
    Row("The same with 990 traders in plain Python", 16, lambda: _prepare(compiled=False)),
]
