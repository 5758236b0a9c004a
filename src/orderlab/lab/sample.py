"""The metrics of many runs of one scenario."""

from __future__ import annotations

import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from orderlab.errors import InputError, unknown
from orderlab.stats.series import Floats, Integers
from orderlab.undefined import Undefined


@dataclass
class Sample:
    """One entry a seed. NaN stands for a metric that is undefined, or a run that failed.

    `reasons` keeps one reason for each metric that was ever undefined.
    """

    seeds: Integers
    values: dict[str, Floats] = field(default_factory=dict)
    paths: dict[str, dict[int, Floats]] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.seeds)

    def __getitem__(self, metric: str) -> Floats:
        if metric in self.values:
            return self.values[metric]
        if len(self.errors) == len(self):
            return np.full(len(self), np.nan)
        raise InputError(unknown("metric", metric, self.values))

    @property
    def is_one_observation(self) -> bool:
        """Whether several runs ended, and all gave the same metrics, as on a replay."""
        ended = ~np.isin(self.seeds, list(self.errors)) if self.errors else slice(None)
        columns = (column[ended] for column in self.values.values())
        return (
            bool(self.values)
            and len(self) - len(self.errors) > 1
            and all(np.array_equal(each[1:], each[:-1], equal_nan=True) for each in columns)
        )

    def distinct(self) -> Sample:
        """Itself, or just one of its runs if they are all the same."""
        if not self.is_one_observation:
            return self
        return Sample.gathered([self], np.setdiff1d(self.seeds, list(self.errors))[:1])

    def path(self, metric: str) -> Floats:
        """An array metric, one row for each run that has it."""
        if metric not in self.paths:
            raise InputError(unknown("path", metric, self.paths))
        rows = self.paths[metric]
        return np.array([rows[seed] for seed in self.seeds.tolist() if seed in rows])

    @classmethod
    def of(cls, outcomes: Mapping[int, Mapping[str, Any] | str]) -> Sample:
        """Gather each seed's metrics, or the text of its error."""
        sample = cls(np.array(list(outcomes), dtype=np.int64))
        columns: dict[str, list[float]] = {}
        for row, (seed, outcome) in enumerate(outcomes.items()):
            if isinstance(outcome, str):
                sample.errors[seed] = outcome
                continue
            for name, value in outcome.items():
                if type(value) is np.ndarray:
                    sample.paths.setdefault(name, {})[seed] = value.astype(np.float64).ravel()
                    continue
                if name not in columns:
                    columns[name] = [np.nan] * len(outcomes)
                if type(value) is Undefined:
                    sample.reasons.setdefault(name, value.reason)
                else:
                    columns[name][row] = value
        sample.values = {name: np.array(rows, dtype=np.float64) for name, rows in columns.items()}
        return sample

    @classmethod
    def gathered(cls, pieces: Sequence[Sample], seeds: Integers) -> Sample:
        """The runs with these seeds, in their order. Each must be in one of the pieces."""
        if len(pieces) == 1 and np.array_equal(pieces[0].seeds, seeds):
            return pieces[0]
        whole = cls(seeds)
        order = np.argsort(seeds, kind="stable")
        ordered = seeds[order]
        for piece in sorted(pieces, key=lambda piece: piece.seeds.min()) if seeds.size else ():
            places = np.minimum(np.searchsorted(ordered, piece.seeds), seeds.size - 1)
            wanted = ordered[places] == piece.seeds
            rows = order[places[wanted]]
            for name, values in piece.values.items() if rows.size else ():
                if name not in whole.values:
                    whole.values[name] = np.full(seeds.size, np.nan)
                whole.values[name][rows] = values[wanted]
            kept = set(piece.seeds[wanted].tolist()) if piece.paths or piece.errors else set()
            for name, paths in piece.paths.items():
                whole.paths.setdefault(name, {}).update({s: paths[s] for s in kept & paths.keys()})
            whole.errors |= {seed: text for seed, text in piece.errors.items() if seed in kept}
            whole.reasons = piece.reasons | whole.reasons
        return whole

    def encoded(self) -> bytes:
        """A line of JSON, then little-endian seeds, values and paths; all compressed."""
        header = {
            "runs": len(self),
            "values": list(self.values),
            "paths": [
                [k, s, len(path)] for k, rows in self.paths.items() for s, path in rows.items()
            ],
            "reasons": self.reasons,
            "errors": list(self.errors.items()),
        }
        paths = [path for rows in self.paths.values() for path in rows.values()]
        numbers = [array.astype("<f8").tobytes() for array in (*self.values.values(), *paths)]
        seeds = self.seeds.astype("<i8").tobytes()
        return zlib.compress(b"".join([json.dumps(header).encode(), b"\n", seeds, *numbers]), 1)

    @classmethod
    def decoded(cls, data: bytes) -> Sample:
        line, _, body = zlib.decompress(data).partition(b"\n")
        header = json.loads(line)
        runs = header["runs"]
        numbers = np.frombuffer(body, "<f8", offset=8 * runs).copy()
        sample = cls(np.frombuffer(body, "<i8", runs).copy(), reasons=header["reasons"])
        sample.errors = dict(header["errors"])
        for name in header["values"]:
            sample.values[name], numbers = numbers[:runs], numbers[runs:]
        for name, seed, length in header["paths"]:
            sample.paths.setdefault(name, {})[seed], numbers = numbers[:length], numbers[length:]
        return sample
