"""Parts that only this study needs."""
