"""A stretch of a record as a scenario."""

import os
from typing import Literal

from orderlab.data.orders.options import OrderOptions
from orderlab.data.orders.reader import open_record
from orderlab.errors import InputError
from orderlab.units import DAY, SECOND, format_clock


def record_scenario(
    file: str | os.PathLike[str],
    options: OrderOptions | None = None,
    start: int | None = None,
    end: int | None = None,
    queue: Literal["cautious", "hopeful"] = "cautious",
) -> dict[str, object]:
    """A scenario in which the group "record" plays a file at the venue "main".

    `start` and `end` are times like `OrderRecord.first` and `last`; by default all of it is played.
    """
    options = options or OrderOptions()
    record = open_record(file, options)
    start = record.first // SECOND * SECOND if start is None else start
    end = record.last + 1 if end is None else min(end, record.last + 1)
    if not record.midnight <= start < end:
        raise InputError(
            f"{file} runs from {record.clock(record.first)} to {record.clock(record.last)}; "
            "choose a window within that"
        )
    day, time = divmod(start - record.midnight, DAY)
    reading = options.model_dump(mode="json", exclude_none=True)
    for name in {"columns", "actions"} & set(reading):
        reading[name] = dict(reading[name])
    trader = {"kind": "replay", "file": os.fspath(file), "day": day, "queue": queue}
    trader |= {f"{name}_file": reading.pop(name) for name in ("book", "trades") if name in reading}
    return {
        "start": format_clock(time) + (f".{time % SECOND:09}" if time % SECOND else ""),
        "duration": f"{end - start}ns",
        "venues": {"main": {"tick": record.tick}},
        "traders": {"record": trader | {"reading": reading}},
    }
