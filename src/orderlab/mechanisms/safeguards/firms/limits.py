"""Limits on how much a firm may trade and hold."""

from collections import Counter, deque
from typing import ClassVar

from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.mechanisms.safeguards.firms.control import Control, ControlParams
from orderlab.mechanisms.safeguards.open_size import OpenSize
from orderlab.mechanisms.valid_prices import SLACK
from orderlab.params import REQUIRED, Count, Duration, Metric, Positive, param
from orderlab.undefined import Metrics


class Limit(Control):
    METRICS: ClassVar = {"refused": Metric("Orders that it refused")}

    refused = 0
    reason = ""

    def on_start(self) -> None:
        self.open: OpenSize = self.venue.shared(OpenSize)

    def is_passed(self, order: Order) -> bool:
        raise NotImplementedError

    def objection(self, order: Order) -> str | None:
        if not (self.binds(order) and self.is_passed(order)):
            return None
        self.refused += 1
        return self.reason

    def metrics(self) -> Metrics:
        return {"refused": self.refused}


class ParticipationCapParams(ControlParams):
    share: Positive = param(0.09, "Most that a firm may trade, of the others' volume", "fraction")
    window: Duration = param("1m", "Time over which volume is counted", gt=0)


class ParticipationCap(Limit):
    """Refuses an order if it, the firm's open orders and its recent fills pass a share of volume.

    That volume is what the others traded among themselves within the `window`.
    """

    kind = "participation_cap"
    Params = ParticipationCapParams
    reason = "it could pass the participation cap"

    def __init__(self, params: ParticipationCapParams) -> None:
        super().__init__(params)
        self.share, self.window = params.share * (1 + SLACK), params.window
        self.recent: deque[tuple[int, int, set[int]]] = deque()  # time, quantity and owners
        self.fills: Counter[int] = Counter()
        self.volume = 0

    def on_trade(self, trade: Trade) -> None:
        self.forget()
        owners = {trade.buy.owner, trade.sell.owner}
        self.recent.append((self.now, trade.qty, owners))
        self.count(trade.qty, owners)

    def count(self, qty: int, owners: set[int]) -> None:
        self.volume += qty
        for owner in owners:
            self.fills[owner] += qty

    def forget(self) -> None:
        while self.recent and self.recent[0][0] <= self.now - self.window:
            _, qty, owners = self.recent.popleft()
            self.count(-qty, owners)

    def is_passed(self, order: Order) -> bool:
        self.forget()
        filled = self.fills[order.owner]
        wanted = self.open.total[order.owner, 1] + self.open.total[order.owner, -1]
        return wanted + filled > self.share * (self.volume - filled)


class PositionLimitParams(ControlParams):
    limit: Count = param(REQUIRED, "Largest position of each trader, long or short", "shares")


class PositionLimit(Limit):
    """Refuses an order if it and the open orders on its side could take a position past `limit`."""

    kind = "position_limit"
    Params = PositionLimitParams
    reason = "it could pass the position limit"

    def __init__(self, params: PositionLimitParams) -> None:
        super().__init__(params)
        self.limit = params.limit

    def is_passed(self, order: Order) -> bool:
        account = self.venue.owner(order)
        reach = order.side * account.settled_position + self.open.total[order.owner, order.side]
        return reach > self.limit * account.members
