import errno
import json
from pathlib import Path

import pytest
from small_markets import tiny

import orderlab as ol


@pytest.fixture(scope="module")
def run():
    return ol.run(tiny())


def test_a_stored_run_opens_whole(run, tmp_path):
    loaded = ol.load(run.save(tmp_path / "a [b]*"))
    assert loaded.metrics == run.metrics
    assert all(table.equals(loaded.tables[name]) for name, table in run.tables.items())
    assert {file.suffix for file in loaded.folder.iterdir()} == {".json", ".parquet", ".html"}


def test_nothing_is_overwritten_unasked_and_a_users_files_never(run, tmp_path):
    folder = run.save(tmp_path / "result")
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(ol.InputError, match="--overwrite"):
        ol.run(tiny(), seed=2, out=folder)
    with pytest.raises(ol.InputError, match="not a result"):
        run.save(tmp_path, overwrite=True)
    assert ol.load(folder).seed == 1
    ol.run(tiny(), seed=2, record="metrics", out=folder, overwrite=True)
    assert ol.load(folder).seed == 2
    assert not (folder / "trades.parquet").exists()
    assert (folder / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left")])
def test_a_folder_is_complete_or_absent(run, tmp_path, monkeypatch, fault):
    old = run.save(tmp_path / "old")
    write_bytes = Path.write_bytes

    def fail_at_the_report(path, data):
        if "report" in path.name:
            raise fault
        return write_bytes(path, data)

    monkeypatch.setattr(Path, "write_bytes", fail_at_the_report)
    for folder in (tmp_path / "new", old):
        with pytest.raises((KeyboardInterrupt, ol.InputError)):
            ol.run(tiny(), seed=2, out=folder, overwrite=True)
    assert list(tmp_path.iterdir()) == [old]
    assert ol.load(old).seed == 1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 99}, "upgrade orderlab"),
        ({"kind": "os:system"}, "does not know"),
        ({"tables": ["../elsewhere"]}, "damaged"),
        ({"tables": ["absent"]}, "missing or damaged"),
    ],
)
def test_a_strange_manifest_is_refused(run, tmp_path, change, message):
    manifest = run.save(tmp_path) / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(ol.InputError, match=message):
        ol.load(tmp_path)
