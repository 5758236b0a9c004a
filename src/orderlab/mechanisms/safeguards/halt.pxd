from orderlab.engine.native cimport CLEAR
from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.clock cimport Task
from orderlab.engine.mechanism cimport Mechanism
from orderlab.engine.orders cimport Level, Order
from orderlab.engine.venue cimport Venue
from orderlab.mechanisms.uncrossing cimport Outcome, Uncrossing
