"""NYSE's Trade and Quote files, as NYSE and WRDS give them."""

import polars as pl

from orderlab.data.prices.layout import NEW_YORK, Layout

# Trades marked as errors or cancelled, and the records that cancel or correct a trade.
VOID_CORRECTIONS = (7, 8, 10, 11, 12)
_WRDS = ({"symroot"}, {"timem"}, {"trcorr"}, {"ex", "ofr"}, {"ex", "corr"})
_TEXTBOOK = {"hour", "minute", "second", "date"}
_DAILY = {"tradecorrectionindicator", "salecondition", "quotecondition", "offerprice"}
_COLUMNS = {
    "correction": ("trcorr", "corr", "tradecorrectionindicator"),
    "suffix": ("symsuffix",),
    "bid": ("bestbid", "bestbidprice"),
    "ask": ("bestask", "bestofferprice"),
    "bid_size": ("bestbidsiz", "bestbidsize"),
    "ask_size": ("bestasksiz", "bestasksize", "bestoffersize"),
}
_STUB_RATIO = 5  # of ask to bid


def adapt_to_taq(layout: Layout, keys: dict[str, str]) -> bool:
    """Add TAQ's conventions, if these are its headings. `keys` has the column of each."""
    names = set(keys)
    daily = {"time", "exchange", "symbol"} <= names and bool(_DAILY & names)
    if not (daily or any(marks <= names for marks in (*_WRDS, _TEXTBOOK))):
        return False
    layout.name, layout.zone, layout.unit = "TAQ", NEW_YORK, "hhmmss" if daily else None
    for role, headings in _COLUMNS.items():
        if found := [keys[heading] for heading in headings if heading in keys]:
            layout.columns[role] = found[:1]
    if names.intersection(_COLUMNS["bid"]):  # already the best across exchanges
        layout.columns.pop("exchange", None)
    return True


def best_quotes(frame: pl.DataFrame) -> pl.DataFrame:
    """Replace each row's quote by the best among every exchange's latest of that day.

    A null side withdraws that exchange's quote. If only stub quotes stand, there is none.
    """
    for side, sign in (("bid", 1), ("ask", -1)):
        size = f"{side}_size"
        sizes = frame.get_column(size, default=pl.zeros(frame.height, eager=True))
        state = frame.select(
            "exchange",
            day=pl.col("time").dt.date(),
            height=(sign * pl.col(side)).fill_null(float("-inf")),
            size=sizes.fill_null(0),
            best=pl.lit(float("-inf")),
            total=pl.lit(0.0),
        )
        for exchange in frame["exchange"].unique().sort():
            own = pl.when(pl.col("exchange").eq_missing(exchange))
            height = own.then("height").forward_fill().over("day")
            shown = own.then("size").forward_fill().over("day")
            better, equal = height > pl.col("best"), height == pl.col("best")
            joined = pl.when(equal).then(pl.col("total") + shown).otherwise("total")
            state = state.with_columns(
                best=pl.max_horizontal("best", height),
                total=pl.when(better).then(shown).otherwise(joined),
            )
        stands = pl.when(state["best"].is_finite())
        frame = frame.with_columns(stands.then(sign * state["best"]).alias(side))
        if size in frame.columns:
            frame = frame.with_columns(stands.then(state["total"]).alias(size))
    stubs = (pl.col("ask") > _STUB_RATIO * pl.col("bid")).fill_null(False)
    return frame.with_columns(pl.when(~stubs).then(pl.col("bid", "ask")).name.keep())
