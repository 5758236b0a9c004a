from orderlab.traders.offers cimport Offers
from orderlab.traders.price_series cimport Feed
