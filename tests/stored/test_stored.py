"""What a released version stored opens whole."""

import json
import shutil
from pathlib import Path

import pytest

import orderlab as ol
from orderlab.cli import main
from orderlab.loading import KINDS
from orderlab.results.folder import FORMAT

HERE = Path(__file__).parent
EXPECTED = {
    f"{file.parent.name}/{kind}": expected
    for file in sorted(HERE.glob("format-*/expected.json"))
    for kind, expected in json.loads(file.read_text()).items()
}


def test_the_current_format_has_a_folder_of_each_kind():
    assert {f"format-{FORMAT}/{kind}" for kind in KINDS} <= EXPECTED.keys()


@pytest.mark.parametrize("name", EXPECTED)
def test_a_stored_result_opens_whole_and_reports_and_exports(name, tmp_path):
    result, expected = ol.load(HERE / name), EXPECTED[name]
    assert result.headline == expected["headline"] != ""
    for table, (rows, columns) in expected["tables"].items():
        assert result.tables[table].select(columns).height == rows
    copy = str(shutil.copytree(HERE / name, tmp_path / "copy"))
    assert main(["report", copy]) == main(["export", copy]) == 0
    assert (tmp_path / "copy/report.html").stat().st_size > 1000


@pytest.mark.parametrize("name", EXPECTED)
def test_a_newer_format_asks_for_an_upgrade(name, tmp_path):
    manifest = json.loads((HERE / name / "manifest.json").read_text())
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"format": FORMAT + 1}))
    with pytest.raises(ol.InputError, match=f"format {FORMAT + 1}.*upgrade orderlab"):
        ol.load(tmp_path)


@pytest.mark.parametrize("folder", sorted(HERE.glob("format-*")), ids=lambda path: path.name)
def test_stored_runs_are_repeated_and_unfinished_ones_kept(folder, tmp_path):
    assert main(["run", str(folder / "run"), "--out", str(tmp_path / "again")]) == 0
    assert ol.load(tmp_path / "again").trades.equals(ol.load(folder / "run").trades)
    unfinished = ol.load(shutil.copytree(folder / "unfinished", tmp_path / "unfinished"))
    volumes = ol.load(folder / "sweep").runs["volume"]
    assert sorted(unfinished.runs["volume"]) == sorted(volumes)


@pytest.mark.parametrize("file", sorted(HERE.glob("format-*/*/*.toml")), ids=lambda p: p.stem)
def test_a_stored_scenario_runs(file):
    assert ol.Simulation.from_scenario(file).run("20s").metrics["volume"] > 0
