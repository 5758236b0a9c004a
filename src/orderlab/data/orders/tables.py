"""A table of any format a batch at a time, and its cells as numbers, times and words."""

import io
from collections.abc import Iterator, Mapping

import polars as pl

from orderlab.data.databento import is_zstandard, require_whole
from orderlab.data.formats import open_table
from orderlab.data.names import plain
from orderlab.data.numbers import find_decimal_mark, quick_type, to_numbers
from orderlab.data.options import ReadOptions, option
from orderlab.data.source import Source, listed
from orderlab.data.stamps import midnight, parse_timestamps
from orderlab.data.table import ROW, SAMPLE_ROWS, Table, Types, frame_table, keys
from orderlab.data.times import count_nanoseconds
from orderlab.errors import InputError
from orderlab.units import SECOND

ROWS_AT_ONCE = 65_536
UNITS = {"s": SECOND, "ms": 10**6, "us": 10**3, "ns": 1}


def open_rows(source: Source, options: ReadOptions) -> Table:
    """Like `open_table`, but Parquet and CSV in Zstandard are streamed too."""
    is_parquet = source.head().startswith(b"PAR1")
    if not (is_parquet or is_zstandard(source.head())):
        return open_table(source, options)
    file = source.on_disk.name if source.stream is source.on_disk else io.BytesIO(source.whole())
    if is_parquet:
        scan = pl.scan_parquet(file, glob=False)
    else:
        require_whole(source)
        scan = pl.scan_csv(file, infer_schema=False, glob=False)
    scan = scan.select(~pl.selectors.nested() & ~pl.selectors.binary())
    # The shortest decimal is what a 32-bit price stood for.
    scan = scan.with_columns((pl.selectors.by_dtype(pl.Float32, pl.Time)).cast(pl.String))
    table = frame_table(scan.head(SAMPLE_ROWS).collect())
    names = scan.collect_schema().names()
    numbered = scan.rename(dict(zip(names, keys(len(names)), strict=True)))
    numbered = numbered.with_row_index(ROW, 1 if is_parquet else 2)
    table.stream = lambda types: numbered.select(ROW, *types).collect_batches(
        chunk_size=ROWS_AT_ONCE
    )
    table.notes, table.row_word = source.notes, "row" if is_parquet else "line"
    return table


def rows_of(table: Table, types: Types) -> Iterator[pl.DataFrame]:
    """Every row but blank ones and repeated headers."""
    first = next(iter(types))
    heading = table.headings[int(first) - 1] if table.headings else None
    for frame in table.stream(types) if table.stream else [table.load(types)]:
        unwanted = pl.all_horizontal(pl.exclude(ROW).is_null())
        if heading and frame[first].dtype == pl.String:
            unwanted |= pl.col(first).eq_missing(heading)
        if (kept := frame.filter(~unwanted)).height:
            yield kept


class Columns:
    """A table's columns by heading. What cannot be read is refused, with its place."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        headings = list(enumerate(table.headings or [], 1))
        self.keys = {plain(name.removeprefix("hd.")): str(at) for at, name in reversed(headings)}
        self.mark: str | None = options.decimal_mark
        self.frame = pl.DataFrame()

    def has(self, *names: str) -> bool:
        return all(plain(name) in self.keys for name in names)

    def key(self, name: str) -> str:
        return self.keys[plain(name)]

    def batches(self, texts: list[str], wholes: list[str], numbers: list[str]) -> Iterator[None]:
        """Put each batch of those columns that exist in `frame`, for the other methods to read."""
        types: dict[str, type[pl.DataType]] = {}
        for name in filter(self.has, (*texts, *wholes, *numbers)):
            sample = self.table.sample[self.key(name)]
            fits = sample.cast(pl.Int64, strict=False).null_count() == sample.null_count()
            kind = pl.Int64 if name in wholes and fits else pl.String
            types[self.key(name)] = (
                quick_type(self.table, self.key(name)) if name in numbers else kind
            )
        for frame in rows_of(self.table, types):
            self.frame = frame
            if self.mark is None:
                found = [self.key(name) for name in numbers if self.has(name)]
                self.mark = find_decimal_mark(self.table, self.frame, found)
            yield

    @property
    def rows(self) -> pl.Series:
        return self.frame[ROW].cast(pl.Int64)

    def refuse(self, bad: pl.Series, name: str, complaint: str) -> None:
        self.table.refuse(self.frame, bad, self.key(name), complaint)

    def text(self, name: str) -> pl.Series:
        """Trimmed, and blank where the cell or the whole column is missing."""
        if not self.has(name):
            return pl.repeat("", self.frame.height, eager=True)
        return self.frame[self.key(name)].cast(pl.String).str.strip_chars().fill_null("")

    def coded(self, name: str, codes: Mapping[str, int], remedy: str = "correct it") -> pl.Series:
        words = self.text(name).str.to_lowercase()
        found = words.replace_strict(dict(codes), default=None, return_dtype=pl.Int8)
        self.refuse(found.is_null(), name, f"is not one of {listed([*codes])}; {remedy}")
        return found

    def number(self, name: str, needed: pl.Series | bool = True) -> pl.Series:
        found = to_numbers(self.table, self.frame, self.key(name), self.mark or ".")
        self.refuse(found.is_null() & needed, name, "is missing, as in a cut file; correct it")
        return found

    def size(self, name: str, needed: pl.Series | bool = True) -> pl.Series:
        found = self.number(name, needed)
        self.refuse(found < 0, name, "is a negative size; correct it")
        return found

    def whole(self, name: str) -> pl.Series:
        """Whole numbers of up to 64 bits, signed or not."""
        cells = self.frame[self.key(name)]
        if not cells.dtype.is_integer():
            cells = self.text(name).str.replace(r"[.,]0+$", "")
        found = cells.cast(pl.Int64, strict=False)
        if found.has_nulls():
            found = found.fill_null(cells.cast(pl.UInt64, strict=False).reinterpret(signed=True))
            self.refuse(found.is_null(), name, "is not a whole number; export the file again")
        return found

    def time(self, name: str, unit: str | None = None, zone: str = "UTC") -> pl.Series:
        """Nanoseconds in UTC, from counts of a unit or from dates and times."""
        cells, offset = self.frame[self.key(name)], None
        if isinstance(cells.dtype, pl.Datetime):
            wall, offset = cells.dt.epoch("ns"), 0 if cells.dtype.time_zone else None
        elif self.table.sample[self.key(name)].str.contains(r"^[\d.,eE+]+$").all():
            if cells.dtype == pl.String:
                rounded = cells.str.contains(r"^\s*\d[.,]?\d{0,9}[eE]")
                self.refuse(rounded, name, "was rounded by a spreadsheet; use the original file")
            wall = count_nanoseconds(cells, UNITS[unit or self._unit_of(name)])
            if self.options.date and (wall < 10**6 * SECOND).all():
                wall += midnight(self.options.date)
            else:
                offset = 0
        else:
            wall = cells.str.to_datetime("%FT%T%.fZ", time_unit="ns", strict=False).dt.epoch("ns")
            if not wall.has_nulls():
                return wall
            stamps = parse_timestamps(self.text(name), self.options.day_first)
            wall, undated = stamps["wall"], ~stamps["dated"] & stamps["wall"].is_not_null()
            if self.options.date is None:
                self.refuse(undated, name, f"has no date; set {option('date')}")
            else:
                wall += undated.cast(pl.Int64) * midnight(self.options.date)
            if stamps["offset"].count():
                wall, offset = wall - stamps["offset"], 0
        self.refuse(wall.is_null(), name, "is not a time; correct it")
        if offset is None and zone != "UTC":
            local = wall.cast(pl.Datetime("ns"))
            zoned = local.dt.replace_time_zone(zone, ambiguous="null", non_existent="null")
            self.refuse(zoned.is_null(), name, f"falls in a change of {zone}'s clocks; give UTC")
            return zoned.dt.epoch("ns")
        return wall

    def _unit_of(self, name: str) -> str:
        first = float(self.table.sample[self.key(name)].drop_nulls()[0].replace(",", "."))
        for unit, length in UNITS.items():
            if 3e8 < first * length / SECOND < 5e9:  # from 1979 to 2128
                return unit
        raise InputError(
            f"{self.table.label(self.key(name))} does not count from 1970; "
            f"set {option('time_unit')}, and {option('date')} if it counts from midnight"
        )
