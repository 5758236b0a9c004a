import json

import pytest
from workflows.game.builders import matrix_game, random_game, samples_of

from orderlab.errors import InputError, OrderlabWarning
from orderlab.workflows.game.files import formats as files
from orderlab.workflows.game.files.formats import read_game, write_game
from orderlab.workflows.game.theory.normal_form import Game
from orderlab.workflows.game.theory.roles import Role

EXPECTED = {((2, 0), 0): [3], ((1, 1), 0): [-0.5], ((1, 1), 1): [5], ((0, 2), 1): [0]}
NFG = 'NFG 1 R "A \\"{game}\\"" { "A" "B" }\n'
LABELLED = NFG + '{ { "café" "d" } { "café" "d" } }\n"two\nlines"\n'
PAYOFF_FORM = LABELLED + "3 3 5 -1/2 -0.5 5e0 0 0\n"
OUTCOME_FORM = LABELLED + '{ { "" -1/2, 5 } { "x" 6/2, 3 } { "" 5 -.5 } }\n2 3 1 0\n'
HEADER = {"players": {"all": 2}, "strategies": {"all": ["café", "d"]}}
PROFILES = [[("café", 2, 3)], [("café", 1, -0.5), ("d", 1, 5)], [("d", 2, 0)]]


def compact(profiles=PROFILES):
    return json.dumps(HEADER | {"profiles": [{"all": p} for p in profiles]}, ensure_ascii=False)


def groups(profile):
    return [{"id": s, "role": "all", "strategy": s, "count": n, "payoff": p} for s, n, p in profile]


def observed(profile, key, entries):
    blank = [group | {"payoff": None} for group in groups(profile)]
    return {"symmetry_groups": blank, "observations": [{key: entries}]}


LAYOUTS = {
    "samples": lambda profile: {"all": [[s, n, [p, None]] for s, n, p in profile]},
    "summary": lambda profile: {"id": 1, "symmetry_groups": groups(profile)},
    "observations": lambda profile: observed(
        profile, "symmetry_groups", [{"id": s, "payoff": p} for s, _, p in profile]
    ),
    "full": lambda profile: observed(
        profile,
        "players",
        [{"sid": s, "p": p + 2 * i - (n - 1)} for s, n, p in profile for i in range(n)],
    ),
    "simulator": lambda profile: {
        "players": [group for group in groups(profile) for _ in range(group["count"])]
    },
}


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        path = tmp_path / "game.txt"
        path.write_bytes(text.encode(encoding))
        return read_game(path)

    return read


@pytest.mark.parametrize("text", [PAYOFF_FORM, OUTCOME_FORM, compact()], ids=["pay", "out", "json"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_format_and_encoding_come_from_the_content(read, text, encoding, newline):
    game = read(("\n" + text).replace("\n", newline), encoding)
    assert game.roles == (Role("all", 2, ("café", "d")),)
    assert samples_of(game) == EXPECTED


def test_a_legacy_code_page_is_read_with_a_warning(read):
    with pytest.warns(OrderlabWarning, match="Windows-1252"):
        assert read(PAYOFF_FORM, "cp1252").roles[0].strategies == ("café", "d")


@pytest.mark.parametrize(
    "body",
    [
        "{ 2 2 } 3 3 5 -1/2 -1/2 5 0 0",
        '{ { "up" "down" } { "left" "right" } } 3 3 5 -1/2 -1/2 5 0 0',
        '{ { "c" "d" } { "d" "c" } } -1/2 5 0 0 3 3 5 -1/2',
    ],
)
def test_ways_to_label_strategies(read, body):
    assert samples_of(read(NFG + body)) == EXPECTED


@pytest.mark.parametrize("layout", LAYOUTS)
def test_json_layouts(read, layout):
    roles = [{"name": "all", "count": 2, "strategies": ["café", "d"]}]
    text = json.dumps({"roles": roles, "profiles": list(map(LAYOUTS[layout], PROFILES))})
    assert samples_of(read(text)) == EXPECTED


def test_matrix_json_nests_roles_alphabetically(read):
    document = {
        "players": {"b": 1, "a": 1},
        "strategies": {"b": ["x"], "a": ["u", "v"]},
        "payoffs": {"u": {"x": {"a": 1, "b": 2}}, "v": {"x": {"a": 3, "b": 4}}},
    }
    assert read(json.dumps(document)).deviation_payoffs([0, 1, 1]) == pytest.approx([1, 3, 4])


def test_repeated_profiles_pool_their_samples(read):
    assert samples_of(read(compact([*PROFILES, [("d", 2, [1, 2])]])))[(0, 2), 1] == [0, 1, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,price", "not a game file"),
        ("EFG 2 R", "strategic form"),
        (NFG + "{ 2 3 }", "not symmetric: player 1 has 2 strategies and player 2 has 3"),
        (NFG + "{ 2 2 } 3 3 5 0 0 4 1 1", r"player 1 gets 5 in \('2', '1'\) but player 2 gets 4"),
        (NFG + "{ 2 2 } 3 3 5 0 0", r"missing for 2 of 4 contingencies, from \('1', '2'\)"),
        (OUTCOME_FORM[:-2], r"missing for 1 of 4 contingencies, from \('d', 'd'\)"),
        (OUTCOME_FORM.replace("2 3 1", "2 3 9"), "line 6: expected an outcome's number"),
        (PAYOFF_FORM + "7", "nothing more"),
        (PAYOFF_FORM.replace("1/2", "1/0"), "line 5: expected a payoff"),
        ('NFG 1 R "" {' + ' "p"' * 40 + " } {" + " 2" * 40 + " }", "limit of 1,000,000"),
        (compact()[:-1], "line 1, column"),
        (compact(PROFILES[:2]), r"1 of 4 payoffs missing: 'd' in the profile \('all': 2 on 'd'\)"),
        (compact([*PROFILES[:2], [("d", 2, None)]]), "1 of 4 payoffs missing"),
        (compact([[("d", 3, 0)]]), "profile 1: role 'all' has 3 players here but 2"),
        (compact([[("cafe", 2, 0)]]), "did you mean 'café'"),
        (compact([[("d", 2, "much")]]), "make it a number"),
        (compact([[("d", 1.5, 0)]]), "whole number"),
        (compact([[("d", 2)]]), "strategy, count, payoffs"),
        (compact().replace('"all": 2', '"all": 1e9'), "limit of 100,000"),
        (json.dumps(HEADER), "'profiles' is missing"),
    ],
)
def test_bad_files_are_explained(read, text, message):
    with pytest.raises(InputError, match=rf"game\.txt: .*{message}"):
        read(text)


def test_missing_and_oversized_files(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read"):
        read_game(tmp_path / "absent.nfg")
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        read(PAYOFF_FORM)


@pytest.mark.parametrize(
    ("name", "game"),
    [
        ("g.json", random_game((3, 2), (1, 3), samples=4)),
        ("g.json", matrix_game([[1e-9, 2], [3, 4e20]])),
        ("g.NFG", Game([Role("all", 3, ('a "b"', "c\\", "é"))], random_game((3, 3)).samples)),
    ],
)
def test_what_is_written_reads_back_exactly(tmp_path, name, game):
    write_game(game, tmp_path / name)
    again = read_game(tmp_path / name)
    assert again.roles == game.roles
    assert samples_of(again) == samples_of(game)


@pytest.mark.parametrize(("name", "message"), [("g.nfg", "one role"), ("g.csv", "end it with")])
def test_a_refused_write_leaves_the_file_alone(tmp_path, name, message):
    (tmp_path / name).write_text("kept")
    with pytest.raises(InputError, match=message):
        write_game(random_game((2, 2), (1, 2)), tmp_path / name)
    assert (tmp_path / name).read_text() == "kept"
