from orderlab.traders.background.offers cimport Offers
from orderlab.traders.technical.price_series cimport Feed
