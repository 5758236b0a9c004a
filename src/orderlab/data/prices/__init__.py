"""Price files: trades, quotes and bars, whoever wrote them."""
