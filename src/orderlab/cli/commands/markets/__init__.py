"""Commands on files from real markets."""
