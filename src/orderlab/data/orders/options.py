"""What a user can say about an order file when its content does not say it."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field, field_validator

from orderlab.data.options import ReadOptions


class OrderOptions(ReadOptions):
    """Overrides for reading an order file. Whatever is left as None is worked out from the file."""

    book: str | None = None
    trades: str | None = None
    tick: float | None = Field(None, gt=0, allow_inf_nan=False)
    lot: float | None = Field(None, gt=0, allow_inf_nan=False)
    columns: tuple[tuple[str, str], ...] | None = None
    actions: tuple[tuple[str, str], ...] | None = None
    sizes: Literal["total", "change"] | None = None

    if TYPE_CHECKING:  # as `ReadOptions` has it, and not one made from the fields

        def __init__(self, **values: object) -> None: ...

    @classmethod
    def of(cls, options: ReadOptions) -> "OrderOptions":
        """Those of a price file's options that bear on its orders."""
        return cls(**options.model_dump(exclude={"time_column", "price_column"}))

    @field_validator("book", "trades", mode="before")
    @classmethod
    def _path(cls, path: object) -> str | None:
        return None if path is None else str(path)

    @field_validator("columns", "actions", mode="before")
    @classmethod
    def _pairs(cls, given: object) -> object:
        """A mapping, or text such as "time=ts,size=qty". Pairs keep the options hashable."""
        if isinstance(given, str):
            if not all("=" in pair for pair in given.split(",")):
                raise ValueError("write pairs, such as time=timestamp,size=volume")
            return tuple(tuple(map(str.strip, pair.split("=", 1))) for pair in given.split(","))
        return tuple(given.items()) or None if isinstance(given, dict) else given
