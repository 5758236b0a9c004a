"""A laboratory for order-book markets."""
