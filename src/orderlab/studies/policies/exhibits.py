"""The matrix, what each cell costs, and the cells that are left out."""

import polars as pl

from orderlab.lab.frames import bounds
from orderlab.params import Metric
from orderlab.results import charts
from orderlab.stats import Estimate
from orderlab.studies.policies.pairings import PAIRINGS
from orderlab.studies.policies.rules import FEE_RULES, NAMES
from orderlab.studies.policies.threats import THREATS
from orderlab.undefined import Undefined
from orderlab.workflows.replicate.checks import written
from orderlab.workflows.replicate.study import Cells, Exhibit

_INAPPLICABLE = "makes no sense"
_SHADES = {
    "lower": "#b9dcf0",
    "unclear or the same": "#edf0f3",
    "higher": "#f6cdb0",
    _INAPPLICABLE: "#ffffff",
}
_COST_SHADES = {"a clear cost": "#f6cdb0", "no clear cost": "#edf0f3", "not tried": "#ffffff"}
_WORSE = {"spread": 1, "volume": -1, "price error": 1}


def _sign(change: Estimate | Undefined) -> int:
    _, low, high = bounds(change)
    return 0 if low is None or high is None else (low > 0) - (high < 0)


def _short(value: float, sign: str = "") -> str:
    for size, letter in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return _short(value / size, sign) + letter
    return f"{value:{sign}.{3 if abs(value) >= 10 else 2}g}" if value else "0"


def _matrix(*outcomes: Cells) -> pl.DataFrame:
    """One row a cell. Changes are in the metric's own unit."""
    done = {
        (each.threat, each.rule): (each, runs)
        for each, runs in zip(PAIRINGS, outcomes, strict=True)
    }
    rows: list[dict[str, object]] = []
    for threat in THREATS:
        for rule, name in NAMES.items():
            rows.append({"threat": threat.name, "rule": name, "outcome": _INAPPLICABLE})
            if rule in threat.inapplicable:
                rows[-1]["reason"] = threat.inapplicable[rule]
                continue
            pairing, runs = done[threat, rule]
            found = pairing.effect_on(runs, pairing.judged)
            rows[-1] |= {
                "outcome": list(_SHADES)[1 + _sign(found.change)],
                "metric": pairing.judged.name,
                "unit": pairing.judged.unit,
                "is_fee": rule in FEE_RULES,
                "pairs": found.pairs,
                "baseline": found.baseline,
                **dict(zip(("change", "low", "high"), bounds(found.change), strict=True)),
            }
    return pl.DataFrame(rows, infer_schema_length=None)


def _draw_matrix(table: pl.DataFrame) -> "charts.Chart":
    headings, texts = {}, []
    for row in table.iter_rows(named=True):
        if row["change"] is None:
            texts.append("" if row["reason"] else "undefined")
            continue
        is_share = row["unit"] == "fraction"
        change, low, high = (
            row[key] * (100 if is_share else 1) for key in ("change", "low", "high")
        )
        lead = "profit " if row["is_fee"] else ""
        texts.append(f"{lead}{_short(change, '+')}\n{_short(low)} to {_short(high)}")
        if not row["is_fee"] and row["threat"] not in headings:
            level = Metric("", row["unit"]).format(row["baseline"])
            headings[row["threat"]] = f"{row['threat']}\n{row['metric']}\n{level} with no rule"
    table = table.with_columns(pl.col("threat").replace(headings), text=pl.Series(texts))
    return charts.matrix.text_matrix(
        table, "threat", "rule", "text", "outcome", _SHADES, note="reason"
    )


def _costs(*outcomes: Cells) -> pl.DataFrame:
    """One row for each cell and cost, as a share of the calm day's figure without the rule."""
    rows = [
        (each.threat.name, NAMES[each.rule], cost, *bounds(change), _sign(change) == _WORSE[cost])
        for each, runs in zip(PAIRINGS, outcomes, strict=True)
        for cost, change in each.costs(runs).items()
    ]
    names = ["threat", "rule", "cost", "change", "low", "high", "is_worse"]
    return pl.DataFrame(rows, schema=names, orient="row", infer_schema_length=None)


def _draw_costs(table: pl.DataFrame) -> "charts.Chart":
    rows = []
    for threat in THREATS:
        for rule in NAMES.values():
            costs = table.filter(threat=threat.name, rule=rule).drop_nulls("change")
            lines = [
                f"{cost} {_short(100 * change, '+')}%"
                for cost, change in costs.select("cost", "change").rows()
            ]
            shade = 2 if costs.is_empty() else 0 if costs["is_worse"].any() else 1
            rows.append((threat.name, rule, "\n".join(lines), list(_COST_SHADES)[shade]))
    cells = pl.DataFrame(rows, schema=["market", "rule", "text", "outcome"], orient="row")
    return charts.matrix.text_matrix(cells, "market", "rule", "text", "outcome", _COST_SHADES)


def _side_by_side(*outcomes: Cells) -> pl.DataFrame:
    return pl.DataFrame(
        {
            "threat": each.threat.name,
            "rule": NAMES[each.rule],
            "measure": each.judged.name,
            "change": written(each.effect_on(runs, each.judged).change, each.judged.unit),
            **{
                f"calm {cost}": None
                if isinstance(change, Undefined)
                else written(change, "fraction")
                for cost, change in each.costs(runs).items()
            },
        }
        for each, runs in zip(PAIRINGS, outcomes, strict=True)
    )


def _inapplicable() -> pl.DataFrame:
    rows = [
        (threat.name, name, threat.inapplicable[rule])
        for threat in THREATS
        for rule, name in NAMES.items()
        if rule in threat.inapplicable
    ]
    return pl.DataFrame(rows, schema=["threat", "rule", "reason"], orient="row")


EXHIBITS = [
    Exhibit(
        "matrix",
        "What each rule does to each threat",
        PAIRINGS,
        _matrix,
        _draw_matrix,
        "The paired change in the harm, with its 95% interval; a fall of the price changes by "
        "percentage points. For a fee it is the change in the culprit's profit. A blank cell makes "
        "no sense; a table below says why.",
    ),
    Exhibit(
        "costs",
        "What each rule costs on a calm day in the same market",
        PAIRINGS,
        _costs,
        _draw_costs,
        "A cost is clear if the whole 95% interval shows a wider spread, less volume or a larger "
        "price error. The ramper's market has no fundamental value, and so no price error.",
    ),
    Exhibit(
        "trade-offs",
        "What each rule buys, beside what it costs",
        PAIRINGS,
        _side_by_side,
        caption="Brackets hold 95% intervals. Costs are shares of the calm day without the rule.",
    ),
    Exhibit("senseless", "Pairings that make no sense", (), _inapplicable),
]
