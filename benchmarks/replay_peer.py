"""hftbacktest's side of replay.py. It runs in an environment of its own, without orderlab.

python replay_peer.py RECORDS.npy, then one JSON request a line; each gets one line in reply.
"""

import json
import sys
import time
from typing import Any

import hftbacktest as hft
import numpy as np
from numba import njit

TICK, WAKE = 0.25, 100_000_000
BOOKS = {"hash map": hft.HashMapMarketDepthBacktest, "vector": hft.ROIVectorMarketDepthBacktest}
ACTIONS = {
    b"A": hft.ADD_ORDER_EVENT,
    b"C": hft.CANCEL_ORDER_EVENT,
    b"M": hft.MODIFY_ORDER_EVENT,
    b"T": hft.TRADE_EVENT,
    b"F": hft.FILL_EVENT,
}
SIDES = {b"B": hft.BUY_EVENT, b"A": hft.SELL_EVENT, b"N": 0}
GTX, LIMIT = hft.GTX, hft.LIMIT


def as_events(records: np.ndarray) -> np.ndarray:
    """Both of its clocks are the exchange's, so that no row is doubled to keep them in order."""
    events = np.zeros(len(records), hft.event_dtype)
    events["ev"] = [
        ACTIONS[action] | SIDES[side] | hft.EXCH_EVENT | hft.LOCAL_EVENT
        for action, side in zip(records["action"], records["side"], strict=True)
    ]
    times = np.where(records["flags"] & 32, records["ts_recv"], records["ts_event"])
    events["exch_ts"] = events["local_ts"] = np.maximum.accumulate(times)
    events["px"], events["qty"] = records["price"] / 1e9, records["size"]
    events["order_id"] = records["order_id"]
    return events


def respelt(records: np.ndarray, own_fills: bool, refills: bool, moves: bool) -> np.ndarray:
    """The records with some of our rules written into them, to find the cause of a difference.

    `own_fills` drops an aggressor's own fills. `refills` makes an iceberg's next part a new order,
    and `moves` does that for an order with a new price or a larger size.
    """
    rows, shown, left, aggressor = [], {}, {}, 0
    for row in records:
        action, name, price, size = (row[key] for key in ("action", "order_id", "price", "size"))
        if action == b"T":
            aggressor = name
        elif action == b"F" and name == aggressor:
            if own_fills:
                continue
        elif action == b"F":
            left[name] = left.get(name, 0) - int(size)
        elif action == b"M":
            was = shown[name]
            moved = price != was["price"] or size > was["size"]
            if (refills and left[name] <= 0) or (moves and moved):
                cancel, row = row.copy(), row.copy()
                cancel["action"], cancel["price"], row["action"] = b"C", was["price"], b"A"
                rows.append(cancel)
        if action in b"AM":
            shown[name], left[name] = row, int(size)
        rows.append(row)
    return np.array(rows, records.dtype)


def backtest(events: np.ndarray, book: str) -> Any:
    asset = hft.BacktestAsset().data([events]).linear_asset(1.0).constant_order_latency(0, 0)
    asset = asset.l3_fifo_queue_model().no_partial_fill_exchange().trading_value_fee_model(0, 0)
    return BOOKS[book]([asset.tick_size(TICK).lot_size(1).roi_lb(4000).roi_ub(5600)])


@njit
def bare(market: Any, start: int) -> float:
    market.elapse(10**15)
    return market.depth(0).best_bid


@njit
def quoting(market: Any, start: int) -> float:
    """As `Quoter` in replay.py."""
    market.elapse(0)
    market.elapse(start - market.current_timestamp)
    ids, prices, count = np.zeros(2, np.int64), np.zeros(2, np.int64), 0
    while market.elapse(WAKE) == 0:
        market.clear_inactive_orders(0)
        depth, orders, position = market.depth(0), market.orders(0), market.position(0)
        for at in range(2):
            price = depth.best_ask_tick if at else depth.best_bid_tick
            if ids[at] in orders:
                if prices[at] == price:
                    continue
                market.cancel(0, ids[at], False)
            if (-position if at else position) < 5:
                count += 1
                ids[at], prices[at] = count, price
                if at:
                    market.submit_sell_order(0, count, price * TICK, 1, GTX, LIMIT, False)
                else:
                    market.submit_buy_order(0, count, price * TICK, 1, GTX, LIMIT, False)
    return market.state_values(0).num_trades


@njit
def fill_time(market: Any, sent: int, side: int, price: float, patience: int) -> int:
    market.elapse(0)
    market.elapse(sent - market.current_timestamp)
    if side > 0:
        market.submit_buy_order(0, 1, price, 1, GTX, LIMIT, False)
    else:
        market.submit_sell_order(0, 1, price, 1, GTX, LIMIT, False)
    market.elapse(patience)
    order = market.orders(0).get(1)
    return order.exch_timestamp if order is not None and order.exec_qty else 0


def answer(events: np.ndarray, work: str, book: str, arguments: list[Any]) -> tuple[float, float]:
    """The work's result and its CPU seconds."""
    market = backtest(events, book)
    began = time.process_time()
    result = globals()[work](market, *arguments)
    seconds = time.process_time() - began
    market.close()
    return result, seconds


if __name__ == "__main__":
    given = np.load(sys.argv[1])
    loaded = as_events(given)
    for line in sys.stdin:
        request = json.loads(line)
        if request[0] == "respell":
            loaded = as_events(respelt(given, *request[2]))
        print(json.dumps(request[0] == "respell" or answer(loaded, *request)), flush=True)
