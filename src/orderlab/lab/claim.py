"""An experiment's hold on its folder. What is there stays until the new result is whole."""

import glob
import itertools
import os
import shutil
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from orderlab.errors import InputError, OrderlabWarning
from orderlab.fingerprints import engine_digest
from orderlab.lab.store import Store
from orderlab.results import folder as folders
from orderlab.results.manifest import Manifest, changed_software, new_manifest
from orderlab.results.result import Result
from orderlab.stats.series import Integers

Used = Mapping[str, Integers]  # seeds, in order, by fingerprint
_KEY_LENGTH = 12


class Claim:
    """A folder whose name has {id} was chosen by us, so we may choose another beside it."""

    def __init__(self, out: str, overwrite: bool, kind: str, identity: str) -> None:
        self.kind, self.identity, self.overwrite = kind, identity, overwrite
        self.folder = Path(out.replace("{id}", identity[:8])).expanduser()
        self.is_ours_to_name = "{id}" in out
        self.store: Store | None = None
        self.resumed: Manifest | None = None
        self.home = self.folder  # of the store
        if not (self.folder / folders.MANIFEST).is_file():
            folders.require_free(self.folder, overwrite)
            if self.is_ours_to_name:
                _explain_fresh_start(os.path.expanduser(out))
            return
        if overwrite:
            folders.require_free(self.folder, overwrite)
            self.home = self.folder / folders.PENDING
            with suppress(InputError):
                self.resumed = self._same_job(self.home)
        else:
            self.resumed = self._same_job(self.folder)
        folders.require_unclaimed(self.folder, [folders.STORE])
        if self.resumed is not None and (changed := changed_software(self.resumed)):
            message = (
                f"the runs in {self.folder} are reused. {changed}; --overwrite makes them anew."
            )
            warnings.warn(message, OrderlabWarning, stacklevel=2)

    def _same_job(self, folder: Path) -> Manifest:
        manifest = folders.read_manifest(folder)
        if manifest.get("identity") == self.identity:
            return manifest
        if manifest["kind"] == self.kind and manifest.get("engine") != engine_digest():
            raise InputError(
                f"{folder} was made by another version of orderlab. It still opens, but its runs "
                "cannot be reused, as the code has changed; choose another --out, or --overwrite"
            )
        raise InputError(
            f"{folder} holds the result of another job, or of this one before its scenario, "
            "seed, input file or code changed; choose another --out, or --overwrite"
        )

    def open(self) -> None:
        if self.resumed is not None and (self.home / folders.STORE).exists():
            self.store = Store(self.home / folders.STORE)

    def begin(self) -> Store:
        """Claim the folder once there is something to keep, so that bad input leaves none."""
        if self.store is None:
            if self.resumed is None:
                manifest = new_manifest(self.kind, identity=self.identity, complete=False)
                with folders.replacing(self.home, self.overwrite) as draft:
                    Result(manifest, {}).write(draft, report=False, store=True)
            self.store = Store(self.home / folders.STORE)
        return self.store

    def close(self) -> None:
        if self.store is not None:
            self.store.close()

    def discard(self) -> None:
        """A new folder with nothing but failures would only refuse the mended job."""
        if self.store is not None and self.resumed is None:
            self.close()
            folders.remove(self.home)

    def require_no_loss(self, used: Used, adaptive: bool) -> None:
        if not self.is_ours_to_name and self._would_lose(self.folder, used, adaptive):
            raise InputError(
                f"{self.folder} holds a result with runs that this job leaves out; ask for those "
                "too, choose another --out, or --overwrite"
            )

    def _would_lose(self, folder: Path, used: Used, adaptive: bool) -> bool:
        if self.overwrite or not folder.exists():
            return False
        try:
            shown = self._same_job(folder).get("made_of", {})
        except InputError:
            return folder != self.folder
        now = {key[:_KEY_LENGTH]: seeds for key, seeds in used.items()}
        spans = {key: list(map(int, span.split())) for key, span in shown.items()}
        if adaptive and sum(map(len, used.values())) > sum(span[2] for span in spans.values()):
            return False
        return any(
            key not in now or np.count_nonzero((now[key] >= low) & (now[key] <= high)) < count
            for key, (low, high, count) in spans.items()
        )

    def finish(self, result: Result, used: Used, adaptive: bool) -> None:
        self.require_no_loss(used, adaptive)
        later = (Path(f"{self.folder}-{copy}") for copy in itertools.count(2))
        folders_in_turn = itertools.chain([self.folder], later)
        folder = next(f for f in folders_in_turn if not self._would_lose(f, used, adaptive))
        store = self.begin().file
        self.close()
        is_beside = folder != self.folder
        with folders.replacing(folder, True, None if is_beside else store) as draft:
            result.write(draft, store=True)
            if is_beside:
                shutil.copyfile(store, draft / folders.STORE)
        if self.home != self.folder:
            folders.remove(self.home)
        result.folder = folder


def made_of(used: Used) -> dict[str, str]:
    """For a manifest: the first seed, the last seed and the number of runs, by fingerprint."""
    return {key[:_KEY_LENGTH]: f"{s[0]} {s[-1]} {s.size}" for key, s in used.items() if s.size}


def _explain_fresh_start(out: str) -> None:
    earlier = glob.glob(glob.escape(out).replace("{id}", "[0-9a-f]" * 8))
    with suppress(InputError, OSError, ValueError):
        latest = Path(max(earlier, key=os.path.getmtime))
        if folders.read_manifest(latest).get("engine") != engine_digest():
            warnings.warn(
                f"{latest} was made by another version of orderlab, whose runs cannot be reused, "
                "so this job starts afresh.",
                OrderlabWarning,
                stacklevel=2,
            )
