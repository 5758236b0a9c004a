import pytest

from orderlab.errors import InputError
from orderlab.scenario.files import read_document, with_parents


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "[[{}]]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", ' "a.b" ', "'#'"])
def test_a_long_key_is_refused_before_it_is_parsed(tmp_path, form, part):
    (tmp_path / "s.toml").write_text(form.format(".".join([part] * 2000)))
    with pytest.raises(InputError, match="a key is nested over 20 deep"):
        read_document(tmp_path / "s.toml")


def test_dots_in_text_and_comments_are_no_key(tmp_path):
    dots = "a." * 50
    (tmp_path / "s.toml").write_text(f'# {dots}\na = \'{dots}\'\nb = """\n{dots}"""\n')
    assert read_document(tmp_path / "s.toml") == {"a": dots, "b": dots}


@pytest.mark.parametrize(
    ("last", "message"), [("", "limit of 20 ancestors"), ('extends = "20.toml"', "circle")]
)
def test_a_long_line_of_parents_is_no_circle(tmp_path, last, message):
    for number in range(24):
        (tmp_path / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    (tmp_path / "24.toml").write_text(last)
    with pytest.raises(InputError, match=message):
        with_parents({"extends": "20.toml" if last else "0.toml"}, tmp_path)
