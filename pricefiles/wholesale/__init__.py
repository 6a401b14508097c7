"""Wholesale prices: reading them, matching stations to terminals, and laying them on days."""
