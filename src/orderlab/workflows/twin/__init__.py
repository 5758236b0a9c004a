"""A market fitted to recorded order flow."""
