from orderlab.params import Metric
from orderlab.runs.wording import with_interval
from orderlab.stats import Estimate


def test_a_price_keeps_only_the_digits_that_its_interval_supports():
    price = Metric("", "price")
    assert with_interval(Estimate(1058.1234, 1057.9012, 1058.3456), price) == (
        "1,058.12 (1,057.9 to 1,058.35)"
    )
    assert with_interval(Estimate(1.234567, 1.234567, 1.234567), price) == "1.234567"
