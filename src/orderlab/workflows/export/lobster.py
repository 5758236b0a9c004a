"""Write a run as LOBSTER files: a message file and a book file for each venue."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from orderlab.data.orders.lobster.files import LARGEST, MESSAGE_COLUMNS, in_seconds
from orderlab.data.orders.lobster.tape import Tape
from orderlab.data.prices.layouts import LOBSTER_SCALE
from orderlab.errors import InputError
from orderlab.results.result import Result
from orderlab.runs.run import Run
from orderlab.runs.side_by_side import SideBySide
from orderlab.units import MINUTE, format_duration
from orderlab.workflows.export.files import Exported, drafting, write_csv
from orderlab.workflows.export.labels import TABLES, Labeller
from orderlab.workflows.export.order_logs import LogPiece, Repeat, stored_pieces

MOST_LEVELS = 200
_MOST_DECIMALS = 12
_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True)
class LobsterOptions:
    """`plugins` and `prices` are what the run needs in order to be repeated."""

    levels: int = 5
    labels: bool = False
    period_gap: int | None = None
    plugins: list[Path] = field(default_factory=list)
    prices: Path | None = None


class _VenueFiles:
    """One venue's tape, written as it comes."""

    def __init__(self, name: str, run: Run, venue: str, options: LobsterOptions) -> None:
        self.name, self.origin = name, run.manifest["start"] or 0
        end = self.origin + run.manifest["until"]
        stem = f"{name}_1970-01-01_{self.origin // 10**6}_{-(-end // 10**6)}"
        self.messages = f"{stem}_message_{options.levels}.csv"
        self.book = f"{stem}_orderbook_{options.levels}.csv"
        self.labels = {table: f"{name}_labelled_{table}.csv" for table in TABLES}
        tick = Decimal(repr(run.manifest["ticks"][venue])).normalize()
        decimals = min(-int(tick.as_tuple().exponent), _MOST_DECIMALS)
        self.scale = max(LOBSTER_SCALE, 10 ** max(decimals, 0))
        self.tick = max(1, round(tick * self.scale))
        self.tape, self.lines = Tape(options.levels), 0

    def write(self, piece: LogPiece, folder: Path) -> Any:
        """Add a piece to the files, and return its links."""
        log = dict(piece.log)
        is_market = np.isnan(log["price"])
        prices = np.rint(np.where(is_market, 0, log["price"]) * self.tick)
        if np.abs(prices).max(initial=0) > LARGEST:
            raise InputError(f"a price at {self.name} is too large for LOBSTER; use a coarser tick")
        log |= {"time": log["time"] + self.origin, "price": prices}
        log["shown"] = np.where(is_market, 0, log["shown"])
        messages, book, links = self.tape.convert(log, piece.aggressors)
        frame = pl.DataFrame(messages, MESSAGE_COLUMNS, orient="row")
        frame = frame.with_columns(time=in_seconds(pl.col("time")))
        with (folder / self.messages).open("ab") as file:
            frame.write_csv(file, include_header=False)
        with (folder / self.book).open("ab") as file:
            step = _CELLS_AT_ONCE // book.shape[1]
            for row in range(0, len(book), step):
                rows = pl.DataFrame(book[row : row + step], orient="row")
                rows.write_csv(file, include_header=False)
        self.lines += len(messages)
        return links

    def notes(self) -> list[str]:
        notes = [f"{self.name}: {self.lines:,} messages, with prices times {self.scale:,}."]
        if self.scale != LOBSTER_SCALE:
            notes[0] += f" Its tick is too fine for 10,000, so read them with --scale {self.scale}."
        return notes


def export_lobster(
    result: Result, folder: Path, options: LobsterOptions, overwrite: bool = False
) -> Exported:
    """Write a run, or each run of a side-by-side result, repeating it if it kept no orders."""
    source = str(result.folder or "this result")
    if not isinstance(result, Run | SideBySide):
        raise InputError(
            f"{source} holds a result of the kind {result.kind!r}, which has no orders; "
            "export a folder made by `orderlab run`, or use --format csv"
        )
    if not 1 <= options.levels <= MOST_LEVELS:
        raise InputError(f"--levels cannot be {options.levels}; give 1 to {MOST_LEVELS}")
    runs = result.runs if isinstance(result, SideBySide) else {"": result}
    taken: set[str] = set()
    files = {
        label: {
            venue: _VenueFiles(_file_name(f"{label} {venue}", taken), run, venue, options)
            for venue in run.manifest["ticks"]
        }
        for label, run in runs.items()
    }
    every = [each for venues in files.values() for each in venues.values()]
    tapes = [name for each in every for name in (each.messages, each.book)]
    labels = [name for each in every for name in each.labels.values()]
    names, notes = tapes + labels * options.labels, []
    with drafting(folder, names, overwrite) as draft:
        for name in tapes:
            (draft / name).touch()
        for label, run in runs.items():
            notes += _write_run(run, source, files[label], draft, options)
    notes += [note for each in every for note in each.notes()]
    if not options.labels and any((folder / name).exists() for name in labels):
        notes.append("The labels there are from an earlier export; --labels renews them.")
    return Exported([folder / name for name in names], list(dict.fromkeys(notes)))


def _file_name(name: str, taken: set[str]) -> str:
    """Safe on any disk, distinct where case is ignored, and free of LOBSTER's underscores."""
    found = plain = re.sub(r"[^A-Za-z0-9]+", "-", name)[:60].strip("-") or "venue"
    copies = 1
    while found.lower() in taken:
        copies += 1
        found = f"{plain}-{copies}"
    taken.add(found.lower())
    return found


def _write_run(
    run: Run, source: str, files: dict[str, _VenueFiles], draft: Path, options: LobsterOptions
) -> list[str]:
    if "orders" in run.tables and not options.labels:
        for piece in stored_pieces(run):
            files[piece.venue].write(piece, draft)
        return []
    if run.manifest.get("by_hand"):
        remedy = "put its traders in a scenario, with a plug-in for your own"
        remedy = remedy if options.labels else 'run it with record="orders"'
        raise InputError(f"{source} was put together in Python, so it cannot be repeated; {remedy}")
    repeat = Repeat(run, source, options.plugins, options.prices)
    simulation = repeat.simulation
    traders = [trader for group in simulation.world.groups.values() for trader in group]
    labellers = {
        venue: simulation.add(Labeller(traders), name=f"(labels at {venue})", venue=venue)
        for venue in (files if options.labels else ())
    }
    for piece in repeat.pieces():
        links = files[piece.venue].write(piece, draft)
        if labellers:
            labellers[piece.venue].take(piece.log, links)
    notes = ["The run was repeated from its manifest, and gave the same trades and volume."]
    gap = min(MINUTE, simulation.now // 100) if options.period_gap is None else options.period_gap
    for venue, labeller in labellers.items():
        tables = labeller.label_tables(files[venue].origin, gap)
        for name, table in tables.items():
            write_csv(table, draft / files[venue].labels[name])
        counts = tables["periods"].group_by("conduct").agg(pl.sum("orders")).sort("conduct")
        found = ", ".join(f"{count:,} {conduct}" for conduct, count in counts.iter_rows())
        notes.append(f"Labelled orders at {files[venue].name}: {found or 'none'}.")
        notes.append(f"A labelled period ends after a pause of over {format_duration(gap)}.")
    return notes
