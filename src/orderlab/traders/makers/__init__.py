"""Market makers and dealers."""
