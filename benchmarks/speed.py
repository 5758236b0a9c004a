"""Time each row in `rows/` in yardsticks, the CPU time of yardstick.c in this same run.

python benchmarks/speed.py [--repeats 3] [WORD ...]     only the rows whose names hold a word
"""

import argparse
import pkgutil
from importlib import import_module

from harness import HERE, cpu_seconds, yardstick


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    words = [word.lower() for word in arguments.words] or [""]
    modules = pkgutil.iter_modules([str(HERE / "rows")])
    rows = [row for module in modules for row in import_module(f"rows.{module.name}").ROWS]
    print(f"{'Work':<58}{'Seconds':>8}{'Yardsticks':>12}{'Target':>8}")
    for row in rows:
        if any(word in row.name.lower() for word in words):
            work = row.prepare()
            # Interleaved, so that both meet the same machine; the least is the least disturbed.
            times = [(yardstick(), cpu_seconds(work)) for _ in range(arguments.repeats)]
            unit, seconds = map(min, zip(*times, strict=True))
            verdict = "met" if seconds / unit <= row.target else "missed"
            figures = f"{seconds:>8.2f}{seconds / unit:>12.2f}{row.target:>8g}"
            print(f"{row.name:<58}{figures}  {verdict}", flush=True)


if __name__ == "__main__":
    main()
