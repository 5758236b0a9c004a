"""The numbers that stand for kinds of event, flags and states. The headers repeat them for C."""

KINDS = ("add", "reduce", "delete", "modify", "level", "clear", "trade", "fill", "bust", "status")
ADD, REDUCE, DELETE, MODIFY, LEVEL, CLEAR, TRADE, FILL, BUST, STATUS = range(10)

FLAGS = ("last", "snapshot", "executed", "hidden", "auction", "aggressor", "gap")
LAST, SNAPSHOT, EXECUTED, HIDDEN, AUCTION, AGGRESSOR, GAP = (1 << bit for bit in range(7))
BOOK_ROW = 128  # a row of a book file follows the event's own cells

# What `ref` holds in a `status` event.
TRADING, QUOTING, HALTED, CLOSED = range(1, 5)

# An event's cells as a `Book` takes them, with prices in ticks and sizes in lots.
AT_TIME, AT_KIND, AT_SIDE, AT_PRICE, AT_SIZE, AT_ID, AT_FLAGS, CELLS = range(8)

# The cells of an entry, which is a recorded order in a `Book`. LEFT is what the record has left of
# it, and PLACED its id at a venue. OLDER and NEWER are its neighbours in its queue.
NAME, SIDE, PRICE, LEFT, SINCE, PLACED, OLDER, NEWER, ENTRY_CELLS = range(9)

NONE = -(2**63)  # a missing id, price or time
