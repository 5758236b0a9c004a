"""The stylised facts of prices."""
