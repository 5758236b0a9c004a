"""The compiled core: a clock, order books, accounts, and the base class of each kind of part."""
