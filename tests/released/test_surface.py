"""A program written against a release keeps working. The JSON files never change."""

import json
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from released.surface import surface

from orderlab._moved import MOVED

RELEASES = {
    file.stem: json.loads(file.read_text("utf-8")) for file in Path(__file__).parent.glob("*.json")
}
today = cache(surface)


def takes_every_call(new, old):
    """Whether a function with the `new` arguments can be called as one with the `old` could."""
    if old is None:
        return True
    placed = [each for each in old if each[1].startswith("POSITIONAL")]
    added = [each for each in new or () if each[0] not in {name for name, *_ in old}]
    by_name = {name: value for name, _, value in new or ()}
    return (
        [each[:2] for each in (new or [])[: len(placed)]] == [each[:2] for each in placed]
        and all(name in by_name and value in ("required", by_name[name]) for name, _, value in old)
        and all(value != "required" or kind.startswith("VAR") for _, kind, value in added)
    )


def test_a_changed_signature_is_noticed():
    seed, out = ["seed", "POSITIONAL_OR_KEYWORD", "1"], ["out", "KEYWORD_ONLY", "None"]
    assert takes_every_call([seed, out], [seed])
    assert not takes_every_call([seed], [seed, out])
    assert not takes_every_call([["runs", "POSITIONAL_OR_KEYWORD", "2"], seed], [seed])
    assert not takes_every_call([["seed", "POSITIONAL_OR_KEYWORD", "2"]], [seed])
    assert not takes_every_call([seed, ["out", "KEYWORD_ONLY", "required"]], [seed])


@pytest.mark.parametrize("release", RELEASES)
def test_python_names_take_the_same_calls(release):
    now, then = today()["python"], RELEASES[release]["python"]
    assert [name for name in then if name not in now] == []
    assert [name for name in then if not takes_every_call(now[name], then[name])] == []


@pytest.mark.parametrize("release", RELEASES)
def test_commands_flags_parts_keys_knobs_and_metrics_are_all_there(release):
    assert sorted(set(RELEASES[release]["words"]) - set(today()["words"])) == []


@pytest.mark.parametrize("old", MOVED)
def test_an_old_import_path_gives_the_same_module(old):
    assert import_module(old) is import_module(MOVED[old])
