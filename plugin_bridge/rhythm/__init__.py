"""Finds the beats and bars of a take from its notes, and puts notes on them."""
