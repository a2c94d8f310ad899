"""Trains the second pass's network."""
