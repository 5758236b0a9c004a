"""What a user can say about a price file when its content does not say it."""

import codecs
import datetime as dt
from typing import Literal
from zoneinfo import available_timezones

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from orderlab.errors import InputError, unknown

TimeUnit = Literal["s", "ms", "us", "ns", "days", "hhmmss", "hhmm"]


def option(name: str) -> str:
    """Name an option as both a flag and an argument."""
    return f"--{name.replace('_', '-')} ({name}=)"


class ReadOptions(BaseModel):
    """Overrides for reading a price file. Whatever is left as None is worked out from the file."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)

    time_column: str | None = Field(
        None, description="Column of times, by name or number from 1; 'date,time' joins two."
    )
    price_column: str | None = Field(
        None, description="Column of prices, by name or number from 1, or bid, ask or mid."
    )
    scale: float | None = Field(
        None, gt=0, allow_inf_nan=False, description="Divide the file's prices by this number."
    )
    timezone: str | None = Field(
        None,
        description="Zone of the file's clock, such as America/New_York. "
        "Epoch times and times with an offset are converted to it.",
    )
    time_unit: TimeUnit | None = Field(
        None, description="Unit of times that are plain numbers; days are a spreadsheet's dates."
    )
    date: dt.date | None = Field(
        None, description="The day, as YYYY-MM-DD, of a file that holds only times of day."
    )
    day_first: bool | None = Field(
        None, description="Whether 01/02/2024 is 1 February rather than 2 January."
    )
    decimal_mark: Literal[".", ","] | None = Field(None, description="The decimal mark.")
    encoding: str | None = Field(None, description="Text encoding, such as cp1252.")
    member: str | None = Field(
        None, description="The file in a zip, or the table in a JSON file, of several."
    )
    sheet: str | None = Field(None, description="The sheet to read from a workbook of several.")
    symbol: str | None = Field(None, description="The instrument to read from a file of several.")
    side_of: Literal["taker", "maker"] | None = Field(
        None, description="Whose side of each trade the file gives."
    )

    def __init__(self, **values: object) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0])
            if fault["type"] == "extra_forbidden":
                raise InputError(unknown("option", name, type(self).model_fields)) from None
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"{option(name)} cannot be {fault['input']!r}: {cause}") from None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        if zone is None:
            return None
        zones = {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}
        wanted = zone.strip().lower().replace(" ", "_")
        if wanted in zones:
            return zones[wanted]
        cities = [name for key, name in sorted(zones.items()) if key.endswith(f"/{wanted}")]
        example = cities[0] if cities else "UTC or America/New_York"
        raise ValueError(f"give a name from the tz database, such as {example}")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        if encoding is None:
            return None
        try:
            "".encode(encoding)
            return codecs.lookup(encoding).name
        except LookupError:
            raise ValueError("give a text encoding, such as utf-8, utf-16 or cp1252") from None
