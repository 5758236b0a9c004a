"""The parameters of a call auction: when it clears, and at what price."""

import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema, model_validator

from orderlab.errors import InputError
from orderlab.params import Calendar, NonNegative, Params, Quantity, param
from orderlab.units import LONGEST, SECOND, parse_duration

_ORDERS = re.compile(r"(.*?)\s*orders?")


@dataclass(frozen=True)
class Wait:
    """A stretch counted in nanoseconds or in orders received. The other is 0."""

    time: int = 0
    orders: int = 0


def _wait(value: object, info: ValidationInfo) -> Wait:
    calendar = info.context if isinstance(info.context, Calendar) else None
    if isinstance(value, Wait):
        return value
    if counted := _ORDERS.fullmatch(str(value).strip().lower()):
        if not re.fullmatch(r"0*[1-9][0-9]{0,11}", counted[1]):
            raise InputError(f'{value!r} needs a whole number above 0, such as "10 orders"')
        return Wait(orders=int(counted[1]))
    if calendar is None and type(value) is int and 0 < value <= LONGEST:
        return Wait(time=value)
    try:
        time = parse_duration(value, calendar.step if calendar else 0)
    except InputError as error:
        raise InputError(f'{error}, or count orders, as "10 orders"') from None
    if not time:
        raise InputError('it cannot be zero; give a time such as "1s", or "10 orders"')
    return Wait(time=time)


TimeOrOrders = Annotated[
    Wait, PlainValidator(_wait), WithJsonSchema({"type": "string", "title": "time or N orders"})
]


class CallParams(Params):
    interval: TimeOrOrders | None = param(
        None, 'Wait between clears, such as "1s" or "10 orders"; 1s unless volume is given'
    )
    random: bool = param(False, "Draw each interval anew, evenly between nothing and twice it")
    volume: Quantity | None = param(None, "Also clear once this much has been sent", "shares")
    imbalance: float | None = param(
        None, "Ratio of crossing volume, one side's to the other's, that is extreme", ge=1
    )
    imbalance_rule: Literal["clear", "hold"] = param(
        "clear", "Clear when the ratio turns extreme or normal, or hold clears while it is extreme"
    )
    stability: NonNegative | None = param(
        None, "Put off a clear that would move the mid by more than this", "fraction"
    )
    max_wait: TimeOrOrders | None = param(None, "Clear after this long, whatever the other rules")
    pricing: Literal["midpoint", "exchange", "marginal", "pairwise"] = param(
        "midpoint", "Midway between the last pair, as exchanges do, or by which order came first"
    )
    indicative: bool = param(False, "Publish the indicative price and imbalance between clears")
    self_trade: Literal["allow", "cancel_incoming", "cancel_resting"] = param(
        "allow", "What happens when a trader's order crosses its own"
    )
    priority: Literal["oldest", "random"] = param(
        "oldest", "How orders of one batch queue at a price; earlier batches always come first"
    )

    @property
    def wait(self) -> Wait:
        return self.interval or (Wait() if self.volume else Wait(time=SECOND))

    @model_validator(mode="after")
    def _every_rule_acts(self) -> Self:
        if self.random and self.wait == Wait():
            raise InputError('random needs an interval; add one, such as interval = "1s"')
        if self.imbalance_rule == "hold" and self.imbalance is None:
            raise InputError('imbalance_rule = "hold" needs a ratio; add imbalance = 5, say')
        return self
