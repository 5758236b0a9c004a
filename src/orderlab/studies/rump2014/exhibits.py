"""The thesis's kinds of figure."""

import polars as pl

from orderlab.results import charts
from orderlab.studies.rump2014 import experiments as grids
from orderlab.studies.rump2014.search_findings import CROWDING, SPEED
from orderlab.studies.rump2014.searches import D10, D11, D11_DRAWS, Evolution, SearchRuns
from orderlab.workflows.behaviour.patterns import ratio_map
from orderlab.workflows.replicate.study import Cells, Exhibit

_TITLES = {"overshoot": "Overshoot (ticks)", "response_time": "Response time (steps)"}


def _by_chartists(metric: str) -> Exhibit:
    def table(as_run: Cells, text: Cells) -> pl.DataFrame:
        return pl.concat(
            runs.estimates(metric).with_columns(profile=pl.lit(name))
            for name, runs in (("as-run", as_run), ("text", text))
        )

    return Exhibit(
        f"chartists-{metric}",
        f"{_TITLES[metric]} by the number of chartists",
        (grids.CHARTISTS, grids.TEXT_CHARTISTS),
        table,
        lambda table: charts.estimates.line_band(
            table, x="chartists", series="profile", y_title=_TITLES[metric]
        ),
        "As the thesis's Figure 21: means with 95% intervals.",
    )


def _levels(runs: Cells) -> pl.DataFrame:
    return runs.estimates("overshoot").with_columns(
        cluster=pl.Series(list(grids.CLUSTER_LEVELS)),
        thesis=pl.Series([levels[0] for levels in grids.CLUSTER_LEVELS.values()]),
    )


def _draw_levels(table: pl.DataFrame) -> "charts.Chart":
    thesis = table.select("cluster", estimate="thesis")
    title = _TITLES["overshoot"]
    return charts.estimates.line_band(
        table, "cluster", y_title=title, reference=thesis, reference_label="Thesis"
    )


def _course(search: Evolution, count: str) -> Exhibit:
    def table(course: SearchRuns) -> pl.DataFrame:
        mean, sd, keys = pl.col("mean"), pl.col("sd"), (count, "maker_latency", "chartist_latency")
        rows = course.behaviour.tables["generations"].filter(pl.col("name").is_in(keys))
        return rows.select("generation", key="name", estimate=mean, low=mean - sd, high=mean + sd)

    return Exhibit(
        f"{search.name}-course",
        f"The course of the search {search.name} (as-run)",
        search,
        table,
        lambda table: charts.estimates.line_band(
            table, x="generation", series="key", y_title="Traders, or steps"
        ),
        "As the thesis's Figure 11: the population's mean and one deviation.",
    )


def _clusters(search: Evolution) -> Exhibit:
    def table(course: SearchRuns) -> pl.DataFrame:
        means = course.behaviour.clusters.drop(pl.selectors.ends_with("_sd_mean"))
        rounded = means.with_columns(pl.selectors.float().round_sig_figs(3))
        return rounded.rename(lambda name: name.removesuffix("_mean"))

    title, caption = f"Clusters of {search.name} (as-run)", "As the thesis's Tables 12 and 13."
    return Exhibit(f"{search.name}-clusters", title, search, table, caption=caption)


def _map(draws: SearchRuns) -> pl.DataFrame:
    crowding, speed = draws.runs.select(CROWDING, SPEED)
    return ratio_map(draws.runs, crowding, speed, ["overshoot"])


def _draw_map(table: pl.DataFrame) -> "charts.Chart":
    return charts.estimates.heat_map(
        table.with_columns(value=pl.col("mean").clip(1).log10()),
        x_title="Chartists to a maker",
        y_title="Makers' latency over chartists'",
        value_title="log10 of overshoot",
    )


EXHIBITS = [
    Exhibit(
        "levels",
        "Overshoot at each cluster's setting (as-run)",
        grids.CLUSTERS,
        _levels,
        _draw_levels,
    ),
    *map(_by_chartists, _TITLES),
    Exhibit(
        "ratios",
        "Overshoot by the two ratios (as-run)",
        D11_DRAWS,
        _map,
        _draw_map,
        "As the thesis's Figure 34, over D11's draws. A mean under one tick is drawn as one.",
    ),
    _course(D10, "makers"),
    _course(D11, "chartists"),
    *map(_clusters, (D10, D11)),
]
