import json
from pathlib import Path

import pytest
from browser import open_report, texts
from small_markets import save, tiny

import orderlab as ol
from orderlab.cli import main
from orderlab.cli.values import parse_lists, parse_value


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(tiny(), tmp_path / "tiny.toml")


@pytest.fixture
def answer(capsys):
    def run(line):
        assert main([*line.split(), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("5", 5),
        (".5", 0.5),
        ("1e3", 1000.0),
        ("7%", 0.07),
        ("True", True),
        ("2ms", "2ms"),
        ("14:30:00", "14:30:00"),
        ('"5"', "5"),
        ('{ kind = "call" }', {"kind": "call"}),
    ],
)
def test_values_are_read_as_typed(text, value):
    assert parse_value(text) == value
    assert type(parse_value(text)) is type(value)


def test_commas_inside_brackets_and_quotes_do_not_split():
    assert parse_lists(['k=[1,2], "a,b",3']) == {"k": [[1, 2], "a,b", 3]}


def test_run_stores_a_result_that_repeats_itself(answer):
    first = answer("run tiny.toml --seed 4 --set makers=3")
    assert first["metrics"] == ol.run(tiny(), 4, params={"makers": 3}).metrics
    Path("tiny.toml").unlink()
    again = answer("run results/tiny")
    assert (again["metrics"], Path(again["folder"]).name) == (first["metrics"], "tiny-2")


def test_a_stored_run_never_loads_its_plugin_unasked(answer, capsys):
    Path("mine.py").write_text("import orderlab\nclass Mine(orderlab.Trader): pass")
    answer("run tiny.toml --plugin mine.py --set traders.m.kind=Mine --out first")
    assert main(["run", "first"]) == 2
    assert "needs the plug-in mine.py" in capsys.readouterr().err
    assert "m.profit" in answer("run first --plugin mine.py")["metrics"]


def test_init_writes_a_copy_that_runs_and_keeps_an_edited_one(answer):
    answer("init gao2024/crash")
    short = "--set duration=30s"
    assert (
        answer(f"run crash.toml {short}")["metrics"]
        == answer(f"run gao2024/crash {short}")["metrics"]
    )
    assert main(["init", "gao2024/crash"]) == 2


def test_list_covers_scenarios_parts_and_studies(answer):
    assert "gao2024/crash" in [row["name"] for row in answer("list scenarios")["scenarios"]]
    assert "gao2024" in [row["name"] for row in answer("list studies")["studies"]]
    assert "noise" in [row["kind"] for row in answer("list parts")["parts"]]
    assert "sell_rate" in [row["knob"] for row in answer("list gao2024/crash")["knobs"]]


@pytest.mark.parametrize("line", ["list", "list parts"])
def test_list_gives_the_terms_that_readers_search_for(line, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "500")
    assert main(line.split()) == 0
    shown = capsys.readouterr().out
    terms = ["IOC", "execution report", "zero intelligence", "HBL", "frequent batch auction"]
    assert [term for term in terms if term not in shown] == []


def test_a_part_is_described_by_its_usual_name(answer):
    described = {row["kind"]: row["description"] for row in answer("list parts")["parts"]}
    usual = {"call": "FBA", "continuous": "CDA", "belief_learning": "HBL", "shading": "ZI"}
    usual |= {"random_offer": "Zero intelligence", "volume_participation": "POV"}
    assert [kind for kind, term in usual.items() if term not in described[kind]] == []


def test_a_repeated_sweep_finds_its_own_folder(answer):
    line = "sweep tiny.toml --vary makers=1,2 --jobs 1 --runs"
    assert [answer(f"{line} {runs}")["runs_made"] for runs in (3, 5)] == [6, 4]


def test_compare_reads_each_form_of_variant(answer):
    save(tiny(duration="5s"), Path("short.toml"))
    variants = "--with makers=1,3 --with makers=4,rate=2 --with short.toml"
    effects = answer(f"compare tiny.toml {variants} --runs 3 --metric volume --jobs 1")["effects"]
    labels = ["makers=1", "makers=3", "makers=4, rate=2", "short.toml"]
    assert [row["variant"] for row in effects] == labels


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run absent.toml", "no scenario file absent.toml"),
        ("run gao2024/crsh", "did you mean 'gao2024/crash'"),
        ("run tiny.toml --set makers", "KEY=VALUE"),
        ("run tiny.toml --set duration=5", "with a unit"),
        ("run tiny.toml --record everything", "recording level"),
        ("run tiny.toml --seed -1", "seed"),
        ("run tiny.toml --out tiny.toml", "is not a result"),
        ("run gao2024/crash --prices absent.csv", "absent.csv"),
        ("sweep tiny.toml --range rate=1", "not a range"),
        ("sweep tiny.toml --metric volum --runs 2 --jobs 1 --out kept", "did you mean 'volume'"),
        ("replicate gao2024 --only G99", "unknown finding"),
        ("replicate gao", "gao2024"),
        ("report .", "not a result folder"),
        ("list prts", "did you mean 'parts'"),
    ],
)
def test_bad_input_exits_2_with_one_message(capsys, line, message):
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert message in printed.err
    assert not Path("results").exists()


def test_the_demo_draws_the_runs_that_it_compares(answer):
    demo = answer("demo --runs 2 --jobs 1")
    crash, control, halted = (run["metrics"] for run in demo["runs"].values())
    assert crash["seller.sent"] > control["seller.sent"] == 0
    assert halted["time_not_open"] > crash["time_not_open"] == 0
    falls = ol.load(demo["folder"]).tables["paths"].group_by("market", "run").min()
    for effect in demo["effects"]:
        drawn = -falls.filter(market=effect["variant"])["change"].mean() / 100
        assert drawn == pytest.approx(effect["value"], abs=0.002)
    with open_report(demo["report"]) as page:
        assert demo["headline"] in page.inner_text("body")
        assert "`" not in page.inner_text("body")
        assert {"14:00", "15:00"} & set(texts(page, "axis-label")[0]) == {"15:00"}
        figure = page.locator(".figure").first.bounding_box()
        assert figure["y"] + figure["height"] < page.viewport_size["height"]


def test_a_report_saves_its_figures(answer):
    answer("run tiny.toml --out small")
    files = map(Path, answer("report small --figures png,pdf")["figures"])
    kinds = {(file.suffix, file.read_bytes()[1:4]) for file in files}
    assert kinds == {(".png", b"PNG"), (".pdf", b"PDF")}


@pytest.mark.parametrize(
    "line",
    [
        "sweep tiny.toml --vary makers=1,2 --vary rate=1,2 --runs 3",
        "sweep tiny.toml --range makers=1..5 --range rate=0.5..2 --points 8",
        "compare tiny.toml --with rate=2 --runs 5",
    ],
)
def test_experiment_reports_draw(answer, line):
    result = answer(f"{line} --metric volume --jobs 1")
    with open_report(result["report"]) as page:
        assert page.locator(".figure").count()


def test_a_users_text_stays_text(capsys):
    text = "</script><img src=x onerror=alert(1)>[bold]\x1b[2J"
    scenario = tiny(description=text, notes=[text], params={}, traders={text: {"kind": "noise"}})
    Path("odd.toml").write_text(
        save(scenario, Path("odd.toml")).read_text().replace("\\e", "\\u001b")
    )
    assert main(["run", "odd.toml", "--out", "odd"]) == 0
    printed = "".join(capsys.readouterr())
    assert "[bold]" in printed
    assert "\x1b" not in printed
    with open_report("odd/report.html") as page:
        assert page.locator("img").count() == 0
        assert "<img src=x" in page.inner_text("body")
