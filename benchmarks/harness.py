"""What the benchmarks share: the yardstick, and the rows that are measured in it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from orderlab.lab.worker import simulate
from orderlab.scenario.scenario import load_scenario

HERE = Path(__file__).parent
BUILD = HERE.parent / "build" / "benchmarks"


@dataclass(frozen=True)
class Row:
    """`prepare` returns the work to time. `target` is in yardsticks."""

    name: str
    target: float
    prepare: Callable[[], Callable[[], object]]


def runs_of(
    scenario: str, runs: int = 1, params: Mapping[str, Any] | None = None
) -> Callable[[], Callable[[], object]]:
    """Whole runs as an experiment makes them: set-up, trading and metrics."""

    def prepare() -> Callable[[], object]:
        loaded = load_scenario(scenario, params)
        return lambda: [simulate(loaded, seed) for seed in range(1, runs + 1)]

    return prepare


@cache
def _yardstick_program() -> Path:
    program = BUILD / "yardstick"
    program.parent.mkdir(parents=True, exist_ok=True)
    compiler = os.environ.get("CC", "cc").split()
    flags = ["-O3", "-ffp-contract=off", HERE / "yardstick.c", "-lm", "-o", program]
    subprocess.run([*compiler, *flags], check=True)
    return program


def yardstick() -> float:
    """CPU seconds of the plain C workload, now."""
    return float(subprocess.check_output([_yardstick_program()], text=True).split()[0])


def python_with(name: str, packages: list[str]) -> str:
    """The interpreter of an environment that holds a peer."""
    python = BUILD / name / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", python.parent.parent], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", *packages], check=True)
    return str(python)


def cpu_seconds(work: Callable[[], object]) -> float:
    began = time.process_time()
    work()
    return time.process_time() - began
