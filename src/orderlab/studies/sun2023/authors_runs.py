"""Our crashes against those in the author's own published runs, cell by cell."""

import math
from collections.abc import Iterator

import polars as pl

from orderlab.results import charts
from orderlab.studies.sun2023.authors_figures import CRASH_SIZES
from orderlab.studies.sun2023.claims import Claim
from orderlab.studies.sun2023.experiments import AUTHORS_CELLS, OTHER_READINGS
from orderlab.studies.sun2023.markets import Markets
from orderlab.workflows.replicate.checks import Check
from orderlab.workflows.replicate.study import Exhibit

_ENOUGH_CELLS = 70


def compared(markets: Markets) -> pl.DataFrame:
    """A cell agrees if the two means are within two standard errors of their difference."""
    rows = []
    for at, figures in CRASH_SIZES.items():
        for sigma, (count, author, sd) in zip(AUTHORS_CELLS.sigmas, figures, strict=True):
            runs = markets.runs("crash_size", at, sigma)
            ours, error = runs.mean(), math.sqrt(sd**2 / count + runs.var(ddof=1) / runs.size)
            rows.append((*at, sigma, author, ours, error, bool(abs(ours - author) <= 2 * error)))
    names = ["informed", "uninformed", "noise", "author", "ours", "error", "agrees"]
    return pl.DataFrame(rows, schema=names, orient="row")


def _agreement(markets: Markets) -> Iterator[Check]:
    """More runs would narrow the errors, so too few settle no success."""
    cells = compared(markets)
    count = cells.filter("agrees").height
    holds = count >= _ENOUGH_CELLS
    yield Check(f"in {count} of {cells.height}", holds, not (holds and markets.few_runs))


def _by_reading(*markets: Markets) -> pl.DataFrame:
    return pl.concat(
        compared(each).with_columns(dealer=pl.lit(name))
        for name, each in zip(("re-centred", *OTHER_READINGS), markets, strict=True)
    )


def _draw(table: pl.DataFrame) -> "charts.Chart":
    counts = pl.format("{}: {} agree", "dealer", pl.col("agrees").sum().over("dealer"))
    return charts.samples.against_equality(
        table.with_columns(dealer=counts),
        "author",
        "ours",
        colour="dealer",
        x_title="The author's mean crash",
        y_title="Our mean crash",
    )


CLAIMS = [
    Claim(
        "S34",
        "With batches of 2, the mean crash is that of the author's own published runs",
        "45 structures at noise 0.05 and 0.25, of about 47 runs each",
        f"With 60 runs a cell, the two means are within two standard errors of their difference in "
        f"{_ENOUGH_CELLS} of the 90 cells. The author's own program would agree in about 86",
        (AUTHORS_CELLS,),
        _agreement,
    )
]
EXHIBIT = Exhibit(
    "authors-runs",
    "Our mean crash against the author's, under each reading of the dealer",
    (AUTHORS_CELLS, *AUTHORS_CELLS.controls.values()),
    _by_reading,
    _draw,
    "A point is one structure at one noise, with batches of 2. On the line the two means are "
    "equal. The author's are from github.com/ysun94/data-and-figure.",
)
