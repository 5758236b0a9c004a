"""Write the policy study's counts, tables and picture into its page, from a stored result.

orderlab replicate policies --out DIR
python docs/make_policy_page.py DIR
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path

import polars as pl

import orderlab as ol
from orderlab.results.report.page import Figure, Page, save_figures
from orderlab.studies.policies.pairings import NO_TRADE_CHANGED

DOCS = Path(__file__).parent
COUNTS = "Of the {} cells, the rule helps in {} and harms in {}, and {} are unclear."
MARKETS = {
    "Stop-loss cascade": "The sandbox",
    "Large seller": "Gao's",
    "Large seller, tuned market": "Gao's, tuned",
}


def table(rows: list[list[str]]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def outcomes(matrix: pl.DataFrame) -> str:
    def word(outcome: str, reason: str | None) -> str:
        marked = {"helps": "**helps**", "harms": "*harms*", "not tried": ""}.get(outcome, outcome)
        return marked + "\N{DAGGER}" * (reason == NO_TRADE_CHANGED)

    rows = [["Rule", *matrix["threat"].unique(maintain_order=True)]]
    for (rule,), cells in matrix.group_by("rule", maintain_order=True):
        rows.append([str(rule), *(word(*each) for each in cells["outcome", "reason"].rows())])
    counts = [matrix.filter(outcome=each).height for each in ("helps", "harms", "unclear")]
    pairs = matrix.group_by("threat", maintain_order=True).agg(pl.max("pairs"))["pairs"]
    rows.append(["Pairs of runs", *map(str, pairs)])
    return f"{COUNTS.format(sum(counts), *counts)}\n\n{table(rows)}"


def costs(trade_offs: pl.DataFrame) -> str:
    names = ["volume", "spread", "depth", "volatility"]
    rows = [["Change on a calm day", "Market", *map(str.capitalize, names)]]
    for rule, short in {"Transaction tax": "Tax", "Coarser tick": "Tick"}.items():
        for threat, market in MARKETS.items():
            (row,) = trade_offs.filter(rule=rule, threat=threat).to_dicts()
            rows.append([short, market, *(row[f"calm {name}"] for name in names)])
    return table(rows)


def main(folder: str) -> None:
    result, page = ol.load(folder), DOCS / "studies" / "policies.md"
    text = page.read_text("utf-8")
    written = {
        "outcomes": outcomes(result.tables["exhibit-matrix"]),
        "costs": costs(result.tables["exhibit-trade-offs"]),
    }
    for name, part in written.items():
        text = re.sub(f"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\1\n{part}\n\n\2", text)
    page.write_text(text, "utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        figure = Figure("policies", result.plot("matrix"), "")
        (picture,) = save_figures(Page("", "", [figure]), scratch, ["png"])
        shutil.copy(picture, DOCS / "images")


if __name__ == "__main__":
    main(*sys.argv[1:])
