from pathlib import Path

import polars as pl

import orderlab as ol

PAGE = Path(__file__).parents[3] / "docs/studies/gao2024-realistic.md"


def test_its_page_states_that_it_may_never_calm_down_for_as_long_as_that_is_true():
    quotes = ol.run("gao2024/realistic", 3, params={"duration": "10h"}, record="series").quotes
    before, late = (
        quotes.filter(pl.col("time").is_between(ol.hours(at), ol.hours(at + 1)))["volume"].sum()
        for at in (5, 9)
    )
    assert late > 5 * before
    assert "may never calm down" in PAGE.read_text("utf-8")
