"""Results made from price files, LOBSTER files and stored runs."""
