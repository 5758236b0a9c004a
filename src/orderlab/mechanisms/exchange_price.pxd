from orderlab.engine.account cimport Account
from orderlab.engine.book cimport BookSide
from orderlab.engine.market cimport Market
from orderlab.engine.orders cimport MAX_PRICE, Level
