"""What an interrupted experiment had finished."""

from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from orderlab.lab.frames import runs_frame
from orderlab.lab.sample import Sample
from orderlab.lab.store import Store
from orderlab.results.folder import STORE
from orderlab.results.manifest import Manifest
from orderlab.results.report.page import Block, Table
from orderlab.results.result import Result


class Unfinished(Result):
    kind = "unfinished"

    @classmethod
    def read(cls, folder: Path, manifest: Manifest) -> Self:
        labels, samples = [], []
        if (folder / STORE).is_file() and (folder / STORE).stat().st_size:
            store = Store(folder / STORE, create=False)
            for key, label in store.labels().items():
                pieces = store.find(key)
                seeds = np.unique(np.concatenate([piece.seeds for piece in pieces]))
                labels.append(label)
                samples.append(Sample.gathered(pieces, seeds))
            store.close()
        runs = runs_frame(labels, samples) if samples else pl.DataFrame(schema={"seed": pl.Int64})
        headline = (
            f"This {manifest['kind']} is unfinished, with {runs.height:,} runs so far. "
            "Repeat the command to go on."
        )
        result = cls({**manifest, "headline": headline}, {"runs": runs})
        result.folder = folder
        return result

    @property
    def runs(self) -> pl.DataFrame:
        return self.tables["runs"]

    def blocks(self) -> list[Block]:
        return [Table(self.runs, "Finished runs")]
