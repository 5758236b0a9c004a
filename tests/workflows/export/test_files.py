import csv

import polars as pl
import pytest
from small_markets import tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.results.result import Result
from orderlab.workflows.export.files import export_csv, write_csv


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_text_stays_text_and_numbers_numbers(tmp_path):
    texts = ["=1+1", " +x", "-x", "@x", "\tx", 'a,"b"\n=c', "Zürich"]
    table = pl.DataFrame({"=name": texts, "^.*$": -1.5, "lists": [["=a"]] * 7})
    write_csv(table.with_columns(kind=pl.lit("=k", pl.Categorical)), tmp_path / "t.csv")
    header, *body = rows(tmp_path / "t.csv")
    assert header == ["'=name", "^.*$", "lists", "kind"]
    assert [row[0] for row in body] == [f"'{text}" for text in texts[:5]] + texts[5:]
    assert body[0][1:] == ["-1.5", '["=a"]', "'=k"]
    assert (tmp_path / "t.csv").read_bytes().startswith(b"\xef\xbb\xbf'=name")


def test_paths_become_columns(tmp_path):
    class Other(Result):
        kind = "other"

    export_csv(Other({}, {"paths": pl.DataFrame({"a": [[1.0, 2.0]], "b": [[3.0]]})}), tmp_path)
    assert rows(tmp_path / "paths.csv") == [["a", "b"], ["1.0", "3.0"], ["2.0", ""]]


def test_command_writes_every_table_and_keeps_what_is_there(tmp_path):
    run = ol.run(tiny(), out=tmp_path)
    assert main(["export", str(tmp_path), "--format", "csv"]) == 0
    folder = tmp_path / "csv"
    assert {file.stem for file in folder.iterdir()} == {*run.tables, "metrics"}
    assert pl.read_csv(folder / "trades.csv").equals(run.trades)
    assert (
        pl.read_csv(folder / "metrics.csv").filter(metric="volume")["value"][0]
        == run.metrics["volume"]
    )
    (folder / "quotes.csv").unlink()
    assert main(["export", str(tmp_path)]) == 2
    assert not (folder / "quotes.csv").exists()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--format", "lobstre"], "did you mean 'lobster'"),
        (["--labels"], "--format lobster"),
        (["--format", "lobster", "--period-gap", "1s"], "add --labels"),
        ([], "not a result folder"),
    ],
)
def test_bad_flags(tmp_path, capsys, flags, cause):
    assert main(["export", str(tmp_path), *flags]) == 2
    assert cause in capsys.readouterr().err
