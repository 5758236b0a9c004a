"""The matrix, what each cell costs, and the cells that are left out."""

from collections.abc import Sequence
from functools import partial

import polars as pl

from orderlab.lab.frames import bounds
from orderlab.params import Metric
from orderlab.results import charts
from orderlab.studies.policies.pairings import NO_THREAT, NO_TRADE_CHANGED, Pairing, sign
from orderlab.studies.policies.rules import NAMES
from orderlab.studies.policies.threats import Threat
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import written
from orderlab.workflows.replicate.study import Cells, Exhibit

_NOT_TRIED = "not tried"
_SHADES = {"helps": "#b9dcf0", "unclear": "#edf0f3", "harms": "#f6cdb0", _NOT_TRIED: "#ffffff"}
# As version 0.1.0 stored them
_EARLIER = dict(
    zip(("lower", "unclear or the same", "higher", "makes no sense"), _SHADES, strict=True)
)
_COST_SHADES = {"a clear cost": "#f6cdb0", "no clear cost": "#edf0f3"}
_WORSE = {"spread": 1, "volume": -1, "price error": 1, "depth": -1, "volatility": 1}
_COSTS_DRAWN = ("spread", "volume", "price error")


def _short(value: float, plus: str = "") -> str:
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return _short(value / size, plus) + letter
    return f"{value:{plus}.{3 if abs(value) >= 10 else 2}g}" if value else "0"


def _matrix(
    threats: Sequence[Threat], pairings: Sequence[Pairing], *outcomes: Cells
) -> pl.DataFrame:
    """One row a cell. Changes are in the metric's own unit."""
    done = {
        (one.threat, one.rule): (one, runs) for one, runs in zip(pairings, outcomes, strict=True)
    }
    rows: list[dict[str, object]] = []
    for threat in threats:
        for rule, name in NAMES.items():
            rows.append({"threat": threat.name, "rule": name, "outcome": _NOT_TRIED})
            if rule in threat.inapplicable:
                rows[-1]["reason"] = threat.inapplicable[rule]
                continue
            pairing, runs = done[threat, rule]
            found = pairing.effect_on(runs, threat.harm)
            rows[-1] |= {
                **dict(zip(("outcome", "reason"), pairing.outcome(runs), strict=True)),
                "metric": threat.harm.name,
                "unit": threat.harm.unit,
                "pairs": found.pairs,
                "baseline": found.baseline,
                **dict(zip(("change", "low", "high"), bounds(found.change), strict=True)),
            }
    return pl.DataFrame(rows, infer_schema_length=None)


def _draw_matrix(table: pl.DataFrame) -> "charts.Chart":
    table = table.with_columns(pl.col("outcome").replace(_EARLIER))
    headings, texts = {}, []
    for row in table.iter_rows(named=True):
        if row["change"] is None:
            texts.append("" if row["outcome"] == _NOT_TRIED else "undefined")
            continue
        is_share = row["unit"] == "fraction"
        change, low, high = (
            row[key] * (100 if is_share else 1) for key in ("change", "low", "high")
        )
        lead = "profit" if row.get("is_fee") else row["outcome"]
        texts.append(f"{lead} {_short(change, '+')}\n{_short(low)} to {_short(high)}")
        if row["reason"] == NO_TRADE_CHANGED:
            texts[-1] = "unclear\nno trade changed"
        if not row.get("is_fee") and row["threat"] not in headings:
            level = Metric("", row["unit"]).format(row["baseline"])
            idle = "\nDID NOTHING CLEAR" * (row["reason"] == NO_THREAT)
            headings[row["threat"]] = (
                f"{row['threat']}\n{row['metric']}\n{level} with no rule{idle}"
            )
    table = table.with_columns(pl.col("threat").replace(headings), text=pl.Series(texts))
    return charts.matrix.text_matrix(
        table, "threat", "rule", "text", "outcome", _SHADES, note="reason"
    )


def _threats(pairings: Sequence[Pairing], *outcomes: Cells) -> pl.DataFrame:
    rows = {}
    for each, runs in zip(pairings, outcomes, strict=True):
        if (threat := each.threat).is_controlled and threat not in rows:
            added = each.threat_alone(runs)
            remark = "" if sign(added) > 0 else NO_THREAT
            rows[threat] = (
                threat.name,
                threat.harm.name,
                written(added, threat.harm.change_unit),
                remark,
            )
    names = ["threat", "harm", "what the threat adds", "remark"]
    return pl.DataFrame(list(rows.values()), schema=names, orient="row")


def _costs(pairings: Sequence[Pairing], *outcomes: Cells) -> pl.DataFrame:
    """One row for each cell and cost, as a share of the calm day's figure without the rule."""
    rows = [
        (each.threat.name, NAMES[each.rule], cost, *bounds(change), sign(change) == _WORSE[cost])
        for each, runs in zip(pairings, outcomes, strict=True)
        for cost, change in each.costs(runs).items()
    ]
    names = ["threat", "rule", "cost", "change", "low", "high", "is_worse"]
    return pl.DataFrame(rows, schema=names, orient="row", infer_schema_length=None)


def _draw_costs(table: pl.DataFrame) -> "charts.Chart":
    rows, drawn = [], table.filter(pl.col("cost").is_in(_COSTS_DRAWN))
    for threat in table["threat"].unique(maintain_order=True):
        for rule in (each for each in NAMES.values() if each in table["rule"]):
            costs = drawn.filter(threat=threat, rule=rule).drop_nulls("change")
            lines = [
                f"{cost} {_short(100 * change, '+')}%"
                for cost, change in costs.select("cost", "change").rows()
            ]
            shade = list(_COST_SHADES)[not costs["is_worse"].any()] if lines else _NOT_TRIED
            rows.append((threat, rule, "\n".join(lines), shade))
    cells = pl.DataFrame(rows, schema=["market", "rule", "text", "outcome"], orient="row")
    shades = _COST_SHADES | {_NOT_TRIED: _SHADES[_NOT_TRIED]}
    return charts.matrix.text_matrix(cells, "market", "rule", "text", "outcome", shades)


def _side_by_side(pairings: Sequence[Pairing], *outcomes: Cells) -> pl.DataFrame:
    rows = [
        {
            "threat": each.threat.name,
            "rule": NAMES[each.rule],
            "outcome": each.outcome(runs)[0],
            "measure": (harm := each.threat.harm).name,
            "change": written(each.effect_on(runs, harm).change, harm.change_unit),
            **{
                f"calm {cost}": None
                if isinstance(change, Undefined)
                else written(change, "fraction")
                for cost, change in each.costs(runs).items()
            },
        }
        for each, runs in zip(pairings, outcomes, strict=True)
    ]
    return pl.DataFrame(rows, infer_schema_length=None)


def _inapplicable(threats: Sequence[Threat]) -> pl.DataFrame:
    rows = [
        (threat.name, name, threat.inapplicable[rule])
        for threat in threats
        for rule, name in NAMES.items()
        if rule in threat.inapplicable
    ]
    return pl.DataFrame(rows, schema=["threat", "rule", "reason"], orient="row")


def exhibits_of(threats: Sequence[Threat], pairings: tuple[Pairing, ...]) -> list[Exhibit]:
    return [
        Exhibit(
            "matrix",
            "What each rule does to each threat",
            pairings,
            partial(_matrix, threats, pairings),
            _draw_matrix,
            "The paired change in the harm, with its interval, which is corrected for the number "
            "of cells. A fall changes by percentage points. A table below says why a blank cell "
            "is not tried.",
        ),
        Exhibit(
            "threats",
            "Whether each threat did anything",
            pairings,
            partial(_threats, pairings),
            caption="Against the same day without it, where that was run, with 95% intervals.",
        ),
        Exhibit(
            "costs",
            "What each rule costs on a calm day in the same market",
            pairings,
            partial(_costs, pairings),
            _draw_costs,
            "A cost is clear if its own 95% interval, uncorrected, shows a wider spread, less "
            "volume or a larger price error. Price error needs a fundamental value.",
        ),
        Exhibit(
            "trade-offs",
            "What each rule buys, beside what it costs",
            pairings,
            partial(_side_by_side, pairings),
            caption="The interval of the change is corrected. Costs are shares of the calm day "
            "without the rule, with uncorrected 95% intervals.",
        ),
        Exhibit("senseless", "Pairings that are not tried", (), partial(_inapplicable, threats)),
    ]
