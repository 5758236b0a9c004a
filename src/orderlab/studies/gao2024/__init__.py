"""Gao et al. (2024): the 2010 flash crash, and mini flash crashes."""
