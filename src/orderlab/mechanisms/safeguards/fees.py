"""Rules that charge. What they take leaves the payer's cash, and so its profit."""

from typing import ClassVar, Literal

import cython
from cython import bint, longlong as i64
from cython.cimports.libc.math import fabs

from orderlab.engine.listener import Trade
from orderlab.engine.orders import Order
from orderlab.engine.safeguard import Safeguard
from orderlab.mechanisms.costs import Tariff
from orderlab.mechanisms.safeguards.repricing import is_repricing
from orderlab.params import Duration, Metric, NonNegative, Params, Probability, param
from orderlab.undefined import Metrics

if not cython.compiled:
    from orderlab.engine.native import AMENDED, CANCELLED


@cython.cclass
class Fee(Safeguard):
    METRICS: ClassVar = {"collected": Metric("Fees taken, less rebates paid", "cash")}

    def metrics(self) -> Metrics:
        return {"collected": self.collected}


class MakerTakerFeesParams(Params):
    maker: float = param(-0.002, "Fee for the resting side of a trade; a rebate is negative")
    taker: float = param(0.003, "Fee for the incoming side")
    per: Literal["share", "value"] = param(
        "share", "The fees are cash for each share, or fractions of a trade's value"
    )


@cython.cclass
class MakerTakerFees(Fee):
    """One fee for making liquidity and another for taking it. In an auction both pay the mean."""

    kind = "maker_taker_fees"
    Params = MakerTakerFeesParams

    maker: float
    taker: float
    per_share: bint

    def __init__(self, params: MakerTakerFeesParams) -> None:
        self.maker, self.taker = params.maker, params.taker
        self.per_share = params.per == "share"

    @cython.ccall
    def on_start(self) -> None:
        for side in (1, -1):
            for takes, fee in ((False, self.maker), (True, self.taker)):
                parts = (fee / self.venue.tick_value, 0.0) if self.per_share else (0.0, fee)
                self.venue.shared(Tariff).add(side, takes, *parts)

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        base: float = trade.qty * (
            1 / self.venue.tick_value if self.per_share else fabs(trade.price)
        )
        self.charge(trade.buy, base * self.rate(trade.aggressor))
        self.charge(trade.sell, base * self.rate(-trade.aggressor))

    @cython.cfunc
    def rate(self, took: i64) -> float:
        if took == 0:
            return 0.5 * (self.maker + self.taker)
        return self.taker if took > 0 else self.maker


class TransactionTaxParams(Params):
    rate: Probability = param(0.001, "Share of a trade's value that each payer pays", "fraction")
    paid_by: Literal["both", "buyer", "seller"] = param("both", "Who pays")


@cython.cclass
class TransactionTax(Fee):
    """A tax on the value of every trade."""

    kind = "transaction_tax"
    Params = TransactionTaxParams

    rate: float
    buyer_pays: bint
    seller_pays: bint

    def __init__(self, params: TransactionTaxParams) -> None:
        self.rate = params.rate
        self.buyer_pays, self.seller_pays = params.paid_by != "seller", params.paid_by != "buyer"

    @cython.ccall
    def on_start(self) -> None:
        for side, pays in ((1, self.buyer_pays), (-1, self.seller_pays)):
            for takes in (False, True):
                self.venue.shared(Tariff).add(side, takes, share=self.rate * pays)

    @cython.ccall
    def on_trade(self, trade: Trade) -> None:
        tax: float = self.rate * trade.qty * fabs(trade.price)
        if self.buyer_pays:
            self.charge(trade.buy, tax)
        if self.seller_pays:
            self.charge(trade.sell, tax)


class CancellationFeeParams(Params):
    fee: NonNegative = param(0.01, "Fee for cancelling or amending an order", "cash")
    per: Literal["order", "share"] = param("order", "It is due once, or for each share withdrawn")
    within: Duration | None = param(None, "Only orders younger than this pay; by default all do")


@cython.cclass
class CancellationFee(Fee):
    """A fee for each cancel or amendment that takes effect. To expire or to lapse is free."""

    kind = "cancellation_fee"
    Params = CancellationFeeParams

    fee: float
    per_share: bint
    within: i64
    cut_order: i64
    cut_at: i64

    def __init__(self, params: CancellationFeeParams) -> None:
        self.fee = params.fee
        self.per_share = params.per == "share"
        self.within = -1 if params.within is None else params.within
        self.cut_order = self.cut_at = 0

    @cython.ccall
    def on_start(self) -> None:
        tariff = self.venue.shared(Tariff)
        if self.per_share:
            for side in (1, -1):
                tariff.add(side, False, self.fee / self.venue.tick_value)
        else:
            tariff.per_cancel += self.fee / self.venue.tick_value

    @cython.ccall
    def on_cancel(self, order: Order, qty: i64, reason: i64) -> None:
        now: i64 = self.clock.now
        if (reason != CANCELLED and reason != AMENDED) or 0 <= self.within <= now - order.time:
            return
        if reason == AMENDED and is_repricing(self.venue):
            return
        # One amendment that both cuts an order and moves it is heard twice.
        repeated: bint = reason == AMENDED and order.id == self.cut_order and now == self.cut_at
        self.cut_order, self.cut_at = order.id if reason == CANCELLED else 0, now
        if self.per_share or not repeated:
            self.charge(order, self.fee / self.venue.tick_value * (qty if self.per_share else 1))
