from orderlab.engine.book cimport BookSide
from orderlab.engine.column cimport Column
from orderlab.engine.native cimport RESTING
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.quotes cimport Quote
from orderlab.traders.twin.own_orders cimport OwnOrders
from orderlab.traders.twin.script cimport (
    ADD, ASK, ASK_SIZE, BID, BID_SIZE, KIND, LINK, PRICE, SIDE, SIZE, SPAN, TAKE, TIME,
    Script,
)
