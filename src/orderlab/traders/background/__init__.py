"""Traders without a view, who supply the ordinary flow of orders."""
