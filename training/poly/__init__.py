"""Trains the chord network."""
