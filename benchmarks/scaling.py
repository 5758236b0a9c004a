"""How time and memory grow with the work, and what a second core buys.

    python benchmarks/scaling.py [growth|memory|cores|startup ...]

Each measurement has a process of its own. Needs Linux or macOS, and an idle machine.
"""

import multiprocessing
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

from harness import cpu_seconds, yardstick

import orderlab as ol

SMALL = {
    "step": "100ms",
    "duration": "90s",
    "fundamentals": {"value": {"kind": "constant", "value": 1000}},
    "venues": {"main": {"tick": 0.25}},
    "traders": {"noise": {"kind": "noise"}, "makers": {"kind": "market_maker", "count": 2}},
}


def _with_peak(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result, peak = work(*arguments), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return result, peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """What the work returns, and its process's peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


class Stacker(ol.Trader):
    """Rests orders at scattered prices, then cancels them."""

    def __init__(self, orders: int) -> None:
        self.orders = orders

    def on_wake(self) -> None:
        for _ in range(self.orders):
            self.limit(ol.BUY, self.rng.integers(1, 10**9), 1)
        self.cancel_all()


def _seconds(params: dict[str, Any]) -> float:
    def run() -> None:
        ol.Simulation.from_scenario(SMALL, params=params, record="metrics").advance()

    return min(cpu_seconds(run) for _ in range(3))


def growth() -> None:
    cases: dict[str, Callable[[int], dict[str, Any]]] = {
        "traders (from 500)": lambda times: {"traders.makers.count": 500 * times},
        "duration (from 3 hours)": lambda times: {"duration": f"{3 * times}h"},
        "resting orders (from 20,000)": lambda times: {
            "traders.stacker": {"kind": Stacker, "orders": 20_000 * times}
        },
    }
    for name, params in cases.items():
        (once, small), (tenfold, large) = (apart(_seconds, params(times)) for times in (1, 10))
        print(f"Ten times the {name}: {tenfold / once:.1f} times the time, "
              f"{small:.0f} to {large:.0f} MB")  # fmt: skip


def _whole_day() -> None:
    ol.run("gao2024/crash")


def _short_runs(runs: int) -> None:
    ol.sweep(SMALL, params={"duration": "1s"}, runs=runs, jobs=1)


def memory() -> None:
    print(f"A whole Gao day with trades and series: {apart(_whole_day)[1]:.0f} MB")
    few, many = (apart(_short_runs, runs)[1] for runs in (10_000, 100_000))
    print(f"10,000 and 100,000 short runs: {few:.0f} and {many:.0f} MB, {many / few:.2f} times")


def _wall_seconds(duration: str, runs: int, jobs: int) -> float:
    ol.sweep(SMALL, params={"duration": "1s"}, runs=4, jobs=1)  # so that imports are not timed
    began = time.perf_counter()
    ol.sweep(SMALL, params={"duration": duration}, runs=runs, jobs=jobs)
    seconds = time.perf_counter() - began
    from loky import get_reusable_executor

    get_reusable_executor().shutdown()
    return seconds


def cores() -> None:
    for duration, runs in (("90s", 20_000), ("30h", 20)):
        one, two = (apart(_wall_seconds, duration, runs, jobs)[0] for jobs in (1, 2))
        print(f"Runs of {1000 * one / runs:.1f} ms: two cores give {one / two:.2f} times one")


def startup() -> None:
    for arguments in (["-c", "import orderlab"], ["-m", "orderlab", "--help"]):
        times = []
        for _ in range(5):
            began = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
            times.append(time.perf_counter() - began)
        print(f"python {' '.join(arguments)}: {min(times):.2f} s, "
              f"{min(times) / yardstick():.2f} yardsticks")  # fmt: skip


if __name__ == "__main__":
    for benchmark in (growth, memory, cores, startup):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            benchmark()
