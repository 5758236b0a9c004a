"""Time `read_prices` on a large CSV against a bare Polars read of the same file.

    python benchmarks/reading.py [--rows 10000000] [--repeats 3]

Every read runs in a fresh process, so that its peak memory is its own. Needs Linux or macOS.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from orderlab.data.prices.reader import read_prices

TARGET_RATIO = 3
TARGET_BYTES = 2e9
START_MILLISECONDS = 1_709_562_600_000
TIME_STYLES = ("ISO text", "epoch ms")


def write_trades(path: Path, rows: int, time_style: str) -> None:
    """Trades about 20 ms apart, with a time, a price in cents and a size."""
    rng = np.random.default_rng(1)
    times = pl.Series(START_MILLISECONDS + rng.integers(0, 40, rows).cumsum())
    trades = {
        "time": times.cast(pl.Datetime("ms")) if time_style == "ISO text" else times,
        "price": (500 * np.exp(rng.normal(0, 2e-5, rows).cumsum())).round(2),
        "size": rng.integers(1, 1000, rows),
    }
    pl.DataFrame(trades).write_csv(path)


def measure(read: Callable[[Path], pl.DataFrame], path: Path, rows: int) -> tuple[float, int]:
    """The CPU seconds that one read takes, and the process's peak memory in bytes."""
    start = time.process_time()
    frame = read(path)
    seconds = time.process_time() - start
    if frame.height != rows:
        raise RuntimeError(f"read {frame.height} of {rows} rows")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak * (1 if sys.platform == "darwin" else 1024)


def bare_read(path: Path) -> pl.DataFrame:
    """Polars with no options, which leaves ISO times as text."""
    return pl.read_csv(path)


def in_fresh_process(function: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="the quickest read counts")
    arguments = parser.parse_args()
    rows = arguments.rows
    target = f"within {TARGET_RATIO} times Polars, under {TARGET_BYTES / 1e9:g} GB"
    print(f"{rows:,} rows; target: {target}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "trades.csv"
        for style in TIME_STYLES:
            in_fresh_process(write_trades, path, rows, style)
            bare, ours = [], []
            for _ in range(arguments.repeats):
                bare.append(in_fresh_process(measure, bare_read, path, rows))
                ours.append(in_fresh_process(measure, read_prices, path, rows))
            ratio, peak = min(ours)[0] / min(bare)[0], max(peak for _, peak in ours)
            verdict = "met" if ratio <= TARGET_RATIO and peak < TARGET_BYTES else "MISSED"
            print(
                f"{style} ({path.stat().st_size / 1e6:.0f} MB): {ratio:.2f} times Polars "
                f"({min(ours)[0]:.2f} against {min(bare)[0]:.2f} CPU seconds), "
                f"peak {peak / 1e9:.2f} GB: {verdict}"
            )


if __name__ == "__main__":
    main()
