"""A twin, with how well it matches its record."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl

from orderlab.errors import InputError
from orderlab.results.report.page import Block, Figure, Section, Table, Text, Tiles
from orderlab.results.result import Result
from orderlab.workflows.twin.scoring import DISTRIBUTIONS, FIGURES

GOOD = 1.2  # times the floor
_FAR_OFF = 0.2  # in total variation
_NOISE = {
    "sign_memory": 0.1,
    "response": 0.1,
}  # gaps too small to name, if the real figure is near 0
_ASSUMED = """\
Impact is assumed, since an anonymous record cannot show it. Prices move with the square root of \
what others have bought on balance, and the move decays. Vary the knobs impact and impact_decay \
before you trust a cost.

The value is a random walk with the record's volatility over a minute. There is no time of day, \
no drift and no hidden liquidity.

The twin knows only the states that its record holds. Its liquidity does not flee in a crash, and \
its traders do not adapt to a new rule or to you. It answers to imbalance as the record did, which \
is a correlation, so a spoofer's gain in it is an upper estimate.

The fit holds pieces of your data, and falls under that data's licence."""


class Twin(Result):
    """Its folder holds `twin.toml`, an ordinary scenario, and the fit that it names."""

    kind = "twin"
    _json_tables = ("scores", "figures", "impact")

    @property
    def scenario(self) -> Path:
        """The path of its `twin.toml`, for `run`, `compare` and the rest."""
        if self.folder is None:
            raise InputError("this twin is not stored yet; call save(folder), or give out=")
        return self.folder / "twin.toml"

    @property
    def score(self) -> dict[str, float]:
        """The mean of each column of `scores`."""
        return self.scores.drop("distribution").mean().row(0, named=True)

    @property
    def scores(self) -> pl.DataFrame:
        """Each distribution's total variation from the record's later and fitted parts."""
        return self.tables["scores"]

    @property
    def figures(self) -> pl.DataFrame:
        """Volatility, spread, rates and response, in ticks and lots, of the record and the twin."""
        return self.tables["figures"]

    @property
    def impact(self) -> pl.DataFrame:
        """Ticks by which an order worked over five minutes moves the mid, with 95% intervals."""
        return self.tables["impact"]

    def files(self) -> dict[str, str]:
        return super().files() | self.manifest["texts"]

    def describe(self) -> str:
        score = self.score
        twin, floor, control = score["twin_later"], score["floor"], score["control_later"]
        verdict = "It is about as like that part as the record is like itself."
        if twin >= control:
            verdict = "It does no better than the control, so do not rely on it."
        elif twin > GOOD * floor:
            verdict = "It is less like that part than the record is like itself."
        return (
            f"On a later part that it never saw, the twin scores {twin:.3f}, where 0 is alike. The "
            f"record's own earlier part scores {floor:.3f}, and a blind control {control:.3f}. "
            + verdict
        )

    def faults(self) -> list[str]:
        """What this twin gets wrong, in words."""
        found = []
        figures = self.figures.select("figure", pl.col("record", "twin").round_sig_figs(3))
        for name, real, twin in figures.drop_nulls().rows():
            label, allowed = FIGURES[name]
            is_noise = abs(real - twin) < _NOISE.get(name, 0)
            if abs(twin - real) > allowed * abs(real) and not is_noise:
                way = "high" if twin > real else "low"
                found.append(f"{label} is too {way}: {twin:,.6g} against the record's {real:,.6g}.")
        for name, apart in self.scores.select("distribution", "twin_fitted").rows():
            if apart > _FAR_OFF:
                found.append(
                    f"{DISTRIBUTIONS[name]} has another distribution than in the fitted part: "
                    f"{apart:.0%} of it lies in other bins."
                )
        changed = self.scores.filter(pl.col("floor") > _FAR_OFF)["distribution"]
        if len(changed):
            names = ", ".join(name.replace("_", " ") for name in changed)
            found.append(
                f"The market itself changed between the two parts, in: {names}. "
                "The twin mixes both, and another hour may differ as much."
            )
        return found

    def to_json(self) -> dict[str, object]:
        return super().to_json() | {"score": self.score, "faults": self.faults()}

    def brief(self) -> list[pl.DataFrame]:
        faults = pl.DataFrame({"what it gets wrong": self.faults()})
        return [self._labelled_figures().select("figure", "record", "twin"), faults]

    def _labelled_figures(self) -> pl.DataFrame:
        labels = {name: label for name, (label, _) in FIGURES.items()}
        return self.figures.with_columns(pl.col("figure").replace(labels))

    def blocks(self) -> list[Block]:
        from orderlab.results.charts.estimates import line_band
        from orderlab.results.charts.samples import lines
        from orderlab.workflows.twin.panels import binned_panels

        score, named = self.score, pl.col("distribution").replace(DISTRIBUTIONS)
        tiles = {"twin": "twin_later", "floor": "floor", "control": "control_later"}
        prices = lines(
            self.tables["prices"],
            "minute",
            "mid",
            series="source",
            x_title="Minutes",
            y_title="Mid",
        )
        panels = binned_panels(self.tables["distributions"].with_columns(named), "distribution")
        impact = line_band(
            self.impact,
            "qty",
            "mean",
            series="when",
            x_title="Quantity traded over five minutes (lots)",
            y_title="Move of the mid (ticks)",
        )
        nothing = "No figure or distribution below is far from the record's."
        return [
            Tiles({label: f"{score[name]:.3f}" for label, name in tiles.items()}),
            Figure("prices", prices, "The record and its twin", "Each run takes its own path."),
            *self._books(),
            Section("What this twin gets wrong"),
            Text("\n\n".join(self.faults()) or nothing),
            Section("What is assumed"),
            Text(_ASSUMED),
            Section("Real and twin", f"Means of {self.manifest['runs']:,} runs."),
            Table(
                self._labelled_figures(),
                "Figures",
                "The twin is fitted to the whole record, and the first fit to the fitted part.",
            ),
            Figure("distributions", panels, "Distributions", "Bins are the later part's deciles."),
            Table(
                self.scores.with_columns(named),
                "Scores of the first fit",
                "Total variation: 0 is the same, and 1 disjoint. The floor is the fitted part "
                "against the later one. The control draws single actions, blind to the book.",
            ),
            Figure("impact", impact, "Impact against size", self._growth()),
        ]

    def _books(self) -> Iterator[Block]:
        from orderlab.results.charts.book import book_chart

        for source in ("record", "twin"):
            book, quotes, trades = (
                self.tables[f"{source}_{n}"] for n in ("book", "quotes", "trades")
            )
            if book.height:
                chart = book_chart(book, quotes, trades, detail=0.5)
                caption = "The first minutes of the fitted stretch, timed from its start."
                yield Figure(f"book-{source}", chart, f"The {source}'s book over time", caption)

    def _growth(self) -> str:
        said = "Assumed, and not fitted. Bands are 95% intervals."
        ends = self.impact.filter(pl.col("low") > 0, when="when it ends")
        if ends.height < 2:
            return said
        exponent = np.polyfit(np.log(ends["qty"]), np.log(ends["mean"]), 1)[0]
        return f"{said} It grows as size to the power {exponent:.2f}."
