"""Several binned distributions at a glance."""

import altair as alt
import polars as pl

from orderlab.results.charts import data
from orderlab.results.charts.theme import colour_by, themed

_COLUMNS = 3


@themed
def binned_panels(frame: pl.DataFrame, panel: str) -> alt.FacetChart:
    """A line for each `source` of the `share` in each bin. The last bin's `up_to` is null."""
    labels = ["more" if end is None else f"{float(f'{end:.3g}'):,g}" for end in frame["up_to"]]
    table = frame.select(
        panel=panel,
        series="source",
        share=pl.col("share").round(4),
        place=pl.int_range(pl.len()).over(panel, "source"),
    ).with_columns(bin=pl.Series(labels))
    order = alt.EncodingSortField("place", op="min")
    chart: alt.FacetChart = (
        alt.Chart(data.inline(table), width=190, height=110)
        .mark_line(strokeWidth=1.6, point=True)
        .encode(
            alt.X("bin:N", sort=order, title=None, axis=alt.Axis(labelAngle=-45)),
            alt.Y("share:Q", title=None, axis=alt.Axis(format="%", tickCount=3)),
            colour_by(data.distinct(table["series"])),
            tooltip=["series:N", "bin:N", "share:Q"],
        )
        .facet(
            alt.Facet("panel:N", sort=data.distinct(table["panel"]), title=None), columns=_COLUMNS
        )
        .resolve_scale(x="independent", y="independent")
    )
    return chart
