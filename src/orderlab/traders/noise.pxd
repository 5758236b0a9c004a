from orderlab.traders.activity cimport Activity
from orderlab.traders.order_flow cimport OrderFlow
