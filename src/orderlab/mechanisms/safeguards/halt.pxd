from orderlab.engine.native cimport CLEAR, DELIVER
from orderlab.engine.book cimport BookSide
from orderlab.engine.clock cimport Clock, Task
from orderlab.engine.desk cimport Desk
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.venue cimport Venue
from orderlab.mechanisms.uncrossing cimport Uncrossing
