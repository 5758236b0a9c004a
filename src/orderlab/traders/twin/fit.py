"""A twin's fit as it is stored: a table of actions, and a few figures as JSON."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import Field, ValidationError

from orderlab.errors import InputError
from orderlab.params import NonNegative, Params, Positive

if TYPE_CHECKING:
    import polars as pl

VERSION = 1
OPENING, ADD, TAKE, PULL, END = range(5)
# Prices are ticks, sizes lots and times nanoseconds. The last five are the book before the action.
# A take has the taker's side. `span` is a pull's age, or an order's lifetime; if that is only known
# to be longer than some age, it is minus one less the age. `link` is the row of a pull's add.
COLUMNS = (
    *("time", "kind", "side", "price", "size", "span", "link"),
    *("bid", "ask", "bid_size", "ask_size", "depth"),
)
TIME, KIND, SIDE, PRICE, SIZE, SPAN, LINK, BID, ASK, BID_SIZE, ASK_SIZE, DEPTH, WIDTH = range(13)
_REMEDY = "restore it, or fit the twin again"


class Header(Params):
    """Figures of the whole record.

    Attributes:
        levels: How many a side make up an action's `depth`.
        whole_depth: The mean size of the whole book, in lots.
        volume: Lots traded a second, hidden ones too.
        volatility: Of the mid over a minute, scaled to ticks over a second.
    """

    version: int = Field(default=VERSION, ge=1)
    tick: Positive
    lot: Positive
    levels: int = Field(ge=2, le=100)
    whole_depth: Positive
    volume: Positive
    volatility: NonNegative


@dataclass(frozen=True)
class Fit:
    """The rows of the opening book come first, and one of the kind `END` last."""

    header: Header
    actions: pl.DataFrame

    @classmethod
    def read(cls, header_file: str, actions_file: str) -> Fit:
        import polars as pl

        try:
            header = _header(Path(header_file).read_bytes(), header_file)
            actions = pl.read_parquet(Path(actions_file).read_bytes()).select(COLUMNS)
        except OSError as error:
            raise InputError(f"cannot read {error.filename}: {error.strerror}; {_REMEDY}") from None
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
            actions = None
        if actions is None or not _is_sound(actions):
            raise InputError(f"{actions_file} is damaged, or is no twin's fit; {_REMEDY}")
        return cls(header, actions)

    @property
    def header_text(self) -> str:
        return self.header.model_dump_json(indent=1) + "\n"

    def write(self, folder: Path) -> None:
        (folder / "fit.json").write_text(self.header_text)
        self.actions.write_parquet(folder / "fit.parquet")


class _Versioned(Params, extra="ignore"):
    version: int


def _header(text: bytes, name: str) -> Header:
    try:
        if (version := _Versioned.model_validate_json(text).version) <= VERSION:
            return Header.model_validate_json(text)
    except ValidationError:
        raise InputError(f"{name} is damaged, or is no twin's fit; {_REMEDY}") from None
    raise InputError(
        f"{name} is a fit of version {version}, and this orderlab reads up to {VERSION}; upgrade it"
    )


def _is_sound(actions: pl.DataFrame) -> bool:
    """Compiled code trusts the table."""
    import polars as pl

    if set(actions.dtypes) != {pl.Int64} or any(actions.null_count().row(0)):
        return False
    kind, time = pl.col("kind"), pl.col("time")
    rules = [
        (kind.first() == OPENING) & (kind.last() == END) & ((kind == END).sum() == 1),
        kind.is_between(OPENING, END) & ((kind == OPENING).cast(pl.Int8).diff() <= 0),
        time.is_between(0, 10**17) & (time.diff() >= 0),
        time.last() - time.filter(kind > OPENING).first() >= 1000 * pl.len(),
        pl.col("side").abs() == 1,
        pl.col("size", "bid_size", "ask_size", "depth").is_between(1, 10**12),
        pl.col("price", "bid", "ask").is_between(-(10**11), 10**11),
        pl.col("bid") < pl.col("ask"),
        pl.col("span").is_between(-(10**17), 10**17),
        pl.col("link").is_between(-1, pl.int_range(pl.len()) - 1),
    ]
    return actions.height > 2 and all(all(actions.select(each.all()).row(0)) for each in rules)
