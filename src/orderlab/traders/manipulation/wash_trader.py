"""Volume that changes nobody's holding."""

from orderlab.params import Positive, Quantity, param
from orderlab.traders.manipulation.episodes import EpisodeParams, Episodic


class WashTraderParams(EpisodeParams):
    size: Positive = param(0.3, "Median size, against the mean size at the five best prices")
    prints: Quantity = param(4, "Most wash trades in an episode")


class WashTrader(Episodic):
    """Two accounts with one owner trade back and forth. Give the group a count of 2.

    One rests an order inside the spread, and the other takes it. If the spread leaves no room, it
    joins the best price and waits to be first in the queue. Others may get there first. Members
    of the group pair up in order, and one left over trades with itself.
    """

    kind = "wash_trader"
    Params = WashTraderParams
    conduct = "wash_trading"

    def __init__(self, params: WashTraderParams) -> None:
        super().__init__(params)
        self.prints = params.prints
        self.partner: WashTrader = self
        self.leads = True
        self.left = self.resting = self.price = self.qty = self.taking = 0

    def on_start(self) -> None:
        super().on_start()
        ring = [each for each in self.venue.group(self.group) if isinstance(each, WashTrader)]
        place = ring.index(self)
        self.leads = place % 2 == 0
        self.partner = ring[min(place ^ 1, len(ring) - 1)]

    def on_wake(self) -> None:
        if self.leads:
            super().on_wake()

    def begin(self) -> None:
        self.left, self.qty = self.prints, self.drawn_size()
        self.resting = self.taking = 0
        if self.partner is not self:
            self.partner.episodes += 1
        self.goes_on()

    def goes_on(self) -> bool:
        bid, ask = self.best_bid, self.best_ask
        if bid is None or ask is None:
            return False
        if self.remaining(self.resting):
            if self.touch(self.side) != self.price:
                self.cancel(self.resting)
            elif not self.taking and self.queue_ahead(self.resting) == 0:
                self._cross()
        elif self.partner.remaining(self.taking):
            self.partner.cancel(self.taking)  # another trader got there first
        elif self.left:
            self._offer(bid, ask)
        else:
            return False
        return True

    def _offer(self, bid: int, ask: int) -> None:
        lead = self.position - self.partner.position
        self.side = -self.side if not lead else -1 if lead > 0 else 1
        has_room = ask - bid > 1
        self.price = (bid + ask) // 2 if has_room else bid if self.side > 0 else ask
        self.resting, self.taking = self.limit(self.side, self.price, self.qty), 0
        self.left -= 1
        if has_room:
            self._cross()

    def _cross(self) -> None:
        if qty := self.remaining(self.resting):
            self.taking = self.partner.limit(-self.side, self.price, qty)

    def finish(self) -> None:
        self.partner.cancel_all()
        super().finish()
