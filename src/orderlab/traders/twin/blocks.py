"""Cut a fit's actions into blocks, and index each by the state of the market at its start."""

from dataclasses import dataclass

import numpy as np

from orderlab.stats.series import Floats, Integers
from orderlab.traders.twin.fit import ADD, OPENING, TAKE, Fit
from orderlab.units import MINUTE, millis

_FEWEST_ACTIONS, _MOST_ACTIONS = 20, 400
_LULL = millis(50)  # or the gap that only a tenth exceed, if that is shorter
_FEWEST_ALIKE = 20
_WEIGHTS = np.array([3, 1, 1, 1])  # of the parts of a state
_INFORMED = 0.75  # typical moves that a block of net buying counts for, so that trades foretell
FULL_FLOW = 1024  # the signed flow after nothing but buys; each take halves what went before


@dataclass(frozen=True)
class Blocks:
    """Block 2k is the record's k-th, and 2k + 1 its mirror image, so that no drift is inherited.

    A state is the spread, the sizes at the bid and the ask, and the recent signed flow.

    Attributes:
        starts: The row at which each of the record's begins, and the last ends.
        tree: Rows of (part of the state, threshold, row if at most that, row otherwise). A leaf is
            (-1, 0, first, end), which are places in `members`.
        members: Blocks, with those of like states together.
        leanings: How far each block leans to higher prices, by its move and its takes' sides,
            in thousandths of a typical move.
        lifetimes: Of the orders that were withdrawn from behind the best price, in order.
        depths: The mean depth in each minute.
        typical_move: The root mean square move of the mid across a block, in ticks.
        slack: Ticks by which the twin's best price may trail the record's.
        limits: The widest spread and the largest size at a best price.
    """

    starts: Integers
    tree: Integers
    members: Integers
    leanings: Integers
    lifetimes: Integers
    depths: Integers
    typical_move: float
    slack: float
    limits: tuple[int, int]


def blocks_of(fit: Fit) -> Blocks:
    column = {each.name: each.to_numpy() for each in fit.actions}
    kind, span = column["kind"], column["span"]
    starts = _starts(column["time"], int((kind == OPENING).sum()))
    takes, flows = np.flatnonzero(kind == TAKE), [0]
    for side in column["side"][takes].tolist():
        flows.append((flows[-1] + side * FULL_FLOW) // 2)
    spreads, at = column["ask"] - column["bid"], starts[:-1]
    sizes, flow = (column["bid_size"], column["ask_size"]), np.array(flows)[takes.searchsorted(at)]
    as_seen = [spreads[at], sizes[0][at], sizes[1][at], flow]
    mirrored = [spreads[at], sizes[1][at], sizes[0][at], -flow]
    states = np.stack([np.transpose(as_seen), np.transpose(mirrored)], axis=1).reshape(-1, 4)
    moves = np.diff((column["ask"] + column["bid"])[starts]) / 2
    typical_move = max(float(np.sqrt(np.mean(moves**2))), 0.1)
    net_buys = np.add.reduceat(column["side"] * (kind == TAKE), at)
    leanings = 1000 * np.clip(moves / typical_move + _INFORMED * np.sign(net_buys), -2, 2)
    return Blocks(
        starts,
        *_tree(states),
        np.column_stack([leanings, -leanings]).reshape(-1).astype(np.int64),
        np.sort(span[(kind == ADD) & (span >= 0)]),
        _depths(column["time"], column["depth"]),
        typical_move,
        min(typical_move, float(np.median(spreads))) / 2,
        (int(spreads.max()), int(np.max(sizes))),
    )


def _starts(times: Integers, first: int) -> Integers:
    """A block ends at a lull, so that a burst stays whole."""
    last, gaps = times.size - 1, np.diff(times)
    lull = min(_LULL, max(np.quantile(gaps[first:], 0.9), 1))
    after_lulls = np.append(np.flatnonzero(gaps >= lull) + 1, last)
    starts = [first]
    while starts[-1] < last:
        at = after_lulls.searchsorted(min(starts[-1] + _FEWEST_ACTIONS, last))
        starts.append(min(int(after_lulls[at]), starts[-1] + _MOST_ACTIONS))
    return np.array(starts)


def _depths(times: Integers, depths: Integers) -> Integers:
    minutes = min(max(int(times[-1] // MINUTE), 1), times.size)
    moments = np.linspace(0, times[-1], 60 * minutes, endpoint=False)
    means = depths[times.searchsorted(moments)].reshape(-1, 60).mean(axis=1)
    return np.asarray(np.ceil(means), np.int64)


def _tree(states: Integers) -> tuple[Integers, Integers]:
    """A k-d tree. Each block is in one leaf, so a twin in the record's states uses all alike."""
    scaled: Floats = np.column_stack([np.log(states[:, :3]), states[:, 3] / FULL_FLOW])
    scaled *= _WEIGHTS / np.maximum(scaled.std(axis=0), 0.2)
    groups, rows, members = [np.arange(len(states))], [], list[int]()
    for group in groups:
        for part in np.argsort(-scaled[group].std(axis=0), kind="stable"):
            values = np.sort(states[group, part])
            cuts = np.flatnonzero(np.diff(values)) + 1
            cuts = cuts[np.minimum(cuts, group.size - cuts) >= _FEWEST_ALIKE]
            if cuts.size:
                threshold = values[cuts[np.abs(cuts - group.size / 2).argmin()] - 1]
                rows.append((part, threshold, len(groups), len(groups) + 1))
                is_low = states[group, part] <= threshold
                groups += [group[is_low], group[~is_low]]
                break
        else:
            rows.append((-1, 0, len(members), len(members) + group.size))
            members += group.tolist()
    return np.array(rows, np.int64), np.array(members, np.int64)
