from orderlab.data.orders.book cimport (
    AT_FLAGS, AT_KIND, AT_TIME, AUCTION, CLEAR, SNAPSHOT, STATUS, TRADING, Book,
)
from orderlab.data.orders.depth cimport Depth
from orderlab.data.orders.queues cimport Entry, Queue
from orderlab.engine.column cimport Column
from orderlab.engine.native cimport Ints
