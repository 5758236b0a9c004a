"""A stored run is reused only if making it again would give the same."""

import importlib
import sys
from pathlib import Path

import pytest
from small_markets import tiny

import orderlab as ol
from orderlab import fingerprints


@pytest.mark.parametrize(
    "name", ["scenario/seating.py", "data/times.py", "params.py", "units.py", "engine/book.pxd"]
)
def test_the_digest_follows_every_source_file(name, monkeypatch):
    edited, real = Path(ol.__file__).parent / name, fingerprints.file_digest
    assert edited.exists()
    before = fingerprints.engine_digest()
    monkeypatch.setattr(fingerprints, "file_digest", lambda f: "new" if f == edited else real(f))
    assert fingerprints.engine_digest.__wrapped__() != before


def test_the_digest_of_a_package_of_parts_follows_its_helpers(tmp_path, monkeypatch):
    (tmp_path / "their_parts").mkdir()
    (tmp_path / "their_parts/__init__.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    importlib.import_module("their_parts")
    digests = set()
    for text in ("SIZE = 1", "SIZE = 20"):
        (tmp_path / "their_parts/helper.py").write_text(text)
        digests.add(fingerprints.package_digest.__wrapped__("their_parts"))
    del sys.modules["their_parts"]
    assert len(digests) == 2


def test_failed_runs_are_left_out_of_the_headline_and_tried_again(tmp_path):
    short_of_memory = tmp_path / "short"

    class Hungry(ol.Trader):
        def on_start(self):
            if short_of_memory.exists() and self.rng.sign() > 0:
                raise MemoryError

    def sweep():
        params = {"traders.hungry.kind": Hungry}
        return ol.sweep(tiny(), runs=20, params=params, jobs=1, out=tmp_path / "out")

    short_of_memory.touch()
    first = sweep()
    failed = first.runs["error"].count()
    assert 0 < failed < 20
    assert first.headline.startswith(f"Over {20 - failed} of 20 runs")
    short_of_memory.unlink()
    second = sweep()
    assert (second.manifest["runs_made"], second.runs["error"].count()) == (failed, 0)
    assert second.headline.startswith("Over 20 runs")
