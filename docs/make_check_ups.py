"""Check every shipped market, and write the verdicts for `appraise` and the studies' pages.

Run it after a change to a shipped market: `python docs/make_check_ups.py [SCENARIO ...]`.
"""

import re
import sys
import tomllib
from pathlib import Path

import tomlkit

import orderlab as ol
from orderlab.scenario.files import shipped_scenarios
from orderlab.workflows.check.result import AT_RISK
from orderlab.workflows.check.shipped import VERDICTS

PAGES = Path(__file__).parent / "studies"
HEADER = "| Market | One lot | Impact | Round trips | Level | Shortest delay felt |\n" + "|---" * 6


def checked(name: str) -> dict[str, str]:
    result = ol.check(name, runs=20)
    print(result.headline, *result.verdicts["finding"], sep="\n  ", flush=True)
    verdicts = dict(result.verdicts.select("id", "verdict").iter_rows())
    felt = result.evidence.filter(id="delay").filter(
        result.evidence.filter(id="delay")["mean"] >= 0.5
    )
    return verdicts | {"delay": felt["case"][0] if felt.height else "none found"}


def main(names: list[str]) -> None:
    known = tomllib.loads(VERDICTS.read_text()) if VERDICTS.exists() else {}
    for name in names or shipped_scenarios():
        known[name] = checked(name)
        VERDICTS.write_text("# Written by docs/make_check_ups.py.\n" + tomlkit.dumps(known))
    for page in PAGES.glob("*.md"):
        rows = [
            f"\n| `{name}` | {' | '.join(each[key] for key in [*AT_RISK, 'delay'])} |"
            for name, each in sorted(known.items())
            if name.startswith(f"{page.stem}/")
        ]
        table = re.escape(HEADER) + r"\|(\n\|.*)*"
        page.write_text(re.sub(table, HEADER + "|" + "".join(rows), page.read_text()))


if __name__ == "__main__":
    main(sys.argv[1:])
