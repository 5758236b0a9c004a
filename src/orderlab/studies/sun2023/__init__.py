"""Sun (2023): fake shocks under asymmetric information."""
