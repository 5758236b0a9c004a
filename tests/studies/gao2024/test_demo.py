from orderlab.studies.gao2024.demo import headline


def effect(value, margin):
    difference = value - 0.07
    ends = {"low": difference - margin, "high": difference + margin}
    row = {"runs": 30, "baseline": 0.07, "value": value, "difference": difference, "level": 0.95}
    return row | ends | {"significant": abs(difference) > margin}


def test_the_headline_gives_each_effect_its_own_sign():
    text = headline(effect(0.03, 0.01), effect(0.05, 0.005))
    assert "3.0% on average without the seller, 7.0% with it, and 5.0% under a halt" in text
    assert "The seller adds 4.0 points (95% interval 3.0 to 5.0)" in text
    assert "the halt takes off 2.0 points (95% interval 1.5 to 2.5)" in text


def test_the_headline_admits_an_unclear_or_harmful_effect():
    text = headline(effect(0.06, 0.02), effect(0.09, 0.01))
    assert "The seller makes no clear difference (-1.0 to 3.0 points)" in text
    assert "the halt adds 2.0 points" in text
