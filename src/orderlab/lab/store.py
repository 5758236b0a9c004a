"""Finished runs on disk, by the fingerprint of what was run."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from orderlab.errors import InputError
from orderlab.lab.sample import Sample

_SCHEMA = """
    CREATE TABLE IF NOT EXISTS batches (fingerprint TEXT NOT NULL, label TEXT NOT NULL, runs BLOB);
    CREATE INDEX IF NOT EXISTS by_fingerprint ON batches (fingerprint);
"""


class Store:
    """Each batch is one SQLite transaction, so a kill or a full disk loses no earlier one."""

    def __init__(self, file: Path, create: bool = True) -> None:
        self.file = file
        with self._explained():
            self.connection = sqlite3.connect(file, timeout=60)
            self.connection.execute("PRAGMA synchronous = NORMAL")
            if create:
                self.connection.executescript(_SCHEMA)
            self.earlier = self.connection.execute("SELECT max(rowid) FROM batches").fetchone()[0]

    def add(self, batches: Sequence[tuple[str, Mapping[str, object], bytes]]) -> None:
        """Keep (fingerprint, label, encoded sample) for each."""
        rows = [(key, json.dumps(label, default=str), runs) for key, label, runs in batches]
        with self._explained(), self.connection:
            self.connection.executemany("INSERT INTO batches VALUES (?, ?, ?)", rows)

    def find(self, fingerprint: str, retry: bool = False) -> list[Sample]:
        """Each seed's latest run. With `retry`, not one that failed before the store was opened."""
        with self._explained():
            query = "SELECT rowid, runs FROM batches WHERE fingerprint = ? ORDER BY rowid"
            rows = self.connection.execute(query, [fingerprint])
            batches = {row: Sample.decoded(runs) for row, runs in rows}
        if not any(batch.errors for batch in batches.values()):
            return list(batches.values())
        latest = {seed: row for row, batch in batches.items() for seed in batch.seeds.tolist()}
        samples = []
        for row, batch in batches.items():
            is_old = retry and row <= (self.earlier or 0)
            void = [seed for seed in batch.errors if is_old or latest[seed] != row]
            if len(void) < len(batch):
                samples.append(Sample.gathered([batch], batch.seeds[~np.isin(batch.seeds, void)]))
        return samples

    def labels(self) -> dict[str, dict[str, object]]:
        """What each fingerprint stands for, such as the values of a sweep's keys."""
        with self._explained():
            query = "SELECT fingerprint, label FROM batches ORDER BY rowid"
            return {key: json.loads(label) for key, label in self.connection.execute(query)}

    def close(self) -> None:
        self.connection.close()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.OperationalError as error:
            raise InputError(
                f"cannot use {self.file}: {error}. If the disk is full, free some space and repeat "
                "the command; finished runs are kept"
            ) from error
        except (sqlite3.DatabaseError, zlib.error, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self.file} is damaged ({error}); use --overwrite") from error
