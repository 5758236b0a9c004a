from orderlab.traders.background.activity cimport Activity
from orderlab.traders.background.order_flow cimport OrderFlow
